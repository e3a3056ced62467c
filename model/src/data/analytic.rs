//! Data that are analytic functions of `sigma`, as Taylor integration needs them.

use crate::expression::LARGEST_RADIUS;
use crate::{End, Expression, Profile};
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{C64, Complex, Precise, Real, Wide, Zero};
use std::sync::Arc;

/// The middle of the slice.
const MIDDLE: f64 = 0.5;

/// `V` and its time derivative, analytic on `0 <= sigma <= 1` or near one end of it.
#[derive(Clone, Debug)]
pub struct AnalyticData {
    pub(super) functions: [Expression; 2],
    /// If given, the time derivative is this times `dV/dsigma`.
    pub(super) drift: Option<Arc<Profile<Precise>>>,
    size: f64,
    /// The radius of the widest disc about `MIDDLE` in which they are well behaved, as they are in any disc inside it.
    widest: f64,
}

fn least_radius(functions: &[Expression], centre: C64, size: f64, limit: f64) -> f64 {
    functions.iter().map(|function| function.radius(centre, size, limit)).fold(f64::INFINITY, f64::min)
}

impl AnalyticData {
    /// `V` and its time derivative, or the `drift` that gives the latter. They are about as large as `size`.
    pub(super) fn new(functions: [Expression; 2], drift: Option<Arc<Profile<Precise>>>, size: f64) -> Self {
        let widest = least_radius(&functions, MIDDLE.into(), size, 2.0 * LARGEST_RADIUS);
        Self { functions, drift, size, widest }
    }

    /// The radius of a disc about `centre` in which the Taylor series of the data are well behaved.
    pub fn radius(&self, centre: C64) -> f64 {
        if (centre - MIDDLE).l1_norm() + LARGEST_RADIUS <= self.widest {
            return LARGEST_RADIUS;
        }
        least_radius(&self.functions, centre, self.size, LARGEST_RADIUS)
    }

    /// The higher degree, if both functions are polynomials that were fitted to samples.
    pub fn fitted_degree(&self) -> Option<usize> {
        let [value, velocity] = self.functions.each_ref().map(Expression::fitted_degree);
        value.zip(velocity).map(|(value, velocity)| value.max(velocity)).filter(|_| self.drift.is_none())
    }

    /// The Taylor series in `t` of `V0` and `V1` at `sigma = centre + step t`.
    pub fn taylor<T: Real>(&self, centre: Complex<T>, step: Complex<T>, length: usize) -> [Series<T>; 2] {
        let Some(drift) = &self.drift else {
            return self.functions.each_ref().map(|function| function.taylor(centre, step, length));
        };
        let value = self.functions[0].taylor(centre, step, length + 1);
        let speed = drift.convert::<T>().series(End::Inner, centre - T::one(), step, length);
        let speed = series::multiply(&speed, &[hyperqnm_numeric::ComplexExt::reciprocal(step)], length);
        let velocity = series::multiply(&speed, &series::derivative(&value), length);
        [value, velocity]
    }

    /// `V0`, `dV0/dsigma` and `V1`.
    pub(super) fn jet<T: Real>(&self, sigma: T) -> [T; 3] {
        let [value, velocity] = self.taylor(sigma.into(), T::one().into(), 2);
        // At the horizon the speed vanishes, whatever rounding leaves of it.
        let is_at_rest = self.drift.is_some() && sigma == T::one();
        [value[0].re, series::coefficient(&value, 1).re, if is_at_rest { T::zero() } else { velocity[0].re }]
    }

    /// Whether both functions vanish identically near `sigma`.
    pub(super) fn vanishes_near(&self, sigma: f64) -> bool {
        let vanishes = |function: &Expression| {
            [0.0, 0.001, 0.0037]
                .iter()
                .all(|offset| function.at(Wide::<3>::from_f64((sigma - offset).abs())).is_zero())
        };
        self.functions.iter().all(vanishes)
    }
}
