//! Hawking's emission in one polarisation, summed over the harmonics, in units of `lambda`:
//!
//! ```text
//! dN / dt domega = (1 / 2 pi) sum transmission / (exp(2 pi k / gravity) -+ 1)
//! ```
//!
//! Here `k` is `omega` less the horizon's `m Omega` or `q Q / r+`, and the plus is a Dirac field's. Each harmonic gets the
//! digits that its share of the sum needs.

use super::limit::limit;
use super::quadrature::{Integrals, Quadrature, Sample, added, no_integrals};
use super::scatterer::Scatterer;
use super::transmission::Absorbed;
use crate::level::{Estimates, Goal, Level, Values, converge};
use hyperqnm_model::{
    End, Equation, Error, Field, Frequency, MOST_ELL, MOST_KERR_ELL, Problem, Result, Unit,
};
use hyperqnm_numeric::summation::FallingSum;
use hyperqnm_numeric::{Bound, Complex, Estimate, Precise, Real, Wide, Zero, with_real};
use std::sync::OnceLock;

/// Each harmonic has an error this many digits below that of the sum.
const TERM_DIGITS: f64 = 2.0;
/// The same for the integrals, whose errors are far above the true ones.
const INTEGRAL_DIGITS: f64 = 1.3;
/// Any harmonic has these digits, so that its size is known.
const FEWEST_DIGITS: f64 = 3.0;
/// Sums of up to these digits are held in three limbs.
const SHORT_DIGITS: u32 = 45;
/// The first panels beside the horizon's frequency span this share of its surface gravity, which is a few times the temperature.
const FIRST_PANEL: f64 = 0.5;

/// `k / (exp(2 pi k / gravity) -+ 1)`.
fn weighted_occupation<T: Real>(k: T, gravity: T, is_fermion: bool) -> T {
    let exponent = (k * T::pi()).scale(1) / gravity;
    let small = (-exponent.abs()).exp();
    match (exponent > T::zero(), T::from_int(if is_fermion { 1 } else { -1 })) {
        _ if !is_fermion && exponent.exponent() < -i64::from(T::BITS) / 2 => {
            gravity / T::pi().scale(1) - k.scale(-1)
        }
        (true, sign) => k * small / (T::one() + sign * small),
        (false, sign) => k / (small + sign),
    }
}

/// One harmonic.
struct Harmonic {
    scatterer: Scatterer,
    is_fermion: bool,
}

impl Harmonic {
    fn new(problem: &Problem) -> Self {
        Self { scatterer: Scatterer::new(problem, true), is_fermion: *problem.field() == Field::Dirac }
    }

    /// The transmission and `dN / dt domega` at `s = i y`, each times the multiplicity; and the phase of the Jost function.
    fn at_level<T: Real>(&self, y: T, level: Level) -> Result<(Values, f64)> {
        let Absorbed { wavenumber, share, exponent, phase } = self.scatterer.absorbed(y, level)?;
        let (problem, gravity) =
            (&self.scatterer.jost.problem, self.scatterer.jost.problem.spacetime().surface_gravity::<T>());
        let occupation: Precise = match gravity.is_zero() {
            true => Zero::zero(),
            // The exponential is beyond the range of `f64` for a cold hole.
            false if T::BITS < Wide::<3>::BITS => {
                weighted_occupation::<Wide<3>>(wavenumber.convert(), gravity.convert(), self.is_fermion)
                    .convert()
            }
            false => weighted_occupation(wavenumber, gravity, self.is_fermion).convert(),
        };
        let share = share * problem.multiplicity();
        let values = [(wavenumber * share).convert(), occupation * (share / T::pi().scale(1)).convert()];
        Ok((values.map(|value| value.scale(exponent).into()).to_vec(), phase))
    }

    /// The same to `digits`, where `y` gives the frequency to those of a level.
    fn at(&self, y: impl Fn(Level) -> Precise, digits: f64) -> Result<(Estimates, f64)> {
        let (goal, phase) =
            (Goal { digits, guard: 0.0, enough: Bound::zero(), scale: 1.0 }, std::cell::Cell::new(0.0));
        let values = converge(goal, |level| {
            let (values, own) =
                with_real!(level.precision, T => self.at_level::<T>(y(level).convert(), level))?;
            phase.set(own);
            Ok(values)
        })?;
        Ok((values, phase.get()))
    }

    /// The number and the energy that it emits in a unit of time, to a `share` of the larger of those and the `total`.
    fn integrals<T: Real>(&self, total: [Bound; 2], share: Bound, digits: f64) -> Result<Integrals<T>> {
        let (problem, barrier) = (&self.scatterer.jost.problem, &self.scatterer.jost.features.barrier);
        let (equation, gravity) = (Equation::<T>::new(problem), problem.spacetime().surface_gravity::<T>());
        let lowest =
            equation.threshold.map_or(T::zero(), |own| own.square.sqrt()).larger(-equation.shift(End::Outer));
        let (horizon, multiplicity) = (-equation.shift(End::Inner), problem.multiplicity::<Bound>());
        // What would be emitted if every wave were absorbed, away from the horizon's frequency.
        let black = |y: T| {
            let (k, gravity) = ((y - horizon).abs().larger(gravity).convert::<Bound>(), gravity.convert());
            let rate = weighted_occupation(if y > horizon { k } else { -k }, gravity, self.is_fermion)
                * multiplicity
                / k;
            [rate, rate * y.convert()]
        };
        let integrand = |y: T| {
            let (values, phase) = self.at(|_| y.convert(), digits)?;
            let rate = Estimate { value: values[1].value.re.convert::<T>(), error: values[1].error };
            let power = Estimate { value: rate.value * y, error: rate.error * y.convert() };
            Ok(Sample { values: [rate, power], resonance: (barrier.maxima > 1).then(|| (phase, black(y))) })
        };
        let allowed = |own: &Integrals<T>| [0, 1].map(|k| total[k].larger(own[k].value.convert()) * share);
        let (mut quadrature, middle) = (Quadrature::new(&integrand, digits), horizon.larger(lowest));

        // The panels double in width, down to the lowest frequency and up into the thermal tail.
        let widths =
            || std::iter::successors(Some(gravity * T::from_f64(FIRST_PANEL)), |width| Some(width.scale(1)));
        let mut reached = middle;
        for width in widths().take_while(|&width| middle - width.scale(-1) > lowest) {
            let next = if middle - width > lowest { middle - width } else { lowest };
            quadrature.extend([next, std::mem::replace(&mut reached, next)])?;
        }
        if reached > lowest {
            quadrature.extend([lowest, reached])?;
        }
        let (mut reached, mut tail) = (middle, [Bound::zero(); 2]);
        for width in widths() {
            quadrature.extend([std::mem::replace(&mut reached, middle + width), middle + width])?;
            tail = black(reached).map(|rate| rate * gravity.convert());
            let allowed = allowed(&quadrature.sum());
            if width > gravity && (0..2).all(|k| tail[k].scale(3) <= allowed[k]) {
                break;
            }
        }
        quadrature.refine(allowed)?;
        Ok(added(quadrature.sum(), tail.map(|error| Estimate { value: T::zero(), error })))
    }
}

/// The sum of a `term` over the harmonics, to `digits`. The term is given the sum so far and the digits that it needs of its
/// own. It also says whether its harmonic is behind its barrier, from where on the terms only fall with `l`. If it
/// `falls_with_m`, as the emission does against the hole's rotation, those of one `l` end early too.
fn over_harmonics<T: Real>(
    problem: &Problem,
    (digits, falls_with_m): (f64, bool),
    term: impl Fn(&Harmonic, [Bound; 2], f64) -> Result<(Integrals<T>, bool)>,
) -> Result<Integrals<T>> {
    let (share, most) =
        (Bound::power_of_ten(-digits), if problem.is_spinning() { MOST_KERR_ELL } else { MOST_ELL });
    let sense = if problem.spacetime().spin().is_some_and(|spin| *spin < 0.into()) { -1 } else { 1 };
    let (mut sum, mut expected) = (FallingSum::<T, 2>::default(), 0.0);
    for ell in problem.field().lowest_ell()..=most {
        // The harmonics that turn with the hole come first.
        let azimuths = if problem.is_spinning() { -(ell as i32)..=ell as i32 } else { 0..=0 };
        let (mut of_ell, mut is_behind, mut own_share) = (FallingSum::<T, 2>::default(), true, expected);
        for m in azimuths.rev() {
            let (harmonic, sizes) =
                (Harmonic::new(&problem.with_multipole(ell, sense * m)?), sum.sizes_with(&of_ell));
            let (value, is_own_behind) = term(&harmonic, sizes, (digits + own_share).max(FEWEST_DIGITS))?;
            is_behind &= is_own_behind;
            of_ell.add(value);
            if falls_with_m && of_ell.close(sum.sizes_with(&of_ell).map(|size| size * share)) {
                break;
            } else if falls_with_m {
                own_share = of_ell.log_share(sum.sizes_with(&of_ell));
            }
        }
        sum.add(of_ell.value());
        expected = sum.log_share(sum.sizes());
        if is_behind && sum.close(sum.sizes().map(|size| size * share)) {
            return Ok(sum.value());
        }
    }
    Err(Error::Unresolved(format!(
        "the sum over the multipoles has not converged at the limit of l = {most}"
    )))
}

fn scaled<T: Real>(estimate: Estimate<T>, factor: T) -> Estimate<Complex<Precise>> {
    Estimate {
        value: (estimate.value * factor).convert::<Precise>().into(),
        error: estimate.error * factor.abs().convert(),
    }
}

fn spectrum<T: Real>(problem: &Problem, frequency: &Frequency, digits: u32) -> Result<Estimates> {
    let (spacetime, widest) = (problem.spacetime(), OnceLock::new());
    let s = frequency.s::<T>(spacetime).conj();
    let y = |level: Level| match level.precision.digits() < f64::from(T::BITS) * std::f64::consts::LOG10_2 {
        true => s.im.convert(),
        false => *widest.get_or_init(|| -frequency.s::<Precise>(spacetime).im),
    };
    let sums =
        over_harmonics::<T>(problem, (f64::from(digits) + TERM_DIGITS, false), |harmonic, _, digits| {
            let (values, _) = harmonic.at(y, digits)?;
            let is_behind =
                values[0].value.re.to_f64() < 0.5 * harmonic.scatterer.jost.problem.multiplicity::<f64>();
            Ok((
                [0, 1].map(|k| Estimate { value: values[k].value.re.convert(), error: values[k].error }),
                is_behind,
            ))
        })?;
    let equation = problem.conjugate();
    let wavenumber =
        equation.decay_rate(&Equation::new(&equation), End::Outer, s).im * spacetime.per_s(frequency.unit);
    Ok(vec![
        scaled(sums[0], problem.cross_section(wavenumber)),
        scaled(sums[1], T::one()),
        scaled(sums[1], frequency.re.to_real()),
    ])
}

/// The absorption cross section, `dN / dt domega` and `dE / dt domega` at a frequency at which waves come in, or their limits
/// at 0; none if there are no such limits.
pub fn emission_spectrum(problem: &Problem, frequency: &Frequency, digits: u32) -> Result<Option<Estimates>> {
    let at = |frequency: &Frequency| match digits {
        ..=SHORT_DIGITS => spectrum::<Wide<3>>(problem, frequency, digits),
        _ => spectrum::<Precise>(problem, frequency, digits),
    };
    if frequency.re.is_zero() { limit(frequency, digits, at) } else { at(frequency).map(Some) }
}

fn totals<T: Real>(problem: &Problem, unit: Unit, digits: u32) -> Result<Estimates> {
    let (spacetime, digits) = (
        problem.spacetime(),
        f64::from(digits) + INTEGRAL_DIGITS + if problem.is_spinning() { 1.0 } else { 0.0 },
    );
    let sums = match spacetime.surface_gravity::<T>().is_zero() {
        true => no_integrals(),
        false => over_harmonics::<T>(problem, (digits, true), |harmonic, total, own_digits| {
            Ok((harmonic.integrals(total, Bound::power_of_ten(-digits), own_digits + 1.0)?, true))
        })?,
    };
    let length = spacetime.per_s::<T>(unit);
    Ok(vec![scaled(sums[0], length), scaled(sums[1], length * length)])
}

/// `dN / dt` and `dE / dt`.
pub fn emission_totals(problem: &Problem, unit: Unit, digits: u32) -> Result<Estimates> {
    if digits <= SHORT_DIGITS {
        totals::<Wide<3>>(problem, unit, digits)
    } else {
        totals::<Precise>(problem, unit, digits)
    }
}
