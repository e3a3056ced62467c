//! Where a waveform is recorded.

use crate::End;
use crate::{Checked, FARTHEST_PULSE, Place, Problem, Refusal, Slice, Spacetime, Tortoise};
use hyperqnm_numeric::{Exact, Real, Wide};

/// Holds a radius beside the horizon to all the digits that any result has.
type Fine = Wide<16>;

/// An observer at rest. On static data its time is `t`, at scri `t - r*`, and on the horizon `t + r*`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Observer {
    /// At scri or on the horizon.
    End(End),
    /// At `0 < sigma < 1`.
    Sigma(Exact),
    /// At a radius outside the horizon, in the user's unit.
    Radius(Exact),
    /// At a value of `r*`, in the user's unit.
    Tortoise(Exact),
    /// In Kerr, where `V` is complex and spreads over harmonics: one of the real signals that it consists of.
    Channel(Channel),
}

/// The real or the imaginary part of one spherical harmonic of `V`, at one place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Channel {
    /// The place.
    pub place: Box<Observer>,
    /// The harmonic.
    pub harmonic: u32,
    /// 0 for the real part, and 1 for the imaginary one.
    pub part: usize,
}

/// `x` and `u` at a radius.
fn areal(spacetime: &Spacetime, radius: &Exact) -> [Fine; 2] {
    spacetime.coordinate::<Fine>().position(radius.to_real())
}

impl std::fmt::Display for Observer {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::End(End::Outer) => write!(formatter, "infinity"),
            Self::End(End::Inner) => write!(formatter, "the horizon"),
            Self::Sigma(sigma) => write!(formatter, "sigma = {sigma}"),
            Self::Radius(radius) => write!(formatter, "r = {radius}"),
            Self::Tortoise(rstar) => write!(formatter, "rstar = {rstar}"),
            Self::Channel(Channel { place, harmonic, .. }) => {
                write!(formatter, "{place}, harmonic {harmonic}")
            }
        }
    }
}

impl Observer {
    /// Its name in a message about data on `slice`.
    pub fn name(&self, slice: Slice) -> String {
        let place = self
            .sigma()
            .filter(|_| !slice.is_pulse())
            .map_or_else(|| self.place().to_string(), |sigma| format!("sigma = {sigma}"));
        self.channel().map_or(place.clone(), |channel| format!("{place}, harmonic {}", channel.harmonic))
    }

    /// At a `sigma` from 0 to 1.
    pub fn at_sigma(sigma: Exact) -> Self {
        match sigma.to_integer() {
            Some(0) => Self::End(End::Outer),
            Some(1) => Self::End(End::Inner),
            _ => Self::Sigma(sigma),
        }
    }

    /// At a radius, which may be that of the horizon.
    pub fn at_radius(spacetime: &Spacetime, radius: Exact) -> Checked<Self> {
        let ([x, u], horizon) = (areal(spacetime, &radius), spacetime.horizon_radius::<f64>());
        let is_cosmological = spacetime.outer_order() == 1;
        if !spacetime.has_horizon() && (u.to_f64() <= 0.0 || u.log10_abs() < -250.0) {
            return Err(Refusal::ObserverBeyondEnd {
                observer: Self::Radius(radius).to_string(),
                place: spacetime.name_of(End::Inner),
            });
        } else if u.log10_abs() < -250.0 {
            return Ok(Self::End(End::Inner));
        } else if is_cosmological && x.log10_abs() < -250.0 {
            return Ok(Self::End(End::Outer));
        } else if u.to_f64() < 0.0 {
            return Err(Refusal::ObserverInsideHorizon { radius: radius.clone(), horizon });
        } else if x.to_f64() < 0.0 {
            let outer = spacetime.coordinate::<f64>().rough_radius(0.0);
            return Err(Refusal::ObserverBeyondHorizon { radius: radius.clone(), outer });
        }
        let rstar = crate::tortoise::rstar_of_logit(
            spacetime,
            (u / x).ln().to_f64().clamp(if spacetime.is_extremal() { -300.0 } else { f64::MIN }, 300.0),
        ) * spacetime.lambda::<f64>();
        if rstar.is_nan() || rstar.abs() > 2.0 * FARTHEST_PULSE {
            return Err(Refusal::FarRadius { radius: radius.clone(), limit: 2.0 * FARTHEST_PULSE });
        }
        Ok(Self::Radius(radius))
    }

    /// At a finite `r*`.
    pub fn at_tortoise(rstar: Exact) -> Checked<Self> {
        if rstar.to_f64().abs() > 2.0 * FARTHEST_PULSE {
            return Err(Refusal::FarRstar { rstar: rstar.clone(), limit: 2.0 * FARTHEST_PULSE });
        }
        Ok(Self::Tortoise(rstar))
    }

    /// Refuses an observer of a pulse at a closed end or beyond it.
    pub fn require_inside(&self, spacetime: &Spacetime) -> Checked<()> {
        let Some((end, place)) = Tortoise::<f64>::closed_end(spacetime, 16.0) else { return Ok(()) };
        let is_beyond = match self {
            Self::Tortoise(rstar) => {
                (rstar.to_f64() / spacetime.lambda::<f64>() - place.rstar) * end.sign() as f64 >= 0.0
            }
            other => other.end() == Some(end),
        };
        let place = format!(
            "{}, where rstar = {}",
            spacetime.name_of(end),
            (place.rstar * spacetime.lambda::<f64>()) as f32 + 0.0
        );
        if is_beyond { Err(Refusal::ObserverBeyondEnd { observer: self.to_string(), place }) } else { Ok(()) }
    }

    /// The observer at the same place that sees the whole of `V`.
    pub fn place(&self) -> &Self {
        self.channel().map_or(self, |channel| &channel.place)
    }

    /// The end at which it is, if any.
    pub fn end(&self) -> Option<End> {
        if let Self::End(end) = self.place() { Some(*end) } else { None }
    }

    /// What it sees of `V`, unless that is the whole.
    pub fn channel(&self) -> Option<&Channel> {
        if let Self::Channel(channel) = self { Some(channel) } else { None }
    }

    /// The lowest and the highest harmonic of `observers`, and of the data's `ell`.
    pub fn harmonics(observers: &[Self], ell: u32) -> [u32; 2] {
        let harmonics = observers.iter().filter_map(|observer| Some(observer.channel()?.harmonic));
        harmonics.fold([ell; 2], |[low, high], harmonic| [low.min(harmonic), high.max(harmonic)])
    }

    /// The observers that together see all of one harmonic at this one's place, the real part first.
    pub fn channels(&self, harmonic: u32) -> [Self; 2] {
        [0, 1].map(|part| Self::Channel(Channel { place: Box::new(self.place().clone()), harmonic, part }))
    }

    /// Its `sigma`, if that is exact.
    pub fn sigma(&self) -> Option<Exact> {
        match self.place() {
            Self::End(end) => Some((*end as i64).into()),
            Self::Sigma(sigma) => Some(sigma.clone()),
            _ => None,
        }
    }

    /// `ln(u / x)`, if that is what the observer is given by.
    fn logit<T: Real>(&self, problem: &Problem) -> Option<T> {
        match self.place() {
            Self::Sigma(sigma) => {
                let at_scri = problem.gauge().radius::<T>(problem.spacetime()).coefficient(0);
                Some((at_scri * (&(&Exact::from(1) - sigma) / sigma).to_real()).ln())
            }
            Self::Radius(radius) => {
                let [x, u] = areal(problem.spacetime(), radius);
                Some((u / x).convert::<T>().ln())
            }
            _ => None,
        }
    }

    /// The place of each of `observers` to `digits`; none for those at an end.
    pub fn places<T: Real>(observers: &[Self], problem: &Problem, digits: f64) -> Vec<Option<Place<T>>> {
        let (spacetime, lambda) = (problem.spacetime(), problem.spacetime().lambda::<T>());
        let logits: Vec<Option<T>> = observers.iter().map(|observer| observer.logit(problem)).collect();
        let rstar = |observer: &Self| {
            if let Self::Tortoise(rstar) = observer.place() {
                Some(rstar.to_real::<T>() / lambda)
            } else {
                None
            }
        };
        let hull = |values: Vec<T>| {
            let values = || values.iter().map(|value| value.to_f64());
            Some([values().reduce(f64::min)?, values().reduce(f64::max)?])
        };
        let by_logit = hull(logits.iter().flatten().copied().collect())
            .map(|range| Tortoise::between_logits(spacetime, range, digits));
        let by_rstar = hull(observers.iter().filter_map(rstar).collect())
            .map(|range| Tortoise::new(spacetime, range, digits));
        let place = |(observer, logit): (&Self, &Option<T>)| match logit {
            Some(logit) => Some(by_logit.as_ref()?.at_logit(*logit)),
            None => Some(by_rstar.as_ref()?.at(rstar(observer)?)),
        };
        observers.iter().zip(&logits).map(place).collect()
    }

    /// `r* / lambda` of each of `observers`; infinite at the ends.
    pub fn positions(observers: &[Self], problem: &Problem) -> Vec<f64> {
        let places = Self::places::<hyperqnm_numeric::Double>(observers, problem, 17.0);
        let position = |(observer, place): (&Self, Option<Place<hyperqnm_numeric::Double>>)| match place {
            Some(place) => place.rstar.to_f64(),
            None if observer.end() == Some(End::Outer) => f64::INFINITY,
            None => f64::NEG_INFINITY,
        };
        observers.iter().zip(places).map(position).collect()
    }
}
