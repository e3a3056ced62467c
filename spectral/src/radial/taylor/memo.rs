//! Series that are kept for the next `s`, since those of a program cost far more than the step that uses them.
//!
//! Each is a function of its key alone, so no result depends on what was computed before it.

use super::point::Point;
use crate::level::Level;
use hyperqnm_model::End;
use hyperqnm_numeric::{Complex, ComplexExt, Real};
use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, Mutex, MutexGuard};

/// Levels within this many digits of each other share their series.
const DIGITS_STEP: f64 = 4.0;
/// A memo is emptied when it holds this many series of `f64`, or fewer of a wider type: some 50 MB.
const MOST_ENTRIES: usize = 20_000;

/// A point, a step or a frequency, the end whose fading parts are left out, and a resolution.
#[derive(PartialEq)]
pub(super) struct Key<T> {
    numbers: [Complex<T>; 2],
    words: [u64; 2],
}

impl<T: Real> Eq for Key<T> {}

impl<T: Real> Hash for Key<T> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        let rough = self.numbers.iter().map(|number| number.to_c64());
        let words = rough.flat_map(|z| [z.re, z.im].map(|part| (part + 0.0).to_bits())).chain(self.words);
        state.write_u64(words.fold(0, |sum: u64, word| sum.rotate_left(11) ^ word));
    }
}

impl Key<f64> {
    /// The digits of the series that serve `level`.
    pub fn digits(level: Level) -> f64 {
        ((level.digits / DIGITS_STEP).ceil() * DIGITS_STEP).min(level.precision.digits().max(level.digits))
    }
}

impl<T: Real> Key<T> {
    pub fn new(point: Point<T>, step: Complex<T>, parts: Option<End>, level: Level) -> Self {
        Self::of_length(point, step, parts, Key::digits(level).to_bits())
    }

    pub fn of_length(point: Point<T>, step: Complex<T>, parts: Option<End>, length: u64) -> Self {
        let ends = point.end as u64 + 2 * parts.map_or(0, |end| 1 + end as u64);
        Self { numbers: [point.offset, step], words: [ends, length] }
    }
}

pub(super) struct Memo<T, V>(Arc<Mutex<HashMap<Key<T>, Arc<V>>>>);

impl<T, V> Default for Memo<T, V> {
    fn default() -> Self {
        Self(Arc::default())
    }
}

impl<T, V> Clone for Memo<T, V> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T: Real, V> Memo<T, V> {
    fn entries(&self) -> MutexGuard<'_, HashMap<Key<T>, Arc<V>>> {
        self.0.lock().unwrap_or_else(|poisoned| poisoned.into_inner())
    }

    pub fn get(&self, key: &Key<T>) -> Option<Arc<V>> {
        self.entries().get(key).cloned()
    }

    pub fn insert(&self, key: Key<T>, value: V) -> Arc<V> {
        let (mut entries, value) = (self.entries(), Arc::new(value));
        // Both the terms and their number grow with the arithmetic.
        if entries.len() * (size_of::<T>() / size_of::<f64>()).pow(2) > MOST_ENTRIES {
            entries.clear();
        }
        entries.insert(key, value.clone());
        value
    }
}
