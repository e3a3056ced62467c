//! What each planted fault does to this method. Only tests build it.

use hyperqnm_numeric::fault::Fault;
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{Complex, Real};

pub(crate) fn dropped_mode<V>(mut slots: Vec<V>) -> Vec<V> {
    if Fault::DroppedMode.is_planted() && slots.len() > 1 {
        slots.remove(1);
    }
    slots
}

pub(crate) fn cut_sign<T: Real>(factor: Complex<T>) -> Complex<T> {
    if Fault::CutSign.is_planted() { -factor } else { factor }
}

pub(crate) fn initial_term<T: Real>(value: Series<T>) -> Series<T> {
    value.into_iter().map(|term| term * Fault::InitialTerm.factor::<T>()).collect()
}

pub(crate) fn radial_solution<T: Real>(value: T) -> T {
    value * Fault::RadialSolution.factor()
}
