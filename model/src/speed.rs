//! The speed `p = -dx / dr* = 2 x^a u^b G` of light in `x`, and the Taylor series of `x(r*)` that follow from it.

use crate::{End, Profile, Spacetime};
use hyperqnm_numeric::{Polynomial, Real, convolution};

/// `p`.
#[derive(Clone, Debug)]
pub struct Speed<T> {
    /// `a` and `b`.
    powers: [i64; 2],
    reduced: Profile<T>,
}

impl<T: Real> Speed<T> {
    /// That of a spacetime.
    pub fn new(spacetime: &Spacetime) -> Self {
        Self {
            powers: [spacetime.outer_order() as i64, spacetime.inner_power() as i64],
            reduced: spacetime.reduced_function(),
        }
    }

    /// `p / (x u)`, which is `d logit / d rstar`.
    pub fn of_logit(&self, x: T, u: T) -> T {
        (x.pow_int(self.powers[0] - 1) * u.pow_int(self.powers[1] - 1) * self.reduced.at(x, u)).scale(1)
    }

    /// `p = -dx / d rstar`.
    pub fn at(&self, x: T, u: T) -> T {
        (x.pow_int(self.powers[0]) * u.pow_int(self.powers[1]) * self.reduced.at(x, u)).scale(1)
    }

    /// `dp/dx`.
    pub fn slope(&self, x: T, u: T) -> T {
        let (unit, [a, b]) = (self.reduced.unit_at(x, u), self.powers);
        let reduced = self.reduced.local_in(unit, x, u, 2);
        let slope = |distance: T, power: i64| distance.pow_int((power - 1).max(0)).mul_int(power);
        let of_powers = slope(x, a) * u.pow_int(b) - x.pow_int(a) * slope(u, b);
        (of_powers * reduced.coefficient(0) + x.pow_int(a) * u.pow_int(b) * reduced.coefficient(1) / unit)
            .scale(1)
    }

    /// The series of `p`, from those of `x` and `u`.
    pub fn of_series(&self, radial: &[Polynomial<T>; 2], length: usize) -> Polynomial<T> {
        let factors = radial
            .iter()
            .zip(self.powers)
            .flat_map(|(distance, power)| std::iter::repeat_n(distance, power as usize));
        let twice = self.reduced.of_series(radial, length).times(T::from_int(2));
        factors.fold(twice, |product, distance| product.series_product(distance, length))
    }

    /// The end at which `p` does not vanish, if there is one.
    pub(crate) fn closed_end(&self) -> Option<End> {
        End::BOTH.into_iter().find(|&end| self.powers[end as usize] == 0)
    }

    pub(crate) fn has_series(&self, end: End) -> bool {
        self.reduced.has_series(end)
    }

    /// The series of `x` and `u` from these values on, in steps of `r*`. Then that of `p` over the distances from the
    /// open ends, times the step.
    pub(crate) fn integrate(&self, start: [T; 2], step: T, length: usize) -> [Vec<T>; 3] {
        let ([mut x, mut u], unit) =
            (start.map(|distance| vec![distance]), self.reduced.unit_at(start[0], start[1]));
        let (reduced, inverse_unit) =
            (self.reduced.local_in(unit, start[0], start[1], length), T::one() / unit);
        // The partial sums of Horner's rule for G in the change of x, each a series that grows with the others.
        let mut partial: Vec<Vec<T>> = vec![Vec::new(); reduced.degree() + 2];
        let (mut slope, mut product, mut changes) = (Vec::new(), Vec::new(), Vec::new());
        for k in 0..length - 1 {
            for index in (0..=reduced.degree().min(k)).rev() {
                let term = match k - index {
                    0 => reduced.coefficient(index),
                    order => convolution(&partial[index + 1], &changes, order - 1),
                };
                partial[index].push(term);
            }
            let rate = if self.powers[0] == 2 { convolution(&x, &partial[0], k) } else { partial[0][k] };
            slope.push(rate * step.scale(1));
            product.push(
                self.closed_end().map_or_else(|| convolution(&x, &u, k), |end| [u[k], x[k]][end as usize]),
            );
            let change = convolution(&product, &slope, k).div_int(k as i64 + 1);
            changes.push(-change * inverse_unit);
            x.push(-change);
            u.push(change);
        }
        [x, u, slope]
    }

    /// The series of the change of the logit, from the same.
    pub(crate) fn logit_series(&self, start: [T; 2], step: T, length: usize) -> Polynomial<T> {
        let [x, u, slope] = self.integrate(start, step, length).map(Polynomial::new);
        self.closed_end()
            .map_or(slope.clone(), |end| slope.series_quotient([&x, &u][end as usize], length - 1))
            .integral()
    }
}
