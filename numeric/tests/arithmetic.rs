//! The scalars against exact rational arithmetic and known identities.

use hyperqnm_numeric::gamma::ln_gamma;
use hyperqnm_numeric::matrix::MatrixScalar;
use hyperqnm_numeric::quadrature::gauss_legendre;
use hyperqnm_numeric::roots::{complex_roots, first_root_up_to_one, positive_roots};
use hyperqnm_numeric::*;
use ndarray::{Array2, s};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn assert_close<T: Real>(found: T, expected: T, size: T, lost_bits: i64) {
    assert!(
        (found - expected).abs() <= (size.abs() * T::epsilon()).scale(lost_bits),
        "{found:?} != {expected:?}"
    );
}

fn matches_rationals<T: Real>(a: &Exact, b: &Exact, n: i64) {
    let (x, y) = (a.to_real::<T>(), b.to_real::<T>());
    assert_close(x + y, (a + b).to_real(), x.abs() + y.abs(), 2);
    assert_close(x - y, (a - b).to_real(), x.abs() + y.abs(), 2);
    assert_close(x * y, (a * b).to_real(), x * y, 2);
    assert_close(x / y, (a / b).to_real(), x / y, 2);
    assert_close(x.mul_int(n), (a * &n.into()).to_real(), x.mul_int(n), 2);
    assert_close(x.div_int(n), (a / &n.into()).to_real(), x.div_int(n), 2);
    assert_close(x.convert::<Precise>().convert(), x, x, 0);
    let (left, right) =
        ([Complex::new(x, y), Complex::new(y, T::zero())], [Complex::new(-x, x), Complex::new(y, -x)]);
    let (sum, size) = (T::convolved(&left, &right), x * x + y * y);
    assert_close(sum.re, (a * b).to_real(), size, 4);
    assert_close(sum.im, (&(&(b * b) - &(a * a)) + &(a * b)).to_real(), size, 4);
    assert_close(x / T::from_int(n).scale(2), (a / &(n * 4).into()).to_real(), x.div_int(n * 4), 2);
    assert!(x == y || (x < y) == (a < b));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn every_precision_matches_rationals(
        a in "-?[1-9]\\.[0-9]{0,60}e-?[0-6]?[0-9]", b in "-?[1-9]\\.[0-9]{0,60}e-?[0-9]", n in 1i64..1 << 50,
    ) {
        let (a, b) = (a.parse().unwrap(), b.parse().unwrap());
        for precision in std::iter::successors(Some(Precision::HARDWARE), |p| p.next()) {
            with_real!(precision, T => matches_rationals::<T>(&a, &b, -n));
        }
    }

    #[test]
    fn printing_agrees_with_the_standard_library(x in proptest::num::f64::NORMAL | proptest::num::f64::SUBNORMAL) {
        prop_assert_eq!(scientific(Bound::from_f64(x), 30, Rounding::Nearest), format!("{x:.29e}"));
        prop_assert_eq!(Bound::from_f64(x).to_f64(), x);
    }

    #[test]
    fn decimals_survive_printing(text in "-?[0-9]{1,9}\\.[0-9]{0,30}e-?[0-9]{1,2}") {
        let number: Exact = text.parse().unwrap();
        prop_assert_eq!(number.to_string().parse::<Exact>().unwrap(), number.clone());
        let third = &number / &3.into();
        prop_assert_eq!(third.to_exact_string().parse::<Exact>().unwrap(), third);
    }
}

fn satisfies_identities<T: Real>() {
    let one = T::one();
    for x in [T::from_int(7).div_int(3), T::from_int(123), one.div_int(999)] {
        assert_close(x.sqrt() * x.sqrt(), x, x, 3);
        assert_close(x.ln().exp(), x, x, 7);
        assert_close(x.exp() * (-x).exp(), one, one, 12);
        let (sine, cosine) = x.sin_cos();
        assert_close(sine * sine + cosine * cosine, one, one, 12);
        assert_close((x * sine).atan2(x * cosine).sin_cos().0, sine, one, 12);
    }
    assert_close(T::pi().div_int(6).sin_cos().0, one.scale(-1), one, 4);
    let integral = gauss_legendre::<T>(9).iter().fold(T::zero(), |sum, &(x, w)| sum + w * x.pow_int(17));
    assert_close(integral, one.div_int(18), one, 6);
}

#[test]
fn elementary_functions_hold_at_every_precision() {
    for precision in std::iter::successors(Some(Precision::HARDWARE), |p| p.next()) {
        with_real!(precision, T => satisfies_identities::<T>());
    }
    let digits = |x: Wide<3>| scientific(x, 45, Rounding::Nearest);
    assert_eq!(digits(Wide::pi()), "3.14159265358979323846264338327950288419716940e0");
    assert_eq!(digits(Wide::one().exp()), "2.71828182845904523536028747135266249775724709e0");
}

#[test]
fn invalid_operations_are_not_finite() {
    let (zero, one) = (Wide::<3>::zero(), Wide::<3>::one());
    for x in [one / zero, (-one).sqrt(), zero.ln(), Wide::from_f64(1e30).exp(), one / zero * zero + one] {
        assert!(!x.is_finite());
    }
}

#[test]
fn bounds_round_up_at_any_size() {
    assert_eq!(scientific(Bound::from_f64(9.91e-5), 2, Rounding::Up), "1.0e-4");
    assert_eq!(scientific(Bound::power_of_ten(-123456.5), 3, Rounding::Up), "3.17e-123457");
}

#[test]
fn gamma_has_its_known_values() {
    let root_pi = std::f64::consts::PI.sqrt();
    let reflected = (1..=13).fold(root_pi, |value, k| value / (0.5 - f64::from(k)));
    for (z, expected) in [(0.5, root_pi), (6.0, 120.0), (-12.5, reflected)] {
        assert!((ln_gamma(C64::from(z)).exp() / expected - 1.0).norm() < 1e-11);
    }
}

#[test]
fn roots_include_multiple_and_complex_ones() {
    let line = |root: i64| Polynomial::line(Wide::<6>::from_int(root).div_int(3), -Wide::one());
    let p = &(&line(1).power(2) * &line(-4)) * &line(500);
    let roots = positive_roots(&p);
    assert_eq!(roots.len(), 2);
    assert_close(roots[0].mul_int(3), Wide::one(), Wide::one(), 20);
    let roots = complex_roots(&Polynomial::new(vec![-5.0, 7.0, -3.0, 1.0]));
    for expected in [C64::new(1.0, 0.0), C64::new(1.0, 2.0), C64::new(1.0, -2.0)] {
        assert!(roots.iter().any(|root| (root - expected).norm() < 1e-13));
    }
}

#[test]
fn a_root_up_to_one_is_found_wherever_it_lies() {
    let first = |coefficients: &[f64]| first_root_up_to_one(&Polynomial::new(coefficients.to_vec()));
    for (coefficients, root) in
        [(&[1.0, -1.0][..], 1.0), (&[1.0, -4.0, 4.0], 0.5), (&[-3.0, 16.0, -16.0], 0.25)]
    {
        assert!((first(coefficients).unwrap() - root).abs() < 1e-12, "{coefficients:?}");
    }
    assert_eq!([first(&[1.75, -0.75]), first(&[1.0, -3.0, 3.0])], [None; 2]);
}

/// The entries are small integers, so every order of summation is exact.
#[test]
fn products_in_tiles_hold_at_every_edge() {
    let entries = Array2::from_shape_fn((131, 131), |(i, j)| ((i * i + 3 * j + i * j) % 17) as f64 - 8.0);
    let sizes = || (0..=21).chain([127, 128, 129]);
    for (height, width) in sizes().flat_map(|height| sizes().map(move |width| (height, width))) {
        for inner in [0, 1, 9, 128] {
            let (a, b) = (entries.slice(s![..height, 1..=inner]), entries.slice(s![2..2 + inner, ..width]));
            let expected = a.dot(&b);
            assert_eq!(f64::product(a, b), expected);
            assert_eq!(f64::product(a.to_owned().view(), b.to_owned().view()), expected);
            assert_eq!(f64::product(b.t(), a.t()), expected.t());
            for (column, expected) in b.columns().into_iter().zip(expected.columns()).take(1) {
                assert_eq!(f64::apply(a, column), expected.to_vec());
                assert_eq!(f64::apply(a.to_owned().view(), column.to_owned().view()), expected.to_vec());
            }
        }
    }
}

fn product_matches_plain_sums<T: MatrixScalar>() {
    let entry = |(i, j): (usize, usize)| T::from_int((i * i + 3 * j) as i64 % 17 - 8).div_int(7 + j as i64);
    let (a, b) = (Array2::from_shape_fn((19, 37), entry), Array2::from_shape_fn((37, 21), entry));
    for ((i, j), &found) in T::product(a.view(), b.view()).indexed_iter() {
        let expected = (0..37).fold(T::zero(), |sum, k| sum + a[[i, k]] * b[[k, j]]);
        assert_close(found, expected, T::from_int(8), i64::from(T::BITS - T::PRODUCT_BITS));
    }
}

#[test]
fn fast_products_match_plain_sums() {
    product_matches_plain_sums::<f64>();
    product_matches_plain_sums::<Double>();
    product_matches_plain_sums::<Wide<3>>();
    product_matches_plain_sums::<Wide<4>>();
}

#[test]
fn legendre_series_integrate_against_exponentials_of_any_size() {
    let legendre = legendre::Legendre::<Double>::new(30);
    let values: Vec<Double> = legendre.rule.iter().map(|point| point.0.exp()).collect();
    let coefficients = legendre.coefficients(&values);
    let arguments =
        [(0.0, 0.0), (1e-200, 0.0), (0.3, 2.0), (0.0, 31.4), (0.01, 33.0), (-45.0, 3.0), (200.0, 0.0)];
    for (re, im) in arguments.into_iter().chain([(900.0, 5.0), (0.5, -1e4)]) {
        let (z, one) = (Complex::<Double>::from_c64(C64::new(re, im)), Complex::<Double>::one());
        let across = (-z.shift(1)).exponential();
        let moments = legendre::exponential_moments(z, across, 30);
        let found = moments.iter().zip(&coefficients).fold(Complex::zero(), |sum, (m, &c)| m * c + sum);
        let exact = (one.exponential() - across * (-one).exponential()) / (z + one).shift(1);
        assert!(((found - exact).modulus() / exact.modulus()).to_f64() < 1e-27, "{re} {im}");
    }
}
