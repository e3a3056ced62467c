//! The Laplace transform at the observers: by Taylor integration for analytic data, else by the Green function.

use crate::green::analytic::Solver;
use crate::green::coupled::Coupled;
use crate::green::panels::{Flanks, GreenFunction, Quantity};
use crate::level::{Estimates, Level, Values};
use crate::modes::search::Root;
use crate::radial::jost::Jost;
use hyperqnm_model::{InitialData, Observer, Problem, Result};
use hyperqnm_numeric::{Bound, Complex, ComplexExt, Precise, Real, Zero};
use rayon::prelude::*;

/// E-folds below their size down to which the data count for the times of their arrival.
pub(crate) const FLANK_EFOLDS: f64 = 80.0;

/// The alternatives of a fit are a few of many, so their distance counts this many times.
const ALTERNATIVE_SAFETY: i64 = 2;

pub(crate) struct Transform<'a> {
    pub problem: &'a Problem,
    pub data: &'a InitialData,
    /// For each observer, the time by which all that is sharp in the data has passed, and its echo too.
    pub exits: Vec<f64>,
    /// The longest delay in the transform, which varies as its exponential. It is 0 for analytic data.
    pub longest_delay: f64,
    coefficient_loss: f64,
    pub observers: &'a [Observer],
    solver: Option<Solver<'a>>,
    /// In Kerr, it takes the place of the solver and the Green function.
    pub coupled: Option<Coupled<'a>>,
    green: GreenFunction<'a>,
}

impl<'a> Transform<'a> {
    pub fn new(
        problem: &'a Problem,
        data: &'a InitialData,
        observers: &'a [Observer],
        flanks: Flanks,
    ) -> Result<Self> {
        problem.require_evolvable(data.slice())?;
        let sigmas = observers.iter().map(Observer::sigma).collect::<Option<Vec<_>>>();
        let solver = sigmas
            .filter(|_| data.analytic().is_some())
            .map(|sigmas| Solver::new(problem, sigmas))
            .transpose()?;
        let green = GreenFunction::new(problem, data, observers, flanks);
        let passages = green.timing.passages(green.timing.features(FLANK_EFOLDS));
        let delays = passages.iter().flatten().filter(|_| solver.is_none());
        Ok(Self {
            problem,
            data,
            exits: passages.iter().map(|passage| passage[2].max(0.0)).collect(),
            longest_delay: delays.fold(0.0, |longest, delay| delay.abs().max(longest)),
            coefficient_loss: problem.coefficient_loss(),
            observers,
            solver,
            coupled: Coupled::new(problem, data, observers, flanks)?,
            green,
        })
    }

    /// `Vhat` at the observers. On the cut it is that of the upper bank.
    pub fn at(&self, s: Complex<Precise>, level: Level) -> Result<Values> {
        let level = level.despite(self.coefficient_loss)?;
        match (&self.coupled, self.solver.as_ref().zip(self.data.analytic())) {
            _ if self.data.is_zero() => Ok(vec![Complex::zero(); self.observers.len()]),
            (Some(coupled), _) => coupled.at(s, level),
            (_, Some((solver, data))) => solver.transform(data, s, level),
            _ => self.green.evaluate(s, level, Quantity::Transform),
        }
    }

    /// `Vhat`, or as much of it as has a pole at a `zero` of `jost`.
    pub fn near(&self, jost: &Jost, zero: &Root, s: Complex<Precise>, level: Level) -> Result<Values> {
        self.coupled.as_ref().map_or_else(|| self.at(s, level), |coupled| coupled.near(jost, zero, s, level))
    }

    /// The size against which each observer's value is judged: in Kerr, that of the largest harmonic there.
    pub fn pooled(&self, mut sizes: Vec<f64>) -> Vec<f64> {
        self.coupled.iter().for_each(|coupled| coupled.pool(&mut sizes));
        sizes
    }

    /// What `measure` gives at the observers, with errors that also cover the alternatives of fitted data.
    pub fn with_fit_errors(
        &self,
        measure: impl Fn(&Transform) -> Result<Estimates> + Sync,
    ) -> Result<Estimates> {
        let of_alternative = |data: &InitialData| {
            measure(&Transform::new(self.problem, data, self.observers, Flanks::Weighted)?)
        };
        let alternative_fits = self.data.alternative_fits()?;
        let (own, others) = rayon::join(
            || measure(self),
            || alternative_fits.par_iter().map(of_alternative).collect::<Result<Vec<_>>>(),
        );
        let mut estimates = own?;
        for other in others? {
            for (estimate, other) in estimates.iter_mut().zip(other) {
                estimate.error =
                    estimate.error + (other.value - estimate.value).modulus().mul_int(ALTERNATIVE_SAFETY);
            }
        }
        Ok(estimates)
    }

    /// By how much the errors of a sampled pulse can change `Vhat`.
    pub fn noise(&self, s: Complex<Precise>, level: Level) -> Result<Vec<Bound>> {
        if self.data.local_bounds().iter().all(|local_bound| local_bound.noise == [0.0; 2]) {
            return Ok(vec![Bound::zero(); self.observers.len()]);
        }
        Ok(self.green.evaluate(s, level, Quantity::Noise)?.iter().map(|bound| bound.modulus()).collect())
    }
}
