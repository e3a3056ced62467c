//! Every kind of equation against its textbook form, which is typed here afresh and shares no code with the model.

use hyperqnm_model::*;
use hyperqnm_numeric::{C64, Exact, series};

/// An awkward frequency.
const S: C64 = C64::new(-0.3, 0.7);

/// The first and the second derivative, by five-point differences.
fn derivatives(f: &dyn Fn(f64) -> C64, x: f64) -> [C64; 2] {
    let h = 1e-3;
    let [a, b, c, d, e] = [-2.0, -1.0, 0.0, 1.0, 2.0].map(|k| f(x + k * h));
    [(a - 8.0 * b + 8.0 * d - e) / (12.0 * h), (16.0 * (b + d) - a - e - 30.0 * c) / (12.0 * h * h)]
}

/// The `I` of `y'' + I y = 0`, to which `c2 y'' + c1 y' + c0 y = 0` comes by a change of `y`. It is the same on any
/// slices and for any scaling of the field. A change of the variable multiplies it by the square of their derivative, and
/// adds half the Schwarzian derivative.
fn invariant(coefficients: &dyn Fn(f64) -> [C64; 3], x: f64) -> C64 {
    let drift = |x: f64| coefficients(x)[1] / coefficients(x)[2];
    coefficients(x)[0] / coefficients(x)[2] - derivatives(&drift, x)[0] / 2.0 - drift(x) * drift(x) / 4.0
}

fn assert_same(ours: C64, textbook: C64, case: &str) {
    assert!((ours - textbook).norm() < 1e-6 * textbook.norm(), "{case}: {ours} != {textbook}");
}

type Function = fn(f64) -> f64;

/// Holds the problem to `F (F Psi')' = (potential - omega^2) Psi` in `r`, with `F = sqrt(f g)`, on every slicing.
fn assert_master_equation(problem: &Problem, [f, g]: [Function; 2], potential: &dyn Fn(f64) -> f64) {
    assert_charged_equation(problem, [f, g], potential, 0.0);
}

/// The same with `omega - coupling / r` for `omega`.
fn assert_charged_equation(
    problem: &Problem,
    [f, g]: [Function; 2],
    potential: &dyn Fn(f64) -> f64,
    coupling: f64,
) {
    let (lambda, coordinate) = (problem.spacetime().lambda::<f64>(), problem.spacetime().coordinate::<f64>());
    let radius = |x: f64| coordinate.radius(x, 1.0 - x).unwrap();
    let speed = |r: f64| C64::from((f(r) * g(r)).sqrt());
    let textbook = |r: f64| {
        [
            (C64::i() * S / lambda - coupling / r).powi(2) - potential(r),
            speed(r) * derivatives(&speed, r)[0],
            speed(r).powi(2),
        ]
    };
    for slicing in [Slicing::Hyperboloidal, Slicing::Ingoing, Slicing::Outgoing, Slicing::Static] {
        let operator = Operator::<f64>::new(problem, slicing);
        let ours = |x: f64| operator.series(End::Outer, x.into(), 0.01.into(), 1).at(S).map(|c| c[0]);
        for x in [0.27, 0.61] {
            let (r, stretch) = (radius(x), derivatives(&|x| radius(x).into(), x)[0]);
            let [first, second] = derivatives(&|x| (-derivatives(&|x| radius(x).into(), x)[0]).ln(), x);
            assert_same(
                invariant(&ours, x),
                invariant(&textbook, r) * stretch * stretch + second / 2.0 - first * first / 4.0,
                &format!("{slicing:?} {x}"),
            );
        }
    }
}

fn on_metric(f: &str, g: Option<&str>, field: Field) -> Problem {
    let spacetime =
        Spacetime::new(Hole::Metric { f: f.to_owned(), g: g.map(str::to_owned), areal: None }).unwrap();
    Problem::new(spacetime, field, 2, Parity::Odd).unwrap()
}

#[test]
fn test_fields_obey_their_equations_where_g_is_unlike_f() {
    let metrics: [(&str, &str, [Function; 2]); 3] = [
        ("1-2/r", "(1-2/r)*(1-0.7/r)", [|r| 1.0 - 2.0 / r, |r| (1.0 - 2.0 / r) * (1.0 - 0.7 / r)]),
        ("(1-2/r)*exp(0.3/r)", "1-2/r", [|r| (1.0 - 2.0 / r) * (0.3 / r).exp(), |r| 1.0 - 2.0 / r]),
        (
            "1-2/r-0.01*r^2",
            "(1-2/r-0.01*r^2)/(1+0.4/r)^2",
            [|r| 1.0 - 2.0 / r - 0.01 * r * r, |r| (1.0 - 2.0 / r - 0.01 * r * r) / (1.0 + 0.4 / r).powi(2)],
        ),
    ];
    for (f_text, g_text, functions @ [f, g]) in metrics {
        let centrifugal = |r: f64| 6.0 * f(r) / (r * r);
        let scalar = |r: f64| centrifugal(r) + derivatives(&|r| (f(r) * g(r)).into(), r)[0].re / (2.0 * r);
        assert_master_equation(&on_metric(f_text, Some(g_text), Field::Scalar), functions, &scalar);
        assert_master_equation(
            &on_metric(f_text, Some(g_text), Field::Electromagnetic),
            functions,
            &centrifugal,
        );
        let custom = on_metric(f_text, Some(g_text), Field::Custom("3+1/r".to_owned()));
        assert_master_equation(&custom, functions, &|r| f(r) * (3.0 + 1.0 / r) / (r * r));
    }
}

#[test]
fn the_scalar_obeys_its_equation_with_an_areal_radius_in_any_dimension_and_with_any_end() {
    let wall = Interior::Wall { radius: Exact::ratio(5, 2), reflectivity: Exact::ratio(1, 2) };
    let cases: [(&str, &str, u32, Interior, [Function; 2]); 6] = [
        ("1-2/r", "sqrt(r*(r-0.8))", 4, Interior::Horizon, [|r| 1.0 - 2.0 / r, |r| (r * (r - 0.8)).sqrt()]),
        ("1-1/r^3", "r", 6, Interior::Horizon, [|r| 1.0 - r.powi(-3), |r| r]),
        ("0.9-2/r+0.5*exp(-r)", "r", 4, Interior::Horizon, [|r| 0.9 - 2.0 / r + 0.5 * (-r).exp(), |r| r]),
        ("1+r^2-1/r^2", "r", 5, Interior::Horizon, [|r| 1.0 + r * r - 1.0 / (r * r), |r| r]),
        ("1-2/r", "r", 4, wall, [|r| 1.0 - 2.0 / r, |r| r]),
        ("1-r^2/(r^3+1.4)", "r", 4, Interior::Horizonless, [|r| 1.0 - r * r / (r.powi(3) + 1.4), |r| r]),
    ];
    for (f_text, areal_text, dimension, interior, [f, areal]) in cases {
        let hole = Hole::Metric { f: f_text.to_owned(), g: None, areal: Some(areal_text.to_owned()) };
        let spacetime = Spacetime::new(Description { dimension, interior, ..hole.into() }).unwrap();
        let spheres = f64::from(dimension - 2);
        let weight = |r: f64| C64::from(areal(r).powf(spheres / 2.0));
        let potential = |r: f64| {
            let ([slope, bend], f_slope) = (derivatives(&weight, r), derivatives(&|r| f(r).into(), r)[0]);
            f(r) * (2.0 * (1.0 + spheres) / areal(r).powi(2)
                + ((f(r) * bend + f_slope * slope) / weight(r)).re)
        };
        let problem = Problem::new(spacetime, Field::Scalar, 2, Parity::Odd).unwrap();
        assert_master_equation(&problem, [f; 2], &potential);
    }
}

#[test]
fn a_custom_potential_is_f_p_over_r_squared() {
    let shapes: [(&str, Function); 3] = [
        ("l*(l+1)-6/r", |r| 6.0 - 6.0 / r),
        ("2-0.3*r^2/(1+(r-5)^2)^2", |r| 2.0 - 0.3 * r * r / (1.0 + (r - 5.0).powi(2)).powi(2)),
        ("4*cos(3/r)+sqrt(1+1/r)", |r| 4.0 * (3.0 / r).cos() + (1.0 + 1.0 / r).sqrt()),
    ];
    let hayward: Function = |r| 1.0 - 2.0 * r * r / (r.powi(3) + 0.8);
    for (text, shape) in shapes {
        let problem = on_metric("1-2*r^2/(r^3+0.8)", None, Field::Custom(text.to_owned()));
        assert_master_equation(&problem, [hayward; 2], &|r| hayward(r) * shape(r) / (r * r));
        // On a built-in hole its r is in units of r+, which is 1.6 M for Q = 0.8 M.
        let charged: Function = |r| 1.0 - 2.0 / r + 0.64 / (r * r);
        let hole = Spacetime::new(Hole::Charge(Exact::ratio(4, 5))).unwrap();
        let problem = Problem::new(hole, Field::Custom(text.to_owned()), 2, Parity::Odd).unwrap();
        assert_master_equation(&problem, [charged; 2], &|r| charged(r) * shape(r / 1.6) / (r * r));
    }
}

#[test]
fn a_dirac_field_has_the_two_potentials_of_its_superpotential() {
    let metrics: [(&str, Function); 2] = [
        ("1-2/r+0.3/r^2", |r| 1.0 - 2.0 / r + 0.3 / (r * r)),
        ("1-2/r-0.01*r^2", |r| 1.0 - 2.0 / r - 0.01 * r * r),
    ];
    for (text, f) in metrics {
        for (parity, sign) in [(Parity::Even, 1.0), (Parity::Odd, -1.0)] {
            let w = |r: f64| 2.0 * f(r).sqrt() / r;
            let potential = |r: f64| w(r).powi(2) + sign * f(r) * derivatives(&|r| w(r).into(), r)[0].re;
            assert_master_equation(
                &on_metric(text, None, Field::Dirac).with_parity(parity),
                [f, f],
                &potential,
            );
        }
    }
}

#[test]
fn a_scalar_with_a_mass_and_a_charge_obeys_its_equation() {
    let f: Function = |r| 1.0 - 2.0 / r + 0.25 / (r * r) - 0.01 * r * r;
    let spacetime =
        Spacetime::new(Hole::DeSitter { charge: Exact::ratio(1, 2), cosmological: Exact::ratio(3, 100) })
            .unwrap();
    let matter = Matter { mass: Exact::ratio(3, 10), charge: Exact::ratio(7, 10) };
    let problem = Problem::new(spacetime.clone(), Field::Scalar, 2, Parity::Odd).unwrap();
    let potential = |r: f64| f(r) * (6.0 / (r * r) + derivatives(&|r| f(r).into(), r)[0].re / r + 0.09);
    assert_charged_equation(&problem.with_matter_on(spacetime, matter).unwrap(), [f, f], &potential, 0.35);
}

fn kerr(spin: &str, field: Field, m: i32) -> (Problem, Equation<f64>) {
    let hole = Spacetime::new(Hole::Spin(spin.parse().unwrap())).unwrap();
    let problem = Problem::new(hole, field, 2, Parity::Odd).unwrap().with_azimuth(m).unwrap();
    let equation = Equation::new(&problem);
    (problem, equation)
}

/// Teukolsky (1973), equation 4.9, with `M = 1`. The exponents at the ends tell which solution is taken as regular.
#[test]
fn the_radial_equation_in_kerr_is_teukolskys() {
    let separation = C64::new(3.7, 0.4);
    for (spin, field, m) in
        [("0.7", Field::Gravitational, 2), ("-0.95", Field::Electromagnetic, 1), ("0.3", Field::Scalar, -2)]
    {
        let (problem, equation) = kerr(spin, field, m);
        let (a, m, weight) =
            (spin.parse::<f64>().unwrap(), f64::from(m), f64::from(problem.angular().weight));
        let (outer, inner) = (1.0 + (1.0 - a * a).sqrt(), 1.0 - (1.0 - a * a).sqrt());
        let (omega, i) = (C64::i() * S / (2.0 * outer), C64::i());
        let textbook = |r: f64| {
            let (delta, k) = (r * r - 2.0 * r + a * a, (r * r + a * a) * omega - a * m);
            let constant = separation + a * a * omega * omega - 2.0 * a * m * omega;
            let zeroth =
                (k * k - 2.0 * i * weight * (r - 1.0) * k) / delta + 4.0 * i * weight * omega * r - constant;
            [zeroth, (2.0 * (weight + 1.0) * (r - 1.0)).into(), delta.into()]
        };
        let slicings = [Slicing::Hyperboloidal, Slicing::Ingoing, Slicing::Outgoing, Slicing::Static];
        for (slicing, end) in
            slicings.into_iter().flat_map(|slicing| [(slicing, End::Outer), (slicing, End::Inner)])
        {
            let operator = Operator::new(&problem, slicing).separated(&Separation::free(separation));
            let ours = |sigma: f64| {
                operator.series(end, (sigma - f64::from(end as u8)).into(), 1.0.into(), 1).at(S).map(|c| c[0])
            };
            let (sigma, r) = (0.43, outer / 0.43);
            assert_same(invariant(&ours, sigma), invariant(&textbook, r) * (r * r / outer).powi(2), spin);
        }
        assert_same(equation.oblateness(S), a * omega, spin);
        // The outgoing solution at the horizon over the ingoing one is Delta^(S + 2 i k / (r+ - r-)).
        let at_horizon = 2.0 * outer * omega - a * m;
        assert_same(
            -equation.exponent(End::Inner, S).unwrap(),
            weight + 2.0 * i * at_horizon / (outer - inner),
            spin,
        );
        // The same equation in r*, from the series of its coefficients.
        let tortoise = Tortoise::<f64>::new(problem.spacetime(), [0.0, 1.0], 16.0);
        let (place, lightness) = (tortoise.at(0.4), equation.couplings().1);
        let Expansion { drift, damping, potential, angular, .. } =
            equation.expansion(&tortoise.expand(place, 1.0, 20), 20);
        let ours = |x: f64| {
            let at = |terms: &[C64]| series::local(terms, x.into(), 1.0.into())[0];
            let angular = at(&angular) * (2.0 * separation - S * S * lightness);
            [S * at(&damping) - S * S - at(&potential) - angular, at(&drift), 1.0.into()]
        };
        let r = outer / place.x;
        let speed = |r: f64| C64::from(2.0 * outer * (r * r - 2.0 * r + a * a) / (r * r + a * a));
        let in_rstar = |x: f64| {
            let r = outer / tortoise.at(0.4 + x).x;
            let [c0, c1, c2] = textbook(r);
            [c0 * speed(r).powi(2), c1 * speed(r) - c2 * derivatives(&speed, r)[0], c2]
        };
        assert_same(invariant(&|x| ours(x - 1.0), 1.0), invariant(&|x| in_rstar(x - 1.0), 1.0), spin);
        let rstar =
            r + 2.0 * (outer * ((r - outer) / 2.0).ln() - inner * ((r - inner) / 2.0).ln()) / (outer - inner);
        assert_same((0.8 * outer).into(), rstar.into(), spin);
    }
}

/// The spin-weighted harmonics of Goldberg and others (1967), at `phi = 0` and up to a factor.
fn harmonic(weight: i32, ell: i32, m: i32, theta: f64) -> f64 {
    let choose = |n: i32, k: i32| {
        if (0..=n).contains(&k) { (0..k).map(|j| f64::from(n - j) / f64::from(j + 1)).product() } else { 0.0 }
    };
    let term = |k: i32| {
        let sign = if (ell - k - weight) % 2 == 0 { 1.0 } else { -1.0 };
        sign * choose(ell - weight, k) * choose(ell + weight, k + weight - m)
            / (theta / 2.0).tan().powi(2 * k + weight - m)
    };
    (theta / 2.0).sin().powi(2 * ell) * (0..=ell - weight).map(term).sum::<f64>()
}

#[test]
fn harmonics_are_coupled_by_the_integrals_of_the_cosine() {
    const POINTS: u32 = 4000;
    for (field, m) in [(Field::Gravitational, 1), (Field::Electromagnetic, -2), (Field::Scalar, 0)] {
        let angular = kerr("0.5", field, m).0.angular();
        let coupling = Coupling::<f64>::new(angular, angular.window([2, 2], 6));
        let moment = |a: usize, b: usize, power: i32| -> f64 {
            let angles = (0..POINTS).map(|k| std::f64::consts::PI * (f64::from(k) + 0.5) / f64::from(POINTS));
            let along = |index: usize, theta| {
                harmonic(angular.weight, coupling.first as i32 + index as i32, m, theta)
            };
            angles
                .map(|theta| along(a, theta) * along(b, theta) * theta.cos().powi(power) * theta.sin())
                .sum()
        };
        for (a, b, power) in [(1, 1, 1), (1, 2, 1), (2, 2, 2), (1, 2, 2), (1, 3, 2)] {
            let integral = moment(a, b, power) / (moment(a, a, 0) * moment(b, b, 0)).sqrt();
            let entry = coupling.entries(a, b)[power as usize];
            assert!((entry - integral).abs() < 1e-5, "{angular:?} {a} {b} {power}: {entry} != {integral}");
        }
    }
}

/// Zerilli's potential for `l = 2` has a pole at `r = -3M / 2`.
#[test]
fn a_bump_leaves_the_poles_of_the_potential_that_it_is_added_to() {
    let extra_potential = Some("0.001*sech(rstar - 20)^2".to_owned());
    let spacetime = Spacetime::new(Description { extra_potential, ..Hole::Kappa(0.into()).into() }).unwrap();
    let points = Problem::new(spacetime, Field::Gravitational, 2, Parity::Even).unwrap().singular_points();
    assert!(points.iter().any(|point| (point.sigma + 4.0 / 3.0).norm() < 1e-6), "{points:?}");
    assert!(points.iter().any(|point| point.sigma.im != 0.0 && point.sigma.norm() < 0.2), "{points:?}");
}
