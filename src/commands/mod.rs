//! Each command: from its options to its table.

mod check;
mod decomposition;
mod geometry;
mod modes;
mod stations;
mod verify;
mod waveforms;

use crate::error::Result;
use crate::input::Options;
use crate::{Answer, Command};

pub(crate) fn run(options: &Options) -> Result<Answer> {
    match options.command {
        Command::Modes => modes::modes(options),
        Command::Excitation => modes::excitation(options),
        Command::Eigenfunctions => decomposition::eigenfunctions(options),
        Command::Amplitudes => decomposition::amplitudes(options),
        Command::Cut => decomposition::cut(options),
        Command::Reconstruct => waveforms::reconstruct(options),
        Command::Evolve => waveforms::evolve(options),
        Command::Verify => verify::run(options),
        Command::Geometry => geometry::run(options),
        Command::Check => check::run(options),
    }
}

/// A cell that may be empty.
fn or_empty(cell: Option<impl ToString>) -> String {
    cell.map(|cell| cell.to_string()).unwrap_or_default()
}
