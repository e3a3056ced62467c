//! What a paper on a new metric begins with: its horizon, its temperature, its shadow and its potentials.

use super::alternatives::Value;
use super::hole::BlackHole;
use super::limit_rows;
use super::measured::Measured;
use super::number::{Number, checked_list};
use super::outcome::{Listing, Notes};
use super::problem::{Problem, Sweep};
use super::task::{OF_VALUES, Task};
use hyperqnm_model::{
    Barrier, End, FARTHEST_PULSE, Field, Matter, Result, Spacetime, Tortoise, Unit, refuse,
};
use hyperqnm_numeric::{Bound, Estimate, Exact, Given, Precise, Real, Wide, Zero};
use hyperqnm_spectral::{Abscissa, light_ring, potential_at};
use std::fmt;

/// The digits of a horizon's radius and of its surface gravity, which are found once in the widest arithmetic.
const HORIZON_DIGITS: f64 = 1100.0;
/// A radius is within this distance of an end in `x` before it is placed in a wide arithmetic, and at the end within that.
const NEAR_END: [f64; 2] = [1e-6, 1e-100];
/// By default the potential is given at these multiples of a step of `r*`, which is about a quarter of the hole's radius.
const DEFAULT_STEPS: std::ops::RangeInclusive<i64> = -40..=80;

/// Where a radius lies.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Location {
    Inside,
    At(End),
}

/// The test of where a radius in this `unit` lies, which refuses one that is not in the exterior.
pub(crate) fn locate(spacetime: &Spacetime, unit: Unit) -> impl Fn(&Given) -> Result<Location> {
    let (coordinate, length) = (spacetime.coordinate::<f64>(), spacetime.length::<f64>(unit));
    move |radius: &Given| {
        let is_near = |end: End, distance: f64| {
            distance < if coordinate.is_infinite_at(end) { NEAR_END[1] } else { NEAR_END[0] }
        };
        let [x, u] = coordinate.position(radius.to_f64() * length);
        if !is_near(End::Outer, x) && !is_near(End::Inner, u) {
            return Ok(Location::Inside);
        }
        let position = spacetime
            .coordinate::<Wide<16>>()
            .position(radius.to_real::<Wide<16>>() * spacetime.length(unit));
        match position.map(Real::to_f64) {
            [x, _] if x < -NEAR_END[1] => {
                refuse!("radius = {} is beyond the cosmological horizon", radius.exact())
            }
            [_, u] if u < -NEAR_END[1] && spacetime.has_horizon() => {
                refuse!(
                    "radius = {} is inside the horizon, which is at r = {}",
                    radius.exact(),
                    spacetime.horizon_radius::<f64>() / length
                )
            }
            [_, u] if u < -NEAR_END[1] => {
                refuse!("radius = {} is inside {}", radius.exact(), spacetime.name_of(End::Inner))
            }
            [x, _] if x < NEAR_END[1] => Ok(Location::At(End::Outer)),
            [_, u] => Ok(if u < NEAR_END[1] { Location::At(End::Inner) } else { Location::Inside }),
        }
    }
}

/// The radius of the horizon, its surface gravity and its temperature; nothing without a horizon.
pub(crate) fn thermodynamics(spacetime: &Spacetime, unit: Unit) -> Vec<Value> {
    let gravity = spacetime.surface_gravity::<Precise>() * spacetime.per_s(unit);
    let values = [
        spacetime.horizon_radius::<Precise>() / spacetime.length(unit),
        gravity,
        gravity / Precise::pi().scale(1),
    ];
    let estimate = |value: Precise| Estimate {
        value: value.into(),
        error: value.convert::<Bound>() * Bound::power_of_ten(-HORIZON_DIGITS),
    };
    values.into_iter().filter(|_| spacetime.has_horizon()).map(estimate).collect()
}

/// What characterises a black hole. What it does not have is none, and in Kerr so is all that concerns light rays.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Properties {
    /// The radius of the horizon.
    pub horizon: Option<Measured<f64>>,
    /// Its surface gravity.
    pub surface_gravity: Option<Measured<f64>>,
    /// Hawking's temperature.
    pub temperature: Option<Measured<f64>>,
    /// The radius of the unstable circular light ray; of several, the one that casts the shadow.
    pub photon_sphere: Option<Measured<f64>>,
    /// Its impact parameter `R / sqrt(f)`.
    pub shadow_radius: Option<Measured<f64>>,
    /// Its angular velocity.
    pub orbital_frequency: Option<Measured<f64>>,
    /// The rate in `t` at which nearby rays leave it.
    pub lyapunov_exponent: Option<Measured<f64>>,
    pub(crate) problem: Problem,
}

impl Properties {
    /// The hole.
    pub fn hole(&self) -> BlackHole {
        self.problem.hole()
    }

    /// The names of their columns.
    pub(crate) const NAMES: [&str; 7] = [
        "horizon",
        "surface_gravity",
        "temperature",
        "photon_sphere",
        "shadow_radius",
        "orbital_frequency",
        "lyapunov_exponent",
    ];

    pub(crate) fn values(&self) -> [Option<&Measured<f64>>; 7] {
        let Self {
            horizon,
            surface_gravity,
            temperature,
            photon_sphere,
            shadow_radius,
            orbital_frequency,
            lyapunov_exponent,
            ..
        } = self;
        [
            horizon,
            surface_gravity,
            temperature,
            photon_sphere,
            shadow_radius,
            orbital_frequency,
            lyapunov_exponent,
        ]
        .map(Option::as_ref)
    }
}

impl fmt::Display for Properties {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.hole().fmt(formatter)?;
        let mut existing =
            Self::NAMES.into_iter().zip(self.values()).filter_map(|(name, value)| Some((name, value?)));
        existing.try_for_each(|(name, value)| write!(formatter, "\n  {name} = {value}"))
    }
}

/// The potential at one place.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Potential {
    /// The problem.
    pub problem: Problem,
    /// The radius.
    pub radius: Measured<f64>,
    /// `r*`; none on a horizon, where it is infinite.
    pub rstar: Option<Measured<f64>>,
    /// `V` of `-Psi_tt + Psi_xx = V Psi` in `x = r*`. That of a charged field is without its charge.
    pub value: Measured<f64>,
    /// The coordinate that was given, and the end at which it lies.
    pub(crate) given: (Abscissa, Exact, Option<End>),
}

impl fmt::Display for Potential {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{}, r = {}: V = {}", self.problem, self.radius.decimal(), self.value)
    }
}

impl BlackHole {
    /// Its horizon, its temperature and its light ring.
    pub fn describe(&self) -> Task<Listing<Properties>> {
        let problem =
            Problem::new(self.clone(), Field::Scalar, 0).map(|problem| Sweep::from(&problem).describe());
        problem.unwrap_or_else(|error| Task::new(OF_VALUES, move |_| Err(error.clone())))
    }
}

impl Problem {
    /// The potential at these `radii`.
    pub fn potential(&self, radii: impl IntoIterator<Item = impl Number>) -> Task<Listing<Potential>> {
        Sweep::from(self).potential(radii)
    }

    /// The potential at these values of `r*`.
    pub fn potential_in_rstar(
        &self,
        rstars: impl IntoIterator<Item = impl Number>,
    ) -> Task<Listing<Potential>> {
        Sweep::from(self).potential_in_rstar(rstars)
    }
}

/// Each of the `given` places with the horizon at which it lies; by default a range of `r*` about the hole.
fn placed(
    spacetime: &Spacetime,
    abscissa: Abscissa,
    given: Option<&[Exact]>,
    unit: Unit,
) -> Result<Vec<(Exact, Option<End>)>> {
    let (per_s, location) = (spacetime.per_s::<f64>(unit), locate(spacetime, unit));
    let closed = Tortoise::<f64>::closed_end(spacetime, 16.0);
    let beyond = |rstar: &Exact| {
        closed.filter(|(end, place)| (rstar.to_f64() * per_s - place.rstar) * end.sign() as f64 >= 0.0)
    };
    let Some(given) = given else {
        // Anti-de Sitter space ends at r* = 0, and is only a few times lambda long.
        let (halvings, last) = if spacetime.outer_order() == 0 { (2, *DEFAULT_STEPS.end()) } else { (0, 0) };
        let step = Exact::power_of_two(-(8.0 * per_s).log2().round() as i64 - halvings);
        let rstars = DEFAULT_STEPS.map(|k| &step * &(k - last).into());
        return Ok(rstars.filter(|rstar| beyond(rstar).is_none()).map(|rstar| (rstar, None)).collect());
    };
    let place = |value: &Exact| match (abscissa, beyond(value)) {
        (Abscissa::Radius, _) => match location(&Given::Exact(value.clone()))? {
            Location::At(end) if spacetime.end(end).is_closed() || spacetime.is_flat_at(end) => {
                refuse!("radius = {value} is at an end; take a radius beside it")
            }
            Location::At(end) => Ok(Some(end)),
            Location::Inside => Ok(None),
        },
        (_, Some((end, _))) => refuse!("rstar = {value} is not inside {}", spacetime.name_of(end)),
        _ if (value.to_f64() * per_s).abs() > FARTHEST_PULSE => {
            refuse!("rstar = {value} is beyond the limit of {:.0}", FARTHEST_PULSE / per_s)
        }
        _ => Ok(None),
    };
    given.iter().map(|value| Ok((value.clone(), place(value)?))).collect()
}

impl Sweep {
    /// The properties of the hole of each problem in turn.
    pub fn describe(&self) -> Task<Listing<Properties>> {
        let sweep = self.clone();
        Task::new(OF_VALUES, move |target| {
            let (mut notes, digits, problems, mut rows) =
                (Notes::default(), target.digits, sweep.problems().collect::<Vec<_>>(), Vec::new());
            let unit = sweep.unit_of_lengths(target, &mut notes)?;
            let of_light = |problem: &Problem| {
                let Some(rays) =
                    (!problem.0.is_spinning()).then(|| problem.0.spacetime().of_light_rays()).transpose()?
                else {
                    return Ok(Vec::new());
                };
                let barrier = Barrier::new(&rays);
                if barrier.maxima == 0 { Ok(Vec::new()) } else { light_ring(&rays, &barrier, (unit, digits)) }
            };
            let of_problem = |problem: &&Problem| {
                Ok([
                    problem.over_fits(|own| Ok(thermodynamics(own.0.spacetime(), unit)))?,
                    problem.over_fits(of_light)?,
                ])
            };
            for (&problem, [horizon, ring]) in notes.attempt_each(&problems, of_problem)? {
                let mut at = |values: &[Value], index: usize| {
                    values.get(index).map(|&value| notes.measured(value, digits, 1.0))
                };
                rows.push(Properties {
                    horizon: at(&horizon, 0),
                    surface_gravity: at(&horizon, 1),
                    temperature: at(&horizon, 2),
                    photon_sphere: at(&ring, 0),
                    shadow_radius: at(&ring, 1),
                    orbital_frequency: at(&ring, 2),
                    lyapunov_exponent: at(&ring, 3),
                    problem: problem.clone(),
                });
            }
            Ok(notes.listing(rows))
        })
    }

    pub(crate) fn potentials(
        &self,
        abscissa: Abscissa,
        given: Option<Result<Vec<Exact>>>,
    ) -> Task<Listing<Potential>> {
        let sweep = self.clone();
        Task::new(OF_VALUES, move |target| {
            let (given, mut notes, digits, mut rows) =
                (given.clone().transpose()?, Notes::default(), target.digits, Vec::new());
            let (unit, problems) =
                (sweep.unit_of_lengths(target, &mut notes)?, sweep.problems().collect::<Vec<_>>());
            limit_rows(&[problems.len(), given.as_ref().map_or(DEFAULT_STEPS.count(), Vec::len)])?;
            let of_problem = |problem: &&Problem| {
                if problem.0.is_spinning() {
                    refuse!(
                        "Teukolsky's potential depends on the frequency, so the potential is given for static holes only"
                    );
                }
                let places = placed(problem.0.spacetime(), abscissa, given.as_deref(), unit)?;
                let inside: Vec<Exact> =
                    places.iter().filter(|place| place.1.is_none()).map(|place| place.0.clone()).collect();
                let neutral = (*problem)
                    .clone()
                    .with_matter_of(&Matter { charge: Exact::default(), ..problem.0.matter().clone() })?;
                let values = |own: &Problem| match placed(own.0.spacetime(), abscissa, Some(&inside), unit) {
                    _ if inside.is_empty() => Ok(Vec::new()),
                    Ok(places) if places.iter().all(|place| place.1.is_none()) => {
                        potential_at(&own.0, abscissa, &inside, (unit, digits))
                    }
                    _ => Err(Problem::fits_differ()),
                };
                Ok((places, neutral.over_fits(values)?))
            };
            for (&problem, (places, found)) in notes.attempt_each(&problems, of_problem)? {
                let mut found = found.into_iter().map(|value| notes.measured(value, digits, 1.0));
                for (place, end) in places {
                    let exactly = |value: &Exact| {
                        Measured::new::<Precise>(value.to_real::<Precise>(), Bound::zero(), digits)
                    };
                    let computed = end.is_none().then(|| found.next().zip(found.next())).flatten();
                    let (other, value) = computed
                        .map_or((None, exactly(&Exact::default())), |(other, value)| (Some(other), value));
                    let (radius, rstar) = match (abscissa, other) {
                        (Abscissa::Tortoise, Some(radius)) => (radius, Some(exactly(&place))),
                        (_, rstar) => (exactly(&place), rstar),
                    };
                    rows.push(Potential {
                        problem: problem.clone(),
                        radius,
                        rstar,
                        value,
                        given: (abscissa, place, end),
                    });
                }
            }
            Ok(notes.listing(rows))
        })
    }

    /// The potential of each problem in turn at these `radii`.
    pub fn potential(&self, radii: impl IntoIterator<Item = impl Number>) -> Task<Listing<Potential>> {
        self.potentials(Abscissa::Radius, Some(checked_list("radius", radii, |_| Ok(()))))
    }

    /// The same at these values of `r*`.
    pub fn potential_in_rstar(
        &self,
        rstars: impl IntoIterator<Item = impl Number>,
    ) -> Task<Listing<Potential>> {
        self.potentials(Abscissa::Tortoise, Some(checked_list("rstar", rstars, |_| Ok(()))))
    }
}
