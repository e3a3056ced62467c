//! `summary.json`.

use crate::{Experiment, Problem, Verification};
use hyperqnm_compare::Waveforms;
use hyperqnm_model::Interior;
use hyperqnm_model::{Description, Field, Gauge, Hole, Observer};
use hyperqnm_numeric::Exact;
use hyperqnm_spectral::ExpansionResolution;
use hyperqnm_timedomain::Resolution;
use serde_json::{Value, json};

/// Goes up when a key or column of the reports changes its meaning.
const FORMAT_VERSION: u32 = 1;

/// A figure that is only an estimate, to three digits.
fn rough(value: f64) -> Value {
    json!(format!("{value:.2e}").parse::<f64>().ok())
}

pub(super) fn summary(verification: &Verification) -> Value {
    let Verification { experiment, findings, digits, .. } = verification;
    let Experiment { problem: Problem(problem), data, observers, truncation, misfit, .. } = experiment;
    let (spacetime, field) = (problem.spacetime(), problem.field());
    let Description { hole, parameters, dimension, interior, extra_potential, .. } = spacetime.description();
    let de_sitter = if let Hole::DeSitter { charge, cosmological: lambda } = hole {
        Some([charge.to_f64(), lambda.to_f64()])
    } else {
        None
    };
    let wall = interior.wall().map(|values| values.map(Exact::to_f64));
    let waveforms = findings.waveforms.as_ref();
    let checks = findings.checks.iter().map(|check| {
        (check.name.to_owned(), json!({ "verdict": check.verdict.name(), "detail": check.detail }))
    });
    let is_pulse = data.slice().is_pulse();
    let expansion = waveforms.and_then(|waveforms| waveforms.expansion.as_ref());
    let nu = |expansion: &ExpansionResolution| {
        let rates = observers.iter().filter_map(Observer::sigma).zip(&expansion.growth_rates);
        rates.map(|(sigma, &nu)| json!({ "sigma": sigma.to_f64(), "nu": rough(nu) })).collect::<Value>()
    };
    let (value, velocity) = (data.value_text(), data.velocity_text());
    json!({
        "format": FORMAT_VERSION,
        "version": env!("CARGO_PKG_VERSION"),
        "verdict": findings.verdict().name(),
        "description": verification.description(),
        "problem": {
            "field": field.name(),
            "ell": problem.ell(),
            "kappa": spacetime.kappa::<f64>(),
            "metric": spacetime.metric_text(),
            "potential": if let Field::Custom(potential) = field { Some(potential) } else { None },
            "parity": (!problem.is_spinning()).then(|| problem.parity().name()),
            "gauge": problem.gauge().name(),
            "cauchy_c": if let Gauge::Cauchy { c } = problem.gauge() { Some(c.to_f64()) } else { None },
            "initial": (!is_pulse).then_some(&value),
            "velocity": (!is_pulse).then_some(&velocity),
            "psi": is_pulse.then_some(&value),
            "psi_dot": is_pulse.then_some(&velocity),
            "misfit": misfit.as_ref().map(|misfit| rough(misfit.size)),
            "digits": digits,
            "overtones": truncation.overtones,
            "cut_from": truncation.cut_from,
            "metric_g": if let Hole::Metric { g, .. } = hole { g.as_ref() } else { None },
            "metric_r": if let Hole::Metric { areal, .. } = hole { areal.as_ref() } else { None },
            "dimension": dimension,
            "extra_potential": extra_potential,
            "horizonless": *interior == Interior::Horizonless,
            "wall": wall.map(|values| values[0]),
            "reflectivity": wall.map(|values| values[1]),
            "charge": de_sitter.map(|values| values[0]),
            "lambda": de_sitter.map(|values| values[1]),
            "spin": spacetime.spin().map(Exact::to_f64),
            "m": experiment.problem.m(),
            "field_mass": experiment.problem.field_mass(),
            "field_charge": experiment.problem.field_charge(),
            "parameters": (!parameters.is_empty()).then(|| parameters.iter().map(|(name, value)| (name.clone(), json!(value.to_f64()))).collect::<serde_json::Map<_, _>>()),
        },
        "checks": checks.collect::<serde_json::Map<_, _>>(),
        "peak": waveforms.map(|waveforms| rough(waveforms.peak)),
        "residual_of_peak": waveforms.map(|waveforms| rough(waveforms.worst_residuals().0)),
        "residual_of_own_size": waveforms.map(|waveforms| rough(waveforms.worst_residuals().1)),
        "nu": expansion.filter(|_| !is_pulse && !problem.is_spinning()).map(nu),
        "resolutions": waveforms.map(|Waveforms { line, timedomain, .. }| json!({
            "spectral": {
                "modes": expansion.map_or(0, |expansion| expansion.modes),
                "quadrature_nodes": expansion.map_or(0, |expansion| expansion.nodes),
                "path_leaves_axis_at": expansion.map(|expansion| rough(-expansion.path[0])),
                "path_height": expansion.map(|expansion| rough(expansion.path[1])),
                "path_ends_at": expansion.map(|expansion| rough(-expansion.path[2])),
                "converged_from_tau": expansion.map(|expansion| rough(expansion.converged_from)),
                "line_at": line.map(|line| rough(line.abscissa)),
                "line_nodes": line.map_or(0, |line| line.nodes),
            },
            "timedomain": timedomain.first().map(grids),
            "timedomain_late": timedomain.get(1).map(grids),
        })),
    })
}

fn grids(resolution: &Resolution) -> Value {
    let domains = &resolution.layout.domains;
    json!({
        "points": resolution.layout.points(),
        "scri_layer": rough(domains[0].shape.scri),
        "horizon_layer": rough(domains[domains.len() - 1].shape.horizon),
        "step": rough(resolution.step),
        "arithmetic": resolution.arithmetic.name(),
        "domains": domains.len(),
        "harmonics": Some(resolution.layout.harmonics.len()).filter(|&count| count > 0),
    })
}
