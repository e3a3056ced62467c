//! Which modes are meant, and finding them.

use super::number::whole_number;
use super::outcome::Notes;
use super::problem::Problem;
use super::unit::Unit;
use super::{MOST_ROWS, limit_rows};
use hyperqnm_model::{Result, refuse};
use hyperqnm_numeric::Exact;
use hyperqnm_spectral::{self as spectral, Depth, Family, Side, Spectrum, find_modes, follow_modes};
use rayon::prelude::*;

pub(crate) const MOST_OVERTONE: i64 = 5000;
/// The same in Kerr, where each is followed from Schwarzschild's.
pub(super) const MOST_KERR_OVERTONE: usize = 100;

/// Which modes are meant. Any list of overtone numbers, such as `0..8`, means those of the ringing family.
#[derive(Clone, Debug)]
pub struct Overtones {
    numbers: Vec<usize>,
    families: Vec<Family>,
    side: Side,
    depth: Depth,
    pub(super) harmonics: Option<Vec<u32>>,
    pub(super) unit: Option<Unit>,
}

impl<I: IntoIterator<Item = usize>> From<I> for Overtones {
    fn from(numbers: I) -> Self {
        Self::of([Family::Ringing], numbers)
    }
}

/// The spectrum of each family of one problem.
pub(super) type Spectra = Vec<(Family, Spectrum)>;

impl Overtones {
    /// The modes with these numbers in each of `families`.
    pub fn of(families: impl IntoIterator<Item = Family>, numbers: impl IntoIterator<Item = usize>) -> Self {
        Self {
            numbers: numbers.into_iter().take(MOST_ROWS + 1).collect(),
            families: families.into_iter().collect(),
            side: Side::Own,
            depth: Depth::Full,
            harmonics: None,
            unit: None,
        }
    }

    /// Those of them that the hole has. If a family ends before them, a warning says so, and the outcome is still ok.
    #[must_use]
    pub fn as_far_as_found(self) -> Self {
        Self { depth: Depth::WhileFound, ..self }
    }

    /// In Kerr: the mirror modes `-conj(omega(l, -m, n))` in their place.
    #[must_use]
    pub fn mirrored(self) -> Self {
        Self { side: Side::Mirror, ..self }
    }

    /// In Kerr: the spherical harmonics along which their mixing and their eigenfunctions are given.
    #[must_use]
    pub fn along(self, harmonics: impl IntoIterator<Item = u32>) -> Self {
        Self { harmonics: Some(harmonics.into_iter().take(MOST_ROWS + 1).collect()), ..self }
    }

    /// The unit of [`Mode::omega`](crate::Mode::omega) in a list of [modes](Problem::modes), in place of `M`.
    #[must_use]
    pub fn in_unit(self, unit: Unit) -> Self {
        Self { unit: Some(unit), ..self }
    }

    /// The numbers, unless they are beyond the limit or give too many rows with `others` of each.
    pub(crate) fn checked(&self, others: usize) -> Result<&[usize]> {
        let highest = self.numbers.iter().max().map_or(0, |&n| n.try_into().unwrap_or(i64::MAX));
        whole_number("overtones", &Exact::from(highest), 0..=MOST_OVERTONE)?;
        limit_rows(&[self.numbers.len(), self.families.len(), others]).map(|()| &self.numbers[..])
    }

    /// The spectra of `problems`, which differ only in their hole.
    pub(super) fn spectra(&self, problems: &[Problem], digits: u32) -> Result<Vec<Spectra>> {
        let spinning = problems.iter().filter(|problem| problem.0.is_spinning()).count();
        if spinning == 0 && self.side == Side::Own {
            let of_problem = |problem: &Problem| {
                let find = |&family: &Family| {
                    let spectrum = find_modes(&problem.0, (family, self.depth), &self.numbers, digits)?;
                    Ok((family, problem.with_fit_errors(spectrum, digits)?))
                };
                self.families.par_iter().map(find).collect()
            };
            return problems.par_iter().with_max_len(1).map(of_problem).collect();
        } else if spinning == 0 {
            refuse!("mirror modes need a spin; those of a static hole are the conjugates of its modes");
        } else if spinning < problems.len() {
            refuse!("a sweep cannot mix spinning holes with static ones");
        } else if !self.families.contains(&Family::Ringing) {
            refuse!("with a spin, only the ringing family is listed");
        } else if let Some(n) = self.numbers.iter().find(|&&n| n > MOST_KERR_OVERTONE) {
            refuse!("overtones = {n} is above the limit of {MOST_KERR_OVERTONE} in Kerr");
        }
        let problems: Vec<_> = problems.iter().map(|problem| &*problem.0).collect();
        let spectra = follow_modes(&problems, self.side, &self.numbers, digits)?;
        Ok(spectra.into_iter().map(|spectrum| vec![(Family::Ringing, spectrum)]).collect())
    }

    /// The modes of each of `problems`, which differ only in their hole. Each mode will give `others` rows.
    pub(crate) fn find_each(
        &self,
        problems: &[Problem],
        others: usize,
        digits: u32,
        notes: &mut Notes,
    ) -> Result<Vec<Vec<spectral::Mode>>> {
        self.checked(others)?;
        let spectra = self.spectra(problems, digits)?;
        Ok(problems
            .iter()
            .zip(spectra)
            .map(|(problem, spectra)| self.review(notes, problem, spectra))
            .collect())
    }

    /// The same for one problem.
    pub(crate) fn find(
        &self,
        problem: &Problem,
        others: usize,
        digits: u32,
        notes: &mut Notes,
    ) -> Result<Vec<spectral::Mode>> {
        Ok(self.find_each(std::slice::from_ref(problem), others, digits, notes)?.concat())
    }

    /// The modes of all `spectra`, once what is missing or remarkable among them is noted.
    pub(super) fn review(
        &self,
        notes: &mut Notes,
        problem: &Problem,
        spectra: Spectra,
    ) -> Vec<spectral::Mode> {
        let (mut modes, is_alone, width) =
            (Vec::new(), spectra.len() == 1, problem.0.spacetime().width::<f64>());
        for (family, spectrum) in spectra {
            // Of the two families at the axis, only that of this kind of hole is missed.
            let is_foreign =
                family != Family::Ringing && (family == Family::Imaginary) == problem.0.spacetime().has_cut();
            if is_foreign && !is_alone {
                continue;
            }
            let fewer = |(count, reach): (usize, f64)| {
                format!(
                    "{problem} has only {count} {} modes down to Re s = {}{}",
                    family.name(),
                    (reach * width * 1e4).round() / 1e4,
                    if family == Family::Ringing {
                        "; those on or beside the imaginary axis of omega are another family"
                    } else {
                        ""
                    }
                )
            };
            match (spectrum.failure, spectrum.exhausted) {
                (Some(cause), _) => notes.fall_short(format!("{problem}: {cause}")),
                // The near-axis family ends there by definition, and a hole with a cut has no imaginary one.
                (_, Some(end)) if family == Family::NearAxis || is_foreign => notes.warn(fewer(end)),
                (_, Some(end)) if self.depth == Depth::WhileFound => notes.warn(fewer(end)),
                (_, Some(end)) => notes.fall_short(fewer(end)),
                _ => {}
            }
            for remark in spectrum.remarks {
                let (angular, field) = (problem.0.angular(), problem.field().name());
                notes.warn(match problem.0.is_spinning() {
                    true => format!("{field} l = {}, m = {}: {remark}", angular.ell, angular.m),
                    false => format!("{problem}: {remark}"),
                });
            }
            if let Some(mode) = spectrum.modes.iter().find(|mode| !mode.is_resolved) {
                notes.fall_short(format!(
                    "{problem}: not all modes from n = {} on have the accuracy asked for",
                    mode.n
                ));
            }
            for mode in spectrum.modes.iter().filter(|mode| mode.is_unstable()) {
                let (n, rate) = (mode.n, mode.position().re * width);
                notes.warn(format!("{problem} is unstable: its mode n = {n} grows with s = {rate:.6}"));
            }
            modes.extend(spectrum.modes);
        }
        modes
    }
}
