//! The commands that judge other people's numbers.

use super::answer::Answer;
use super::options::Options;
use super::options::Source;
use crate::library::audit::{DEFAULT_REFINEMENT, DEFAULT_TOLERANCE};
use crate::library::outcome::Notes;
use crate::readers::frequencies::{self, Conventions};
use crate::readers::series;
use crate::tables::{audits, spectra};
use crate::{Experiment, Series};
use hyperqnm_model::{End, Observer, Result, Slice, refuse};

/// The notes with the `remarks` of a reader before their own warnings.
fn after(remarks: Vec<String>, notes: &Notes) -> Notes {
    Notes { warnings: [remarks, notes.warnings.clone()].concat(), ..notes.clone() }
}

pub(super) fn check(options: &Options) -> Result<Answer> {
    let Some(path) = options.text("table") else { refuse!("check needs the file of a table") };
    let conventions = Conventions {
        columns: options.text("columns"),
        unit: options.unit()?,
        solar_masses: options.number("mass")?,
    };
    let (claims, remarks) = frequencies::read(path, &options.defaults()?, &conventions)?;
    // Neither changes a frequency, but a wrong one is still refused.
    options.in_parity_and_gauge(claims[0].problem.clone())?;
    let findings = options.compute(crate::check(claims))?;
    Ok(Answer::new(spectra::findings(&findings), after(remarks, &findings.notes)))
}

/// The labels by which a file may tell the rows of the experiment's observer from others.
fn labels(experiment: &Experiment, harmonic: Option<u32>) -> Vec<(&'static str, f64)> {
    let place = &experiment.places[0];
    let own = match (place, experiment.data.slice()) {
        (_, Slice::Hyperboloidal) => place.sigma().map(|sigma| ("sigma", sigma.to_f64())),
        (Observer::Radius(radius), _) => Some(("radius", radius.to_f64())),
        (Observer::Tortoise(rstar), _) => Some(("rstar", rstar.to_f64())),
        _ => Some(("rstar", if place.end() == Some(End::Outer) { f64::INFINITY } else { f64::NEG_INFINITY })),
    };
    own.into_iter().chain(harmonic.map(|harmonic| ("harmonic", harmonic.into()))).collect()
}

pub(super) fn audit(options: &Options) -> Result<Answer> {
    if options.sources.is_empty() {
        refuse!("audit needs the file of a time series");
    }
    let experiment = options.experiment(1)?;
    let is_spinning = experiment.problem.0.is_spinning();
    let harmonics = options.harmonics()?.unwrap_or(vec![experiment.problem.ell()]);
    if experiment.places.len() > 1
        || ["sigma", "radius", "rstar"].iter().all(|name| options.text(name).is_none())
    {
        refuse!(
            "audit takes one observer, that of the series: one --sigma, or for a pulse one --radius or --rstar"
        );
    } else if harmonics.len() > 1 {
        refuse!("audit takes one value for --harmonics, that of the series");
    }
    let (wanted, mut remarks) = (labels(&experiment, is_spinning.then_some(harmonics[0])), Vec::new());
    let mut read = |source: &Source| match source {
        Source::Given(series) => Ok(series.clone()),
        Source::File(path) => {
            series::read(path, options.text("columns"), experiment.problem.0.is_complex(), &wanted).map(
                |(series, own)| {
                    remarks.extend(own.into_iter().map(|remark| format!("{path}: {remark}")));
                    series
                },
            )
        }
    };
    let number = |name: &str, default: f64| {
        options.number(name).map(|value| value.map_or(default, |value| value.to_f64()))
    };
    let (tolerance, refinement) =
        (number("tolerance", DEFAULT_TOLERANCE)?, number("refinement", DEFAULT_REFINEMENT)?);
    let series: Vec<Series> = options.sources.iter().map(&mut read).collect::<Result<_>>()?;
    let found = options.compute(experiment.audit_with(series, tolerance, refinement))?;
    Ok(Answer {
        audits: found.items.clone(),
        ..Answer::new(audits::audits(&found), after(remarks, &found.notes))
    })
}
