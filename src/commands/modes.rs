//! `modes` and `excitation`: the commands that sweep over fields, multipoles and charges.

use super::decomposition::{in_parallel, print_complex};
use crate::error::Result;
use crate::input::Options;
use crate::output::printing::{Printer, bound};
use crate::output::table::units;
use crate::{Answer, Column, Table};
use hyperqnm_model::{Problem, Spacetime, refuse};
use hyperqnm_numeric::{ComplexExt, Precise, Real, Wide};
use hyperqnm_spectral::{Family, Mode, Spectrum, Status, excitation_factor, find_modes, label_tracks};
use rayon::prelude::*;

/// `G M_sun / c^3` in seconds, from the nominal solar mass parameter of the IAU (2015).
const SOLAR_TIME: f64 = 1.327_124_4e20 / (299_792_458.0 * 299_792_458.0 * 299_792_458.0);
/// The solar mass parameter has no more digits than these.
const PHYSICAL_DIGITS: u32 = 5;
/// Problems whose modes are held at full precision at one time, if they belong to different sweeps.
const PROBLEMS_AT_ONCE: usize = 256;

/// One problem's modes, family by family.
type Spectra = Vec<(Family, Spectrum)>;

/// `kappa` as given or, if the charge was, to more digits than any result depends on.
pub(super) fn kappa_cell(spacetime: &Spacetime, digits: u32) -> String {
    match (spacetime.exact_kappa(), spacetime.metric_text()) {
        (Some(kappa), _) => kappa.to_string(),
        (_, Some(_)) => String::new(),
        _ => {
            let kappa = spacetime.kappa_and_gap::<Precise>().map_or(Precise::from_int(0), |pair| pair.0);
            let text = Printer::new(digits.max(12) + 5).value(kappa);
            text.parse::<hyperqnm_numeric::Exact>().map_or(text, |kappa| kappa.to_string())
        }
    }
}

fn name_of(problem: &Problem) -> String {
    format!("{} l = {}, {}", problem.field().name(), problem.ell(), problem.spacetime().identity())
}

/// The modes of all `spectra`, once what is missing or remarkable among them is reported.
pub(super) fn review(answer: &mut Answer, problem: &Problem, spectra: Spectra) -> Vec<Mode> {
    let mut modes = Vec::new();
    for (family, spectrum) in spectra {
        let fewer = |(count, reach): (usize, f64)| {
            format!("{} has only {count} {} modes down to Re s = {reach}", name_of(problem), family.name())
        };
        match (spectrum.failure, spectrum.exhausted) {
            (Some(cause), _) => answer.fall_short(format!("{}: {cause}", name_of(problem))),
            (_, Some(end)) if family == Family::NearAxis => answer.warn(fewer(end)),
            (_, Some(end)) => answer.fall_short(fewer(end)),
            _ => {}
        }
        if let Some(mode) = spectrum.modes.iter().find(|mode| mode.status == Status::Unresolved) {
            answer.fall_short(format!(
                "{}: not all modes from n = {} on have the accuracy asked for",
                name_of(problem),
                mode.n
            ));
        }
        for mode in spectrum.modes.iter().filter(|mode| mode.is_unstable()) {
            answer.warn(format!(
                "{} is unstable: its mode n = {} grows with s = {:.6}",
                name_of(problem),
                mode.n,
                mode.position().re
            ));
        }
        modes.extend(spectrum.modes);
    }
    modes
}

/// The spectra that the flags ask of any one problem.
pub(super) fn finder(options: &Options) -> Result<impl Fn(&Problem) -> Result<Spectra> + Sync> {
    let (families, overtones, digits) = (options.families()?, options.overtones()?, options.digits()?);
    Ok(move |problem: &Problem| {
        families
            .par_iter()
            .map(|&family| Ok((family, find_modes(problem, family, &overtones, digits)?)))
            .collect()
    })
}

/// `re_s`, `im_s`, `re_omega` and `im_omega`, in an arithmetic `T` that holds the digits.
fn frequency_cells<T: Real>(printer: &Printer, mass: T, mode: &Mode) -> [String; 4] {
    let s = mode.s.value.convert::<T>();
    let omega = |part: T| if mass > T::zero() { printer.value(part * mass) } else { String::new() };
    [printer.value(s.re), printer.value(s.im), omega(s.im.abs()), omega(s.re)]
}

fn label_columns() -> [Column; 3] {
    [Column::text("field"), Column::integer("ell"), Column::real("kappa", units::KAPPA)]
}

fn push_modes(
    table: &mut Table,
    problem: &Problem,
    modes: &[Mode],
    tracks: &[Option<usize>],
    digits: u32,
    seconds: Option<f64>,
) {
    let (printer, physical, spacetime) =
        (Printer::new(digits), Printer::new(digits.min(PHYSICAL_DIGITS)), problem.spacetime());
    let (kappa, narrow_mass) = (kappa_cell(spacetime, digits), spacetime.mass::<Wide<3>>());
    let wide_mass = (digits > 45).then(|| spacetime.mass::<Precise>());
    for (mode, track) in modes.iter().zip(tracks) {
        let [re_s, im_s, re_omega, im_omega] = wide_mass.map_or_else(
            || frequency_cells(&printer, narrow_mass, mode),
            |mass| frequency_cells(&printer, mass, mode),
        );
        let error = bound(printer.widen(mode.s.error, mode.s.value.modulus()));
        let in_units = |seconds: f64| {
            let omega = mode.position() * narrow_mass.to_f64() / seconds;
            [omega.im.abs() / std::f64::consts::TAU, -1.0 / omega.re].map(|value| physical.value(value))
        };
        let ([hertz, damping], status) = (seconds.map(in_units).unwrap_or_default(), mode.status.name());
        let (field, ell, family) = (problem.field().name(), problem.ell(), mode.family.name());
        table.push(&[
            &field,
            &ell,
            &kappa,
            &family,
            &mode.n,
            &re_s,
            &im_s,
            &re_omega,
            &im_omega,
            &error,
            &status,
            &super::or_empty(*track),
            &hertz,
            &damping,
        ]);
    }
}

pub(super) fn modes(options: &Options) -> Result<Answer> {
    let (sweeps, find, digits) = (options.sweeps()?, finder(options)?, options.digits()?);
    let solar_masses = options.number("mass")?.map(|mass| mass.to_f64());
    if solar_masses
        .is_some_and(|mass| !(1e-60..=1e60).contains(&mass) || sweeps[0][0].spacetime().mass::<f64>() <= 0.0)
    {
        refuse!(
            "--mass must be a positive number of solar masses, from 1e-60 to 1e60, and the metric must have M > 0"
        );
    }
    let frequencies = [
        ("re_s", units::RATE),
        ("im_s", units::RATE),
        ("re_omega", units::OMEGA),
        ("im_omega", units::OMEGA),
        ("error", units::RATE),
    ];
    let physical = solar_masses
        .into_iter()
        .flat_map(|_| [Column::real("frequency_hz", "Hz"), Column::real("damping_time_s", "s")]);
    let columns = label_columns()
        .into_iter()
        .chain([Column::text("family"), Column::integer("n")])
        .chain(frequencies.map(|(name, unit)| Column::real(name, unit)));
    let mut answer = Answer::new(Table::new(
        columns.chain([Column::text("status"), Column::integer("track")]).chain(physical),
    ));

    for sweeps in sweeps.chunks(PROBLEMS_AT_ONCE.div_ceil(sweeps[0].len())) {
        let spectra: Vec<Vec<_>> = sweeps
            .par_iter()
            .map(|sweep| sweep.par_iter().with_max_len(1).map(&find).collect())
            .collect::<Result<_>>()?;
        for (sweep, spectra) in sweeps.iter().zip(spectra) {
            let modes: Vec<Vec<Mode>> = sweep
                .iter()
                .zip(spectra)
                .map(|(problem, spectra)| review(&mut answer, problem, spectra))
                .collect();
            for ((problem, modes), tracks) in sweep.iter().zip(&modes).zip(label_tracks(sweep, &modes)?) {
                if tracks.contains(&None) {
                    answer.warn(format!(
                        "{}: a mode could not be followed here, and has no track",
                        name_of(problem)
                    ));
                }
                push_modes(
                    &mut answer.table,
                    problem,
                    modes,
                    &tracks,
                    digits,
                    solar_masses.map(|mass| mass * SOLAR_TIME),
                );
            }
        }
    }
    Ok(answer)
}

pub(super) fn excitation(options: &Options) -> Result<Answer> {
    let (sweeps, find, digits) = (options.sweeps()?, finder(options)?, options.digits()?);
    let factors = ["re_b", "im_b", "error"].map(|name| Column::real(name, "M=1"));
    let mut answer = Answer::new(Table::new(
        label_columns().into_iter().chain([Column::text("parity"), Column::integer("n")]).chain(factors),
    ));
    for problem in sweeps.iter().flatten() {
        let modes = review(&mut answer, problem, find(problem)?);
        let (field, kappa, parity) =
            (problem.field().name(), kappa_cell(problem.spacetime(), digits), problem.parity().name());
        for (mode, factor) in
            in_parallel(&mut answer, &modes, |mode| excitation_factor(problem, mode, digits))?
        {
            let [re, im, error] = print_complex(&mut answer, &factor, digits, 1.0);
            answer.table.push(&[&field, &problem.ell(), &kappa, &parity, &mode.n, &re, &im, &error]);
        }
    }
    Ok(answer)
}
