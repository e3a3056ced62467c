//! What is computed at given frequencies: `radial` solutions, `greybody` factors, Hawking's `emission`, the `flux` of an orbit,
//! and `spheroidal` harmonics.

pub(crate) mod emission;
pub(crate) mod flux;
pub(crate) mod frequencies;
pub(crate) mod greybody;
pub(crate) mod radial;
pub(crate) mod spheroidal;
