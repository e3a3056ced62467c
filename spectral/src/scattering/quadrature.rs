//! Integrals over real frequencies, by Gauss's rule on panels that are halved where it has not converged.

use hyperqnm_model::{Error, Result};
use hyperqnm_numeric::quadrature::gauss_legendre;
use hyperqnm_numeric::{Bound, Estimate, Real, Zero};
use rayon::prelude::*;
use std::f64::consts::{FRAC_PI_2, PI, TAU};

/// No integral takes more panels than these, which is minutes of work.
const MOST_PANELS: usize = 2000;

/// Two integrands at one node.
#[derive(Clone, Copy)]
pub(super) struct Sample<T> {
    pub values: [Estimate<T>; 2],
    /// If they may have narrow resonances: a phase that each turns by `pi`, and what they can rise to.
    pub resonance: Option<(f64, [Bound; 2])>,
}

/// The two integrals over an interval.
pub(super) type Integrals<T> = [Estimate<T>; 2];

pub(super) fn no_integrals<T: Real>() -> Integrals<T> {
    [Estimate { value: T::zero(), error: Bound::zero() }; 2]
}

pub(super) fn added<T: Real>(a: Integrals<T>, b: Integrals<T>) -> Integrals<T> {
    [0, 1].map(|k| Estimate { value: a[k].value + b[k].value, error: a[k].error + b[k].error })
}

/// An interval with the integrals over its halves, whose errors include their distance from the rule on the whole.
struct Panel<T> {
    ends: [T; 2],
    halves: [Integrals<T>; 2],
    sum: Integrals<T>,
}

/// The integrals of one pair of functions, over a range that may grow.
pub(super) struct Quadrature<'a, T> {
    integrand: &'a (dyn Fn(T) -> Result<Sample<T>> + Sync),
    rule: Vec<(T, T)>,
    panels: Vec<Panel<T>>,
}

impl<'a, T: Real> Quadrature<'a, T> {
    /// With a rule that suits these `digits`.
    pub fn new(integrand: &'a (dyn Fn(T) -> Result<Sample<T>> + Sync), digits: f64) -> Self {
        Self { integrand, rule: gauss_legendre(4 + (0.6 * digits) as usize), panels: Vec::new() }
    }

    /// The rule on one interval, and what a resonance that it has stepped over could add.
    fn gauss(&self, [from, to]: [T; 2]) -> Result<(Integrals<T>, [Bound; 2])> {
        let width = to - from;
        let mut samples: Vec<Sample<T>> = self
            .rule
            .par_iter()
            .map(|&(node, _)| (self.integrand)(from + width * node))
            .collect::<Result<_>>()?;
        let weighted = |(sample, &(_, weight)): (&Sample<T>, &(T, T))| {
            sample.values.map(|own| Estimate {
                value: own.value * weight * width,
                error: own.error * (weight * width).convert(),
            })
        };
        let sum = samples.iter().zip(&self.rule).map(weighted).fold(no_integrals(), added);
        if samples.iter().any(|sample| sample.resonance.is_some()) {
            // The ends themselves may be thresholds.
            let margin = (width * self.rule[0].0).scale(-20);
            samples.insert(0, (self.integrand)(from + margin)?);
            samples.push((self.integrand)(to - margin)?);
        }
        let stepped_over = |pair: &[Sample<T>]| {
            let (a, b) = pair[0].resonance.zip(pair[1].resonance)?;
            (((b.0 - a.0 + PI).rem_euclid(TAU) - PI).abs() > FRAC_PI_2)
                .then(|| [0, 1].map(|k| a.1[k].larger(b.1[k]) * width.convert()))
        };
        let missed = samples
            .windows(2)
            .filter_map(stepped_over)
            .fold([Bound::zero(); 2], |a, b| [a[0].larger(b[0]), a[1].larger(b[1])]);
        Ok((sum, missed))
    }

    fn panel(&self, ends @ [from, to]: [T; 2], whole: Integrals<T>) -> Result<Panel<T>> {
        let middle = (from + to).scale(-1);
        let [left, right] = [self.gauss([from, middle])?, self.gauss([middle, to])?];
        let mut sum = added(left.0, right.0);
        for k in 0..2 {
            sum[k].error =
                sum[k].error + (sum[k].value - whole[k].value).abs().convert() + left.1[k] + right.1[k];
        }
        Ok(Panel { ends, halves: [left.0, right.0], sum })
    }

    /// Adds an interval to the range.
    pub fn extend(&mut self, ends: [T; 2]) -> Result<()> {
        self.panels.push(self.panel(ends, self.gauss(ends)?.0)?);
        Ok(())
    }

    /// The integrals so far.
    pub fn sum(&self) -> Integrals<T> {
        self.panels.iter().map(|panel| panel.sum).fold(no_integrals(), added)
    }

    /// Halves the worst panel until the errors are those that are `allowed` for the integrals.
    pub fn refine(&mut self, allowed: impl Fn(&Integrals<T>) -> [Bound; 2]) -> Result<()> {
        loop {
            let sum = self.sum();
            let allowed = allowed(&sum);
            let Some(k) = (0..2).find(|&k| sum[k].error > allowed[k]) else { return Ok(()) };
            if self.panels.len() > MOST_PANELS {
                return Err(Error::Unresolved(
                    "the integral over the frequencies does not converge".to_owned(),
                ));
            }
            let size = |index: &usize| self.panels[*index].sum[k].error.log10_abs();
            let worst = (0..self.panels.len()).max_by(|a, b| size(a).total_cmp(&size(b))).unwrap_or(0);
            let Panel { ends: [from, to], halves, .. } = self.panels.swap_remove(worst);
            let middle = (from + to).scale(-1);
            self.panels
                .extend([self.panel([from, middle], halves[0])?, self.panel([middle, to], halves[1])?]);
        }
    }
}
