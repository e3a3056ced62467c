//! Output at many times for little more than the cost of the propagators.
//!
//! Times are whole numbers of ticks. The state takes long strides, and the ticks that remain are given
//! to the observers' rows instead, so that an output costs one dot product.

use crate::propagator::Propagator;
use hyperqnm_numeric::matrix::MatrixScalar;
use hyperqnm_numeric::monitor::{self, Interrupted};
use hyperqnm_numeric::{Double, Exact, Zero};
use ndarray::{Array2, Axis, s};

/// The longest stride is this many powers of two below the last time: a square costs some 16 strides.
const UNSQUARED_BITS: u32 = 4;
/// The entries that the observers' rows may have in all.
const MOST_ROW_ENTRIES: usize = 1 << 21;

/// A tick is this many powers of two below any time, which leaves room for a ladder of times before it.
const LADDER_BITS: u32 = 3;

/// Times as multiples of one tick.
pub(crate) struct Clock {
    pub tick: Exact,
    /// The ticks of each time, in the order given.
    pub ticks: Vec<u128>,
    /// Which times are exactly 0.
    pub is_start: Vec<bool>,
}

impl Clock {
    /// The longest tick that divides all `times`. If that is below `negligible`, they are rounded to that.
    pub fn new(times: &[Exact], negligible: f64) -> Self {
        let shortest = Exact::power_of_two(negligible.log2().floor().max(-103.0) as i64);
        let mut tick = Exact::default();
        for time in times {
            tick = tick.common_unit(time);
            if !tick.is_zero() && tick < shortest {
                tick = shortest;
                break;
            }
        }
        let tick = if tick.is_zero() { 1.into() } else { tick };
        let ticks =
            times.iter().map(|time| time.whole_multiples_of(&tick).unwrap_or(0) << LADDER_BITS).collect();
        Self {
            ticks,
            tick: &tick * &Exact::power_of_two(-i64::from(LADDER_BITS)),
            is_start: times.iter().map(Exact::is_zero).collect(),
        }
    }

    pub fn latest(&self) -> f64 {
        self.ticks.iter().max().map_or(0.0, |&ticks| ticks as f64 * self.tick.to_f64())
    }

    /// The ticks `(4, 5, 6, 7) 2^j`, from half the first positive time to just beyond the last.
    pub fn ladder(&self) -> Vec<u128> {
        let positive = || self.ticks.iter().copied().filter(|&ticks| ticks > 0);
        let (first, last) =
            (positive().min().unwrap_or(1 << LADDER_BITS), positive().max().unwrap_or(1 << LADDER_BITS));
        let rungs =
            (first.ilog2() - LADDER_BITS..last.ilog2()).flat_map(|bits| (4..8).map(move |k: u128| k << bits));
        rungs.take_while(|&ticks| ticks <= last + last / 4).collect()
    }
}

/// The propagators of 1, 2, 4, ... ticks.
pub(crate) struct Strides<T>(Vec<Propagator<T>>);

impl<T: MatrixScalar> Strides<T> {
    /// From the propagator of one tick, for times up to `last` ticks.
    pub fn new(tick: Propagator<T>, last: u128) -> Result<Self, Interrupted> {
        let mut strides = vec![tick];
        for _ in 0..last.max(1).ilog2().saturating_sub(UNSQUARED_BITS) {
            strides.push(strides[strides.len() - 1].squared()?);
        }
        Ok(Self(strides))
    }

    fn advance(&self, mut state: Array2<T>, mut ticks: u128) -> Array2<T> {
        while ticks > 0 {
            let bit = (ticks.ilog2() as usize).min(self.0.len() - 1);
            state = self.0[bit].advance(&state);
            ticks -= 1 << bit;
        }
        state
    }

    /// `V` for each of `ticks`, in their order, and each row of `observers`.
    pub fn observe(
        &self,
        state: &Array2<T>,
        observers: &Array2<T>,
        ticks: &[u128],
    ) -> Result<Array2<Double>, Interrupted> {
        let (count, last) = (observers.nrows(), ticks.iter().max().copied().unwrap_or(0));
        let lowest = (ticks.iter().fold(0, |bits, ticks| bits | ticks).trailing_zeros() as usize)
            .min(self.0.len() - 1);
        let cost = |bits: &usize| {
            (count << bits) as u128 / 4 + (last >> (lowest + bits)).min(4 * ticks.len() as u128)
        };
        let affordable = (0..self.0.len() - lowest)
            .take_while(|&bits| bits == 0 || observers.len() << bits <= MOST_ROW_ENTRIES);
        let row_bits = affordable.min_by_key(cost).unwrap_or(0);
        let mut rows = observers.clone();
        for stride in &self.0[lowest..lowest + row_bits] {
            rows = ndarray::concatenate![Axis(0), rows, stride.look_ahead(&rows)];
        }

        let mut order: Vec<usize> = (0..ticks.len()).collect();
        order.sort_by_key(|&index| ticks[index]);
        let stride_of = |index: usize| ticks[index] >> (lowest + row_bits) << (lowest + row_bits);
        let (mut values, mut state, mut now) =
            (Array2::from_elem((ticks.len(), count), Double::zero()), state.clone(), 0);
        for group in order.chunk_by(|&a, &b| stride_of(a) == stride_of(b)) {
            monitor::check()?;
            state = self.advance(state, stride_of(group[0]) - now);
            now = stride_of(group[0]);
            for &index in group {
                let first = ((ticks[index] - now) >> lowest) as usize * count;
                for (value, row) in values
                    .row_mut(index)
                    .iter_mut()
                    .zip(rows.slice(s![first..first + count, ..]).outer_iter())
                {
                    *value = T::dot(row, state.row(0)).to_double();
                }
            }
        }
        Ok(values)
    }
}
