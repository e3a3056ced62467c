//! The exterior of `ds^2 = -f dt^2 + dr^2 / g + r^2 domega^2`, from expressions for `f` and `g`.

use super::horizons::{Asymptote, Zeros, asymptote, is_singular_at_centre, zeros};
use crate::NoHole;
use crate::expression::Expression;
use crate::profile::{Defect, Fraction, Profile, SingularPoint, cleaned, compile, negligible};
use crate::{Checked, End, Refusal};
use hyperqnm_numeric::{One, Polynomial, Precise, Real, Wide, Zero};

/// The cosmological horizon is at most this many horizon radii away, and at least this share of one.
const WIDEST_EXTERIOR: f64 = 1e4;
const NARROWEST_EXTERIOR: f64 = 1e-30;
/// Beyond this, a function of the metric changes too fast to be followed.
const LARGEST_COEFFICIENT: f64 = 1e6;

/// All that is derived from a metric once.
#[derive(Debug)]
pub(super) struct Exterior {
    /// `r_H`, in the unit of the expressions.
    pub horizon_radius: Precise,
    /// `r_H / r` at the outer end.
    pub epsilon: Precise,
    /// `r_H / r` at the next zero of `f` inside the horizon, if that is known.
    pub inner_horizon: Option<Precise>,
    /// `M / r_H`, from the `1/r` term of a flat `f`; otherwise 0.
    pub mass: Precise,
    /// `F = sqrt(f g)`, `G` and `f / F`.
    pub function: Profile<Precise>,
    pub reduced: Profile<Precise>,
    pub lapse: Profile<Precise>,
    pub gravities: [Precise; 2],
    pub singular: Vec<SingularPoint>,
}

fn require_asymptote(f: &Expression) -> Checked<Asymptote> {
    match asymptote(f) {
        Asymptote::AntiDeSitter => Err(Refusal::AntiDeSitterMetric { text: f.to_string() }),
        Asymptote::NotReal => Err(Refusal::ComplexFarMetric { text: f.to_string() }),
        Asymptote::Other(Some(limit)) => Err(Refusal::OtherLimit { text: f.to_string(), limit }),
        Asymptote::Other(None) => Err(Refusal::OtherAsymptote { text: f.to_string() }),
        other => Ok(other),
    }
}

fn profile(f: &Expression, inverse_radius: &Polynomial<Precise>) -> Checked<Profile<Precise>> {
    match compile(f.program(), inverse_radius, 0) {
        Ok(function) => Ok(function),
        Err(Defect::NotReal) => Err(Refusal::ComplexMetric { text: f.to_string() }),
        Err(_) => Err(Refusal::MetricAtOuterEnd { text: f.to_string() }),
    }
}

/// The number of Taylor coefficients, up to 3, that vanish at an end.
fn order_at(function: &Profile<Precise>, end: End) -> usize {
    // A zero that is known to all digits shows as one in fewer; only a near miss needs them all.
    let rough = function.convert::<Wide<3>>().at_end(end, 3);
    let order = (0..3).take_while(|&k| rough.coefficient(k).abs() < negligible()).count();
    if order < 2 {
        return order;
    }
    let series = function.at_end(end, order.max(1));
    (0..order).take_while(|&k| series.coefficient(k).abs() < negligible()).count()
}

fn missing_horizon(f: &Expression, zeros: &Zeros, wanted: usize) -> NoHole {
    let (text, has_other) = (f.to_string(), wanted == 2 && zeros.inverse_radii.len() == 1);
    match zeros.singular_at {
        Some(radius) => NoHole::Singular { text, radius },
        None => NoHole::NoHorizon { text, has_other, is_naked: is_singular_at_centre(f) },
    }
}

impl Exterior {
    pub fn new(f: &Expression, g: Option<&Expression>) -> Checked<Result<Self, NoHole>> {
        let outside = require_asymptote(f)?;
        if g.map(require_asymptote).transpose()?.is_some_and(|other| other != outside) {
            return Err(Refusal::UnlikeAsymptotes);
        }
        // The index of the black hole's horizon among the zeros, and the order of f at the outer end.
        let outer_order = usize::from(outside == Asymptote::DeSitter);
        let zeros = zeros(f, outer_order + 1);
        let Some(&horizon) = zeros.inverse_radii.get(outer_order) else {
            return Ok(Err(missing_horizon(f, &zeros, outer_order + 1)));
        };
        let outer = if outer_order == 1 { zeros.inverse_radii[0] } else { Precise::zero() };
        let (inverse_radius, epsilon) = (Polynomial::line(outer, horizon - outer), outer / horizon);
        let width = Precise::one() - epsilon;
        if outer_order == 1
            && (epsilon.to_f64() * WIDEST_EXTERIOR < 1.0 || width.to_f64() < NARROWEST_EXTERIOR)
        {
            return Err(Refusal::ExteriorWidth {
                position: 1.0 / epsilon.to_f64(),
                narrowest: NARROWEST_EXTERIOR,
                widest: WIDEST_EXTERIOR,
            });
        }
        let whole = profile(f, &inverse_radius)?;
        let start = whole.at_end(End::Outer, 2);
        let order = order_at(&whole.times(Precise::one() / (width * width)), End::Inner);
        if outer_order == 1 && start.coefficient(1) <= negligible() {
            return Ok(Err(NoHole::NoStaticRegion { text: f.to_string() }));
        } else if order > 2 {
            return Err(Refusal::TripleHorizon { text: f.to_string() });
        }
        let stripped = |function: &Profile<Precise>, name: &Expression| {
            let limit =
                function.at_end(End::Outer, 1).coefficient(0) - Precise::from_int(1 - outer_order as i64);
            if limit.abs() > negligible() && outer_order == 0 {
                return Err(Refusal::NotFlat { name: name.to_string() });
            } else if limit.abs() > negligible() {
                return Err(Refusal::NoCosmologicalHorizonInG { name: name.to_string() });
            }
            Ok(function.lowered(End::Inner, order).lowered(End::Outer, outer_order))
        };
        let (mut unit, mut lapse) = (stripped(&whole, f)?, Profile::constant(Precise::one()));
        if let Some(g) = g.filter(|g| g.program() != f.program()) {
            let other = profile(g, &inverse_radius)?;
            if order_at(&other.times(Precise::one() / (width * width)), End::Inner) != order {
                let r = 1.0 / horizon.to_f64();
                return Ok(Err(NoHole::UnlikeHorizons { text: g.to_string(), radius: r }));
            }
            let ratio = (&stripped(&other, g)? / &unit).simplified().square_root();
            (unit, lapse) = (&unit * &ratio, &lapse / &ratio);
        }

        // p = 2 x^a u G = 2 (y / width)^2 F, with y = r_H / r.
        let (u, y) = (Profile::u(), Profile::line(epsilon / width, Precise::one()));
        let nonzero = if outer_order == 1 { (&(&y * &y) * &unit).simplified() } else { unit.clone() };
        let factors = Polynomial::line(Precise::one(), -Precise::one()).power(order).raised(outer_order);
        let about_horizon =
            |function: Profile<Precise>| match function.fraction().map(|f| f.about(End::Inner)) {
                Some(f) => {
                    Profile::Rational(Fraction { numerator: cleaned(&f.numerator, f.numerator.size()), ..f })
                }
                None => function,
            };
        let reduced = about_horizon(if order == 2 { &nonzero * &u } else { nonzero.clone() });
        let mut singular = about_horizon(nonzero).zeros_and_poles();
        let radius = |point: &SingularPoint| 1.0 / inverse_radius.convert::<f64>().at(point.sigma.re);
        let rough = reduced.convert::<f64>();
        let sizes = (0..=16).map(|k| rough.at(f64::from(k) / 16.0, 1.0 - f64::from(k) / 16.0).abs());
        if let Some(r) =
            singular.iter().find(|point| point.is_in_exterior() && point.from_horizon.re <= 0.0).map(radius)
        {
            return Ok(Err(NoHole::SingularOutside { radius: r }));
        } else if !sizes.into_iter().all(|size| size <= LARGEST_COEFFICIENT) {
            return Err(Refusal::LargeMetric { text: f.to_string() });
        }
        singular.extend((order == 2).then(|| SingularPoint::new(End::Inner, 0.0.into())));
        singular.extend(
            (outer_order == 1).then(|| SingularPoint::new(End::Outer, (-epsilon / width).to_f64().into())),
        );
        let gravity = |end: End, is_regular: bool| {
            if is_regular { reduced.at_end(end, 1).coefficient(0) } else { Precise::zero() }
        };
        Ok(Ok(Self {
            horizon_radius: Precise::one() / horizon,
            epsilon,
            inner_horizon: if order == 2 {
                Some(Precise::one())
            } else {
                zeros.inverse_radii.get(outer_order + 1).map(|&inner| inner / horizon)
            },
            mass: if outer_order == 0 { -start.coefficient(1).scale(-1) } else { Precise::zero() },
            function: &unit * &factors.into(),
            gravities: [gravity(End::Outer, outer_order == 1), gravity(End::Inner, order == 1)],
            reduced,
            lapse,
            singular,
        }))
    }
}
