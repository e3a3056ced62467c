//! What belongs to one mode: its eigenfunction, its amplitude for given data, and its excitation factor.
//!
//! Residues and derivatives are Cauchy integrals round the mode, by the trapezoidal rule on four points.

use crate::green::analytic::Solver;
use crate::green::null_slices::NullSolver;
use crate::green::panels::Flanks;
use crate::green::transform::Transform;
use crate::level::{Estimates, Goal, Level, Values, converge, product};
use crate::modes::mode::Mode;
use crate::modes::polish::polish;
use crate::modes::search::Root;
use crate::radial::jost::Jost;
use crate::radial::spheroid::Spheroid;
use hyperqnm_model::{Axis, End, Error, HeightFunction, InitialData, Observer, Problem, Result, Separation};
use hyperqnm_numeric::{Bound, Complex, ComplexExt, Estimate, Exact, Precise, Real, Zero, with_real};

/// Digits that a value of the integration is expected to lose at this zero.
fn expected_loss(zero: &Root) -> f64 {
    1.0 + (-zero.position.re).max(0.0) / 2.0
}

/// `(1 / 2 pi i) oint f(s) (s - s_n)^(power - 1) ds`, for a power of 1 or -1, to four fifths of the digits.
fn cauchy_integral(
    jost: &Jost,
    zero: &Root,
    clearance: f64,
    power: i64,
    level: Level,
    f: impl Fn(Complex<Precise>) -> Result<Values>,
) -> Result<Values> {
    if zero.is_multiple() {
        let cause = "a multiple mode has no amplitude of its own".to_owned();
        return Err(Error::Unresolved(cause));
    }
    // The rule errs by radius^4 and rounding by 1/radius. A residue forgives a centre that is off by radius^2.
    let radius = ((clearance / 2.0).log2() - level.digits * std::f64::consts::LOG2_10 / 5.0).floor() as i64;
    let centre_digits =
        level.digits * if power > 0 { 0.4 } else { 0.8 } + (zero.position.norm() / clearance).log10() + 1.0;
    let centre = if centre_digits < 8.0 || (zero.cluster.is_some() && centre_digits < 15.0) {
        Complex::from_c64(zero.position)
    } else {
        polish(jost, zero, centre_digits)?.value
    };
    let turn = |z: Complex<Precise>, quarters: i64| {
        (0..quarters.rem_euclid(4)).fold(z, |z, _| Complex::new(-z.im, z.re))
    };
    let mut sums = Values::new();
    for quarter in 0..4 {
        let values = f(centre + turn(Precise::from_int(1).scale(radius).into(), quarter))?;
        sums.resize(values.len(), Complex::zero());
        for (sum, value) in sums.iter_mut().zip(values) {
            *sum = *sum + turn(value, power * quarter).shift(power * radius - 2);
        }
    }
    Ok(sums)
}

/// The distance from a zero within which `Vhat` is its pole and a slowly varying rest.
fn clearance(transform: &Transform, zero: &Root) -> f64 {
    zero.clearance().min(4.0 / transform.longest_delay)
}

/// The residues of `Vhat` at a zero, to `digits` or to an error that is small `enough`.
pub(crate) fn residues(
    jost: &Jost,
    transform: &Transform,
    zero: &Root,
    digits: f64,
    enough: f64,
) -> Result<Estimates> {
    let goal = Goal {
        digits,
        guard: 0.25 * digits + expected_loss(zero),
        enough: Bound::from_f64(enough),
        scale: transform.data.size(),
    };
    let clearance = clearance(transform, zero);
    converge(goal, |level| {
        cauchy_integral(jost, zero, clearance, 1, level, |s| transform.near(jost, zero, s, level))
    })
}

fn exact_zeros(count: usize) -> Estimates {
    vec![Estimate { value: Complex::zero(), error: Bound::zero() }; count]
}

/// The amplitudes `eta_n phi_n(sigma)` of `V` at the observers. In Kerr the real part's is half the mode's own.
pub fn amplitudes(
    problem: &Problem,
    data: &InitialData,
    mode: &Mode,
    observers: &[Observer],
    digits: u32,
) -> Result<Vec<Estimate<Complex<Precise>>>> {
    let problem = &mode.on_sheet(problem);
    let transform = Transform::new(problem, data, observers, Flanks::Weighted)?;
    let Some(zero) = &mode.zero else { return Ok(exact_zeros(observers.len())) };
    let jost = Jost::new(&mode.equation(problem));
    let mut estimates =
        transform.with_fit_errors(|transform| residues(&jost, transform, zero, digits.into(), 0.0))?;
    // Beside the pole, the transform of the data's errors is their residue over the distance.
    let distance = 1e-3 * clearance(&transform, zero);
    let noise = transform.noise(Complex::from_c64(zero.position + distance), Level::new(40.0)?)?;
    for (estimate, noise) in estimates.iter_mut().zip(noise) {
        estimate.error = estimate.error + noise * Bound::from_f64(1.1 * distance);
    }
    Ok(estimates)
}

/// The spheroidal harmonic of a mode at `s`, over at least the `harmonics`; none on a static hole.
fn spheroid<T: Real>(
    jost: &Jost,
    zero: &Root,
    s: Complex<T>,
    harmonics: &[u32],
    level: Level,
) -> Option<Spheroid<T>> {
    let hull = [harmonics.iter().min()?, harmonics.iter().max()?].map(|&end| end);
    jost.spheroid(zero.sheet, s, hull, 2.0 * level.digits, level)
}

/// The slices on which an eigenfunction is found: those of the minimal gauge, or else null ones.
enum EigenfunctionSolver {
    Hyperboloidal(Solver),
    Null(NullSolver),
}

impl EigenfunctionSolver {
    fn new(equation: &Problem, sigmas: Vec<Exact>) -> Result<Self> {
        equation.require_exterior()?;
        Ok(match equation.has_minimal_gauge() {
            true => Self::Hyperboloidal(Solver::new(equation, sigmas)?),
            false => Self::Null(NullSolver::new(equation, sigmas)),
        })
    }

    /// For each `sigma`, the solution at the mode `s` along each of `harmonics`. It is 1 at the horizon along its own.
    fn solve(
        &self,
        jost: &Jost,
        zero: &Root,
        s: Complex<Precise>,
        harmonics: &[u32],
        level: Level,
    ) -> Result<Values> {
        let solver = match self {
            Self::Hyperboloidal(solver) => solver,
            Self::Null(solver) => return solver.solve(s, level),
        };
        let (harmonic, shares): (_, Values) = with_real!(level.precision, T => {
            let Some(spheroid) = spheroid::<T>(jost, zero, s.convert(), harmonics, level) else { return solver.solve(None, None, s, level) };
            let inverse = spheroid.along(jost.problem.ell()).reciprocal();
            let shares = harmonics.iter().map(|&harmonic| (spheroid.along(harmonic) * inverse).convert());
            (Separation::free(spheroid.separation.convert()), shares.collect())
        });
        let radial = solver.solve(None, Some(&harmonic), s, level)?;
        Ok(radial
            .iter()
            .flat_map(|value| shares.iter().map(move |share| product(*value, *share, level)))
            .collect())
    }
}

/// The eigenfunction `V`, 1 at the horizon, at the observers; in Kerr along each of `harmonics` there. The
/// algebraically special slot has none.
pub fn eigenfunction(
    problem: &Problem,
    mode: &Mode,
    observers: &[Exact],
    harmonics: &[u32],
    digits: u32,
) -> Result<Option<Vec<Estimate<Complex<Precise>>>>> {
    let equation = mode.equation(problem);
    let (solver, jost) = (EigenfunctionSolver::new(&equation, observers.to_vec())?, Jost::new(&equation));
    let Some(zero) = &mode.zero else { return Ok(None) };
    let goal = Goal { digits: digits.into(), guard: expected_loss(zero), enough: Bound::zero(), scale: 1.0 };
    let at =
        |level: Level| solver.solve(&jost, zero, polish(&jost, zero, level.digits)?.value, harmonics, level);
    converge(goal, at).map(Some)
}

/// The spheroidal harmonic of a mode along the spherical `harmonics`: of unit norm, and positive along its own.
pub fn mixing(
    problem: &Problem,
    mode: &Mode,
    harmonics: &[u32],
    digits: u32,
) -> Result<Vec<Estimate<Complex<Precise>>>> {
    let (jost, ell) = (Jost::new(&mode.equation(problem)), problem.ell());
    let spherical = |&harmonic: &u32| Complex::from(Precise::from_int((harmonic == ell).into()));
    let goal = Goal { digits: digits.into(), guard: 1.0, enough: Bound::zero(), scale: 1.0 };
    converge(goal, |level| {
        let Some(zero) = &mode.zero else { return Ok(harmonics.iter().map(spherical).collect()) };
        let s = polish(&jost, zero, level.digits)?.value;
        with_real!(level.precision, T => {
            let Some(found) = spheroid::<T>(&jost, zero, s.convert(), harmonics, level) else { return Ok(Vec::new()) };
            let factor = found.unit_factor(ell);
            Ok(harmonics.iter().map(|&harmonic| (found.along(harmonic) * factor).convert()).collect())
        })
    })
}

/// Leaver's `B_n = A_out / (2 omega dA_in/domega)`, for the member of the pair with `Re omega > 0`.
///
/// `A_in` is the Jost function. The eigenfunction of the areal gauge gives `A_out = phi(0) exp(s C)`, where `C`
/// is the limit of `2 r* + h - h(1)` at the outer end. Teukolsky's `B_ref / B_inc` has a further factor `r+^2S`.
/// Without that gauge, the eigenfunction from the null slices is `A_out` itself.
pub fn excitation_factor(problem: &Problem, mode: &Mode, digits: u32) -> Result<Estimate<Complex<Precise>>> {
    let jost = Jost::new(&mode.equation(problem));
    let solver = EigenfunctionSolver::new(&jost.problem, vec![0.into()])?;
    let Some(zero) = &mode.zero else { return Ok(exact_zeros(1)[0]) };
    let from_pole = |end: End| {
        let position =
            if end == End::Inner { jost.features.at_horizon(zero.position) } else { zero.position };
        let gravity = jost.features.surface_gravity_at(end);
        (position
            - if gravity > 0.0 { (position.re / gravity).round().min(0.0) * gravity } else { position.re })
        .norm()
    };
    let clearance = zero
        .clearance()
        .min(from_pole(End::Inner) / problem.parts() as f64)
        .min(if jost.features.axis == Axis::Poles { from_pole(End::Outer) } else { 1.0 });
    let goal = Goal {
        digits: digits.into(),
        guard: 0.25 * f64::from(digits) + expected_loss(zero),
        enough: Bound::zero(),
        scale: 0.0,
    };
    let estimates = converge(goal, |level| {
        let s = polish(&jost, zero, level.digits)?.value;
        let mut reflection = solver.solve(&jost, zero, s, &[problem.ell()], level)?[0];
        if problem.has_minimal_gauge() {
            reflection = reflection
                * with_real!(level.precision, T => {
                    let radius = problem.spacetime().horizon_radius::<T>().pow_int((2 * problem.angular().weight).into());
                    ((s.convert::<T>() * HeightFunction::<T>::new(&jost.problem).crossing()).exponential() * radius).convert::<Precise>()
                });
        }
        let slope = cauchy_integral(&jost, zero, clearance, -1, level, |s| {
            Ok(vec![jost.precise_value(s, zero.sheet, level)?])
        })?[0];
        Ok(vec![(reflection * (s * slope).shift(1).reciprocal()).conj()])
    })?;
    Ok(estimates[0])
}
