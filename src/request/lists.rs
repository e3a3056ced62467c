//! Lists of exact numbers: `a,b,c`, `0..7` with both ends, `start:stop:step`, or any of these joined by commas.

use crate::library::MOST_ROWS;
use crate::readers::numbers::standard_spelling;
use hyperqnm_model::{Result, refuse};
use hyperqnm_numeric::Exact;

/// `count` values, `step` apart.
struct Run {
    start: Exact,
    step: Exact,
    count: usize,
}

pub(super) fn number(text: &str) -> Result<Exact> {
    Ok(standard_spelling(text).parse()?)
}

fn run(item: &str) -> Result<Run> {
    let (start, stop, step) = match (item.split_once(".."), &item.split(':').collect::<Vec<_>>()[..]) {
        (Some((start, stop)), _) => (number(start)?, number(stop)?, 1.into()),
        (_, [start, stop, step]) => (number(start)?, number(stop)?, number(step)?),
        (_, [single]) => return Ok(Run { start: number(single)?, step: 0.into(), count: 1 }),
        _ => refuse!("'{item}' is not a range; write start:stop:step, or first..last"),
    };
    let span = &stop - &start;
    if step.is_zero() {
        refuse!("the step of '{item}' is zero");
    } else if &span / &step < 0.into() {
        refuse!("the range '{item}' is empty, since its step of {step} leads away from its end");
    } else if item.contains("..") && start.to_integer().and(stop.to_integer()).is_none() {
        refuse!("'{item}' needs whole numbers; for others write start:stop:step");
    }
    match span.multiples_of(&step).filter(|&steps| steps < MOST_ROWS as i128) {
        Some(steps) => Ok(Run { start, step, count: steps as usize + 1 }),
        None => refuse!("'{item}' has too many values; the limit is 10 million rows"),
    }
}

fn runs(text: &str) -> Result<Vec<Run>> {
    let runs: Vec<Run> = text.split(',').map(|item| run(item.trim())).collect::<Result<_, _>>()?;
    if runs.iter().map(|run| run.count).sum::<usize>() > MOST_ROWS {
        refuse!("the list has too many values; the limit is 10 million rows");
    }
    Ok(runs)
}

pub(super) fn count(text: &str) -> Result<usize> {
    Ok(runs(text)?.iter().map(|run| run.count).sum())
}

/// The first and last value of each run, which bound the others.
pub(super) fn ends(text: &str) -> Result<Vec<Exact>> {
    Ok(runs(text)?
        .into_iter()
        .flat_map(|run| [&run.start + &(&run.step * &Exact::from(run.count as i64 - 1)), run.start])
        .collect())
}

pub(super) fn expand(text: &str) -> Result<Vec<Exact>> {
    let values = |Run { start, step, count }| {
        std::iter::successors(Some(start), move |value| Some(value + &step)).take(count)
    };
    let runs = runs(text)?;
    let mut list = Vec::with_capacity(runs.iter().map(|run| run.count).sum());
    list.extend(runs.into_iter().flat_map(values));
    Ok(list)
}

/// The real and the imaginary part of an item such as `0.4-0.1j`, unless it has no imaginary unit.
fn complex(item: &str) -> Option<Result<(Exact, Exact)>> {
    let text: String =
        item.replace('−', "-").chars().filter(|c| !c.is_whitespace() && !"()".contains(*c)).collect();
    let text = text.strip_suffix(['j', 'i', 'J', 'I'])?.trim_end_matches('*');
    let is_start =
        |&(index, c): &(usize, char)| "+-".contains(c) && index > 0 && !text[..index].ends_with(['e', 'E']);
    let (re, im) = text.split_at(text.char_indices().rfind(is_start).map_or(0, |(index, _)| index));
    let im = if ["", "+", "-"].contains(&im) { format!("{im}1") } else { im.to_owned() };
    Some(number(if re.is_empty() { "0" } else { re }).and_then(|re| Ok((re, number(&im)?))))
}

pub(super) fn count_complex(text: &str) -> Result<usize> {
    text.split(',').map(|item| complex(item).map_or_else(|| count(item), |parts| parts.map(|_| 1))).sum()
}

/// A list whose items may also be complex numbers.
pub(super) fn expand_complex(text: &str) -> Result<Vec<(Exact, Exact)>> {
    let real = |item: &str| Ok(expand(item)?.into_iter().map(|re| (re, Exact::default())).collect());
    let items =
        text.split(',').map(|item| complex(item).map_or_else(|| real(item), |parts| Ok(vec![parts?])));
    Ok(items.collect::<Result<Vec<Vec<_>>>>()?.concat())
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;

    #[test]
    fn ranges_are_exact_and_include_their_end() {
        let shown = |text| expand(text).unwrap().iter().map(Exact::to_string).collect::<Vec<_>>().join(" ");
        assert_eq!(shown("0:0.3:0.1, 5..7,−1e-2"), "0 0.1 0.2 0.3 5 6 7 -0.01");
        assert_eq!(shown("1:0:-0.4"), "1 0.6 0.2");
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: proptest::test_runner::RngSeed::Fixed(3), cases: 2000, failure_persistence: None, ..Default::default() })]

        #[test]
        fn any_text_is_counted_rightly_or_refused(text in "([-0-9.]{1,3}|\\.\\.|[:,e ]){0,7}") {
            if let Ok(count @ ..10_000) = count(&text) {
                prop_assert_eq!(expand(&text).unwrap().len(), count);
            }
        }
    }
}
