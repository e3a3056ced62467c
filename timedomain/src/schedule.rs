//! Output at many times for little more than the cost of the propagators.
//!
//! A time is a whole number of steps and a fraction of one. The fraction and the low bits of the number
//! are given to the observer's row, as the propagator is squared past them. The state takes only the
//! long strides that remain, so that an output costs one dot product.

use crate::banded::{Banded, Columns, Strip};
use crate::propagator::Propagator;
use hyperqnm_numeric::matrix::MatrixScalar;
use hyperqnm_numeric::monitor::{self, Interrupted};
use hyperqnm_numeric::{Double, Zero};
use ndarray::{Array1, Array2, Axis, concatenate, s};
use std::iter::repeat_n;
use std::mem::take;
use std::ops::Range;

/// An entry of a matrix costs this much more against one state than within a product of matrices.
const STATE_COST: usize = 8;
/// A matrix of more entries than these is read from the main memory, which costs that much more again.
const CACHED_ENTRIES: usize = 1 << 22;
const MEMORY_COST: usize = 8;
/// The entries that the observers' rows may have in all.
const MOST_ROW_ENTRIES: usize = 1 << 23;
/// The states that are read together.
const STATES_AT_ONCE: usize = 64;

/// The values that one observer wants: each is one of its rows, times the state after a number of steps.
pub(crate) struct Readings<T> {
    pub rows: Strip<T>,
    /// For each value, in rising order.
    pub steps: Vec<u128>,
    pub row_of: Vec<u32>,
    /// The place of the first value in the result.
    pub first: usize,
}

/// The rows that see a state as it will be after one RK4 step of each of the lengths `fractions`.
pub(crate) fn partial_steps<T: MatrixScalar>(
    generator: &Banded<T>,
    row: Strip<T>,
    fractions: &[T],
) -> Strip<T> {
    if fractions.iter().all(T::is_zero) {
        return row;
    }
    let powers: Vec<Strip<T>> =
        std::iter::successors(Some(row), |row| Some(generator.after(row))).take(5).collect();
    let domains = powers[4].domains.clone();
    let powers: Vec<Array2<T>> =
        powers.into_iter().map(|row| row.widened(&domains, &generator.columns).entries).collect();
    let weights = Array2::from_shape_fn((fractions.len(), 5), |(i, k)| {
        fractions[i].pow_int(k as i64).div_int([1, 1, 2, 6, 24][k])
    });
    let powers = concatenate(Axis(0), &powers.iter().map(|power| power.view()).collect::<Vec<_>>())
        .expect("the rows have one length");
    Strip { domains, entries: T::product(weights.view(), powers.view()) }
}

/// An observer's new rows: one for each distinct pair of an old row and one bit of the steps.
#[derive(Clone, Default)]
struct Split {
    /// The old row of each, and whether it looks ahead.
    sources: Vec<(usize, bool)>,
    row_of: Vec<u32>,
}

impl Split {
    fn new<T>(readings: &Readings<T>, bit: u32) -> Self {
        let (mut sources, mut ranks) = (Vec::new(), vec![[u32::MAX; 2]; readings.rows.entries.nrows()]);
        let mask = 1 << bit;
        let new_row = |(steps, &row): (&u128, &u32)| {
            let looks_ahead = steps & mask != 0;
            let rank = &mut ranks[row as usize][usize::from(looks_ahead)];
            if *rank == u32::MAX {
                *rank = sources.len() as u32;
                sources.push((row as usize, looks_ahead));
            }
            *rank
        };
        let row_of = readings.steps.iter().zip(&readings.row_of).map(new_row).collect();
        Self { sources, row_of }
    }

    /// Whether the new rows cost less than the `strides` that the state would take instead, and fit in memory.
    fn pays<T>(splits: &[Self], all: &[Readings<T>], strides: usize) -> bool {
        let counts = || splits.iter().zip(all).map(|(split, own)| (split.sources.len(), &own.rows.entries));
        let entries: usize = counts().map(|(count, rows)| count * rows.ncols()).sum();
        let is_growing = counts().any(|(count, rows)| count > rows.nrows());
        let rows: usize = counts().map(|(count, _)| count).sum();
        !is_growing || (rows <= STATE_COST * strides && entries <= MOST_ROW_ENTRIES)
    }

    fn moving(&self) -> impl Iterator<Item = usize> {
        self.sources.iter().filter(|source| source.1).map(|source| source.0)
    }

    /// Gives `all` observers their new rows. Those on the same domains share one product with the `stride`.
    fn apply_all<T: MatrixScalar>(splits: Vec<Self>, all: &mut [Readings<T>], stride: &Propagator<T>) {
        let mut pairs: Vec<_> =
            splits.into_iter().zip(all).filter(|pair| pair.0.moving().next().is_some()).collect();
        for group in pairs.chunk_by_mut(|a, b| a.1.rows.domains == b.1.rows.domains) {
            let counts: Vec<usize> = group.iter().map(|(split, _)| split.moving().count()).collect();
            let mut moving =
                Strip::zeros(counts.iter().sum(), group[0].1.rows.domains.clone(), &stride.matrix.columns);
            let sources =
                group.iter().flat_map(|(split, own)| split.moving().map(|row| own.rows.entries.row(row)));
            moving.entries.outer_iter_mut().zip(sources).for_each(|(mut row, source)| row.assign(&source));
            for ((split, own), ahead) in group.iter_mut().zip(stride.look_ahead(&moving, &counts)) {
                take(split).apply(own, ahead, &stride.matrix.columns);
            }
        }
    }

    fn apply<T: MatrixScalar>(self, readings: &mut Readings<T>, ahead: Strip<T>, columns: &Columns) {
        let old = &readings.rows;
        let ahead = ahead.widened(&old.domains, columns);
        let mut rows = Strip::zeros(self.sources.len(), ahead.domains.clone(), columns);
        let (own, mut moved) = (columns.within(&old.domains, &rows.domains), ahead.entries.outer_iter());
        for (mut row, (source, looks_ahead)) in rows.entries.outer_iter_mut().zip(self.sources) {
            match looks_ahead.then(|| moved.next()).flatten() {
                Some(moved) => row.assign(&moved),
                None => row.slice_mut(s![own.clone()]).assign(&old.entries.row(source)),
            }
        }
        (readings.rows, readings.row_of) = (rows, self.row_of);
    }
}

/// The ranges of the neighbouring `items` that are `alike`.
fn runs<V>(items: &[V], alike: impl Fn(&V, &V) -> bool) -> impl Iterator<Item = Range<usize>> {
    items.chunk_by(alike).scan(0, |end, run| {
        *end += run.len();
        Some(*end - run.len()..*end)
    })
}

/// How the numbers of steps of all readings are spread.
struct Spread {
    /// How many neighbours among them first differ in each bit.
    changes: [usize; u128::BITS as usize],
    /// The sum of those gaps between neighbours, and before the first, whose highest bit is each.
    gaps: [u128; u128::BITS as usize],
}

impl Spread {
    fn new(mut steps: Vec<u128>) -> Self {
        let mut spread = Self { changes: [0; _], gaps: [0; _] };
        steps.sort();
        let pairs = std::iter::once(&0).chain(&steps).zip(&steps);
        for (before, after) in pairs.filter(|(before, after)| before < after) {
            spread.changes[(before ^ after).ilog2() as usize] += 1;
            spread.gaps[(after - before).ilog2() as usize] += after - before;
        }
        spread
    }

    /// The states that are read once the rows have taken the bits below `bit`.
    fn states(&self, bit: u32) -> usize {
        1 + self.changes[bit as usize..].iter().sum::<usize>()
    }

    /// The strides of `2^bit` steps that fit between readings.
    fn strides(&self, bit: u32) -> u128 {
        self.gaps[bit as usize..].iter().sum::<u128>() >> bit
    }
}

/// Neighbouring values of one observer that are read from the same state.
struct Visit {
    /// The time of that state, in the shortest strides.
    time: u128,
    observer: usize,
    readings: Range<usize>,
}

fn visits<T>(all: &[Readings<T>], absorbed: u32) -> Vec<Visit> {
    let mut visits = Vec::new();
    for (observer, own) in all.iter().enumerate() {
        let visit = |readings: Range<usize>| Visit {
            time: own.steps[readings.start] >> absorbed,
            observer,
            readings,
        };
        visits.extend(runs(&own.steps, |a, b| a ^ b < 1 << absorbed).map(visit));
    }
    visits.sort_by_key(|visit| visit.time);
    visits
}

impl<T: MatrixScalar> Readings<T> {
    /// Enters the values of `visits`, each with the index of its row of `states`.
    fn read(&self, visits: &[(usize, &Visit)], states: &Array2<T>, columns: &Columns, values: &mut [Double]) {
        let wanted: usize = visits.iter().map(|(_, visit)| visit.readings.len()).sum();
        let (rows, own) = (&self.rows.entries, columns.of(&self.rows.domains));
        let all = (STATE_COST * wanted >= rows.nrows() * states.nrows())
            .then(|| T::product(rows.view(), states.slice(s![.., own]).t()));
        for &(state, visit) in visits {
            for reading in visit.readings.clone() {
                let row = self.row_of[reading] as usize;
                let value = match &all {
                    Some(all) => all[[row, state]],
                    None => self.rows.dot(row, states.row(state), columns),
                };
                values[self.first + reading] =
                    if value.is_zero() { Double::zero() } else { value.to_double() };
            }
        }
    }
}

/// How often a state could take `stride` for the cost of squaring that.
fn squaring_cost<T: MatrixScalar>(stride: &Propagator<T>) -> usize {
    let (entries, size) = (stride.matrix.entries(), stride.matrix.size());
    entries / size / STATE_COST / if entries > CACHED_ENTRIES { MEMORY_COST } else { 1 }
}

/// Takes `state` through `all` readings, from the propagator of one step, and enters them into `values`.
pub(crate) fn observe<T: MatrixScalar>(
    step: Propagator<T>,
    mut state: Array1<T>,
    mut all: Vec<Readings<T>>,
    values: &mut [Double],
) -> Result<(), Interrupted> {
    // Observers with the same times are planned for once.
    let groups: Vec<_> = runs(&all, |a, b| a.steps == b.steps && a.row_of == b.row_of).collect();
    let steps = groups.iter().map(|group| &all[group.start].steps[..]).collect::<Vec<_>>().concat();
    let (last, used_bits) = steps.iter().fold((0, 0), |(last, bits), &steps| (steps.max(last), bits | steps));
    let spread = Spread::new(steps);
    // The propagators of 2^absorbed steps and more; the rows have taken the bits below.
    let (mut strides, mut absorbed) = (vec![step], 0);
    for bit in 0.. {
        let stride = &strides[strides.len() - 1];
        if last >> (bit + 1) <= squaring_cost(stride) as u128 {
            break;
        }
        // The state stops at each reading, so a longer stride helps it only in the gaps that hold one.
        let serves_gaps = spread.strides(bit + 1) > squaring_cost(stride) as u128;
        let mut absorbs = absorbed == bit;
        if absorbs && used_bits >> bit & 1 == 1 {
            let of_group = |group: &Range<usize>| repeat_n(Split::new(&all[group.start], bit), group.len());
            let splits: Vec<Split> = groups.iter().flat_map(of_group).collect();
            // Half the strides are saved, and must pay for a squaring that nothing else needs.
            let charged = if serves_gaps { 0 } else { 2 * squaring_cost(stride) };
            absorbs = Split::pays(&splits, &all, spread.states(bit).saturating_sub(charged));
            if absorbs {
                Split::apply_all(splits, &mut all, stride);
            }
        }
        if !absorbs && !serves_gaps {
            break;
        }
        let longer = stride.squared()?;
        if absorbs {
            (strides, absorbed) = (Vec::new(), bit + 1);
        }
        strides.push(longer);
    }

    let (visits, mut now) = (visits(&all, absorbed), 0);
    let instants: Vec<&[Visit]> = visits.chunk_by(|a, b| a.time == b.time).collect();
    for instants in instants.chunks(STATES_AT_ONCE) {
        let mut states = Array2::zeros((instants.len(), state.len()));
        for (mut row, instant) in states.outer_iter_mut().zip(instants) {
            while let remaining @ 1.. = instant[0].time - now {
                monitor::check()?;
                let bit = (remaining.ilog2() as usize).min(strides.len() - 1);
                state = strides[bit].advance(&state);
                now += 1 << bit;
            }
            row.assign(&state);
        }
        let with_state =
            instants.iter().enumerate().flat_map(|(k, visits)| visits.iter().map(move |visit| (k, visit)));
        let mut visits: Vec<(usize, &Visit)> = with_state.collect();
        visits.sort_by_key(|(_, visit)| visit.observer);
        for visits in visits.chunk_by(|a, b| a.1.observer == b.1.observer) {
            all[visits[0].1.observer].read(visits, &states, &strides[0].matrix.columns, values);
        }
    }
    Ok(())
}
