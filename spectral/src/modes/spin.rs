//! The path from one spin to another. Its parameter is the rapidity `atanh(a / M)`, in which the modes move evenly up to
//! the extremal hole.

use super::continuation::{Continuation, Path, Stop};
use super::search::{PROBE_SHARE, Root, Sampler};
use crate::radial::jost::Jost;
use hyperqnm_model::{Error, Problem, Result};
use hyperqnm_numeric::{C64, Exact};

/// The room of a mode, unless the horizon's poles are closer together.
const WIDEST_ROOM: f64 = 0.5;
const FIRST_STEP: f64 = 0.01;

/// The Jost function of `problem` at another spin.
pub(super) fn at_spin(problem: &Problem, spin: f64) -> Result<Jost> {
    Ok(Jost::new(&problem.with_spin(spin)?))
}

pub(super) fn spin_of(jost: &Jost) -> f64 {
    jost.problem.spacetime().spin().map_or(0.0, Exact::to_f64)
}

/// The way to the spin of this Jost function.
struct ToSpin<'a>(&'a Jost);

impl Path for ToSpin<'_> {
    fn goal(&self) -> f64 {
        spin_of(self.0).atanh()
    }

    fn next_stop(&self, here: f64, step: f64) -> f64 {
        let pieces = ((self.goal() - here).abs() / step).ceil();
        if pieces > 1.0 { here + (self.goal() - here) / pieces } else { self.goal() }
    }

    fn at<V>(&self, rapidity: f64, visit: impl FnOnce(&Jost) -> Result<V>) -> Result<V> {
        if rapidity == self.goal() {
            visit(self.0)
        } else {
            visit(&at_spin(&self.0.problem, rapidity.tanh())?)
        }
    }

    fn room(&self, jost: &Jost, _: C64) -> f64 {
        WIDEST_ROOM.min(jost.features.pole_spacing)
    }

    /// Near the extremal hole the positions are smooth in `a / r+`.
    fn abscissa(&self, rapidity: f64) -> f64 {
        (rapidity / 2.0).tanh()
    }
}

/// The zero of `jost` at or beside `root`, ready to be followed.
pub(super) fn start(jost: &Jost, root: &Root) -> Result<Continuation> {
    let (path, mut sampler) = (ToSpin(jost), Sampler::near(jost, root));
    let room = path.room(jost, root.position);
    sampler.probe(root.position + PROBE_SHARE * room)?;
    match sampler.locate(root.position, room, &[])? {
        Some(root) => Ok(Continuation::new(Stop::new(jost, path.goal(), root), FIRST_STEP)),
        None => Err(Error::Unresolved(format!("the mode at s = {:.6} has no start", root.position))),
    }
}

/// Follows a mode to the spin of `target`.
pub(super) fn follow(mode: &mut Continuation, target: &Jost) -> Result<Root> {
    if mode.advance(&ToSpin(target), f64::NEG_INFINITY)? {
        return Ok(mode.last().root);
    }
    Err(Error::Unresolved(format!(
        "it could not be followed beyond the spin {:.6}",
        mode.last().parameter.tanh()
    )))
}
