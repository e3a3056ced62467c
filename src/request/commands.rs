//! Each command: its flags go to the library, and the result to its table.

use super::answer::Answer;
use super::options::{Options, for_flag};
use super::tabulate::{ModeColumns, Tabulate};
use super::{audits, lists};
use crate::library::limit_rows;
use crate::reports::folder::Folder;
use crate::reports::verification::Report;
use crate::{Command, Experiment, Field, Overtones, Task};
use hyperqnm_model::{Result, refuse};

const DEFAULT_CUT: &str = "-0.001,-0.002,-0.005,-0.01,-0.02,-0.05,-0.1,-0.2,-0.5,-1,-2";

pub(super) fn run(options: &Options) -> Result<Answer> {
    match options.command {
        Command::Modes => modes(options),
        Command::Excitation => {
            let (sweep, warnings) = options.sweep()?;
            Ok(options.answer(sweep.excitation(options.overtones()?))?.with_warnings(warnings))
        }
        Command::Mixing => {
            let (sweep, warnings) = options.sweep()?;
            Ok(options.answer(sweep.mixing(options.overtones()?))?.with_warnings(warnings))
        }
        Command::Eigenfunctions => {
            limit_rows(&[options.mode_count()?, options.observer_count()?])?;
            options.answer(options.problem()?.eigenfunctions(options.overtones()?, options.sigmas()?))
        }
        Command::Amplitudes => for_experiment(options, options.mode_count()?, |experiment| {
            Ok(experiment.amplitudes(options.overtones()?))
        }),
        Command::Cut => for_experiment(options, options.count("s", DEFAULT_CUT)?, |experiment| {
            Ok(experiment.cut(options.list("s", DEFAULT_CUT)?))
        }),
        Command::Reconstruct => {
            for_experiment(options, options.time_count()?, |experiment| Ok(experiment.reconstruct()))
        }
        Command::Evolve => {
            for_experiment(options, options.time_count()?, |experiment| Ok(experiment.evolve()))
        }
        Command::Verify => verify(options),
        Command::Geometry => options
            .answer(options.problem_for(options.hole()?, Field::Scalar, 0)?.geometry(options.sigmas()?)),
        Command::Prove => prove(options),
        Command::Fit => super::ringdown::run(options),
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
fn for_experiment<R: Tabulate<Context = Experiment>>(
    options: &Options,
    rows: usize,
    pose: impl FnOnce(&Experiment) -> Result<Task<R>>,
) -> Result<Answer> {
    let experiment = options.experiment(rows)?;
    options.compute(pose(&experiment)?.tabulated(experiment))
}

fn modes(options: &Options) -> Result<Answer> {
    let (sweep, warnings) = options.sweep()?;
    let wkb = options.text("wkb").map(|text| for_flag("wkb", text.parse())).transpose()?;
    let overtones = wkb.into_iter().fold(options.overtones()?, Overtones::with_wkb);
    let masses = options.text("mass").map(|_| options.list("mass", "")).transpose()?;
    let columns = ModeColumns::new(&sweep, &overtones, masses)?;
    Ok(options.compute(sweep.modes(overtones).tabulated(columns))?.with_warnings(warnings))
}

fn prove(options: &Options) -> Result<Answer> {
    options.exclude("region", &["overtones", "family", "mirror", "digits"])?;
    let (sweep, warnings) = options.sweep()?;
    let Some(region) = options.text("region") else {
        return Ok(options.answer(sweep.prove(options.overtones()?))?.with_warnings(warnings));
    };
    let ranges =
        region.split(',').map(|range| range.split(':').map(lists::number).collect::<Result<Vec<_>>>());
    match &for_flag("region", ranges.collect::<Result<Vec<_>>>())?
        .iter()
        .map(Vec::as_slice)
        .collect::<Vec<_>>()[..]
    {
        [[left, right], [bottom, top]] => {
            Ok(options.answer(sweep.count_modes([left, right], [bottom, top]))?.with_warnings(warnings))
        }
        _ => refuse!("--region is two ranges, such as 0.05:1,-1.3:0"),
    }
}

fn verify(options: &Options) -> Result<Answer> {
    let experiment = options.experiment(options.time_count()?)?;
    let folder = options.text("out").map(|path| Folder::new(path, &options.input_files())).transpose()?;
    let verification = options.compute(experiment.verify())?;
    let report = Report::new(&verification, folder.as_ref().and_then(Folder::page));
    folder.iter().try_for_each(|folder| folder.write(&verification, &report))?;
    Ok(Answer::of_report(report, verification.notes))
}
