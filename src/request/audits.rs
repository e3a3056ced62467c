//! The commands that judge other people's numbers.

use super::answer::Answer;
use super::options::Options;
use crate::library::audit::{DEFAULT_REFINEMENT, DEFAULT_TOLERANCE};
use crate::readers::frequencies::{self, Conventions};
use crate::readers::series::Source;
use crate::{Experiment, Series, Task};
use hyperqnm_model::{End, Observer, Result, Slice, refuse};

pub(super) fn check(options: &Options) -> Result<Answer> {
    let Some(path) = options.text("table") else { refuse!("check needs the file of a table") };
    let conventions = Conventions {
        columns: options.text("columns"),
        unit: options.unit()?,
        solar_masses: options.number("mass")?,
        tolerance: options.number("tolerance")?,
    };
    let (claims, remarks) = frequencies::read(path, &options.defaults()?, &conventions)?;
    // Neither changes a frequency, but a wrong one is still refused.
    options.in_parity_and_gauge(claims[0].problem.clone())?;
    Ok(options.answer(crate::check(claims))?.after_remarks(remarks))
}

/// The labels by which a file may tell the rows of the experiment's observer from others.
fn labels(experiment: &Experiment) -> Vec<(&'static str, f64)> {
    let place = &experiment.places[0];
    let own = match (place, experiment.data.slice()) {
        (_, Slice::Hyperboloidal) => place.sigma().map(|sigma| ("sigma", sigma.to_f64())),
        (Observer::Radius(radius), _) => Some(("radius", radius.to_f64())),
        (Observer::Tortoise(rstar), _) => Some(("rstar", rstar.to_f64())),
        _ => Some(("rstar", if place.end() == Some(End::Outer) { f64::INFINITY } else { f64::NEG_INFINITY })),
    };
    let harmonics: Vec<u32> =
        (0..experiment.series().len()).filter_map(|k| experiment.origin_of(k).1).collect();
    let harmonic =
        if harmonics.len() > 1 { Some(experiment.problem.ell()) } else { harmonics.first().copied() };
    // JSON writes the `r*` of both ends alike.
    let radius = |end: End| {
        let x = f64::from(end as u8);
        (
            "radius",
            experiment
                .problem
                .0
                .spacetime()
                .coordinate::<f64>()
                .radius(x, 1.0 - x)
                .unwrap_or(f64::INFINITY * (0.5 - x)),
        )
    };
    let of_end = place.end().filter(|_| experiment.data.slice().is_pulse()).map(radius);
    own.into_iter().chain(of_end).chain(harmonic.map(|harmonic| ("harmonic", harmonic.into()))).collect()
}

impl Experiment {
    /// For the Python package: the audit of series in any form, whose columns may be `named`.
    #[doc(hidden)]
    pub fn audit_of(
        &self,
        sources: &[Source],
        named: Option<&str>,
        [tolerance, refinement]: [Option<f64>; 2],
    ) -> Result<Task<Answer>> {
        let read = |source: &Source| source.read(named, self.problem.0.is_complex(), &labels(self));
        let (series, remarks): (Vec<Series>, Vec<_>) = sources.iter().map(read).collect::<Result<_>>()?;
        let (tolerance, refinement) =
            (tolerance.unwrap_or(DEFAULT_TOLERANCE), refinement.unwrap_or(DEFAULT_REFINEMENT));
        let task = self.audit_with(series, tolerance, refinement).tabulated(());
        Ok(task.map(move |answer, _| answer.after_remarks(remarks.concat())))
    }
}

pub(super) fn audit(options: &Options) -> Result<Answer> {
    if options.sources.is_empty() {
        refuse!("audit needs the file of a time series");
    }
    let experiment = options.experiment(1)?;
    if experiment.places.len() > 1
        || ["sigma", "radius", "rstar"].iter().all(|name| options.text(name).is_none())
    {
        refuse!(
            "audit takes one observer, that of the series: one --sigma, or for a pulse one --radius or --rstar"
        );
    } else if options.harmonics()?.is_some_and(|harmonics| harmonics.len() > 1) {
        refuse!("audit takes one value for --harmonics, that of the series");
    }
    let number = |name: &str| options.number(name).map(|value| value.map(|value| value.to_f64()));
    let settings = [number("tolerance")?, number("refinement")?];
    options.compute(experiment.audit_of(options.sources, options.text("columns"), settings)?)
}
