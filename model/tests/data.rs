//! Expressions, their series, and fits.

use hyperqnm_model::*;
use hyperqnm_numeric::C64;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn value(text: &str, sigma: f64) -> f64 {
    Expression::parse(text).unwrap().at(sigma)
}

#[test]
fn precedence_is_that_of_mathematics() {
    let cases = [
        ("-sigma^2", -9.0),
        ("2^3^2", 512.0),
        ("σ**-1*6", 2.0),
        ("1−2-3", -4.0),
        ("8/2/2", 2.0),
        ("(-sigma)^(4/2)", 9.0),
    ];
    for (text, expected) in cases {
        assert!((value(text, 3.0) - expected).abs() < 1e-13, "{text}");
    }
}

#[test]
fn series_sum_to_the_function() {
    let text = "exp(-sigma^2)*sin(3*sigma)/(2+cos(pi*sigma)) + sqrt(1+sigma)*log(2+sigma) - tanh(sigma-1)^3 + sinh(sigma)^0.7/cosh(sigma)";
    let z = C64::new(0.55, 0.08);
    let expected = (-z * z).exp() * (3.0 * z).sin() / (2.0 + (std::f64::consts::PI * z).cos())
        + (1.0 + z).sqrt() * (2.0 + z).ln()
        - (z - 1.0).tanh().powi(3)
        + z.sinh().powf(0.7) / z.cosh();
    let centre = C64::new(0.5, 0.02);
    let sum: C64 = Expression::parse(text).unwrap().taylor(centre, z - centre, 40).iter().sum();
    assert!((sum - expected).norm() < 1e-14);
}

#[test]
fn singular_data_are_refused_and_near_misses_are_not() {
    for text in [
        "1/sigma",
        "1/(sigma-0.3)",
        "sqrt(sigma)",
        "log(1-sigma)",
        "sqrt((sigma-0.51)^2)",
        "log(sigma-2)",
        "1/0",
        "exp(1/sigma)",
        "abs(sigma-0.2)",
    ] {
        assert!(InitialData::parse(text, "0").unwrap_err().to_string().contains("singular"), "{text}");
    }
    let data = InitialData::parse("1/(1+400*(sigma-0.5)^2)", "0").unwrap();
    assert!((0.04..=0.05).contains(&data.analytic().unwrap().radius(0.5.into())));
    assert!(InitialData::parse("exp(-1e4*(sigma-0.513)^2)", "0").unwrap().size() > 0.5);
}

#[test]
fn limits_hold_exactly() {
    let nested = |depth: usize| format!("{}sigma{}", "(".repeat(depth), ")".repeat(depth));
    assert!(Expression::parse(&nested(200)).is_ok());
    assert!(Expression::parse(&nested(201)).unwrap_err().to_string().contains("200"));
    assert_eq!(value(&format!("{}10", "1+".repeat(4999)), 0.0), 5009.0);
    assert!(Expression::parse(&"1".repeat(10_001)).unwrap_err().to_string().contains("10000"));
}

#[test]
fn fits_find_the_function_and_not_the_noise() {
    let samples = |f: &dyn Fn(f64) -> f64| {
        (0..=100).map(|i| f64::from(i) / 100.0).map(|x| (x, f(x))).collect::<Vec<_>>()
    };
    let parabola = fit_samples(&samples(&|x| x * (1.0 - x))).unwrap();
    assert_eq!(parabola.function.to_string(), "Chebyshev fit of degree 2");
    let smooth = fit_samples(&samples(&|x| 1.0 / (1.5 + x))).unwrap();
    assert!((smooth.function.at(0.005f64) - 1.0 / 1.505).abs() < 1e-13);
    let noisy = fit_samples(&samples(&|x| x + 1e-3 * (1e5 * x * x).sin())).unwrap();
    assert!((noisy.function.at(0.005f64) - 0.005).abs() < 5e-4 && noisy.misfit > 5e-4);
    assert!(fit_samples(&samples(&|x| x)[5..]).unwrap_err().to_string().contains("cover"));
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(2), cases: 3000, failure_persistence: None, ..Default::default() })]

    #[test]
    fn any_text_gives_data_or_a_message(text in "(sigma|σ|r|[0-9]|[-+*/^().e ]|\\*\\*|exp\\(|log\\(|tanh\\(|é){0,12}") {
        match InitialData::parse(&text, "0") {
            Ok(data) => prop_assert!(data.at_sigma(0.3f64)[0].is_finite()),
            Err(error) => prop_assert!(!error.to_string().is_empty()),
        }
        if let Ok(spacetime) = Spacetime::with_metric(&format!("1-{text}/r")) {
            prop_assert!(spacetime.function::<f64>().at(1.0, 1.0 - 1.0).abs() < 1e-9);
        }
    }

    #[test]
    fn polynomials_have_their_values(a in -99i32..99, b in -99i32..99, n in 0i32..9, sigma in 0.0..1.0f64) {
        let expected = f64::from(a) - f64::from(b) * sigma.powi(n);
        let found = value(&format!("{a} - {b}*σ**{n}"), sigma);
        prop_assert!((found - expected).abs() < 1e-12);
    }
}

#[test]
fn inverse_functions_have_their_principal_values_and_series() {
    let functions = [
        ("tan", C64::tan as fn(C64) -> C64),
        ("sech", |z| z.cosh().inv()),
        ("asin", C64::asin),
        ("arccos", C64::acos),
        ("ArcTan", C64::atan),
        ("asinh", C64::asinh),
        ("acosh", C64::acosh),
        ("arctanh", C64::atanh),
    ];
    for (name, function) in functions {
        let centres: &[f64] = match name {
            "acosh" => &[1.4, 30.0],
            "asin" | "arccos" | "arctanh" => &[-0.6, 0.0, 0.5],
            _ => &[-7.0, -0.6, 0.0, 2.5],
        };
        for &centre in centres {
            let (expression, step) =
                (Expression::parse(&format!("{name}[sigma]")).unwrap(), C64::new(0.05, 0.08));
            let series = expression.taylor(C64::from(centre), step, 40);
            assert_eq!(series[0].im, 0.0, "{name} {centre}");
            let expected = function(centre + step);
            assert!((series.iter().sum::<C64>() - expected).norm() < 1e-13, "{name} {centre}");
            assert!(
                (expression.taylor(centre + step, step, 1)[0] - expected).norm() < 1e-13,
                "{name} {centre}"
            );
        }
    }
}

#[test]
fn inverse_functions_hold_in_wide_arithmetic() {
    use hyperqnm_numeric::{Real, Wide};
    for text in [
        "16*atan(1/5) - 4*atan(1/239) - pi",
        "sin(asin(sigma)) - sigma",
        "cos(acos(sigma)) - sigma",
        "tan(atan(9*sigma)) - 9*sigma",
        "sinh(asinh(-99*sigma)) + 99*sigma",
        "sech(acosh(1/sigma)) - sigma",
        "tanh(atanh(sigma)) - sigma",
        "asin(1) + acos(-1) + acosh(1) - 3*pi/2",
    ] {
        assert!(
            Expression::parse(text).unwrap().at(Wide::<6>::from_f64(0.375)).log10_abs() < -108.0,
            "{text}"
        );
    }
}
