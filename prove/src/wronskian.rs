//! The Wronskian of the solutions from the two ends. Its zeros are the modes.
//!
//! A path is chosen once for a disc of frequencies. The Wronskian along it is then one analytic function on that disc.

use crate::ball::{Ball, value_at};
use crate::end::{Coefficients, End, Local, Start, wave_rate};
use crate::equation::{Equation, Spin};
use crate::infinity::Riccati;
use crate::series::{Expansion, State, expanded};
use crate::{Failure, Result};
use hyperqnm_numeric::{Bound, C64, ComplexExt, Exact, Real};

const MOST_STEPS: usize = 20_000;
/// The path keeps this factor outside all singular points on its way to infinity.
const CLEARANCE: f64 = 1.25;

/// An equation with its two ends.
#[derive(Clone, Debug)]
pub struct BoundaryProblem {
    ends: [Local; 2],
    /// The length by which a frequency is multiplied.
    pub(crate) unit: Exact,
    /// In Kerr, the problem whose eigenvalue is the separation constant.
    pub(crate) angular: Option<Box<Self>>,
}

impl BoundaryProblem {
    /// Between an inner and an outer end, whose solutions meet at the radius `matching`. Frequencies are `unit` times `omega`.
    pub fn new(
        equation: &Equation,
        [inner, outer]: [&End; 2],
        matching: &Exact,
        unit: Exact,
    ) -> Result<Self> {
        let ends = [Local::new(equation, inner, 1, matching)?, Local::new(equation, outer, -1, matching)?];
        Ok(Self { ends, unit, angular: None })
    }

    /// Teukolsky's equations, with this `outer` end.
    pub fn kerr(hole: &Spin, outer: &End, unit: Exact) -> Result<Self> {
        let horizon = End::Horizon(1.0 + (&Exact::from(1) - &(&hole.spin * &hole.spin)).to_f64().sqrt());
        let poles = [-1, 1].map(|pole| End::Regular(pole.into()));
        let angular = Self::new(&Equation::spheroidal(hole), poles.each_ref(), &0.into(), 1.into())?;
        Ok(Self {
            angular: Some(Box::new(angular)),
            ..Self::new(&Equation::teukolsky(hole), [&horizon, outer], &3.into(), unit)?
        })
    }
}

/// The way from one end to the matching point.
struct Path<'a, T> {
    local: &'a Local,
    /// The first is the end itself, unless that is at infinity.
    points: Vec<Ball<T>>,
    /// The order to which `A` vanishes at the first, and the poles in the frequency that are removed there.
    order: usize,
    poles: usize,
    /// For a wave: the order of its asymptotic series, and its ray.
    ray: (usize, C64),
}

/// A radius within which a monic `polynomial` has all its zeros, by Cauchy's bound.
fn outermost<T: Real>(polynomial: &[Ball<T>], least: f64) -> Result<f64> {
    let lower: Vec<Ball<T>> = polynomial.iter().rev().skip(1).copied().collect();
    let is_outside = |radius: &f64| {
        let x = Ball::whole(0).widened(Bound::from_f64(CLEARANCE / radius));
        (value_at(&lower, x) * x).upper() < Bound::from_int(1)
    };
    std::iter::successors(Some(least), |radius| Some(radius * 1.1))
        .take(1000)
        .find(is_outside)
        .ok_or(Failure::Infinity)
}

/// `u` and `u_* |dr*/dz|` at a wall, where `Psi = u + parity v` has `(1 + rho) Psi_* = -i omega (1 - rho) Psi`.
///
/// With `w = i omega` and `m = parity W`, that is `u = (1 + rho) m - 2 rho w` and `parity v = -(1 + rho) m - 2 w`. At `rho = -1`
/// their common factor is left out.
fn dirac_at_wall<T: Real>(
    coefficients: &Coefficients<T>,
    omega: Ball<T>,
    reflectivity: &Exact,
    parity: i64,
) -> Result<State<T>> {
    // The factors of omega^2 and of 1 in q are (dr*/dz)^2 and -(W dr*/dz)^2.
    let (inverse, one) = (coefficients.second[0].reciprocal()?, Ball::whole(1));
    let w = Ball::point(C64::i()) * omega * (coefficients.by_power[2][0] * inverse).root()?;
    let m = (-coefficients.by_power[0][0] * inverse).root()?.times(parity);
    let rho = Ball::real(reflectivity);
    let [u, signed_v] = match *reflectivity == (-1).into() {
        true => [one, -one],
        false => [(one + rho) * m - (rho * w).shifted(1), -(one + rho) * m - w.shifted(1)],
    };
    Ok([u, w * u + m * signed_v])
}

impl<'a, T: Real> Path<'a, T> {
    /// The exponent at a singular start.
    fn exponent(
        &self,
        coefficients: &Coefficients<T>,
        expansion: &Expansion<T>,
        omega: Ball<T>,
    ) -> Result<Ball<T>> {
        let [a, b, _] = expansion.leading();
        match &self.local.start {
            Start::Power { half, square } if square.is_zero() => Ok(Ball::real(half)),
            Start::Power { half, square } => Ok(Ball::real(half) + Ball::real(square).root()?),
            _ => {
                let leading = |power: usize| {
                    expanded(&coefficients.by_power[power], self.points[0], 2 - self.order as i64)[0]
                };
                Ok((a - b) * a.shifted(1).reciprocal()? - wave_rate(a, [leading(1), leading(2)], omega)?)
            }
        }
    }

    /// The corners from far out on the ray to the real axis. All lie outside the circle of the singular points.
    fn corners_of_wave(
        &mut self,
        coefficients: &Coefficients<T>,
        omega: Ball<T>,
        is_bound: bool,
        digits: f64,
    ) -> Result<Vec<C64>> {
        let order = (0.8 * digits) as usize + 3;
        let riccati = Riccati::new(coefficients, omega.centre(), is_bound, order)?;
        let (direction, matching) = (riccati.direction(), self.local.matching[0].to_f64());
        let radius = outermost::<T>(&self.local.second.squarefree().balls(), matching.max(1e-3))?;
        let corner = match (direction.re < 0.0, direction.im) {
            (true, 0.0) => return Err(Failure::OnCut),
            (true, side) => C64::new(radius, radius.copysign(side)),
            _ => radius.into(),
        };
        let distance = riccati.suitable_distance(2.0 * corner.norm(), Bound::power_of_ten(-digits))?;
        self.ray = (order, direction);
        self.points.push(Ball::point(corner + direction * (distance + corner.norm())));
        Ok(vec![corner, radius.into()])
    }

    fn new(local: &'a Local, [omega, separation]: [Ball<T>; 2], digits: f64) -> Result<Self> {
        let (coefficients, zero) = (local.coefficients(separation)?, Ball::whole(0));
        let (equation, mut path) = (
            coefficients.at(omega),
            Self { local, points: Vec::new(), order: 0, poles: 0, ray: (0, C64::ZERO) },
        );
        let mut corners = Vec::new();
        match &local.start {
            Start::Wave { is_bound } => {
                corners = path.corners_of_wave(&coefficients, omega, *is_bound, digits)?
            }
            Start::Horizon(place) => {
                (path.points, path.order) = (vec![place.ball()?], place.order_in(&local.second).0)
            }
            Start::Power { .. } => {
                (path.points, path.order) =
                    (vec![zero], (0..).take_while(|&k| local.second.coefficient(k).is_zero()).count())
            }
            Start::Wall(_) | Start::DiracWall { .. } => path.points.push(zero),
        }
        if matches!(local.start, Start::Horizon(_)) {
            let expansion = Expansion::new(&equation, path.points[0], path.order);
            let sigma = expansion.difference(path.exponent(&coefficients, &expansion, omega)?)?;
            let is_near = sigma.mid.im.to_f64().abs() < 1.0 + 2.0 * sigma.radius.to_f64();
            path.poles = if is_near { (1.0 - sigma.least_real().to_f64()).max(0.0) as usize } else { 0 };
        }
        let ends: Vec<Ball<T>> =
            corners.into_iter().map(Ball::point).chain([Ball::real(&local.matching[0])]).collect();
        for end in ends {
            while let Some((here, way)) = path
                .points
                .last()
                .map(|&here| (here, (end - here).mid.to_c64()))
                .filter(|own| !(end - own.0).may_vanish())
            {
                let is_first = path.points.len() == 1;
                let expansion = Expansion::new(&equation, here, if is_first { path.order } else { 0 });
                let length =
                    expansion.suitable_step(way.norm(), (digits / 8.0).max(2.0), is_first && path.order > 0);
                if !length.is_normal() || path.points.len() > MOST_STEPS {
                    return Err(Failure::Tail);
                }
                path.points.push(if length < way.norm() {
                    Ball::point(here.mid.to_c64() + way * (length / way.norm()))
                } else {
                    end
                });
            }
            // A point that is all but the corner makes way for it.
            path.points.last_mut().into_iter().for_each(|last| *last = end);
        }
        Ok(path)
    }

    /// The solution and its derivative by `r` at the matching point.
    fn state(&self, [omega, separation]: [Ball<T>; 2], accuracy: Bound) -> Result<State<T>> {
        let coefficients = self.local.coefficients(separation)?;
        let (equation, one) = (coefficients.at(omega), Ball::whole(1));
        let (mut state, first) = match &self.local.start {
            Start::Wave { is_bound } => (
                Riccati::new(&coefficients, omega, *is_bound, self.ray.0)?
                    .state(self.points[0], self.ray.1)?,
                0,
            ),
            Start::Wall(reflectivity) if *reflectivity == (-1).into() => ([Ball::whole(0), one], 0),
            Start::Wall(reflectivity) => {
                let (rho, rate) = (
                    Ball::real(reflectivity),
                    wave_rate(equation[0][0], [1, 2].map(|power| coefficients.by_power[power][0]), omega)?,
                );
                ([one + rho, (rho - one) * rate], 0)
            }
            Start::DiracWall { reflectivity, parity, direction } => {
                let [u, slope] = dirac_at_wall(&coefficients, omega, reflectivity, *parity)?;
                ([u, slope.times(*direction)], 0)
            }
            _ => {
                let expansion = Expansion::new(&equation, self.points[0], self.order);
                let exponent = self.exponent(&coefficients, &expansion, omega)?;
                let step = *self.points.get(1).ok_or(Failure::Tail)? - self.points[0];
                (expansion.sum(step, (exponent, self.poles), [vec![one]], accuracy)?[0], 1)
            }
        };
        for pair in self.points[first..].windows(2) {
            state = Expansion::new(&equation, pair[0], 0).advance(pair[1] - pair[0], state, accuracy)?;
        }
        Ok([state[0], state[1] * Ball::real(&self.local.matching[1])])
    }
}

/// The Wronskian on one disc of frequencies and separation constants.
pub(crate) struct Wronskian<'a, T>([Path<'a, T>; 2]);

impl<'a, T: Real> Wronskian<'a, T> {
    /// For values of about these `digits`, at `omega` and the separation constant within the balls of `parameters`.
    pub fn new(problem: &'a BoundaryProblem, parameters: [Ball<T>; 2], digits: f64) -> Result<Self> {
        let [inner, outer] = problem.ends.each_ref().map(|local| Path::new(local, parameters, digits));
        Ok(Self([inner?, outer?]))
    }

    /// A ball that holds its value for all points of `parameters`. Series are summed to about these `digits`.
    pub fn at(&self, parameters: [Ball<T>; 2], digits: f64) -> Result<Ball<T>> {
        let accuracy = Bound::power_of_ten(-digits);
        let [inner, outer] = [self.0[0].state(parameters, accuracy)?, self.0[1].state(parameters, accuracy)?];
        Ok(inner[0] * outer[1] - inner[1] * outer[0])
    }
}
