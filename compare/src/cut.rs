//! The spectral method's tail exponents, from the density on the cut.
//!
//! The tail is `int density(s) exp(s tau) ds`, so a density `|s|^(p - 1)` gives `tau^-p`. Where one power leads, its slope
//! is extrapolated. Where none does, the integral is taken at two times, by the trapezoid rule in `ln(-s)`.

use crate::Comparison;
use crate::exponent::{Exponent, Observation, TOLERANCE, extrapolate, local_exponent};
use hyperqnm_model::{Error, Observer, Result};
use hyperqnm_numeric::{C64, Estimate, Exact, Precise, Real};
use hyperqnm_spectral::tail_densities;

/// The `-s` at which the density is fitted, in units of the inverse of the last time: two octaves.
const FITTED_RATES: [(i64, i64); 8] = [(8, 1), (13, 2), (11, 2), (9, 2), (7, 2), (3, 1), (5, 2), (2, 1)];
const DENSITY_DIGITS: u32 = 7;
/// With this rule, every other node alone gives the index of a power to about 0.001.
const PLAIN_RULE: Rule = Rule { step: 0.62, lowest: 0.05 };
/// With a strong charge the density of a complex field falls only as the root of `s`, and oscillates in `ln(-s)`.
const FINE_RULE: Rule = Rule { step: 0.4, lowest: 1e-8 };
/// A rule serves if it gives each index with this error.
const AIM: f64 = TOLERANCE / 2.0;
/// The nodes end this many widths beyond the peak of the integrand.
const WIDTHS: f64 = 7.0;
/// The continued nodes at which `exp(s tau)` is told from 1.
const CONTINUED_NODES: i32 = 128;
/// No tail falls more slowly than this power. A density that seems to has a zero nearby.
const SLOWEST_POWER: f64 = 0.25;

/// Nodes that are evenly spaced in `ln(-s)`, in which the integrand of a power `p` has the width `1 / sqrt(p)`.
#[derive(Clone, Copy)]
struct Rule {
    /// In units of that width.
    step: f64,
    /// The first `-s tau`. Below it the density is continued as a power.
    lowest: f64,
}

impl Rule {
    /// The `-s` whose density makes the tail at `tau`, for powers up to the `steepest`.
    fn rates(self, steepest: f64, tau: f64) -> impl Iterator<Item = f64> {
        let (step, highest) = (self.step / steepest.sqrt(), steepest + WIDTHS * steepest.sqrt());
        let steps = ((highest / self.lowest).ln() / step).ceil() as i32;
        (0..=steps).map(move |k| self.lowest * (f64::from(k) * step).exp() / tau)
    }
}

/// The density times its `rate = -s`, at one place.
#[derive(Clone, Copy)]
struct Node {
    rate: f64,
    value: C64,
    error: f64,
}

/// For each place, the nodes at these `points`; none if the density is not resolved.
fn nodes(
    comparison: &Comparison,
    points: &[Exact],
    observers: &[Observer],
) -> Result<Vec<Option<Vec<Node>>>> {
    let Comparison { spectral, data, .. } = *comparison;
    let (parts, places) = (spectral.parts(), observers.len() / spectral.parts());
    let densities = match tail_densities(spectral, data, points, observers, DENSITY_DIGITS) {
        Err(Error::Unresolved(_)) => return Ok(vec![None; places]),
        other => other?,
    };
    let at = |place: usize| {
        let node = |(s, densities): (&Exact, &Vec<Estimate<Precise>>)| {
            let (rate, own) = (-s.to_f64(), &densities[parts * place..][..parts]);
            let [re, im] = [0, 1].map(|k| own.get(k).map_or(0.0, |part| part.value.to_f64()));
            let error = own.iter().map(|part| part.error.to_f64()).fold(0.0, f64::hypot);
            Node { rate, value: rate * C64::new(re, im), error: rate * error }
        };
        Some(points.iter().zip(&densities).map(node).collect())
    };
    Ok((0..places).map(at).collect())
}

/// The exponent at each place, from the density at the scale of the time `2^duration`.
pub(crate) fn slopes(
    comparison: &Comparison,
    duration: i64,
    observers: &[Observer],
) -> Result<Vec<Option<Exponent>>> {
    let points = FITTED_RATES.map(|(numerator, denominator)| {
        &Exact::ratio(-numerator, denominator) * &Exact::power_of_two(-duration)
    });
    let sample = |node: &Node| Observation {
        tau: 1.0 / node.rate,
        value: if comparison.spectral.is_complex() { node.value.norm() } else { node.value.re },
        error: node.error,
    };
    let slope = |nodes: Option<Vec<Node>>| extrapolate(&nodes?.iter().map(sample).collect::<Vec<_>>());
    Ok(nodes(comparison, &points, observers)?.into_iter().map(slope).collect())
}

/// The local index at each place between two `times`, which are in units of `lambda`.
pub(crate) fn local_indices(
    comparison: &Comparison,
    times: [f64; 2],
    observers: &[Observer],
) -> Result<Vec<Option<Exponent>>> {
    // One more than the steepest of Price's laws.
    let steepest = 2.0 * comparison.spectral.tail_multipoles()[1].max(0.0) + 5.0;
    let mut indices: Vec<Option<Exponent>> = vec![None; observers.len() / comparison.spectral.parts()];
    let serves = |index: &Option<Exponent>| index.is_some_and(|index| index.error <= AIM);
    for rule in std::iter::once(PLAIN_RULE).chain(comparison.spectral.is_complex().then_some(FINE_RULE)) {
        let points: Vec<Exact> =
            rule.rates(steepest, times[0]).filter_map(|rate| Exact::from_f64(-rate)).collect();
        for (index, nodes) in indices.iter_mut().zip(nodes(comparison, &points, observers)?) {
            let found = nodes.and_then(|nodes| index_of_transform(&nodes, times));
            *index = index.iter().copied().chain(found).min_by(|a, b| a.error.total_cmp(&b.error));
        }
        if indices.iter().all(serves) {
            break;
        }
    }
    Ok(indices)
}

/// The local index of the tail between two `times`. Its error is what the even or the odd nodes alone change, which
/// covers the step, the highest rate and the continuation to lower ones.
fn index_of_transform(nodes: &[Node], times: [f64; 2]) -> Option<Exponent> {
    let index = |nodes: &[Node]| local_exponent(&times.map(|tau| transform(nodes, tau)));
    let alternate = |first: usize| index(&nodes.iter().skip(first).step_by(2).copied().collect::<Vec<_>>());
    let whole = index(nodes)?;
    let change = (alternate(0)?.value - whole.value).abs().max((alternate(1)?.value - whole.value).abs());
    // The power drifts over all the continued nodes that count, and the alternate nodes see its drift over one.
    let continued = 1.0 / (1.0 - ratio_below(nodes).norm());
    Some(Exponent { error: whole.error + continued * change, ..whole })
}

/// The factor from one node's value to that of the next below, at the lowest rate.
fn ratio_below(nodes: &[Node]) -> C64 {
    let (ratio, largest) =
        (nodes[0].value / nodes[1].value, (nodes[0].rate / nodes[1].rate).powf(SLOWEST_POWER));
    ratio * (largest / ratio.norm()).min(1.0)
}

/// The size of the tail at `tau`, up to a constant factor.
fn transform(nodes: &[Node], tau: f64) -> Observation {
    let (lowest, ratio, spacing) = (nodes[0], ratio_below(nodes), nodes[0].rate / nodes[1].rate);
    let damping = |k: i32| ratio.powi(k) * (-lowest.rate * spacing.powi(k) * tau).exp_m1();
    let below = lowest.value * (ratio / (1.0 - ratio) + (1..=CONTINUED_NODES).map(damping).sum::<C64>());
    let weight = |node: &Node| (-node.rate * tau).exp();
    let value = below + nodes.iter().map(|node| node.value * weight(node)).sum::<C64>();
    Observation { tau, value: value.norm(), error: nodes.iter().map(|node| node.error * weight(node)).sum() }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TIMES: [f64; 2] = [1856.0, 2048.0];

    fn index(density: impl Fn(f64) -> C64) -> Option<Exponent> {
        let node = |rate: f64| Node { rate, value: rate * density(rate), error: 0.0 };
        index_of_transform(&PLAIN_RULE.rates(7.0, TIMES[0]).map(node).collect::<Vec<_>>(), TIMES)
    }

    fn assert_index(density: impl Fn(f64) -> C64, tail: impl Fn(f64) -> C64) {
        let exact = (tail(TIMES[1]) / tail(TIMES[0])).norm().ln() / (TIMES[1] / TIMES[0]).ln();
        let index = index(density).unwrap();
        assert!((index.value - exact).abs() <= index.error && index.error < TOLERANCE, "{index:?}, {exact}");
    }

    #[test]
    fn a_fractional_correction_gives_the_local_index() {
        // Gamma(5.5) = 52.34...
        assert_index(
            |s| (s.powi(4) * (1.0 + 5.0 * s.sqrt())).into(),
            |tau| (24.0 / tau.powi(5) + 5.0 * 52.342_777_784_553_52 / tau.powf(5.5)).into(),
        );
    }

    #[test]
    fn two_laws_of_opposite_sign_cross_over() {
        for zero in [1e-6, 2.7e-5, 3e-5, 1e-4, 1e-3, 4e-3, 1e-2] {
            assert_index(
                |s| (s * s * (s - zero)).into(),
                |tau| (6.0 / tau.powi(4) - 2.0 * zero / tau.powi(3)).into(),
            );
        }
    }

    #[test]
    fn a_slow_tail_comes_from_below_the_nodes() {
        // Gamma(3/2) = Gamma(1/2) / 2.
        let (phase, correction) = (C64::cis(1.0), C64::new(3.0, 20.0));
        assert_index(
            |s| phase * (1.0 + correction * s) / s.sqrt(),
            |tau| (1.0 + correction / (2.0 * tau)) / tau.sqrt(),
        );
    }

    #[test]
    fn a_tail_too_steep_for_the_nodes_is_not_resolved() {
        assert!(index(|s| s.powi(24).into()).is_none_or(|index| index.error > TOLERANCE));
    }
}
