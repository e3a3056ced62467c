//! Following modes continuously through a sweep over holes.
//!
//! Each spectrum of a sweep is complete on its own. A mode is then followed back to the hole before,
//! and takes the track that it meets.

use crate::modes::continuation::{Continuation, Path, Stop};
use crate::modes::mode::{Family, Mode};
use crate::modes::search::Root;
use crate::modes::tower::{Tower, axis_family};
use crate::radial::jost::Jost;
use crate::radial::taylor::NEAR_AXIS;
use hyperqnm_model::{Axis, Error, Problem, Result, Spacetime, Speed};
use hyperqnm_numeric::{C64, Exact};
use rayon::prelude::*;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, OnceLock};

/// The first step, before any velocity is known, as a share of the room that a mode has.
const FIRST_STEP: f64 = 0.04;
/// A mode that is lost with a damping below this share of its frequency has met a massive field's cut.
const UNDAMPED: f64 = 1e-4;
/// The stops that one way keeps.
const MOST_STOPS: usize = 64;

/// Where a mode comes from.
#[derive(Clone, Copy)]
enum Origin {
    /// The mode with this index at this earlier stage of the sweep.
    Listed(usize, usize),
    /// The overtone number on the first hole.
    First(usize),
    /// It entered through the cut.
    Cut,
    /// It could not be followed back.
    Unknown,
}

/// The distance to other zeros: beside the axis they are a surface gravity apart.
fn room(s: C64, gravity: f64) -> f64 {
    s.im.abs().max(gravity / 2.0).min(0.4).min(s.norm())
}

/// How much the wave equation differs between two problems, on the scale on which `kappa` runs from 0 to 1.
fn distance(a: &Problem, b: &Problem) -> f64 {
    let shape = |problem: &Problem| {
        let (speed, potential) = (Speed::<f64>::new(problem.spacetime()), problem.potential::<f64>());
        [0.2, 0.5, 0.8].map(|x| [speed.of_logit(x, 1.0 - x) / (2.0 * x), potential.at(x, 1.0 - x)])
    };
    let pairs = shape(a).into_iter().zip(shape(b));
    let [from, to] = [a, b].map(Problem::matter);
    let of_matter = (&from.mass - &to.mass).to_f64().hypot((&from.charge - &to.charge).to_f64());
    pairs
        .map(|(a, b)| (a[0] - b[0]).abs().max((a[1] - b[1]).abs() / (1.0 + a[1].abs())))
        .fold(of_matter, f64::max)
}

/// The way from one problem of a sweep to the one before. Its modes share the stops on it.
struct Way<'a> {
    ends: [&'a Problem; 2],
    length: f64,
    stops: Mutex<HashMap<u64, Arc<OnceLock<Result<Jost>>>>>,
}

impl<'a> Way<'a> {
    fn new(from: &'a Problem, to: &'a Problem) -> Self {
        Self {
            ends: [from, to],
            length: if std::ptr::eq(from, to) { 0.0 } else { distance(from, to) },
            stops: Mutex::default(),
        }
    }

    fn problem(&self, share: f64) -> Result<Problem> {
        let [from, to] = self.ends.map(|problem| problem.spacetime().description());
        let share = Exact::from_f64(share).unwrap_or_default();
        let (between, matter) =
            (from.towards(to, &share), self.ends[0].matter().towards(self.ends[1].matter(), &share));
        let lost = |cause: String| Error::Unresolved(format!("a mode cannot be followed: {cause}"));
        let between = between.ok_or_else(|| lost("the holes are of different kinds".to_owned()))?;
        Spacetime::new(between)
            .and_then(|spacetime| self.ends[1].with_matter_on(spacetime, matter))
            .map_err(|cause| lost(cause.to_string()))
    }
}

impl Path for Way<'_> {
    fn goal(&self) -> f64 {
        1.0
    }

    /// Stops lie on a lattice of powers of two, so that the modes can share them.
    fn next_stop(&self, here: f64, step: f64) -> f64 {
        let lattice = (step.min(2.0).log2().floor() - 1.0).exp2();
        (((here + step.min(2.0)) / lattice).floor() * lattice).min(1.0)
    }

    fn at<V>(&self, share: f64, visit: impl FnOnce(&Jost) -> Result<V>) -> Result<V> {
        let stop = {
            let mut stops = self.stops.lock().unwrap_or_else(|poisoned| poisoned.into_inner());
            if stops.len() >= MOST_STOPS {
                stops.clear();
            }
            stops.entry(share.to_bits()).or_default().clone()
        };
        let problem = || if share == 1.0 { Ok(self.ends[1].clone()) } else { self.problem(share) };
        stop.get_or_init(|| problem().map(|problem| Jost::new(&problem)))
            .as_ref()
            .map_err(Error::clone)
            .and_then(visit)
    }

    fn room(&self, Jost { features, .. }: &Jost, s: C64) -> f64 {
        room(s, if features.axis == Axis::Poles { features.pole_spacing } else { features.gravity })
    }
}

fn start(way: &Way, root: Root) -> Continuation {
    let (spacetime, s) = (way.ends[0].spacetime(), root.position);
    let start = Stop { parameter: 0.0, root, lambda: spacetime.lambda(), exponent: s / spacetime.gravity() };
    Continuation::new(start, FIRST_STEP * room(s, spacetime.gravity()) / (1.0 + s.norm()) / way.length)
}

/// If a `mode` of a massive field stops being damped between two problems: the share of the way at which it does, and its `s` there.
pub fn end_of_damping(from: &Problem, to: &Problem, mode: &Mode) -> Result<Option<(f64, C64)>> {
    let Some(root) = mode.zero.filter(|_| to.has_threshold() && mode.family == Family::Ringing) else {
        return Ok(None);
    };
    let way = Way::new(from, to);
    let mut followed = start(&way, root);
    let has_arrived = match followed.advance(&way, 0.0) {
        Err(Error::Unresolved(_)) => false,
        other => other?,
    };
    let Stop { parameter, root, .. } = *followed.last();
    Ok((!has_arrived && -root.position.re < UNDAMPED * root.position.im)
        .then_some((parameter, root.position)))
}

/// The same mode at the end of the way, unless it sinks below `floor` on it.
fn follow(way: &Way, root: Root, floor: f64) -> Result<Option<Root>> {
    let mut mode = start(way, root);
    match (mode.advance(way, floor)?, mode.last().root) {
        (true, root) => Ok(Some(root)),
        // The steps also shrink to nothing as a mode nears the cut.
        (false, root)
            if root.position.im < NEAR_AXIS
                || way.ends[1].has_threshold() && -root.position.re < UNDAMPED * root.position.im =>
        {
            Ok(None)
        }
        _ => Err(Error::Unresolved("a mode was lost between two holes".to_owned())),
    }
}

fn is_same(a: C64, b: C64) -> bool {
    (a - b).norm() < 1e-6 * a.norm().min(1.0)
}

/// The number of the mode at `s`, which may lie beyond those listed.
fn overtone_number(problem: &Problem, s: C64) -> Result<Option<usize>> {
    let jost = Jost::new(problem);
    let is_beside_axis = s.im.abs() < jost.features.axis_width().min(-s.re);
    let family = axis_family(&jost).filter(|_| is_beside_axis).unwrap_or(Family::Ringing);
    let mut tower = Tower::new(&jost, family);
    tower.extend(usize::MAX, s.re - 0.01 * s.norm().min(1.0))?;
    Ok(tower.slots().iter().position(|slot| slot.is_some_and(|zero| is_same(zero.position, s))))
}

fn origin(
    problems: &[&Problem],
    spectra: &[Vec<Mode>],
    (stage, way): (usize, &Way),
    mode: &Mode,
) -> Result<Origin> {
    // Bound states keep their order.
    let stage = if mode.family == Family::Bound { 0 } else { stage };
    let (Some(mut zero), 1..) = (mode.zero, stage) else {
        return Ok(if stage == 0 { Origin::First(mode.n) } else { Origin::Cut });
    };
    if zero.is_at_rest() {
        let before =
            spectra[stage - 1].iter().position(|listed| listed.zero.is_some_and(|zero| zero.is_at_rest()));
        return Ok(before.map_or(Origin::Cut, |index| Origin::Listed(stage - 1, index)));
    }
    let floor = if mode.family == Family::Ringing { 0.0 } else { -NEAR_AXIS };
    for earlier in (0..stage).rev() {
        let further = (earlier + 1 < stage).then(|| Way::new(problems[earlier + 1], problems[earlier]));
        let Some(found) =
            follow(further.as_ref().unwrap_or(way), zero, floor)?.filter(|zero| zero.position.im >= floor)
        else {
            return Ok(Origin::Cut);
        };
        zero = found;
        if let Some(index) =
            spectra[earlier].iter().position(|listed| is_same(listed.position(), zero.position))
        {
            return Ok(Origin::Listed(earlier, index));
        }
    }
    Ok(overtone_number(problems[0], zero.position)?.map_or(Origin::Unknown, Origin::First))
}

/// The track of each mode of a sweep over `problems`, which differ in their hole, or in the mass or the charge of the field.
///
/// A track is the mode's overtone number on the first hole. A mode that enters through the cut later
/// gets the next number that no other track has. One that could not be followed has none.
pub fn label_tracks(problems: &[&Problem], spectra: &[Vec<Mode>]) -> Result<Vec<Vec<Option<usize>>>> {
    let of_mode = |stage: (usize, &Way), mode: &Mode| match origin(problems, spectra, stage, mode) {
        Err(Error::Unresolved(_)) => Ok(Origin::Unknown),
        other => other,
    };
    let of_stage = |(stage, modes): (usize, &Vec<Mode>)| {
        let way = Way::new(problems[stage], problems[stage.saturating_sub(1)]);
        modes.par_iter().map(|mode| of_mode((stage, &way), mode)).collect()
    };
    let origins: Vec<Vec<Origin>> = spectra.par_iter().enumerate().map(of_stage).collect::<Result<_>>()?;
    let first_numbers = origins
        .iter()
        .flatten()
        .filter_map(|origin| if let Origin::First(n) = origin { Some(n + 1) } else { None });
    let mut unused = first_numbers.max().unwrap_or(0)..;
    let mut tracks: Vec<Vec<Option<usize>>> = Vec::new();
    for (origins, modes) in origins.iter().zip(spectra) {
        // A mode that is listed twice enters once.
        let mut entered = HashMap::new();
        let label = |(origin, mode): (&Origin, &Mode)| match *origin {
            Origin::Listed(stage, index) => tracks[stage][index],
            Origin::First(n) => Some(n),
            Origin::Unknown => None,
            Origin::Cut => *entered.entry((mode.family, mode.n)).or_insert_with(|| unused.next()),
        };
        let labels = origins.iter().zip(modes).map(label).collect();
        tracks.push(labels);
    }
    Ok(tracks)
}
