//! `V` and `dV/dtau` on the slice `tau = 0`.

use crate::{Expression, InputError, refuse};
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{C64, Complex, Double, Real};

/// Data with a singular point closer than this to `[0, 1]` count as singular on it.
const SMALLEST_RADIUS: f64 = 1e-6;
const MOST_LANDMARKS: usize = 20_000;
/// The longest gap between landmarks.
const LONGEST_STEP: f64 = 1.0 / 32.0;
/// The methods square the data and divide them by small numbers, all within the range of `f64`.
const SIZES: std::ops::RangeInclusive<f64> = 1e-100..=1e100;

/// Initial data that are analytic on `0 <= sigma <= 1`.
#[derive(Clone, Debug)]
pub struct InitialData {
    value: Expression,
    velocity: Expression,
    size: f64,
    landmarks: Vec<f64>,
}

/// Points of `[0, 1]`, each well inside the disc of analyticity of the one before.
fn survey(name: &str, expression: &Expression) -> Result<Vec<f64>, InputError> {
    let mut points = vec![0.0];
    loop {
        let sigma = points[points.len() - 1];
        let radius = expression.radius(sigma.into(), f64::INFINITY);
        if radius < SMALLEST_RADIUS || !expression.at(sigma).is_finite() {
            refuse!(
                "the initial {name} '{expression}' is singular, not real or not finite at sigma = {sigma:.4}; \
                 data must be analytic on [0, 1]"
            );
        } else if points.len() > MOST_LANDMARKS {
            refuse!("the initial {name} '{expression}' varies too fast to be resolved on [0, 1]");
        } else if sigma == 1.0 {
            return Ok(points);
        }
        points.push((sigma + LONGEST_STEP.min(radius / 8.0)).min(1.0));
    }
}

impl InitialData {
    /// Checks that both functions are real and analytic on the closed interval.
    pub fn new(value: Expression, velocity: Expression) -> Result<Self, InputError> {
        let mut landmarks = [survey("value", &value)?, survey("velocity", &velocity)?].concat();
        landmarks.sort_by(f64::total_cmp);
        landmarks.dedup();
        let values =
            landmarks.iter().flat_map(|&sigma| [&value, &velocity].map(|f| f.at(Double::from_f64(sigma))));
        let size = values.fold(0.0, |size: f64, value| size.max(value.to_f64().abs()));
        if size != 0.0 && !SIZES.contains(&size) {
            refuse!("the initial data have size {size:.1e}; scale them to between 1e-100 and 1e100");
        }
        Ok(Self { value, velocity, size, landmarks })
    }

    /// The data of two expressions in `sigma`.
    pub fn parse(value: &str, velocity: &str) -> Result<Self, InputError> {
        Self::new(Expression::parse(value)?, Expression::parse(velocity)?)
    }

    /// `V` at `tau = 0`.
    pub fn value(&self) -> &Expression {
        &self.value
    }

    /// `dV/dtau` at `tau = 0`.
    pub fn velocity(&self) -> &Expression {
        &self.velocity
    }

    /// Whether both functions vanish.
    pub fn is_zero(&self) -> bool {
        self.size == 0.0
    }

    /// The largest modulus of either function on `[0, 1]`; tiny but positive for zero data.
    pub fn size(&self) -> f64 {
        self.size.max(*SIZES.start())
    }

    /// Points so dense that no feature of the data lies between two of them.
    pub fn landmarks(&self) -> &[f64] {
        &self.landmarks
    }

    /// The radius of a disc about `centre` in which the Taylor series of the data are well behaved.
    pub fn radius(&self, centre: C64) -> f64 {
        self.value.radius(centre, self.size()).min(self.velocity.radius(centre, self.size()))
    }

    /// The Taylor series in `t` of `V0` and `V1` at `sigma = centre + step t`.
    pub fn taylor<T: Real>(&self, centre: Complex<T>, step: Complex<T>, length: usize) -> [Series<T>; 2] {
        [self.value(), self.velocity()].map(|function| function.taylor(centre, step, length))
    }
}
