//! Bugs that are planted in a leapfrog code get their cause from ordinary resolutions, and a right code never gets one.

use hyperqnm::*;

const STEPS: [f64; 3] = [0.2, 0.1, 0.05];
const LAST_TIME: f64 = 90.0;

/// A second-order code for a pulse at rest on Schwarzschild, with all that can go wrong in it.
#[derive(Clone, Copy)]
struct Code {
    ell: f64,
    /// The potential over `f`, from `l (l + 1)` and `r`.
    potential: fn(f64, f64) -> f64,
    /// What its `r*` has more than ours.
    constant: f64,
    is_pulse_in_r: bool,
    is_observer_in_r: bool,
    /// 1 for an ingoing pulse, and -1 for an outgoing one.
    direction: f64,
    has_first_order_start: bool,
    ends: [f64; 2],
    /// Whether the ends absorb to first order, and are no walls.
    absorbs: bool,
    /// What is stored for a time and a value.
    output: fn(f64, f64) -> (f64, f64),
}

const RIGHT: Code = Code {
    ell: 2.0,
    potential: |barrier, r| barrier / r.powi(2) - 6.0 / r.powi(3),
    constant: 0.0,
    is_pulse_in_r: false,
    is_observer_in_r: false,
    direction: 0.0,
    has_first_order_start: false,
    ends: [-80.0, 100.0],
    absorbs: false,
    output: |time, value| (time, value),
};

fn zerilli(barrier: f64, r: f64) -> f64 {
    let n = barrier / 2.0 - 1.0;
    2.0 * (n * n * (n + 1.0) * r.powi(3) + 3.0 * n * n * r * r + 9.0 * n * r + 9.0)
        / (r.powi(3) * (n * r + 3.0).powi(2))
}

/// By Newton's method for `x = ln(r/2 - 1)`.
fn radius(rstar: f64) -> f64 {
    let first = (rstar / 2.0 - 1.0).min((1.0 + rstar.abs()).ln());
    2.0 + 2.0 * (0..30).fold(first, |x: f64, _| x - (1.0 + x.exp() + x - rstar / 2.0) / (1.0 + x.exp())).exp()
}

impl Code {
    fn run(self, spacing: f64) -> Series {
        let observer = if self.is_observer_in_r { 25.0 + 2.0 * 11.5f64.ln() } else { 25.0 };
        let [before, after] = self.ends.map(|end| ((end - observer) / spacing).round() as i32);
        let grid: Vec<f64> = (before..=after).map(|k| observer + f64::from(k) * spacing).collect();
        let radii: Vec<f64> = grid.iter().map(|x| radius(x - self.constant)).collect();
        let potential: Vec<f64> = radii
            .iter()
            .map(|&r| (1.0 - 2.0 / r) * (self.potential)(self.ell * (self.ell + 1.0), r))
            .collect();
        let places = if self.is_pulse_in_r { &radii } else { &grid };
        let mut field: Vec<f64> = places.iter().map(|x| (-(x - 12.0).powi(2) / 9.0).exp()).collect();
        let mut velocity: Vec<f64> = places
            .iter()
            .zip(&field)
            .map(|(x, value)| -self.direction * 2.0 * (x - 12.0) / 9.0 * value)
            .collect();
        let (step, last, mut samples) = (spacing / 2.0, grid.len() - 1, Vec::new());
        for index in 0..=(LAST_TIME / step).round() as u32 {
            samples.push((self.output)(f64::from(index) * step, field[-before as usize]));
            let kick = if index > 0 {
                step
            } else if self.has_first_order_start {
                0.0
            } else {
                step / 2.0
            };
            for k in 1..last {
                velocity[k] += kick
                    * ((field[k + 1] - 2.0 * field[k] + field[k - 1]) / spacing.powi(2)
                        - potential[k] * field[k]);
            }
            for (end, inner) in [(0, 1), (last, last - 1)].into_iter().filter(|_| self.absorbs) {
                velocity[end] = (field[inner] - field[end]) / spacing;
            }
            field.iter_mut().zip(&velocity).for_each(|(value, velocity)| *value += step * velocity);
        }
        let (times, values): (Vec<f64>, Vec<f64>) = samples.into_iter().step_by(4).unzip();
        Series::new(&times, &values)
    }

    fn audit(self, steps: &[f64]) -> Audit {
        let problem = Problem::new(BlackHole::schwarzschild(), Field::Gravitational, 2).unwrap();
        let experiment =
            problem.experiment(&Data::pulse("exp(-(rstar-12)^2/9)"), [Observer::rstar(25)]).unwrap();
        experiment.audit(steps.iter().map(|&step| self.run(step))).compute().unwrap()[steps.len() - 1].clone()
    }
}

/// Asserts that each has its words, and names all that do not.
fn assert_causes<const N: usize>(cases: [(Code, &str); N]) {
    let told = cases.map(|(code, words)| (code.audit(&STEPS).to_string(), words));
    let missed: Vec<_> = told.iter().filter(|(text, words)| !text.contains(words)).collect();
    assert!(missed.is_empty(), "{missed:#?}");
}

#[test]
fn another_equation_is_named() {
    assert_causes([
        (Code { ell: 3.0, ..RIGHT }, "at order 2.0, but to another solution: it fits l = 3"),
        (Code { potential: zerilli, ..RIGHT }, "even parity"),
        (Code { potential: |barrier, r| barrier / r.powi(2), ..RIGHT }, "the electromagnetic field"),
        (Code { potential: |barrier, r| barrier / r.powi(2) + 2.0 / r.powi(3), ..RIGHT }, "the scalar field"),
    ]);
}

#[test]
fn other_coordinates_and_data_are_named() {
    assert_causes([
        (Code { is_pulse_in_r: true, ..RIGHT }, "fits r taken for r* in the pulse"),
        (Code { is_observer_in_r: true, ..RIGHT }, "fits r taken for r* in the observer"),
        (Code { constant: 2.0 * std::f64::consts::LN_2, ..RIGHT }, "r* = r + 2M ln(r - 2M)"),
        (Code { constant: -2.0, ..RIGHT }, "smaller than ours by 2"),
        (Code { direction: 1.0, ..RIGHT }, "an ingoing one"),
        (Code { direction: -1.0, ..RIGHT }, "an outgoing one"),
    ]);
}

#[test]
fn what_is_done_to_the_output_is_named() {
    assert_causes([
        (Code { output: |time, value| (time, -value), ..RIGHT }, "-1 times"),
        (Code { output: |time, value| (time, value / 25.0), ..RIGHT }, "0.04 times"),
        (Code { output: |time, value| (time + 0.05, value), ..RIGHT }, "0.05 later"),
        (Code { output: |time, value| (time / 2.0, value), ..RIGHT }, "times in units of 2M"),
        (Code { output: |time, value| (time, value.abs()), ..RIGHT }, "stored as the modulus"),
        (Code { output: |time, value| (time, value.abs().ln()), ..RIGHT }, "natural logarithm"),
        (Code { output: |time, value| (time, value.abs().log10()), ..RIGHT }, "decimal logarithm"),
    ]);
}

#[test]
fn starts_and_boundaries_are_named() {
    assert_causes([
        (Code { has_first_order_start: true, ..RIGHT }, "first-order start"),
        (Code { ends: [-80.0, 50.0], ..RIGHT }, "outer boundary, near r* = 50"),
        (Code { ends: [-18.0, 100.0], ..RIGHT }, "inner boundary, near r* = -18"),
        (
            Code { ends: [-18.0, 100.0], absorbs: true, ..RIGHT },
            "first order, and is a reflection from the inner boundary",
        ),
        (Code { ends: [-80.0, 50.0], absorbs: true, ..RIGHT }, "outer boundary, near r* = 49"),
    ]);
}

#[test]
fn a_bug_that_has_no_name_gets_none() {
    for potential in [
        |barrier, r: f64| barrier / r.powi(2) - 5.0 / r.powi(3),
        |barrier, r: f64| barrier / r.powi(2) - 6.0 / r.powi(4),
    ] {
        let found = Code { potential, ..RIGHT }.audit(&STEPS);
        assert!([Diagnosis::Wrong, Diagnosis::Departs].contains(&found.diagnosis), "{found}");
        assert!(found.remark.contains("another solution") && !found.remark.contains("reflection"), "{found}");
    }
}

#[test]
fn a_right_code_that_is_coarse_has_no_cause() {
    let cases: [(&[f64], _); 5] = [
        (&[0.2], Diagnosis::Coarse),
        (&[0.5], Diagnosis::Coarse),
        (&[0.8, 0.4], Diagnosis::Converging),
        (&[1.0, 0.5, 0.25], Diagnosis::Converging),
        (&STEPS, Diagnosis::Ok),
    ];
    for (steps, diagnosis) in cases {
        let found = RIGHT.audit(steps);
        assert!(
            found.diagnosis == diagnosis && (diagnosis == Diagnosis::Coarse || found.remark.is_empty()),
            "{steps:?}: {found}"
        );
    }
}
