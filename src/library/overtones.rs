//! Which modes are meant, and finding them.

use super::number::whole_number;
use super::outcome::Notes;
use super::problem::Problem;
use super::wkb::Wkb;
use super::{MOST_ROWS, limit_rows};
use hyperqnm_model::Unit;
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
    pub(crate) wkb: Option<Wkb>,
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
            wkb: None,
        }
    }

    /// Those of them that the hole has. If a family ends before them, a warning says so, and the outcome is still ok.
    #[must_use]
    pub fn as_far_as_found(self) -> Self {
        Self { depth: Depth::WhileFound, ..self }
    }

    /// The mirror modes in their place: `-conj(omega(l, -m, n))` in Kerr, or the same of the opposite charge.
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

    /// In a list of [modes](Problem::modes), each with its WKB approximation.
    #[must_use]
    pub fn with_wkb(self, wkb: Wkb) -> Self {
        Self { wkb: Some(wkb), ..self }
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
        problems.iter().try_for_each(Problem::require_usual_weight)?;
        if self.side == Side::Mirror && !problems.iter().any(|problem| problem.0.is_complex()) {
            refuse!(
                "mirror modes need a spin or a charged field; otherwise they are the conjugates of the modes"
            );
        } else if (1..problems.len()).contains(&spinning) {
            refuse!("a sweep cannot mix spinning holes with static ones");
        } else if self.families == [Family::Bound]
            && !problems.iter().any(|problem| problem.0.has_threshold())
        {
            refuse!("bound states need a field with a mass, and a spacetime that is flat outside");
        } else if spinning > 0
            && !self.families.iter().any(|family| [Family::Ringing, Family::Bound].contains(family))
        {
            refuse!("with a spin, only the ringing family and the bound states are listed");
        } else if let Some(n) = self.numbers.iter().find(|&&n| spinning > 0 && n > MOST_KERR_OVERTONE) {
            refuse!("overtones = {n} is above the limit of {MOST_KERR_OVERTONE} in Kerr");
        }
        let is_counted = |problem: &Problem, family: Family| match family {
            Family::Bound => problem.0.has_threshold(),
            _ => spinning == 0,
        };
        let of_problem = |problem: &Problem| {
            let find = |&family: &Family| {
                let equation = self.side.equation(&problem.0);
                let mut spectrum = find_modes(&equation, (family, self.depth), &self.numbers, digits)?;
                spectrum.modes.iter_mut().for_each(|mode| mode.side = self.side);
                Ok((family, problem.with_fit_errors(spectrum, digits)?))
            };
            self.families.par_iter().filter(|&&family| is_counted(problem, family)).map(find).collect()
        };
        let mut spectra: Vec<Spectra> =
            problems.par_iter().with_max_len(1).map(of_problem).collect::<Result<_>>()?;
        if spinning > 0 && self.families.contains(&Family::Ringing) {
            // One path in the spin serves all the problems of one mass.
            let runs: Vec<Vec<_>> = problems
                .chunk_by(|a, b| a.0.matter() == b.0.matter())
                .map(|run| run.iter().map(|problem| &*problem.0).collect())
                .collect();
            let followed: Vec<_> = runs
                .par_iter()
                .map(|run| follow_modes(run, self.side, &self.numbers, digits))
                .collect::<Result<_>>()?;
            for (spectra, spectrum) in spectra.iter_mut().zip(followed.into_iter().flatten()) {
                spectra.insert(0, (Family::Ringing, spectrum));
            }
        }
        Ok(spectra)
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
            let is_foreign = ![Family::Ringing, Family::Bound].contains(&family)
                && (family == Family::Imaginary) == problem.0.spacetime().has_cut();
            if is_foreign && !is_alone {
                continue;
            }
            let fewer = |(count, reach): (usize, f64)| {
                if family == Family::Bound {
                    return format!("{problem} has only {count} bound states");
                }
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
                notes.warn(match problem.0.is_complex() {
                    true => format!("{problem} is unstable: its superradiant mode n = {n} is growing, with Re s = {rate:.6e}"),
                    false => format!("{problem} is unstable: its mode n = {n} grows with s = {rate:.6}"),
                });
            }
            modes.extend(spectrum.modes);
        }
        modes
    }
}
