//! The commands that describe a hole, or solve it at given frequencies.

use super::answer::Answer;
use super::flags::Command;
use super::lists;
use super::options::{Options, for_flag};
use crate::library::limit_rows;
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
    let is_verified = options.switch("verify")?;
    let answer = match options.command {
        Command::Describe => options.answer(sweep.describe()),
        Command::Potential => {
            options.exclude("radius", &["rstar"])?;
            let (abscissa, name) =
                if has("radius") { (Abscissa::Radius, "radius") } else { (Abscissa::Tortoise, "rstar") };
            options.answer(sweep.potentials(abscissa, has(name).then(|| options.list(name, ""))))
        }
        Command::Radial if has("radius") => {
            options.answer(sweep.radial(options.frequencies()?, options.list("radius", "")?))
        }
        Command::Radial => options.answer(sweep.radial_amplitudes(options.frequencies()?)),
        Command::Greybody => {
            let task = sweep.greybody(options.real_frequencies()?);
            options.answer(if is_verified { task.verified() } else { task })
        }
        Command::Emission if has("omega") => {
            options.compute(sweep.emission_spectrum(options.real_frequencies()?).tabulated(true))
        }
        Command::Emission => options.compute(sweep.emission().tabulated(false)),
        Command::Flux => {
            if !has("orbit") {
                refuse!("flux needs an --orbit, the radius of a circular one");
            } else if has("azimuthal") && !has("ell") {
                refuse!("--azimuthal needs an --ell; without both, the flux is the sum over all modes");
            }
            let orbits = options.list("orbit", "")?;
            let task = if has("ell") { sweep.flux(orbits) } else { sweep.total_flux(orbits) };
            options.answer(if is_verified { task.verified() } else { task })
        }
        _ => {
            options.exclude("omega", &["overtones", "mirror", "family"])?;
            let angles = options.list("theta", DEFAULT_ANGLES)?;
            options.answer(match has("omega") {
                true => sweep.spheroidal_at(options.frequencies()?, angles),
                false => sweep.spheroidal(options.overtones()?, angles),
            })
        }
    };
    Ok(answer?.with_warnings(warnings))
}
