//! The coefficients of the wave equation on slices of constant `t`, with derivatives by `r* / lambda`.

use hyperqnm_numeric::Complex;
use hyperqnm_numeric::series::Series;

/// The coefficients at one place. Those that vanish at both ends are divided by `p`.
#[derive(Clone, Copy, Debug)]
pub struct Local<T> {
    /// `drift`.
    pub drift: Complex<T>,
    /// `(damping - drift) / p` near the outer end and `(damping + drift) / p` near the inner one: the damping of a wave
    /// that leaves there.
    pub leaving: Complex<T>,
    /// `potential / p`.
    pub potential: Complex<T>,
}

/// Their Taylor series. Those that vanish are empty.
#[derive(Clone, Debug)]
pub struct Expansion<T> {
    /// `drift`.
    pub drift: Series<T>,
    /// `damping`.
    pub damping: Series<T>,
    /// `potential`.
    pub potential: Series<T>,
    /// The derivative of the logarithm of [`per_field`](super::Equation::per_field).
    pub field_slope: Series<T>,
    /// `f`.
    pub angular: Series<T>,
}
