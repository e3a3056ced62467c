//! `eigenfunctions`, `amplitudes` and `cut`: the pieces of the spectral decomposition at each observer.

use super::modes::{finder, review};
use super::stations::Stations;
use crate::error::Result;
use crate::input::{Experiment, Options, limit_rows};
use crate::output::printing::{Printer, bound};
use crate::output::table::units;
use crate::{Answer, Column, Table};
use hyperqnm_model::{InitialData, Observer, Slice};
use hyperqnm_numeric::{Bound, Complex, ComplexExt, Estimate, Precise, Real, monitor};
use hyperqnm_spectral as spectral;
use rayon::prelude::*;

const DEFAULT_CUT: &str = "-0.001,-0.002,-0.005,-0.01,-0.02,-0.05,-0.1,-0.2,-0.5,-1,-2";

/// `compute` for each item, in order. An item that cannot be resolved is reported and left out.
pub(super) fn in_parallel<'a, I: Sync, V: Send>(
    answer: &mut Answer,
    items: &'a [I],
    compute: impl Fn(&I) -> std::result::Result<V, spectral::Error> + Sync,
) -> Result<Vec<(&'a I, V)>> {
    monitor::expect(items.len());
    let attempt = |item: &I| match compute(item).inspect(|_| monitor::advance(1)) {
        Err(spectral::Error::Unresolved(cause)) => Ok(Err(cause)),
        other => other.map(Ok),
    };
    let attempts: Vec<_> = items.par_iter().map(attempt).collect::<std::result::Result<_, _>>()?;
    let mut report = |cause: String| answer.fall_short(format!("rows are left out: {cause}"));
    Ok(items
        .iter()
        .zip(attempts)
        .filter_map(|(item, attempt)| Some((item, attempt.map_err(&mut report).ok()?)))
        .collect())
}

/// The real part, the imaginary part and the error. A value that vanishes is judged against `scale`.
pub(super) fn print_complex(
    answer: &mut Answer,
    estimate: &Estimate<Complex<Precise>>,
    digits: u32,
    scale: f64,
) -> [String; 3] {
    let (cells, error) = complex_cells(estimate, digits);
    if !Printer::new(digits).is_accurate(error, estimate.value.modulus(), scale) {
        answer.fall_short(format!("some values do not have {digits} digits; see their errors"));
    }
    cells
}

/// The cells of an estimate, and the error of what they show.
fn complex_cells(estimate: &Estimate<Complex<Precise>>, digits: u32) -> ([String; 3], Bound) {
    let printer = Printer::new(digits);
    let error = printer.widen(estimate.error, estimate.value.modulus());
    ([printer.value(estimate.value.re), printer.value(estimate.value.im), bound(error)], error)
}

/// The same for what depends on the data. Samples are held to the digits only if those were asked for.
fn print_for_data(
    answer: &mut Answer,
    options: &Options,
    data: &InitialData,
    estimate: &Estimate<Complex<Precise>>,
) -> Result<[String; 3]> {
    let is_sampled = data.uncertainty() > 0.0;
    if is_sampled && estimate.error >= estimate.value.modulus() {
        answer.fall_short(
            "the samples do not determine some of the values, whose errors exceed them".to_owned(),
        );
    }
    let digits = options.digits()?;
    Ok(match is_sampled && options.text("digits").is_none() {
        true => complex_cells(estimate, digits).0,
        false => print_complex(answer, estimate, digits, data.size()),
    })
}

fn mode_table(observer: Vec<Column>, values: &[(&'static str, &'static str)]) -> Answer {
    let labels = [Column::text("family"), Column::integer("n")].into_iter().chain(observer);
    Answer::new(Table::new(labels.chain(values.iter().map(|&(name, unit)| Column::real(name, unit)))))
}

fn limit_mode_rows(options: &Options) -> Result<()> {
    limit_rows(&[
        options.families()?.len(),
        options.count("overtones", "0..7")?,
        options.count("sigma", "0,0.5,1")?,
    ])
}

pub(super) fn eigenfunctions(options: &Options) -> Result<Answer> {
    limit_mode_rows(options)?;
    let (problem, observers, digits) = (options.problem()?, options.observers()?, options.digits()?);
    problem.require_exterior()?;
    let mut answer = mode_table(
        vec![Column::real("sigma", units::SIGMA)],
        &["re_phi", "im_phi", "error"].map(|name| (name, "V(1)")),
    );
    let modes = review(&mut answer, &problem, finder(options)?(&problem)?);
    for (mode, values) in
        in_parallel(&mut answer, &modes, |mode| spectral::eigenfunction(&problem, mode, &observers, digits))?
    {
        if values.is_none() {
            answer.warn(format!(
                "n = {} is the algebraically special frequency, which has no eigenfunction",
                mode.n
            ));
        }
        for (sigma, value) in observers.iter().zip(values.unwrap_or_default()) {
            let [re, im, error] = print_complex(&mut answer, &value, digits, 1.0);
            answer.table.push(&[&mode.family.name(), &mode.n, sigma, &re, &im, &error]);
        }
    }
    Ok(answer)
}

pub(super) fn amplitudes(options: &Options) -> Result<Answer> {
    limit_mode_rows(options)?;
    let (experiment, digits) = (options.experiment()?, options.digits()?);
    let Experiment { problem, data, observers, fit } = &experiment;
    let (stations, printer) = (Stations::new(&experiment, digits), Printer::new(digits));
    let rates = match data.slice() {
        Slice::Hyperboloidal => ["re_s", "im_s"].map(|name| (name, units::RATE)),
        Slice::Static => ["re_omega", "im_omega"].map(|name| (name, stations.rate_unit())),
    };
    let amplitudes = ["re_amplitude", "im_amplitude", "error"].map(|name| (name, units::FIELD));
    let mut answer = mode_table(stations.columns(), &[&rates[..], &amplitudes].concat());
    answer.warnings.extend(fit.as_ref().map(|fit| fit.message.clone()));
    let modes = review(&mut answer, problem, finder(options)?(problem)?);
    for (mode, values) in
        in_parallel(&mut answer, &modes, |mode| spectral::amplitudes(problem, data, mode, observers, digits))?
    {
        // exp(-i omega t) with Re omega > 0 is the conjugate of exp(s tau).
        let (s, is_pulse) = (mode.s.value, data.slice() == Slice::Static);
        let rate = if is_pulse { [s.im.abs(), s.re].map(|part| part / data.lambda()) } else { [s.re, s.im] };
        let [re_rate, im_rate] = rate.map(|part| printer.value(part));
        for (observer, mut estimate) in values.into_iter().enumerate() {
            estimate.value = if is_pulse { estimate.value.conj() } else { estimate.value };
            let [re, im, error] = print_for_data(&mut answer, options, data, &estimate)?;
            let (n, values) =
                (mode.n.to_string(), [&re_rate, &im_rate, &re, &im, &error].map(String::as_str));
            answer.table.push_cells(
                [mode.family.name(), &n].into_iter().chain(stations.cells(observer)).chain(values),
            );
        }
    }
    Ok(answer)
}

pub(super) fn cut(options: &Options) -> Result<Answer> {
    limit_rows(&[options.count("s", DEFAULT_CUT)?, options.count("sigma", "0,0.5,1")?])?;
    let (Experiment { problem, data, observers, fit }, digits) = (options.experiment()?, options.digits()?);
    let points = options.list("s", DEFAULT_CUT)?;
    points.iter().try_for_each(spectral::require_on_cut)?;
    let columns = [("s", units::RATE), ("sigma", units::SIGMA), ("density", "V*2r+"), ("error", "V*2r+")];
    let mut answer = Answer::new(Table::new(columns.map(|(name, unit)| Column::real(name, unit))));
    answer.warnings.extend(fit.map(|fit| fit.message));
    for (s, densities) in
        in_parallel(&mut answer, &points, |s| spectral::cut_density(&problem, &data, s, &observers, digits))?
    {
        for (sigma, Estimate { value, error }) in observers.iter().filter_map(Observer::sigma).zip(densities)
        {
            let [density, _, error] =
                print_for_data(&mut answer, options, &data, &Estimate { value: value.into(), error })?;
            answer.table.push(&[s, &sigma, &density, &error]);
        }
    }
    Ok(answer)
}
