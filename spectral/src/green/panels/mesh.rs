//! The panels of the real axis at one level. They grow with the distance from the hole.

use super::axis::{Blueprint, PANEL_SHARE, RealAxis, swing};
use super::function::GreenFunction;
use super::panel::Panel;
use crate::level::Level;
use crate::radial::taylor::RadialOperator;
use hyperqnm_model::{End, Equation, HeightFunction, Inclination, Observer, Place, Slice, Slicing, Tortoise};
use hyperqnm_numeric::legendre::Legendre;
use hyperqnm_numeric::{C64, Real, Zero};
use std::sync::OnceLock;

/// On hyperboloidal slices it spans at most twice this many e-folds of the distance from the horizon.
const HORIZON_EFOLDS: f64 = 0.7;
/// Digits that each node gains on a piece of the data, and those by which the data may exceed their size nearby.
const DIGITS_PER_NODE: f64 = 0.85;
const DATA_GROWTH_DIGITS: f64 = 3.0;
/// Where harmonics are coupled, the panels are made for this many beyond those that are watched.
const FAINT_HARMONICS: u32 = 6;
/// The waves of a charged field turn where `s = i q Q / r`, which must lie far from the panel for their series to converge.
const ELECTRIC_MARGIN: f64 = 3.0;
/// Observers this many e-folds from an end see what is seen there.
const END_EFOLDS: f64 = 100.0;

/// Where an observer is.
#[derive(Clone, Copy)]
pub(super) enum ObserverPlace {
    End(End),
    /// At the boundary with this index.
    Boundary(usize),
}

pub(super) struct Mesh<T> {
    pub axis: RealAxis<T>,
    /// The boundaries of the panels, in rising order of `x`.
    pub places: Vec<Place<T>>,
    /// Their distances in `sigma` from scri and from the horizon, roughly.
    pub offsets: Vec<[f64; 2]>,
    slices: Vec<OnceLock<Inclination<T>>>,
    panels: Vec<OnceLock<Panel<T>>>,
    /// The boundary at the barrier.
    pub matching_point: usize,
    /// The boundaries between which the observers lie, and the data where they are unlike those at the ends.
    pub core: [usize; 2],
    pub observer_places: Vec<ObserverPlace>,
    /// The operators on the solutions that are regular at scri and at the horizon, and that of the data's slice.
    pub radial_operator: [RadialOperator<T>; 3],
}

impl GreenFunction<'_> {
    /// Boundaries from the barrier in one `direction`, until they are past `last` and within `offset` of the end.
    fn boundaries(
        &self,
        tortoise: &Tortoise<f64>,
        level: Level,
        direction: f64,
        last: f64,
        offset: f64,
    ) -> Vec<f64> {
        let (barrier, height_function) = (&self.features.barrier, HeightFunction::<f64>::new(&self.problem));
        let (equation, faintest) = (&self.features.equation, f64::from(self.highest + FAINT_HARMONICS));
        let shift = self.features.at_horizon(C64::zero()).norm();
        let [outer, inner] = equation.electric_range().unwrap_or_default().map(|own| ELECTRIC_MARGIN * own);
        let height = |x: f64| {
            let angular = 2.0 * equation.speed.at(x, 1.0 - x) * equation.angular_factor(x, 1.0 - x)[0];
            let turning = (shift * x).max((outer + (inner - outer) * x).abs());
            barrier.height(x, 1.0 - x).abs().max(angular * faintest.powi(2) + turning.powi(2))
        };
        let is_hyperboloidal = self.data.slice() == Slice::Hyperboloidal;
        let next = |&rstar: &f64| {
            let place = tortoise.at(rstar);
            let mut half = PANEL_SHARE / (1.0 + PANEL_SHARE)
                * tortoise.clearance(rstar).min(barrier.clearance(place.x, place.u));
            // The series in 1/s also needs s^2 well above the potential.
            half = half.min(swing(level) / 3.0 / height(place.x).max(height(place.x * 0.9) * place.u).sqrt());
            if is_hyperboloidal {
                let end = if direction < 0.0 { End::Inner } else { End::Outer };
                half = half.min(HORIZON_EFOLDS / (2.0 * self.features.surface_gravity_at(end)));
            }
            let is_far_enough = direction * (rstar - last) >= 0.0
                && height_function.offsets(place.x, place.u)[usize::from(direction < 0.0)] <= offset;
            let next = tortoise.wall().map_or(rstar + 2.0 * direction * half, |wall| {
                wall.rstar.max(rstar + 2.0 * direction * half)
            });
            (!is_far_enough && half > 0.0 && next != rstar).then_some(next)
        };
        std::iter::successors(Some(self.timing.barrier), next).collect()
    }
}

impl<T: Real> Mesh<T> {
    pub fn new(green: &GreenFunction, blueprint: Blueprint, level: Level) -> Self {
        let (problem, data, spacetime) = (&green.problem, green.data, green.problem.spacetime());
        let is_hyperboloidal = data.slice() == Slice::Hyperboloidal;
        let mut watchers = Observer::places::<T>(&green.observers, problem, level.digits);
        let mut observer_places = Vec::new();
        for (place, &position) in watchers.iter_mut().zip(&green.timing.positions) {
            let is_inner = green.observers[observer_places.len()]
                .sigma()
                .map_or(position < 0.0, |sigma| sigma.to_f64() > 0.5);
            observer_places.push(ObserverPlace::End(if is_inner { End::Inner } else { End::Outer }));
            *place =
                place.filter(|place| !is_hyperboloidal || (place.x * place.u).to_f64().ln() > -END_EFOLDS);
        }
        let needed = watchers
            .iter()
            .flatten()
            .map(|place| place.rstar.to_f64())
            .chain(blueprint.edges.into_iter().flatten());
        let core = needed.fold([green.timing.barrier; 2], |[inner, outer], x| [inner.min(x), outer.max(x)]);

        let rough_height_function = HeightFunction::<f64>::new(problem);
        let at_scri = problem.gauge().radius::<f64>(spacetime).coefficient(0);
        let logits =
            [(at_scri * blueprint.offsets[0] / 4.0).ln(), (4.0 * at_scri / blueprint.offsets[1]).ln()];
        let ends = Tortoise::<f64>::between_logits(spacetime, logits, 16.0);
        let [inner, outer] = logits.map(|logit| ends.at_logit(logit).rstar);
        let rough = Tortoise::<f64>::new(
            spacetime,
            [1.5 * core[0].min(inner) - 2.0, 1.5 * core[1].max(outer) + 2.0],
            16.0,
        );
        let [mut lattice, outwards] = [0, 1].map(|side| {
            green.boundaries(&rough, level, [-1.0, 1.0][side], core[side], blueprint.offsets[side])
        });
        lattice.reverse();
        lattice.extend(&outwards[1..]);

        let tortoise = Tortoise::<T>::new(spacetime, [lattice[0], lattice[lattice.len() - 1]], level.digits);
        let mut places: Vec<Place<T>> = watchers.iter().flatten().copied().collect();
        let wall =
            |rstar: f64| tortoise.wall().filter(|_| rough.wall().is_some_and(|wall| wall.rstar == rstar));
        places.extend(
            lattice.iter().map(|&rstar| wall(rstar).unwrap_or_else(|| tortoise.at(T::from_f64(rstar)))),
        );
        places.extend(data.vertex().map(|vertex| tortoise.at(vertex)));
        places.sort_by(|a, b| a.rstar.partial_cmp(&b.rstar).unwrap_or(std::cmp::Ordering::Equal));
        places.dedup_by(|a, b| a.rstar == b.rstar);
        let first_from = |rstar: T| places.partition_point(|place| place.rstar < rstar).min(places.len() - 1);
        for (observer_place, place) in observer_places.iter_mut().zip(&watchers) {
            *observer_place =
                place.map_or(*observer_place, |place| ObserverPlace::Boundary(first_from(place.rstar)));
        }
        let is_open = [End::Inner, End::Outer].map(|end| data.near(end).is_some());
        let support = [0, 1].map(|side| {
            let beyond = [f64::NEG_INFINITY, f64::INFINITY][side];
            if is_open[side] { beyond } else { blueprint.edges[side].unwrap_or(-beyond) }
        });
        let mut cuts: Vec<f64> =
            data.cuts().into_iter().map(|position| green.timing.rstar(position)).collect();
        cuts.sort_by(f64::total_cmp);
        let own_slicing = if is_hyperboloidal { Slicing::Hyperboloidal } else { Slicing::Static };
        // One boundary more on each side, since the observers' places are rounded here.
        let inner_side = places.partition_point(|place| place.rstar.to_f64() < core[0]);
        let outer_side = places.partition_point(|place| place.rstar.to_f64() <= core[1]);
        Self {
            axis: RealAxis {
                level,
                vertex: data.vertex(),
                support,
                cuts,
                tortoise,
                height_function: HeightFunction::new(problem),
                equation: Equation::new(problem),
                legendre: Legendre::new(
                    ((level.digits + DATA_GROWTH_DIGITS) / DIGITS_PER_NODE).ceil() as usize
                ),
            },
            offsets: places
                .iter()
                .map(|place| rough_height_function.offsets(place.x.to_f64(), place.u.to_f64()))
                .collect(),
            slices: places.iter().map(|_| OnceLock::new()).collect(),
            panels: places.windows(2).map(|_| OnceLock::new()).collect(),
            matching_point: first_from(T::from_f64(green.timing.barrier)),
            core: [inner_side.saturating_sub(1), outer_side.min(places.len() - 1)],
            observer_places,
            radial_operator: [Slicing::Outgoing, Slicing::Ingoing, own_slicing]
                .map(|slicing| RadialOperator::new(problem, slicing)),
            places,
        }
    }

    /// The slice at the boundary with this index.
    pub fn slice_at(&self, index: usize) -> Inclination<T> {
        *self.slices[index]
            .get_or_init(|| self.axis.height_function.at(self.places[index].x, self.places[index].u))
    }

    /// The panel after the boundary with this index.
    pub fn panel(&self, green: &GreenFunction, index: usize) -> &Panel<T> {
        self.panels[index].get_or_init(|| {
            Panel::new(&self.axis, green.data, [index, index + 1].map(|k| self.places[k].rstar))
        })
    }
}
