//! Which way to the Jost function is the cheaper at a given `s`: the recurrence, or the Taylor integration.

use crate::radial::recurrence::Plan;
use crate::radial::taylor::{AntiStokesLines, Features, sheet_angle};
use hyperqnm_model::{LeaverForm, Problem};
use hyperqnm_numeric::{C64, ComplexExt};
use std::f64::consts::PI;

/// Nearer to extremality than this, the recurrence loses more digits than its speed is worth.
const SMALLEST_GRAVITY: f64 = 0.35;
/// A singular point this near the circle of convergence spoils the asymptotic series.
const SMALLEST_CLEARANCE: f64 = 1.15;
/// Across the cut the backward iteration turns unstable; this far it does not matter.
const WIDEST_ANGLE: f64 = PI + 0.02;
/// Above this multipole the recurrence cancels badly near the top of the barrier.
const HIGHEST_BARRIER: f64 = 20.0;
/// So it does above this mass, and where Coulomb's phase `eta / K` is larger than that.
const HIGHEST_MASS: f64 = 4.0;
const LARGEST_PHASE: f64 = 8.0;
/// Below this `|K|` a massive field's recurrence is so long that its rounding leaves fewer than ten digits in `f64`.
const SLOWEST_WAVE: f64 = 0.03;
/// Beyond this `-Re s` the integration loses half a digit for each unit, and the recurrence `1.3 kappa` digits.
const LOSSLESS_DAMPING: f64 = 8.0;
const EQUAL_LOSS_GRAVITY: f64 = 0.6;
/// Below this `|s|` the Taylor integration's steps are short, and take that many times as long as their products.
const SMALL_FREQUENCY: f64 = 0.3;
const SMALL_PREFERENCE: f64 = 5.0;

/// The equation of the shortest recurrence, if that converges well.
pub(super) fn leaver_form(problem: &Problem) -> Option<LeaverForm> {
    LeaverForm::new(problem)
        .filter(|form| form.gravity() >= SMALLEST_GRAVITY && form.clearance() > SMALLEST_CLEARANCE)
}

/// Whether the recurrence is stable at `s`, whatever it costs, and no contour is free of its loss.
pub(super) fn suits_recurrence(features: &Features, s: C64) -> bool {
    let grazes_barrier = features.ell > HIGHEST_BARRIER && s.im > features.ell / 5.0;
    let is_slow = |[mass, coulomb]: [f64; 2]| {
        mass > HIGHEST_MASS
            || features.decay_rate(s).length() < SLOWEST_WAVE.max(coulomb.abs() / LARGEST_PHASE)
    };
    !grazes_barrier
        && !features.threshold.is_some_and(is_slow)
        && (s.im > 0.0 || (0.0..WIDEST_ANGLE).contains(&sheet_angle(s)))
        && AntiStokesLines::new(features, s).is_none()
}

/// Complex products that the integration would take, roughly.
fn integration_cost(features: &Features, s: C64, digits: f64) -> f64 {
    let size = s.l1_norm();
    let barrier = features.ell * (2.0 + (1.0 + features.ell * features.ell / size).ln());
    let phase = 2.3 * digits + barrier + 6.0 * size / features.gravity;
    let steps = 9.0 + 2.5 * (1.0 + (2.3 * digits + 8.0) / size).ln() + phase / (0.35 * digits).max(4.0);
    3.0 * steps * (2.5 * digits + 20.0)
}

pub(super) fn prefers_recurrence(
    features: &Features,
    gravity: f64,
    plan: &Plan,
    s: C64,
    digits: f64,
) -> bool {
    // Where either method loses many digits, the choice must not depend on the level, or a probe would test the
    // wrong one.
    let preference = match (s.re < -LOSSLESS_DAMPING, gravity > EQUAL_LOSS_GRAVITY) {
        (false, _) if s.l1_norm() < SMALL_FREQUENCY => SMALL_PREFERENCE,
        (false, _) => 1.0,
        (true, true) => 100.0,
        (true, false) => 0.0,
    };
    plan.cost < preference * integration_cost(features, s, digits)
}
