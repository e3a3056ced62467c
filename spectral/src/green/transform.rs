//! The Laplace transform at the observers: by Taylor integration for analytic data, else by the Green function.

use crate::green::analytic::Solver;
use crate::green::harmonics::{Channels, places};
use crate::green::panels::{Flanks, GreenFunction, Quantity, Timing};
use crate::level::sum;
use crate::level::{Estimates, Level, Values};
use crate::modes::search::Root;
use crate::radial::jost::Jost;
use hyperqnm_model::{InitialData, Observer, Problem, Result, Separation};
use hyperqnm_numeric::{Bound, Complex, ComplexExt, Precise, Real, Zero};
use rayon::prelude::*;

/// E-folds below their size down to which the data count for the times of their arrival.
pub(crate) const FLANK_EFOLDS: f64 = 80.0;

/// From this `|s|` on, a few more panels cost less than a contour to the end of the others.
const HIGH_FREQUENCY: f64 = 24.0;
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
    /// The range of `x` through which waves pass from the data to the observers.
    depth: f64,
    pub observers: &'a [Observer],
    /// None unless the equation is complex.
    pub channels: Option<Channels<'a>>,
    /// That of the equation, and if it is complex that of its conjugate.
    responses: Vec<Response<'a>>,
}

/// What solves one radial equation at the places of the observers.
struct Response<'a> {
    solver: Option<Solver>,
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
        let (places, hull) = (places(observers), Observer::harmonics(observers, problem.ell()));
        let sigmas =
            data.analytic().and_then(|_| places.iter().map(Observer::sigma).collect::<Option<Vec<_>>>());
        let response = |equation: Problem| {
            let solver = sigmas.clone().map(|sigmas| Solver::new(&equation, sigmas)).transpose()?;
            Ok(Response {
                solver,
                green: GreenFunction::new(equation, data, places.clone(), hull[1], flanks),
            })
        };
        let equations = [problem.clone(), problem.conjugate()].into_iter().take(problem.parts());
        let mut transform = Self {
            problem,
            data,
            exits: Vec::new(),
            longest_delay: 0.0,
            depth: 1.0,
            coefficient_loss: problem.coefficient_loss(),
            observers,
            channels: Channels::new(problem, observers, flanks != Flanks::Weighted),
            responses: equations.map(response).collect::<Result<_>>()?,
        };
        let passages = transform.passages(FLANK_EFOLDS);
        let delays = passages.iter().flatten().filter(|_| sigmas.is_none());
        transform.longest_delay = delays.fold(0.0, |longest, delay| delay.abs().max(longest));
        transform.exits = passages.iter().map(|passage| passage[2].max(0.0)).collect();
        transform.depth = transform.timing().depth();
        Ok(transform)
    }

    /// The same for `Re s > 0` and `|s|` within `moduli`, where the Green function's cost does not grow with `|s|`. Each
    /// observer's time then counts from the slice.
    ///
    /// Coupled harmonics need it only at high frequencies, and not for analytic data, which have none.
    pub fn on_the_right(self, [least, most]: [f64; 2]) -> Self {
        let is_coupled = self.problem.is_coupled();
        let moduli = if is_coupled { [HIGH_FREQUENCY, most.max(HIGH_FREQUENCY)] } else { [least, most] };
        let far = |Response { green, solver }| Response {
            solver: solver.filter(|_| is_coupled),
            green: green.on_the_right(moduli),
        };
        Self { responses: self.responses.into_iter().map(far).collect(), coefficient_loss: 0.0, ..self }
    }

    pub fn timing(&self) -> &Timing<'a> {
        &self.responses[0].green.timing
    }

    /// For each observer, the [passage](Timing::passages) of the data down to `efolds` below their size.
    pub fn passages(&self, efolds: f64) -> Vec<[f64; 3]> {
        self.per_observer(&self.timing().passages(self.timing().features(efolds)))
    }

    /// For each observer, what its place has.
    pub fn per_observer<V: Copy>(&self, by_place: &[V]) -> Vec<V> {
        let by_channel = |all: &Channels| all.channels.iter().map(|&(place, _)| by_place[place]).collect();
        self.channels.as_ref().map_or_else(|| by_place.to_vec(), by_channel)
    }

    /// The `quantity` at the places, for each of the `harmonics`.
    fn radial(
        &self,
        response: &Response,
        harmonics: &[Option<Separation<Precise>>],
        s: Complex<Precise>,
        level: Level,
        quantity: Quantity,
    ) -> Result<Vec<Values>> {
        match response.solver.as_ref().filter(|_| quantity == Quantity::Transform) {
            Some(solver) => harmonics
                .iter()
                .map(|harmonic| solver.solve(self.data.analytic(), harmonic.as_ref(), s, level))
                .collect(),
            None => response.green.evaluate(s, harmonics, level, quantity),
        }
    }

    /// The terms whose sum is the `quantity` at the observers: one for each spheroidal harmonic of each equation.
    fn terms(&self, s: Complex<Precise>, level: Level, quantity: Quantity) -> Result<Vec<Values>> {
        let Some(channels) = &self.channels else {
            return self.radial(&self.responses[0], &[None], s, level, quantity);
        };
        let of_equation =
            |response: &Response| -> Result<Vec<Values>> {
                let (equation, mut terms) = (&response.green.problem, Vec::new());
                let mut felt = channels.felt(equation, s, self.depth, level)?;
                felt.sort_by(|a, b| b.1.digits.total_cmp(&a.1.digits));
                for alike in felt.chunk_by(|a, b| a.1.digits == b.1.digits) {
                    let separations: Vec<_> =
                        alike.iter().map(|(harmonic, _)| Some(harmonic.separation)).collect();
                    let radial = self.radial(response, &separations, s, alike[0].1, quantity)?;
                    terms.extend(alike.iter().zip(&radial).map(|((harmonic, level), radial)| {
                        channels.term(equation, harmonic, radial, *level)
                    }));
                }
                Ok(terms)
            };
        Ok(self
            .responses
            .par_iter()
            .map(of_equation)
            .collect::<Result<Vec<_>>>()?
            .into_iter()
            .flatten()
            .collect())
    }

    /// `Vhat` at the observers. On the cut it is that of the upper bank.
    pub fn at(&self, s: Complex<Precise>, level: Level) -> Result<Values> {
        let level = level.despite(self.coefficient_loss)?;
        let mut terms =
            if self.data.is_zero() { Vec::new() } else { self.terms(s, level, Quantity::Transform)? };
        if let [only] = &mut terms[..] {
            return Ok(std::mem::take(only));
        }
        let at_observer = |observer: usize| sum(terms.iter().map(|term| &term[observer]), level);
        Ok((0..self.observers.len()).map(at_observer).collect())
    }

    /// `Vhat`, or as much of it as has a pole at a `zero` of `jost`.
    pub fn near(&self, jost: &Jost, zero: &Root, s: Complex<Precise>, level: Level) -> Result<Values> {
        let channels = self.channels.as_ref().filter(|_| !self.data.is_zero());
        let Some((channels, harmonic)) =
            channels.and_then(|all| Some((all, all.near(self.problem.ell(), jost, zero, s, level)?)))
        else {
            return self.at(s, level);
        };
        let response =
            &self.responses[usize::from(jost.problem.is_conjugate() != self.problem.is_conjugate())];
        let radial = self.radial(response, &[Some(harmonic.separation)], s, level, Quantity::Transform)?;
        Ok(channels.term(&jost.problem, &harmonic, &radial[0], level))
    }

    /// The size against which each observer's value is judged: that of the largest harmonic there.
    pub fn pooled(&self, mut sizes: Vec<f64>) -> Vec<f64> {
        self.channels.iter().for_each(|channels| channels.pool(&mut sizes));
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
        let terms = self.terms(s, level, Quantity::Noise)?;
        Ok((0..self.observers.len())
            .map(|k| terms.iter().fold(Bound::zero(), |sum, term| sum + term[k].modulus()))
            .collect())
    }
}
