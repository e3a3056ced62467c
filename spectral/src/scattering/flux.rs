//! What one mode of an orbiting particle radiates.
//!
//! The field is `Z_inf R_up` outside the orbit and `Z_H R_in` inside it. The jumps of its value and its slope give the two.

use super::scatterer::Scatterer;
use crate::level::{Estimates, Goal, Level, Values, converge};
use hyperqnm_model::{End, Error, Orbit, Result, Scaled, Slice, Waves};
use hyperqnm_numeric::{Bound, Complex, ComplexExt, Precise, Real, Zero, with_real};

fn at_level<T: Real>(scatterer: &Scatterer, orbit: &Orbit, level: Level) -> Result<Values> {
    let (particle, problem) = (orbit.particle::<T>(), &scatterer.jost.problem);
    let (s, [x, u]) = (scatterer.turned(particle.s()), particle.position());
    let no_harmonic = || Error::Unresolved("a static hole has no spheroidal harmonic".to_owned());
    let harmonic = scatterer.harmonic(s, 2.0 * level.digits, level).ok_or_else(no_harmonic)?;
    let (separation, half_root) = (harmonic.separation, T::one().scale(-1).sqrt());
    let jumps = particle
        .jumps(separation.re, harmonic.at(problem.angular(), (half_root, half_root)).map(|part| part.re));
    let logit = (u / x).to_f64().ln();
    let site = Waves::<T>::new(problem, [logit; 2], level.digits + 2.0).site(x, u);
    let [outer, inner] = [(End::Outer, x), (End::Inner, -u)].map(|(end, offset)| {
        let chi = scatterer
            .with_integrator(end, (s, Some(separation)), level, |own| own.regular_at(end, offset))?;
        let Scaled { parts, exponent } =
            site.radial_function(end, s, Scaled { parts: [chi.value, chi.slope], exponent: chi.exponent });
        // For a wide orbit the factor of the field is a high power of the radius.
        let size = parts[0].exponent();
        Ok::<_, Error>((parts.map(|part| scatterer.turned(part).shift(-size)), exponent + size))
    });
    let ((up, up_exponent), (inner, in_exponent)) = (outer?, inner?);
    let inverse = (inner[0] * up[1] - inner[1] * up[0]).reciprocal();
    #[cfg(feature = "faults")]
    let inverse = inverse * crate::faults::radial_solution(T::one());
    let [far, near] = [inner, up].map(|[value, slope]| (value * jumps[1] - slope * jumps[0]) * inverse);
    let near = near * scatterer.jost.equation::<T>(level).seen(Slice::Static, Some(End::Inner), None);
    let [outwards, inwards] = particle.flux_factors(separation.re);
    let wide = |value: Complex<T>, exponent: i64| value.convert::<Precise>().shift(exponent);
    Ok(vec![
        wide((outwards * far.norm_sqr()).into(), -2 * up_exponent),
        wide((inwards * near.norm_sqr()).into(), -2 * in_exponent),
        wide(far, -up_exponent),
    ])
}

/// The energy fluxes of a mode with `m != 0` to infinity and into the horizon, and its amplitude `Z_inf`.
pub fn mode_flux(orbit: &Orbit, digits: f64) -> Result<Estimates> {
    let scatterer = Scatterer::new(orbit.problem(), orbit.problem().angular().m > 0);
    let goal = Goal { digits, guard: 0.0, enough: Bound::zero(), scale: 0.0 };
    converge(goal, |level| with_real!(level.precision, T => at_level::<T>(&scatterer, orbit, level)))
}
