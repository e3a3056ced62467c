//! The operator and the geometry against the equations they come from, in `(t, r)`.

use hyperqnm_model::geometry::*;
use hyperqnm_model::*;
use hyperqnm_numeric::{C64, Exact};

fn problem(field: Field, ell: u32, parity: Parity, kappa: &str, c: Option<&str>) -> Problem {
    let areal =
        Problem::new(Spacetime::with_kappa(kappa.parse().unwrap()).unwrap(), field, ell, parity).unwrap();
    areal.in_gauge(c.map_or(Gauge::Areal, |c| Gauge::Cauchy { c: c.parse().unwrap() })).unwrap()
}

fn awkward_problems() -> Vec<Problem> {
    let metric = Spacetime::with_metric("1 - 1.6/r - 1.6/r^3").unwrap();
    let mut problems = vec![Problem::new(metric, Field::Scalar, 1, Parity::Odd).unwrap()];
    for text in [
        "1 - 2*r^2/(r^3 + 0.5)",
        "1 - 2*exp(-0.2/r)/r",
        "1 + r^2*(1 - sqrt(1 + 4/r^3))",
        "1 - 2*r^2/(r^2 + 0.25)^(3/2) - 0.004*r^2",
    ] {
        problems.push(
            Problem::new(Spacetime::with_metric(text).unwrap(), Field::Scalar, 1, Parity::Odd).unwrap(),
        );
    }
    for (field, parity) in [
        (Field::Scalar, Parity::Odd),
        (Field::Gravitational, Parity::Even),
        (Field::Electromagnetic, Parity::Odd),
    ] {
        let hole = Hole::DeSitter { charge: Exact::ratio(9, 10), cosmological: Exact::ratio(3, 50) };
        problems.push(Problem::new(Spacetime::new(hole).unwrap(), field, 2, parity).unwrap());
    }
    for field in [Field::Scalar, Field::Electromagnetic, Field::Gravitational] {
        for (kappa, c) in
            [("0", None), ("0.37", None), ("1", None), ("0.83", Some("0")), ("0.2", Some("0.45"))]
        {
            problems.extend(
                [Parity::Odd, Parity::Even].map(|parity| problem(field.clone(), 3, parity, kappa, c)),
            );
        }
    }
    problems
}

/// `f` at a radius in units of the horizon's.
fn metric_function(problem: &Problem, r: f64) -> f64 {
    let (spacetime, radius) = (problem.spacetime(), r * problem.spacetime().horizon_radius::<f64>());
    match (spacetime.outer_order(), spacetime.metric_text()) {
        (1, Some(_)) => {
            1.0 - 2.0 * radius.powi(2) / (radius.powi(2) + 0.25).powf(1.5) - 0.004 * radius.powi(2)
        }
        (1, None) => 1.0 - 2.0 / radius + 0.81 / radius.powi(2) - 0.02 * radius.powi(2),
        _ => spacetime.function::<f64>().at(1.0 / r, 1.0 - 1.0 / r),
    }
}

/// First and second derivative by five-point differences.
fn derivatives(f: impl Fn(f64) -> C64, x: f64) -> (C64, C64) {
    let h = 1e-3 * x;
    let [a, b, c, d, e] = [-2.0, -1.0, 0.0, 1.0, 2.0].map(|k| f(x + k * h));
    ((a - 8.0 * b + 8.0 * d - e) / (12.0 * h), (16.0 * (b + d) - a - e - 30.0 * c) / (12.0 * h * h))
}

/// `f P / r^2` as the literature writes it, in `r`.
fn physical_potential(problem: &Problem, r: f64) -> f64 {
    let f = |r: f64| metric_function(problem, r);
    let ell = f64::from(problem.ell());
    if *problem.field() == Field::Scalar {
        return f(r) * (ell * (ell + 1.0) + r * derivatives(|r| f(r).into(), r).0.re) / (r * r);
    }
    let (mass, m) = (1.0 / problem.spacetime().horizon_radius::<f64>(), (ell - 1.0) * (ell + 2.0));
    let kappa = problem.spacetime().kappa_and_gravity::<f64>().map_or((0.9 * mass).powi(2), |pair| pair.0);
    let branch = if *problem.field() == Field::Gravitational { 1.0 } else { -1.0 };
    let q = 3.0 * mass + branch * (9.0 * mass * mass + 4.0 * m * kappa).sqrt();
    let g = |r: f64| f(r) / (r * (m * r + q));
    let sign = if problem.parity() == Parity::Even { 1.0 } else { -1.0 };
    sign * q * f(r) * derivatives(|r| g(r).into(), r).0.re + q * q * g(r) * g(r) + m * (m + 2.0) * g(r)
}

#[test]
fn operator_is_the_master_equation_after_the_change_of_coordinates() {
    let s = C64::new(-0.3, 0.7);
    let profile = |sigma: f64| C64::new(0.4, 1.3).scale(sigma).exp();
    for problem in awkward_problems() {
        for r in [1.5, 2.9] {
            // Psi(t, r) = exp(s tau) V(sigma), at t = 0.
            let psi = |r: f64| {
                to_hyperboloidal(&problem, 0.0, r)
                    .map(|(tau, sigma)| (s * tau).exp() * profile(sigma))
                    .unwrap()
            };
            let f = |r: f64| metric_function(&problem, r);
            let (slope, curvature) = derivatives(psi, r);
            let in_tortoise = f(r) * (f(r) * curvature + derivatives(|r| f(r).into(), r).0 * slope);
            let master = 4.0 * (in_tortoise - physical_potential(&problem, r) * psi(r)) - s * s * psi(r);

            let (tau, sigma) = to_hyperboloidal(&problem, 0.0, r).unwrap();
            let width = problem.spacetime().width::<f64>();
            let terms = Operator::<f64>::new(&problem, Slicing::Hyperboloidal).series(
                End::Outer,
                sigma.into(),
                0.01.into(),
                1,
            );
            let [c0, c1, c2] = terms.at(s / width).map(|c| c[0]);
            let (first, second) = derivatives(profile, sigma);
            let p =
                2.0 * f(r) * derivatives(|r| to_hyperboloidal(&problem, 0.0, r).unwrap().1.into(), r).0.re;
            let ours = (s * tau).exp() * p * p * (second + (c1 * first + c0 * profile(sigma)) / c2);
            assert!((ours - master).norm() < 1e-6 * master.norm(), "{problem:?}: {ours} != {master}");
        }
    }
}

#[test]
fn conformal_metric_is_the_physical_one_in_new_coordinates() {
    for problem in awkward_problems() {
        let sigma = 0.43;
        let map = |sigma: f64| to_schwarzschild(&problem, 1.0, sigma).map(|(t, r)| C64::new(t, r)).unwrap();
        let (C64 { re: dt, im: dr }, r) = (derivatives(map, sigma).0, map(sigma).im);
        let (f, omega_squared) =
            (metric_function(&problem, r), slice_point(&problem, sigma).rho.powi(2) / (r * r));
        let expected = [-4.0 * f, -2.0 * f * dt, dr * dr / f - f * dt * dt].map(|g| g * omega_squared);
        let point = slice_point(&problem, sigma);
        assert!(
            point.metric.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-8),
            "{problem:?}: {point:?}"
        );
        assert!(point.is_spacelike());
        assert!((to_hyperboloidal(&problem, map(sigma).re, r).unwrap().0 - 1.0).abs() < 1e-13);

        if problem.spacetime().outer_order() == 1 {
            continue;
        }
        let [tt, ts, ss] = point.metric;
        let dot =
            |a: [f64; 2], b: [f64; 2]| tt * a[0] * b[0] + ts * (a[0] * b[1] + a[1] * b[0]) + ss * a[1] * b[1];
        let [k, l] = null_vectors(&problem, sigma);
        assert!(dot(k, k).abs() < 1e-12 && dot(l, l).abs() < 1e-10 && (dot(k, l) + 1.0).abs() < 1e-12);
    }
}

#[test]
fn tortoise_and_leavers_factor_have_their_closed_forms() {
    let schwarzschild = problem(Field::Scalar, 0, Parity::Odd, "0", None);
    assert!((tortoise(&schwarzschild, 1.001) - (1.001 + 0.001f64.ln())).abs() < 1e-11);

    let (kappa, s) = (0.6, C64::new(-0.2, 0.9));
    let leaver = problem(Field::Gravitational, 2, Parity::Odd, "0.6", Some("0"));
    let ratio = |sigma: f64| {
        let SlicePoint { r: Some(r), rho, .. } = slice_point(&leaver, sigma) else { unreachable!() };
        let power = (1.0 + kappa) * s / 2.0;
        let log = -power * (r - kappa).ln() - s * r / 2.0 + s / (2.0 * (1.0 - kappa)) * (1.0 - sigma).ln();
        leaver_factor(&leaver, s, sigma).unwrap() * rho / log.exp()
    };
    assert!((ratio(0.2) / ratio(0.7) - 1.0).norm() < 1e-12);
}

#[test]
fn cauchy_gauge_tends_to_bertotti_robinson() {
    for c in ["0", "0.3"] {
        let at = |kappa| slice_point(&problem(Field::Scalar, 0, Parity::Odd, kappa, Some(c)), 0.4);
        let (near, limit) = (at("0.999999"), at("1"));
        let rescaled = [near.metric[0] * 1e12, near.metric[1] * 1e6, near.metric[2]];
        assert!(rescaled.iter().zip(limit.metric).all(|(a, b)| (a - b).abs() < 1e-4), "{near:?} {limit:?}");
    }
    assert!(problem(Field::Scalar, 0, Parity::Odd, "1", Some("0")).require_spacelike().is_err());
    assert!(problem(Field::Scalar, 0, Parity::Odd, "1", None).require_spacelike().is_ok());
}

#[test]
fn metrics_are_normalised_or_refused() {
    let typed = Spacetime::with_metric("(r - 4)*(r - 2)/r**2").unwrap();
    assert_eq!((typed.function::<f64>().at(0.5, 0.5), typed.horizon_radius::<f64>()), (0.375, 4.0));
    assert!(Spacetime::with_metric("1 - 2*r^2/(r^3 + 32/27)").unwrap().is_extremal());
    assert!(Spacetime::with_metric("1 - 2*exp(1 - 2/r)/r").unwrap().is_extremal());
    assert!(Spacetime::with_metric("1 - 0.6/r + 0.09/r^2").unwrap().is_extremal());
    let causes =
        [("1 + 1/r", "no horizon"), ("1 + r - 2/r", "flat"), ("1 - r", "no horizon"), ("(1-1/r)^3", "order")];
    for (text, cause) in causes {
        assert!(Spacetime::with_metric(text).unwrap_err().to_string().contains(cause), "{text}");
    }
    let timelike = Problem::new(
        Spacetime::with_metric("1 - 1/r + 3/r^2 - 3/r^3").unwrap(),
        Field::Scalar,
        1,
        Parity::Odd,
    );
    assert!(timelike.unwrap().require_spacelike().unwrap_err().to_string().contains("not spacelike"));
}

#[test]
fn polynomial_and_general_operators_are_one_equation() {
    let (s, step) = (C64::new(-0.3, 0.7), C64::new(1e-4, 2e-4));
    for problem in awkward_problems().iter().map(Problem::areal) {
        for slicing in [Slicing::Hyperboloidal, Slicing::Ingoing, Slicing::Outgoing, Slicing::Static] {
            for (end, offset) in [(End::Outer, C64::new(0.01, 0.02)), (End::Inner, C64::new(-0.3, 0.1))] {
                let [fast, plain] =
                    [Operator::<f64>::new(&problem, slicing), Operator::general(&problem, slicing)]
                        .map(|operator| operator.series(end, offset, step, 3).at(s).map(|c| c[0]));
                let is_same = |k: usize| (fast[k] / fast[2] / (plain[k] / plain[2]) - 1.0).norm() < 1e-8;
                assert!(is_same(0) && is_same(1), "{problem:?} {slicing:?}");
            }
        }
    }
}
