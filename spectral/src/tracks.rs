//! Following modes continuously through a sweep in `kappa`.
//!
//! Each spectrum of a sweep is complete on its own. A mode is then followed back to the `kappa` before,
//! in steps so short that it never strays from its predicted path, and takes the track that it meets.

use crate::jost::Jost;
use crate::modes::{Family, Mode, Tower};
use crate::search::{NEAR_AXIS, Root, Search};
use hyperqnm_model::{Error, Problem, Result, Spacetime};
use hyperqnm_numeric::{C64, Exact};
use rayon::prelude::*;
use std::collections::HashMap;

/// How far from its prediction a mode may be found, as a share of the room it has.
const STRAY_SHARE: f64 = 0.06;
const SHORTEST_STEP: f64 = 1e-13;
const MOST_STEPS: usize = 20_000;

/// Where a mode comes from.
#[derive(Clone, Copy)]
enum Origin {
    /// The mode with this index at this earlier stage of the sweep.
    Listed(usize, usize),
    /// The overtone number at the first `kappa`.
    First(usize),
    /// It entered through the cut.
    Cut,
    /// It could not be followed back.
    Unknown,
}

fn kappa_of(problem: &Problem) -> f64 {
    problem.spacetime().kappa_and_gap::<f64>().map_or(0.0, |pair| pair.0)
}

/// The distance to other zeros: beside the cut they are a gap apart.
fn room(s: C64, kappa: f64) -> f64 {
    s.im.abs().max((1.0 - kappa) / 2.0).min(0.4).min(s.norm())
}

/// The same mode at another `kappa`, unless it sinks below `floor` on the way.
fn follow(from: &Problem, mut zero: Root, to: &Problem, floor: f64) -> Result<Option<Root>> {
    let (mut kappa, target) = (kappa_of(from), kappa_of(to));
    let mut velocity = C64::from(0.0);
    let mut step = 0.02 * room(zero.position, kappa) / (1.0 + zero.position.norm());
    for _ in 0..MOST_STEPS {
        if kappa == target {
            return Ok(Some(zero));
        } else if step < SHORTEST_STEP || zero.position.im < floor {
            break;
        }
        let next =
            if (target - kappa).abs() <= step { target } else { kappa + step.copysign(target - kappa) };
        let Some(exact) = Exact::from_f64(next) else { break };
        let jost =
            Jost::new(&if next == target { to.clone() } else { to.on(Spacetime::with_kappa(exact)?)? });
        let (guess, mut search) = (zero.position + velocity * (next - kappa), Search::near(&jost, &zero));
        let space = room(zero.position, next);
        let mut found = search.locate(guess, space, &[])?;
        if found.is_none() && guess.im > 0.0 && search.probe(guess)? {
            found = search.locate(guess, space, &[])?;
        }
        let stray =
            found.map_or(f64::INFINITY, |found| (found.position - guess).norm() / (STRAY_SHARE * space));
        step = (next - kappa).abs() * (0.7 / stray.sqrt()).clamp(0.3, 3.0);
        if let Some(found) = found.filter(|_| stray < 1.0) {
            velocity = (found.position - zero.position) / (next - kappa);
            (kappa, zero) = (next, found);
        }
    }
    // The steps also shrink to nothing as a mode nears the cut.
    match zero.position.im < NEAR_AXIS {
        true => Ok(None),
        false => Err(Error::Unresolved(format!("a mode was lost at kappa = {kappa}"))),
    }
}

fn is_same(a: C64, b: C64) -> bool {
    (a - b).norm() < 1e-6 * a.norm().min(1.0)
}

/// The number of the mode at `s`, which may lie beyond those listed.
fn overtone_number(problem: &Problem, s: C64) -> Result<Option<usize>> {
    let jost = Jost::new(problem);
    let near_axis = jost.has_near_axis_family() && s.im.abs() < NEAR_AXIS;
    let mut tower = Tower::new(&jost, if near_axis { Family::NearAxis } else { Family::Ringing });
    tower.extend(usize::MAX, s.re - 0.01 * s.norm().min(1.0))?;
    Ok(tower.slots().iter().position(|slot| slot.is_some_and(|zero| is_same(zero.position, s))))
}

fn origin(problems: &[&Problem], spectra: &[Vec<Mode>], stage: usize, mode: &Mode) -> Result<Origin> {
    let (Some(mut zero), 1..) = (mode.zero, stage) else {
        return Ok(if stage == 0 { Origin::First(mode.n) } else { Origin::Cut });
    };
    let floor = if mode.family == Family::Ringing { 0.0 } else { -NEAR_AXIS };
    for earlier in (0..stage).rev() {
        let Some(found) = follow(problems[earlier + 1], zero, problems[earlier], floor)?
            .filter(|zero| zero.position.im >= floor)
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

/// The track of each mode of a sweep over `problems`, which differ in `kappa` alone.
///
/// A track is the mode's overtone number at the first `kappa`. A mode that enters through the cut later
/// gets the next number that no other track has. One that could not be followed has none.
pub fn label_tracks(problems: &[&Problem], spectra: &[Vec<Mode>]) -> Result<Vec<Vec<Option<usize>>>> {
    let of_mode = |stage: usize, mode: &Mode| match origin(problems, spectra, stage, mode) {
        Err(Error::Unresolved(_)) => Ok(Origin::Unknown),
        other => other,
    };
    let of_stage =
        |(stage, modes): (usize, &Vec<Mode>)| modes.par_iter().map(|mode| of_mode(stage, mode)).collect();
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
