//! A piece of the slice, and the wave equation on it.
//!
//! On slices `t = tau + H(r*)` with `dH/dr* = g`, the equation splits into a field that moves outwards and
//! one that moves inwards, `Y = (d/dt + d/dr*) V / (1 - g)`:
//!
//! ```text
//! V_tau = outgoing V' + Y,                          outgoing = (1 + g) / w
//! Y_tau = -ingoing Y' + (g' / w) Y - (U / w) V,     ingoing  = (1 - g) / w
//! ```
//!
//! `V` and `(1 - g) Y` are continuous even where `g` jumps. So a pulse lies on slices of constant `t`, and
//! beyond it they turn at a corner towards scri and the horizon. There `1 -+ g = k p`, with a constant `k`.

use crate::grid::GridShape;
use hyperqnm_model::{
    End, HeightFunction, InitialData, Operator, Place, Problem, Profile, Slicing, Speed, Tortoise,
};
use hyperqnm_numeric::Real;

/// Where a domain lies, and on what slices.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Region {
    /// Between two values of `sigma`, on the slices of the minimal gauge.
    Hyperboloid([f64; 2]),
    /// From an outer to an inner `r* / lambda`, on slices of constant `t`.
    Flat([f64; 2]),
    /// From a corner to an end, linear in `1/r`.
    Bent {
        /// The end.
        end: End,
        /// `r* / lambda` of the corner.
        corner: f64,
        /// The time that a wave takes to leave.
        crossing: f64,
    },
}

/// A region with its grid.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Domain {
    /// The region.
    pub region: Region,
    /// The grid.
    pub shape: GridShape,
}

/// The equation at one point, with derivatives by the domain's `z`.
#[derive(Clone, Copy)]
pub(crate) struct Coefficients<T> {
    pub outgoing: T,
    pub ingoing: T,
    pub damping: T,
    /// The factor of `V'` in `Y_tau`, which only a spin brings.
    pub drift: T,
    pub potential: T,
    /// `1 - g`, up to a factor that neighbouring domains share.
    pub weight: T,
}

/// What the domains of one problem need to know of it.
pub(crate) struct Background<T> {
    operator: Operator<T>,
    height_function: HeightFunction<T>,
    potential: Profile<T>,
    speed: Speed<T>,
    /// The surface gravity at each end.
    pub gravities: [f64; 2],
    tortoise: Option<Tortoise<T>>,
}

/// The distance of a place from an end, in `x`.
pub(crate) fn offset<T: Real>(place: Place<T>, end: End) -> T {
    if end == End::Outer { place.x } else { place.u }
}

impl<T: Real> Background<T> {
    pub fn new(problem: &Problem, domains: &[Domain]) -> Self {
        let spacetime = problem.spacetime();
        let corner = |domain: &Domain| {
            if let Region::Bent { corner, .. } = domain.region { Some(corner) } else { None }
        };
        let corners = corner(&domains[domains.len() - 1]).zip(corner(&domains[0]));
        let digits = f64::from(T::BITS) * std::f64::consts::LOG10_2;
        Self {
            operator: Operator::new(problem, Slicing::Hyperboloidal),
            height_function: HeightFunction::new(problem),
            potential: problem.potential(),
            speed: Speed::new(spacetime),
            gravities: [End::Outer, End::Inner].map(|end| spacetime.surface_gravity_at(end)),
            tortoise: corners.map(|(inner, outer)| Tortoise::new(spacetime, [inner, outer], digits)),
        }
    }

    /// The place at `r* / lambda`, between the corners.
    pub fn place(&self, rstar: T) -> Place<T> {
        self.tortoise.as_ref().expect("flat domains lie between two corners").at(rstar)
    }

    /// The equation of the minimal gauge at `sigma` and `sigma - 1`, with derivatives by `sigma`.
    pub fn on_hyperboloid(&self, position: [T; 2]) -> Coefficients<T> {
        let end = if position[0].to_f64() > 0.5 { End::Inner } else { End::Outer };
        let terms = self.operator.values(end, position[end as usize]);
        let inverse_w = -T::one() / terms.zeroth[2];
        let [p, _, twice_g, potential, slope_g] = terms.evolution_terms().map(|&c| c * inverse_w);
        let ingoing = self.height_function.ingoing_speed(position[0]);
        let outgoing = if end == End::Outer { ingoing + twice_g } else { p / ingoing };
        Coefficients {
            outgoing,
            ingoing,
            damping: slope_g,
            drift: T::zero(),
            potential: -potential,
            weight: T::one(),
        }
    }

    fn on_bend(&self, end: End, corner: f64, crossing: T, z: [T; 2]) -> Coefficients<T> {
        let (width, one) = (offset(self.place(T::from_f64(corner)), end), T::one());
        // The distance from the end is kept as a share of the width, which may underflow.
        let share = if end == End::Outer { z[0] } else { -z[1] };
        let (x, u) = if end == End::Outer {
            (width * share, one - width * share)
        } else {
            (one - width * share, width * share)
        };
        let p_over_width = share * self.speed.of_logit(x, u) * if end == End::Outer { u } else { x };
        let (near, far) = (p_over_width * crossing, T::from_int(2) - p_over_width * crossing);
        let (fast, slow, damping) = (one / crossing, p_over_width / far, self.speed.slope(x, u) / far);
        let potential = (self.potential.at(x, u) * width).scale(1) / (crossing * far);
        match end {
            End::Outer => Coefficients {
                outgoing: fast,
                ingoing: slow,
                damping: -damping,
                drift: T::zero(),
                potential,
                weight: near,
            },
            End::Inner => Coefficients {
                outgoing: slow,
                ingoing: fast,
                damping,
                drift: T::zero(),
                potential,
                weight: far,
            },
        }
    }

    /// The equation at a point of `region`, given as `z` and `z - 1`.
    pub fn coefficients(&self, region: Region, z: [T; 2]) -> Coefficients<T> {
        match region {
            Region::Hyperboloid(ends) => {
                let (position, width) = on_slice(ends, z);
                let local = self.on_hyperboloid(position);
                Coefficients { outgoing: local.outgoing / width, ingoing: local.ingoing / width, ..local }
            }
            Region::Flat(ends) => {
                let (rstar, width) = between(ends, z);
                let (place, speed) = (self.place(rstar), -T::one() / width);
                let potential =
                    (self.speed.at(place.x, place.u) * self.potential.at(place.x, place.u)).scale(1);
                Coefficients {
                    outgoing: speed,
                    ingoing: speed,
                    damping: T::zero(),
                    drift: T::zero(),
                    potential,
                    weight: T::one(),
                }
            }
            Region::Bent { end, corner, crossing } => self.on_bend(end, corner, T::from_f64(crossing), z),
        }
    }

    /// `V` and `Y` at the start.
    ///
    /// Beyond the inner corner a pulse is `c + c1 t`, and `V` stands for that without the part of its
    /// outgoing half that depends on position alone. This leaves the source `c1 / 2`, and keeps `V` finite.
    pub fn fields(&self, region: Region, z: [T; 2], data: &InitialData) -> [T; 2] {
        match region {
            Region::Hyperboloid(ends) => {
                let (sigma, width) = between(ends, z);
                let [value, slope, velocity] = data.at_sigma(sigma);
                [value, velocity - self.coefficients(region, z).outgoing * width * slope]
            }
            Region::Flat(ends) => {
                let place = self.place(between(ends, z).0);
                let [value, slope, velocity] = data.at_place(place, self.speed.at(place.x, place.u));
                [value, velocity + slope]
            }
            Region::Bent { end: End::Outer, .. } => [T::zero(); 2],
            Region::Bent { crossing, .. } => {
                let [value, velocity] = data.plateau::<T>();
                [
                    value - (velocity * T::from_f64(crossing) * z[0]).scale(-1),
                    velocity / self.coefficients(region, z).weight,
                ]
            }
        }
    }
}

/// The position at `z` between two `ends`, and their signed distance.
fn between<T: Real>(ends: [f64; 2], z: [T; 2]) -> (T, T) {
    let width = T::from_f64(ends[1]) - T::from_f64(ends[0]);
    (T::from_f64(ends[0]) + width * z[0], width)
}

/// `sigma` and `sigma - 1` at `z` between two `ends`, and their distance.
pub(crate) fn on_slice<T: Real>(ends: [f64; 2], z: [T; 2]) -> ([T; 2], T) {
    let (sigma, width) = between(ends, z);
    ([sigma, T::from_f64(ends[1]) - T::one() + width * z[1]], width)
}

/// `z` and `z - 1` of a position between two `ends`.
pub(crate) fn share_of<T: Real>(ends: [f64; 2], position: T) -> [T; 2] {
    let [first, last] = ends.map(T::from_f64);
    [(position - first) / (last - first), (position - last) / (last - first)]
}
