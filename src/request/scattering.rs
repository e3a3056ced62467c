//! The commands that describe a hole, or solve it at given frequencies.

use super::answer::Answer;
use super::flags::Command;
use super::lists;
use super::options::{Options, for_flag};
use crate::library::limit_rows;
use crate::library::outcome::Listing;
use crate::tables::scattering::{self as tables, Style};
use crate::tables::table::Table;
use hyperqnm_model::{Result, refuse};
use hyperqnm_numeric::Exact;
use hyperqnm_spectral::Abscissa;

const DEFAULT_OMEGAS: &str = "0.02:1.5:0.02";
const DEFAULT_ANGLES: &str = "0:3.1:0.1";

impl Options<'_> {
    fn frequencies(&self) -> Result<Vec<(Exact, Exact)>> {
        let Some(text) = self.text("omega") else {
            refuse!("{} needs an --omega, such as 0.4 or 0.4-0.1j", self.command.name())
        };
        for_flag("omega", lists::expand_complex(text))
    }

    fn real_frequencies(&self) -> Result<Vec<Exact>> {
        let all = for_flag("omega", lists::expand_complex(self.text("omega").unwrap_or(DEFAULT_OMEGAS)))?;
        if all.iter().any(|omega| !omega.1.is_zero()) {
            refuse!("--omega must be real in {}; radial takes a complex one", self.command.name());
        }
        Ok(all.into_iter().map(|omega| omega.0).collect())
    }
}

pub(super) fn run(options: &Options) -> Result<Answer> {
    let has = |name: &str| options.text(name).is_some();
    let lengths = ["radius", "rstar", "theta", "orbit"].map(|name| options.count(name, "1"));
    let lengths = lengths
        .into_iter()
        .chain([for_flag("omega", lists::count_complex(options.text("omega").unwrap_or("1")))]);
    limit_rows(&lengths.collect::<Result<Vec<_>>>()?)?;
    let (sweep, warnings) = options.sweep()?;
    let (style, is_verified) = (
        Style { digits: options.digits()?, unit: options.unit()?.unwrap_or_default() },
        options.switch("verify")?,
    );
    fn answer<T>(listing: Listing<T>, table: impl FnOnce(&Listing<T>) -> Table) -> Answer {
        Answer::new(table(&listing), listing.notes)
    }
    let mut answer = match options.command {
        Command::Describe => {
            answer(options.compute(sweep.describe())?, |found| tables::describe(found, style))
        }
        Command::Potential => {
            options.exclude("radius", &["rstar"])?;
            let (abscissa, name) =
                if has("radius") { (Abscissa::Radius, "radius") } else { (Abscissa::Tortoise, "rstar") };
            let task = sweep.potentials(abscissa, has(name).then(|| options.list(name, "")));
            answer(options.compute(task)?, |found| tables::potential(found, style))
        }
        Command::Radial if has("radius") => answer(
            options.compute(sweep.radial(options.frequencies()?, options.list("radius", "")?))?,
            |found| tables::radial(found, style),
        ),
        Command::Radial => {
            answer(options.compute(sweep.radial_amplitudes(options.frequencies()?))?, |found| {
                tables::radial_amplitudes(found, style)
            })
        }
        Command::Greybody => {
            let task = sweep.greybody(options.real_frequencies()?);
            answer(options.compute(if is_verified { task.verified() } else { task })?, |found| {
                tables::greybody(found, style, is_verified)
            })
        }
        Command::Emission => {
            let task = if has("omega") {
                sweep.emission_spectrum(options.real_frequencies()?)
            } else {
                sweep.emission()
            };
            answer(options.compute(task)?, |found| tables::emission(found, style, has("omega")))
        }
        Command::Flux => {
            if !has("orbit") {
                refuse!("flux needs an --orbit, the radius of a circular one");
            } else if has("azimuthal") && !has("ell") {
                refuse!("--azimuthal needs an --ell; without both, the flux is the sum over all modes");
            }
            let orbits = options.list("orbit", "")?;
            let task = if has("ell") { sweep.flux(orbits) } else { sweep.total_flux(orbits) };
            answer(options.compute(if is_verified { task.verified() } else { task })?, |found| {
                tables::flux(found, is_verified)
            })
        }
        _ => {
            options.exclude("omega", &["overtones", "mirror", "family"])?;
            let angles = options.list("theta", DEFAULT_ANGLES)?;
            let task = if has("omega") {
                sweep.spheroidal_at(options.frequencies()?, angles)
            } else {
                sweep.spheroidal(options.overtones()?, angles)
            };
            answer(options.compute(task)?, |found| tables::spheroidal(found, style))
        }
    };
    answer.notes.warnings.extend(warnings);
    Ok(answer)
}
