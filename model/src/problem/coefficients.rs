//! The coefficients of the wave equation, and where they are singular.

use super::Problem;
use crate::potential::{Potential, closed_form};
use crate::profile::{Fraction, Profile, SingularPoint};
use crate::{Angular, End, Terms};
use hyperqnm_numeric::{Polynomial, Real};

/// A singular point further than this from the interval is at infinity, but for rounding.
const FARTHEST_POINT: f64 = 1e12;

impl Problem {
    fn whole_potential<T: Real>(&self) -> Potential<T> {
        let closed = || {
            Potential::plain(closed_form(
                &self.spacetime,
                &self.field,
                Angular::spherical(self.ell()),
                self.parity,
            ))
        };
        self.potential.as_ref().map_or_else(closed, |potential| potential.convert())
    }

    /// `P = U / 2` in the areal gauge, times the square of the distance from a power-law end.
    pub fn potential<T: Real>(&self) -> Profile<T> {
        self.potential
            .as_ref()
            .map_or_else(|| self.whole_potential().profile, |potential| potential.profile.convert())
    }

    /// The rational operator on outgoing slices about each end, where there is no minimal gauge.
    pub(crate) fn outgoing_terms<T: Real>(&self) -> Option<[Terms<Polynomial<T>>; 2]> {
        Some(
            self.potential
                .as_ref()?
                .outgoing
                .as_ref()?
                .each_ref()
                .map(|terms| terms.map(Polynomial::convert)),
        )
    }

    pub(crate) fn cleared_potential<T: Real>(&self) -> Option<Fraction<T>> {
        self.whole_potential().cleared
    }

    /// The slices' `S` and `M`.
    pub(crate) fn slopes<T: Real>(&self) -> [Profile<T>; 2] {
        match self.spacetime.reduced_function::<f64>() {
            Profile::Rational(_) => self.gauge.slopes(&self.spacetime),
            _ => self
                .slopes
                .get_or_init(|| self.gauge.slopes(&self.spacetime))
                .each_ref()
                .map(Profile::convert),
        }
    }

    fn areal_singular_points(&self) -> Vec<SingularPoint> {
        // The closed forms have at most the square of a line for a denominator.
        let poles =
            |cleared: Fraction<f64>| SingularPoint::roots(&cleared.denominator.derivative(), End::Outer);
        let of_potential = match &self.potential {
            Some(potential) => potential.singular.clone(),
            None if self.is_spinning() => Vec::new(),
            None => self.cleared_potential().map(poles).unwrap_or_default(),
        };
        [self.spacetime.singular_points(), of_potential].concat()
    }

    /// The singular points of the metric and the potential, and the root of `rho`, where they are finite.
    pub fn singular_points(&self) -> Vec<SingularPoint> {
        let radius = self.gauge.radius::<f64>(&self.spacetime);
        let (constant, slope) = (radius.coefficient(0), radius.coefficient(1));
        let mapped = self.singular.get_or_init(|| self.areal_singular_points()).iter().map(|point| {
            let denominator = constant - slope * point.from_horizon;
            SingularPoint {
                sigma: constant * point.sigma / denominator,
                from_horizon: point.from_horizon / denominator,
            }
        });
        let centre = SingularPoint { sigma: (-constant / slope).into(), from_horizon: (-1.0 / slope).into() };
        mapped.chain([centre]).filter(|point| point.sigma.norm() < FARTHEST_POINT).collect()
    }

    /// The digits that the operator's polynomials lose beside their complex roots, once they are multiplied out.
    pub fn coefficient_loss(&self) -> f64 {
        let mut roots = self.singular_points();
        roots.retain(|root| root.sigma.im != 0.0);
        // A program multiplies out only its own polynomials. Its other singular points may be many more.
        let profiles = || [self.spacetime.reduced_function::<f64>(), self.potential()];
        let has_program = !roots.is_empty() && profiles().iter().any(|profile| profile.fraction().is_none());
        let degree =
            if has_program { profiles().iter().map(Profile::degree).max().unwrap_or(0) } else { roots.len() };
        let loss_at = |sigma: f64| -> f64 {
            let end = if sigma < 0.5 { End::Outer } else { End::Inner };
            let offset = sigma - f64::from(end as u8);
            let factors = roots.iter().map(|root| root.relative_to(end));
            let mut losses: Vec<f64> =
                factors.map(|root| ((offset.abs() + root.norm()) / (root - offset).norm()).log10()).collect();
            losses.sort_by(|a, b| b.total_cmp(a));
            losses.iter().take(degree).sum()
        };
        roots.iter().map(|root| loss_at(root.sigma.re.clamp(0.0, 1.0))).fold(0.0, f64::max)
    }
}
