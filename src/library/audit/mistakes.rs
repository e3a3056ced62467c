//! The problems that a series may have been computed for by mistake.

use crate::library::data::Data;
use crate::library::experiment::Experiment;
use crate::library::observer::Observer;
use crate::{Field, Parity, Problem};

/// A mistaken problem.
pub(super) struct Mistake {
    pub words: String,
    /// None if it is the one that was named.
    pub experiment: Option<Experiment>,
    /// Its time for a unit of that of the series.
    pub stretch: f64,
}

impl Experiment {
    /// The same on `problem`, with `data` and with the observer's radius `stretch` times as large.
    fn reposed(&self, problem: &Problem, data: &Data, stretch: i64) -> Option<Self> {
        let experiment = problem.experiment(data, [Observer::stretched(&self.places[0], stretch)]).ok()?;
        match self.origin_of(0).1 {
            Some(harmonic) => {
                experiment.along([(harmonic + problem.ell()).checked_sub(self.problem.ell())?]).ok()
            }
            None => Some(experiment),
        }
    }

    pub(super) fn mistakes(&self) -> Vec<Mistake> {
        let (problem, hole) = (&self.problem, self.problem.0.spacetime());
        let posed = |words: String, problem: &Problem| {
            Some(Mistake { words, experiment: Some(self.reposed(problem, &self.given, 1)?), stretch: 1.0 })
        };
        let mut mistakes = Vec::new();
        if !problem.0.is_spinning()
            && matches!(problem.field(), Field::Gravitational | Field::Electromagnetic | Field::Dirac)
        {
            let other = if problem.parity() == Parity::Odd { Parity::Even } else { Parity::Odd };
            mistakes.extend(posed(format!("{} parity", other.name()), &problem.with_parity(other)));
        }
        for ell in [problem.ell().checked_sub(1), Some(problem.ell() + 1)].into_iter().flatten() {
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
            words: format!("times in units of {unit}"),
            experiment: None,
            stretch,
        };
        if self.data.slice().is_pulse() {
            mistakes.push(timed("2M", 2.0));
            let whole = self.reposed(problem, &self.given.doubled(), 2);
            let words = "all lengths and times in units of 2M".to_owned();
            mistakes.extend(whole.map(|whole| Mistake { words, experiment: Some(whole), stretch: 2.0 }));
        } else if hole.has_mass() {
            mistakes.extend([timed("2M", 2.0 * hole.mass::<f64>()), timed("M", hole.mass())]);
        }
        mistakes
    }
}
