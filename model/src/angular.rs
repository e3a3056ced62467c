//! The angular part: spin-weighted spherical harmonics of one `m`, and how `c = cos(theta)` couples them.
//!
//! ```text
//! <l|c|l>   = -m S / (l (l + 1))
//! <l+1|c|l> = sqrt(((l+1)^2 - m^2) ((l+1)^2 - S^2) / ((2l + 1)(2l + 3))) / (l + 1)
//! ```
//!
//! For a frequency `omega` in Kerr, the separation constants `A` are the eigenvalues of the complex symmetric
//! matrix `(l - S)(l + S + 1) + 2 S (a omega) c - (a omega)^2 c^2`.

use hyperqnm_numeric::{Complex, ComplexExt, Real, Zero};
use std::ops::RangeInclusive;

/// The highest multipole.
pub const MOST_ELL: u32 = 1000;

/// The same in Kerr.
pub const MOST_KERR_ELL: u32 = 120;

/// The harmonic that a perturbation lies along. On a static hole only `ell` counts, and the others are 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Angular {
    /// The multipole.
    pub ell: u32,
    /// The azimuthal number.
    pub m: i32,
    /// The spin weight `S`.
    pub weight: i32,
}

impl Angular {
    /// The harmonic of a master function on a static hole.
    pub fn spherical(ell: u32) -> Self {
        Self { ell, m: 0, weight: 0 }
    }

    /// `(l - S)(l + S + 1)`.
    pub fn eigenvalue(self) -> i64 {
        let (ell, weight) = (i64::from(self.ell), i64::from(self.weight));
        (ell - weight) * (ell + weight + 1)
    }

    /// The lowest harmonic of this `m` and spin weight.
    pub fn lowest(self) -> u32 {
        self.m.unsigned_abs().max(self.weight.unsigned_abs())
    }

    /// The harmonics within `reach` of those from `low` to `high`.
    pub fn window(self, [low, high]: [u32; 2], reach: u32) -> RangeInclusive<u32> {
        low.saturating_sub(reach).max(self.lowest())..=high + reach
    }

    /// The spherical harmonics from the lowest to `last` at `phi = 0`, each with its derivative by `theta`, from the sine and the
    /// cosine of `theta / 2`. They have the unit norm on the sphere, and the signs of Condon and Shortley.
    pub fn spherical_harmonics<T: Real>(self, last: u32, (sine, cosine): (T, T)) -> Vec<[T; 2]> {
        let [north, south] = [self.m + self.weight, self.m - self.weight].map(|power| i64::from(power.abs()));
        let binomial = (1..=north).fold(T::one(), |product, k| product.mul_int(south + k).div_int(k));
        let sign = 1 - 2 * i64::from(self.m.max(-self.weight) & 1);
        let norm = (binomial.mul_int(north + south + 1) / T::pi().scale(2)).sqrt().mul_int(sign);
        let power = |a: i64, b: i64| norm * sine.pow_int(a.max(0)) * cosine.pow_int(b.max(0));
        let slope = power(north - 1, south + 1).mul_int(north) - power(north + 1, south - 1).mul_int(south);
        let (c, c_slope) = ((cosine - sine) * (cosine + sine), -(sine * cosine).scale(1));
        let (mut harmonics, mut below) = (vec![[power(north, south), slope.scale(-1)]], [T::zero(); 2]);
        for ell in self.lowest()..last {
            let ([value, slope], [diagonal, above]) =
                (harmonics[harmonics.len() - 1], self.cosine::<T>(ell.into()));
            let next =
                [(c - diagonal) * value - below[0], (c - diagonal) * slope + c_slope * value - below[1]];
            harmonics.push(next.map(|part| part / above));
            below = [value * above, slope * above];
        }
        harmonics
    }

    /// `<l|c|l>` and `<l+1|c|l>`.
    #[inline(always)]
    fn cosine<T: Real>(self, ell: i64) -> [T; 2] {
        let (m, weight, next) = (i64::from(self.m), i64::from(self.weight), ell + 1);
        if ell < self.lowest().into() {
            return [T::zero(); 2];
        }
        let square = T::from_int((next * next - m * m) * (next * next - weight * weight));
        [
            T::from_int(-m * weight).div_int((ell * next).max(1)),
            square.div_int((2 * ell + 1) * (2 * ell + 3) * next * next).sqrt(),
        ]
    }
}

/// One spheroidal harmonic at one `s`, as the radial equation and its source need it.
#[derive(Clone, Copy, Debug)]
pub struct Separation<T> {
    /// `A`.
    pub constant: Complex<T>,
    /// The projection on it of the data's harmonic.
    pub share: Complex<T>,
    /// That of `drag c` times the data's harmonic.
    pub damping: Complex<T>,
    /// That of `lightness c^2` times it.
    pub inertia: Complex<T>,
}

impl<T: Real> Separation<T> {
    /// A harmonic that no data drive.
    pub fn free(constant: Complex<T>) -> Self {
        let none = T::zero().into();
        Self { constant, share: none, damping: none, inertia: none }
    }

    /// Whether data drive it.
    pub fn is_driven(&self) -> bool {
        [self.share, self.damping, self.inertia].iter().any(|part| !part.is_zero())
    }

    /// The same in another precision.
    pub fn convert<U: Real>(&self) -> Separation<U> {
        let [constant, share, damping, inertia] =
            [self.constant, self.share, self.damping, self.inertia].map(|part| part.convert());
        Separation { constant, share, damping, inertia }
    }
}

/// The matrices of `c` and `c^2` on a window of harmonics. The square is taken before the truncation.
#[derive(Clone, Debug)]
pub struct Coupling<T> {
    /// Its `m` and spin weight.
    pub angular: Angular,
    /// The harmonic with the index 0.
    pub first: u32,
    /// For each row, the entries of both from the diagonal on.
    rows: Vec<([T; 2], [T; 3])>,
}

impl<T: Real> Coupling<T> {
    /// On these `harmonics`.
    #[inline(always)]
    pub fn new(angular: Angular, harmonics: RangeInclusive<u32>) -> Self {
        let (first, last) = harmonics.into_inner();
        let (mut before, mut own) = (angular.cosine::<T>(i64::from(first) - 1), angular.cosine(first.into()));
        let mut rows = Vec::with_capacity((first..=last).count());
        for ell in first..last + 1 {
            let ([_, below], [diagonal, above], next) = (before, own, angular.cosine(i64::from(ell) + 1));
            (before, own) = (own, next);
            let on_diagonal = below * below + diagonal * diagonal + above * above;
            rows.push(([diagonal, above], [on_diagonal, above * (diagonal + next[0]), above * next[1]]));
        }
        Self { angular, first, rows }
    }

    /// The number of harmonics.
    pub fn size(&self) -> usize {
        self.rows.len()
    }

    /// The entries of `(l - S)(l + S + 1)`, `c` and `c^2` at two indices.
    #[inline]
    pub fn entries(&self, i: usize, j: usize) -> [T; 3] {
        let (row, distance) = (i.min(j), i.abs_diff(j));
        let own = Angular { ell: self.first + row as u32, ..self.angular };
        [
            T::from_int(if i == j { own.eigenvalue() } else { 0 }),
            self.rows[row].0.get(distance).copied().unwrap_or(T::zero()),
            self.rows[row].1.get(distance).copied().unwrap_or(T::zero()),
        ]
    }

    /// The spheroidal matrix for the oblateness `a omega`: for each row, the entries from the diagonal on.
    pub fn bands(&self, oblateness: Complex<T>) -> Vec<[Complex<T>; 3]> {
        let (linear, quadratic) =
            (oblateness.mul_int(2 * i64::from(self.angular.weight)), oblateness * oblateness);
        let row = |(i, (cosine, square)): (usize, &([T; 2], [T; 3]))| {
            let entry = |k: usize| linear.times_real(cosine[k]) - quadratic.times_real(square[k]);
            [entry(0) + self.entries(i, i)[0], entry(1), -quadratic.times_real(square[2])]
        };
        self.rows.iter().enumerate().map(row).collect()
    }

    /// The same as a function of two indices.
    pub fn matrix(&self, oblateness: Complex<T>) -> impl Fn(usize, usize) -> Complex<T> + use<T> {
        let bands = self.bands(oblateness);
        move |i, j| bands[i.min(j)].get(i.abs_diff(j)).copied().unwrap_or_else(Complex::zero)
    }

    /// The quadratic forms of those three matrices and of the unit one, without conjugation.
    #[inline(always)]
    pub fn forms(&self, vector: &[Complex<T>]) -> [Complex<T>; 4] {
        let mut forms = [Complex::<T>::zero(); 4];
        for (i, (cosine, square)) in self.rows.iter().enumerate() {
            let mut products = [Complex::zero(); 3];
            for (product, other) in products.iter_mut().zip(&vector[i..]) {
                *product = vector[i].times(*other);
            }
            let [own, next, second] = products;
            let eigenvalue = Angular { ell: self.first + i as u32, ..self.angular }.eigenvalue();
            forms[0] = forms[0] + own.mul_int(eigenvalue);
            forms[1] = forms[1] + own.times_real(cosine[0]) + next.times_real(cosine[1]).shift(1);
            forms[2] = forms[2]
                + own.times_real(square[0])
                + (next.times_real(square[1]) + second.times_real(square[2])).shift(1);
            forms[3] = forms[3] + own;
        }
        forms
    }

    /// `dA / d(a omega)` for an eigenvector whose squares add up to 1.
    pub fn slope(&self, oblateness: Complex<T>, vector: &[Complex<T>]) -> Complex<T> {
        let [_, cosine, square, _] = self.forms(vector);
        (cosine.mul_int(self.angular.weight.into()) - oblateness.times(square)).shift(1)
    }
}
