//! A metric that is known only as samples: the rational functions that fit them, and others that fit them as well.
//!
//! `f`, `g / f` and `R / r` are fitted in `y = L / (r + c)`, which reaches from the first sample to infinity. The alternatives
//! have more coefficients, or samples that are moved within their errors, or only every other sample, or none of the outer
//! ones. So the spread of a result over them covers the fit, the digits, the spacing, and what lies beyond the last sample.

use super::description::{Description, Fitted, Hole, Interior};
use super::rational_fit::{Datum, Form, Rational};
use crate::{Checked, Refusal};
use std::sync::Arc;

const FEWEST_SAMPLES: usize = 12;
/// More samples than these are thinned out evenly, since they would improve no fit.
const MOST_SAMPLES: usize = 600;
/// The samples must reach this multiple of the radius of the barrier, and begin where `f` is below that share of its value there.
const REACH: f64 = 3.0;
const NEAR_HORIZON: f64 = 0.6;
/// `f` is taken to grow as `r^2` if it changes faster than this power of `r` at the last sample.
const GROWING_POWER: f64 = 0.9;
/// A limit of 1 at infinity is kept unless a free one fits this much better.
const FREE_LIMIT_GAIN: f64 = 3.0;
/// No number in `f64` is known better than this share.
const LEAST_ERROR: f64 = 4e-16;
/// An alternative has only the samples within this share of the last radius.
const INNER_SHARE: f64 = 0.5;

/// The samples of a metric, in order of radius.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MetricSamples {
    /// What they are called.
    pub name: String,
    /// `r`.
    pub radii: Vec<f64>,
    /// `f`.
    pub f: Vec<f64>,
    /// `g`, unless it is `f`.
    pub g: Option<Vec<f64>>,
    /// `R`, unless it is `r`.
    pub areal: Option<Vec<f64>>,
}

/// How an alternative differs from the best fit.
#[derive(Clone, Copy)]
enum Variation {
    None,
    /// The best form with at least this many more coefficients.
    Richer(usize),
    /// Noise with this seed.
    Noisy(u32),
    Thinned,
    Shortened,
}

const VARIATIONS: [Variation; 8] = {
    use Variation::*;
    [None, Richer(1), Richer(3), Noisy(1), Noisy(2), Noisy(3), Thinned, Shortened]
};

/// The standard error of each of `values` from its rounding. A column has a fixed number of digits or of decimals, and may
/// have lost trailing zeros.
fn roundings(values: &[f64]) -> Vec<f64> {
    let digits_and_exponent = |value: &f64| {
        let text = format!("{:e}", value.abs());
        let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
        (mantissa.replace('.', "").len() as i32, exponent.parse::<i32>().unwrap_or(0))
    };
    let shapes: Vec<(i32, i32)> = values.iter().map(digits_and_exponent).collect();
    let digits = shapes.iter().map(|shape| shape.0).max().unwrap_or(1);
    let last_place = shapes.iter().map(|(digits, exponent)| exponent + 1 - digits).min().unwrap_or(0);
    let error = |(&(_, exponent), value): (&(i32, i32), &f64)| {
        let place = if *value == 0.0 { last_place } else { last_place.max(exponent + 1 - digits) };
        (10f64.powi(place) / 12f64.sqrt()).max(LEAST_ERROR * value.abs())
    };
    shapes.iter().zip(values).map(error).collect()
}

/// A sign that looks random, from an index and a seed.
fn sign(index: usize, seed: u32) -> f64 {
    let mixed = (index as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15).wrapping_add(u64::from(seed) << 32);
    if (mixed ^ mixed >> 29).wrapping_mul(0xBF58_476D_1CE4_E5B9) >> 63 == 0 { 1.0 } else { -1.0 }
}

/// The fit for each of the [`VARIATIONS`]. The samples up to `inner` are those of the shortened one.
fn varied(data: &[Datum], tends_to_one: bool, inner: f64) -> Checked<Vec<Rational>> {
    let [fixed, free] = [Some(1.0), None].map(|limit| {
        if tends_to_one || limit.is_none() { Rational::ranked(data, limit) } else { Vec::new() }
    });
    let misfit =
        |fits: &[(Form, Rational)]| fits.first().map_or(f64::INFINITY, |best| best.1.misfit.max(1.0));
    let fits = if misfit(&fixed) <= FREE_LIMIT_GAIN * misfit(&free) { fixed } else { free };
    let (form, best) = fits.first().ok_or(Refusal::UndeterminedFit)?;
    let refitted = |data: Vec<Datum>| {
        Rational::fit(&data, *form)
            .or_else(|| Some(Rational::ranked(&data, form.limit).into_iter().next()?.1))
    };
    let of_variation = |variation: Variation| match variation {
        Variation::None => Some(best.clone()),
        Variation::Richer(more) => {
            let others = fits
                .iter()
                .filter(|other| other.0.size() >= form.size() + more)
                .chain(fits.iter().skip(more));
            others.map(|other| other.1.clone()).next()
        }
        Variation::Noisy(seed) => {
            let moved = |(index, datum): (usize, &Datum)| Datum {
                value: datum.value + sign(index, seed) * datum.error * best.misfit.max(1.0),
                ..*datum
            };
            refitted(data.iter().enumerate().map(moved).collect())
        }
        Variation::Thinned => refitted(data.iter().skip(1).step_by(2).copied().collect()),
        Variation::Shortened => refitted(data.iter().filter(|datum| datum.t >= inner).copied().collect()),
    };
    VARIATIONS.into_iter().map(of_variation).collect::<Option<_>>().ok_or(Refusal::UndeterminedFit)
}

impl MetricSamples {
    /// The indices of the samples that are used, in rising order of radius.
    fn order(&self) -> Checked<Vec<usize>> {
        let (radii, count) = (&self.radii, self.radii.len());
        let columns = [Some(radii), Some(&self.f), self.g.as_ref(), self.areal.as_ref()];
        if count < FEWEST_SAMPLES {
            return Err(Refusal::FewSamples { count, name: "r".to_owned(), fewest: FEWEST_SAMPLES });
        } else if columns
            .into_iter()
            .flatten()
            .any(|column| column.len() != count || column.iter().any(|value| !value.is_finite()))
        {
            return Err(Refusal::UndeterminedFit);
        }
        let rises = radii[0] < radii[count - 1];
        if let Some(pair) = radii
            .windows(2)
            .find(|pair| pair[0] == pair[1] || (pair[0] < pair[1]) != rises || pair[0].min(pair[1]) < 0.0)
        {
            return Err(Refusal::UnorderedMetric { radius: pair[1], before: pair[0] });
        }
        let kept = count.min(MOST_SAMPLES);
        let indices = (0..kept)
            .map(|k| k * (count - 1) / (kept - 1))
            .map(|index| if rises { index } else { count - 1 - index });
        Ok(indices.collect())
    }

    /// Those of `indices` that lie outside the horizon, with at most one inside it.
    fn outside(&self, mut indices: Vec<usize>) -> Vec<usize> {
        let is_static = |index: &usize| self.f[*index] > 0.0;
        indices.truncate(indices.iter().rposition(is_static).map_or(0, |last| last + 2));
        let first = indices
            .iter()
            .rev()
            .skip(1)
            .position(|index| !is_static(index))
            .map_or(0, |back| indices.len() - 2 - back);
        indices.split_off(first)
    }

    /// Whether `f` goes as `r^2` far outside, unless the samples do not cover the barrier.
    fn grows(&self, indices: &[usize], interior: &Interior) -> Checked<bool> {
        let height =
            |&index: &usize| self.f[index] / self.areal.as_ref().unwrap_or(&self.radii)[index].powi(2);
        let [first, before, last] = [0, indices.len() - 3, indices.len() - 1].map(|k| indices[k]);
        let power = (self.f[last] - self.f[before]) / (self.radii[last] - self.radii[before])
            * self.radii[last]
            / self.f[last].abs();
        let peak = indices
            .iter()
            .copied()
            .filter(|index| height(index).is_finite())
            .max_by(|a, b| height(a).total_cmp(&height(b)))
            .unwrap_or(last);
        // Inside the barrier of a flat metric f rises as fast, but is still below 1.
        let grows = power < -GROWING_POWER || power > GROWING_POWER && self.f[last] > REACH;
        if !grows && self.radii[last] < REACH * self.radii[peak] {
            return Err(Refusal::ShortMetric { radius: self.radii[last], factor: REACH });
        } else if *interior == Interior::Horizon && self.f[first] > NEAR_HORIZON * self.f[peak] {
            return Err(Refusal::LateMetric { radius: self.radii[first], value: self.f[first] });
        }
        Ok(grows)
    }

    /// The same `description` with the hole that fits the samples.
    pub fn fitted(&self, description: Description) -> Checked<Description> {
        let indices = self.outside(self.order()?);
        if indices.len() < FEWEST_SAMPLES {
            return Err(Refusal::FewSamples {
                count: indices.len(),
                name: "r outside the horizon".to_owned(),
                fewest: FEWEST_SAMPLES,
            });
        }
        let (grows, radius) =
            (self.grows(&indices, &description.interior)?, |k: usize| self.radii[indices[k]]);
        let lowest = indices
            .iter()
            .map(|&index| self.radii[index])
            .zip(indices.iter().map(|&index| self.f[index]))
            .min_by(|a, b| a.1.total_cmp(&b.1));
        let is_horizonless = description.interior == Interior::Horizonless;
        let shift = if is_horizonless {
            lowest.map_or(0.0, |lowest| lowest.0).max(radius(indices.len() / 8))
        } else {
            0.0
        };
        let (length, radius_errors) = (radius(0) + shift, roundings(&self.radii));
        let t_of = |r: f64| 2.0 * length / (r + shift) - 1.0;
        let (y, inner) = (
            format!("{length:e}/(r + {shift:e})"),
            t_of(radius(0) + INNER_SHARE * (radius(indices.len() - 1) - radius(0))),
        );

        // The fits to a quotient of two columns, whose error has that of the radius too.
        let fits = |above: &[f64], below: Option<&[f64]>, power: i32| {
            let (errors, errors_below) =
                (roundings(above), below.filter(|&below| below != self.radii).map(roundings));
            let factor = |index: usize| {
                ((t_of(self.radii[index]) + 1.0) / 2.0).powi(power) / below.map_or(1.0, |below| below[index])
            };
            let indices: Vec<usize> =
                indices.iter().copied().filter(|&index| factor(index).is_finite()).collect();
            let datum = |k: usize| {
                let (index, [before, after]) =
                    (indices[k], [k.saturating_sub(1), (k + 1).min(indices.len() - 1)].map(|k| indices[k]));
                let slope = (above[after] * factor(after) - above[before] * factor(before))
                    / (self.radii[after] - self.radii[before]);
                let value = above[index] * factor(index);
                let of_below = errors_below
                    .as_ref()
                    .zip(below)
                    .map_or(0.0, |(errors, below)| value * errors[index] / below[index]);
                Datum {
                    t: t_of(self.radii[index]),
                    value,
                    error: (errors[index] * factor(index))
                        .hypot(slope * radius_errors[index])
                        .hypot(of_below),
                }
            };
            let fits = varied(&(0..indices.len()).map(datum).collect::<Vec<_>>(), power == 0, inner)?;
            Ok(fits.iter().map(|fit| fit.expression(&y)).collect::<Vec<String>>())
        };
        let of_f: Checked<_> = fits(&self.f, None, if grows { 2 } else { 0 });
        let of_f: Vec<String> =
            of_f?.into_iter().map(|f| if grows { format!("{f}/({y})^2") } else { f }).collect();
        let of_g =
            self.g.as_ref().filter(|g| **g != self.f).map(|g| fits(g, Some(&self.f), 0)).transpose()?;
        let of_areal = self
            .areal
            .as_ref()
            .filter(|areal| **areal != self.radii)
            .map(|areal| fits(areal, Some(&self.radii), 0))
            .transpose()?;
        let hole = |(k, f): (usize, &String)| Hole::Metric {
            f: f.clone(),
            g: of_g.as_ref().map(|ratios| format!("{f}*{}", ratios[k])),
            areal: of_areal.as_ref().map(|ratios| format!("r*{}", ratios[k])),
        };
        let mut alternatives: Vec<Hole> = of_f.iter().enumerate().map(hole).collect();
        let (hole, name) =
            (alternatives.remove(0), format!("the {} samples of {}", self.radii.len(), self.name));
        Ok(Description { hole, samples: Some(Arc::new(Fitted { name, alternatives })), ..description })
    }
}
