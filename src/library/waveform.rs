//! The waveform by either method.

use super::experiment::Experiment;
use super::measured::{Measured, with_rounding};
use super::outcome::{Notes, Outcome};
use super::printing::{is_accurate, widened};
use super::task::{Target, Task};
use hyperqnm_model::{InitialData, Slice, default_times};
use hyperqnm_numeric::{Bound, C64, Complex, ComplexExt, Double, Exact, Real};
use hyperqnm_spectral::{Decomposition, Route, SignalPoint, Wish};
use hyperqnm_timedomain::Accuracy;
use ndarray::{ArcArray2, Array1, Array2, Zip, s};
use std::fmt;
use std::sync::Arc;

/// The time for which a waveform is followed by default, in units of `lambda`.
const DEFAULT_END: i64 = 200;

/// The master function at a list of times and observers. Arrays are indexed by `[time, observer]`.
///
/// An observer at a finite radius has no signal before `t = 0`, or before null data reach it, and gets 0 there. In Kerr the values are complex,
/// and there is a column for each harmonic of each observer in turn.
#[derive(Clone, Debug)]
pub struct Waveform {
    pub(crate) times: Arc<Vec<Exact>>,
    /// With a column for each of the `parts` of a value.
    pub(crate) values: ArcArray2<Double>,
    pub(crate) parts: usize,
    errors: ArcArray2<f64>,
    pub(crate) digits: u32,
    pub(crate) notes: Notes,
}

/// The number with the real and, if there are two `parts`, the imaginary `part`.
fn joined<T: Real>(parts: usize, part: impl Fn(usize) -> T) -> Complex<T> {
    Complex::new(part(0), if parts > 1 { part(1) } else { T::zero() })
}

/// The moduli of the numbers whose `parts` are in neighbouring columns.
pub(super) fn moduli(sizes: Array2<f64>, parts: usize) -> Array2<f64> {
    if parts == 1 {
        return sizes;
    }
    Array2::from_shape_fn((sizes.nrows(), sizes.ncols() / 2), |(row, k)| {
        sizes[[row, 2 * k]].hypot(sizes[[row, 2 * k + 1]])
    })
}

impl Waveform {
    /// `errors` are those of the method, to which that of the data is added.
    pub(crate) fn new(
        experiment: &Experiment,
        times: Arc<Vec<Exact>>,
        (values, errors): (Array2<Double>, Array2<f64>),
        digits: u32,
    ) -> Self {
        let mut notes = experiment.notes();
        let last = times.iter().max();
        if experiment.first_times().iter().all(|first| first.is_some() && last < first.as_ref()) {
            notes.warn(
                match experiment.data.slice() {
                    Slice::Null => {
                        "there are no rows, since an observer has none before the null data reach it"
                    }
                    _ => "there are no rows, since observers at a finite radius have none before t = 0",
                }
                .to_owned(),
            );
        }
        let parts = experiment.problem.0.parts();
        let errors = (moduli(errors, parts) + experiment.data.uncertainty()).into_shared();
        Self { times, values: values.into_shared(), parts, errors, digits, notes }
    }

    fn at(&self, (time, column): (usize, usize)) -> Complex<Double> {
        joined(self.parts, |part| self.values[[time, self.parts * column + part]])
    }

    fn largest_error(&self, uncertainty: f64) -> f64 {
        self.errors.fold(0.0, |worst: f64, &error| worst.max(error - uncertainty))
    }

    /// The times.
    pub fn times(&self) -> Array1<f64> {
        self.times.iter().map(Exact::to_f64).collect()
    }

    /// The values; in Kerr, their real parts.
    pub fn values(&self) -> Array2<f64> {
        self.complex_values().mapv(|value| value.re)
    }

    /// The values with their imaginary parts, which are 0 unless the hole spins.
    pub fn complex_values(&self) -> Array2<C64> {
        Array2::from_shape_fn(self.errors.dim(), |at| self.at(at).to_c64())
    }

    /// Bounds on the errors of [`values`](Self::values).
    pub fn errors(&self) -> Array2<f64> {
        Zip::indexed(&self.errors).map_collect(|at, &error| with_rounding(error, self.at(at).to_c64().norm()))
    }

    /// The value at the time and the observer with these indices, with all its digits.
    pub fn get(&self, time: usize, observer: usize) -> Option<Measured<f64>> {
        self.get_complex(time, observer).map(|value| value.re())
    }

    /// The same with its imaginary part.
    pub fn get_complex(&self, time: usize, column: usize) -> Option<Measured<C64>> {
        let error = Bound::from_f64(*self.errors.get([time, column])?);
        Some(Measured::new::<Double>(self.at((time, column)), error, self.digits))
    }

    /// The error of the value as it is printed.
    pub(crate) fn printed_error(&self, at: (usize, usize)) -> Bound {
        widened(Bound::from_f64(self.errors[at]), Bound::from_f64(self.at(at).to_c64().norm()), self.digits)
    }

    /// Whether it has the digits asked for of its peak.
    pub fn outcome(&self) -> Outcome {
        self.notes.outcome
    }

    /// What is missing or remarkable.
    pub fn warnings(&self) -> &[String] {
        &self.notes.warnings
    }
}

/// A line for each time, with the value at each observer.
impl fmt::Display for Waveform {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (index, time) in self.times.iter().enumerate() {
            let shown = |value: Measured<C64>| {
                if self.parts > 1 { value.to_string() } else { value.re().to_string() }
            };
            let values: Vec<_> =
                (0..).map_while(|column| self.get_complex(index, column)).map(shown).collect();
            writeln!(formatter, "{time}: [{}]", values.join(", "))?;
        }
        self.notes.fmt(formatter)
    }
}

/// A waveform from the frequency domain, with its parts. It dereferences to the [`Waveform`].
#[derive(Clone, Debug)]
pub struct Reconstruction {
    waveform: Waveform,
    pub(crate) shares: ArcArray2<(Double, Double, Route)>,
}

impl Reconstruction {
    /// From the `points` of each time in turn.
    pub(crate) fn new(
        experiment: &Experiment,
        times: Arc<Vec<Exact>>,
        points: impl Fn(usize) -> SignalPoint,
        digits: u32,
    ) -> Self {
        let shape = (times.len(), experiment.observers.len());
        let at = |(time, observer): (usize, usize)| points(time * shape.1 + observer);
        let values = Array2::from_shape_fn(shape, |index| at(index).value());
        let errors = Array2::from_shape_fn(shape, |index| at(index).error + at(index).omitted);
        let shares =
            ArcArray2::from_shape_fn(shape, |index| (at(index).modes, at(index).cut, at(index).route));
        Self { waveform: Waveform::new(experiment, times, (values, errors), digits), shares }
    }

    /// The sum of the ringing modes that were used; 0 on the [`Route::Line`].
    pub fn modes(&self) -> Array2<C64> {
        self.share(|shares| shares.0)
    }

    /// The rest of each value.
    pub fn cut(&self) -> Array2<C64> {
        self.share(|shares| shares.1)
    }

    fn share(&self, choose: fn(&(Double, Double, Route)) -> Double) -> Array2<C64> {
        let at = |(time, column): (usize, usize)| {
            joined(self.parts, |part| choose(&self.shares[[time, self.parts * column + part]]).to_f64())
        };
        Array2::from_shape_fn(self.errors.dim(), at)
    }

    /// How each value was computed.
    pub fn routes(&self) -> Array2<Route> {
        self.shares.slice(s![.., ..;self.parts]).map(|shares| shares.2)
    }
}

impl std::ops::Deref for Reconstruction {
    type Target = Waveform;
    fn deref(&self) -> &Waveform {
        &self.waveform
    }
}

impl fmt::Display for Reconstruction {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.waveform.fmt(formatter)
    }
}

/// Whether the `worst` error of a method is within the digits of the `peak`, or all that samples allow.
fn meets(target: Target, data: &InitialData, worst: f64, peak: f64) -> bool {
    let (error, peak) = (Bound::from_f64(worst + data.uncertainty()), Bound::from_f64(peak));
    (!target.is_named && worst <= data.uncertainty())
        || is_accurate(widened(error, peak, target.digits), peak, data.size(), target.digits)
}

impl Experiment {
    /// The waveform from the frequency domain: by modes and cut, or along a line right of every pole.
    pub fn reconstruct(&self) -> Task<Reconstruction> {
        let experiment = self.clone();
        Task::new(self.waveform_digits(), move |target| {
            let (Self { problem, data, observers, truncation, .. }, digits) = (&experiment, target.digits);
            let decomposition = Decomposition::new(&problem.0, data, observers)?;
            let latest = decomposition.latest_time();
            let times = experiment
                .times_or(|| default_times(&problem.0, data, observers, DEFAULT_END as f64, latest))?;
            let wish = Wish { digits, truncation: truncation.clone(), overlap: false };
            let found = decomposition.reconstruct(&times, &wish)?;
            let experiment =
                experiment.with_fit_error(found.rows.iter().map(SignalPoint::value), |other| {
                    let found = Decomposition::new(&other.problem.0, &other.data, observers)?
                        .reconstruct(&times, &wish)?;
                    Ok(found.rows.iter().map(SignalPoint::value).collect())
                })?;
            let data = &experiment.data;
            let mut result = Reconstruction::new(&experiment, times, |index| found.rows[index], digits);

            let worst = |error: fn(&SignalPoint) -> f64| {
                let values = found.rows.chunks(problem.0.parts());
                values.map(|parts| parts.iter().map(error).fold(0.0, f64::hypot)).fold(0.0, f64::max)
            };
            let notes = &mut result.waveform.notes;
            if !meets(target, data, worst(|point| point.error), found.peak) {
                notes.fall_short(format!("the waveform does not have {digits} digits of its peak; see the errors, or ask for fewer digits"));
            } else if !meets(target, data, worst(|point| point.error + point.omitted), found.peak) {
                notes.fall_short(format!("the overtones and the part of the cut that are left out are more than {digits} digits allow; the errors include them"));
            }
            Ok(result)
        })
    }

    /// The waveform by evolution in time: Chebyshev collocation and RK4.
    pub fn evolve(&self) -> Task<Waveform> {
        let experiment = self.clone();
        Task::new(self.waveform_digits(), move |target| {
            let (Self { problem, data, observers, .. }, digits) = (&experiment, target.digits);
            let times = experiment.times_or(|| match data.slice() {
                Slice::Hyperboloidal => (0..=2 * DEFAULT_END).map(|half| Exact::ratio(half, 2)).collect(),
                Slice::Static | Slice::Null => {
                    default_times(&problem.0, data, observers, DEFAULT_END as f64, f64::INFINITY)
                }
            })?;
            let found =
                hyperqnm_timedomain::evolve(&problem.0, data, &times, observers, Accuracy::of_peak(digits))?;
            let experiment = experiment.with_evolved_fit_error(&found.values, &times, digits)?;
            let data = &experiment.data;
            let mut waveform = Waveform::new(&experiment, times, (found.values, found.errors), digits);
            if !meets(target, data, waveform.largest_error(data.uncertainty()), found.peak) {
                let grids = found.resolutions.iter();
                let grids: Vec<String> = grids
                    .map(|run| format!("{} points in {}", run.layout.points(), run.arithmetic.name()))
                    .collect();
                waveform.notes.fall_short(format!(
                    "{} do not give {digits} digits of the peak; see the errors, or ask for fewer digits",
                    grids.join(" and ")
                ));
            }
            Ok(waveform)
        })
    }
}
