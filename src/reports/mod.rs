//! From tables and results to text, files and pictures. It knows nothing of flags.

#[cfg(feature = "plots")]
pub(crate) mod axis;
#[cfg(feature = "plots")]
pub(crate) mod chart;
pub(crate) mod files;
pub(crate) mod folder;
pub(crate) mod formats;
mod heading;
#[cfg(feature = "plots")]
mod html;
mod latex;
mod people;
#[cfg(feature = "plots")]
pub(crate) mod plots;
#[cfg(feature = "plots")]
pub(crate) mod scattering;
#[cfg(feature = "plots")]
pub(crate) mod signal;
mod summary;
mod terms;
pub(crate) mod verification;
