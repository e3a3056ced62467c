//! What a mode does at one end, and the exact facts about the equation there that its enclosure needs.

use crate::ball::{Ball, up, value_at};
use crate::equation::{Equation, Factor};
use crate::rational::{Polynomial, Rational};
use crate::{Failure, Result};
use hyperqnm_numeric::{Bound, C64, Exact, Real, Wide, Zero};

/// A horizon is isolated within this share of its radius.
const ISOLATION: f64 = 1e-10;

/// One end of the range of `r`.
#[derive(Clone, Debug)]
pub enum End {
    /// The horizon that is near this radius, through which the wave leaves.
    Horizon(f64),
    /// Infinity. Where space is flat the wave leaves, and in anti-de Sitter space it takes the faster decay.
    Infinity,
    /// The same for a bound state, which decays at a flat infinity.
    BoundAtInfinity,
    /// A regular centre or a pole of the sphere, at which it takes the larger exponent.
    Regular(Exact),
    /// A wall at this radius and of this reflectivity.
    Wall(Exact, Exact),
}

/// A real zero of a squarefree polynomial: the only one between two numbers.
#[derive(Clone, Debug)]
pub(crate) struct Isolated {
    polynomial: Polynomial,
    limits: [Exact; 2],
}

impl Isolated {
    fn new(polynomial: &Polynomial, near: f64) -> Result<Self> {
        let [low, high] =
            [-1.0, 1.0].map(|side| Exact::from_f64(near + side * ISOLATION * near.abs()).unwrap_or_default());
        let own = Self { polynomial: polynomial.squarefree(), limits: [low, high] };
        let is_alone = own.is_zero_of(&own.polynomial) && !own.slope::<Wide<3>>().may_vanish();
        is_alone.then_some(own).ok_or(Failure::Unsupported("its horizon cannot be told from another zero"))
    }

    /// Whether a divisor of the polynomial has this zero.
    fn is_zero_of(&self, divisor: &Polynomial) -> bool {
        &divisor.at(&self.limits[0]) * &divisor.at(&self.limits[1]) < 0.into()
    }

    fn interval<T: Real>(&self) -> Ball<T> {
        let [low, high] = self.limits.each_ref().map(Ball::real);
        (low + high).shifted(-1).widened((high - low).upper().scale(-1))
    }

    fn slope<T: Real>(&self) -> Ball<T> {
        value_at(&self.polynomial.derivative().balls(), self.interval())
    }

    /// The order to which `polynomial` vanishes there, and its last factor that does.
    pub fn order_in(&self, polynomial: &Polynomial) -> (usize, Polynomial) {
        let factor = polynomial.gcd(&self.polynomial);
        if !self.is_zero_of(&factor) {
            return (0, factor);
        }
        let (order, last) = self.order_in(&polynomial.divided(&factor).0);
        (order + 1, if order == 0 { factor } else { last })
    }

    /// By Newton's method. The mean value theorem puts the zero within `|H(x)| / min |H'|` of any `x` of the interval.
    pub fn ball<T: Real>(&self) -> Result<Ball<T>> {
        let ([value, slope], interval) =
            ([&self.polynomial, &self.polynomial.derivative()].map(Polynomial::balls), self.interval::<T>());
        let step = |x: Ball<T>, _| Ok((x - value_at(&value, x) * value_at(&slope, x).reciprocal()?).centre());
        let x = (0..T::BITS.ilog2()).try_fold(interval.centre(), step)?;
        let is_inside = x.mid.im.is_zero() && (x - interval.centre()).upper() < interval.radius.scale(-1);
        is_inside
            .then(|| x.widened(up(value_at(&value, x).upper() / self.slope::<T>().lower())))
            .ok_or(Failure::Division)
    }
}

/// How the solution begins, in a variable `z` of the end's own.
#[derive(Clone, Debug)]
pub(crate) enum Start {
    /// As the power of the distance that leaves through the horizon.
    Horizon(Isolated),
    /// At `z = 0`, with the exponent `half + sqrt(square)`.
    Power { half: Exact, square: Exact },
    /// At `z = 0`, with this reflectivity.
    Wall(Exact),
    /// The same for the master function of Dirac's system with this `parity`. `direction` is the sign of `dz/dr`.
    DiracWall { reflectivity: Exact, parity: i64, direction: i64 },
    /// As the wave that leaves through `z = infinity`, or else decays there.
    Wave { is_bound: bool },
}

/// The equation about one end, as `A y'' + B y' + C y = 0` with polynomials in `z`.
#[derive(Clone, Debug)]
pub(crate) struct Local {
    pub start: Start,
    pub second: Polynomial,
    first: Polynomial,
    /// The parts of `C`, each with its power of `omega` and its factor.
    zeroth: Vec<(usize, Factor, Polynomial)>,
    /// `z` at the matching point, and `dz/dr` there.
    pub matching: [Exact; 2],
}

/// The exponents at `z = 0` are `half +- sqrt(square)`, unless that point is irregular or they depend on the frequency.
fn fixed_exponents(equation: &Equation) -> Option<Start> {
    let (z, zero) = (Rational::variable(), Exact::default());
    let half = &(&Exact::from(1) - &(&equation.p * &z).at(&zero)?) / &2.into();
    let mut square = &half * &half;
    for term in &equation.q {
        let limit = (&term.function * &z * &z).at(&zero)?;
        (limit.is_zero() || term.power == 0 && term.factor == Factor::One).then_some(())?;
        square = &square - &limit;
    }
    (square >= zero).then_some(Start::Power { half, square })
}

/// Whether the solutions at `z = infinity` are waves, times powers of `z`.
fn has_waves(equation: &Equation) -> bool {
    equation.inertia().growth() == 0
        && equation.p.growth() < 0
        && equation.q.iter().all(|term| term.function.growth() <= 0)
}

impl Local {
    /// At an `end`, from which the `matching` point lies in this `direction` of `r`.
    pub fn new(equation: &Equation, end: &End, direction: i64, matching: &Exact) -> Result<Self> {
        let (z, sign, one) = (Rational::variable(), Rational::from(direction), Rational::from(1));
        // Each map gives r from z, and z from r.
        let from = |origin: &Exact| {
            [&sign * &z + Rational::from(origin.clone()), (&z - Rational::from(origin.clone())) * &sign]
        };
        let inverse = |origin: &Exact, sign: &Rational| {
            [sign / &z + Rational::from(origin.clone()), sign / (&z - Rational::from(origin.clone()))]
        };
        let unknown =
            Failure::Unsupported("its equation has a kind of singular point at an end that is not treated");
        let dirac_wall = |reflectivity: Exact| {
            equation.parity.map(|parity| Start::DiracWall { reflectivity, parity, direction })
        };
        let (map, start) = match end {
            End::Regular(place) => (from(place), None),
            End::Wall(place, reflectivity) => {
                (from(place), dirac_wall(reflectivity.clone()).or(Some(Start::Wall(reflectivity.clone()))))
            }
            // Dirac's potentials are finite at the boundary of anti-de Sitter space, so the master function vanishes there.
            End::Infinity if equation.inertia().growth() < 0 => {
                (inverse(&0.into(), &one), dirac_wall((-1).into()))
            }
            End::Infinity | End::BoundAtInfinity => (
                [-(&sign * &z), -(&sign * &z)],
                Some(Start::Wave { is_bound: matches!(end, End::BoundAtInfinity) }),
            ),
            End::Horizon(near) => {
                let poles = equation.inertia().denominator;
                match Isolated::new(&poles, *near)?.order_in(&poles) {
                    (2, _) => {
                        let map = from(&0.into());
                        let own = equation.in_variable(&map[0]);
                        let all = own.q.iter().fold(own.p.denominator.clone(), |all, term| {
                            all.times(&term.function.denominator)
                        });
                        (map, Some(Start::Horizon(Isolated::new(&all, near * direction as f64)?)))
                    }
                    (4, factor) if factor.degree() == 1 => (
                        inverse(&(&Exact::default() - &factor.coefficient(0)), &sign),
                        Some(Start::Wave { is_bound: false }),
                    ),
                    _ => return Err(unknown),
                }
            }
        };
        let own = equation.in_variable(&map[0]);
        let start = start.or_else(|| fixed_exponents(&own)).ok_or(unknown)?;
        let is_fit = match &start {
            Start::Wave { .. } => has_waves(&own),
            Start::Horizon(zero) => {
                let order = |function: &Rational| zero.order_in(&function.denominator).0;
                order(&own.p) <= 1
                    && own.q.iter().all(|term| order(&term.function) <= 2 - usize::from(term.is_potential))
            }
            Start::DiracWall { .. } => own
                .q
                .iter()
                .map(|term| &term.function)
                .chain([&own.p])
                .all(|function| function.at(&0.into()).is_some()),
            _ => true,
        };
        let second = own.q.iter().fold(own.p.denominator.clone(), |all, term| {
            all.times(&term.function.denominator.divided(&term.function.denominator.gcd(&all)).0)
        });
        let cleared =
            |function: &Rational| function.numerator.times(&second.divided(&function.denominator).0);
        let zeroth =
            own.q.iter().map(|term| (term.power, term.factor.clone(), cleared(&term.function))).collect();
        let matching = [map[1].at(matching), map[1].derivative().at(matching)];
        let [Some(place), Some(slope)] = matching else { return Err(unknown) };
        is_fit
            .then(|| Self {
                start,
                first: cleared(&own.p),
                zeroth,
                second: second.clone(),
                matching: [place, slope],
            })
            .ok_or(unknown)
    }

    /// Its coefficients in balls, for this `separation` constant.
    pub fn coefficients<T: Real>(&self, separation: Ball<T>) -> Result<Coefficients<T>> {
        let length = self
            .zeroth
            .iter()
            .map(|part| &part.2)
            .chain([&self.second, &self.first])
            .map(Polynomial::degree)
            .max()
            .unwrap_or(0)
            + 1;
        let padded = |polynomial: &Polynomial| {
            (0..length).map(|k| Ball::real(&polynomial.coefficient(k))).collect::<Vec<_>>()
        };
        let mut by_power: [Vec<Ball<T>>; 3] = std::array::from_fn(|_| vec![Ball::whole(0); length]);
        for (power, factor, polynomial) in &self.zeroth {
            let factor = match factor {
                Factor::One => Ball::whole(1),
                Factor::Imaginary => Ball::point(C64::i()),
                Factor::Root(square) => Ball::real(square).root()?,
                Factor::Separation => separation,
            };
            by_power[*power]
                .iter_mut()
                .zip(padded(polynomial))
                .for_each(|(sum, term)| *sum = *sum + term * factor);
        }
        Ok(Coefficients { second: padded(&self.second), first: padded(&self.first), by_power })
    }
}

/// `A`, `B`, and the parts of `C` by their power of `omega`. All have one length.
pub(crate) struct Coefficients<T> {
    pub second: Vec<Ball<T>>,
    pub first: Vec<Ball<T>>,
    pub by_power: [Vec<Ball<T>>; 3],
}

impl<T: Real> Coefficients<T> {
    /// `A`, `B` and `C` at a frequency.
    pub fn at(&self, omega: Ball<T>) -> [Vec<Ball<T>>; 3] {
        let zeroth =
            (0..self.second.len()).map(|k| value_at(&self.by_power.each_ref().map(|part| part[k]), omega));
        [self.second.clone(), self.first.clone(), zeroth.collect()]
    }
}

/// `i sqrt(c_2 / a) (omega + c_1 / 2 c_2)`, which is the rate of the wave if `c_2 omega^2 + c_1 omega + c_0` is a square.
pub(crate) fn wave_rate<T: Real>(a: Ball<T>, [c_1, c_2]: [Ball<T>; 2], omega: Ball<T>) -> Result<Ball<T>> {
    let (square, i) = (c_2 * a.reciprocal()?, Ball::point(C64::i()));
    let is_wave = square.least_real() > Bound::zero();
    is_wave.then_some(()).ok_or(Failure::Unsupported("its equation has no waves at an end"))?;
    Ok(i * square.root()? * (omega + c_1 * c_2.shifted(1).reciprocal()?))
}
