//! The hyperboloidal slices and their conformal metric (the paper's sections II and V.A).
//!
//! ```text
//! ds~^2 = -sigma^2 F dtau^2 + 2 beta g dtau dsigma + beta w dsigma^2 + rho^2 domega^2
//! ```
//!
//! Here `r` and `t` are in units of `r_H`, and `tau` in those of `2 r_H`. Between two horizons the conformal factor
//! is `r_H / r` in place of `sigma`.

use crate::tortoise::rstar_of_logit;
use crate::{Gauge, HeightFunction, Problem};
use hyperqnm_numeric::{C64, Real};

/// The geometry at one `sigma`.
#[derive(Clone, Copy, Debug)]
pub struct SlicePoint<T> {
    /// `r / r_H`; infinite at scri.
    pub r: Option<T>,
    /// The areal radius of the conformal metric.
    pub rho: T,
    /// `h(sigma)`; infinite at scri.
    pub height: Option<T>,
    /// The conformal metric's `tau tau`, `tau sigma` and `sigma sigma` components.
    pub metric: [T; 3],
}

impl<T: Real> SlicePoint<T> {
    /// Whether the slice is spacelike here, which is `0 < sigma^2 h' < 2 beta / F`.
    pub fn is_spacelike(&self) -> bool {
        self.metric[2] > T::zero()
    }
}

/// The geometry at `sigma`. In the Bertotti-Robinson limit the time is `T = (1 - kappa) tau`.
pub fn slice_point<T: Real>(problem: &Problem, sigma: T) -> SlicePoint<T> {
    let inside = !sigma.is_zero();
    if let (true, Gauge::Cauchy { c }) = (problem.is_bertotti_robinson(), problem.gauge()) {
        let (c, one) = (c.to_real::<T>(), T::one());
        let time_time = -(one - sigma) * (one - c * sigma) / (one - c).pow_int(2);
        let metric = [time_time, -one / (one - c).scale(1), T::zero()];
        return SlicePoint {
            r: inside.then_some(one),
            rho: sigma.scale(-1),
            height: inside.then(T::zero),
            metric,
        };
    }
    let (spacetime, height_function) = (problem.spacetime(), HeightFunction::<T>::new(problem));
    let (line, width) = (problem.gauge().radius::<T>(spacetime), spacetime.width::<T>());
    let (radius, beta) = (line.at(sigma), line.coefficient(0).scale(-1));
    let (x, u) = (sigma / radius, line.coefficient(0) * (T::one() - sigma) / radius);
    let (y, slice) = (spacetime.epsilon::<T>() + width * x, height_function.at(x, u));
    let lapse = spacetime.angular_weight().unit.convert::<T>().at(x, u);
    let g = if inside { slice.rates[1] - T::one() } else { T::one() };
    SlicePoint {
        r: (!y.is_zero()).then(|| T::one() / y),
        rho: radius.scale(-1),
        height: inside.then(|| height_function.height(x, u) / width),
        metric: [slice.sigma_slope * width * width, g * width, height_function.inertia(sigma)]
            .map(|part| beta * lapse * part),
    }
}

/// The `(tau, sigma)` components of the ingoing null vector `k` and the outgoing one `l`, with
/// `k^tau = 1` and `g(k, l) = -1`.
pub fn null_vectors(problem: &Problem, sigma: f64) -> [[f64; 2]; 2] {
    let beta = problem.gauge().radius::<f64>(problem.spacetime()).coefficient(0) / 2.0;
    let [_, time_space, space_space] = slice_point(problem, sigma).metric;
    let outgoing = [space_space, -(beta + time_space)].map(|component| component / (2.0 * beta * beta));
    [[1.0, HeightFunction::<f64>::new(problem).ingoing_speed(sigma)], outgoing]
}

/// `r*` at `r > 1`.
pub fn tortoise(problem: &Problem, r: f64) -> f64 {
    let spacetime = problem.spacetime();
    2.0 * rstar_of_logit(spacetime, ((r - 1.0) / (1.0 - spacetime.epsilon::<f64>() * r)).ln())
        / spacetime.width::<f64>()
}

/// `(t, r)` of a point with `0 < sigma < 1`, from `tau = (t + r*) / 2 + h`.
pub fn to_schwarzschild(problem: &Problem, tau: f64, sigma: f64) -> Option<(f64, f64)> {
    let point = slice_point(problem, sigma);
    let r = point.r.filter(|&r| r > 1.0)?;
    Some((2.0 * (tau - point.height?) - tortoise(problem, r), r))
}

/// `(tau, sigma)` of a point with `r > 1`.
pub fn to_hyperboloidal(problem: &Problem, t: f64, r: f64) -> Option<(f64, f64)> {
    let radius = problem.gauge().radius::<f64>(problem.spacetime());
    let x = (1.0 / r - problem.spacetime().epsilon::<f64>()) / problem.spacetime().width::<f64>();
    let sigma = radius.coefficient(0) * x / (1.0 - radius.coefficient(1) * x);
    let (time_of_slice, _) = to_schwarzschild(problem, 0.0, sigma)?;
    Some(((t - time_of_slice) / 2.0, sigma))
}

/// Leaver's factor `Z = rho^n exp(s (r* / lambda + h))`, which turns `Phi` into a solution on constant `t`.
pub fn leaver_factor(problem: &Problem, s: C64, sigma: f64) -> Option<C64> {
    let (t, _) = to_schwarzschild(problem, 0.0, sigma)?;
    Some(slice_point(problem, sigma).rho.pow_int(problem.conformal_weight()) * (-s * t / 2.0).exp())
}
