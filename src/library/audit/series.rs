//! A time series from someone's own code.

use hyperqnm_model::{Result, refuse};
use hyperqnm_numeric::C64;
use std::ops::RangeInclusive;
use std::sync::Arc;

/// The values of a signal at a list of times, which may be uneven and in any order.
#[derive(Clone, Debug)]
pub struct Series {
    /// In rising order of time.
    samples: Result<Arc<Vec<(f64, C64)>>>,
    pub(super) is_complex: bool,
    pub(super) name: Option<String>,
    /// Whether its times are known to be those of the hyperboloidal slices.
    pub(crate) is_in_tau: bool,
}

impl Series {
    /// A real signal or, in Kerr, a real part. A value may be NaN, as where a code has blown up.
    pub fn new<'a>(
        times: impl IntoIterator<Item = &'a f64>,
        values: impl IntoIterator<Item = &'a f64>,
    ) -> Self {
        Self::of(times.into_iter().copied().collect(), values.into_iter().map(C64::from).collect(), false)
    }

    /// A complex signal.
    pub fn complex<'a>(
        times: impl IntoIterator<Item = &'a f64>,
        values: impl IntoIterator<Item = &'a C64>,
    ) -> Self {
        Self::of(times.into_iter().copied().collect(), values.into_iter().copied().collect(), true)
    }

    pub(crate) fn of(times: Vec<f64>, values: Vec<C64>, is_complex: bool) -> Self {
        let checked = || {
            if times.len() != values.len() {
                refuse!("there are {} times for {} values", times.len(), values.len());
            } else if let Some(time) = times.iter().find(|time| !time.abs().le(&1e6)) {
                refuse!("time = {time} is outside the limits of -1e6 and 1e6");
            } else if times.iter().all(|&time| time == times[0]) {
                refuse!("a series needs at least two different times");
            }
            let mut samples: Vec<(f64, C64)> = times.into_iter().zip(values).collect();
            samples.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
            Ok(Arc::new(samples))
        };
        Self { samples: checked(), is_complex, name: None, is_in_tau: false }
    }

    /// The same with the name by which its audit calls it.
    #[must_use]
    pub fn named(self, name: impl ToString) -> Self {
        Self { name: Some(name.to_string()), ..self }
    }

    pub(crate) fn samples(&self) -> Result<&[(f64, C64)]> {
        self.samples.as_ref().map(|samples| &samples[..]).map_err(Clone::clone)
    }
}

/// From the first time of `samples`, which are not empty, to the last.
pub(super) fn span(samples: &[(f64, C64)]) -> RangeInclusive<f64> {
    samples[0].0..=samples[samples.len() - 1].0
}
