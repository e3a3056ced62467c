//! No mode is missed: random potentials, against exact spectra and the eigenvalues of the collocation matrix.

use crate::draw::{Draw, seeds};
use hyperqnm_model::{Field, Hole, Parity, Problem, Spacetime};
use hyperqnm_numeric::{C64, ComplexExt, Real};
use hyperqnm_spectral::{Depth, Family, Mode, find_modes};
use rayon::prelude::*;
use std::collections::BTreeMap;

const LISTED: usize = 6;
const DIGITS: u32 = 10;
/// Here `r* = ln((r - 1) / (2 - r))`, and the unit of time is 4.
const TWO_HORIZONS: &str = "(r-1)*(2-r)";

struct Case {
    kind: &'static str,
    metric: &'static str,
    potential: String,
    family: Family,
    /// The family's first modes, if they are known.
    exact: Option<Vec<C64>>,
}

fn ladder(top: C64, step: f64) -> impl Iterator<Item = C64> {
    (0..4 * LISTED as u32).map(move |n| top - step * f64::from(n))
}

impl Draw {
    /// `V = v / (4 cosh^2(r*/2))` has `s = -(2n + 1) +- sqrt(1 - 4v)` (Poeschl and Teller, 1933).
    fn poeschl_teller(&mut self) -> Case {
        let v = match self.below(3) {
            0 => self.between(0.3, 30.0),
            1 => self.between(-20.0, 0.24) + 0.0004,
            _ => 0.25 + [-1.0, 1.0][self.below(2) as usize] * 0.5f64.powi(20 + self.below(25) as i32),
        };
        let root = C64::from(1.0 - 4.0 * v).sqrt();
        let all = ladder(root - 1.0, 2.0).chain(ladder(-root - 1.0, 2.0)).filter(|s| s.im >= 0.0);
        let family = if v < 0.26 { Family::Imaginary } else { Family::Ringing };
        let (potential, exact) = (format!("({v:.50})*r^2"), Some(all.filter(|s| s.re < 0.0).collect()));
        Case { kind: "Poeschl-Teller", metric: TWO_HORIZONS, potential, family, exact }
    }

    /// `V / k^2 = (B^2 - A^2 - A) sech^2 y + B (2A + 1) sech y tanh y`, with `y = k r* + shift`, is a well beside a
    /// barrier. It rings with `s / 4k = -(n + 1/2) + iB`, and grows with `A - n` (Khare and Sukhatme, 1988).
    fn scarf(&mut self) -> Case {
        let (a, b) = (self.between(-0.45, 3.0) + 0.0004, self.between(0.2, 3.0));
        let (k, shift) = (1 + self.below(3), (10f64.powf(self.between(-2.0, 2.0)) * 100.0).round() / 100.0);
        let z = format!("({shift}*((r-1)/(2-r))^{k})");
        let (sech, tanh) = (format!("(2*{z}/(1+{z}^2))"), format!("(({z}^2-1)/({z}^2+1))"));
        let shape = format!("({b}^2-({a})^2-({a}))*{sech}+{b}*(2*({a})+1)*{tanh}");
        let potential = format!("{k}^2*r^2*{sech}/({TWO_HORIZONS})*({shape})");
        let unit = 4.0 * f64::from(k);
        let growing = ladder((unit * a).into(), unit).filter(|s| s.re > 0.0);
        let exact = Some(growing.chain(ladder(unit * C64::new(-0.5, b), unit)).collect());
        Case { kind: "Scarf", metric: TWO_HORIZONS, potential, family: Family::Ringing, exact }
    }

    /// Schwarzschild's barrier with something added.
    fn perturbed(&mut self) -> Case {
        let bump =
            |height: f64, centre: f64, width: f64| format!("({height})*r^2/(1+((r-{centre})/{width})^2)^2");
        let (centre, width) = (self.between(5.0, 25.0), self.between(0.7, 3.0));
        let (kind, added) = match self.below(6) {
            0 => ("well", bump(-self.between(0.05, 3.0), centre, width)),
            1 => {
                let (height, gap, width) =
                    (self.between(0.5, 10.0), self.between(1.5, 4.0), self.between(0.2, 0.6));
                (
                    "double barrier",
                    format!("{}+{}", bump(height, centre, width), bump(height, centre + gap, width)),
                )
            }
            2 => ("far bump", bump(self.between(0.005, 0.1), self.between(30.0, 70.0), width)),
            3 => ("narrow bump", bump(self.between(0.05, 2.0), centre, self.between(0.02, 0.2))),
            4 => ("faint bump", bump(10f64.powi(-3 - self.below(5) as i32), centre, width)),
            _ => {
                let (height, sharpness) = (self.between(-8.0, 8.0), self.between(3.0, 12.0));
                ("Gaussian", format!("({height})*exp(-({sharpness}*({}/r-1))^2)", self.between(4.0, 12.0)))
            }
        };
        let barrier = ["6-6/r", "2+2/r", "2", "2/r", "12-6/r"][self.below(5) as usize];
        Case {
            kind,
            metric: "1-2/r",
            potential: format!("{barrier}+{added}"),
            family: Family::Ringing,
            exact: None,
        }
    }
}

/// What the comparison of one list has shown.
#[derive(Debug, Default)]
struct Tally {
    cases: usize,
    unresolved: usize,
    confirmed: usize,
    /// The largest distance of a mode from its reference, as a share of their errors.
    worst: f64,
    faults: Vec<String>,
}

fn compare(case: &Case) -> Tally {
    let spacetime = Spacetime::new(Hole::Metric { f: case.metric.to_owned(), g: None, areal: None }).unwrap();
    let problem = Problem::new(spacetime, Field::Custom(case.potential.clone()), 0, Parity::Odd).unwrap();
    let overtones: Vec<usize> = (0..LISTED).collect();
    let spectrum = find_modes(&problem, (case.family, Depth::WhileFound), &overtones, DIGITS).unwrap();
    let mut tally = Tally { cases: 1, ..Tally::default() };
    if spectrum.failure.is_some() || spectrum.modes.iter().any(|mode| !mode.is_resolved) {
        println!("{:?}", spectrum.failure);
        return Tally { unresolved: 1, ..tally };
    }
    let references: Vec<(C64, f64)> = match &case.exact {
        Some(exact) => exact.iter().map(|&s| (s, 4e-15 * (1.0 + s.norm()))).collect(),
        None => {
            let found = hyperqnm_timedomain::eigenvalues(&problem, LISTED).unwrap().concat();
            found
                .iter()
                .map(|s| (s.value.to_c64(), s.error.to_f64() + 4e-16 * s.value.to_c64().norm()))
                .collect()
        }
    };
    if case.exact.is_none() {
        let finer =
            find_modes(&problem, (case.family, Depth::WhileFound), &overtones, DIGITS + 8).unwrap().modes;
        let is_off = |(mode, finer): &(&Mode, Mode)| {
            (mode.s.value - finer.s.value).modulus() > mode.s.error + finer.s.error
        };
        tally.faults.extend(
            spectrum
                .modes
                .iter()
                .zip(finer)
                .filter(is_off)
                .map(|pair| format!("{} moves", pair.0.position())),
        );
    }
    let mut listed: Vec<(C64, f64)> =
        spectrum.modes.iter().map(|mode| (mode.position(), mode.s.error.to_f64())).collect();
    let counted_to = spectrum.exhausted.map_or_else(|| listed[LISTED - 1].0.re, |end| end.1);
    for (s, error) in references {
        let share = |mode: &(C64, f64)| (mode.0 - s).norm() / (mode.1 + error);
        match (0..listed.len()).find(|&k| share(&listed[k]) <= 1.0) {
            Some(k) => {
                (tally.confirmed, tally.worst) =
                    (tally.confirmed + 1, tally.worst.max(share(&listed.remove(k))))
            }
            None if s.re - error > counted_to + 1e-12 => {
                tally.faults.push(format!("{s} +- {error:e} is not among {listed:?}"))
            }
            None => {}
        }
    }
    if case.exact.is_some() {
        tally.faults.extend(listed.iter().map(|mode| format!("{} is no mode", mode.0)));
    }
    tally
}

fn lists_are_complete(seeds: std::ops::Range<u64>) {
    let run = |seed: u64| {
        let mut draw = Draw::new(seed);
        let case = match seed % 5 {
            0 => draw.poeschl_teller(),
            1 => draw.scarf(),
            _ => draw.perturbed(),
        };
        let tally = compare(&case);
        println!("{seed}: {} {} {tally:?}", case.kind, case.potential);
        (case.kind, tally)
    };
    let mut totals: BTreeMap<&str, Tally> = BTreeMap::new();
    for (kind, tally) in seeds.into_par_iter().map(run).collect::<Vec<_>>() {
        let total = totals.entry(kind).or_default();
        (total.cases, total.unresolved) = (total.cases + 1, total.unresolved + tally.unresolved);
        (total.confirmed, total.worst) = (total.confirmed + tally.confirmed, total.worst.max(tally.worst));
        total.faults.extend(tally.faults);
    }
    println!("{totals:#?}");
    let sum = |count: fn(&Tally) -> usize| totals.values().map(count).sum::<usize>();
    assert_eq!(sum(|total| total.faults.len()), 0);
    assert!(sum(|total| total.unresolved) <= sum(|total| total.cases) / 100);
    assert!(sum(|total| total.confirmed) >= 3 * sum(|total| total.cases));
}

#[test]
fn no_mode_is_missed() {
    lists_are_complete(0..10);
}

/// In this case a series to a few digits is far worse than one to twelve lets expect.
#[test]
fn no_mode_is_missed_where_a_short_series_stops_early() {
    lists_are_complete(681..682);
}

#[test]
#[ignore = "takes a quarter of an hour"]
fn no_mode_is_missed_in_two_thousand_cases() {
    lists_are_complete(seeds(2000));
}
