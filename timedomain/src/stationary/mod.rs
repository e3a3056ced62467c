//! Waves of one real frequency by collocation: the transmission, and the flux of an orbiting particle.
//!
//! The solution from each end is carried across Chebyshev domains (`march`). In Kerr its `harmonic` is an eigenvector. All is
//! done twice, on other domains with more points, and the difference is the error.

mod harmonic;
mod march;

use hyperqnm_model::{End, Equation, Frequency, Orbit, Problem, Result, Scaled, Slice, Waves};
use hyperqnm_numeric::{Bound, Complex, ComplexExt, Double, Estimate, One, Real, Wide, Zero};
use march::{March, Resolution};

/// The most digits that double-double gives here.
pub const MOST_DIGITS: u32 = 16;

/// A result, whose exponent may be beyond that of `f64`.
pub type Stationary = Estimate<Wide<3>>;

fn twice<const N: usize>(
    digits: f64,
    solve: impl Fn(Resolution) -> Result<[Wide<3>; N]>,
) -> Result<[Stationary; N]> {
    let digits = digits.min(MOST_DIGITS.into());
    let [coarse, fine] = [Resolution::new(digits + 3.5), Resolution::new(digits + 5.5)].map(solve);
    let (coarse, fine) = (coarse?, fine?);
    Ok(std::array::from_fn(|k| {
        let [change, size] = [fine[k] - coarse[k], fine[k]].map(|value| value.abs().convert::<Bound>());
        // Two values that share no digit may both be rounding.
        let error =
            change + if change.scale(4) > size { size } else { size * Bound::power_of_ten(-digits - 1.0) };
        Estimate { value: fine[k], error }
    }))
}

/// The transmission at a real frequency other than 0, at which waves come in.
pub fn transmission(problem: &Problem, frequency: &Frequency, digits: f64) -> Result<Stationary> {
    let problem = &problem.areal();
    let (equation, s) = (Equation::<Double>::new(problem), frequency.s::<Double>(problem.spacetime()));
    let ([_, factor], half) = (problem.absorption(&equation, s.im), Double::one().scale(-1));
    let wavenumber = problem.inner_wavenumber::<Double>(frequency);
    if (wavenumber * factor).is_zero() {
        return Ok(Estimate { value: Zero::zero(), error: Zero::zero() });
    }
    let solve = |resolution: Resolution| {
        let separation =
            problem.is_coupled().then(|| harmonic::spheroidal(problem, &equation, s, resolution).separation);
        let [outer, inner] =
            End::BOTH.map(|end| March::new(problem, &equation, (end, s), separation, resolution));
        let (up, ingoing) = (outer.to(half)?, inner.to(half)?);
        let ([up_value, up_slope], [in_value, in_slope]) = (up.parts, ingoing.parts);
        let wronskian = in_value * up_value * (outer.rate + inner.rate)
            + (in_value * up_slope - in_slope * up_value) * equation.speed.at(half, half);
        let jost = wronskian * equation.integrating_factor(half, half).norm_sqr() / s.im.scale(1);
        Ok([(wavenumber * factor / jost.norm_sqr())
            .convert::<Wide<3>>()
            .scale(-2 * (up.exponent + ingoing.exponent))])
    };
    twice(digits, solve).map(|[transmission]| transmission)
}

/// The energy fluxes of a mode with `m != 0` to infinity and into the horizon. The orbit is the edge of two domains, across
/// which the field jumps.
pub fn mode_flux(orbit: &Orbit, digits: f64) -> Result<[Stationary; 2]> {
    let (problem, particle) = (orbit.problem(), orbit.particle::<Double>());
    let (equation, s, position @ [x, u]) =
        (Equation::<Double>::new(problem), particle.s(), particle.position());
    let site = Waves::<Double>::new(problem, [(u / x).to_f64().ln(); 2], (2 * MOST_DIGITS).into()).site(x, u);
    twice(digits, |resolution| {
        let harmonic = harmonic::spheroidal(problem, &equation, s, resolution);
        let jumps = particle.jumps(harmonic.separation, harmonic.at_equator);
        let [up, ingoing] = End::BOTH.map(|end| {
            let chi = March::new(problem, &equation, (end, s), Some(harmonic.separation), resolution)
                .to(position[end as usize]);
            chi.map(|chi| site.radial_function(end, s, chi))
        });
        let (up, ingoing): (Scaled<Double>, _) = (up?, ingoing?);
        let wide = |parts: [Complex<Double>; 2]| parts.map(|part| part.convert::<Wide<3>>());
        let (up_parts, in_parts, jumps) = (wide(up.parts), wide(ingoing.parts), wide(jumps));
        let cross =
            |a: [Complex<Wide<3>>; 2], b: [Complex<Wide<3>>; 2]| (a[0] * b[1] - a[1] * b[0]).norm_sqr();
        let at_horizon = equation.seen(Slice::Static, Some(End::Inner), None).norm_sqr();
        let [outwards, inwards] = particle.flux_factors(harmonic.separation);
        Ok([(outwards, in_parts, up.exponent), (inwards * at_horizon, up_parts, ingoing.exponent)].map(
            |(factor, other, exponent)| {
                (factor.convert::<Wide<3>>() * cross(other, jumps) / cross(in_parts, up_parts))
                    .scale(-2 * exponent)
            },
        ))
    })
}
