//! The potential of a field, as `P = U / 2` with `lambda^2 potential = p U`.
//!
//! For a metric with `g = f` that is the `P` of the literature's `f P / r^2`.

use crate::profile::{Fraction, Profile, SingularPoint, Term, cleaned, common_divisor, negligible};
use crate::{Angular, Checked, End, Field, Parity, Refusal, Spacetime, Terms};
use hyperqnm_numeric::{One, Polynomial, Precise, Real, Wide};

/// Where `f` has a double zero at an end, rounding leaves zeros of its quotient by that within this distance.
const DOUBLE_ZERO: f64 = 1e-6;

/// `P` without its double poles at the ends, and what follows from it if it and the metric are rational.
#[derive(Clone, Debug)]
pub(crate) struct Potential<T> {
    pub profile: Profile<T>,
    /// In the minimal gauge, `P = numerator / (base^2 rest)` with the slices' base.
    pub cleared: Option<Fraction<T>>,
    /// Where there is no such gauge, the operator on outgoing slices about each end.
    pub outgoing: Option<Box<[Terms<Polynomial<Precise>>; 2]>>,
    /// The singular points that the metric does not have.
    pub singular: Vec<SingularPoint>,
}

/// The coupled fields of Reissner-Nordström(-de Sitter) in `y = r+ / r`, from `y^2 f` as a polynomial in `y`.
///
/// With `m = (l-1)(l+2)`, `q = 3M +- sqrt(9M^2 + 4 m Q^2)` and `G = f / (r (m r + q))`, the potential is
/// `+-q f G' + q^2 G^2 + m (m+2) G`. Only `q/m` enters, which stays finite at `l = 1`.
fn coupled<T: Real>(
    weighted: &Polynomial<T>,
    field: &Field,
    angular: Angular,
    parity: Parity,
) -> Fraction<T> {
    let (three_mass, charge_squared) =
        (weighted.coefficient(3).mul_int(-3).scale(-1), weighted.coefficient(4));
    let m = angular.eigenvalue() - 2;
    let larger_q = three_mass + (three_mass * three_mass + charge_squared.mul_int(4 * m)).sqrt();
    let ratio = if *field == Field::Gravitational {
        larger_q.div_int(m)
    } else {
        -charge_squared.scale(2) / larger_q
    };
    if parity == Parity::Odd {
        let numerator = Polynomial::new(vec![T::from_int(m + 2), -ratio.mul_int(m), charge_squared.scale(2)]);
        return Fraction::new(numerator, Polynomial::constant(T::one()));
    }
    let root = Polynomial::line(T::one(), ratio);
    let bracket = &Polynomial::constant(T::from_int(m + 2)) - &weighted.derivative().times(ratio);
    Fraction::new(&(&bracket * &root) + &weighted.times((ratio * ratio).scale(1)), root.power(2))
}

/// The `P` of a coupled field of a built-in hole, in `x`.
fn of_built_in_hole<T: Real>(
    spacetime: &Spacetime,
    field: &Field,
    angular: Angular,
    parity: Parity,
) -> Option<Profile<T>> {
    let coordinate = spacetime.coordinate::<T>();
    let weighted = match spacetime.kappa_and_gravity::<T>() {
        Some((kappa, _)) => Polynomial::new(vec![T::one(), -T::one() - kappa, kappa]).raised(2),
        None => {
            let [charge_squared, cosmological] =
                spacetime.description().charge_and_cosmological()?.map(|value| value.to_real::<T>());
            let (radius, square) = (coordinate.length, coordinate.length * coordinate.length);
            let constant = -(cosmological * square).div_int(3);
            Polynomial::new(vec![
                constant,
                T::zero(),
                T::one(),
                T::from_int(-2) / radius,
                charge_squared / square,
            ])
        }
    };
    let (fraction, y) =
        (coupled(&weighted, field, angular, parity), Polynomial::line(coordinate.epsilon, coordinate.width));
    let [numerator, denominator] =
        [fraction.numerator, fraction.denominator].map(|part| part.series_of(&y, usize::MAX));
    Some(Profile::Rational(Fraction::new(numerator, denominator)))
}

/// The potential of a built-in field of Reissner-Nordström. That of the scalar is `l (l + 1) + r df/dr`.
pub(crate) fn closed_form<T: Real>(
    spacetime: &Spacetime,
    field: &Field,
    angular: Angular,
    parity: Parity,
) -> Profile<T> {
    let scalar = || {
        let slope = &Profile::line(T::zero(), T::one()) * &spacetime.function().derivative();
        &Profile::constant(T::from_int(angular.eigenvalue())) - &slope
    };
    (*field != Field::Scalar)
        .then(|| of_built_in_hole(spacetime, field, angular, parity))
        .flatten()
        .unwrap_or_else(scalar)
}

/// The eigenvalue `k` of a Dirac field on the sphere.
fn spinor_eigenvalue(spacetime: &Spacetime, angular: Angular) -> Precise {
    Precise::from_int(2 * i64::from(angular.ell) + i64::from(spacetime.description().dimension) - 4).scale(-1)
}

/// The `P` of its `W^2`, where `W = k sqrt(f) / R`.
pub(crate) fn superpotential_squared(spacetime: &Spacetime, angular: Angular) -> Term {
    spacetime.angular_weight().times(spinor_eigenvalue(spacetime, angular).pow_int(2))
}

/// What the Dirac potentials of one spacetime share.
#[derive(Debug)]
pub(crate) struct Superpotential {
    /// The `P` of `dW/dr*` for `k = -1`.
    slope: Term,
    /// The singular points of `W`, unless it is a fraction.
    pub singular: Vec<SingularPoint>,
}

impl Superpotential {
    pub fn of(spacetime: &Spacetime) -> Checked<&Self> {
        let find = || {
            let weight = spacetime.angular_weight();
            let root = (&weight * &spacetime.speed_term()).times(Precise::from_int(2)).square_root().ok()?;
            let slope = root.derivative().times(Precise::one().scale(-1));
            let is_program = slope.unit.fraction().is_none();
            Some(Self { singular: if is_program { root.unit.poles() } else { Vec::new() }, slope })
        };
        let refusal = || Refusal::ComplexMetric { text: spacetime.description().to_string() };
        spacetime.superpotential.get_or_init(find).as_ref().ok_or_else(refusal)
    }
}

/// The `P` of `W^2 +- dW/dr*`.
fn dirac(spacetime: &Spacetime, angular: Angular, parity: Parity) -> Checked<Term> {
    let factor = spinor_eigenvalue(spacetime, angular).mul_int(if parity == Parity::Even { -1 } else { 1 });
    Ok(&superpotential_squared(spacetime, angular) + &Superpotential::of(spacetime)?.slope.times(factor))
}

/// The potential of a field that is not the user's own, on any spacetime.
pub(crate) fn built_in(
    spacetime: &Spacetime,
    field: &Field,
    angular: Angular,
    parity: Parity,
) -> Checked<Term> {
    let (weight, is_factored) = (spacetime.angular_weight(), spacetime.coordinate::<f64>().singular_ends());
    let (ell, dimension) = (i64::from(angular.ell), i64::from(spacetime.description().dimension));
    let of_harmonic = weight.times(Precise::from_int(ell * (ell + dimension - 3)));
    Ok(match field {
        Field::Scalar => match spacetime.curvature() {
            Some(curvature) => &of_harmonic + &curvature?,
            None => Term::new(closed_form(spacetime, field, angular, parity), is_factored),
        },
        Field::Dirac => dirac(spacetime, angular, parity)?,
        // On a metric of the user's it is a test field, which does not couple to that.
        _ => of_built_in_hole(spacetime, field, angular, parity)
            .map_or(of_harmonic, |own| &weight * &Term::new(own, is_factored)),
    })
}

/// The operator on outgoing slices about each end, multiplied through by its denominators.
fn outgoing_terms(
    spacetime: &Spacetime,
    potential: &Fraction<Precise>,
    [outer, inner]: [usize; 2],
) -> Option<[Terms<Polynomial<Precise>>; 2]> {
    let (speed, two) = (spacetime.speed_term().over([0, 0]).ok()?.fraction()?, Precise::from_int(2));
    let poles = Polynomial::line(Precise::one(), -Precise::one()).power(inner).raised(outer);
    let square = speed.denominator.power(2);
    let shared = common_divisor(&square, &potential.denominator);
    let rest = &potential.denominator.divided(&shared).0 * &poles;
    let slope = &(&speed.numerator.derivative() * &speed.denominator)
        - &(&speed.numerator * &speed.denominator.derivative());
    let none = Polynomial::new(Vec::new());
    let terms = Terms {
        second: &(&speed.numerator * &speed.denominator) * &rest,
        first: [&slope * &rest, (&square * &rest).times(two)],
        zeroth: [(&potential.numerator * &square.divided(&shared).0).times(-two), none.clone(), none],
    };
    Some([
        terms.map(|part| cleaned(part, part.size())),
        terms.map(|part| cleaned(&part.about_one(), part.size())),
    ])
}

impl<T: Real> Potential<T> {
    /// For a metric whose slices have no denominator.
    pub fn plain(profile: Profile<T>) -> Self {
        Self { cleared: profile.fraction(), outgoing: None, singular: Vec::new(), profile }
    }

    pub fn convert<U: Real>(&self) -> Potential<U> {
        let cleared =
            self.cleared.as_ref().map(|f| Fraction::new(f.numerator.convert(), f.denominator.convert()));
        Potential {
            profile: self.profile.convert(),
            cleared,
            outgoing: None,
            singular: self.singular.clone(),
        }
    }
}

impl Potential<Precise> {
    /// The singular points of the `profile` are searched for, unless they are `known`.
    pub fn new(
        profile: &Profile<Precise>,
        spacetime: &Spacetime,
        poles: [usize; 2],
        known: Option<Vec<SingularPoint>>,
    ) -> Self {
        let profile = profile.simplified();
        let base = profile.fraction().filter(|_| poles == [0; 2]).and_then(|_| crate::gauge::base(spacetime));
        let cleared = profile.fraction().zip(base).map(|(Fraction { numerator, denominator, .. }, base)| {
            let square = base.power(2);
            let shared = common_divisor(&square, &denominator);
            Fraction::new(&numerator * &square.divided(&shared).0, denominator.divided(&shared).0)
        });
        let mut singular = match &cleared {
            Some(cleared) => SingularPoint::roots(&cleared.denominator, End::Outer),
            None => known.unwrap_or_else(|| profile.poles()),
        };
        for end in End::BOTH.into_iter().filter(|&end| spacetime.roots()[end as usize]) {
            singular.retain(|point| point.relative_to(end).norm() > DOUBLE_ZERO);
        }
        let outgoing = profile
            .fraction()
            .filter(|_| cleared.is_none())
            .and_then(|fraction| outgoing_terms(spacetime, &fraction, poles));
        Self { profile, cleared, outgoing: outgoing.map(Box::new), singular }
    }
}

/// Whether two potentials are the same function, to more digits than a user would type.
pub(crate) fn coincide(a: &Profile<Precise>, b: &Profile<Precise>) -> bool {
    let agree = |x: f64| {
        let (x, u) = (Wide::<16>::from_f64(x), Wide::from_f64(1.0 - x));
        (a.convert().at(x, u) - b.convert().at(x, u)).abs() < negligible()
    };
    [0.3125, 0.546875, 0.84375].into_iter().all(agree)
}
