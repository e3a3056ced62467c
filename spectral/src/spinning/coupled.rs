//! The Laplace transform of data along one harmonic in Kerr.
//!
//! ```text
//! Vhat_h = sum_j b_j[h] R(A_j)^-1 (b_j . B)
//! ```
//!
//! The sum is over the eigenvectors `b_j` of the spheroidal matrix, so their branch points cancel in it. `V` is
//! complex, but its real and imaginary parts are real signals, to which all that holds for a static hole applies.
//! Their transforms are the half sum and the half difference of those of the equation and its conjugate.

use super::spheroid::{Spheroid, reach};
use crate::chain::{Chain, Frames, Landscape};
use crate::jost::Jost;
use crate::level::{Level, Values};
use crate::search::Root;
use hyperqnm_model::{
    AnalyticData, Channel, Coupling, Error, InitialData, Observer, Problem, Result, Teukolsky,
};
use hyperqnm_numeric::jacobi::{Eigenpair, diagonalise};
use hyperqnm_numeric::{Complex, ComplexExt, Exact, Precise, Real, Zero, with_real};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex};

/// The spheroidal matrix is diagonalised up to this size.
const MOST_HARMONICS: usize = 400;

/// One problem in Kerr with its data and its channels.
pub(crate) struct Coupled<'a> {
    pub problem: &'a Problem,
    pub(super) data: &'a AnalyticData,
    pub(super) sigmas: Vec<Exact>,
    /// Each channel, with the index of its `sigma`.
    pub(super) channels: Vec<(usize, &'a Channel)>,
    /// The lowest and the highest harmonic of the data and the channels.
    pub hull: [u32; 2],
    /// For each harmonic, and whether the equation is the conjugate.
    landscapes: Mutex<BTreeMap<(u32, bool), Arc<Landscape>>>,
}

impl<'a> Coupled<'a> {
    /// None unless the hole spins.
    pub fn new(
        problem: &'a Problem,
        data: &'a InitialData,
        observers: &'a [Observer],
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
        Ok(Some(Self { problem, data, sigmas, channels, hull, landscapes: Mutex::default() }))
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

    fn landscape(&self, equation: &Problem, harmonic: u32) -> Arc<Landscape> {
        let mut known = self.landscapes.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
        let entry = known.entry((harmonic, equation.is_conjugate()));
        entry.or_insert_with(|| Arc::new(Landscape::new(&equation.along(harmonic)))).clone()
    }

    /// The projections of the data's harmonic, and of `c` and `c^2` times it, on an eigenvector.
    fn projections<T: Real>(&self, coupling: &Coupling<T>, vector: &[Complex<T>]) -> [Complex<T>; 3] {
        let own = (self.problem.ell() - coupling.first) as usize;
        let near = || own.saturating_sub(2)..vector.len().min(own + 3);
        let times =
            |k: usize| near().fold(Complex::zero(), |sum, i| sum + vector[i] * coupling.entries(i, own)[k]);
        [vector[own], times(1), times(2)]
    }

    /// What one spheroidal harmonic of the equation or its conjugate adds to each channel.
    fn term<T: Real>(
        &self,
        (equation, landscape): (&Teukolsky<T>, &Landscape),
        (coupling, pair): (&Coupling<T>, &Eigenpair<T>),
        s: Complex<T>,
        level: Level,
    ) -> Result<Vec<Complex<T>>> {
        let frames = Frames::separated(equation, pair.value, Some(self.projections(coupling, &pair.vector)));
        let radial = Chain::new(&frames, landscape, Some(self.data), s, level).transform(&self.sigmas)?;
        let is_conjugate = landscape.is_conjugate;
        let share = |&(place, channel): &(usize, &Channel)| {
            let half = (radial[place] * pair.vector[(channel.harmonic - coupling.first) as usize]).shift(-1);
            match (channel.part, is_conjugate) {
                (0, _) => half,
                (_, true) => Complex::new(-half.im, half.re),
                (_, false) => Complex::new(half.im, -half.re),
            }
        };
        Ok(self.channels.iter().map(share).collect())
    }

    /// The sum over the spheroidal harmonics of one equation that count for any channel.
    fn sum<T: Real>(&self, problem: &Problem, s: Complex<T>, level: Level) -> Result<Vec<Complex<T>>> {
        let (mut sums, angular) = (vec![Complex::zero(); self.channels.len()], problem.angular());
        let Some(equation) = Teukolsky::<T>::new(problem) else { return Ok(sums) };
        let oblateness = equation.oblateness(s);
        let window =
            angular.window(self.hull, reach(angular, oblateness.to_c64().norm(), level.digits / 2.0));
        let coupling = Coupling::<T>::new(angular, window);
        if coupling.size() > MOST_HARMONICS {
            return Err(Error::Unresolved(format!(
                "the transform at s = {:.3e} needs over {MOST_HARMONICS} harmonics",
                s.to_c64()
            )));
        }
        let pairs = diagonalise(coupling.size(), &coupling.matrix(oblateness));
        let bits = |pair: &Eigenpair<T>| -> Vec<i64> {
            let driven = self
                .projections(&coupling, &pair.vector)
                .map(|part| part.exponent())
                .into_iter()
                .max()
                .unwrap_or(0);
            let hull = (self.hull[0] - coupling.first) as usize..=(self.hull[1] - coupling.first) as usize;
            pair.vector[hull].iter().map(|entry| driven + entry.exponent()).collect()
        };
        let sizes: Vec<Vec<i64>> = pairs.iter().map(bits).collect();
        let floor = |harmonic: usize| {
            let largest = sizes.iter().map(|sizes| sizes[harmonic]).max().unwrap_or(0);
            // The exponent of a zero is far below this.
            (largest - (level.digits * std::f64::consts::LOG2_10) as i64).max(i64::MIN / 8)
        };
        let floors: Vec<i64> = (0..sizes[0].len()).map(floor).collect();
        for ((pair, sizes), harmonic) in pairs.iter().zip(&sizes).zip(coupling.first..) {
            if sizes.iter().zip(&floors).any(|(size, floor)| size > floor) {
                let term =
                    self.term((&equation, &self.landscape(problem, harmonic)), (&coupling, pair), s, level)?;
                sums.iter_mut().zip(term).for_each(|(sum, term)| *sum = *sum + term);
            }
        }
        Ok(sums)
    }

    /// The transform of each channel. On the cut it is that of the upper bank.
    pub fn at(&self, s: Complex<Precise>, level: Level) -> Result<Values> {
        let sum = |problem: &Problem| -> Result<Values> {
            with_real!(level.precision, T => Ok(self.sum::<T>(problem, s.convert(), level)?.iter().map(|v| v.convert()).collect()))
        };
        let (own, conjugate) = rayon::join(|| sum(self.problem), || sum(&self.problem.conjugate()));
        Ok(own?.into_iter().zip(conjugate?).map(|(own, conjugate)| own + conjugate).collect())
    }

    /// The one term of the transform that has a pole at a `zero` of `jost`.
    pub fn near(&self, jost: &Jost, zero: &Root, s: Complex<Precise>, level: Level) -> Result<Values> {
        with_real!(level.precision, T => {
            let (s, Some(equation)) = (s.convert::<T>(), jost.equation::<T>(level)) else { return Ok(Vec::new()) };
            let Spheroid { coupling, separation: value, vector } =
                Spheroid::new(jost.problem.angular(), zero.sheet.anchor, equation.oblateness(s), self.hull, 2.0 * level.digits);
            let term = self.term((equation, &jost.landscape), (&coupling, &Eigenpair { value, vector }), s, level)?;
            Ok(term.iter().map(|v| v.convert()).collect())
        })
    }
}
