//! A polygon from where the series at an end is summed to a point of the real axis, most often the matching point.

use super::point::Point;
use super::series::Centre;
use hyperqnm_model::End;
use hyperqnm_numeric::{C64, ComplexExt, Real};

/// An asymptotic series that diverges too early is summed this much closer to its end, where it has as many more terms.
const DEEPENING: f64 = 1.5;
/// That is given up at this many terms, which take seconds.
const MOST_DEEPENED_TERMS: usize = 20_000;
/// A series in `1 / s` is tried ever further out until its contour has this many corners.
const MOST_DEEPENED_CORNERS: usize = 64;
/// The index at which an asymptotic series turns is held below this, which no sum reaches.
const LATEST_TURN: f64 = 1e7;

/// An asymptotic series whose terms fall until the index `turning`.
pub(super) fn asymptotic_series(turning: f64) -> Centre {
    Centre::Formal { turning: turning.min(LATEST_TURN) as usize }
}

/// How a solution gets from its end to the first corner.
#[derive(Clone, Copy, Debug)]
pub(super) enum Start {
    /// By the Taylor series at that end.
    Series(Centre),
    /// The same, times a power of the distance.
    PowerLaw,
    /// From the condition at a wall.
    Wall,
    /// By the series in `1 / s`, where the coefficients have no Taylor series.
    Wkb,
}

pub(crate) struct Contour {
    pub(super) start: Start,
    pub(super) end: End,
    /// Relative to the end.
    pub(super) corners: Vec<C64>,
}

impl Contour {
    /// Where the series at the end is summed.
    pub fn start(&self) -> Point<f64> {
        Point { end: self.end, offset: self.corners[0] }
    }

    /// Starts an asymptotic series closer to its end; false if that cannot help any more.
    pub(super) fn deepen(&mut self) -> bool {
        match self.start {
            Start::Series(Centre::Formal { turning: turning @ ..MOST_DEEPENED_TERMS }) => {
                self.start = Start::Series(asymptotic_series(DEEPENING * turning as f64));
                self.corners.insert(0, self.corners[0] / DEEPENING);
            }
            Start::Wkb if self.corners.len() < MOST_DEEPENED_CORNERS => {
                let [first, second] =
                    [self.corners[0], self.corners.get(1).copied().unwrap_or(2.0 * self.corners[0])]
                        .map(|corner| corner.inv());
                self.corners.insert(0, (first + (first - second)).inv());
            }
            _ => return false,
        }
        true
    }

    pub fn is_single_step(&self) -> bool {
        self.corners.len() == 1
    }

    /// The single step to a real point at most this far from the end.
    pub fn shortened(self, distance: f64) -> Self {
        let share = (distance / self.corners[0].length()).min(1.0);
        let start = match self.start {
            Start::Series(Centre::Formal { turning }) => {
                Start::Series(asymptotic_series(turning as f64 / share))
            }
            other => other,
        };
        Self { start, corners: vec![self.corners[0] * share], ..self }
    }

    /// The same, carried on to the real point at this `distance` from its end.
    pub(super) fn ending_at(mut self, distance: f64) -> Self {
        let last = C64::from(distance * self.end.sign() as f64);
        self.corners.extend((self.corners.last() != Some(&last)).then_some(last));
        self
    }

    /// The same with all corners but the last cut down to this many binary digits, so that nearby `s` share them.
    pub(super) fn rounded(mut self, bits: i64) -> Self {
        let last = self.corners.len() - 1;
        for corner in self.corners[..last].iter_mut().filter(|corner| corner.length() > 0.0) {
            let unit = 1f64.scale(corner.exponent() - bits);
            *corner = C64::new((corner.re / unit).trunc(), (corner.im / unit).trunc()) * unit;
        }
        self
    }

    pub fn corners<T: Real>(&self) -> impl DoubleEndedIterator<Item = Point<T>> {
        self.corners.iter().map(|&offset| Point { end: self.end, offset }.convert())
    }
}
