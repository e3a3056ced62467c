//! The parts of the `s` plane that hold the families, and the cells into which a search divides them.
//!
//! The bands meet at `s = 0` in wedges. So a mode of any frequency that rings for longer than a radian is in the
//! ringing band, and no point near 0 is between two bands.

use crate::radial::taylor::Features;
use hyperqnm_numeric::C64;

/// The slopes of the edges of the wedge round the positive axis. They differ, so that no cut falls on the axis.
const UNSTABLE_SLOPES: [f64; 2] = [-0.4, 0.46];
/// A cell is cut at this share of a side: off centre, since zeros tend to lie at round numbers.
const CUT_SHARE: f64 = 0.4713;
/// An edge keeps this share of `mu` from a massive field's cut. It passes the branch point where `|K|` is the first of those
/// shares of `mu`, or the second of Coulomb's `eta` if that is more, since beyond it the function turns ever faster.
const BESIDE_CUT: f64 = 1e-7;
const THRESHOLD_SHARES: [f64; 2] = [0.01, 0.125];

/// The part of the plane that holds one family.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Band {
    /// `Im s > min(width, -Re s)`.
    Ringing,
    /// `|Im s| < min(width, -Re s)`.
    NearAxis,
    /// The positive real axis, where alone a real potential has zeros with `Re s > 0`.
    Unstable,
    /// `0 < Im s < mu`, on the sheet of a massive field's bound states.
    Bound,
}

/// A rectangle, which towards `s = 0` is drawn into the wedge of its band.
#[derive(Clone, Copy, Debug)]
pub(super) struct Cell {
    band: Band,
    /// The width of the band round the negative axis, and the `-Re s` from which that narrows to a wedge.
    width: f64,
    wedge: f64,
    /// How far the edge on the imaginary axis may lean to the right.
    lean: f64,
    /// How much the ringing band rises for each unit of `-Re s`, where there are no values beside the axis.
    shear: f64,
    /// The `mu` up to which the imaginary axis is a cut, and the distance that is kept from its end.
    cut: Option<[f64; 2]>,
    /// The `Im s - Re s` up to which the band is left out. Where a charge repels a massive field, a row of virtual states,
    /// which grow outwards and carry no wave, gathers at `mu`. Those that are superradiant lie on this sheet.
    virtual_states: Option<f64>,
    pub left: f64,
    pub right: f64,
    bottom: f64,
    top: f64,
}

impl Cell {
    /// The `band` between two values of `Re s`. The ringing band ends at `ceiling`.
    pub fn strip(features: &Features, band: Band, [left, right]: [f64; 2], ceiling: f64) -> Self {
        let width = features.axis_width();
        let [bottom, top] = match band {
            Band::Ringing => [width, ceiling],
            // An extremal horizon's solution is not continued through the cut.
            Band::NearAxis => [if features.crosses_axis() { -width } else { 0.0 }, width],
            Band::Unstable => UNSTABLE_SLOPES,
            Band::Bound => [0.0, ceiling],
        };
        // In Kerr the factor that removes the poles has zeros in the quadrant `Re s > 0`, from one spacing on.
        let (wedge, lean) = if features.equation.is_self_adjoint() && band != Band::Bound {
            (width, f64::INFINITY)
        } else {
            (0.0, 0.4 * features.pole_spacing)
        };
        let cut = features.threshold.filter(|_| band == Band::Ringing).map(|[mass, coulomb]| {
            let rate = (THRESHOLD_SHARES[0] * mass).max(THRESHOLD_SHARES[1] * coulomb.abs()).min(mass);
            [mass, rate * rate / (2.0 * mass)]
        });
        let is_repelled = features.threshold.is_some_and(|[_, coulomb]| coulomb < 0.0);
        let virtual_states = (cut.zip(features.equation.electric_range()).filter(|_| is_repelled))
            .map(|([mass, distance], [_, inner])| (mass + 2.0 * distance).min(-inner));
        let shear = features.wedge_slope();
        Self { band, width, wedge, lean, shear, cut, virtual_states, left, right, bottom, top }
    }

    /// The same from this height upwards.
    pub fn above(self, bottom: f64) -> Self {
        Self { bottom, ..self }
    }

    /// The point at `Re s = re` on the line of the rectangle at this `height`.
    fn point(&self, re: f64, height: f64) -> C64 {
        let opening = if -re < self.wedge { (-re / self.wedge).max(0.0) } else { 1.0 };
        let im = match self.band {
            Band::Ringing if re.is_infinite() => height,
            Band::Ringing if self.wedge > 0.0 => {
                (height - self.width) + opening * self.width + self.shear * (-re - self.wedge).max(0.0)
            }
            Band::Ringing | Band::Bound => height,
            Band::NearAxis => height * opening,
            Band::Unstable => height * re,
        };
        C64::new(re, im)
    }

    /// The lowest and the highest `Im s` at one `Re s`.
    pub fn heights(&self, re: f64) -> [f64; 2] {
        [self.bottom, self.top].map(|height| self.point(re, height).im)
    }

    /// Whether it reaches the imaginary axis. A trapped mode may seem to lie beyond that, by its rounding.
    fn is_first(&self) -> bool {
        self.right == 0.0
    }

    pub fn contains(&self, s: C64) -> bool {
        let [bottom, top] = self.heights(s.re);
        let right = if self.is_first() && self.wedge > 0.0 { 1e-6 * s.im } else { self.right };
        let is_virtual = self.virtual_states.is_some_and(|reach| s.im - s.re < reach);
        (self.left..right).contains(&s.re) && (bottom..top).contains(&s.im) && !is_virtual
    }

    /// The point of it that is nearest to `s`, roughly.
    pub fn clamp(&self, s: C64) -> C64 {
        let re = s.re.clamp(self.left, self.right);
        let [bottom, top] = self.heights(re);
        C64::new(re, s.im.clamp(bottom, top))
    }

    pub fn middle(&self) -> C64 {
        self.point((self.left + self.right) / 2.0, (self.bottom + self.top) / 2.0)
    }

    /// Its width and its greatest height.
    pub fn sides(&self) -> [f64; 2] {
        let [bottom, top] = self.heights(if self.band == Band::Unstable { self.right } else { self.left });
        [self.right - self.left, top - bottom]
    }

    /// The two parts of a cut across the longer side. The first is the one that is cheaper to go round.
    pub fn split(&self) -> [Self; 2] {
        let [width, height] = self.sides();
        if width > height {
            let cut = self.left + CUT_SHARE * width;
            [Self { left: cut, ..*self }, Self { right: cut, ..*self }]
        } else {
            let cut = self.bottom + CUT_SHARE * (self.top - self.bottom);
            [Self { bottom: cut, ..*self }, Self { top: cut, ..*self }]
        }
    }

    /// The corners, anticlockwise from the top right. The quadrant `Re s > 0` has no zero off the real axis,
    /// so an edge on the imaginary axis leans into it, away from the modes, and passes `notch` above 0.
    pub fn outline(&self, notch: f64) -> Vec<C64> {
        let notch = notch.min(-self.left / 2.0).min(self.top / 2.0);
        let is_notched = self.is_first() && self.point(0.0, self.bottom).im < notch;
        let end = if is_notched { -notch } else { self.right };
        let start = match self.is_first() {
            true => self.point(self.lean.min((self.top - self.bottom) / 2.0), self.top),
            false => self.point(self.right, self.top),
        };
        let bends = |height: f64, right: f64| {
            (self.wedge > 0.0 && self.left < -self.wedge && -self.wedge < right)
                .then(|| self.point(-self.wedge, height))
        };
        let mut corners = vec![start];
        corners
            .extend(bends(self.top, self.right).filter(|_| self.band == Band::NearAxis || !self.is_first()));
        corners.extend([self.point(self.left, self.top), self.point(self.left, self.bottom)]);
        corners.extend(bends(self.bottom, end));
        corners.push(self.point(end, self.bottom));
        corners.extend(is_notched.then_some(C64::new(0.0, notch)));
        corners.push(start);
        if let Some(cut) = self.cut.filter(|_| self.is_first()) {
            corners = self.indented(corners, cut);
        }
        match self.virtual_states {
            Some(reach) => clipped(&corners, reach),
            None => corners,
        }
    }

    /// The same `corners`, with the edge on the imaginary axis moved to the left of a cut, and round its end.
    fn indented(&self, mut corners: Vec<C64>, [mass, distance]: [f64; 2]) -> Vec<C64> {
        let distance = distance.min(-self.left / 2.0);
        let at = |im: f64| match im < mass + distance {
            true => C64::new(-(distance - (im - mass).abs()).max((BESIDE_CUT * mass).min(distance)), im),
            false => C64::new(0.0, im),
        };
        let [low, high] = [2, 1].map(|back| corners[corners.len() - back].im);
        corners[0] = if high < mass + distance { at(high) } else { corners[0] };
        corners.truncate(corners.len() - 2);
        let turns = [mass - distance, mass, mass + distance].into_iter().filter(|&im| low < im && im < high);
        corners.extend(std::iter::once(low).chain(turns).map(at).chain([corners[0]]));
        corners
    }
}

/// The part of a closed outline on which `Im s - Re s` is at least `reach`; nothing if there is none.
fn clipped(corners: &[C64], reach: f64) -> Vec<C64> {
    let mut kept = Vec::new();
    for edge in corners.windows(2) {
        let [from, to] = [edge[0], edge[1]].map(|s| s.im - s.re - reach);
        kept.extend((from >= 0.0).then_some(edge[0]));
        kept.extend((from * to < 0.0).then(|| edge[0] + (edge[1] - edge[0]) * (from / (from - to))));
    }
    kept.extend(kept.first().copied());
    kept
}
