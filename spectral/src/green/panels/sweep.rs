//! The two regular solutions and their integrals against the data, from panel to panel.

use super::ends::Closure;
use super::function::{GreenFunction, Quantity};
use super::mesh::{Mesh, ObserverPlace};
use super::panel::{Crossing, Shared};
use super::wkb::State;
use hyperqnm_model::{End, Place, Result, Separation, Slice};
use hyperqnm_numeric::series::Series;
use hyperqnm_numeric::{Complex, ComplexExt, Real, Zero, monitor};

/// A regular solution at one boundary, scaled to order 1, and its integral up to there in that scale.
#[derive(Clone, Copy)]
struct Front<T> {
    state: State<T>,
    /// The binary exponent that was taken out.
    exponent: i64,
    integral: Complex<T>,
}

impl<T: Real> Front<T> {
    fn new(state: State<T>, exponent: i64) -> Self {
        let size = state[0].exponent().max(state[1].exponent()).clamp(-(1 << 40), 1 << 40);
        Self {
            state: state.map(|part| part.shift(-size)),
            exponent: exponent + size,
            integral: Complex::zero(),
        }
    }
}

/// `a b' - a' b`.
fn wronskian<T: Real>(a: State<T>, b: State<T>) -> Complex<T> {
    a[0].times(b[1]) - a[1].times(b[0])
}

fn combine<T: Real>(shares: [Complex<T>; 2], states: [State<T>; 2]) -> State<T> {
    [0, 1].map(|part| shares[0].times(states[0][part]) + shares[1].times(states[1][part]))
}

impl<T: Real> Crossing<T> {
    /// The solution that grows along `direction` and the other one, on a side.
    fn basis(&self, direction: usize, side: usize) -> [State<T>; 2] {
        [self.states[direction][side], self.states[1 - direction][side]]
    }

    fn shares(&self, state: State<T>, direction: usize, side: usize) -> [Complex<T>; 2] {
        let [growing, other] = self.basis(direction, side);
        let inverse = wronskian(growing, other).reciprocal();
        [wronskian(state, other).times(inverse), wronskian(growing, state).times(inverse)]
    }
}

/// The fronts at each boundary, in the order of `crossings` along `direction`.
fn fronts<T: Real>(crossings: &[&Crossing<T>], direction: usize, closure: &Closure<T>) -> Vec<Front<T>> {
    let anchor = closure.anchor.abs_diff(closure.last);
    let mut fronts = vec![Front::new(closure.regular.0, closure.regular.1); crossings.len() + 1];
    let mut shares = vec![[Complex::zero(); 2]; anchor];
    for (k, crossing) in crossings[..anchor].iter().enumerate().rev() {
        let [growing, other] = crossing.shares(fronts[k + 1].state, direction, 1 - direction);
        shares[k] = [growing, other * crossing.factors[0].times(crossing.factors[1]).reciprocal()];
        fronts[k] =
            Front::new(combine(shares[k], crossing.basis(direction, direction)), fronts[k + 1].exponent);
    }
    if let Some(driven) = &closure.driven {
        fronts[0].integral = wronskian(fronts[0].state, driven.state).mul_int([-1, 1][direction]);
    }
    for (k, crossing) in crossings.iter().enumerate() {
        let ([growing, other], scale) = match shares.get(k) {
            Some(&shares) => (shares, fronts[k + 1].exponent),
            None => (crossing.shares(fronts[k].state, direction, direction), fronts[k].exponent),
        };
        if k >= anchor {
            let beyond = [growing, other.times(crossing.factors[0]).times(crossing.factors[1])];
            fronts[k + 1] = Front::new(combine(beyond, crossing.basis(direction, 1 - direction)), scale);
        }
        let before = fronts[k].integral.shift(fronts[k].exponent - scale)
            + other.times(crossing.sources[1 - direction]);
        let integral = before.times(crossing.factors[direction]) + growing.times(crossing.sources[direction]);
        fronts[k + 1].integral = integral.shift(scale - fronts[k + 1].exponent);
    }
    fronts
}

impl GreenFunction<'_> {
    /// Puts bounds for the errors of the data in place of the integrals along `direction`. Each of the `sides` has its `x`,
    /// and the source there for a unit of the data.
    fn integrate_noise<T: Real>(
        &self,
        fronts: &mut [Front<T>],
        crossings: &[&Crossing<T>],
        sides: &[[f64; 2]],
        s: Complex<T>,
        direction: usize,
    ) {
        let (modulus, marks) = (s.to_c64().norm(), self.data.local_bounds());
        let size = |z: Complex<T>| z.modulus().convert::<T>();
        fronts[0].integral = Complex::zero();
        for (k, crossing) in crossings.iter().enumerate() {
            let (low, high) = (sides[k][0].min(sides[k + 1][0]), sides[k][0].max(sides[k + 1][0]));
            let near = marks.windows(2).filter(|pair| pair[1].position > low && pair[0].position < high);
            // A derivative of the value, taken for the velocity, acts like s times the value.
            let noise =
                near.flatten().map(|mark| 2.0 * modulus * mark.noise[0] + mark.noise[1]).fold(0.0, f64::max);
            let carried =
                size(crossing.factors[direction]).scale(fronts[k].exponent - fronts[k + 1].exponent);
            let largest = |front: &Front<T>| {
                size(front.state[0]) + size(front.state[1]) * T::from_f64((high - low).min(1.0 / modulus))
            };
            let added = (largest(&fronts[k]) * carried).larger(largest(&fronts[k + 1]))
                * T::from_f64(noise * sides[k][1].max(sides[k + 1][1]) * (high - low));
            fronts[k + 1].integral = (fronts[k].integral.re * carried + added).into();
        }
    }

    /// The value at an end, from the transform's `state` and the regular solution at the last boundary.
    fn at_end<T: Real>(
        &self,
        mesh: &Mesh<T>,
        end: End,
        closure: &Closure<T>,
        front: Front<T>,
        state: State<T>,
        s: Complex<T>,
    ) -> Complex<T> {
        let place = mesh.places[closure.last];
        let (mut regular, mut rest, mut at_end) = ((front.state, front.exponent), state, Complex::zero());
        let mut delay = match self.data.slice() {
            Slice::Static => place.rstar.mul_int(if end == End::Outer { -1 } else { 1 }),
            Slice::Null => T::zero(),
            Slice::Hyperboloidal => mesh.axis.height_function.delay(place, end),
        };
        if let Some(driven) = &closure.driven {
            (rest, at_end) = ([0, 1].map(|part| state[part] - driven.state[part]), driven.at_end);
            (regular, delay) = driven.regular.map_or((regular, delay), |regular| (regular, T::zero()));
        }
        let weight = T::from_f64((s.to_c64().norm() + 1.0 / (1.0 + place.rstar.to_f64().abs())).powi(-2));
        let overlap = |a: State<T>| a[0] * regular.0[0].conj() + a[1] * regular.0[1].conj() * weight;
        let share = if closure.driven.is_some() {
            overlap(rest) * (T::one() / overlap(regular.0).re)
        } else {
            rest[0]
        };
        at_end + (share * (-s * delay).exponential()).shift(-regular.1)
    }

    pub(super) fn sweep<T: Real>(
        &self,
        mesh: &Mesh<T>,
        s: Complex<T>,
        harmonic: Option<&Separation<T>>,
        shared: &[Shared<T>],
        quantity: Quantity,
    ) -> Result<Series<T>> {
        let operators = mesh.radial_operator.each_ref().map(|operator| operator.along(harmonic));
        let close = |end: End| self.close(mesh, operators.each_ref().map(|operator| &**operator), end, s);
        let closures = [close(End::Inner)?, close(End::Outer)?];
        let (first, last) = (closures[0].last, closures[1].last);
        let cross = |index: usize| {
            monitor::check()
                .map(|()| mesh.panel(self, index).cross(&mesh.axis, self.data, s, harmonic, &shared[index]))
        };
        let crossings: Vec<Crossing<T>> = (first..last).map(cross).collect::<std::result::Result<_, _>>()?;
        let [inner, outer] = [0, 1].map(|direction| {
            let along = |k: usize, count: usize| if direction == 0 { k } else { count - 1 - k };
            let ordered: Vec<_> =
                (0..crossings.len()).map(|k| &crossings[along(k, crossings.len())]).collect();
            let mut fronts = fronts(&ordered, direction, &closures[direction]);
            if quantity == Quantity::Noise {
                let side = |k: usize| {
                    let (Place { rstar, x, u }, equation) =
                        (mesh.places[first + along(k, fronts.len())], &mesh.axis.equation);
                    let share = harmonic.map_or(1.0, |harmonic| {
                        harmonic.share.to_c64().norm() + harmonic.inertia.to_c64().norm()
                    });
                    [
                        rstar.to_f64(),
                        share
                            * (equation.integrating_factor(x, u) * equation.per_field(x, u)[0])
                                .to_c64()
                                .norm(),
                    ]
                };
                let sides: Vec<[f64; 2]> = (0..fronts.len()).map(side).collect();
                self.integrate_noise(&mut fronts, &ordered, &sides, s, direction);
            }
            (0..fronts.len()).map(|k| fronts[along(k, fronts.len())]).collect::<Vec<_>>()
        });

        // Away from the barrier the two are nearly parallel for Re s < 0, so their Wronskian is taken there.
        let at_barrier = [inner[mesh.matching_point - first], outer[mesh.matching_point - first]];
        let inverse = wronskian(at_barrier[1].state, at_barrier[0].state).reciprocal();
        // The multiples of the two regular solutions that make the transform at a boundary.
        let shares = |index: usize| {
            let (inner, outer) = (inner[index - first], outer[index - first]);
            let inverse = inverse
                .shift(inner.exponent + outer.exponent - at_barrier[0].exponent - at_barrier[1].exponent);
            ([outer.integral.times(inverse), inner.integral.times(inverse)], [inner, outer])
        };
        let value = |observer_place: &ObserverPlace| match *observer_place {
            ObserverPlace::Boundary(index) => {
                let (shares, fronts) = shares(index);
                let parts = [0, 1].map(|k| shares[k].times(fronts[k].state[0]));
                if quantity == Quantity::Noise {
                    (parts[0].modulus() + parts[1].modulus()).convert::<T>().into()
                } else {
                    parts[0] + parts[1]
                }
            }
            ObserverPlace::End(end) => {
                let side = usize::from(end == End::Outer);
                let (closure, (shares, fronts)) = (&closures[side], shares(closures[side].last));
                // Without data beyond, the transform is a known multiple of the regular solution.
                let state = if closure.driven.is_some() {
                    combine(shares, fronts.map(|front| front.state))
                } else {
                    [shares[side]; 2]
                };
                self.at_end(mesh, end, closure, fronts[side], state, s)
            }
        };
        Ok(mesh.observer_places.iter().map(|place| self.seen(mesh, *place, value(place), s)).collect())
    }

    /// What an observer sees of a `value` of the solution there.
    fn seen<T: Real>(
        &self,
        mesh: &Mesh<T>,
        observer: ObserverPlace,
        value: Complex<T>,
        s: Complex<T>,
    ) -> Complex<T> {
        let (end, place) = match observer {
            ObserverPlace::End(end) => (Some(end), None),
            ObserverPlace::Boundary(index) => (None, Some(mesh.places[index])),
        };
        let equation = &mesh.axis.equation;
        let solution = place.map_or(T::one().into(), |place| equation.integrating_factor(place.x, place.u));
        let field = value * equation.seen(self.data.slice(), end, place) * solution.reciprocal();
        let Some(vertex) = mesh.axis.vertex.filter(|_| self.moduli.is_none()) else { return field };
        let start = place.map_or(if end == Some(End::Outer) { -vertex } else { vertex }, |place| {
            (place.rstar - vertex).abs()
        });
        field * (-s * start).exponential()
    }
}
