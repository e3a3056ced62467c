//! The frequencies that are asked for, and each problem at each of them.

use crate::library::number::ComplexNumber;
use crate::library::outcome::Notes;
use crate::library::problem::{Problem, Sweep};
use crate::library::{MOST_ROWS, limit_rows};
use hyperqnm_model::{End, Equation, Frequency, Result, Unit, refuse};
use hyperqnm_numeric::{ComplexExt, Exact, Real, Wide};

/// The `|omega| r+` that are allowed, but for 0.
const SIZES: [f64; 2] = [1e-30, 500.0];

/// A list of real and imaginary parts that is not empty.
pub(super) fn listed(omegas: impl IntoIterator<Item = impl ComplexNumber>) -> Result<Vec<[Exact; 2]>> {
    let list: Vec<[Exact; 2]> =
        omegas.into_iter().take(MOST_ROWS + 1).map(|omega| omega.parts()).collect::<Result<_>>()?;
    if list.is_empty() {
        refuse!("the list of omega is empty");
    }
    Ok(list)
}

/// Each problem of a `sweep` at each of `omegas`, unless the `rows` of each make too many.
pub(crate) fn cases(
    sweep: &Sweep,
    omegas: &[[Exact; 2]],
    unit: Unit,
    rows: usize,
) -> Result<Vec<(Problem, Frequency)>> {
    limit_rows(&[sweep.problems().count(), omegas.len(), rows])?;
    let case = |problem: &Problem, [re, im]: &[Exact; 2]| {
        let frequency = Frequency { re: re.clone(), im: im.clone(), unit };
        let size = frequency.s::<f64>(problem.0.spacetime()).length() / 2.0;
        if !((SIZES[0]..=SIZES[1]).contains(&size) || re.is_zero() && im.is_zero()) {
            refuse!(
                "{frequency} is beyond the limits; |omega| times the hole's radius must be 0, or from {:e} to {}",
                SIZES[0],
                SIZES[1]
            );
        }
        Ok((problem.clone(), frequency))
    };
    sweep.problems().flat_map(|problem| omegas.iter().map(move |omega| case(problem, omega))).collect()
}

/// Whether a wave of a real `frequency` is below the mass of its field, and so does not come in from infinity.
pub(super) fn is_below_mass(problem: &Problem, frequency: &Frequency) -> bool {
    let threshold =
        Equation::<Wide<3>>::new(&problem.0).threshold.filter(|_| problem.0.has_threshold_at(End::Outer));
    let y = frequency.s::<Wide<3>>(problem.0.spacetime()).im;
    frequency.im.is_zero() && threshold.is_some_and(|own| (y * y - own.square) < own.square.scale(-150))
}

/// The `cases` without those below their field's mass. If none is left, that is a refusal.
pub(crate) fn above_mass(
    cases: Vec<(Problem, Frequency)>,
    notes: &mut Notes,
) -> Result<Vec<(Problem, Frequency)>> {
    let (below, above): (Vec<_>, Vec<_>) =
        cases.into_iter().partition(|(problem, frequency)| is_below_mass(problem, frequency));
    let cause = |(problem, _): &(Problem, Frequency)| {
        format!(
            "no wave comes in from infinity at a frequency that is not above the field's mass of {}",
            problem.field_mass()
        )
    };
    notes.leave_out(below.iter().map(cause), above.is_empty()).map(|()| above)
}
