//! RK4's own result for `2^j` steps, in `j` matrix products.
//!
//! The equation is linear and autonomous, so a step is a matrix `I + E`, with `E = X + X^2/2 + X^3/6 + X^4/24`
//! and `X = step L`. While the steps are short it is squared as `E -> 2E + E^2`, since adding `I` would
//! round `E` away. Later the solution has decayed and `E` nears `-I`; then `I + E` itself is squared,
//! which keeps the tail's relative accuracy.

use crate::banded::{Banded, Strip};
use crate::system::System;
use hyperqnm_numeric::matrix::MatrixScalar;
use hyperqnm_numeric::monitor::{self, Interrupted};
use ndarray::{Array1, s};

/// The time from which the identity is part of the matrix.
const DECAY_TIME: f64 = 0.25;

/// The matrix of `2^j` steps.
#[derive(Clone)]
pub struct Propagator<T> {
    pub(crate) matrix: Banded<T>,
    includes_identity: bool,
    duration: f64,
    /// Domains that a row feels less than this, beside the one it feels most, are left out.
    negligible: f64,
}

impl<T: MatrixScalar> Propagator<T> {
    /// One step.
    pub fn new(system: &System<T>, step: T, negligible: f64) -> Self {
        let (generator, columns) = (&system.generator, &system.generator.columns);
        let weight = |k: i64, factorial: i64| step.pow_int(k).div_int(factorial);
        let (second, third, fourth) = (weight(2, 2), weight(3, 6), weight(4, 24));
        #[cfg(feature = "faults")]
        let third = crate::faults::step_order(third);
        // Two products are enough, as `E = (X + X^2/2) + (X/6 + X^2/24) X^2` (Paterson and Stockmeyer).
        let square = generator.map(|_, rows| generator.after(rows).trimmed(negligible, columns));
        let matrix = generator.map(|domain, rows| {
            let squared = &square.strips[domain].entries;
            let sum = |linear: T, quadratic: T| {
                let (entries, domains) =
                    (squared.mapv(|x| x * quadratic), square.strips[domain].domains.clone());
                Strip { entries, domains }.merged(rows, columns, |sum, x| sum + x * linear)
            };
            let higher = square.after(&sum(third, fourth));
            higher.merged(&sum(step, second), columns, T::add).trimmed(negligible, columns)
        });
        Self { matrix, includes_identity: false, duration: step.to_f64(), negligible }
    }

    /// Twice as many steps.
    pub fn squared(&self) -> Result<Self, Interrupted> {
        monitor::check()?;
        let (includes_identity, columns) =
            (self.includes_identity || self.duration >= DECAY_TIME, &self.matrix.columns);
        let matrix = self.matrix.map(|domain, rows| {
            let mut square = self.matrix.after(rows);
            if !self.includes_identity {
                square = square.merged(rows, columns, |square, e| square + e + e);
            }
            if includes_identity && !self.includes_identity {
                square = square.widened(&(domain..domain + 1), columns);
                let own = columns.within(&(domain..domain + 1), &square.domains);
                square.entries.slice_mut(s![.., own]).diag_mut().mapv_inplace(|e| e + T::one());
            }
            square.trimmed(self.negligible, columns)
        });
        Ok(Self { matrix, includes_identity, duration: 2.0 * self.duration, ..*self })
    }

    /// The state after these steps.
    pub fn advance(&self, state: &Array1<T>) -> Array1<T> {
        let product = self.matrix.apply(state.view());
        if self.includes_identity { product } else { product + state }
    }

    /// Turns rows into those that see a state as it will be after these steps, and parts them by their `counts`.
    pub(crate) fn look_ahead(&self, rows: &Strip<T>, counts: &[usize]) -> Vec<Strip<T>> {
        let (product, columns) = (self.matrix.after(rows), &self.matrix.columns);
        let ahead = if self.includes_identity { product } else { product.merged(rows, columns, T::add) };
        let part = |end: &mut usize, &count: &usize| {
            *end += count;
            let entries = ahead.entries.slice(s![*end - count..*end, ..]).to_owned();
            Some(Strip { entries, domains: ahead.domains.clone() }.trimmed(self.negligible, columns))
        };
        counts.iter().scan(0, part).collect()
    }
}
