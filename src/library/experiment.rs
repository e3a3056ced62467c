//! A problem with its data, observers and times.

use super::data::{Data, Misfit};
use super::limit_rows;
use super::number::{Number, checked_list, require_within};
use super::observer::Observer;
use super::outcome::Notes;
use super::overtones::Overtones;
use super::problem::Problem;
use super::task::{DigitRange, OF_KERR_WAVEFORMS, OF_WAVEFORMS};
use hyperqnm_model::{self as model, InitialData, Result, Slice, refuse};
use hyperqnm_numeric::Exact;
use hyperqnm_spectral::Truncation;
use std::sync::Arc;

const LATEST_TIME: i64 = 1_000_000;
/// Each observer of a pulse adds a boundary to the panels of the frequency domain.
pub(crate) const MOST_PULSE_OBSERVERS: usize = 10_000;
/// What is cut off of a pulse is named from this share of its size on.
const NOTABLE_CUT_OFF: f64 = 1e-10;
/// The default times are fewer than these.
pub(crate) const MOST_DEFAULT_TIMES: usize = 3000;

/// A problem with its initial data and observers: all that determines a waveform.
#[derive(Clone, Debug)]
pub struct Experiment {
    pub(crate) problem: Problem,
    pub(crate) data: Arc<InitialData>,
    /// In Kerr, for each of the user's and each harmonic, its real and its imaginary part.
    pub(crate) observers: Arc<Vec<model::Observer>>,
    pub(crate) places: Arc<Vec<model::Observer>>,
    /// The data as the user described them.
    pub(super) given: Arc<Data>,
    pub(crate) times: Option<Arc<Vec<Exact>>>,
    pub(crate) truncation: Truncation,
    pub(crate) misfit: Option<Misfit>,
}

/// Refuses a time that data on `slice` do not have.
pub(crate) fn require_time(slice: Slice, time: &Exact) -> Result<()> {
    match slice {
        Slice::Hyperboloidal => {
            require_within("tau", time, &(0..=LATEST_TIME), "the range from 0 to the limit of 1e6")
        }
        Slice::Static | Slice::Null => {
            require_within("time", time, &(-LATEST_TIME..=LATEST_TIME), "the limits of -1e6 and 1e6")
        }
    }
}

impl Problem {
    /// The experiment in which `data` are watched by `observers`. In Kerr the data lie along the harmonic `(l, m)`,
    /// and each observer sees those up to `l + 2`.
    pub fn experiment(
        &self,
        data: &Data,
        observers: impl IntoIterator<Item = Observer>,
    ) -> Result<Experiment> {
        let problem = if data.slice.is_pulse() { Self::wrapping(self.0.areal()) } else { self.clone() };
        problem.0.require_evolvable(data.slice)?;
        let spacetime = problem.0.spacetime();
        let most = if data.slice.is_pulse() { MOST_PULSE_OBSERVERS } else { super::MOST_ROWS };
        let placed =
            observers.into_iter().take(most + 1).map(|observer| observer.placed(spacetime, data.slice));
        let observers: Vec<_> = placed.collect::<Result<_>>()?;
        if !(1..=most).contains(&observers.len()) {
            refuse!("there must be from 1 to {most} observers");
        }
        let (posed, misfit) = data.posed(&problem.0)?;
        let posed = posed.seen_by(&problem.0, &observers)?;
        let given = Arc::new(data.clone());
        let (data, observers) = (Arc::new(posed), Arc::new(observers));
        let (places, truncation) = (observers.clone(), Truncation::default());
        let experiment =
            Experiment { problem, data, observers, places, given, times: None, truncation, misfit };
        match self.0.is_spinning() {
            true => experiment.along(self.harmonics(None)?),
            false => Ok(if self.0.is_complex() { experiment.in_channels(&[self.ell()]) } else { experiment }),
        }
    }
}

impl Experiment {
    /// In Kerr, the same with each observer seeing these spherical harmonics.
    pub fn along(&self, harmonics: impl IntoIterator<Item = u32>) -> Result<Self> {
        let listed: Vec<u32> = harmonics.into_iter().take(super::MOST_ROWS + 1).collect();
        let harmonics = self.problem.harmonics(Some(&listed))?;
        limit_rows(&[
            self.places.len(),
            harmonics.len(),
            self.times.as_ref().map_or(1, |times| times.len()),
        ])?;
        Ok(self.in_channels(&harmonics))
    }

    fn in_channels(&self, harmonics: &[u32]) -> Self {
        let channels = self
            .places
            .iter()
            .flat_map(|place| harmonics.iter().flat_map(|&harmonic| place.channels(harmonic)));
        Self { observers: Arc::new(channels.collect()), ..self.clone() }
    }

    /// The observers with one entry for each value, real or complex.
    pub(crate) fn series(&self) -> Vec<model::Observer> {
        self.observers.iter().step_by(self.problem.0.parts()).cloned().collect()
    }

    /// The index of the user's observer of a series, and in Kerr its harmonic.
    pub(crate) fn origin_of(&self, index: usize) -> (usize, Option<u32>) {
        let channel = self.observers[index * self.problem.0.parts()].channel();
        (
            index * self.problem.0.parts() * self.places.len() / self.observers.len(),
            channel.filter(|_| self.problem.0.is_spinning()).map(|channel| channel.harmonic),
        )
    }

    pub(crate) fn waveform_digits(&self) -> DigitRange {
        if self.problem.0.is_spinning() { OF_KERR_WAVEFORMS } else { OF_WAVEFORMS }
    }

    /// The same at these times, in place of those from before the first signal into the tail.
    ///
    /// They are `tau` in units of `2 r+` for hyperboloidal data, and in units of `M` or of the metric for a pulse.
    pub fn at_times(&self, times: impl IntoIterator<Item = impl Number>) -> Result<Self> {
        let times = checked_list("times", times, |time| require_time(self.data.slice(), time))?;
        limit_rows(&[times.len(), self.observers.len()])?;
        Ok(Self { times: Some(Arc::new(times)), ..self.clone() })
    }

    /// The same with only these ringing modes in the frequency domain's sum. In Kerr they are counted by their
    /// damping, for each harmonic and for its mirror modes.
    pub fn summing_only(&self, overtones: impl IntoIterator<Item = usize>) -> Result<Self> {
        let overtones = Some(Overtones::from(overtones).checked(1)?.to_vec());
        Ok(Self { truncation: Truncation { overtones, ..self.truncation }, ..self.clone() })
    }

    /// The same with the integral along the cut ending at `s`; 0 leaves it out.
    pub fn cut_from(&self, s: impl Number) -> Result<Self> {
        self.problem.require_null_infinity()?;
        let truncation = Truncation {
            cut_from: Some(s.exact()?.to_f64() / self.problem.0.spacetime().width::<f64>()),
            ..self.truncation.clone()
        };
        Ok(Self { truncation, ..self.clone() })
    }

    /// What every result should say of the data.
    pub(crate) fn notes(&self) -> Notes {
        let uncertainty = self.data.uncertainty();
        let cut_off = (uncertainty > NOTABLE_CUT_OFF * self.data.size()).then(|| {
            format!("the pulse is cut off where it nears its limit at the horizon, which adds {uncertainty:.1e} to the errors; one in rstar needs no such cut")
        });
        let warning = self.misfit.as_ref().map(|misfit| misfit.description.clone()).or(cut_off);
        Notes { warnings: warning.into_iter().collect(), ..Notes::default() }
    }

    /// For each entry of a waveform's row, the time before which it has no signal.
    pub(crate) fn first_times(&self) -> Vec<Option<Exact>> {
        self.data.first_times(&self.problem.0, &self.series())
    }

    /// The times that were given, or else the `default` ones.
    pub(crate) fn times_or(&self, default: impl FnOnce() -> Vec<Exact>) -> Result<Arc<Vec<Exact>>> {
        match &self.times {
            Some(times) => Ok(times.clone()),
            None => limit_rows(&[MOST_DEFAULT_TIMES, self.observers.len()]).map(|()| Arc::new(default())),
        }
    }
}
