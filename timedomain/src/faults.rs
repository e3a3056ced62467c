//! What each planted fault does to this method. Only tests build it.

use hyperqnm_numeric::fault::Fault;
use hyperqnm_numeric::{Complex, Real};

pub(crate) fn boundary_term<T: Real>(inflow: T) -> T {
    inflow * Fault::BoundaryTerm.factor()
}

pub(crate) fn step_order<T: Real>(third: T) -> T {
    if Fault::StepOrder.is_planted() { third.mul_int(3).div_int(4) } else { third }
}

pub(crate) fn collocation<T: Real>(potential: Complex<T>) -> Complex<T> {
    potential * Fault::Collocation.factor::<T>()
}
