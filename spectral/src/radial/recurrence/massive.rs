//! The recurrence of a massive field, whose wave at scri is divided out anew at each `s`. It then has as many terms as without
//! the mass, and `K` in the place of `s` at scri.

use super::rows::{Recurrence, Recurrences};
use crate::radial::taylor::CoulombWave;
use hyperqnm_model::{End, Terms, Threshold};
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{Complex, One, Real};

/// Those recurrences at every `s`.
pub(crate) struct MassiveRecurrences<T> {
    /// The operator in powers of `sigma`, and of `sigma - 1`.
    about_ends: [Terms<Series<T>>; 2],
    threshold: Threshold<T>,
}

impl<T: Real> MassiveRecurrences<T> {
    /// From an `operator` in powers of `sigma - 1` that has been cleared of the mass's `1 / sigma^2`.
    pub fn new(operator: &Terms<Series<T>>, threshold: Threshold<T>) -> Self {
        let about_scri = operator.map(|part| {
            let mut moved = part.clone();
            series::recentre(&mut moved, -Complex::<T>::one(), Complex::one());
            moved
        });
        Self { about_ends: [about_scri, operator.clone()], threshold }
    }

    /// The one at `s` with this `separation` constant, and the wave that it leaves out.
    pub fn at(&self, s: Complex<T>, separation: Complex<T>) -> (Recurrence<T>, CoulombWave<T>) {
        let (decay_rate, one) = (self.threshold.decay_rate(s), Complex::one());
        let wave = CoulombWave::new(End::Outer, &self.about_ends[0].at(s), s, decay_rate);
        let [zeroth, first, second] = wave.divided_out(&self.about_ends[1].at(s), one, one, true);
        let operator = Terms { second, first: [first, Vec::new()], zeroth: [zeroth, Vec::new(), Vec::new()] };
        (Recurrences::new(&operator).at(decay_rate, separation), wave)
    }
}
