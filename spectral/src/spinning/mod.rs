//! What rotation adds. At one `s` Teukolsky's equation separates into radial equations of the static kind, one
//! for each spheroidal harmonic, which the recurrence and the chain solve as they are.

mod asymptotic;
mod coupled;
mod overtones;
mod pentadiagonal;
mod spheroid;
mod trail;

pub(crate) use asymptotic::Asymptotic;
pub(crate) use coupled::Coupled;
pub use overtones::{Side, follow_modes};
pub(crate) use spheroid::{Anchor, Spheroid};
