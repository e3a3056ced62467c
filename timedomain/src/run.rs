//! One evolution at one resolution.

use crate::clock::Clock;
use crate::layout::Layout;
use crate::propagator::Propagator;
use crate::schedule::{Readings, observe, partial_steps};
use crate::system::System;
use hyperqnm_model::{Equation, InitialData, Observer, Problem};
use hyperqnm_numeric::matrix::MatrixScalar;
use hyperqnm_numeric::monitor::Interrupted;
use hyperqnm_numeric::{ComplexExt, Double, Real, Wide, Zero};
use std::collections::HashMap;

/// RK4 is stable in the half disc `|step s| < 2.6`, `Re s < 0`.
const STABLE_RADIUS: f64 = 2.0;
/// A full matrix of this size takes 130 MB in `f64`.
const MOST_POINTS_ON_RAYS: usize = 4000;
/// The observers' rows that one pass starts with.
const ROWS_AT_ONCE: usize = 8192;

/// The scalar type of the matrices.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Arithmetic {
    /// 16 digits.
    F64,
    /// 31 digits.
    DoubleDouble,
    /// 46 digits.
    TripleDouble,
    /// 61 digits.
    QuadDouble,
}

impl Arithmetic {
    pub(crate) const ALL: [Self; 4] = [Self::F64, Self::DoubleDouble, Self::TripleDouble, Self::QuadDouble];

    /// The name in reports.
    pub fn name(self) -> &'static str {
        ["f64", "double-double", "triple-double", "quad-double"][self as usize]
    }

    /// The unit of rounding of a product of matrices.
    pub(crate) fn epsilon(self) -> f64 {
        0.5f64.powi(
            [f64::PRODUCT_BITS, Double::PRODUCT_BITS, Wide::<3>::PRODUCT_BITS, Wide::<4>::PRODUCT_BITS]
                [self as usize] as i32,
        )
    }

    pub(crate) fn wider(self) -> Option<Self> {
        Self::ALL.get(self as usize + 1).copied()
    }

    /// Whether a run on `layout` is within reach: about ten seconds for one domain, and a minute for many.
    pub(crate) fn affords(self, layout: &Layout) -> bool {
        let [real, complex] = [
            [(900, 12_000), (420, 1300), (260, 420), (400, 420)],
            // Half the rows are free, but all domains soon feel each other.
            [(2200, 3600), (900, 1300), (450, 560), (360, 420)],
        ];
        let ((each, all), components) =
            (if layout.parts == 1 { real } else { complex }[self as usize], layout.components());
        // On light rays each domain feels all those nearer to the vertex.
        let all = if layout.vertex.is_some() { all.min(MOST_POINTS_ON_RAYS) } else { all };
        layout.points() * components <= all
            && layout.domains.iter().all(|domain| domain.shape.points * components <= each)
    }
}

/// The numerical parameters of a run.
#[derive(Clone, Debug)]
pub struct Resolution {
    /// The domains and their grids.
    pub layout: Layout,
    /// The step, in units of `lambda`.
    pub step: f64,
    /// The scalar type.
    pub arithmetic: Arithmetic,
    /// The share of a matrix's entries below which far domains are left out of it.
    pub(crate) negligible: f64,
}

/// A time, in ticks, at the observer with this index. Long lists of them are a quarter shorter for the packing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[repr(C, packed(8))]
pub(crate) struct Event {
    pub observer: u32,
    pub ticks: i128,
}

/// What is to be evolved, and who watches it.
pub(crate) struct Job<'a> {
    pub problem: &'a Problem,
    pub data: &'a InitialData,
    pub observers: &'a [Observer],
    pub clock: Clock,
}

/// `V` at a list of events.
pub(crate) struct Run {
    pub resolution: Resolution,
    pub values: Vec<Double>,
    /// How far the grids' data lie from the true ones.
    pub misfit: f64,
    /// For each observer, whether its values come from the innermost domain.
    pub reads_innermost: Vec<bool>,
}

impl Job<'_> {
    /// A tick in units of `lambda`.
    pub fn tick<T: Real>(&self) -> T {
        self.clock.tick.to_real::<T>() / self.data.lambda()
    }

    /// The longest stable step up to `longest` that is a tick times a power of two.
    pub fn true_step(&self, layout: &Layout, longest: f64) -> f64 {
        let stable = STABLE_RADIUS / System::<f64>::new(self.problem, layout).spectral_bound();
        let tick = self.tick::<f64>();
        tick.scale(((longest.min(stable) / tick).log2() + 1e-9).floor().clamp(-100.0, 120.0) as i64)
    }

    /// `V` at `events`, which are sorted.
    pub fn run(&self, resolution: &Resolution, events: &[Event]) -> Result<Run, Interrupted> {
        match resolution.arithmetic {
            Arithmetic::F64 => self.run_in::<f64>(resolution, events),
            Arithmetic::DoubleDouble => self.run_in::<Double>(resolution, events),
            Arithmetic::QuadDouble => self.run_in::<Wide<4>>(resolution, events),
            Arithmetic::TripleDouble => self.run_in::<Wide<3>>(resolution, events),
        }
    }

    fn run_in<T: MatrixScalar>(&self, resolution: &Resolution, events: &[Event]) -> Result<Run, Interrupted> {
        let system = System::<T>::new(self.problem, &resolution.layout);
        let doublings = (resolution.step / self.tick::<f64>()).log2().round() as i64;
        let (step, both_fields) = (self.tick::<T>().scale(doublings), system.state(self.data));
        let (state, equation) = (system.evolved(&both_fields), Equation::<Wide<3>>::new(self.problem));
        let places = match self.data.slice().is_pulse() {
            true => Observer::places::<Wide<3>>(self.observers, self.problem, 48.0),
            false => vec![None; self.observers.len()],
        };
        let (mut values, mut all) = (vec![Double::zero(); events.len()], Vec::new());
        let (mut index, mut row_count, mut reads_innermost) = (0, 0, vec![true; self.observers.len()]);
        // Unless a step divides the ticks, each time may need a row of its own.
        let at_once = if doublings > 0 { ROWS_AT_ONCE } else { usize::MAX };
        for events in
            events.chunk_by(|a, b| a.observer == b.observer).flat_map(|events| events.chunks(at_once))
        {
            let observer = events[0].observer as usize;
            let (watcher, place) = (&self.observers[observer], places[observer]);
            let factor = equation.seen(self.data.slice(), watcher.end(), place);
            let (row, start) = system.observer(watcher, place.map(|place| place.convert()), factor.convert());
            reads_innermost[observer] = row.domains.end == resolution.layout.domains.len();
            let (head_start, first_fraction) = whole_steps(-start, step);
            let whole_part = |event: &Event| {
                head_start + if doublings > 0 { event.ticks >> doublings } else { event.ticks << -doublings }
            };
            // Before these no signal has come.
            let reached = &events[events.partition_point(|event| whole_part(event) < 0)..];
            let first = index + events.len() - reached.len();
            if resolution.layout.vertex.is_some() {
                // Rounding may put a time just before the slice.
                values[index..first].fill(row.dot(0, state.view(), &system.generator.columns).to_double());
            } else if row.domains.start > 0 {
                values[index..first].fill(self.data.plateau()[0]);
            }
            index += events.len();
            let (mut fractions, mut last) = (HashMap::new(), None);
            let row_of = |event: &Event| {
                let (rest, known) = (event.ticks & ((1 << doublings.max(0)) - 1), fractions.len() as u32);
                let same = last.filter(|&(before, _)| before == rest);
                last.insert(same.unwrap_or_else(|| (rest, *fractions.entry(rest).or_insert(known)))).1
            };
            let row_of = reached.iter().map(row_of).collect();
            let mut lengths = vec![T::zero(); fractions.len()];
            for (rest, row) in fractions {
                lengths[row as usize] = first_fraction + self.tick::<T>() * from_integer(rest);
            }
            row_count += lengths.len().max(1);
            let steps = reached.iter().map(|event| whole_part(event) as u128).collect();
            all.push(Readings {
                rows: partial_steps(&system.generator, row, &lengths),
                steps,
                row_of,
                first,
            });
            if row_count >= ROWS_AT_ONCE || index == values.len() {
                let one_step = Propagator::new(&system, step, resolution.negligible);
                observe(one_step, state.clone(), std::mem::take(&mut all), &mut values)?;
                row_count = 0;
            }
        }
        let misfit = match resolution.layout.sampling {
            crate::Sampling::Pointwise => system.misfit(&both_fields, self.data),
            crate::Sampling::Dealiased => 0.0,
        };
        Ok(Run { resolution: resolution.clone(), values, misfit, reads_innermost })
    }
}

fn from_integer<T: Real>(n: i128) -> T {
    const BITS: u32 = 48;
    let part = |k: u32| T::from_int((n >> (k * BITS)) as i64 & if k == 2 { -1 } else { (1 << BITS) - 1 });
    (part(2).scale(BITS.into()) + part(1)).scale(BITS.into()) + part(0)
}

/// The whole steps in `time`, and the time that is left.
fn whole_steps<T: Real>(time: T, step: T) -> (i128, T) {
    let (mut whole, mut rest) = (0, time);
    // The count may have more digits than f64.
    for _ in 0..3 {
        let more = (rest / step).to_f64().floor();
        (whole, rest) = (whole + more as i128, rest - step * T::from_f64(more));
    }
    (whole, rest)
}
