//! Output at many times for little more than the cost of the propagators.
//!
//! A time is a whole number of steps and a fraction of one. The fraction and the low bits of the number
//! are given to the observer's row, as the propagator is squared past them. The state takes only the
//! long strides that remain, so that an output costs one dot product.

use crate::banded::{Banded, Strip};
use crate::propagator::Propagator;
use hyperqnm_numeric::matrix::MatrixScalar;
use hyperqnm_numeric::monitor::{self, Interrupted};
use hyperqnm_numeric::{Double, Zero};
use ndarray::{Array1, Array2, Axis, concatenate};

/// An entry of a matrix costs this much more against one state than within a product of matrices.
const STATE_COST: usize = 8;
/// The entries that the observers' rows may have in all.
const MOST_ROW_ENTRIES: usize = 1 << 23;

/// A value that is wanted: one of an observer's rows, times the state after a number of steps.
#[derive(Clone, Copy)]
pub(crate) struct Reading {
    pub steps: u128,
    pub observer: u32,
    pub row: u32,
    /// Its place in the result.
    pub index: usize,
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

/// The distinct pairs of an observer's row and this bit of the steps, and the new row of each reading.
struct Split {
    /// For each observer, the old rows that stay and those that look ahead.
    sources: Vec<[Vec<usize>; 2]>,
    /// For each observer and old row, its index in either list.
    ranks: Vec<Vec<[u32; 2]>>,
}

impl Split {
    fn new<T>(rows: &[Strip<T>], readings: &[Reading], mask: u128) -> Self {
        let mut sources = vec![[Vec::new(), Vec::new()]; rows.len()];
        let mut ranks: Vec<_> = rows.iter().map(|rows| vec![[u32::MAX; 2]; rows.entries.nrows()]).collect();
        for reading in readings {
            let (observer, side) = (reading.observer as usize, usize::from(reading.steps & mask != 0));
            let rank = &mut ranks[observer][reading.row as usize][side];
            if *rank == u32::MAX {
                *rank = sources[observer][side].len() as u32;
                sources[observer][side].push(reading.row as usize);
            }
        }
        Self { sources, ranks }
    }

    /// Whether the new rows cost less than the strides that the state would take instead, and fit in memory.
    fn pays<T>(&self, rows: &[Strip<T>], strides: usize) -> bool {
        let counts = || self.sources.iter().map(|[stay, move_on]| stay.len() + move_on.len());
        let entries: usize = counts().zip(rows).map(|(count, rows)| count * rows.entries.ncols()).sum();
        let is_growing = counts().zip(rows).any(|(count, rows)| count > rows.entries.nrows());
        !is_growing || (counts().sum::<usize>() <= STATE_COST * strides && entries <= MOST_ROW_ENTRIES)
    }

    fn apply<T: MatrixScalar>(
        self,
        rows: &mut [Strip<T>],
        readings: &mut [Reading],
        mask: u128,
        stride: &Propagator<T>,
    ) {
        let columns = &stride.matrix.columns;
        for (rows, [stay, move_on]) in
            rows.iter_mut().zip(&self.sources).filter(|(_, sources)| !sources[1].is_empty())
        {
            let select = |indices: &[usize]| Strip {
                entries: rows.entries.select(Axis(0), indices),
                domains: rows.domains.clone(),
            };
            let ahead = stride.look_ahead(&select(move_on)).widened(&rows.domains, columns);
            let mut all = select(stay).widened(&ahead.domains, columns);
            all.entries.append(Axis(0), ahead.entries.view()).expect("the rows have one length");
            *rows = Strip { entries: all.entries.as_standard_layout().into_owned(), ..all };
        }
        for reading in readings {
            let (observer, side) = (reading.observer as usize, usize::from(reading.steps & mask != 0));
            let [stay, move_on] = &self.sources[observer];
            if !move_on.is_empty() {
                reading.row = self.ranks[observer][reading.row as usize][side] + (side * stay.len()) as u32;
            }
        }
    }
}

/// Whether squaring `stride`, the propagator of `2^bit` steps, costs less than the strides that it saves.
fn is_worth_squaring<T: MatrixScalar>(stride: &Propagator<T>, bit: u32, last: u128) -> bool {
    let (entries, size) = (stride.matrix.entries(), stride.matrix.size());
    last >> (bit + 1) > (entries / size / STATE_COST) as u128
}

/// Takes `state` through the `readings`, from the propagator of one step, and enters them into `values`.
pub(crate) fn observe<T: MatrixScalar>(
    step: Propagator<T>,
    mut state: Array1<T>,
    mut rows: Vec<Strip<T>>,
    mut readings: Vec<Reading>,
    values: &mut [Double],
) -> Result<(), Interrupted> {
    readings.sort_by_key(|reading| reading.steps);
    let last = readings.last().map_or(0, |reading| reading.steps);
    let used_bits = readings.iter().fold(0, |bits, reading| bits | reading.steps);
    // How many neighbours first differ in each bit.
    let mut changes = [0; u128::BITS as usize];
    readings
        .windows(2)
        .filter_map(|pair| (pair[0].steps ^ pair[1].steps).checked_ilog2())
        .for_each(|bit| changes[bit as usize] += 1);
    // The propagators of 2^absorbed steps and more; the rows have taken the bits below.
    let (mut strides, mut absorbed) = (vec![step], 0);
    for bit in 0.. {
        let stride = &strides[strides.len() - 1];
        if !is_worth_squaring(stride, bit, last) {
            break;
        }
        let split =
            (absorbed == bit && used_bits >> bit & 1 == 1).then(|| Split::new(&rows, &readings, 1 << bit));
        let absorbs = absorbed == bit
            && split
                .as_ref()
                .is_none_or(|split| split.pays(&rows, 1 + changes[bit as usize..].iter().sum::<usize>()));
        if let Some(split) = split.filter(|_| absorbs) {
            split.apply(&mut rows, &mut readings, 1 << bit, stride);
        }
        let longer = stride.squared()?;
        if absorbs {
            (strides, absorbed) = (Vec::new(), bit + 1);
        }
        strides.push(longer);
    }

    let mut now = 0;
    for group in readings.chunk_by(|a, b| a.steps ^ b.steps < 1 << absorbed) {
        while let remaining @ 1.. = (group[0].steps >> absorbed) - now {
            monitor::check()?;
            let bit = (remaining.ilog2() as usize).min(strides.len() - 1);
            state = strides[bit].advance(&state);
            now += 1 << bit;
        }
        for reading in group {
            let value = rows[reading.observer as usize].dot(
                reading.row as usize,
                state.view(),
                &strides[0].matrix.columns,
            );
            values[reading.index] = if value.is_zero() { Double::zero() } else { value.to_double() };
        }
    }
    Ok(())
}
