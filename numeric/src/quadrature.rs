//! Gauss-Legendre quadrature at any precision.

use crate::Real;

/// `(P_n(x), P_n'(x))`, by Bonnet's recurrence.
fn legendre<T: Real>(n: i64, x: T) -> (T, T) {
    let (mut previous, mut current) = (T::one(), x);
    for k in 2..=n {
        (previous, current) =
            (current, ((x * current).mul_int(2 * k - 1) - previous.mul_int(k - 1)).div_int(k));
    }
    (current, (previous - x * current).mul_int(n) / (T::one() - x * x))
}

fn refine<T: Real>(n: i64, start: T, steps: u32) -> T {
    (0..steps).fold(start, |x, _| {
        let (value, slope) = legendre(n, x);
        x - value / slope
    })
}

/// The nodes and weights of the rule with `order` points on `[0, 1]`.
pub fn gauss_legendre<T: Real>(order: usize) -> Vec<(T, T)> {
    let n = order as i64;
    let rule = (0..order).map(|i| {
        let guess = -(std::f64::consts::PI * (i as f64 + 0.75) / (order as f64 + 0.5)).cos();
        let x = refine(n, T::from_f64(refine(n, guess, 5)), (T::BITS / 22).ilog2());
        let slope = legendre(n, x).1;
        ((T::one() + x).scale(-1), T::one() / ((T::one() - x * x) * slope * slope))
    });
    rule.collect()
}
