//! From "D digits" to a scalar type and a resolution, checked at a finer level and escalated.

use hyperqnm_model::{Error, Result};
use hyperqnm_numeric::{Bound, Complex, ComplexExt, Estimate, Precise, Precision, Real, with_real};
use std::any::Any;
use std::sync::OnceLock;

/// The arithmetic and the truncation of one evaluation.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Level {
    pub precision: Precision,
    /// Series are summed to this many digits.
    pub digits: f64,
}

/// With this many unused digits, rounding is no reason to check in a wider type.
const SPARE_DIGITS: f64 = 7.0;
/// A loss that is within the margins of every level.
const HARMLESS_LOSS: f64 = 2.0;
/// Digits by which a check is finer than what it checks.
const CHECK_DIGITS: f64 = 4.0;

impl Level {
    /// The cheapest level with this resolution.
    pub fn new(digits: f64) -> Result<Self> {
        Self::with_headroom(digits, 0.0)
    }

    /// The cheapest level whose arithmetic has `headroom` more digits than its resolution.
    pub fn with_headroom(digits: f64, headroom: f64) -> Result<Self> {
        let unresolved = || {
            Error::Unresolved(format!(
                "cancellation needs {digits:.0} digits, more than the widest arithmetic has"
            ))
        };
        Ok(Self { precision: Precision::holding(digits + headroom).ok_or_else(unresolved)?, digits })
    }

    /// A level of at least `digits` whose truncation and rounding are both far below those of this one.
    pub fn finer(self, digits: f64) -> Result<Self> {
        let level = Self::new(digits.max(self.digits + CHECK_DIGITS))?;
        if level.precision > self.precision {
            return Ok(level);
        }
        let roomy = self.precision.digits() >= level.digits + SPARE_DIGITS;
        Ok(Self { precision: self.precision.next().filter(|_| !roomy).unwrap_or(self.precision), ..level })
    }

    /// The same, always in a wider arithmetic if there is one.
    pub fn wider(self, digits: f64) -> Result<Self> {
        let level = self.finer(digits)?;
        Ok(Self { precision: level.precision.max(self.precision.next().unwrap_or(self.precision)), ..level })
    }

    /// The same in an arithmetic that can lose `loss` digits and still have this resolution. Rounded coefficients are
    /// the same at every level of one arithmetic, so no check would show what they lose.
    pub fn despite(self, loss: f64) -> Result<Self> {
        if loss < HARMLESS_LOSS {
            return Ok(self);
        }
        Ok(Self { precision: Self::with_headroom(self.digits, loss)?.precision.max(self.precision), ..self })
    }

    /// The resolution in e-folds.
    pub fn efolds(self) -> f64 {
        self.digits * std::f64::consts::LN_10
    }
}

/// Values that are built once for each scalar type that needs them.
#[derive(Default)]
pub(crate) struct PerPrecision([OnceLock<Box<dyn Any + Send + Sync>>; Precision::COUNT]);

impl PerPrecision {
    pub fn get<V: Any + Send + Sync>(&self, precision: Precision, build: impl FnOnce() -> V) -> &V {
        let stored = self.0[precision.rung()].get_or_init(|| Box::new(build()));
        stored.downcast_ref().expect("each cache holds one type for each precision")
    }
}

/// The accuracy asked of a list of values.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Goal {
    /// Relative to each value.
    pub digits: f64,
    /// Digits expected to cancel.
    pub guard: f64,
    /// An absolute error that is good enough in any case.
    pub enough: Bound,
    /// The size against which a value is judged that vanishes however far it is followed.
    pub scale: f64,
}

/// Digits beyond the expected need after which a value counts as vanishing.
const PATIENCE_DIGITS: f64 = 50.0;
/// Digits beyond twice the expected need at which escalation ends.
const MOST_EXTRA_DIGITS: f64 = 200.0;
/// What rounding leaves of a zero falls by at least this share of the digits that are added.
const VANISHING_RATE: f64 = 0.3;
/// Leaves room below `10^-digits` for the rounding of the printed value.
pub(crate) const MARGIN_DIGITS: f64 = 0.3;

pub(crate) type Values = Vec<Complex<Precise>>;
pub(crate) type Estimates = Vec<Estimate<Complex<Precise>>>;

/// The sum of `terms` in the arithmetic of `level`.
pub(crate) fn sum<'a>(terms: impl Iterator<Item = &'a Complex<Precise>>, level: Level) -> Complex<Precise> {
    with_real!(level.precision, T => terms.map(|term| term.convert::<T>()).sum::<Complex<T>>().convert())
}

/// `a b` in the arithmetic of `level`, which is far cheaper than the widest.
pub(crate) fn product(a: Complex<Precise>, b: Complex<Precise>, level: Level) -> Complex<Precise> {
    with_real!(level.precision, T => (a.convert::<T>() * b.convert::<T>()).convert())
}

/// Evaluates at ever finer levels until two agree. The finer one is returned, with their difference as
/// its error; if the work runs out first, that error misses the goal.
pub(crate) fn converge(goal: Goal, evaluate: impl Fn(Level) -> Result<Values>) -> Result<Estimates> {
    let relative = Bound::power_of_ten(-goal.digits - MARGIN_DIGITS);
    let mut level = Level::new(goal.digits + goal.guard + 2.0)?;
    let (mut coarse, mut next_digits) = (evaluate(level)?, 0.0);
    let mut last = None;
    loop {
        let hopeless = level.digits > 2.0 * (goal.digits + goal.guard) + MOST_EXTRA_DIGITS;
        let finer = if hopeless {
            Err(Error::Unresolved(format!("the value has not settled at {:.0} digits", level.digits)))
        } else {
            level.finer(next_digits)
        };
        let attempt = finer.and_then(|finer| Ok((finer, evaluate(finer)?)));
        let (finer, fine) = match (attempt, last) {
            (Err(Error::Unresolved(_)), Some(estimates)) => return Ok(estimates),
            (attempt, _) => attempt?,
        };
        let patient = level.digits < goal.digits + 2.0 * goal.guard + PATIENCE_DIGITS;
        let floor =
            if patient { goal.enough } else { goal.enough.larger(relative * Bound::from_f64(goal.scale)) };
        let (mut estimates, mut shortfall, mut meaningless) = (Estimates::new(), 0.0f64, false);
        let (fall, mut is_lost) =
            (Bound::power_of_ten(-VANISHING_RATE * (finer.digits - level.digits)), false);
        for (&value, &before) in fine.iter().zip(&coarse) {
            let (size, change) = (value.modulus(), (value - before).modulus());
            // Two values that share no digit say little about each other.
            let unrelated = !change.is_finite() || change.scale(4) > size;
            let error =
                change.mul_int(if unrelated { 100 } else { 1 }) + size * Bound::power_of_ten(-level.digits);
            let missing = (error / floor.larger(size * relative)).log10_abs();
            // A quotient by what cancellation has ruined is tiny too, but it does not fall as a zero does.
            let is_ruined = unrelated && size > before.modulus() * fall;
            is_lost |= is_ruined;
            if !error.is_finite() || missing > 0.0 || is_ruined {
                shortfall = shortfall.max(missing).max(0.1);
                meaningless |= unrelated;
            }
            estimates.push(Estimate { value, error });
        }
        if shortfall == 0.0 {
            return Ok(estimates);
        }
        next_digits = if meaningless { 1.6 * finer.digits } else { level.digits + shortfall + 2.0 };
        last = (!is_lost && estimates.iter().all(|estimate| estimate.error.is_finite())).then_some(estimates);
        (level, coarse) = (finer, fine);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use hyperqnm_numeric::Zero;

    fn converged(value_at: impl Fn(f64) -> f64) -> Result<Estimates> {
        let goal = Goal { digits: 6.0, guard: 2.0, enough: Bound::zero(), scale: 1.0 };
        converge(goal, |level| Ok(vec![Precise::from_f64(value_at(level.digits)).into()]))
    }

    #[test]
    fn a_value_that_rises_out_of_cancellation_is_no_zero() {
        let found = converged(|digits| 10f64.powf(digits - 130.0).min(3e9)).unwrap()[0];
        assert_eq!(found.value.re.to_f64(), 3e9);
        assert!(converged(|digits| 1e-30 * digits.sin()).is_err());
    }

    #[test]
    fn a_value_that_falls_with_the_precision_is_a_zero() {
        let found = converged(|digits| 10f64.powf(-digits)).unwrap()[0];
        assert!(found.value.modulus() <= found.error && found.error.to_f64() < 1e-6);
    }
}
