//! From "D digits" to a grid, a step and an arithmetic.
//!
//! Two runs differ in grid and step. The finer one is the result. Its error is their largest difference
//! over a window of nearby times, since at a single time they may agree by chance, plus a bound on the
//! rounding, which the two may share.

use crate::Error;
use crate::grid::{Grid, GridShape};
use crate::run::{Arithmetic, Job, Resolution, Run};
use crate::schedule::Clock;
use hyperqnm_model::{InitialData, Problem};
use hyperqnm_numeric::{Double, Exact, Real, Wide, monitor};
use ndarray::{Array2, Zip, s};

/// Points per digit and per e-fold of the grid's map, measured on the paper's problem.
const POINTS_PER_DIGIT: f64 = 0.33;
const SAFETY: f64 = 3.0;
/// Probes on either side of a time that make its window: about a factor of 1.5 each way.
const WINDOW: usize = 2;
/// Data that the grid misses by more than this share are not resolved at all.
const GROSS_MISFIT: f64 = 1e-6;

/// The accuracy wanted.
#[derive(Clone, Copy, Debug)]
pub struct Accuracy {
    /// Relative to the largest `|V|` of the output.
    pub digits: u32,
    /// If given, also this share of the signal's own size around each time.
    pub own_size: Option<f64>,
    /// How many times at the end of the list are wanted to their own size alone, and have no part in the peak.
    pub extra_times: usize,
}

impl Accuracy {
    /// `digits` of the peak, and no more.
    pub fn of_peak(digits: u32) -> Self {
        Self { digits, own_size: None, extra_times: 0 }
    }
}

/// A waveform, by time and observer.
#[derive(Clone, Debug)]
pub struct Evolution {
    /// `V`.
    pub values: Array2<Double>,
    /// The bounds on its error.
    pub errors: Array2<f64>,
    /// The largest `|V|` from each time to a little later: the size of the signal, whatever its phase.
    pub envelope: Array2<f64>,
    /// The largest `|V|` that is not within its error of 0.
    pub peak: f64,
    /// What the program chose.
    pub resolution: Resolution,
}

/// The `sigma` below which the gauge has `r` of several horizon radii.
fn far_zone(problem: &Problem) -> f64 {
    problem.gauge().radius::<f64>(problem.spacetime()).coefficient(0).min(1.0)
}

/// The layers that the grid must resolve up to the time `latest`.
pub(crate) fn grid_for(problem: &Problem, latest: f64, digits: f64) -> GridShape {
    let layer = (1.0 / latest).min(0.1);
    let beyond_horizon = problem
        .singular_points()
        .iter()
        .map(|point| point.from_horizon)
        .filter(|z| z.re >= 0.0)
        .map(|z| z.norm())
        .fold(1.0, f64::min);
    let (scri, horizon) = (layer * far_zone(problem), beyond_horizon.max(layer));
    let shape = GridShape { points: 0, scri, horizon };
    GridShape {
        points: (points_per_digit(shape) * digits + 1.5 * problem.effective_ell().max(0.0)) as usize + 4,
        ..shape
    }
}

fn points_per_digit(shape: GridShape) -> f64 {
    POINTS_PER_DIGIT * ((1.0 + 1.0 / shape.scri) * (1.0 + 1.0 / shape.horizon)).ln().max(5.0)
}

/// The rounding of a run, in units of the signal's size and of epsilon: about ten times what `f64` was
/// measured to lose against double-double, for `l` up to 9 and layers down to `1e-6`.
///
/// It is largest early, while the finest scales of the grid still hold it, and it rises as the layers
/// get thinner. The barrier of a higher multipole keeps it away from the late signal.
fn rounding_growth(problem: &Problem, grid: GridShape, tau: f64) -> f64 {
    let ell = problem.effective_ell().max(0.0);
    let (scri, horizon) = (far_zone(problem) / grid.scri, 1.0 / grid.horizon);
    let plain = 0.1 + 1.0 / (1.0 + ell).powi(2) + 2.0 / (1.0 + tau / 8.0);
    let refined =
        (4e-6 * (scri + horizon).powi(2)).min(0.3 * scri + 3.0 * horizon) * (0.04 + 1.0 / (1.0 + tau / 64.0));
    ((grid.points * grid.points) as f64 + ell * ell) * (plain + refined)
}

/// How far the grid's interpolant lies from the data, if grossly so. Both runs may miss a narrow feature.
fn gross_misfit(data: &InitialData, shape: GridShape) -> f64 {
    let grid = Grid::<f64>::new(shape);
    let functions = [data.value(), data.velocity()];
    let on_grid = functions.map(|function| {
        grid.positions.iter().map(|position| function.at(position[0])).collect::<ndarray::Array1<f64>>()
    });
    let misfit_at = |&sigma: &f64| {
        let weights = grid.interpolation(sigma);
        functions
            .iter()
            .zip(&on_grid)
            .map(|(function, values)| (weights.dot(values) - function.at(sigma)).abs())
            .sum::<f64>()
    };
    Some(data.landmarks().iter().map(misfit_at).fold(0.0, f64::max))
        .filter(|&misfit| misfit > GROSS_MISFIT * data.size())
        .unwrap_or(0.0)
}

/// By how much an evolution misses its goal, and whether rounding alone would make it miss.
struct Shortfall {
    factor: f64,
    rounding_factor: f64,
}

impl Job<'_> {
    /// For each output, the largest of `own`, and of `at_probes` in its window, which starts `earlier` probes before it.
    fn windowed(&self, earlier: usize, at_probes: &Array2<f64>, mut own: Array2<f64>) -> Array2<f64> {
        let widened = Array2::from_shape_fn(at_probes.dim(), |(probe, observer)| {
            let window = probe.saturating_sub(earlier)..self.probes.len().min(probe + WINDOW + 1);
            window.map(|probe| at_probes[[probe, observer]]).fold(0.0, Real::larger)
        });
        for (mut row, &ticks) in own.outer_iter_mut().zip(&self.clock.ticks) {
            let nearest = self.probes.partition_point(|&probe| probe < ticks).min(self.probes.len() - 1);
            row.zip_mut_with(&widened.row(nearest), |own, &wide| *own = own.larger(wide));
        }
        own
    }

    fn compare(&self, coarse: &Run, fine: &Run, accuracy: Accuracy) -> (Evolution, Shortfall) {
        let distance = |a: &Array2<Double>, b: &Array2<Double>| {
            Zip::from(a).and(b).map_collect(|&a, &b| (a - b).to_f64().abs())
        };
        let size = |values: &Array2<Double>| values.mapv(|value| value.to_f64().abs());
        let mut errors = self.windowed(
            WINDOW,
            &distance(&fine.probes, &coarse.probes),
            distance(&fine.values, &coarse.values),
        );
        // Looking back as well would overstate a steep tail fifty times.
        let envelope = self.windowed(0, &size(&fine.probes), size(&fine.values));
        let (resolution, tick) = (fine.resolution, self.clock.tick.to_f64());
        let misfit = gross_misfit(self.data, resolution.grid);
        let rounding = Array2::from_shape_fn(errors.dim(), |(time, observer)| {
            let growth = rounding_growth(self.problem, resolution.grid, self.clock.ticks[time] as f64 * tick);
            let size = envelope[[time, observer]];
            resolution.arithmetic.epsilon() * growth * size.max(self.data.size())
                + Double::epsilon().to_f64() * size
        });
        Zip::from(&mut errors)
            .and(&rounding)
            .for_each(|error, rounding| *error = SAFETY * (*error + misfit) + rounding);
        let mut values = fine.values.clone();
        for time in (0..values.nrows()).filter(|&time| self.clock.is_start[time]) {
            for (observer, sigma) in self.observers.iter().enumerate() {
                values[[time, observer]] = self.data.value().at(sigma.to_real::<Wide<3>>()).convert();
                errors[[time, observer]] =
                    1e-30 * values[[time, observer]].to_f64().abs() + 1e-50 * self.data.size();
            }
        }

        let counted = s![..values.nrows() - accuracy.extra_times, ..];
        let sizes = Zip::from(values.slice(counted)).and(errors.slice(counted));
        let peak = sizes.fold(0.0, |peak: f64, value, error| peak.max(value.to_f64().abs() - error));
        let mut shortfall = Shortfall { factor: 0.0, rounding_factor: 0.0 };
        // Leaves room for the rounding of the printed value. While no value stands out, the errors bound the peak.
        let of_peak = 0.5
            * 10f64.powi(-(accuracy.digits as i32))
            * if peak > 0.0 { peak } else { errors.slice(counted).fold(0.0, |most, &error| error.max(most)) };
        for (((time, _), &error), (&size, &rounding)) in
            errors.indexed_iter().zip(envelope.iter().zip(&rounding))
        {
            if !self.clock.is_start[time] {
                let of_peak =
                    if time + accuracy.extra_times < values.nrows() { of_peak } else { f64::INFINITY };
                let allowed = accuracy.own_size.map_or(of_peak, |share| of_peak.min(share * size));
                shortfall = Shortfall {
                    factor: shortfall.factor.larger(error / allowed),
                    rounding_factor: shortfall.rounding_factor.max(rounding / allowed),
                };
            }
        }
        (Evolution { values, errors, envelope, peak, resolution }, shortfall)
    }

    /// The first resolution to try, for an error of `10^-digits` of the data.
    fn first_resolution(&self, digits: f64, ringing_digits: f64, latest: f64) -> Resolution {
        let mut grid = grid_for(self.problem, latest, digits);
        let fits = |arithmetic: &Arithmetic| {
            arithmetic.epsilon() * rounding_growth(self.problem, grid, latest / 8.0) < 10f64.powf(-digits)
        };
        let arithmetic = Arithmetic::ALL.into_iter().find(fits).unwrap_or(Arithmetic::TripleDouble);
        grid.points = grid.points.min(arithmetic.most_points() * 3 / 4);
        // RK4 errs by (omega step)^4 / 120 for each radian, and the fundamental mode has omega of about l.
        let step = 10f64.powf(-ringing_digits / 4.0) / (2.0 + self.problem.effective_ell()).powf(1.25);
        Resolution { grid, step, arithmetic }
    }
}

/// The next resolution, `digits` finer or at least enough so to check this one.
fn refined(resolution: Resolution, digits: f64) -> Resolution {
    let points = resolution.grid.points as f64;
    let wanted =
        (points + digits * points_per_digit(resolution.grid)).clamp(1.15 * points + 3.0, 1.6 * points);
    let grid =
        GridShape { points: (wanted as usize).min(resolution.arithmetic.most_points()), ..resolution.grid };
    Resolution { grid, step: resolution.step / 10f64.powf(digits.min(8.0) / 4.0).max(2.0), ..resolution }
}

/// `V` at `times >= 0` and `observers` in `[0, 1]`, neither list empty. If the largest grid is not enough,
/// the errors say so.
pub fn evolve(
    problem: &Problem,
    data: &InitialData,
    times: &[Exact],
    observers: &[Exact],
    accuracy: Accuracy,
) -> Result<Evolution, Error> {
    problem.require_spacelike()?;
    let digits = f64::from(accuracy.digits) + 1.5;
    let clock = Clock::new(times, 10f64.powf(-digits - 8.0));
    // Half the refinement is enough for a tail that is wanted only beside the peak, and rounds less.
    let latest = (clock.latest() / if accuracy.own_size.is_some() { 1.0 } else { 2.0 }).max(1.0);
    let job = Job { problem, data, observers, probes: clock.ladder(), clock };
    // Price's law gives a first idea of how small the tail is.
    let tail_power =
        problem.effective_ell() * if observers.iter().all(Exact::is_zero) { 1.0 } else { 2.0 } + 2.0;
    let tail_digits = accuracy
        .own_size
        .map_or(0.0, |share| (tail_power * (2.5 * latest).log10() - share.log10()).min(43.0));
    let mut resolution = job.first_resolution(digits.max(tail_digits), digits, latest);

    let mut best: Option<(Evolution, f64)> = None;
    let mut coarse = None;
    loop {
        monitor::expect(1);
        resolution = job.with_true_step(resolution);
        let next = refined(resolution, 0.0);
        let (before, fine) = match coarse.take() {
            Some(before) => (Ok(before), job.run(next)),
            None => rayon::join(|| job.run(resolution), || job.run(next)),
        };
        let fine = fine?;
        monitor::advance(1);
        let (evolution, shortfall) = job.compare(&before?, &fine, accuracy);
        let finite = evolution.errors.iter().all(|error| error.is_finite());
        let wider = Arithmetic::ALL.get(next.arithmetic as usize + 1);
        // A wider arithmetic is taken as soon as it will be needed; the widest is used to the full.
        let headroom = if wider.is_some() || shortfall.rounding_factor > 1e4 { 1e3 } else { 4.0 };
        let at_rounding =
            shortfall.rounding_factor > 0.3 && shortfall.factor < headroom * shortfall.rounding_factor;
        if finite && best.as_ref().is_none_or(|best| shortfall.factor < 1e3 * best.1) {
            best = Some((evolution, shortfall.factor));
        }
        let missing = shortfall.factor.log10();
        let largest = next.grid.points == next.arithmetic.most_points();
        if (finite && shortfall.factor <= 1.0)
            || data.is_zero()
            || (at_rounding && wider.is_none())
            || (largest && !at_rounding)
        {
            break;
        } else if let (true, Some(&arithmetic)) = (at_rounding, wider) {
            let mut grid = refined(resolution, missing.min(8.0)).grid;
            grid.points = grid.points.min(arithmetic.most_points() * 4 / 5);
            resolution = Resolution {
                grid,
                step: fine.resolution.step / 10f64.powf(missing.min(12.0) / 4.0),
                arithmetic,
            };
        } else if missing > 4.0 && 2 * next.grid.points < next.arithmetic.most_points() {
            resolution = refined(fine.resolution, missing - 3.0);
        } else {
            resolution = fine.resolution;
            coarse = Some(fine);
        }
    }
    best.map(|best| best.0).ok_or(Error::Overflow)
}
