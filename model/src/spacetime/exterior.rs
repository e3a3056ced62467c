//! The exterior of `ds^2 = -f dt^2 + dr^2 / g + R^2 domega^2`, from expressions for `f`, `g` and `R`.
//!
//! With `F = sqrt(f g) = dr / dr*`, and the derivative `r'` by `x`, it is `p = -lambda F / r'`. The order to which that
//! vanishes tells what each end is.

use super::coordinate::{RadialCoordinate, Topology};
use super::description::{Description, Metric};
use super::extent::Extent;
use crate::expression::Expression;
use crate::profile::{Defect, Fraction, Profile, SingularPoint, Term, cleaned, negligible};
use crate::{Checked, End, NoHole, Refusal};
use hyperqnm_numeric::{One, Precise, Real, Wide, Zero};

/// Beyond this, a function of the metric changes too fast to be followed.
const LARGEST_COEFFICIENT: f64 = 1e6;
/// A function without a series has a limit if it is within this share of it at that distance from its end.
const SETTLED: [f64; 2] = [1e-3, 1e-50];
/// The mass is read off where `x` is two to this power, and is one if it is the same within that share at the root of that.
const MASS_PROBE: (i64, f64) = (-2400, 1e-30);

/// All that is derived from a metric once.
#[derive(Debug)]
pub(super) struct Exterior {
    pub extent: Extent,
    /// `lambda`, in the unit of the expressions.
    pub lambda: Precise,
    /// The unit of the user's `tau`, over that.
    pub time_unit: Precise,
    /// The powers of `x` and `u` in `p`.
    pub orders: [usize; 2],
    /// `M` of a flat `f = 1 - 2M / r + o(1 / r)`, in that unit; otherwise 0.
    pub mass: Precise,
    /// Whether `dr* / dr` tends to 1 at a flat outer end.
    pub is_normalised: bool,
    /// `G`.
    pub reduced: Profile<Precise>,
    /// `p`, and `R`.
    pub speed: Term,
    pub areal: Term,
    /// `lambda^2 f / (2 p R^2)`.
    pub angular_weight: Term,
    pub gravities: [Precise; 2],
    pub singular: Vec<SingularPoint>,
}

/// The number of Taylor coefficients, up to 3, that vanish at an end.
pub(crate) fn order_at(function: &Profile<Precise>, end: End) -> usize {
    // A zero that is known to all digits shows as one in fewer; only a near miss needs them all.
    let rough = function.convert::<Wide<3>>().at_end(end, 3);
    let order = (0..3).take_while(|&k| rough.coefficient(k).abs() < negligible()).count();
    if order < 2 {
        return order;
    }
    let series = function.at_end(end, order.max(1));
    (0..order).take_while(|&k| series.coefficient(k).abs() < negligible()).count()
}

/// The limit of a bounded function at an end, unless it has none, as a logarithm has not.
pub(crate) fn limit_at(function: &Profile<Precise>, end: End) -> Option<f64> {
    let (function, near) = (function.convert::<Wide<8>>(), Wide::from_f64(SETTLED[1]));
    let [x, u] = if end == End::Outer { [near, Wide::one() - near] } else { [Wide::one() - near, near] };
    let limit = function.at_end(end, 1).coefficient(0).to_f64();
    let has_settled =
        || (function.at(x, u).to_f64() - limit).abs() <= SETTLED[0] * limit.abs().max(SETTLED[0]);
    (limit.is_finite() && (function.has_series(end) || has_settled())).then_some(limit)
}

fn term(f: &Expression, coordinate: &RadialCoordinate<Precise>) -> Checked<Term> {
    coordinate.compile(f, None).map_err(|defect| match defect {
        Defect::NotReal => Refusal::ComplexMetric { text: f.to_string() },
        _ => Refusal::MetricAtEnd { text: f.to_string() },
    })
}

/// `M` of `f = 1 - 2M / r + o(1 / r)`, or 0.
fn mass_of(f: &Term, coordinate: &RadialCoordinate<Precise>) -> Precise {
    let Ok(f) = f.over([0, 0]).map(|whole| whole.faded(End::Outer)) else { return Precise::zero() };
    // r = scale / x + O(1)
    let scale = coordinate
        .length
        .scale(if matches!(coordinate.topology, Topology::Line | Topology::Folded) { -1 } else { 0 })
        / coordinate.outer_slope();
    let slope = |exponent: i64| {
        let x = Precise::one().scale(exponent);
        (f.at(x, Precise::one() - x) - Precise::one()) / x
    };
    let slope = match f.has_series(End::Outer) {
        true => Some(f.at_end(End::Outer, 2))
            .filter(|f| (f.coefficient(0) - Precise::one()).abs() < negligible())
            .map(|f| f.coefficient(1)),
        false => Some(slope(MASS_PROBE.0))
            .filter(|&far| (slope(MASS_PROBE.0 / 2) / far - Precise::one()).to_f64().abs() < MASS_PROBE.1),
    };
    slope
        .filter(|slope| slope.abs() > negligible())
        .map_or(Precise::zero(), |slope| -(slope * scale).scale(-1))
}

/// The same in powers of `x - 1`, in which a fraction keeps its relative accuracy beside the inner end.
fn about_inner_end(function: Profile<Precise>) -> Profile<Precise> {
    match function.fraction().map(|f| f.about(End::Inner)) {
        Some(f) => Profile::Rational(Fraction { numerator: cleaned(&f.numerator, f.numerator.size()), ..f }),
        None => function,
    }
}

impl Extent {
    /// A function of the metric, with its zeros at the horizons taken out of its unit.
    fn stripped(&self, function: &Expression) -> Checked<Result<Term, NoHole>> {
        let (mut term, text, width) =
            (term(function, &self.coordinate)?, function.to_string(), self.coordinate.width);
        let order = |term: &Term, end: End| order_at(&term.unit.times(Precise::one() / (width * width)), end);
        let at_horizon = if self.reaches_horizon { order(&term, End::Inner) } else { 0 };
        if !self.coordinate.epsilon.is_zero() {
            match order(&term, End::Outer) {
                0 => return Err(Refusal::NoCosmologicalHorizonInG { name: text }),
                order if order == 1 + usize::from(self.coordinate.roots[0]) => {
                    term = term.with_zero(End::Outer, order)
                }
                _ => return Ok(Err(NoHole::NoStaticRegion { text })),
            }
        }
        if at_horizon > 2 {
            return Err(Refusal::TripleHorizon { text });
        }
        Ok(Ok(term.with_zero(End::Inner, at_horizon)))
    }

    /// `p / lambda`.
    fn speed(&self, metric: &Metric, f: &Term) -> Checked<Result<Term, NoHole>> {
        let slope = self.coordinate.slope();
        if metric.g.program() == metric.f.program() {
            return Ok(Ok((f / &slope).times(-Precise::one())));
        }
        let (text, radius) = (metric.g.to_string(), self.coordinate.rough_radius(1.0));
        let mut g = match self.stripped(&metric.g)? {
            Ok(g) if self.reaches_horizon && g.order(End::Inner) != f.order(End::Inner) => {
                return Ok(Err(NoHole::UnlikeHorizons { text, radius }));
            }
            Ok(g) => g,
            cause => return Ok(cause),
        };
        let mut square = &slope * &slope;
        if self.coordinate.topology == Topology::Folded {
            (g.unit, square.unit) = (g.unit.lowered_at_middle(), square.unit.lowered_at_middle());
        }
        let ratio = (&g / &(f * &square)).square_root().map_err(|_| Refusal::ComplexMetric { text })?;
        Ok(Ok(f * &ratio))
    }

    /// The orders of `p`, unless they make an end that leaves the waves no meaning.
    fn orders(&self, metric: &Metric, [f, speed, areal]: [&Term; 3]) -> Checked<Result<[usize; 2], NoHole>> {
        let (coordinate, text, mut orders) = (&self.coordinate, metric.f.to_string(), [0; 2]);
        for end in End::BOTH {
            let found = [f, speed, areal].map(|term| term.order(end));
            let is_positive =
                |term: &&Term| limit_at(&term.unit, end).is_some_and(|limit| limit.abs() > SETTLED[1].sqrt());
            let has_limits = || [f, speed, areal].iter().all(is_positive);
            orders[end as usize] = match found {
                [_, Some(order), _] if !coordinate.singular_ends()[end as usize] => order as usize,
                [Some(0), Some(0), Some(1)] if !coordinate.is_infinite_at(end) && has_limits() => 0,
                _ if !coordinate.is_infinite_at(end) => {
                    return Ok(Err(NoHole::NoHorizon { text, has_other: false, is_naked: true }));
                }
                [Some(0), Some(2), Some(-1)] if has_limits() => 2,
                [Some(-2), Some(0), Some(-1)] if has_limits() => 0,
                _ => return Err(Refusal::OtherAsymptote { text }),
            };
        }
        match orders {
            [0, _] | [_, 0] if coordinate.is_infinite_at(End::Inner) => Err(Refusal::ThroatEnds),
            [0, 0] => Err(Refusal::BothEndsReflect),
            _ => Ok(Ok(orders)),
        }
    }
}

impl Exterior {
    /// With the [`RadialCoordinate`] that has these `roots`. Its `extent` is found unless it is known.
    pub fn new(
        description: &Description,
        extent: Option<Extent>,
        roots: [bool; 2],
    ) -> Checked<Result<Self, NoHole>> {
        macro_rules! or_no_hole {
            ($found:expr) => {
                match $found? {
                    Ok(found) => found,
                    Err(cause) => return Ok(Err(cause)),
                }
            };
        }
        let metric = description.metric()?;
        let mut extent = match extent {
            Some(known) => known,
            None => or_no_hole!(Extent::find(&metric, &description.interior)),
        };
        extent.coordinate.roots = roots;
        let (coordinate, f) = (extent.coordinate, or_no_hole!(extent.stripped(&metric.f)));
        let (per_lambda, areal) = (or_no_hole!(extent.speed(&metric, &f)), term(&metric.areal, &coordinate)?);
        let orders = or_no_hole!(extent.orders(&metric, [&f, &per_lambda, &areal]));

        // G is 1 at a flat outer end, and else at the horizon in anti-de Sitter space.
        let time_unit = if orders[0] == 2 { coordinate.outer_slope() } else { coordinate.width };
        let (unit_at, plain) = (
            |end: End| per_lambda.unit.at_end(end, 1).coefficient(0),
            coordinate.length.scale(1) / time_unit,
        );
        let lambda = match orders {
            [2, _] => Precise::from_int(2) / unit_at(End::Outer),
            [0, 1] => Some(Precise::from_int(2 - i64::from(roots[1])) / unit_at(End::Inner))
                .filter(|&lambda| lambda < plain)
                .unwrap_or(plain),
            _ => plain,
        };
        let is_normalised = orders[0] == 2 && (lambda / plain - Precise::one()).abs() < negligible();
        let speed = per_lambda.times(if is_normalised { plain } else { lambda });
        let (lambda, nonzero) =
            (if is_normalised { plain } else { lambda }, speed.unit.times(Precise::one().scale(-1)));
        let reduced = about_inner_end(nonzero.raised(End::Inner, orders[1] / 2));

        let mut singular = about_inner_end(nonzero).zeros_and_poles();
        if description.has_own_areal_radius() {
            singular.extend(areal.unit.zeros_and_poles());
        }
        let rough = reduced.convert::<f64>();
        let sizes = (0..=16).map(|k| rough.at(f64::from(k) / 16.0, 1.0 - f64::from(k) / 16.0));
        if let Some(point) =
            singular.iter().find(|point| point.is_in_exterior() && point.from_horizon.re <= 0.0)
        {
            return Ok(Err(NoHole::SingularOutside { radius: coordinate.rough_radius(point.sigma.re) }));
        } else if !sizes.into_iter().all(|size| (0.0..=LARGEST_COEFFICIENT).contains(&size)) {
            return Err(Refusal::LargeMetric { text: metric.f.to_string() });
        }
        singular.extend((orders[1] == 2).then(|| SingularPoint::new(End::Inner, 0.0.into())));
        let at_infinity = -coordinate.epsilon / coordinate.width;
        singular.extend(
            (orders[0] == 1 && !roots[0])
                .then(|| SingularPoint::new(End::Outer, at_infinity.to_f64().into())),
        );
        let gravity = |end: End| {
            if orders[end as usize] == 1 { reduced.at_end(end, 1).coefficient(0) } else { Precise::zero() }
        };
        Ok(Ok(Self {
            lambda,
            time_unit,
            orders,
            mass: if orders[0] == 2 && description.samples.is_none() {
                mass_of(&f, &coordinate)
            } else {
                Precise::zero()
            },
            is_normalised,
            gravities: End::BOTH.map(gravity),
            angular_weight: (&f / &(&speed * &(&areal * &areal))).times((lambda * lambda).scale(-1)),
            reduced,
            speed,
            areal,
            singular,
            extent,
        }))
    }

    /// The `P` of `(R^n)'' / R^n`, with derivatives by `r*`, that a scalar field has for `n = dimension / 2 - 1`:
    ///
    /// ```text
    /// P = -(n lambda / 2) (F' R_r / R + r' F (R_rr / R + (n - 1) (R_r / R)^2))
    /// ```
    pub fn curvature(&self, description: &Description) -> Checked<Term> {
        let (areal, coordinate) = (description.metric()?.areal, &self.extent.coordinate);
        let no_formula = || Refusal::MetricAtEnd { text: areal.to_string() };
        let first = areal.derivative().ok_or_else(no_formula)?;
        let second = first.derivative().ok_or_else(no_formula)?;
        let [first, second] =
            [&term(&first, coordinate)? / &self.areal, &term(&second, coordinate)? / &self.areal];
        let slope = coordinate.slope();
        let (n, function) =
            (Precise::from_int(i64::from(description.dimension) - 2).scale(-1), &self.speed * &slope);
        let bend = &second + &(&first * &first).times(n - Precise::one());
        Ok((&(&function.derivative() * &first) + &(&(&slope * &function) * &bend)).times(n.scale(-1)))
    }
}
