//! Each command: its flags go to the library, and the result to its table.

use super::answer::Answer;
use super::holes::HoleList;
use super::options::{Options, for_flag};
use super::tabulate::{ModeColumns, Tabulate};
use super::{audits, lists};
use crate::library::limit_rows;
use crate::library::outcome::Notes;
use crate::reports::folder::Folder;
use crate::reports::verification::Report;
use crate::{Command, Experiment, Field, Overtones, Table, Task};
use hyperqnm_model::{Result, refuse, within};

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
            Ok(experiment
                .amplitudes_at(options.overtones()?, options.number("reference-time")?.unwrap_or_default()))
        }),
        Command::Cut => for_experiment(options, options.count("s", DEFAULT_CUT)?, |experiment| {
            Ok(experiment.cut(options.list("s", DEFAULT_CUT)?))
        }),
        Command::Reconstruct => {
            for_experiment(options, options.time_count()?, |experiment| Ok(experiment.reconstruct()))
        }
        Command::Evolve => evolve(options, 1),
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

/// One evolution for each value of a list of the hole. So many `others` have the same rows.
fn evolve(options: &Options, others: usize) -> Result<Answer> {
    let Some(HoleList { name, members }) = options.first_hole_list()? else {
        return for_experiment(options, options.time_count()?.saturating_mul(others), |experiment| {
            Ok(experiment.evolve())
        });
    };
    let (mut tables, mut notes, count) = (Vec::new(), Notes::default(), members.len());
    for (value, flags) in members {
        let own = Options { flags: &flags, problem: Default::default(), ..*options };
        let answer = within(format_args!("{name} = {value}"), evolve(&own, others.saturating_mul(count)))?;
        notes.outcome = notes.outcome.max(answer.notes.outcome);
        answer.notes.warnings.iter().for_each(|warning| notes.warn(format!("{name} = {value}: {warning}")));
        tables.push((value, answer.table));
    }
    match Table::stacked(&name, tables) {
        Some(table) => Ok(Answer::new(table, notes)),
        None => refuse!("the values of {name} give signals of different kinds; evolve them apart"),
    }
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
