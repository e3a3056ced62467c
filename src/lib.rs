//! Black-hole quasinormal modes, tails and waveforms on hyperboloidal slices, by two independent methods.
//!
//! A [`Problem`] is a [`Field`] on a [`BlackHole`]. With [`Data`] and [`Observer`]s it is an [`Experiment`].
//! Their methods pose a [`Task`], which is computed to the digits wanted. Each number of a result has its error.
//!
//! Unoptimised, the solvers are fifty times slower. For your tests, put `opt-level = 3` under
//! `[profile.dev.package."*"]` in your `Cargo.toml`.
//!
//! ```
//! use hyperqnm::{BlackHole, Data, Field, Observer, Problem};
//!
//! let problem = Problem::new(BlackHole::with_kappa(0.5)?, Field::Gravitational, 2)?;
//! let modes = problem.modes(0..4).digits(20).compute()?;
//! assert!((modes[0].omega.value().re - 0.42043).abs() < 1e-5, "{modes}");
//!
//! let experiment = problem.experiment(&Data::hyperboloidal("sigma*(1-sigma)"), [Observer::INFINITY])?;
//! let waveform = experiment.at_times(0..50)?.evolve().compute()?;
//! assert!(waveform.errors().iter().all(|&error| error < 1e-10));
//! # Ok::<(), hyperqnm::Error>(())
//! ```
//!
//! A [`Request`] is the same by the flags of the command line, and gives its tables and files.
//!
//! ```
//! use hyperqnm::{Command, Outcome, Request};
//!
//! let answer = Request::new(Command::Modes).with("kappa", "0.5").with("overtones", "0..3").run()?;
//! assert_eq!(answer.outcome(), Outcome::Done);
//! let re_omega = answer.table().column("re_omega").unwrap().values();
//! assert!((re_omega[0] - 0.42043).abs() < 1e-5);
//! # Ok::<(), hyperqnm::Error>(())
//! ```
//!
//! The default feature `cli` builds the command, and `plots` lets a request draw. A program that only computes
//! needs neither: `default-features = false`.

#[cfg(feature = "cli")]
mod cli;
mod library;
mod readers;
mod reports;
mod request;
mod tables;

#[cfg(feature = "cli")]
pub use cli::command_line;
pub use hyperqnm_compare::{Check, Exponent, Tail, Verdict};
pub use hyperqnm_model::{Direction, Error, Field, Parity, Unit};
pub use hyperqnm_spectral::{Family, Route};
pub use library::audit::{Audit, Diagnosis, Series};
pub use library::check::{Claim, Fault, Finding, check};
pub use library::data::{Data, Function};
pub use library::decomposition::{Amplitude, Density, Eigenfunction};
pub use library::experiment::Experiment;
pub use library::geometry::Geometry;
pub use library::hole::{BlackHole, Metric};
pub use library::kerr_mode::KerrMode;
pub use library::measured::Measured;
pub use library::modes::{Excitation, Mixing, Mode};
pub use library::number::{ComplexNumber, Number};
pub use library::observer::Observer;
pub use library::outcome::{Listing, Outcome};
pub use library::overtones::Overtones;
pub use library::problem::{Problem, Sweep};
pub use library::profile::{Potential, Properties};
pub use library::proof::{Count, Proof};
pub use library::ringdown::{FittedMode, Remnant, Ringdown, RingdownFit};
pub use library::scattering::emission::Emission;
pub use library::scattering::flux::Flux;
pub use library::scattering::greybody::Greybody;
pub use library::scattering::radial::{Radial, RadialAmplitudes, Solution};
pub use library::scattering::spheroidal::Spheroidal;
pub use library::task::{Progress, Task};
pub use library::verification::Verification;
pub use library::waveform::{Reconstruction, Waveform};
pub use library::wkb::Wkb;
pub use ndarray;
pub use num_complex::Complex64;
pub use request::Request;
pub use request::answer::Answer;
pub use request::flags::{Command, Flag};
pub use tables::table::{Column, Kind, Table};

/// What the Python package needs beyond the library. It may change in any release.
#[doc(hidden)]
pub mod bindings {
    pub use crate::library::kerr_mode::Quantity;
    pub use crate::library::modes::SOLAR_TIME;
    pub use crate::library::unit::unit_named;
    pub use crate::readers::series::{ArrayColumn, Source};
    #[cfg(feature = "plots")]
    pub use crate::reports::{chart::Chart, scattering::chart_of};
    pub use crate::request::tabulate::{ModeColumns, Tabulate};
}

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;
