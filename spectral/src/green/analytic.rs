//! The Laplace transform `Vhat(sigma; s)` of analytic data and the eigenfunctions, by the Taylor integration.
//!
//! With the regular solution `phi`, `phi(1) = 1`, and the regular particular solution `psi`, `psi(1) = 0`,
//! the transform is `psi + a_0 phi`. Near scri it must be `P + Vhat(0) f`, where `P` and `f` are the
//! asymptotic series with and without the source. Matching the two gives `a_0` and `Vhat(0)`.
//!
//! After each step `psi` is cleared of its share of `phi` (Godunov and Conte), so that it never grows
//! with `phi` only to cancel in the end.

use crate::level::{Level, PerPrecision, Values};
use crate::radial::taylor::{Features, Integrator, RadialOperator, Solution};
use hyperqnm_model::{AnalyticData, End, Problem, Result, Separation, Slicing};
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{Complex, ComplexExt, Exact, Precise, Real, Zero, with_real};

/// The solutions of one problem at given observers.
pub(crate) struct Solver {
    problem: Problem,
    observers: Vec<Exact>,
    features: Features,
    radial_operator: PerPrecision,
}

/// Clears `psi` of `phi`, and adds to `removed` the multiple of `phi / 2^exponent` that it took.
pub(crate) fn clear<T: Real>(pair: &mut [Solution<T>], length: f64, removed: &mut Complex<T>, exponent: i64) {
    let phi = pair[0];
    let share = pair[1].projection_on(&phi, length);
    pair[1].add(-share, &phi);
    *removed = *removed + share.shift(exponent - phi.exponent);
}

impl<T: Real> Integrator<'_, T> {
    /// `Vhat` at `observers`.
    fn transform(&mut self, observers: &[Exact]) -> Result<Series<T>> {
        let at_end = [Solution::homogeneous(T::one().into()), Solution::driven(Complex::zero())];
        let ((scri, [f, mut gap]), (horizon, mut pair)) =
            (self.start(End::Outer, at_end)?, self.start(End::Inner, at_end)?);
        let (mut before, mut after) = (Complex::zero(), Complex::zero());
        self.march(horizon.corners(), &mut pair, |pair, length| clear(pair, length, &mut before, 0))?;
        let [phi, mut matching_point] = pair;
        self.march(scri.corners().rev(), &mut pair, |pair, length| {
            clear(pair, length, &mut after, phi.exponent)
        })?;

        gap.add((-T::one()).into(), &pair[1]);
        let inverse = pair[0].wronskian(&f).reciprocal();
        let at_scri = (gap.wronskian(&pair[0]) * inverse).shift(-f.exponent);
        let share = (gap.wronskian(&f) * inverse).shift(phi.exponent - pair[0].exponent) - after;
        matching_point.add(share, &phi);
        let ends = [at_scri, share.shift(-phi.exponent) - before].map(Solution::driven);
        self.observe(observers, [&scri, &horizon], ends, matching_point)
    }

    /// At a mode, the regular solution at `observers`.
    fn eigenfunction(&mut self, observers: &[Exact]) -> Result<Series<T>> {
        let ((horizon, phi), (scri, f)) =
            (self.regular_solution(End::Inner)?, self.regular_solution(End::Outer)?);
        let at_scri = phi.projection_on(&f, self.matching_scale()).shift(phi.exponent - f.exponent);
        self.observe(observers, [&scri, &horizon], [at_scri, T::one().into()].map(Solution::homogeneous), phi)
    }
}

impl Solver {
    pub fn new(problem: &Problem, observers: Vec<Exact>) -> Result<Self> {
        problem.require_exterior()?;
        Ok(Self {
            problem: problem.clone(),
            observers,
            features: Features::new(problem),
            radial_operator: PerPrecision::default(),
        })
    }

    /// At the observers, `Vhat` of the `data` along a spheroidal `harmonic`; on the cut, that of the upper bank. Without
    /// data, the eigenfunction of the mode `s`.
    pub fn solve(
        &self,
        data: Option<&AnalyticData>,
        harmonic: Option<&Separation<Precise>>,
        s: Complex<Precise>,
        level: Level,
    ) -> Result<Values> {
        with_real!(level.precision, T => {
            let whole = self.radial_operator.get(level.precision, || RadialOperator::<T>::new(&self.problem, Slicing::Hyperboloidal));
            let radial_operator = whole.along(harmonic.map(Separation::convert).as_ref());
            let mut integrator = Integrator::new(&radial_operator, &self.features, data, s.convert(), level);
            let values = if data.is_some() { integrator.transform(&self.observers) } else { integrator.eigenfunction(&self.observers) };
            Ok(values?.iter().map(|value| value.convert()).collect())
        })
    }
}
