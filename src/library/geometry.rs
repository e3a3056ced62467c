//! The hyperboloidal slices and their conformal metric.

use super::measured::Measured;
use super::number::{Number, checked_list, require_sigma};
use super::outcome::{Listing, Notes};
use super::problem::Problem;
use super::task::{OF_VALUES, Task};
use hyperqnm_model::{self as model, geometry::slice_point};
use hyperqnm_numeric::{Bound, Exact, Precise, Real, Wide, monitor};
use std::fmt;

/// Digits for which the 56 of three limbs leave enough in hand.
const NARROW_DIGITS: f64 = 35.0;

/// The slice at one `sigma`.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Geometry {
    /// `r / r+`; none where it is infinite.
    pub r: Option<Measured<f64>>,
    /// The areal radius of the conformal metric.
    pub rho: Measured<f64>,
    /// The height function `h`; none where it is infinite.
    pub height: Option<Measured<f64>>,
    /// The conformal metric's `tau tau`, `tau sigma` and `sigma sigma` components.
    pub metric: [Measured<f64>; 3],
    pub(crate) sigma: Exact,
}

impl Geometry {
    /// The place.
    pub fn sigma(&self) -> f64 {
        self.sigma.to_f64()
    }

    /// In an arithmetic that loses `cancelled` digits here.
    fn new<T: Real>(problem: &model::Problem, sigma: &Exact, digits: u32, cancelled: f64) -> Self {
        let point = slice_point::<T>(problem, sigma.to_real());
        let rounding = T::epsilon().convert::<Bound>() * Bound::power_of_ten(cancelled + 6.0);
        let measured =
            |value: T| Measured::new::<T>(value, rounding * value.abs().larger(T::one()).convert(), digits);
        Self {
            r: point.r.map(measured),
            rho: measured(point.rho),
            height: point.height.map(measured),
            metric: point.metric.map(measured),
            sigma: sigma.clone(),
        }
    }
}

impl fmt::Display for Geometry {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "sigma = {}: rho = {}, metric {:?}", self.sigma, self.rho, self.metric)
    }
}

impl Problem {
    /// The slices at each of `sigmas`, from 0 (infinity) to 1 (the horizon). They are the same for every field.
    pub fn geometry(&self, sigmas: impl IntoIterator<Item = impl Number>) -> Task<Listing<Geometry>> {
        let (problem, sigmas) = (self.0.clone(), checked_list("sigma", sigmas, require_sigma));
        Task::new(OF_VALUES, move |target| {
            if problem.is_spinning() {
                model::refuse!("the geometry of the slices is given for static holes only");
            }
            problem.require_minimal_gauge("the geometry of the slices")?;
            let (sigmas, mut notes) = (sigmas.clone()?, Notes::default());
            if problem.is_bertotti_robinson() {
                notes.warn("at kappa = 1 the Cauchy gauge gives the Bertotti-Robinson spacetime; the columns are in the rescaled time T = (1 - kappa) tau".to_owned());
            } else if let Err(cause) = problem.require_spacelike() {
                notes.warn(cause.to_string());
            }
            let at = |sigma: &Exact| {
                monitor::check()?;
                // F cancels beside the horizon, and more so near extremality.
                let distances = [(&Exact::from(1) - sigma).to_f64(), problem.spacetime().gravity()];
                let lost = distances.into_iter().filter(|&distance| distance > 0.0).map(f64::log10);
                let cancelled = -3.0 * lost.sum::<f64>();
                Ok(match f64::from(target.digits) + cancelled {
                    ..NARROW_DIGITS => Geometry::new::<Wide<3>>(&problem, sigma, target.digits, cancelled),
                    _ => Geometry::new::<Precise>(&problem, sigma, target.digits, cancelled),
                })
            };
            Ok(notes.listing(sigmas.iter().map(at).collect::<model::Result<_>>()?))
        })
    }
}
