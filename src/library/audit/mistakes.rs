//! The problems that a series may have been computed for by mistake.

use super::causes::amount;
use crate::library::data::Data;
use crate::library::experiment::Experiment;
use crate::library::observer::Observer;
use crate::{BlackHole, Direction, Field, Parity, Problem};
use hyperqnm_model::{Observer as Place, Slice};

/// A mistaken problem.
pub(super) struct Mistake {
    pub words: String,
    /// None if it is the one that was named.
    pub experiment: Option<Experiment>,
    /// Its time for a unit of that of the series.
    pub stretch: f64,
    /// How much later than its signal the series comes.
    pub shift: f64,
}

impl Mistake {
    fn new(words: String, experiment: Option<Experiment>) -> Self {
        Self { words, experiment, stretch: 1.0, shift: 0.0 }
    }
}

impl Experiment {
    /// The same on `problem`, with other `data` and another `observer`.
    fn reposed(&self, problem: &Problem, data: &Data, observer: Observer) -> Option<Self> {
        let experiment = problem.experiment(data, [observer]).ok()?;
        match self.origin_of(0).1 {
            Some(harmonic) => {
                experiment.along([(harmonic + problem.ell()).checked_sub(self.problem.ell())?]).ok()
            }
            None => Some(experiment),
        }
    }

    /// `2 M ln(2 M)`, by which `r + 2 M ln(r - 2 M)` exceeds our `r*` if `M = 1`.
    pub(super) fn usual_displacement(&self) -> f64 {
        self.data.lambda::<f64>() / 2.0 * std::f64::consts::LN_2
    }

    /// The pulse and the observer in a tortoise coordinate that is larger by this `constant`.
    pub(super) fn displaced(&self, constant: f64) -> Option<Mistake> {
        let is_usual = (constant / self.usual_displacement() - 1.0).abs() < 0.01
            && self.problem.hole().to_string() == BlackHole::schwarzschild().to_string();
        let words = match is_usual {
            true => "r* = r + 2M ln(r - 2M), which is larger than ours by 2M ln(2M)".to_owned(),
            false => format!(
                "another constant in r*, which is {} than ours by {}",
                if constant > 0.0 { "larger" } else { "smaller" },
                amount(constant.abs())
            ),
        };
        let (observer, shift) = match &self.places[0] {
            Place::Tortoise(rstar) => (Observer::rstar(rstar.to_f64() - constant), 0.0),
            place => {
                (Observer::stretched(place, 1), place.end().map_or(0.0, |end| -constant * end.sign() as f64))
            }
        };
        let experiment = self.reposed(&self.problem, &self.given.displaced(constant)?, observer)?;
        Some(Mistake { shift, ..Mistake::new(words, Some(experiment)) })
    }

    /// A pulse that moves in another way, and `r` and `r*` taken for each other.
    fn mistakes_of_pulse(&self) -> Vec<Mistake> {
        let (own, place) = (Observer::stretched(&self.places[0], 1), &self.places[0]);
        let (swapped, confusion) = match place {
            Place::Tortoise(rstar) => (Some(Observer::radius(rstar)), "r taken for r*"),
            Place::Radius(radius) => (Some(Observer::rstar(radius)), "r* taken for r"),
            _ => (None, ""),
        };
        let (pulse, of_pulse) = self.given.with_coordinates_swapped();
        let mut cases = vec![(format!("{of_pulse} in the pulse"), pulse.clone(), own.clone())];
        for observer in swapped.into_iter() {
            cases.push((format!("{confusion} in the observer"), (*self.given).clone(), observer.clone()));
            cases.push((
                format!("{confusion} in the observer, and {of_pulse} in the pulse"),
                pulse.clone(),
                observer,
            ));
        }
        let motions = [
            ("a pulse at rest", (*self.given).clone().with_velocity("0")),
            ("a pulse that moves: an ingoing one", (*self.given).clone().moving(Direction::Ingoing)),
            ("a pulse that moves: an outgoing one", (*self.given).clone().moving(Direction::Outgoing)),
        ];
        cases.extend(motions.into_iter().map(|(words, data)| (words.to_owned(), data, own.clone())));
        let posed = |(words, data, observer)| {
            Some(Mistake::new(words, Some(self.reposed(&self.problem, &data, observer)?)))
        };
        cases.into_iter().filter_map(posed).collect()
    }

    pub(super) fn mistakes(&self) -> Vec<Mistake> {
        let (problem, hole) = (&self.problem, self.problem.0.spacetime());
        let posed = |words: String, problem: &Problem| {
            Some(Mistake::new(
                words,
                Some(self.reposed(problem, &self.given, Observer::stretched(&self.places[0], 1))?),
            ))
        };
        let mut mistakes =
            if self.data.slice() == Slice::Static { self.mistakes_of_pulse() } else { Vec::new() };
        for field in [Field::Scalar, Field::Electromagnetic, Field::Gravitational]
            .into_iter()
            .filter(|own| own != problem.field())
        {
            let words = format!("the {} field", field.name());
            let other = Problem::new(problem.hole(), field, problem.ell())
                .and_then(|own| problem.m().into_iter().try_fold(own, |own, m| own.with_m(m)));
            mistakes.extend(other.ok().and_then(|other| posed(words, &other)));
        }
        if !problem.0.is_spinning()
            && matches!(problem.field(), Field::Gravitational | Field::Electromagnetic | Field::Dirac)
        {
            let other = if problem.parity() == Parity::Odd { Parity::Even } else { Parity::Odd };
            mistakes.extend(posed(format!("{} parity", other.name()), &problem.with_parity(other)));
        }
        for ell in [-1, 1, -2, 2].into_iter().filter_map(|step| problem.ell().checked_add_signed(step)) {
            // In Kerr m may have been l.
            let azimuths = problem
                .m()
                .map_or(vec![None], |m| vec![Some(m), Some(m + ell as i32 - problem.ell() as i32)]);
            for m in azimuths {
                let words = format!("l = {ell}{}", m.map(|m| format!(", m = {m}")).unwrap_or_default());
                mistakes.extend(problem.with_multipole(ell, m).ok().and_then(|other| posed(words, &other)));
            }
        }
        for m in problem.m().filter(|&m| m != 0).into_iter() {
            mistakes.extend(problem.with_m(-m).ok().and_then(|other| posed(format!("m = {}", -m), &other)));
        }
        let timed = |unit: &str, stretch: f64| Mistake {
            stretch,
            ..Mistake::new(format!("times in units of {unit}"), None)
        };
        if self.data.slice().is_pulse() {
            mistakes.push(timed("2M", 2.0));
            let whole = self.reposed(problem, &self.given.doubled(), Observer::stretched(&self.places[0], 2));
            let words = "all lengths and times in units of 2M".to_owned();
            mistakes.extend(whole.map(|whole| Mistake { stretch: 2.0, ..Mistake::new(words, Some(whole)) }));
        } else if hole.has_mass() {
            mistakes.extend([timed("2M", 2.0 * hole.mass::<f64>()), timed("M", hole.mass())]);
        }
        mistakes
    }
}
