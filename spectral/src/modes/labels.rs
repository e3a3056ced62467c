//! The modes of Kerr under their usual labels: `n` is the overtone of Schwarzschild's that a mode comes from.
//!
//! No mode of Schwarzschild's has the slot of the algebraically special frequency. The modes that fill it come out
//! of the imaginary axis at small spins, so they are counted between their neighbours at a moderate one.

use crate::modes::continuation::Continuation;
use crate::modes::mode::Side;
use crate::modes::mode::{Family, Mode, Spectrum};
use crate::modes::polish::polish_with_separation;
use crate::modes::search::{Band, Root, Search};
use crate::modes::spin::{at_spin, follow, spin_of, start};
use crate::modes::tower::{Tower, search_limit};
use crate::radial::jost::Jost;
use hyperqnm_model::{Error, Problem, Result, Spacetime};
use hyperqnm_numeric::{Bound, ComplexExt, Estimate, Precise, Real, Zero, monitor};
use rayon::prelude::*;

/// The spins at which the special slot is searched, until one has modes. For `m = 0` they appear from 0.3 to 0.4.
const PROBED_SPINS: [f64; 2] = [0.1, 0.45];
/// The slot begins at the first of these multiples of the last spacing beyond the overtone before it. It ends as far
/// from the overtone after it, or at the second.
const SLOT: [f64; 2] = [0.3, 1.55];

/// What became of a mode at one spin.
#[derive(Clone)]
enum Fate {
    Found(Root),
    /// It went through the imaginary axis at this spin.
    Gone(f64),
    Lost(String),
}

/// The fate of `start` at each of `josts`, which lead away from it.
fn fates<'a>(start: Result<Continuation>, josts: impl Iterator<Item = &'a Jost>) -> Result<Vec<Fate>> {
    let (mut followed, mut end) = (start, None);
    let fate = |jost: &Jost| {
        if let Some(end) = &end {
            return Ok(Fate::clone(end));
        }
        let advanced = followed.as_mut().map_err(|error| error.clone()).and_then(|mode| follow(mode, jost));
        let gone =
            followed.as_ref().ok().and_then(|mode| mode.left_at).map(|rapidity| Fate::Gone(rapidity.tanh()));
        match advanced {
            Err(Error::Unresolved(cause)) => Ok(end.insert(gone.unwrap_or(Fate::Lost(cause))).clone()),
            other => other.map(|root| gone.unwrap_or(Fate::Found(root))),
        }
    };
    josts.map(fate).collect()
}

struct Labels<'a> {
    /// In rising order of `|a|`, with spins of one `sign`.
    josts: &'a [&'a Jost],
    sign: f64,
    at_rest: &'a Jost,
    /// Schwarzschild's modes, with none in the special slot.
    slots: &'a [Option<Root>],
}

impl Labels<'_> {
    fn start(&self, n: usize) -> Result<Continuation> {
        match self.slots.get(n).copied().flatten() {
            Some(root) => start(self.at_rest, &root),
            None => Err(Error::Unresolved("Schwarzschild's mode was not found".to_owned())),
        }
    }

    /// The modes in the special slot `n` at the spin of `jost`.
    fn in_special_slot(&self, n: usize, jost: &Jost) -> Result<Vec<Root>> {
        let followed = |n: usize| self.start(n).and_then(|mut mode| follow(&mut mode, jost));
        let (before, earlier, after) = (followed(n - 1)?, followed(n - 2)?, followed(n + 1).ok());
        let [right, left] =
            SLOT.map(|share| before.position.re + share * (before.position - earlier.position).re);
        // Of two branches, one lies nearer to the overtone after.
        let left = after.map_or(left, |after| left.min(after.position.re + before.position.re - right));
        let is_new = |zero: &Root| after.is_none_or(|after| (after.position - zero.position).norm() > 1e-5);
        Ok(Search::new(jost, Band::Ringing).between(left, right)?.into_iter().filter(is_new).collect())
    }

    /// For each branch of the overtone `n`, its fate at each spin.
    fn branches(&self, n: usize) -> Result<Vec<Vec<Fate>>> {
        if !matches!(self.slots.get(n), Some(None)) {
            return Ok(vec![fates(self.start(n), self.josts.iter().copied())?]);
        }
        let spinning = self.josts.partition_point(|jost| spin_of(jost) == 0.0);
        let skipped = usize::from(self.at_rest.problem.angular().m == 0);
        for spin in PROBED_SPINS.into_iter().skip(skipped).filter(|_| spinning < self.josts.len()) {
            let jost = at_spin(&self.at_rest.problem, self.sign * spin)?;
            let roots = match self.in_special_slot(n, &jost) {
                Err(Error::Unresolved(cause)) => return Ok(vec![vec![Fate::Lost(cause); self.josts.len()]]),
                other => other?,
            };
            let (below, above) =
                self.josts.split_at(self.josts.partition_point(|jost| spin_of(jost).abs() < spin));
            let both_ways = |root: &Root| {
                let start = start(&jost, root);
                let mut all = fates(start.clone(), below[spinning..].iter().rev().copied())?;
                all.resize(below.len(), Fate::Gone(0.0));
                all.reverse();
                all.extend(fates(start, above.iter().copied())?);
                Ok(all)
            };
            if !roots.is_empty() {
                return roots.par_iter().map(both_ways).collect();
            }
        }
        Ok(vec![vec![Fate::Lost("no mode was found in its slot".to_owned()); self.josts.len()]])
    }
}

fn polished(jost: &Jost, (n, branch): (usize, usize), zero: &Root, side: Side, digits: f64) -> Result<Mode> {
    let (s, separation) = polish_with_separation(jost, zero, digits)?;
    let is_resolved = s.error <= s.value.modulus() * Bound::power_of_ten(-digits);
    Ok(Mode { separation, side, branch, ..Mode::new(Family::Ringing, n, s, is_resolved, Some(*zero)) })
}

/// The spectrum at one spin, from the fates of the branches of each overtone.
fn spectrum(
    jost: &Jost,
    fates: Vec<(usize, Vec<&Fate>)>,
    special: Option<&Mode>,
    side: Side,
    digits: f64,
) -> Result<Spectrum> {
    let (mut spectrum, mut found) = (Spectrum::default(), Vec::new());
    for (n, branches) in fates {
        let is_special = special.is_some_and(|special| special.n == n);
        if is_special && spin_of(jost) == 0.0 {
            found.push(((n, 0), None));
            continue;
        }
        let before = found.len();
        for (branch, fate) in branches.iter().enumerate() {
            match fate {
                Fate::Found(zero) => found.push(((n, branch), Some(zero))),
                Fate::Gone(spin) => spectrum.remarks.push(format!(
                    "{}n = {n} meets the imaginary axis near the spin {spin:.4}, and has no rows {} that",
                    if branches.len() > 1 { "a branch of " } else { "" },
                    if spin.abs() > spin_of(jost).abs() { "below" } else { "beyond" }
                )),
                Fate::Lost(cause) => spectrum.failure = Some(format!("n = {n} is left out, since {cause}")),
            }
        }
        if found.len() > before + 1 {
            spectrum.remarks.push(format!(
                "n = {n} splits into {} branches, which each have a row",
                found.len() - before
            ));
        }
    }
    let mode = |&(label, zero): &((usize, usize), Option<&Root>)| match zero {
        Some(zero) => polished(jost, label, zero, side, digits).map(Some).inspect(|_| monitor::advance(1)),
        None => Ok(special.cloned()),
    };
    spectrum.modes = found.par_iter().map(mode).filter_map(Result::transpose).collect::<Result<_>>()?;
    Ok(spectrum)
}

/// The modes of `problems`, which differ only in their spin, to `digits` relative digits.
pub fn follow_modes(
    problems: &[&Problem],
    side: Side,
    overtones: &[usize],
    digits: u32,
) -> Result<Vec<Spectrum>> {
    let Some(first) = problems.first() else { return Ok(Vec::new()) };
    let schwarzschild = Jost::new(&first.on(Spacetime::schwarzschild())?);
    let mut tower = Tower::new(&schwarzschild, Family::Ringing);
    // The special slot needs the overtone after it, and that of l = 2 is the first.
    let count = overtones.iter().max().map_or(0, |&highest| highest + 1 + usize::from(highest >= 8));
    tower.extend(count, search_limit(Family::Ringing, count, &schwarzschild.features))?;

    let josts: Vec<Jost> = problems.par_iter().map(|problem| Jost::new(&side.equation(problem))).collect();
    let (at_rest, slots) = (at_spin(&josts[0].problem, 0.0)?, tower.slots());
    let special = slots.iter().position(Option::is_none).map(|n| {
        let value = Precise::from_int(first.angular().eigenvalue()).into();
        let separation = Some(Box::new(Estimate { value, error: Bound::zero() }));
        tower.mode(n, None, 0.0).map(|mode| Mode { separation, side, ..mode })
    });
    let special = special.transpose()?;
    monitor::expect(overtones.len() * problems.len());
    // The modes are followed away from the spin 0, one way and the other.
    let mut spectra: Vec<(usize, Spectrum)> = Vec::new();
    for sign in [1.0, -1.0] {
        let mut order: Vec<usize> =
            (0..josts.len()).filter(|&index| (spin_of(&josts[index]) < 0.0) == (sign < 0.0)).collect();
        if order.is_empty() {
            continue;
        }
        order.sort_by(|&a, &b| (sign * spin_of(&josts[a])).total_cmp(&(sign * spin_of(&josts[b]))));
        let sorted: Vec<&Jost> = order.iter().map(|&index| &josts[index]).collect();
        let labels = Labels { josts: &sorted, sign, at_rest: &at_rest, slots: &slots };
        let branches: Vec<Vec<Vec<Fate>>> =
            overtones.par_iter().map(|&n| labels.branches(n)).collect::<Result<_>>()?;
        let at_rank = |(rank, &index): (usize, &usize)| {
            let fates = overtones
                .iter()
                .zip(&branches)
                .map(|(&n, all)| (n, all.iter().map(|fates| &fates[rank]).collect()));
            Ok((index, spectrum(&josts[index], fates.collect(), special.as_ref(), side, digits.into())?))
        };
        spectra.extend(order.par_iter().enumerate().map(at_rank).collect::<Result<Vec<_>>>()?);
    }
    spectra.sort_by_key(|entry| entry.0);
    Ok(spectra.into_iter().map(|entry| entry.1).collect())
}
