//! Where a waveform is recorded.

use super::number::{Number, require_sigma};
use hyperqnm_model::{self as model, End, Result, Slice, Spacetime, refuse};
use hyperqnm_numeric::Exact;

/// An observer at rest. A place that does not exist is refused when the observer is used.
#[derive(Clone, Debug, PartialEq)]
pub struct Observer(Result<model::Observer>);

impl Observer {
    /// Future null infinity, or the cosmological horizon. The time of a pulse is `t - r*` there.
    pub const INFINITY: Self = Self(Ok(model::Observer::End(End::Outer)));
    /// The future horizon. The time of a pulse is `t + r*` there.
    pub const HORIZON: Self = Self(Ok(model::Observer::End(End::Inner)));

    /// For hyperboloidal data: at a `sigma` from 0 (infinity) to 1 (the horizon).
    pub fn sigma(sigma: impl Number) -> Self {
        let checked = |sigma: Exact| require_sigma(&sigma).map(|()| model::Observer::at_sigma(sigma));
        Self(sigma.exact().and_then(checked))
    }

    /// For a pulse: at a radius, in units of `M` or of the metric.
    pub fn radius(radius: impl Number) -> Self {
        Self(radius.exact().map(model::Observer::Radius))
    }

    /// For a pulse: at a value of the tortoise coordinate, in the same units.
    pub fn rstar(rstar: impl Number) -> Self {
        Self(rstar.exact().and_then(|rstar| Ok(model::Observer::at_tortoise(rstar)?)))
    }

    /// The one at `place`, but with its `r` or `r*` times `factor`.
    pub(super) fn stretched(place: &model::Observer, factor: i64) -> Self {
        match place {
            model::Observer::Radius(radius) => Self::radius(radius * &Exact::from(factor)),
            model::Observer::Tortoise(rstar) => Self::rstar(rstar * &Exact::from(factor)),
            other => Self(Ok(other.clone())),
        }
    }

    /// The observer of data on `slice`.
    pub(crate) fn placed(self, spacetime: &Spacetime, slice: Slice) -> Result<model::Observer> {
        let observer = self.0?;
        if slice.is_pulse() {
            observer.require_inside(spacetime)?;
        }
        match (observer, slice) {
            (model::Observer::Radius(radius), Slice::Static | Slice::Null) => {
                Ok(model::Observer::at_radius(spacetime, radius)?)
            }
            (observer @ model::Observer::Sigma(_), Slice::Static | Slice::Null) => {
                refuse!("a pulse is watched at a radius or an rstar, not at {observer}")
            }
            (observer, Slice::Hyperboloidal) if observer.sigma().is_none() => {
                refuse!("hyperboloidal data are watched at a sigma, not at {observer}")
            }
            (observer, _) => Ok(observer),
        }
    }
}
