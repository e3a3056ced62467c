//! Choosing resolutions: the first from the goal, and each later one from how far the last two missed it.

use crate::harmonics::{harmonics, widened};
use crate::layout::{Layout, Sampling};
use crate::planner::{Digits, Planner};
use crate::run::{Arithmetic, Job, Resolution};
use hyperqnm_model::Problem;
use hyperqnm_numeric::Real;

/// A check has this factor and these digits more than what it checks, which makes it some 15% larger.
const CHECK: [f64; 2] = [1.12, 0.6];
/// The convergence that one measurement predicts is trusted up to this factor in the digits.
const LARGEST_LEAP: f64 = 1.6;
/// Rounding above this share of the goal leaves too little for truncation.
const ROUNDING_SHARE: f64 = 0.3;
/// With a shortfall this far above the rounding, a finer grid comes before a wider arithmetic.
const HEADROOM: f64 = 1e3;
/// A layout for fewer digits than these says nothing.
const FEWEST_DIGITS: f64 = 2.5;

/// The rounding of a run at the time `tau`, in units of epsilon: first of the data's size, then of the
/// signal's. Both are about ten times what `f64` was measured to lose against double-double, for `l` up
/// to 30, every charge, and layers down to `1e-6`.
///
/// What the first instants leave rings away, and then falls as a power. It stays for a monopole, which no
/// barrier shields, and on an extremal horizon, where that of a monopole even grows. No wave comes out of a horizon, so of
/// a higher multipole only an observer who `reads_innermost` domain sees that.
pub(crate) fn rounding_growth(
    problem: &Problem,
    layout: &Layout,
    tau: f64,
    reads_innermost: bool,
) -> [f64; 2] {
    let points = layout.domains.iter().map(|domain| domain.shape.points).max().unwrap_or(0);
    let fresh = 10.0 * points as f64 * ((layout.domains.len() * layout.components()) as f64).sqrt();
    let monopole = (1.0 - problem.tail_multipoles()[1]).max(0.0);
    let passing = 1.0 / (1.0 + (tau / 16.0).powi(2)) + 0.1 / (1.0 + tau).powf(0.8);
    let on_horizon =
        0.1 * (1.0 + monopole * tau / 30.0) / (1.0 + (problem.spacetime().gravity() * tau).powi(2));
    let seen = if reads_innermost || monopole > 0.0 { on_horizon } else { 0.0 };
    [fresh * (passing + monopole * (0.02 + 2e-7 * tau) + seen), fresh]
}

/// By what factor an evolution misses its goal, and by what factors the estimate of its rounding, or the rest, alone would.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Shortfall {
    pub total: f64,
    pub rounding: f64,
    pub rest: f64,
}

/// A resolution, and the digits that it was planned for.
#[derive(Clone, Debug)]
pub(crate) struct Plan {
    digits: Digits,
    pub resolution: Resolution,
}

/// What to do after a pair of runs.
pub(crate) enum Next {
    /// The goal is met, or nothing within reach comes nearer to it.
    Stop,
    /// Check the finer run in its turn, against this.
    Check(Plan),
    /// Start again from this pair.
    Restart([Plan; 2]),
}

pub(crate) struct Refiner<'a> {
    pub job: &'a Job<'a>,
    pub planner: Planner<'a>,
    /// The time for which narrow data travel on the grids.
    pub travel_time: f64,
}

impl Digits {
    fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self { waves: change(self.waves), layers: change(self.layers), harmonics: change(self.harmonics) }
    }

    fn checking(self) -> Self {
        self.map(|digits| CHECK[0] * digits + CHECK[1])
    }

    fn plus(self, more: f64) -> Self {
        self.map(|digits| (digits + more).min(LARGEST_LEAP * digits))
    }
}

impl Refiner<'_> {
    /// The layout that checks one for `digits` with these `harmonics`.
    fn checking(&self, digits: Digits, harmonics: &[u32]) -> Layout {
        Layout {
            harmonics: widened(self.planner.problem, harmonics),
            ..self.planner.layout(digits.checking())
        }
    }

    fn plan(&self, digits: Digits, layout: Layout, step: f64, arithmetic: Arithmetic) -> Option<Plan> {
        let layout = Some(layout).filter(|layout| arithmetic.affords(layout))?;
        // What is left out comes back at every stride, and must stay well below the goal in all.
        let negligible = 10f64.powf(-digits.layers - 3.0).max(arithmetic.epsilon() / 16.0);
        let step = self.job.true_step(&layout, step);
        Some(Plan { digits, resolution: Resolution { layout, step, arithmetic, negligible } })
    }

    fn check_of(&self, plan: &Plan) -> Option<Plan> {
        let layout = self.checking(plan.digits, &plan.resolution.layout.harmonics);
        self.plan(plan.digits.checking(), layout, plan.resolution.step / 2.0, plan.resolution.arithmetic)
    }

    /// A plan and its check, for `digits` or else for as many as are within reach.
    fn pair(&self, digits: Digits, step: f64, arithmetic: Arithmetic) -> Option<[Plan; 2]> {
        let fewer = std::iter::successors(Some(digits), |digits| Some(digits.map(|digits| 0.93 * digits)));
        let mut candidates =
            fewer.enumerate().take_while(|(k, digits)| *k == 0 || digits.waves >= FEWEST_DIGITS);
        let harmonics =
            |digits: &Digits| harmonics(self.planner.problem, self.planner.watched, digits.harmonics);
        let (_, digits) =
            candidates.find(|(_, digits)| arithmetic.affords(&self.checking(*digits, &harmonics(digits))))?;
        let plan = self.plan(digits, self.planner.layout(digits), step, arithmetic)?;
        Some([plan.clone(), self.check_of(&plan)?])
    }

    /// The first pair, in the narrowest arithmetic whose rounding leaves the `digits`.
    ///
    /// RK4 errs by `step^4 / 120` times the fifth derivative for each unit of time. That is of the ringing,
    /// whose frequency is about `l`, or of the data for as long as they travel.
    pub fn first(&self, digits: Digits, step_digits: f64) -> Option<[Plan; 2]> {
        let (problem, layout) = (self.planner.problem, self.planner.layout(digits));
        let growth = rounding_growth(problem, &layout, self.planner.layer_time / 8.0, true)[0];
        let fits = |arithmetic: &Arithmetic| arithmetic.epsilon() * growth < 10f64.powf(-digits.layers);
        let narrowest = Arithmetic::ALL.iter().position(fits).unwrap_or(Arithmetic::ALL.len() - 1);
        let lasting = if layout.sampling == Sampling::Pointwise { self.travel_time.max(1.0) } else { 0.0 };
        let rate =
            (2.0 + problem.effective_ell()).powi(5) + self.planner.fifth_derivative() * lasting / 120.0;
        let step = (10f64.powf(-step_digits) / rate).powf(0.25);
        // A layout too large for the arithmetic that it calls for is still worth having in a narrower one.
        let full = |arithmetic: &&Arithmetic| arithmetic.affords(&layout) || layout.domains.len() == 1;
        let arithmetic = Arithmetic::ALL[..=narrowest].iter().rev().find(full).unwrap_or(&Arithmetic::F64);
        self.pair(digits, step, *arithmetic)
    }

    /// What follows the pair `[coarse, fine]`.
    pub fn next(&self, [coarse, fine]: &[Plan; 2], shortfall: Shortfall) -> Next {
        let arithmetic = fine.resolution.arithmetic;
        // A wider arithmetic is taken as soon as it will be needed; the costly ones are used to the full.
        let is_cheap = matches!(arithmetic, Arithmetic::F64 | Arithmetic::DoubleDouble);
        let headroom = if is_cheap || shortfall.rounding > 1e4 { HEADROOM } else { 4.0 };
        let is_rounding =
            shortfall.rounding > ROUNDING_SHARE && shortfall.total < headroom * shortfall.rounding;
        // Only a wider arithmetic lowers the estimate of the rounding, so that asks for no finer grid.
        let missing = if is_rounding { shortfall.rest.larger(1.0) } else { shortfall.total }.log10();
        let missing = if missing.is_nan() { f64::INFINITY } else { missing };
        let step = fine.resolution.step / 10f64.powf(missing.min(12.0) / 4.0);
        let restart = |digits: Digits, arithmetic: Arithmetic, at_least: Digits| {
            let pair = self.pair(digits, 2.0 * step, arithmetic);
            pair.filter(|pair| pair[0].digits.waves >= at_least.waves).map(Next::Restart)
        };
        let next = match () {
            () if shortfall.total <= 1.0 => None,
            () if is_rounding => arithmetic.wider().and_then(|wider| {
                let fewest = if coarse.resolution.layout.domains.len() == 1 { 0.5 } else { 1.0 };
                restart(
                    coarse.digits.plus(missing.min(8.0)),
                    wider,
                    coarse.digits.map(|digits| fewest * digits),
                )
            }),
            () if missing > fine.digits.layers - coarse.digits.layers + 1.0 => {
                restart(coarse.digits.plus(missing), arithmetic, fine.digits.map(|digits| digits + 0.5))
                    .or_else(|| self.check_of(fine).map(Next::Check))
            }
            () => self.check_of(fine).map(Next::Check),
        };
        next.unwrap_or(Next::Stop)
    }
}
