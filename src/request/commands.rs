//! Each command: its flags go to the library, and the result to its table.

use super::answer::Answer;
use super::audits;
use super::options::{Options, for_flag};
use crate::library::limit_rows;
use crate::library::outcome::Notes;
use crate::reports::folder::Folder;
use crate::reports::verification::Report;
use crate::tables::observers::ObserverColumns;
use crate::tables::{decomposition, spectra, waveforms};
use crate::{Command, Experiment, Field, Overtones, Table};
use hyperqnm_model::{Result, refuse};

const DEFAULT_CUT: &str = "-0.001,-0.002,-0.005,-0.01,-0.02,-0.05,-0.1,-0.2,-0.5,-1,-2";
/// Solar masses for which frequencies and times are within the range of `f64`.
const MASSES: std::ops::RangeInclusive<f64> = 1e-60..=1e60;

pub(super) fn run(options: &Options) -> Result<Answer> {
    match options.command {
        Command::Modes => modes(options),
        Command::Excitation => {
            let (sweep, warnings) = options.sweep()?;
            let mut factors = options.compute(sweep.excitation(options.overtones()?))?;
            factors.notes.warnings.extend(warnings);
            Ok(Answer::new(spectra::excitation(&factors, options.digits()?), factors.notes))
        }
        Command::Mixing => {
            let coefficients = options.compute(options.sweep()?.0.mixing(options.overtones()?))?;
            Ok(Answer::new(spectra::mixing(&coefficients), coefficients.notes))
        }
        Command::Eigenfunctions => {
            limit_rows(&[options.mode_count()?, options.observer_count()?])?;
            let values = options
                .compute(options.problem()?.eigenfunctions(options.overtones()?, options.sigmas()?))?;
            Ok(Answer::new(decomposition::eigenfunctions(&values), values.notes))
        }
        Command::Amplitudes => for_experiment(options, options.mode_count()?, |experiment, columns| {
            let amplitudes = options.compute(experiment.amplitudes(options.overtones()?))?;
            Ok((decomposition::amplitudes(columns, &amplitudes), amplitudes.notes))
        }),
        Command::Cut => for_experiment(options, options.count("s", DEFAULT_CUT)?, |experiment, columns| {
            let densities = options.compute(experiment.cut(options.list("s", DEFAULT_CUT)?))?;
            Ok((decomposition::cut(columns, &densities), densities.notes))
        }),
        Command::Reconstruct => for_experiment(options, options.time_count()?, |experiment, columns| {
            let result = options.compute(experiment.reconstruct())?;
            Ok((waveforms::reconstruction(columns, &result), result.notes.clone()))
        }),
        Command::Evolve => for_experiment(options, options.time_count()?, |experiment, columns| {
            let waveform = options.compute(experiment.evolve())?;
            Ok((waveforms::evolution(columns, &waveform), waveform.notes))
        }),
        Command::Verify => verify(options),
        Command::Geometry => {
            let hole = options.hole()?;
            let points =
                options.compute(options.problem_for(hole, Field::Scalar, 0)?.geometry(options.sigmas()?))?;
            Ok(Answer::new(decomposition::geometry(&points), points.notes))
        }
        Command::Check => audits::check(options),
        Command::Audit => audits::audit(options),
        Command::Describe
        | Command::Potential
        | Command::Radial
        | Command::Greybody
        | Command::Emission
        | Command::Flux
        | Command::Spheroidal => super::scattering::run(options),
    }
}

/// The answer of a command that gives `rows` for each observer.
fn for_experiment(
    options: &Options,
    rows: usize,
    compute: impl FnOnce(&Experiment, &ObserverColumns) -> Result<(Table, Notes)>,
) -> Result<Answer> {
    let experiment = options.experiment(rows)?;
    let (table, notes) = compute(&experiment, &ObserverColumns::new(&experiment, options.digits()?))?;
    Ok(Answer::new(table, notes))
}

fn modes(options: &Options) -> Result<Answer> {
    let ((sweep, warnings), solar_masses) =
        (options.sweep()?, options.number("mass")?.map(|mass| mass.to_f64()));
    let has_mass = || sweep.0.iter().flatten().all(|problem| problem.0.spacetime().has_mass());
    if solar_masses.is_some_and(|mass| !MASSES.contains(&mass) || !has_mass()) {
        refuse!(
            "--mass must be a positive number of solar masses, from 1e-60 to 1e60, and the metric must have M > 0"
        );
    }
    let wkb = options.text("wkb").map(|text| for_flag("wkb", text.parse())).transpose()?;
    let mut modes =
        options.compute(sweep.modes(wkb.into_iter().fold(options.overtones()?, Overtones::with_wkb)))?;
    modes.notes.warnings.extend(warnings);
    Ok(Answer::new(spectra::modes(&modes, options.digits()?, solar_masses, wkb.is_some()), modes.notes))
}

fn verify(options: &Options) -> Result<Answer> {
    let experiment = options.experiment(options.time_count()?)?;
    let folder = options.text("out").map(|path| Folder::new(path, &options.input_files())).transpose()?;
    let verification = options.compute(experiment.verify())?;
    let report = Report::new(&verification, folder.as_ref().and_then(Folder::page));
    folder.iter().try_for_each(|folder| folder.write(&verification, &report))?;
    Ok(Answer { report: Some(report.clone()), ..Answer::new(report.residuals, verification.notes) })
}
