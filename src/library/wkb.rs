//! The WKB approximation, beside the true modes.

use super::measured::Measured;
use super::modes::Mode;
use super::outcome::Notes;
use super::problem::Problem;
use hyperqnm_model::{Barrier, Result, Unit, refuse};
use hyperqnm_numeric::{C64, Exact};
use hyperqnm_spectral::{Family, wkb_frequency};
use std::fmt;

/// The highest order.
pub(crate) const MOST_ORDER: usize = 16;

/// An order of the WKB series, or a Padé approximant of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Wkb([usize; 2]);

impl Wkb {
    /// The series of this `order`, from 1 to 16.
    pub fn order(order: usize) -> Self {
        Self([order, 0])
    }

    /// The Padé approximant of these degrees, whose sum is the order.
    pub fn pade(numerator: usize, denominator: usize) -> Self {
        Self([numerator, denominator])
    }

    /// The frequency of the overtone `n` on the `barrier` of `problem`.
    pub(crate) fn frequency(
        self,
        problem: &Problem,
        barrier: &Barrier,
        n: usize,
        how: (Unit, u32),
    ) -> Result<Vec<super::alternatives::Value>> {
        let own = wkb_frequency((&problem.0, barrier), n, self.0, how)?;
        problem.covering_fits(vec![own], |other| {
            Ok(vec![wkb_frequency((&other.0, &Barrier::new(&other.0)), n, self.0, how)?])
        })
    }

    /// Refuses an order beyond the limit, and `problems` whose potential depends on the frequency.
    pub(super) fn check<'a>(self, mut problems: impl Iterator<Item = &'a Problem>) -> Result<()> {
        if !(1..=MOST_ORDER).contains(&self.0[0].saturating_add(self.0[1])) {
            refuse!(
                "the WKB order, or the sum of the two degrees of a Pade type, must be from 1 to {MOST_ORDER}"
            );
        } else if problems.any(|problem| problem.0.is_complex()) {
            refuse!(
                "WKB needs a potential that does not depend on the frequency, as it does with a spin or a charged field"
            );
        }
        Ok(())
    }

    /// Gives the ringing ones of the `modes` of one problem their approximation, or notes why there is none.
    pub(super) fn add_to(self, modes: &mut [Mode], digits: u32, notes: &mut Notes) -> Result<()> {
        let Some(Mode { problem, unit, .. }) = modes.first().cloned() else { return Ok(()) };
        let barrier = Barrier::new(&problem.0);
        if let Some(cause) = obstacle(&barrier) {
            notes.warn(format!("{problem}: WKB does not apply, since {cause}"));
            return Ok(());
        }
        let numbers: Vec<(usize, usize)> = (0..modes.len())
            .filter(|&k| modes[k].family == Family::Ringing)
            .map(|k| (k, modes[k].n))
            .collect();
        for (&(index, _), found) in
            notes.attempt_each(&numbers, |&(_, n)| self.frequency(&problem, &barrier, n, (unit, digits)))?
        {
            modes[index].wkb = Some(notes.measured(found[0], digits, 0.0));
        }
        Ok(())
    }
}

/// Why WKB does not apply to a `barrier`, if it does not.
pub(crate) fn obstacle(barrier: &Barrier) -> Option<String> {
    match barrier.maxima {
        _ if barrier.ends.iter().any(|end| end.is_closed()) => Some("an end reflects".to_owned()),
        1 if barrier.peak.height > 0.0 && barrier.lowest > -barrier.peak.height => None,
        0 | 1 => Some("the potential has no barrier, or a well that is deeper than that is high".to_owned()),
        count => Some(format!("the potential has {count} barriers")),
    }
}

impl std::str::FromStr for Wkb {
    type Err = hyperqnm_model::Error;

    fn from_str(text: &str) -> Result<Self> {
        let (above, below) = text.split_once('/').unwrap_or((text, "0"));
        match [above, below].map(|degree| usize::try_from(degree.parse::<Exact>().ok()?.to_integer()?).ok()) {
            [Some(above), Some(below)] => Ok(Self([above, below])),
            _ => refuse!(
                "'{text}' is no WKB order; write one from 1 to {MOST_ORDER}, or a Pade type such as 6/7"
            ),
        }
    }
}

impl fmt::Display for Wkb {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            [order, 0] => write!(formatter, "order {order}"),
            [above, below] => write!(formatter, "Pade type {above}/{below}"),
        }
    }
}

impl Mode {
    /// The distance of its WKB approximation, as a share of `|omega|`.
    pub fn wkb_deviation(&self) -> Option<f64> {
        let approximation: &Measured<C64> = self.wkb.as_ref()?;
        Some(approximation.distance(&self.omega) / self.omega.value().norm())
    }
}
