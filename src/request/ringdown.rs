//! The command `fit`.

use super::answer::Answer;
use super::options::{Options, for_flag};
use super::{flags, lists};
use crate::library::number::whole_number;
use hyperqnm_compare::ringdown::MOST_TERMS;
use hyperqnm_model::{Result, refuse};
use std::ops::RangeInclusive;

fn window(text: &str) -> Result<RangeInclusive<f64>> {
    let end = |text: &str, open: f64| if text.trim().is_empty() { Ok(open) } else { place(text) };
    match text.split([':', ',']).collect::<Vec<_>>()[..] {
        [from, to] => match end(from, f64::NEG_INFINITY)?..=end(to, f64::INFINITY)? {
            window if window.start() < window.end() => Ok(window),
            _ => refuse!("the window '{text}' must end after it starts"),
        },
        _ => refuse!("'{text}' is no window; write FROM:TO, or FROM: for all that follows"),
    }
}

/// A number that may be infinite.
fn place(text: &str) -> Result<f64> {
    let infinite = text.trim().parse::<f64>().ok().filter(|value| value.is_infinite());
    infinite.map_or_else(|| Ok(lists::number(text)?.to_f64()), Ok)
}

pub(super) fn run(options: &Options) -> Result<Answer> {
    let [source] = options.sources else { refuse!("fit needs the file of one time series") };
    let mut wanted = Vec::new();
    for (flag, column) in
        [("sigma", "sigma"), ("radius", "radius"), ("rstar", "rstar"), ("harmonics", "harmonic")]
    {
        match options.text(flag) {
            Some("horizon") if flag == "radius" => wanted.push(("rstar", f64::NEG_INFINITY)),
            Some(text) => wanted.push((column, for_flag(flag, place(text))?)),
            None if flag == "harmonics"
                && (options.text("ell").or(options.text("spin")).or(options.text("remnant"))).is_some() =>
            {
                wanted.push((column, options.harmonic()?.1.into()))
            }
            None => {}
        }
    }
    let (series, remarks) = source.read(options.text("columns"), true, &wanted)?;
    let mut ringdown = series.ringdown();
    if let Some(count) = options.number("count")? {
        ringdown = ringdown.count(whole_number("count", &count, 1..=MOST_TERMS as i64)? as usize);
    }
    if let Some(text) = options.text("time") {
        ringdown = ringdown.within(for_flag("time", window(text))?);
    }
    ringdown = ringdown.reference_time(options.number("reference-time")?.map_or(0.0, |time| time.to_f64()));
    let (is_fixed, is_remnant) = (options.switch("fixed")?, options.switch("remnant")?);
    let of_problem: Vec<&str> = flags::of_problem().filter(|name| options.text(name).is_some()).collect();
    if options.switch("mirror")? {
        if !is_fixed && !is_remnant {
            refuse!("--mirror needs --fixed or --remnant; a free fit finds mirror modes by itself");
        }
        ringdown = ringdown.mirrored();
    }
    ringdown = if is_remnant {
        let mut others = of_problem
            .into_iter()
            .chain(is_fixed.then_some("fixed"))
            .chain(options.text("unit").map(|_| "unit"));
        if let Some(name) = others.find(|name| !["field", "ell", "azimuthal"].contains(name)) {
            refuse!("--remnant fits the mass and spin of a Kerr hole, so it cannot be given with --{name}");
        }
        let (field, ell, m) = options.harmonic()?;
        ringdown.of_remnant(field, ell, m)
    } else if is_fixed {
        ringdown.fixed_to(&options.problem()?)
    } else if !of_problem.is_empty() || options.text("unit").is_some() {
        ringdown.compared_with(&options.problem()?)
    } else {
        ringdown
    };
    Ok(options.answer(ringdown.fit())?.after_remarks(remarks))
}
