//! One spheroidal harmonic and its separation constant, by Rayleigh quotient iteration.
//!
//! The constants have branch points in the plane of `a omega`, so one is named by an [`Anchor`]: a point nearby
//! at which it is known, and from which it is continued.

use crate::radial::pentadiagonal::Pentadiagonal;
use hyperqnm_model::{Angular, Coupling};
use hyperqnm_numeric::{C64, Complex, ComplexExt, Double, One, Real, Zero};
use multiversion::multiversion;
use std::ops::RangeInclusive;

/// A step in `a omega` over `sqrt(l + 1)`. The tangent then misses by a hundredth of the distance to a neighbour.
const LONGEST_STEP: f64 = 0.2;
/// The digits of a separation constant on the way, and at an anchor.
const ANCHOR_DIGITS: [f64; 2] = [5.0, 15.0];
/// A vector in `f64` gives a constant these digits, if its quotient is taken in a wider arithmetic.
const QUOTIENT_DIGITS: f64 = 22.0;
const MOST_ITERATIONS: usize = 12;
const MOST_WIDENINGS: usize = 4;
/// Up to this `|a omega|`, and for a real one half a unit more for each multipole, no two constants come near each other.
const PLAIN_OBLATENESS: f64 = 2.0;
/// Beyond it a step is halved unless the harmonic keeps this overlap with the last, down to that length.
const LEAST_OVERLAP: f64 = 0.98;
const SHORTEST_STEP: f64 = 1e-9;

/// A separation constant with its tangent.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Anchor {
    oblateness: Complex<Double>,
    separation: Complex<Double>,
    /// Those of the constant. The slope has half of them.
    digits: f64,
    pub slope: C64,
    /// The sum of the squared moduli of its vector, which is the factor by which the constant amplifies errors of the matrix.
    pub condition: f64,
}

impl Anchor {
    /// That of the spherical harmonic.
    pub fn spherical(angular: Angular) -> Self {
        let coupling = Coupling::<f64>::new(angular, angular.ell..=angular.ell);
        let separation = (angular.eigenvalue() as f64).into();
        Self::of(&Spheroid { coupling, separation, vector: vec![C64::one()] }, C64::zero(), ANCHOR_DIGITS[1])
    }

    fn of(found: &Spheroid<f64>, oblateness: C64, digits: f64) -> Self {
        Self {
            oblateness: Complex::from_c64(oblateness),
            separation: Complex::from_c64(found.separation),
            digits,
            slope: found.coupling.slope(oblateness, &found.vector),
            condition: found.vector.iter().map(C64::norm_sqr).sum(),
        }
    }

    fn tangent(&self, oblateness: C64) -> C64 {
        self.separation.to_c64() + self.slope * (oblateness - self.oblateness.to_c64())
    }

    /// The constant at `oblateness`, if that is so near that the tangent gives its `digits`. Beside a branch point the
    /// curvature grows as the cube of the condition.
    pub fn beside<T: Real>(&self, oblateness: Complex<T>, digits: f64) -> Option<Complex<T>> {
        let way = (oblateness.convert::<Double>() - self.oblateness).to_c64();
        let is_near = || (way.length() * self.condition.powi(3)).log10() < -digits / 2.0 - 1.0;
        (digits <= self.digits && is_near())
            .then(|| (self.separation + Complex::from_c64(self.slope * way)).convert())
    }

    /// The harmonic at `oblateness`, which one step reaches.
    fn next(&self, angular: Angular, oblateness: C64, digits: f64) -> Spheroid<f64> {
        Spheroid::near(angular, oblateness, self.tangent(oblateness), [angular.ell; 2], digits)
    }

    fn stepped(&self, angular: Angular, oblateness: C64, digits: f64) -> Self {
        Self::of(&self.next(angular, oblateness, digits), oblateness, digits)
    }

    /// The anchor on the straight way to `oblateness` from which one step reaches that.
    fn towards(self, angular: Angular, oblateness: C64) -> Self {
        let (start, way) = (self.oblateness.to_c64(), oblateness - self.oblateness.to_c64());
        let steps = (way.length() / (LONGEST_STEP * f64::from(angular.ell + 1).sqrt())).ceil().min(1e4);
        (1..steps as u32).fold(self, |anchor, k| {
            anchor.stepped(angular, start + way * (f64::from(k) / steps), ANCHOR_DIGITS[0])
        })
    }

    pub fn moved_to(self, angular: Angular, oblateness: C64) -> Self {
        self.towards(angular, oblateness).stepped(angular, oblateness, ANCHOR_DIGITS[1])
    }

    /// The same with more `digits`, up to all that a vector in `f64` gives.
    pub fn refined_at(self, angular: Angular, oblateness: Complex<Double>, digits: f64) -> Self {
        let (rough, digits) = (oblateness.to_c64(), digits.clamp(ANCHOR_DIGITS[1], QUOTIENT_DIGITS));
        let found = self.towards(angular, rough).next(angular, rough, digits);
        Self {
            oblateness,
            separation: found.widened(oblateness).separation,
            ..Self::of(&found, rough, digits)
        }
    }
}

/// Over how many harmonics a spheroidal one falls by `digits`, by perturbation theory.
pub(crate) fn reach(angular: Angular, oblateness: f64, digits: f64) -> u32 {
    let (mut fallen, mut distance) = (0.0, 0);
    while fallen < digits && distance < 5000 {
        distance += 1;
        let gap = f64::from(distance * (angular.ell + 1).max(distance));
        let ratio = oblateness * (f64::from(angular.weight.abs()) / gap + 0.5 / gap.sqrt());
        fallen -= ratio.clamp(1e-300, 1.0).log10();
    }
    // The square of the cosine couples next but one.
    distance + 1
}

/// A spheroidal harmonic along the spherical ones.
#[derive(Clone)]
pub(crate) struct Spheroid<T> {
    pub coupling: Coupling<T>,
    pub separation: Complex<T>,
    /// The squares of its entries add up to 1.
    pub vector: Vec<Complex<T>>,
}

#[inline(always)]
fn dot<T: Real>(a: &[Complex<T>], b: &[Complex<T>]) -> Complex<T> {
    let mut sum = Complex::zero();
    for (a, b) in a.iter().zip(b) {
        sum = sum + a.times(*b);
    }
    sum
}

/// [`Coupling::new`] with a fused multiply-add.
#[multiversion(targets("x86_64+avx2+fma"))]
fn coupling_on<T: Real>(angular: Angular, harmonics: RangeInclusive<u32>) -> Coupling<T> {
    Coupling::new(angular, harmonics)
}

/// Rayleigh's quotient of a `vector`. Its error is the square of the vector's.
#[multiversion(targets("x86_64+avx2+fma"))]
fn quotient<T: Real>(coupling: &Coupling<T>, oblateness: Complex<T>, vector: &[Complex<T>]) -> Complex<T> {
    let [plain, cosine, square, norm] = coupling.forms(vector);
    let linear = oblateness.mul_int(2 * i64::from(coupling.angular.weight));
    (plain + linear.times(cosine) - oblateness.times(oblateness).times(square)).times(norm.reciprocal())
}

/// Iterates a `vector` and its `separation` constant for the matrix with these `bands`, until that has its `digits`.
#[multiversion(targets("x86_64+avx2+fma"))]
fn iterate<T: Real>(
    bands: &[[Complex<T>; 3]],
    mut separation: Complex<T>,
    vector: &mut [Complex<T>],
    digits: f64,
) -> Complex<T> {
    let mut before = vector.to_vec();
    for _ in 0..MOST_ITERATIONS {
        let entry = |i: usize, j: usize| {
            if i == j { bands[i][0] - separation } else { bands[i.min(j)][i.abs_diff(j)] }
        };
        let (shifted, mut size) = (Pentadiagonal::new(vector.len(), entry), 0);
        // Two solutions with one factorisation make the quotient of fourth order.
        for _ in 0..2 {
            before.copy_from_slice(vector);
            shifted.solve(vector);
            size = vector.iter().map(|entry| entry.exponent()).max().unwrap_or(0).clamp(-(1 << 30), 1 << 30);
            vector.iter_mut().for_each(|entry| *entry = entry.shift(-size));
        }
        let change = (dot(&before, vector) * dot(vector, vector).reciprocal()).shift(-size);
        separation = separation + change;
        if !change.is_number() || (change.exponent() as f64) * std::f64::consts::LOG10_2 < -digits / 3.0 {
            break;
        }
    }
    let inverse = dot(vector, vector).root().reciprocal();
    vector.iter_mut().for_each(|entry| *entry = entry.times(inverse));
    separation
}

impl<T: Real> Spheroid<T> {
    /// The one that `anchor` names, on at least the harmonics `hull`. Its constant has the `digits`, and its
    /// vector half of them.
    pub fn new(
        angular: Angular,
        anchor: Option<Anchor>,
        oblateness: Complex<T>,
        hull: [u32; 2],
        digits: f64,
    ) -> Self {
        let (anchor, rough) = (anchor.unwrap_or_else(|| Anchor::spherical(angular)), oblateness.to_c64());
        let is_wide = T::BITS > <f64 as Real>::BITS;
        let hull = [hull[0].min(angular.ell), hull[1].max(angular.ell)];
        if is_wide && digits > QUOTIENT_DIGITS {
            return Self::near(
                angular,
                oblateness,
                anchor.moved_to(angular, rough).tangent(rough),
                hull,
                digits,
            );
        }
        let guess = anchor.towards(angular, rough).tangent(rough);
        if !is_wide {
            return Self::near(angular, oblateness, guess, hull, digits);
        }
        Spheroid::<f64>::near(angular, rough, guess, hull, digits).widened(oblateness)
    }

    /// The same vector in a wider arithmetic, with its Rayleigh quotient at `oblateness` for the constant.
    fn widened<U: Real>(&self, oblateness: Complex<U>) -> Spheroid<U> {
        let Coupling { angular, first, .. } = self.coupling;
        let coupling = coupling_on(angular, first..=first + self.vector.len() as u32 - 1);
        let vector = self.vector.iter().map(|entry| entry.convert()).collect();
        Spheroid { coupling, separation: Complex::zero(), vector }.with_quotient(oblateness)
    }

    /// On ever more harmonics, until those at the edges are too small to matter.
    fn near(angular: Angular, oblateness: Complex<T>, guess: C64, hull: [u32; 2], digits: f64) -> Self {
        let mut reach = reach(angular, oblateness.length(), digits / 2.0);
        let on = |reach: u32| {
            let coupling = coupling_on(angular, angular.window(hull, reach));
            let mut vector = vec![Complex::zero(); coupling.size()];
            vector[(angular.ell - coupling.first) as usize] = Complex::one();
            Self { coupling, separation: Complex::from_c64(guess), vector }.iterated(oblateness, digits)
        };
        let mut found = on(reach);
        for _ in 0..MOST_WIDENINGS {
            let lower = if found.coupling.first > angular.lowest() { 2 } else { 0 };
            let edges = found.vector.iter().take(lower).chain(found.vector.iter().rev().take(2));
            let bits = edges.map(|entry| entry.exponent()).max().unwrap_or(0);
            if (bits as f64) * std::f64::consts::LOG10_2 < 1.0 - digits / 2.0 {
                break;
            }
            reach += 2 + reach / 2;
            found = on(reach);
        }
        found
    }

    /// The one that the spherical harmonic turns into on the straight way to `oblateness`.
    ///
    /// For a large real `a omega` the constants form pairs that differ by `exp(-2 a omega)`, which no tangent tells apart.
    /// So the vector is then carried along, in the working arithmetic.
    pub fn from_sphere(angular: Angular, oblateness: Complex<T>, digits: f64) -> Self {
        let (size, own) = (oblateness.length(), [angular.ell; 2]);
        if size <= PLAIN_OBLATENESS + if oblateness.im.is_zero() { f64::from(angular.ell) / 2.0 } else { 0.0 }
        {
            return Self::new(angular, None, oblateness, own, digits);
        }
        let coupling = Coupling::new(angular, angular.window(own, reach(angular, size, digits / 2.0 + 2.0)));
        let along = |index: usize| T::from_int((index as u32 + coupling.first == angular.ell).into()).into();
        let mut found =
            Self { vector: (0..coupling.size()).map(along).collect(), coupling, separation: Complex::zero() };
        let longest = LONGEST_STEP * f64::from(angular.ell + 1).sqrt() / size;
        let (mut reached, mut step) = (0.0, longest);
        while reached < 1.0 {
            let next = (reached + step).min(1.0);
            let there = found
                .clone()
                .with_quotient(oblateness * T::from_f64(next))
                .iterated(oblateness * T::from_f64(next), digits);
            let overlap = dot(&found.vector, &there.vector).to_c64();
            if (overlap * overlap - 1.0).norm() < 1.0 - LEAST_OVERLAP.powi(2) || step < SHORTEST_STEP {
                (found, reached, step) = (there, next, (2.0 * step).min(longest));
            } else {
                step /= 2.0;
            }
        }
        found
    }

    /// The same vector, with its Rayleigh quotient at `oblateness` for the constant.
    fn with_quotient(self, oblateness: Complex<T>) -> Self {
        Self { separation: quotient(&self.coupling, oblateness, &self.vector), ..self }
    }

    /// The one at `oblateness` that this is near to.
    fn iterated(mut self, oblateness: Complex<T>, digits: f64) -> Self {
        self.separation =
            iterate(&self.coupling.bands(oblateness), self.separation, &mut self.vector, digits);
        self
    }

    /// The entry along a spherical harmonic.
    pub fn along(&self, harmonic: u32) -> Complex<T> {
        let index = harmonic.checked_sub(self.coupling.first);
        index.and_then(|index| self.vector.get(index as usize)).copied().unwrap_or_else(Complex::zero)
    }

    /// What gives the vector the unit norm, and a positive entry along the harmonic `ell`.
    pub fn unit_factor(&self, ell: u32) -> Complex<T> {
        let (own, norm) =
            (self.along(ell).conj(), self.vector.iter().fold(T::zero(), |sum, entry| sum + entry.norm_sqr()));
        if own.is_zero() { (T::one() / norm.sqrt()).into() } else { own / (norm * own.norm_sqr()).sqrt() }
    }

    /// Its value and its derivative by `theta`, from the sine and the cosine of `theta / 2`. Its own entry is positive.
    pub fn at(&self, angular: Angular, half_angle: (T, T)) -> [Complex<T>; 2] {
        let (first, factor) = (self.coupling.first, self.unit_factor(angular.ell));
        let spherical = angular.spherical_harmonics(first + self.vector.len() as u32 - 1, half_angle);
        let terms = || self.vector.iter().zip(&spherical[(first - angular.lowest()) as usize..]);
        [0, 1].map(|k| {
            terms().map(|(entry, harmonic)| entry.times_real(harmonic[k])).sum::<Complex<T>>() * factor
        })
    }
}
