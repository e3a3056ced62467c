//! Black-hole quasinormal modes, tails and waveforms on hyperboloidal slices, by two independent methods.
//!
//! A [`Request`] is a command with the flags of the command line. Values are given as text, so that
//! decimals are exact at any precision.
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

mod answer;
mod commands;
mod error;
mod flags;
mod input;
mod output;
mod request;

pub use answer::{Answer, Outcome};
pub use error::Error;
pub use flags::{Command, Flag};
pub use output::table::{Column, Kind, Table};
pub use request::{Progress, Request};
