//! What users should know of the unit of their frequencies.

use super::outcome::Notes;
use super::problem::Sweep;
use super::task::Target;
use hyperqnm_model::{Result, Spacetime, Unit, refuse};

/// The end of the warning that [`other_mass`] gives.
pub(crate) const OTHER_MASS_REMEDY: &str = "unless they are asked for in the unit of r";
/// Masses that differ by less than this share are the same but for rounding.
const SAME_MASS: f64 = 1e-12;

/// The unit that users call by this `name`.
pub fn unit_named(name: &str) -> Result<Unit> {
    let units =
        [("M", Unit::Mass), ("2M", Unit::TwiceMass), ("r+", Unit::HorizonRadius), ("r", Unit::Radius)];
    match units.iter().find(|(known, _)| known.eq_ignore_ascii_case(name.trim())) {
        Some(&(_, unit)) => Ok(unit),
        None => refuse!("unknown unit '{name}'; it must be one of M, 2M, r+, r"),
    }
}

/// A warning, if the metric of `hole` has an `M` of its own that is not the `M` of its frequencies.
fn other_mass(hole: &Spacetime) -> Option<String> {
    let names = |text: &&str| text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|name| name == "M");
    hole.metric_text().filter(names).filter(|_| hole.has_mass())?;
    let own = hole.description().parameters.iter().find(|(name, _)| name == "M");
    let (own, mass) =
        (own.map_or(1.0, |(_, value)| value.to_f64()), hole.mass::<f64>() * hole.lambda::<f64>());
    ((mass - own).abs() > SAME_MASS * mass).then(|| {
        format!(
            "at M = {own}, the 1/r term of the metric gives a mass of {}; frequencies are multiplied by that mass, \
             not by M, {OTHER_MASS_REMEDY}",
            mass as f32
        )
    })
}

impl Sweep {
    /// The unit that a `target` asks for, unless a hole has no such length. If it asks for none, a warning tells of a surprising one.
    pub(crate) fn unit(&self, target: Target, notes: &mut Notes) -> Result<Unit> {
        let mut holes = self.problems().map(|problem| problem.0.spacetime());
        match target.unit {
            None => holes.find_map(other_mass).into_iter().for_each(|warning| notes.warn(warning)),
            Some(unit @ (Unit::Mass | Unit::TwiceMass)) if !holes.all(|hole| hole.has_mass()) => {
                refuse!("frequencies in units of {unit} need a metric that is flat outside, with M > 0")
            }
            Some(_) => {}
        }
        Ok(target.unit.unwrap_or_default())
    }

    /// The same for a result with lengths, which a user may take to be in the unit of the metric's `r`.
    pub(crate) fn unit_of_lengths(&self, target: Target, notes: &mut Notes) -> Result<Unit> {
        let mut masses = self.problems().map(|problem| problem.0.spacetime().length::<f64>(Unit::Mass));
        if let Some(mass) = masses.find(|mass| target.unit.is_none() && (mass - 1.0).abs() > SAME_MASS) {
            notes.warn(format!(
                "lengths are in units of the metric's mass, which is {}, {OTHER_MASS_REMEDY}",
                mass as f32
            ));
        }
        self.unit(target, notes)
    }
}
