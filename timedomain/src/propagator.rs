//! RK4's own result for `2^j` steps, in `j` matrix products.
//!
//! The equation is linear and autonomous, so a step is a matrix `I + E`, with `E = X + X^2/2 + X^3/6 + X^4/24`
//! and `X = step L`. While the steps are short it is squared as `E -> 2E + E^2`, since adding `I` would
//! round `E` away. Later the solution has decayed and `E` nears `-I`; then `I + E` itself is squared,
//! which keeps the tail's relative accuracy.

use crate::system::System;
use hyperqnm_numeric::matrix::MatrixScalar;
use hyperqnm_numeric::monitor::{self, Interrupted};
use ndarray::{Array2, ArrayView2, Axis, concatenate, s};

/// The time from which the identity is part of the matrix.
const DECAY_TIME: f64 = 0.25;

/// The matrix of `2^j` steps.
#[derive(Clone)]
pub struct Propagator<T> {
    matrix: Array2<T>,
    includes_identity: bool,
    duration: f64,
}

impl<T: MatrixScalar> Propagator<T> {
    /// One step.
    pub fn new(system: &System<T>, step: T) -> Self {
        let (generator, n) = (system.generator(), system.points());
        // Horner's rule; the upper half of L only moves rows.
        let mut matrix = generator.mapv(|x| (x * step).div_int(4));
        for k in [3, 2, 1] {
            let lower = T::product(generator.slice(s![n.., ..]), matrix.view());
            matrix = concatenate![Axis(0), matrix.slice(s![n.., ..]), lower];
            let factor = step.div_int(k);
            matrix.zip_mut_with(&generator, |entry, &l| *entry = (*entry + l) * factor);
        }
        Self { matrix, includes_identity: false, duration: step.to_f64() }
    }

    /// Twice as many steps.
    pub fn squared(&self) -> Result<Self, Interrupted> {
        monitor::check()?;
        let mut matrix = T::product(self.matrix.view(), self.matrix.view());
        let includes_identity = self.includes_identity || self.duration >= DECAY_TIME;
        if !self.includes_identity {
            matrix.zip_mut_with(&self.matrix, |square, &e| *square = *square + e + e);
            if includes_identity {
                matrix.diag_mut().mapv_inplace(|e| e + T::one());
            }
        }
        Ok(Self { matrix, includes_identity, duration: 2.0 * self.duration })
    }

    fn times(&self, rows: &Array2<T>, matrix: ArrayView2<'_, T>) -> Array2<T> {
        let product = T::product(rows.view(), matrix);
        if self.includes_identity { product } else { product + rows }
    }

    /// Advances states, one to a row.
    pub fn advance(&self, states: &Array2<T>) -> Array2<T> {
        self.times(states, self.matrix.t())
    }

    /// Turns observers, one to a row, into those that see a state as it will be after these steps.
    pub fn look_ahead(&self, observers: &Array2<T>) -> Array2<T> {
        self.times(observers, self.matrix.view())
    }
}
