//! Roots of polynomials.

use crate::{C64, Complex, ComplexExt, Polynomial, Real, Wide};

/// The root in `(low, high)`, where `p` is monotonic and changes sign: Newton kept inside a bracket.
fn bracketed<T: Real>(p: &Polynomial<T>, mut low: T, mut high: T) -> T {
    let slope = p.derivative();
    let rising = p.at(high) > T::zero();
    // The search is cheap in three limbs, which leaves a wider type only the last steps of Newton's method.
    let rough = (T::BITS > Wide::<3>::BITS)
        .then(|| bracketed::<Wide<3>>(&p.convert(), low.convert(), high.convert()).convert());
    let mut x = rough.filter(|&x| low < x && x < high).unwrap_or((low + high).scale(-1));
    for _ in 0..4 * T::BITS {
        let value = p.at(x);
        let newton = x - value / slope.at(x);
        if (newton - x).abs() <= x.abs() * T::epsilon().scale(16) {
            return newton;
        }
        *(if (value > T::zero()) == rising { &mut high } else { &mut low }) = x;
        // A bracket of many orders of magnitude is halved in the exponent.
        let wide = low > T::zero() && high.exponent() > low.exponent() + 4;
        x = match wide {
            true => T::one().scale((low.exponent() + high.exponent()) / 2),
            false if low < newton && newton < high => newton,
            false => (low + high).scale(-1),
        };
        if high - low <= x.abs() * T::epsilon().scale(16) {
            break;
        }
    }
    x
}

/// The distinct positive roots in rising order, multiple ones included.
///
/// The roots of `p'` split the axis into monotonic pieces. One where `p` vanishes to three quarters
/// of the working digits is a multiple root.
pub fn positive_roots<T: Real>(p: &Polynomial<T>) -> Vec<T> {
    let p = p.lowered(p.coefficients().iter().take_while(|c| c.is_zero()).count());
    if p.degree() == 0 {
        return Vec::new();
    }
    // Cauchy's bounds on the size of any root.
    let highest = (p.size() / p.coefficient(p.degree()).abs()).scale(2);
    let lowest = (p.coefficient(0).abs() / p.size()).scale(-2);
    let sizes = Polynomial::new(p.coefficients().iter().map(|c| c.abs()).collect());
    let sign = |x: T| match p.at(x) {
        value if value.abs() <= sizes.at(x).scale(-i64::from(T::BITS) * 3 / 4) => 0,
        value if value > T::zero() => 1,
        _ => -1,
    };
    let turns = positive_roots(&p.derivative()).into_iter().filter(|&x| lowest < x && x < highest);
    let (mut roots, mut left) = (Vec::new(), lowest);
    for right in turns.chain([highest]) {
        match sign(right) {
            0 => roots.push(right),
            at_right if at_right == -sign(left) => roots.push(bracketed(&p, left, right)),
            _ => {}
        }
        left = right;
    }
    roots
}

/// The first of the [`positive_roots`], if it is at most 1.
pub fn first_root_up_to_one<T: Real>(p: &Polynomial<T>) -> Option<T> {
    // By Abel's summation p is there a mean of the partial sums of its coefficients, which mostly saves the search.
    let mut sums = p.coefficients().iter().scan(T::zero(), |sum, &c| {
        *sum = *sum + c;
        Some(*sum)
    });
    let clear = p.size().scale(-i64::from(T::BITS) / 2);
    if sums.all(|sum| sum > clear) {
        return None;
    }
    positive_roots(p).into_iter().find(|&root| root <= T::one())
}

/// Moves each of `roots` to a zero of its own, by the simultaneous iteration of Aberth and Ehrlich, until the steps are
/// below `share` of its size. `log_slope` is the function's logarithmic derivative.
pub fn separate_roots(roots: &mut [C64], share: f64, log_slope: impl Fn(C64) -> C64) {
    const MOST_SWEEPS: usize = 500;
    for _ in 0..MOST_SWEEPS {
        let mut settled = true;
        for k in 0..roots.len() {
            let z = roots[k];
            let repulsion: C64 =
                roots.iter().filter(|&&other| other != z).map(|other| (z - other).finv()).sum();
            let step = (log_slope(z) - repulsion).finv();
            if step.is_finite() {
                roots[k] -= step;
                settled &= step.norm() <= share * z.norm();
            }
        }
        if settled {
            break;
        }
    }
}

/// The logarithmic derivative at `z` of the polynomial with these `coefficients`.
pub fn log_slope(coefficients: &[C64], z: C64) -> C64 {
    let horner = |(value, slope): (C64, C64), term: &C64| (value * z + term, slope * z + value);
    let (value, slope) = coefficients.iter().rev().fold(Default::default(), horner);
    slope.fdiv(value)
}

/// `count` starting points for [`separate_roots`] on a circle, none of them real and no two conjugate.
pub fn starting_circle(radius: f64, count: usize) -> Vec<C64> {
    (0..count)
        .map(|k| C64::from_polar(radius, 0.4 + std::f64::consts::TAU * k as f64 / count as f64))
        .collect()
}

/// All roots, to about ten digits. Those that the rounding of `f64` would move further are refined in the
/// arithmetic of `p`.
pub fn complex_roots<T: Real>(p: &Polynomial<T>) -> Vec<C64> {
    const ACCURACY: f64 = 1e-10;
    let zeros = p.coefficients().iter().take_while(|c| c.is_zero()).count();
    let p = p.lowered(zeros).times(T::one().scale(-p.size().exponent().max(-(1 << 40))));
    let rough = p.convert::<f64>();
    let (degree, slope) = (rough.degree(), rough.derivative());
    let first = -rough.coefficient(0) / rough.coefficient(degree);
    let mut roots = vec![C64::from(first)];
    if degree != 1 {
        roots = starting_circle(first.abs().powf(1.0 / degree as f64), degree);
        separate_roots(&mut roots, 1e-14, |z| slope.at_complex(z).fdiv(rough.at_complex(z)));
    }
    let sizes = Polynomial::new(rough.coefficients().iter().map(|c| c.abs()).collect());
    let is_doubtful =
        |z: &C64| f64::EPSILON * sizes.at(z.norm()) > ACCURACY * (z * slope.at_complex(*z)).norm();
    if T::BITS > <f64 as Real>::BITS && roots.iter().any(is_doubtful) {
        let wide = p.convert::<Wide<6>>();
        let slope = wide.derivative();
        separate_roots(&mut roots, ACCURACY, |z| {
            let z = Complex::from_c64(z);
            (slope.at_complex(z) * wide.at_complex(z).reciprocal()).to_c64()
        });
    }
    roots.extend(vec![C64::from(0.0); zeros]);
    roots
}
