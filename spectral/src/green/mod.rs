//! The response to the data at one `s`: their Laplace `transform` at the observers.
//!
//! `analytic` data are carried along the contours of the radial solutions. Any others are integrated against the Green
//! function on `panels` of the real axis. Where `harmonics` are coupled, either is done for each spheroidal one, and large
//! `|s|` has an `asymptotic` series. Without a minimal gauge, eigenfunctions come from `null_slices`.

pub mod analytic;
pub mod asymptotic;
pub mod harmonics;
pub mod null_slices;
pub mod panels;
pub mod transform;
