//! What lies beyond the panels: the regular solution at each end, and the data's part there.
//!
//! For `Re s > 0` the panels go on until one series reaches the end. For `Re s < 0` the integrals diverge
//! there, and are continued along contours through complex `sigma`. The regular solution then
//! lands at `1 / |Re s|` from the barrier: further out it is stable outwards, and further in it is stable inwards.

use super::axis::Blueprint;
use super::function::GreenFunction;
use super::mesh::Mesh;
use super::wkb::State;
use crate::green::analytic::clear;
use crate::level::Level;
use crate::radial::taylor::{Contour, Integrator, Point, RadialOperator, Solution};
use hyperqnm_model::{End, Place, Result, Slice, Slicing};
use hyperqnm_numeric::{C64, Complex, ComplexExt, Real, Zero};

/// A series on static slices diverges twice as early, since its unwanted solutions are half as far apart.
const STATIC_SHARE: f64 = 0.4;
/// Nearer to an end than this, the series there is its first term.
const NEAREST: f64 = 1e-140;

/// The solution that the data drive near an end, and is regular there.
pub(super) struct Driven<T> {
    pub state: State<T>,
    /// Its value at the end.
    pub at_end: Complex<T>,
    /// On hyperboloidal slices, the homogeneous solution that is 1 at the end, with its binary exponent.
    pub regular: Option<(State<T>, i64)>,
}

/// One end at one `s`.
pub(super) struct Closure<T> {
    /// The last boundary of the panels.
    pub last: usize,
    /// The regular solution at the boundary `anchor`, without `exp(+-s x)`, and its binary exponent.
    pub anchor: usize,
    pub regular: (State<T>, i64),
    pub driven: Option<Driven<T>>,
}

impl GreenFunction<'_> {
    /// The step from `end` that the regular solution and the driven one both take by one series.
    fn single_step<T: Real>(
        &self,
        radial_operator: [&RadialOperator<T>; 3],
        end: End,
        s: Complex<T>,
        level: Level,
    ) -> [Contour; 2] {
        let data = self.data.near(end);
        let step = |radial_operator: &RadialOperator<T>| {
            Integrator::new(radial_operator, &self.features, data, s, level).single_step(end)
        };
        let null = || step(radial_operator[end as usize]);
        match (data, self.data.slice()) {
            (None, _) => [null(), null()],
            (_, Slice::Hyperboloidal) => [null(), step(radial_operator[2])],
            _ => [null(), null().shortened(STATIC_SHARE * null().start().offset.norm())],
        }
    }

    /// What a mesh must cover at this level.
    pub(super) fn blueprint(&self, edges: [Option<f64>; 2], level: Level) -> Blueprint {
        let Some(moduli) = self.moduli else { return Blueprint { edges, offsets: [1.0; 2] } };
        let offsets = *self.reaches[usize::from(level.precision.rung() > 0)].get_or_init(|| {
            let radial_operator = [Slicing::Outgoing, Slicing::Ingoing, Slicing::Hyperboloidal]
                .map(|slicing| RadialOperator::<f64>::new(&self.problem, slicing));
            // The finest level of this arithmetic or any wider one that a line is computed in.
            let level = Level { digits: if level.precision.rung() > 0 { 45.0 } else { 16.0 }, ..level };
            let samples = std::iter::successors(Some(moduli[0]), |modulus| Some(2.0 * modulus))
                .take_while(|&modulus| modulus < 2.0 * moduli[1]);
            [End::Inner, End::Outer].map(|end| {
                let steps = samples.clone().flat_map(|modulus| {
                    self.single_step(radial_operator.each_ref(), end, C64::new(moduli[0], modulus), level)
                });
                steps.map(|contour| contour.start().offset.norm() / 4.0).fold(0.25, f64::min)
            })
        });
        Blueprint { edges, offsets }
    }

    /// Takes the solutions `at_end` along `contour` to `landing`. Of a pair, the second is cleared of the first,
    /// and the multiple is added to `removed`.
    fn follow<T: Real, const N: usize>(
        mut integrator: Integrator<T>,
        contour: Contour,
        landing: Point<T>,
        at_end: [Solution<T>; N],
        removed: &mut Complex<T>,
    ) -> Result<[Solution<T>; N]> {
        let mut solutions = at_end;
        if contour.is_single_step() {
            integrator.leave(&contour, landing, &mut solutions)?;
            if solutions.iter().all(|solution| solution.value.is_number()) {
                integrator.restore(landing, &mut solutions);
                return Ok(solutions);
            }
        }
        let (contour, mut solutions) = integrator.start_on(contour, at_end)?;
        integrator.march(contour.corners().chain([landing]), &mut solutions, |pair, length| {
            if N == 2 {
                clear(pair, length, removed, 0);
            }
        })?;
        integrator.restore(landing, &mut solutions);
        Ok(solutions)
    }

    pub(super) fn close<T: Real>(
        &self,
        mesh: &Mesh<T>,
        radial_operator: [&RadialOperator<T>; 3],
        end: End,
        s: Complex<T>,
    ) -> Result<Closure<T>> {
        let (side, level, data) = (usize::from(end == End::Outer), mesh.axis.level, self.data.near(end));
        let offset = |index: usize| mesh.offsets[index][end as usize].max(NEAREST);
        let integrator =
            |slicing: usize, data| Integrator::new(radial_operator[slicing], &self.features, data, s, level);
        let outwards = |from: usize| {
            (0..mesh.places.len()).map_while(move |k| {
                if side == 1 { Some(from + k) } else { from.checked_sub(k) }
                    .filter(|&index| index < mesh.places.len())
            })
        };
        let distance =
            |index: usize| (mesh.places[index].rstar - mesh.places[mesh.matching_point].rstar).to_f64().abs();
        // A spin weight makes the outgoing wave outgrow the other by r^(-2S), so it too is stable only outwards.
        let (farthest, weight) = (distance(mesh.core[side]), f64::from(self.problem.angular().weight));
        let outgrows =
            end == End::Outer && weight < 0.0 && -weight * farthest.ln() > s.re.to_f64() * farthest;
        let single_steps = self.moduli.filter(|moduli| s.to_c64().norm() >= moduli[0]).and_then(|_| {
            let contours = self.single_step(radial_operator, end, s, level);
            let reach = contours.iter().map(|contour| contour.start().offset.norm()).fold(1.0, f64::min);
            let within_reach = |from: usize| outwards(from).find(|&index| offset(index) <= reach);
            let last = within_reach(mesh.core[side])?;
            let anchor = if outgrows { within_reach(mesh.matching_point)? } else { last };
            let [null, own] = contours;
            Some((last, anchor, [null.shortened(offset(anchor)), own.shortened(offset(last))]))
        });
        let (last, anchor, [null_contour, own_contour]) =
            single_steps.map(Ok).unwrap_or_else(|| -> Result<_> {
                let (planner, last) =
                    (if self.data.slice().is_pulse() { end as usize } else { 2 }, mesh.core[side]);
                let rate = (-s.re.to_f64()).max(if outgrows {
                    s.to_c64().norm() / f64::from(self.highest + 1)
                } else {
                    0.0
                });
                let in_near_zone = outwards(mesh.matching_point)
                    .take(last.abs_diff(mesh.matching_point) + 1)
                    .take_while(|&index| rate * distance(index) <= 1.0);
                let anchor = in_near_zone.last().unwrap_or(mesh.matching_point);
                let contours = [
                    integrator(end as usize, None).contour(end, offset(anchor))?,
                    integrator(planner, data).contour(end, offset(last))?,
                ];
                Ok((last, anchor, contours))
            })?;

        // The point of a boundary, and the slope of the slice there, and how a solution on slices of some slope becomes a state.
        let at = |index: usize| {
            let slice = mesh.slice_at(index);
            let distance = slice.offsets[end as usize].larger(T::from_f64(NEAREST));
            let (Place { x, u, .. }, equation) = (mesh.places[index], &mesh.axis.equation);
            let (factor, growth) = (equation.integrating_factor(x, u), equation.drift(x, u).shift(-1));
            let state = move |solution: &Solution<T>, inclination: T| {
                let slope = solution.slope * slice.sigma_slope + (growth - s * inclination) * solution.value;
                ([solution.value * factor, slope * factor], solution.exponent)
            };
            (Point { end, offset: distance.mul_int([-1, 1][side]).into() }, T::one() - slice.rates[0], state)
        };
        let (one, mut removed) = (Solution::homogeneous(T::one().into()), Complex::zero());
        let (landing, _, state) = at(anchor);
        let [regular] =
            Self::follow(integrator(end as usize, None), null_contour, landing, [one], &mut removed)?;
        let regular = state(&regular, T::from_int([-1, 1][side]));

        let ((landing, inclination, state), zero) = (at(last), Solution::driven(Complex::zero()));
        let driven = match (data, self.data.slice()) {
            (None, _) => None,
            (_, Slice::Static | Slice::Null) => {
                let [driven] = Self::follow(integrator(2, data), own_contour, landing, [zero], &mut removed)?;
                Some(Driven { state: state(&driven, T::zero()).0, at_end: Complex::zero(), regular: None })
            }
            (_, Slice::Hyperboloidal) => {
                let [regular, driven] =
                    Self::follow(integrator(2, data), own_contour, landing, [one, zero], &mut removed)?;
                Some(Driven {
                    state: state(&driven, inclination).0,
                    at_end: -removed,
                    regular: Some(state(&regular, inclination)),
                })
            }
        };
        Ok(Closure { last, anchor, regular, driven })
    }
}
