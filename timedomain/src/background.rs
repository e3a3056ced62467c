//! The slices at the points of any domain, in terms that stay finite at the ends.

use crate::domain::{Domain, Region, between, offset};
use crate::layout::Layout;
use hyperqnm_model::{End, Equation, HeightFunction, InitialData, Place, Problem, Singularity, Tortoise};
use hyperqnm_numeric::{Complex, Double, Real, Zero};

/// The slice at one point. With the domain's `z`, which rises inwards, `c = |dz/dr*|`.
#[derive(Clone, Copy)]
pub(crate) struct Slope<T> {
    pub x: T,
    pub u: T,
    /// The end that is nearer.
    pub end: End,
    /// `c`.
    pub density: T,
    /// `p / c`.
    pub stretch: T,
    /// `(1 -+ g) / c`: the time in which light covers a unit of `z` towards that end.
    ///
    /// On a light ray that is 0. It is then given as 1, and the field that moves that way loses its time derivative.
    pub leaving: T,
    /// `1 +- g`: the time in which it covers a unit of `r*` away from there.
    pub entering: T,
    /// `(dg/dr*) / c`.
    pub bend: T,
    /// Whether nothing returns from here in time, so that the potential may be left out.
    pub is_out_of_reach: bool,
}

/// What the domains of one problem need to know of it.
pub(crate) struct Background<T> {
    pub equation: Equation<T>,
    height_function: HeightFunction<T>,
    /// The surface gravity at each end.
    pub gravities: [f64; 2],
    tortoise: Option<Tortoise<T>>,
    /// What the domains' `r* / lambda` lacks, since `f64` does not hold the vertex of null data, or the place of a wall.
    pub shift: T,
    pub ends: [Singularity; 2],
    /// The ends at which the potential has the limit of a mass. No slice leads such a wave out.
    thresholds: [bool; 2],
    /// That of the wall, if there is one.
    pub reflectivity: Option<T>,
}

impl<T: Real> Background<T> {
    pub fn new(problem: &Problem, Layout { domains, vertex, .. }: &Layout) -> Self {
        let spacetime = problem.spacetime();
        let corner = |domain: &Domain, end: End| match domain.region {
            Region::Bent { corner, .. } => Some(corner),
            Region::Flat(ends) => Some(ends[end as usize]),
            _ => None,
        };
        let corners = domains
            .last()
            .zip(domains.first())
            .and_then(|(last, first)| corner(last, End::Inner).zip(corner(first, End::Outer)));
        let digits = f64::from(T::BITS) * std::f64::consts::LOG10_2;
        let tortoise = corners.map(|(inner, outer)| Tortoise::<T>::new(spacetime, [inner, outer], digits));
        let of_wall = || Some(tortoise.as_ref()?.wall()?.rstar - T::from_f64(corners?.0));
        Self {
            shift: vertex
                .map(|vertex| (vertex - Double::from_f64(vertex.to_f64())).convert())
                .or_else(of_wall)
                .unwrap_or(T::zero()),
            ends: End::BOTH.map(|end| spacetime.end(end)),
            thresholds: End::BOTH.map(|end| problem.has_threshold_at(end)),
            reflectivity: spacetime.reflectivity(),
            equation: Equation::new(problem),
            height_function: HeightFunction::new(problem),
            gravities: [spacetime.surface_gravity_at(End::Outer), spacetime.pole_spacing()],
            tortoise,
        }
    }

    /// The place at the domains' `r* / lambda`, between the corners.
    pub fn place(&self, rstar: T) -> Place<T> {
        self.tortoise.as_ref().expect("flat domains lie between two corners").at(rstar + self.shift)
    }

    fn on_hyperboloid(&self, ends: [f64; 2], z: [T; 2]) -> Slope<T> {
        let (sigma, width) = between(ends, z);
        let [x, u, stretch] =
            self.height_function.areal([sigma, T::one() - T::from_f64(ends[1]) - width * z[1]]);
        let (end, stretch) = (if sigma.to_f64() > 0.5 { End::Inner } else { End::Outer }, stretch * width);
        let [leaving, entering, bend] = self.height_function.towards(end, x, u);
        let density = self.equation.speed.at(x, u) / stretch;
        Slope {
            x,
            u,
            end,
            density,
            stretch,
            leaving: leaving * stretch,
            entering,
            bend: bend * stretch,
            is_out_of_reach: false,
        }
    }

    fn on_flat(&self, ends: [f64; 2], z: [T; 2]) -> Slope<T> {
        let (rstar, width) = between(ends, z);
        let (Place { x, u, .. }, width) = (self.place(rstar), -width);
        let (end, stretch) =
            (if u < x { End::Inner } else { End::Outer }, self.equation.speed.at(x, u) * width);
        Slope {
            x,
            u,
            end,
            density: T::one() / width,
            stretch,
            leaving: width,
            entering: T::one(),
            bend: T::zero(),
            is_out_of_reach: false,
        }
    }

    fn on_bend(&self, end: End, corner: f64, crossing: T, z: [T; 2]) -> Slope<T> {
        let (width, one, speed) =
            (offset(self.place(T::from_f64(corner)), end), T::one(), &self.equation.speed);
        // The distance from the end is kept as a share of the width, which may underflow.
        let (share, sign) = if end == End::Outer { (z[0], 1) } else { (-z[1], -1) };
        let (near, far) = (width * share, one - width * share);
        let (x, u) = if end == End::Outer { (near, far) } else { (far, near) };
        let density = share * speed.of_logit(x, u) * far;
        let (entering, bend) =
            (T::from_int(2) - density * crossing, (crossing * speed.slope(x, u)).mul_int(sign));
        Slope {
            x,
            u,
            end,
            density,
            stretch: width,
            leaving: crossing,
            entering,
            bend,
            is_out_of_reach: self.thresholds[end as usize],
        }
    }

    /// The slice at a point of `region`, given as `z` and `z - 1`.
    pub fn slope(&self, region: Region, z: [T; 2]) -> Slope<T> {
        let (one, two) = (T::one(), T::from_int(2));
        match region {
            Region::Hyperboloid(ends) => self.on_hyperboloid(ends, z),
            Region::Flat(ends) => self.on_flat(ends, z),
            Region::Null(ends, end) => Slope { end, leaving: one, entering: two, ..self.on_flat(ends, z) },
            // Outside, Y is scaled by the crossing time before that goes to 0, and so the bend stays.
            Region::Bent { end, corner, crossing: 0.0 } => {
                let slope = self.on_bend(end, corner, one, z);
                Slope { entering: two, bend: if end == End::Outer { slope.bend } else { T::zero() }, ..slope }
            }
            Region::Bent { end, corner, crossing } => self.on_bend(end, corner, T::from_f64(crossing), z),
        }
    }

    /// `V`, `dV/dz` and `dV/dtau` at the start.
    ///
    /// Beyond the inner corner a pulse is `c + c1 t`, and `V` stands for that without the part of its
    /// outgoing half that depends on position alone. This leaves the source `c1 / 2`, and keeps `V` finite.
    pub fn start(&self, region: Region, z: [T; 2], data: &InitialData) -> [Complex<T>; 3] {
        match region {
            Region::Hyperboloid(ends) => {
                let (sigma, width) = between(ends, z);
                let [value, slope, velocity] = data.at_sigma(sigma);
                [value, slope * width, velocity].map(Complex::from)
            }
            Region::Flat(ends) | Region::Null(ends, _) => {
                let (rstar, width) = between(ends, z);
                let [value, slope, velocity] = data.at_place(self.place(rstar), &self.equation);
                [value, slope * width, velocity]
            }
            Region::Bent { end: End::Outer, .. } => [Complex::zero(); 3],
            Region::Bent { corner, crossing: 0.0, .. } => {
                data.at_place(self.place(T::from_f64(corner)), &self.equation)
            }
            Region::Bent { crossing, .. } => {
                let [value, velocity] = data.plateau::<T>();
                let slope = -(velocity * T::from_f64(crossing)).scale(-1);
                [value + slope * z[0], slope, velocity.scale(-1)].map(Complex::from)
            }
        }
    }
}

impl<T: Real> Slope<T> {
    /// The outgoing and the ingoing speed in `z`, of a ray that covers a unit of `r*` in a time `1 - haste p`.
    pub fn speeds(&self, haste: T) -> [T; 2] {
        let [leaving, entering] = self.times(haste);
        let (fast, slow) = (T::one() / leaving, self.density / entering);
        if self.end == End::Outer { [fast, slow] } else { [slow, fast] }
    }

    /// Its own `leaving` and `entering`.
    pub fn times(&self, haste: T) -> [T; 2] {
        [self.leaving - self.stretch * haste, self.entering - self.stretch * self.density * haste]
    }
}
