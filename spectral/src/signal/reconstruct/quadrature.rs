//! `(1/pi) Im int Vhat(s) exp(s tau) ds` along the path, as a sum of exponentials good for all times at once.
//!
//! A pilot value on each panel tells its size and the digits that cancel there. From these follow the
//! order of its Gauss rule and the arithmetic. A second rule of higher order, in finer arithmetic,
//! gives the result, and their difference the error.

use super::path::Panel;
use super::terms::{Group, Ladder, Term};
use crate::green::transform::Transform;
use crate::level::{Level, Values};
use crate::signal::cut::small_s_loss;
use hyperqnm_model::Result;
use hyperqnm_numeric::quadrature::gauss_legendre;
use hyperqnm_numeric::{Bound, Complex, ComplexExt, Double, Precise, Real, Zero, monitor};
use rayon::prelude::*;

/// Digits that each node gains on a panel as long as twice its distance from a pole: `2 log10(1 + sqrt 2)`.
const DIGITS_PER_NODE: f64 = 0.76;
const MORE_NODES: usize = 3;
const HIGHEST_ORDER: usize = 60;
/// How often a panel may be split. The one at the branch point converges slowly, so it has more.
const MOST_SPLITS: [u32; 2] = [5, 40];
/// The integrand on a panel stays within this factor of its pilot value.
const PILOT_FACTOR: f64 = 100.0;
/// A transform that is still all rounding this many digits below the data is zero.
const VANISHING_DIGITS: f64 = 60.0;

/// A panel, and what one value in its middle says of it.
#[derive(Clone, Debug)]
pub(super) struct Pilot {
    panel: Panel,
    /// The modulus of the integrand at each observer.
    sizes: Vec<f64>,
    /// Digits that the integration loses.
    loss: f64,
}

impl Pilot {
    /// Roughly the share of this panel in the integral.
    fn share(&self, tau: f64, observer: usize) -> f64 {
        self.sizes[observer] * self.panel.length() * (self.panel.from.re.max(self.panel.to.re) * tau).exp()
    }

    /// Roughly its share in the tail, if it lies on the axis.
    pub fn tail_share(&self, tau: f64, observer: usize) -> f64 {
        if self.panel.is_on_axis() {
            self.sizes[observer] * self.panel.length() * (self.panel.middle().re * tau).exp()
        } else {
            0.0
        }
    }
}

/// Part of the integral, and its error at the times of a ladder.
pub(super) struct Integral {
    pub groups: Vec<Group>,
    pub errors: Ladder,
}

pub(super) struct Integrator<'a> {
    pub transform: &'a Transform<'a>,
}

impl Integrator<'_> {
    /// `Vhat`, and on the axis its imaginary part alone, beside which the real part is huge.
    fn integrand(&self, panel: &Panel, s: Complex<Precise>, level: Level) -> Result<Values> {
        let values = self.transform.at(s, level)?;
        Ok(values
            .into_iter()
            .map(|v| if panel.is_on_axis() { Complex::new(Precise::zero(), v.im) } else { v })
            .collect())
    }

    pub fn pilot(&self, panel: Panel) -> Result<Pilot> {
        let s = panel.middle();
        let expected = if panel.is_on_axis() { small_s_loss(self.transform, s.re) } else { 0.0 };
        let mut level = Level::new(if expected < 9.0 { 14.0 } else { expected + 5.0 })?;
        let mut coarse = self.integrand(&panel, Complex::from_c64(s), level)?;
        loop {
            let finer = level.finer(0.0)?;
            let fine = self.integrand(&panel, Complex::from_c64(s), finer)?;
            let sizes = self.transform.pooled(fine.iter().map(|value| value.modulus().to_f64()).collect());
            let change = |((a, b), &size): ((&Complex<Precise>, &Complex<Precise>), &f64)| {
                if a == b {
                    0.0
                } else {
                    ((a - b).modulus() / a.modulus().larger(Bound::from_f64(size))).to_f64()
                }
            };
            let worst = fine.iter().zip(&coarse).zip(&sizes).map(change).fold(1e-30, Real::larger);
            let vanishing =
                level.digits > 2.0 * expected + VANISHING_DIGITS && sizes.iter().all(|size| size.is_finite());
            if worst < 1e-2 || (vanishing && panel.is_on_axis()) {
                return Ok(Pilot { panel, sizes, loss: (level.digits + worst.log10().min(0.0)).max(0.0) });
            }
            level = Level::new(1.5 * finer.digits)?;
            coarse = self.integrand(&panel, Complex::from_c64(s), level)?;
        }
    }

    fn rule(&self, panel: &Panel, order: usize, level: Level) -> Result<Group> {
        let from = Complex::<Double>::from_c64(panel.from);
        let span = Complex::<Double>::from_c64(panel.to) - from;
        // Im(z) / pi = Re(-i z / pi)
        let factor = span * Complex::new(Double::zero(), -Double::from_int(1) / Double::pi());
        #[cfg(feature = "faults")]
        let factor = crate::faults::cut_sign(factor);
        let term = |(node, weight): (Double, Double)| {
            let s = from + span * node;
            let values = self.integrand(panel, s.convert(), level)?;
            Ok(Term {
                s,
                coefficients: values
                    .iter()
                    .map(|value| value.convert::<Double>() * factor * weight)
                    .collect(),
            })
        };
        gauss_legendre(order).into_par_iter().map(term).collect::<Result<_>>().map(Group::new)
    }

    /// The integral over one panel, within `allowed` if it can be had.
    fn panel(&self, pilot: &Pilot, allowed: &Ladder, splits: u32) -> Result<Vec<Integral>> {
        let panel = &pilot.panel;
        let needs = allowed
            .entries()
            .map(|(tau, observer, allowed)| (tau, (pilot.share(tau, observer) / allowed).log10()));
        let (mut digits, mut nodes) = (f64::NEG_INFINITY, 2.0f64);
        for (tau, need) in needs.filter(|(_, need)| *need > -PILOT_FACTOR.log10()) {
            // exp(s tau) grows on the ellipse of convergence, unless it has died there already.
            let swing = (0.1 * tau * panel.length()).min(0.5 * need.max(0.0) + 2.0);
            (digits, nodes) = (digits.max(need), nodes.max((need + swing) / DIGITS_PER_NODE + 1.0));
        }
        if digits == f64::NEG_INFINITY {
            return Ok(vec![Integral {
                groups: Vec::new(),
                errors: allowed.map(|tau, observer, _| PILOT_FACTOR * pilot.share(tau, observer)),
            }]);
        }
        let order = (nodes.ceil() as usize).min(HIGHEST_ORDER);
        let level = Level::new(digits.clamp(1.0, 32.0) + pilot.loss + 1.0 + f64::from(splits.min(3)))?;
        let (coarse, fine) =
            (self.rule(panel, order, level)?, self.rule(panel, order + MORE_NODES, level.finer(0.0)?)?);

        // At the branch point the rules converge only as a power, so their difference understates the error.
        let at_branch_point = panel.from.is_zero();
        let mut errors = allowed.clone();
        for (&tau, row) in errors.times.iter().zip(&mut errors.values) {
            let sums = |group: &Group| match digits < 12.0 {
                true => group.sums(tau, Complex::to_c64).into_iter().map(Complex::from_c64).collect(),
                false => group.sums(Double::from_f64(tau), |z| z),
            };
            let differences =
                sums(&fine).into_iter().zip(sums(&coarse)).map(|(a, b)| (a - b).to_c64().norm());
            *row =
                differences.map(|difference| difference * if at_branch_point { 10.0 } else { 1.0 }).collect();
        }
        let accurate = errors.entries().zip(allowed.entries()).all(|(error, allowed)| error.2 <= allowed.2);
        if accurate || splits >= MOST_SPLITS[usize::from(at_branch_point)] || digits > 32.0 {
            return Ok(vec![Integral { groups: vec![fine], errors }]);
        }
        let half = |half: &Panel| {
            self.panel(
                &self.pilot(*half)?,
                allowed,
                if at_branch_point && !half.from.is_zero() { 0 } else { splits + 1 },
            )
        };
        Ok(panel.split().par_iter().map(half).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect())
    }

    /// The integral over all `pilots`, aiming at the errors `allowed`.
    pub fn integrate(&self, pilots: &[Pilot], allowed: &Ladder) -> Result<Integral> {
        let each = allowed.map(|_, _, allowed| allowed / (2.0 * pilots.len() as f64));
        monitor::expect(pilots.len());
        let parts: Vec<_> = pilots
            .par_iter()
            .map(|pilot| self.panel(pilot, &each, 0).inspect(|_| monitor::advance(1)))
            .collect::<Result<_>>()?;
        let mut total = Integral { groups: Vec::new(), errors: allowed.map(|_, _, _| 0.0) };
        for part in parts.into_iter().flatten() {
            total.groups.extend(part.groups);
            total.errors.add(&part.errors);
        }
        Ok(total)
    }
}
