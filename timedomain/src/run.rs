//! One evolution at one resolution.

use crate::grid::GridShape;
use crate::propagator::Propagator;
use crate::schedule::{Clock, Strides};
use crate::system::System;
use hyperqnm_model::{InitialData, Problem};
use hyperqnm_numeric::matrix::MatrixScalar;
use hyperqnm_numeric::monitor::Interrupted;
use hyperqnm_numeric::{Double, Exact, Real, Wide};
use ndarray::{Array2, Axis};

/// RK4 is stable in the half disc `|step s| < 2.6`, `Re s < 0`.
const STABLE_RADIUS: f64 = 2.0;
/// Observers whose rows are held at once.
const OBSERVERS_AT_ONCE: usize = 2048;

/// The scalar type of the matrices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    /// 16 digits.
    F64,
    /// 31 digits.
    DoubleDouble,
    /// 46 digits.
    TripleDouble,
}

impl Arithmetic {
    pub(crate) const ALL: [Self; 3] = [Self::F64, Self::DoubleDouble, Self::TripleDouble];

    /// The name in reports.
    pub fn name(self) -> &'static str {
        ["f64", "double-double", "triple-double"][self as usize]
    }

    /// The unit of rounding of a run. In triple-double the matrices are built in 188 bits and only their
    /// products round, which against the spectral method was measured to cost a thousand times less.
    pub(crate) fn epsilon(self) -> f64 {
        let bits = [f64::PRODUCT_BITS, Double::PRODUCT_BITS, Wide::<3>::PRODUCT_BITS + 3][self as usize];
        0.5f64.powi(bits as i32)
    }

    /// The largest grid: one run on it takes about ten seconds.
    pub(crate) fn most_points(self) -> usize {
        [900, 420, 260][self as usize]
    }
}

/// The numerical parameters of a run.
#[derive(Clone, Copy, Debug)]
pub struct Resolution {
    /// The grid.
    pub grid: GridShape,
    /// The step; a run shortens it to be stable and to divide the output times.
    pub step: f64,
    /// The scalar type.
    pub arithmetic: Arithmetic,
}

/// What is to be evolved, and where it is wanted.
pub(crate) struct Job<'a> {
    pub problem: &'a Problem,
    pub data: &'a InitialData,
    pub observers: &'a [Exact],
    pub clock: Clock,
    /// Ticks of a geometric ladder of times, at which errors are sampled.
    pub probes: Vec<u128>,
}

/// `V` by time and observer.
pub(crate) struct Run {
    pub resolution: Resolution,
    pub values: Array2<Double>,
    pub probes: Array2<Double>,
}

impl Job<'_> {
    pub fn run(&self, resolution: Resolution) -> Result<Run, Interrupted> {
        match resolution.arithmetic {
            Arithmetic::F64 => self.run_in::<f64>(resolution),
            Arithmetic::DoubleDouble => self.run_in::<Double>(resolution),
            Arithmetic::TripleDouble => self.run_in::<Wide<3>>(resolution),
        }
    }

    /// How often the tick is halved to give a step of at most `longest`.
    fn halvings(&self, longest: f64) -> i64 {
        ((self.clock.tick.to_f64() / longest).log2() - 1e-9).ceil().clamp(0.0, 200.0) as i64
    }

    /// `resolution` with the step that a run would take, so that a finer run is sure to take a shorter one.
    pub fn with_true_step(&self, resolution: Resolution) -> Resolution {
        let stable = STABLE_RADIUS / System::<f64>::new(self.problem, resolution.grid).spectral_bound();
        Resolution {
            step: self.clock.tick.to_f64().scale(-self.halvings(resolution.step.min(stable))),
            ..resolution
        }
    }

    fn run_in<T: MatrixScalar>(&self, resolution: Resolution) -> Result<Run, Interrupted> {
        let system = System::<T>::new(self.problem, resolution.grid);
        let halvings = self.halvings(resolution.step.min(STABLE_RADIUS / system.spectral_bound()));
        let step = self.clock.tick.to_real::<T>().scale(-halvings);
        let tick =
            (0..halvings).try_fold(Propagator::new(&system, step), |propagator, _| propagator.squared())?;
        let strides = Strides::new(tick, self.clock.ticks.iter().max().copied().unwrap_or(0))?;

        let state = system.state(self.data).insert_axis(Axis(0));
        let mut outputs = [&self.clock.ticks, &self.probes]
            .map(|ticks| (ticks, Array2::default((ticks.len(), self.observers.len()))));
        for (first, observers) in
            (0..).step_by(OBSERVERS_AT_ONCE).zip(self.observers.chunks(OBSERVERS_AT_ONCE))
        {
            let mut rows = Array2::zeros((observers.len(), state.len()));
            rows.outer_iter_mut()
                .zip(observers)
                .for_each(|(mut row, sigma)| row.assign(&system.observer(sigma.to_real())));
            for (ticks, output) in &mut outputs {
                output
                    .slice_mut(ndarray::s![.., first..first + observers.len()])
                    .assign(&strides.observe(&state, &rows, ticks)?);
            }
        }
        let [(_, values), (_, probes)] = outputs;
        Ok(Run { resolution: Resolution { step: step.to_f64(), ..resolution }, values, probes })
    }
}
