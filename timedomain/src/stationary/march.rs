//! The solution from one end on null slices, carried inwards from one Chebyshev domain to the next.
//!
//! On each domain the equation holds at all points but the first, where the value and the slope are known. Such a rule damps
//! what it cannot resolve, so far out it follows the outgoing wave alone, however short the ingoing one is. A domain is
//! halved until the last Chebyshev coefficients of the solution are small.

use crate::elimination::{LinearEquation, Number, solve};
use crate::grid::{lobatto_derivative, lobatto_points};
use hyperqnm_model::{End, Equation, Error, Operator, Problem, Result, Scaled, Separation, Slicing};
use hyperqnm_numeric::{Complex, ComplexExt, Double, One, Real, Zero, monitor};
use ndarray::Array2;

/// A massive wave starts where its wavelength is this share of the radius.
const MASSIVE_START: f64 = 1e-6;
/// Its first slope has some of the ingoing wave. So many domains, each of this share of the radius, damp that by 1e3 each.
const DAMPING_DOMAINS: (usize, f64) = (10, 0.03);
/// A domain is at most this many times as long as its distance from the end.
const MOST_STRETCH: f64 = 8.0;
/// A domain whose coefficients are this far below the tolerance is followed by a far longer one.
const SPARE_SHARE: f64 = 1e-5;
/// Growth by this factor over a domain is within the margin of the tolerance.
const SPARE_GROWTH: f64 = 10.0;
const MOST_DOMAINS: usize = 100_000;

/// The points of a domain, and the digits to which it must resolve the solution.
#[derive(Clone, Copy)]
pub(super) struct Resolution {
    pub digits: f64,
    points: usize,
}

impl Resolution {
    pub fn new(digits: f64) -> Self {
        Self { digits, points: 10 + digits as usize }
    }
}

/// The equation for `y` in `V = y exp(-rate |r*|)`, from one end.
pub(super) struct March<'a> {
    problem: &'a Problem,
    equation: &'a Equation<Double>,
    operator: Operator<Double>,
    end: End,
    s: Number,
    /// `s`, or the `K` of a massive wave.
    pub rate: Number,
    resolution: Resolution,
    xi: Vec<Double>,
    derivative: Array2<Double>,
    /// The derivative of the derivative, with the latter's first value left out.
    second: Array2<Double>,
}

impl<'a> March<'a> {
    pub fn new(
        problem: &'a Problem,
        equation: &'a Equation<Double>,
        (end, s): (End, Number),
        separation: Option<Double>,
        resolution: Resolution,
    ) -> Self {
        let whole =
            Operator::new(problem, if end == End::Outer { Slicing::Outgoing } else { Slicing::Ingoing });
        let operator =
            separation.map_or(whole.clone(), |constant| whole.separated(&Separation::free(constant.into())));
        let rate = if problem.has_threshold_at(end) { problem.decay_rate(equation, end, s) } else { s };
        let xi = lobatto_points::<Double>(resolution.points);
        let derivative = lobatto_derivative(&xi);
        let product = |(i, j): (usize, usize)| {
            (1..xi.len()).fold(Double::zero(), |sum, k| sum + derivative[[i, k]] * derivative[[k, j]])
        };
        Self {
            problem,
            equation,
            operator,
            end,
            s,
            rate,
            resolution,
            second: Array2::from_shape_fn(derivative.dim(), product),
            derivative,
            xi,
        }
    }

    /// `x` and `u` at a distance from the end.
    fn position(&self, distance: Double) -> [Double; 2] {
        if self.end == End::Outer {
            [distance, Double::one() - distance]
        } else {
            [Double::one() - distance, distance]
        }
    }

    /// The coefficients of `y`, and of its first and second derivative by `x`.
    fn coefficients(&self, distance: Double) -> [Number; 3] {
        let [x, u] = self.position(distance);
        let (nearer, offset) = if x < u { (End::Outer, x) } else { (End::Inner, -u) };
        let step = offset.abs().scale(-10).larger(Double::epsilon().pow_int(2));
        let [c0, c1, c2] =
            self.operator.series(nearer, offset.into(), step.into(), 1).at(self.s).map(|series| series[0]);
        #[cfg(feature = "faults")]
        let c0 = crate::faults::collocation(c0);
        if self.rate == self.s {
            return [c0, c1, c2];
        }
        let speed = self.equation.speed.at(x, u);
        let rate = (self.rate - self.s).mul_int(self.end.sign()) / speed;
        [
            c0 + rate * (c1 + c2 * (rate - self.equation.speed.slope(x, u) / speed)),
            c1 + (rate * c2).shift(1),
            c2,
        ]
    }

    /// The distance at which the march starts, and the value and the slope there.
    fn start(&self) -> (Double, [Number; 2]) {
        let (one, spacetime) = (Number::one(), self.problem.spacetime());
        if let Some(reflectivity) = spacetime.reflectivity::<Double>().filter(|_| self.end == End::Inner) {
            let slope =
                self.s * reflectivity.scale(1) / self.equation.speed.at(Double::one(), Double::zero());
            return (Double::zero(), [one + reflectivity, slope]);
        }
        let (size, threshold) =
            (self.rate.length().min(1.0), self.equation.threshold.filter(|_| self.rate != self.s));
        let strength = (self.problem.effective_ell() + 2.0).powi(2) + self.s.length();
        let distance = Double::from_f64(match threshold {
            Some(own) => MASSIVE_START * size / (1.0 + own.coulomb.to_f64().abs() / size),
            None => {
                10f64.powf(-self.resolution.digits - 2.0) * size * spacetime.gravity().clamp(1e-6, 1.0)
                    / strength
            }
        });
        let [c0, c1, _] = self.coefficients(distance);
        let damp = |(here, slope): (Double, Number), _| {
            let width = here * Double::from_f64(DAMPING_DOMAINS.1);
            let ([value, slope], _) = self.cross(here, width, [one, slope]);
            (here + width, slope * value.reciprocal())
        };
        let (distance, slope) =
            (0..threshold.map_or(0, |_| DAMPING_DOMAINS.0)).fold((distance, -c0 * c1.reciprocal()), damp);
        let [x, u] = self.position(distance);
        // The wave has the unit amplitude far out if it carries the flux of that.
        let turning = (self.equation.drift(x, u).shift(-1) - slope * self.equation.speed.at(x, u))
            .im
            .mul_int(-self.end.sign());
        let amplitude = threshold.map_or(Double::one(), |_| (self.rate.im / (self.rate.im + turning)).sqrt());
        (distance, [one * amplitude, slope * amplitude])
    }

    /// The value and the slope after a domain, and the share of its last Chebyshev coefficients.
    fn cross(&self, from: Double, width: Double, [value, slope]: [Number; 2]) -> ([Number; 2], f64) {
        let (points, inverse) = (self.xi.len(), Double::one() / width.mul_int(self.end.sign()));
        // The unknowns are the changes of the value, which keep their digits on a tiny domain.
        let row = |i: usize| {
            let [c0, c1, c2] = self.coefficients(from + width * self.xi[i]);
            let (first, second) = (c1 * inverse, c2 * inverse * inverse);
            let entry = |j: usize| {
                first * self.derivative[[i, j]]
                    + second * self.second[[i, j]]
                    + if i == j { c0 } else { Number::zero() }
            };
            let size = c0.exponent().max(first.exponent()).max(second.exponent());
            let right = -c0 * value - c2 * slope * (inverse * self.derivative[[i, 0]]);
            LinearEquation {
                first: 0,
                entries: (1..points).map(|j| entry(j).shift(-size)).collect(),
                right: right.shift(-size),
            }
        };
        let changes = solve((1..points).map(row).collect());
        let combined = |weight: &dyn Fn(usize) -> Double| {
            changes.iter().zip(1..).map(|(change, j)| change * weight(j)).sum::<Number>()
        };
        let alternating =
            |j: usize| Double::from_int(1 - 2 * (j as i64 % 2)).scale(-i64::from(j + 1 == points));
        let last = [combined(&alternating), combined(&|j| alternating(j) * self.xi[j])]
            .map(|sum| sum.length() / points as f64);
        let size = changes.iter().map(|change| (value + change).length()).fold(0.0, f64::max);
        // A solution that grows over the domain has what is missed at its start grown with it.
        let size = size.min(SPARE_GROWTH * value.length().max((slope * width).length()));
        (
            [value + changes[points - 2], combined(&|j| self.derivative[[points - 1, j]]) * inverse],
            last[0].larger(last[1]) / size,
        )
    }

    /// `y` and its derivative by `x`, at a `distance` from the end.
    pub fn to(&self, distance: Double) -> Result<Scaled<Double>> {
        let ((mut here, mut parts), singular) = (self.start(), self.problem.singular_points());
        let (tolerance, mut width, mut exponent) = (10f64.powf(-self.resolution.digits), f64::INFINITY, 0);
        for _ in 0..MOST_DOMAINS {
            monitor::check()?;
            let (near, offset) = (here.to_f64(), Complex::from(here.to_f64() * self.end.sign() as f64));
            // No domain reaches beyond a singular point, so none steps over a narrow feature.
            let clearances = singular
                .iter()
                .map(|point| (point.relative_to(self.end) - offset).norm())
                .filter(|&gap| gap > 2.0 * near * f64::EPSILON);
            width = clearances.fold(width, f64::min).min(if near > 0.0 { MOST_STRETCH * near } else { 1.0 });
            let is_last = (distance - here).to_f64() <= width;
            let step = if is_last { distance - here } else { Double::from_f64(width) };
            let (next, tail) = self.cross(here, step, parts);
            if tail.is_nan() || tail > tolerance {
                width = step.to_f64() / 2.0;
                continue;
            }
            let size = next[0].exponent();
            (here, parts, exponent) = (here + step, next.map(|part| part.shift(-size)), exponent + size);
            if is_last {
                return Ok(Scaled { parts, exponent });
            }
            width *= if tail < SPARE_SHARE * tolerance { MOST_STRETCH / 2.0 } else { 1.25 };
        }
        Err(Error::Unresolved("the collocation needs too many domains".to_owned()))
    }
}
