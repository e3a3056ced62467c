//! The frequency-domain answer: `V` as a sum of modes and an integral along the branch cut.
//!
//! ```text
//! V(tau, sigma) = sum_n 2 Re(eta_n phi_n(sigma) exp(s_n tau)) + int_{-inf}^0 eta(s) phi(sigma; s) exp(s tau) ds
//! ```
//!
//! Each folder uses only those before it: `radial`, `modes`, `green`, `signal`, `scattering`. `level` turns digits into arithmetic.
//!
//! This crate is internal to `hyperqnm`, whose own interface is the stable one.

#[cfg(feature = "faults")]
mod faults;
mod green;
mod level;
mod modes;
mod radial;
mod scattering;
mod signal;

pub use modes::labels::follow_modes;
pub use modes::mode::{Family, Mode, Side, Spectrum};
pub use modes::tower::{Depth, find_modes};
pub use modes::tracks::{end_of_damping, label_tracks};
pub use modes::wkb::{light_ring, wkb_frequency};
pub use radial::recurrence;
pub use scattering::emission::{emission_spectrum, emission_totals};
pub use scattering::flux::mode_flux;
pub use scattering::harmonic::{harmonic_at, harmonic_of};
pub use scattering::potential::{Abscissa, potential_at};
pub use scattering::solutions::{RadialValue, radial_amplitudes, radial_solutions};
pub use scattering::transmission::transmission;
pub use signal::cut::{cut_density, require_on_cut, tail_densities};
pub use signal::decay::{LateTerm, late_terms};
pub use signal::reconstruct::{
    Decomposition, ExpansionResolution, LineResolution, Reconstruction, Route, SignalPoint, Truncation, Wish,
};
pub use signal::residues::{amplitudes, eigenfunction, excitation_factor, mixing};
