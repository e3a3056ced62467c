use crate::support::*;
use hyperqnm::{Command, Request};
use hyperqnm_numeric::{C64, ComplexExt, Real};
use proptest::prelude::*;
use proptest::test_runner::TestRunner;

/// A field, a multipole and a charge; the ends of the range of charges are drawn often.
fn problem(command: Command, most_kappa: f64) -> impl Strategy<Value = Request> {
    let kappa = prop_oneof![1 => Just(0.0), 1 => Just(most_kappa), 8 => (0.0..most_kappa).prop_map(|kappa| (kappa * 1e3).floor() / 1e3)];
    (0..3usize, 0..5usize, kappa).prop_map(move |(spin, above, kappa)| {
        let field = ["scalar", "electromagnetic", "gravitational"][spin];
        Request::new(command).with("field", field).with("ell", spin + above * above / 2).with("kappa", kappa)
    })
}

fn errors_of_modes_hold(cases: u32) {
    let check = |(request, n, digits): (Request, u32, u32)| {
        let [found, truth] = [digits, digits + 15]
            .map(|digits| solve(request.clone().with("overtones", n).with("digits", digits)).remove(0));
        prop_assert!(found.distance(&truth, "s") <= found.f64("error"), "{found:?} against {truth:?}");
        prop_assert!(found.f64("error") <= 10f64.powi(-(digits as i32)) * found.complex("s").to_c64().norm());
        Ok(())
    };
    TestRunner::new(seeded(cases)).run(&(problem(Command::Modes, 1.0), 0..12u32, 1..45u32), check).unwrap();
}

#[test]
fn the_error_of_a_mode_holds() {
    errors_of_modes_hold(40);
}

#[test]
#[ignore = "takes minutes"]
fn the_error_of_a_mode_holds_in_thousands_of_cases() {
    errors_of_modes_hold(3000);
}

#[test]
fn results_are_linear_in_the_data() {
    let commands = [
        (Command::Amplitudes, "amplitude", "overtones", "1"),
        (Command::Cut, "density", "s", "-0.3"),
        (Command::Evolve, "value", "tau", "3"),
        (Command::Reconstruct, "value", "tau", "25"),
    ];
    for (command, column, flag, value) in commands {
        let check = |(request, a, b): (Request, i64, i64)| {
            let with_data = |initial: &str, velocity: &str| {
                solve(request.clone().with(flag, value).with("initial", initial).with("velocity", velocity))
            };
            let (first, second) = (with_data("cos(sigma)", "sigma"), with_data("1/(2+sigma)", "0"));
            let sum = with_data(&format!("{a}*cos(sigma) + {b}/(2+sigma)"), &format!("{a}*sigma"));
            for ((first, second), sum) in first.iter().zip(&second).zip(&sum) {
                let off = first.complex(column).mul_int(a) + second.complex(column).mul_int(b)
                    - sum.complex(column);
                prop_assert!(
                    off.modulus().to_f64()
                        <= a.abs() as f64 * first.f64("error")
                            + b as f64 * second.f64("error")
                            + sum.f64("error")
                );
            }
            Ok(())
        };
        TestRunner::new(seeded(3)).run(&(problem(command, 0.8), -9..9i64, 1..9i64), check).unwrap();
    }
}

#[test]
fn an_eigenfunction_evolves_as_its_exponential() {
    let check = |(ell, kappa, n): (u32, u32, u32)| {
        let request = |command| Request::new(command).with("ell", ell).with("kappa", f64::from(kappa) / 10.0);
        let grid: Vec<String> = (0..=200)
            .map(|j| (std::f64::consts::PI * f64::from(j) / 400.0).sin().powi(2).to_string())
            .collect();
        let s = solve(request(Command::Modes).with("overtones", n))[0].complex("s").to_c64();
        let phi =
            |sigma: &str| solve(request(Command::Eigenfunctions).with("overtones", n).with("sigma", sigma));
        let sample = |row: &Row| {
            format!("{},{},{}\n", &row["sigma"], &row["re_phi"], (s * row.complex("phi").to_c64()).re)
        };
        let file = tempfile::NamedTempFile::new().unwrap();
        std::fs::write(&file, phi(&grid.join(",")).iter().map(sample).collect::<String>()).unwrap();

        let evolved = solve(
            request(Command::Evolve)
                .with("initial-file", file.path().display())
                .with("tau", "1,3,10")
                .with("digits", 8),
        );
        for (row, phi) in evolved.iter().zip(phi("0,0.5,1").iter().cycle()) {
            let expected: C64 = phi.complex("phi").to_c64() * (s * row.f64("tau")).exp();
            prop_assert!((row.f64("value") - expected.re).abs() < 1e-7, "{row:?} against {expected}");
        }
        Ok(())
    };
    TestRunner::new(seeded(4)).run(&(2..5u32, 0..8u32, 0..2u32), check).unwrap();
}
