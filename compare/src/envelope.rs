//! The tail of a massive field at a flat end, which oscillates with its mass: the local power index of its envelope.
//!
//! Values a quarter of a period apart add in squares to the envelope, whatever their phase. The index passes from `-l - 3/2` to
//! `-5/6` only at times that no grid reaches, so both methods give it between the same two times.

use crate::exponent::{Observation, local_exponent};
use crate::{Comparison, Tail};
use hyperqnm_model::{Error, Result, passage_time};
use hyperqnm_numeric::{Exact, Real};
use hyperqnm_spectral::{Decomposition, Wish};
use hyperqnm_timedomain::{Accuracy, evolve};
use std::f64::consts::TAU;

/// The later time lies this long after the data have passed, in units of `lambda`, and at least that many periods.
const SHORTEST_WAIT: f64 = 75.0;
const FEWEST_PERIODS: f64 = 5.0;
/// A longer wait would take minutes.
const LONGEST_WAIT: f64 = 250.0;
/// The values at each of the two times.
const QUARTERS: usize = 4;
const DIGITS: u32 = 5;
/// Times are multiples of two to this power of `lambda`, roughly.
const TIME_BITS: i64 = -10;

fn period(comparison: &Comparison) -> f64 {
    comparison.spectral.threshold::<f64>().map_or(0.0, |threshold| TAU / threshold.square.sqrt())
}

/// Whether the field is so light that its tail begins to oscillate only beyond reach.
pub(crate) fn is_too_slow(comparison: &Comparison) -> bool {
    FEWEST_PERIODS * period(comparison) > LONGEST_WAIT
}

pub(crate) fn measure(comparison: &Comparison) -> Result<Vec<Tail>, Error> {
    let Comparison { spectral, data, observers, .. } = *comparison;
    let (lambda, period) = (data.lambda::<f64>(), period(comparison));
    let (passed, wait) =
        (passage_time(spectral, data, observers), SHORTEST_WAIT.max(FEWEST_PERIODS * period));
    let (centres, bits) = ([passed + wait / 2.0, passed + wait], lambda.exponent() + TIME_BITS);
    let around = |centre: f64| {
        (0..QUARTERS).map(move |k| centre + period * (k as f64 + 0.5 - QUARTERS as f64 / 2.0) / 4.0)
    };
    let exact = |tau: f64| &Exact::from((tau * lambda).scale(-bits) as i64) * &Exact::power_of_two(bits);
    let times: Vec<Exact> = centres.into_iter().flat_map(around).map(exact).collect();
    let (summed, evolved) = rayon::join(
        || {
            Decomposition::new(spectral, data, observers)?
                .reconstruct(&times, &Wish { digits: DIGITS, ..Wish::default() })
        },
        || evolve(comparison.timedomain, data, &times, observers, Accuracy::of_peak(DIGITS)),
    );
    let (summed, evolved, parts) = (summed?, evolved?, spectral.parts());
    let tail = |place: usize| {
        let index = |value: &dyn Fn(usize, usize) -> [f64; 2]| {
            let envelope = |which: usize| {
                let entries = (0..QUARTERS * parts)
                    .map(|k| value(which * QUARTERS + k / parts, place * parts + k % parts));
                Observation::of_parts(centres[which] * lambda, entries)
            };
            local_exponent(&[0, 1].map(envelope))
        };
        let timedomain =
            index(&|time, column| [evolved.values[[time, column]].to_f64(), evolved.errors[[time, column]]]);
        let spectral = index(&|time, column| {
            let row = summed.rows[time * observers.len() + column];
            [row.value().to_f64(), row.error]
        });
        let middle = (centres[0] * centres[1]).sqrt() * lambda;
        Tail::of_exponents(
            timedomain,
            spectral,
            timedomain.iter().map(|index| (middle, index.value)).collect(),
        )
    };
    Ok((0..observers.len() / parts).map(tail).collect())
}
