//! The axis of a chart, whose ticks are real values on either scale.

use std::ops::Range;

/// An axis has about so many ticks.
const TICKS: f64 = 7.0;

#[derive(Clone, Copy)]
pub struct Axis {
    pub title: &'static str,
    pub is_logarithmic: bool,
}

pub(crate) const fn linear(title: &'static str) -> Axis {
    Axis { title, is_logarithmic: false }
}

pub(crate) const fn logarithmic(title: &'static str) -> Axis {
    Axis { title, is_logarithmic: true }
}

/// The fewest digits that give a tick's value.
fn label(value: f64) -> String {
    let rounded: f64 = format!("{value:.9e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-3..1e6).contains(&rounded.abs()) {
        return format!("{}", rounded + 0.0).replace('-', "−");
    }
    let text = format!("{rounded:e}");
    let (significand, exponent) = text.split_once('e').unwrap_or((&text, ""));
    let raised = |c: char| "-0123456789".find(c).and_then(|k| "⁻⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(k));
    let factor =
        if significand == "1" { String::new() } else { format!("{}·", significand.replace('-', "−")) };
    format!("{factor}10{}", exponent.chars().filter_map(raised).collect::<String>())
}

/// The multiples of 1, 2 or 5 times a power of ten, and of at least `least`, within `range`.
fn round_numbers(range: &Range<f64>, least: f64) -> impl Iterator<Item = f64> + use<> {
    let wanted = ((range.end - range.start) / TICKS).max(least);
    let power = 10f64.powf(wanted.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .map(|k| k * power)
        .into_iter()
        .find(|&step| step >= 0.8 * wanted)
        .unwrap_or(10.0 * power);
    ((range.start / step).ceil() as i64..=(range.end / step).floor() as i64)
        .take(20)
        .map(move |k| k as f64 * step)
}

impl Axis {
    /// Where a value lies; not finite if it cannot be shown.
    pub fn position(self, value: f64) -> f64 {
        if self.is_logarithmic { value.log10() } else { value }
    }

    /// The positions and the labels of the ticks within a `range` of positions.
    pub fn ticks(self, range: &Range<f64>) -> Vec<(f64, String)> {
        let (decades, real) = (range.end - range.start, 10f64.powf(range.start)..10f64.powf(range.end));
        let values: Vec<f64> = match decades {
            _ if !self.is_logarithmic => round_numbers(range, 0.0).collect(),
            ..0.9 => round_numbers(&real, 0.0).collect(),
            ..3.0 => {
                let powers = (0..5).map(|k| 10f64.powf(range.start.floor() + f64::from(k)));
                powers
                    .flat_map(|power| [power, 2.0 * power, 5.0 * power])
                    .filter(|value| real.contains(value))
                    .collect()
            }
            _ => round_numbers(range, 1.0).map(|exponent| 10f64.powf(exponent)).collect(),
        };
        values.into_iter().map(|value| (self.position(value), label(value))).collect()
    }
}
