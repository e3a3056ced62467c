//! The Laplace transform of data along one harmonic in Kerr.
//!
//! ```text
//! Vhat_h = sum_j b_j[h] R(A_j)^-1 (b_j . B)
//! ```
//!
//! The sum is over the eigenvectors `b_j` of the spheroidal matrix, so their branch points cancel in it. `V` is
//! complex, but its real and imaginary parts are real signals, to which all that holds for a static hole applies.
//! Their transforms are the half sum and the half difference of those of the equation and its conjugate.

use crate::green::panels::Flanks;
use crate::level::{Level, Values};
use crate::modes::search::Root;
use crate::radial::jost::Jost;
use crate::radial::spheroid::reach;
use crate::radial::taylor::{Integrator, RadialOperator};
use hyperqnm_model::{AnalyticData, Channel, Coupling, Error, InitialData, Observer, Problem, Result};
use hyperqnm_numeric::jacobi::diagonalise;
use hyperqnm_numeric::{Complex, ComplexExt, Exact, Precise, Real, Zero, with_real};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

/// The spheroidal matrix is diagonalised up to this size.
const MOST_HARMONICS: usize = 400;
/// A faint term needs fewer digits, but no fewer than these, and an arithmetic with these to spare.
const FEWEST_DIGITS: f64 = 4.0;
const HEADROOM: f64 = 2.0;

/// One problem in Kerr with its data and its channels.
pub(crate) struct Coupled<'a> {
    pub problem: &'a Problem,
    pub(crate) data: &'a AnalyticData,
    pub(crate) sigmas: Vec<Exact>,
    /// Each channel, with the index of its `sigma`.
    pub(crate) channels: Vec<(usize, &'a Channel)>,
    /// The lowest and the highest harmonic of the data and the channels.
    pub hull: [u32; 2],
    /// For each harmonic, and whether the equation is the conjugate.
    josts: Mutex<BTreeMap<(u32, bool), Arc<Jost>>>,
    /// Whether each channel is wanted only beside the largest, as in a waveform.
    is_pooled: bool,
}

/// One spheroidal harmonic at one `s`.
struct Harmonic {
    separation: Complex<Precise>,
    /// The projections on it of the data's harmonic, and of `c` and `c^2` times that.
    projections: [Complex<Precise>; 3],
    /// Its entries along the hull.
    entries: Values,
}

impl Harmonic {
    /// `log10` of its weight in each spherical harmonic of the hull.
    fn log_sizes(&self) -> Vec<f64> {
        let driven =
            self.projections.iter().map(|part| part.modulus().log10_abs()).fold(f64::NEG_INFINITY, f64::max);
        self.entries.iter().map(|entry| driven + entry.modulus().log10_abs()).collect()
    }
}

impl<'a> Coupled<'a> {
    /// None unless the hole spins.
    pub fn new(
        problem: &'a Problem,
        data: &'a InitialData,
        observers: &'a [Observer],
        flanks: Flanks,
    ) -> Result<Option<Self>> {
        if !problem.is_spinning() || data.is_zero() {
            return Ok(None);
        }
        let Some(data) = data.analytic() else {
            return Err(Error::Input(
                "with a spin, the frequency domain needs data that are analytic on 0 <= sigma <= 1, which a bump or a \
                 function that is flat at an end is not; evolve takes those too"
                    .to_owned(),
            ));
        };
        let channels = || observers.iter().filter_map(Observer::channel);
        let sigmas: Vec<Exact> =
            channels().map(|channel| channel.sigma.clone()).collect::<BTreeSet<_>>().into_iter().collect();
        let hull = Observer::harmonics(observers, problem.ell());
        let channels = channels()
            .map(|channel| (sigmas.partition_point(|sigma| *sigma < channel.sigma), channel))
            .collect();
        let is_pooled = flanks != Flanks::Weighted;
        Ok(Some(Self { problem, data, sigmas, channels, hull, josts: Mutex::default(), is_pooled }))
    }

    /// Replaces each channel's size by the largest at its place, beside which the others are judged.
    pub fn pool(&self, sizes: &mut [f64]) {
        let mut largest = vec![0.0; self.sigmas.len()];
        self.channels
            .iter()
            .zip(&*sizes)
            .for_each(|(&(place, _), &size)| largest[place] = size.larger(largest[place]));
        self.channels.iter().zip(sizes).for_each(|(&(place, _), size)| *size = largest[place]);
    }

    fn jost(&self, equation: &Problem, harmonic: u32) -> Arc<Jost> {
        let mut known = self.josts.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let entry = known.entry((harmonic, equation.is_conjugate()));
        entry.or_insert_with(|| Arc::new(Jost::new(&equation.along(harmonic)))).clone()
    }

    /// What the sum needs of one eigenpair.
    fn harmonic<T: Real>(
        &self,
        coupling: &Coupling<T>,
        separation: Complex<T>,
        vector: &[Complex<T>],
    ) -> Harmonic {
        let own = (self.problem.ell() - coupling.first) as usize;
        let near = || own.saturating_sub(2)..vector.len().min(own + 3);
        let times = |k: usize| {
            near().fold(Complex::<T>::zero(), |sum, i| sum + vector[i] * coupling.entries(i, own)[k])
        };
        let hull = (self.hull[0] - coupling.first) as usize..=(self.hull[1] - coupling.first) as usize;
        Harmonic {
            separation: separation.convert(),
            projections: [vector[own], times(1), times(2)].map(|part| part.convert()),
            entries: vector[hull].iter().map(|entry| entry.convert()).collect(),
        }
    }

    /// What one spheroidal harmonic of the equation, or of its conjugate, adds to each channel.
    fn term(&self, jost: &Jost, harmonic: &Harmonic, s: Complex<Precise>, level: Level) -> Result<Values> {
        let halves: Values = with_real!(level.precision, T => {
            let Some(equation) = jost.equation::<T>(level) else { return Ok(Vec::new()) };
            let radial_operator = RadialOperator::separated(equation, harmonic.separation.convert(), Some(harmonic.projections.map(|part| part.convert())));
            let radial = Integrator::new(&radial_operator, &jost.features, Some(self.data), s.convert(), level).transform(&self.sigmas)?;
            let half = |&(place, channel): &(usize, &Channel)| {
                (radial[place] * harmonic.entries[(channel.harmonic - self.hull[0]) as usize].convert::<T>()).shift(-1).convert()
            };
            self.channels.iter().map(half).collect()
        });
        let share = |((_, channel), half): (&(usize, &Channel), Complex<Precise>)| match (
            channel.part,
            jost.problem.is_conjugate(),
        ) {
            (0, _) => half,
            (_, true) => Complex::new(-half.im, half.re),
            (_, false) => Complex::new(half.im, -half.re),
        };
        Ok(self.channels.iter().zip(halves).map(share).collect())
    }

    /// All spheroidal harmonics of one equation, each with its multipole.
    fn harmonics(
        &self,
        problem: &Problem,
        s: Complex<Precise>,
        level: Level,
    ) -> Result<Vec<(u32, Harmonic)>> {
        let (angular, jost) = (problem.angular(), self.jost(problem, problem.ell()));
        let size = jost.features.rotation.map_or(0.0, |equation| equation.oblateness(s.to_c64()).norm());
        let window = angular.window(self.hull, reach(angular, size, level.digits / 2.0));
        if window.clone().count() > MOST_HARMONICS {
            return Err(Error::Unresolved(format!(
                "the transform at s = {:.3e} needs over {MOST_HARMONICS} harmonics",
                s.to_c64()
            )));
        }
        with_real!(level.precision, T => {
            let oblateness = jost.equation::<T>(level).map_or(Complex::zero(), |equation| equation.oblateness(s.convert()));
            let coupling = Coupling::<T>::new(angular, window.clone());
            let pairs = diagonalise(coupling.size(), &coupling.matrix(oblateness));
            Ok(window.zip(pairs.iter().map(|pair| self.harmonic(&coupling, pair.value, &pair.vector))).collect())
        })
    }

    /// The terms of one equation, each to the digits with which it counts in any channel.
    fn terms(&self, problem: &Problem, s: Complex<Precise>, level: Level) -> Result<Vec<Values>> {
        let harmonics = self.harmonics(problem, s, level)?;
        let sizes: Vec<Vec<f64>> = harmonics.iter().map(|(_, harmonic)| harmonic.log_sizes()).collect();
        let of_entry =
            |entry: usize| sizes.iter().map(|sizes| sizes[entry]).fold(f64::NEG_INFINITY, f64::max);
        let mut largest: Vec<f64> = (0..sizes[0].len()).map(of_entry).collect();
        if self.is_pooled {
            largest = vec![largest.iter().copied().fold(f64::NEG_INFINITY, f64::max); largest.len()];
        }
        let headroom = (level.precision.digits() - level.digits).min(HEADROOM);
        let term = |((ell, harmonic), sizes): (&(u32, Harmonic), &Vec<f64>)| {
            let faintness = sizes
                .iter()
                .zip(&largest)
                .map(|(size, largest)| largest - size)
                .fold(f64::INFINITY, f64::min);
            (faintness < level.digits).then(|| {
                let own = Level::with_headroom(
                    (level.digits - faintness).max(FEWEST_DIGITS.min(level.digits)),
                    headroom,
                )?;
                self.term(&self.jost(problem, *ell), harmonic, s, if faintness < 1.0 { level } else { own })
            })
        };
        harmonics.iter().zip(&sizes).filter_map(term).collect()
    }

    /// The transform of each channel. On the cut it is that of the upper bank.
    pub fn at(&self, s: Complex<Precise>, level: Level) -> Result<Values> {
        let (own, conjugate) = rayon::join(
            || self.terms(self.problem, s, level),
            || self.terms(&self.problem.conjugate(), s, level),
        );
        let sum = |terms: Vec<Values>| -> Values {
            (0..self.channels.len())
                .map(|k| terms.iter().fold(Complex::zero(), |sum, term| sum + term[k]))
                .collect()
        };
        Ok(sum(own?).into_iter().zip(sum(conjugate?)).map(|(own, conjugate)| own + conjugate).collect())
    }

    /// The one term of the transform that has a pole at a `zero` of `jost`.
    pub fn near(&self, jost: &Jost, zero: &Root, s: Complex<Precise>, level: Level) -> Result<Values> {
        let harmonic = with_real!(level.precision, T => {
            let Some(found) = jost.spheroid::<T>(zero.sheet, s.convert(), self.hull, 2.0 * level.digits, level) else { return Ok(Vec::new()) };
            self.harmonic(&found.coupling, found.separation, &found.vector)
        });
        self.term(jost, &harmonic, s, level)
    }
}
