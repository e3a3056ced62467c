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
