//! Where the exterior of a metric begins and ends, and so which coordinate covers it.

use super::coordinate::{RadialCoordinate, Topology};
use super::description::{Interior, Metric};
use super::horizons::{Zeros, is_negative_outside, is_singular_at_centre, minimum, value_at, zeros};
use crate::{Checked, NoHole, Refusal};
use hyperqnm_numeric::{One, Precise, Real, Zero};

/// The cosmological horizon is at most this many horizon radii away, and at least this share of one.
const WIDEST_EXTERIOR: f64 = 1e4;
const NARROWEST_EXTERIOR: f64 = 1e-30;
/// A search for zeros that is stopped beyond this radius has hardly left its start.
const FARTHEST_SINGULARITY: f64 = 1e11;
/// Two zeros that agree to this share are one.
const SAME_ZERO: f64 = 1e-100;
/// The areal radius is taken here for its limit at `r = 0`, and is 0 there if it is below the second.
const AT_CENTRE: [f64; 2] = [1e-60, 1e-20];

/// The range of the radius.
#[derive(Clone, Debug)]
pub(super) struct Extent {
    pub coordinate: RadialCoordinate<Precise>,
    /// `1 / r` at the zeros of `f` from the black hole's horizon inwards, as far as they are known.
    pub horizons: Vec<Precise>,
    /// Whether the inner end is that horizon.
    pub reaches_horizon: bool,
}

/// What the exterior ends at, going inwards.
#[expect(clippy::large_enum_variant, reason = "there is one for each spacetime")]
enum Inside {
    Horizon(Precise),
    Centre,
    Throat(RadialCoordinate<Precise>),
    Nothing(NoHole),
}

/// The size of a regular object: twice the radius at which its metric is half-way to its largest change.
fn size_of(metric: &Metric) -> f64 {
    let change = |r: f64| {
        [&metric.f, &metric.g].iter().map(|f| (value_at(f, r) / value_at(f, AT_CENTRE[1])).ln().abs()).sum()
    };
    let changes: Vec<(f64, f64)> = (-40..40).map(|power| 2f64.powi(power)).map(|r| (r, change(r))).collect();
    let largest = changes.iter().map(|pair| pair.1).fold(0.0, f64::max).min(2.0);
    changes.iter().find(|pair| pair.1 > largest / 2.0).map_or(1.0, |pair| 2.0 * pair.0)
}

/// `skipped` zeros of `f` and `g` are cosmological horizons.
fn inside(metric: &Metric, of_f: &Zeros, skipped: usize) -> Inside {
    let (horizon, text) = (of_f.inverse_radii.get(skipped).copied(), metric.f.to_string());
    let of_g = (metric.g.program() != metric.f.program()).then(|| zeros(&metric.g, skipped + 1));
    let throat = of_g.and_then(|of_g| of_g.inverse_radii.get(skipped).copied());
    let is_first = |throat: &Precise| {
        horizon.is_none_or(|horizon| (horizon / *throat - Precise::one()).to_f64() > SAME_ZERO)
    };
    let is_outside_singularity =
        |throat: &Precise| of_f.singular_at.is_none_or(|r| r * throat.to_f64() < 1.0);
    match (throat.filter(is_first).filter(is_outside_singularity), horizon, of_f.singular_at) {
        (Some(throat), ..) => {
            Inside::Throat(RadialCoordinate::new(Topology::Folded, Precise::one() / throat))
        }
        (_, Some(horizon), _) => Inside::Horizon(horizon),
        (.., Some(radius)) => Inside::Nothing(NoHole::Singular { text, radius }),
        _ => match (value_at(&metric.areal, AT_CENTRE[0]).abs() > AT_CENTRE[1])
            .then(|| minimum(&metric.areal))
        {
            Some(Some([throat, length])) => {
                Inside::Throat(RadialCoordinate { throat, ..RadialCoordinate::new(Topology::Line, length) })
            }
            None if !is_singular_at_centre(&metric.f)
                && of_f.inverse_radii.len() == skipped
                && value_at(&metric.f, AT_CENTRE[1]) > 0.0 =>
            {
                Inside::Centre
            }
            _ => Inside::Nothing(NoHole::NoHorizon {
                text,
                has_other: skipped == 1 && of_f.inverse_radii.len() == 1,
                is_naked: is_singular_at_centre(&metric.f),
            }),
        },
    }
}

/// The same `coordinate`, ending at the cosmological horizon with this `1 / r`.
fn up_to(coordinate: RadialCoordinate<Precise>, outer: Precise) -> Checked<RadialCoordinate<Precise>> {
    let epsilon = match coordinate.topology {
        _ if outer.is_zero() => return Ok(coordinate),
        Topology::Exterior => coordinate.length * outer,
        Topology::Centre => coordinate.length * outer / (Precise::one() + coordinate.length * outer),
        Topology::Line | Topology::Folded => return Err(Refusal::ThroatEnds),
    };
    let (width, position) = (Precise::one() - epsilon, 1.0 / epsilon.to_f64());
    if position > WIDEST_EXTERIOR || width.to_f64() < NARROWEST_EXTERIOR {
        return Err(Refusal::ExteriorWidth {
            position,
            narrowest: NARROWEST_EXTERIOR,
            widest: WIDEST_EXTERIOR,
        });
    }
    Ok(RadialCoordinate { epsilon, width, ..coordinate })
}

impl Extent {
    pub fn find(metric: &Metric, interior: &Interior) -> Checked<Result<Self, NoHole>> {
        let text = metric.f.to_string();
        let skipped = usize::from(
            is_negative_outside(&metric.f).ok_or(Refusal::ComplexFarMetric { text: text.clone() })?,
        );
        let of_f = zeros(&metric.f, skipped + 1);
        if of_f.singular_at.is_some_and(|radius| radius > FARTHEST_SINGULARITY) {
            return Err(Refusal::OscillatingMetric { text });
        }
        let outer = of_f.inverse_radii.first().copied().filter(|_| skipped == 1).unwrap_or(Precise::zero());
        let from = |length: Precise| RadialCoordinate::new(Topology::Exterior, length);
        let coordinate = match (interior, inside(metric, &of_f, skipped)) {
            (Interior::Wall { radius, .. }, inside) => {
                let (wall, horizon) = (
                    radius.to_real::<Precise>(),
                    if let Inside::Horizon(y) = inside { Some(y) } else { None },
                );
                if wall <= Precise::zero()
                    || horizon.is_some_and(|y| (wall * y - Precise::one()).to_f64() < SAME_ZERO)
                {
                    let horizon = horizon.map_or(0.0, |y| 1.0 / y.to_f64());
                    return Ok(Err(NoHole::WallInside { radius: radius.clone(), horizon }));
                } else if wall * outer >= Precise::one() {
                    return Ok(Err(NoHole::WallBeyond {
                        radius: radius.clone(),
                        horizon: 1.0 / outer.to_f64(),
                    }));
                }
                from(wall)
            }
            (_, Inside::Nothing(cause)) => return Ok(Err(cause)),
            (Interior::Horizon, Inside::Horizon(y)) => from(Precise::one() / y),
            (Interior::Horizon, inside) => {
                let kind = if matches!(inside, Inside::Centre) { "a regular centre" } else { "a throat" };
                return Ok(Err(NoHole::Horizonless { text, kind }));
            }
            (_, Inside::Horizon(y)) => return Ok(Err(NoHole::HasHorizon { text, radius: 1.0 / y.to_f64() })),
            (_, Inside::Centre) => {
                RadialCoordinate::new(Topology::Centre, Precise::from_f64(size_of(metric)))
            }
            (_, Inside::Throat(coordinate)) => coordinate,
        };
        let horizons = of_f
            .inverse_radii
            .into_iter()
            .skip(skipped)
            .filter(|_| coordinate.topology == Topology::Exterior)
            .collect();
        Ok(Ok(Self {
            coordinate: up_to(coordinate, outer)?,
            horizons,
            reaches_horizon: *interior == Interior::Horizon,
        }))
    }
}
