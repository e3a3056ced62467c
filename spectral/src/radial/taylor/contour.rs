//! A polygon from where the series at an end is summed to a point of the real axis, most often the matching point.

use super::point::Point;
use super::series::Centre;
use hyperqnm_model::End;
use hyperqnm_numeric::{C64, ComplexExt, Real};

/// An asymptotic series that diverges too early is summed this much closer to its end, where it has as many more terms.
const DEEPENING: f64 = 1.5;
/// That is given up at this many terms, which take seconds.
const MOST_DEEPENED_TERMS: usize = 20_000;
/// The index at which an asymptotic series turns is held below this, which no sum reaches.
const LATEST_TURN: f64 = 1e7;

/// An asymptotic series whose terms fall until the index `turning`.
pub(super) fn asymptotic_series(turning: f64) -> Centre {
    Centre::Formal { turning: turning.min(LATEST_TURN) as usize }
}

pub(crate) struct Contour {
    /// The kind of series at the end.
    pub(super) centre: Centre,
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
        let Centre::Formal { turning: turning @ ..MOST_DEEPENED_TERMS } = self.centre else { return false };
        self.centre = asymptotic_series(DEEPENING * turning as f64);
        self.corners.insert(0, self.corners[0] / DEEPENING);
        true
    }

    pub fn is_single_step(&self) -> bool {
        self.corners.len() == 1
    }

    /// The single step to a real point at most this far from the end.
    pub fn shortened(self, distance: f64) -> Self {
        let share = (distance / self.corners[0].length()).min(1.0);
        let centre = match self.centre {
            Centre::Formal { turning } => asymptotic_series(turning as f64 / share),
            other => other,
        };
        Self { centre, corners: vec![self.corners[0] * share], ..self }
    }

    pub fn corners<T: Real>(&self) -> impl DoubleEndedIterator<Item = Point<T>> {
        self.corners.iter().map(|&offset| Point { end: self.end, offset }.convert())
    }
}
