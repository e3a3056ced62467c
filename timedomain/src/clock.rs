//! Times as whole numbers of ticks, so that a step can divide them all.

use hyperqnm_numeric::Exact;

/// A tick is at least this many powers of two below any time, which leaves room for probes before it.
const PROBE_BITS: i64 = 3;
/// The shortest unit of time is two to this power: the latest time must fit into the ticks.
const SHORTEST_EXPONENT: f64 = -100.0;

/// Times as multiples of one tick, in the user's unit.
pub(crate) struct Clock {
    pub tick: Exact,
    /// It divides all times, and is `2^bits` ticks.
    unit: Exact,
    bits: i64,
}

impl Clock {
    /// A tick of at most `longest` that divides all `times`. If that is below `negligible`, they are
    /// rounded to that.
    pub fn new(times: &[Exact], longest: f64, negligible: f64) -> Self {
        let shortest = Exact::power_of_two(negligible.log2().floor().max(SHORTEST_EXPONENT) as i64);
        let mut unit = Exact::default();
        for time in times {
            unit = unit.common_unit(time);
            if !unit.is_zero() && unit < shortest {
                unit = shortest;
                break;
            }
        }
        let unit = if unit.is_zero() { 1.into() } else { unit };
        let bits = ((unit.to_f64() / longest).log2().ceil().min(60.0) as i64).max(PROBE_BITS);
        Self { tick: &unit * &Exact::power_of_two(-bits), unit, bits }
    }

    /// Those of one of its times.
    pub fn ticks(&self, time: &Exact) -> i128 {
        time.multiples_of(&self.unit).unwrap_or(0) << self.bits
    }
}
