//! The data as their observers see them: when each begins to, what it sees then, and what it cannot see.

use super::initial::{InitialData, checked_size};
use super::pulse;
use crate::{Checked, End, Equation, Observer, Problem, Refusal, Slice, Speed, Tortoise};
use hyperqnm_numeric::{Double, Exact, Real, Wide, Zero};

/// Where harmonics are coupled, a pulse is cut off before the horizon if it tends to less than this share of its size.
const FAINT_PLATEAU: f64 = 1e-3;
/// It is cut off where it is within the first of these factors of its limit, and that counts the second times in the error.
const CUT_OFF: [f64; 2] = [4.0, 16.0];
/// A gain stays within the range of `f64`, however deep the flank of a pulse is followed.
const LARGEST_GAIN: f64 = 1e80;
/// The digits to which an observer's place is found.
const PLACE_DIGITS: f64 = 40.0;

impl InitialData {
    /// The time of each of `observers` before which it has no signal, in the user's unit; none if it has one at all times.
    pub fn first_times(&self, problem: &Problem, observers: &[Observer]) -> Vec<Option<Exact>> {
        let Some((vertex, _)) = self.vertex.as_deref() else {
            let first = |observer: &Observer| match observer.end().filter(|_| self.slice.is_pulse()) {
                Some(end) => self.horizon_start.clone().filter(|_| end == End::Inner),
                None => Some(Exact::default()),
            };
            return observers.iter().map(first).collect();
        };
        let distance = |rstar: &Exact| (rstar - vertex).max(vertex - rstar);
        let first =
            |(observer, place): (&Observer, Option<crate::Place<Double>>)| match (observer.place(), place) {
                (Observer::Tortoise(rstar), _) => Some(distance(rstar)),
                (_, Some(place)) => {
                    let rstar = place.rstar * self.lambda();
                    let [high, low] = [rstar, rstar - Double::from_f64(rstar.to_f64())]
                        .map(|part| Exact::from_f64(part.to_f64()));
                    Some(distance(&(&high? + &low?)))
                }
                (Observer::End(End::Inner), _) => Some(vertex.clone()),
                _ => Some(&Exact::default() - vertex),
            };
        observers.iter().zip(Observer::places(observers, problem, PLACE_DIGITS)).map(first).collect()
    }

    /// What each of `observers` sees on the slice, and its time derivative; none for those whom the slice does not reach.
    /// Null data do not give that derivative, and have 0 in its place.
    pub fn at_observers(&self, problem: &Problem, observers: &[Observer]) -> Vec<Option<[Wide<3>; 2]>> {
        let jets: Vec<Option<[Wide<3>; 3]>> = if self.slice.is_pulse() {
            let (speed, places) = (
                Speed::<Wide<3>>::new(problem.spacetime()),
                Observer::places(observers, problem, PLACE_DIGITS),
            );
            let jet = |(observer, place): (&Observer, Option<crate::Place<Wide<3>>>)| match place {
                Some(place) => Some(self.field_at(place, speed.at(place.x, place.u))),
                None => observer.end().filter(|_| self.slice == Slice::Null).map(|end| {
                    self.on_rays(Wide::from_f64(if end == End::Outer { f64::MAX } else { f64::MIN }))
                }),
            };
            observers.iter().zip(places).map(jet).collect()
        } else {
            observers.iter().map(|observer| Some(self.at_sigma(observer.sigma()?.to_real()))).collect()
        };
        let seen = |(observer, jet): (&Observer, Option<[Wide<3>; 3]>)| {
            let is_own = observer
                .channel()
                .is_none_or(|channel| channel.harmonic == problem.ell() && channel.part == 0);
            jet.map(|[value, _, velocity]| if is_own { [value, velocity] } else { [Wide::zero(); 2] })
        };
        observers.iter().zip(jets).map(seen).collect()
    }

    /// The data for these `observers`.
    ///
    /// One on the horizon sees a pulse all the way down to `r* = -inf`. A velocity there makes the field infinite, and
    /// on an extremal horizon a constant is scattered from every depth. In Kerr, or with a charge, a constant is not regular, whoever
    /// watches. Each is cut off if it is faint, and else refused.
    pub fn seen_by(self, problem: &Problem, observers: &[Observer]) -> Checked<Self> {
        let [value, velocity] = self.plateau::<f64>().map(f64::abs);
        let (level, on_horizon) =
            (value.max(velocity), observers.iter().any(|observer| observer.end() == Some(End::Inner)));
        if observers.iter().filter_map(Observer::end).any(|end| problem.has_threshold_at(end)) {
            return Err(Refusal::MassiveAtInfinity);
        } else if self.slice == Slice::Static && problem.is_complex() {
            if level > FAINT_PLATEAU * self.size {
                return Err(Refusal::PlateauWithSpin { level, share: FAINT_PLATEAU });
            } else if problem.is_coupled() {
                return self.amplified(problem, observers, level);
            } else if level == 0.0 {
                return Ok(self);
            }
        } else if !on_horizon || velocity == 0.0 && (value == 0.0 || !problem.spacetime().is_extremal()) {
            return Ok(self);
        } else if level > pulse::NEGLIGIBLE * self.size {
            return Err(Refusal::PlateauOnHorizon {
                subject: if velocity > 0.0 { "the pulse's time derivative" } else { "the pulse" },
                level,
                horizon: if velocity > 0.0 { "the horizon" } else { "an extremal horizon" },
            });
        }
        let clipped = self.clipped(level);
        Ok(Self { uncertainty: clipped.uncertainty + CUT_OFF[1] * level, ..clipped })
    }

    /// The pulse that is 0 from where this one nears its limit `level` at the horizon.
    fn clipped(mut self, level: f64) -> Self {
        let first = self.local_bounds.iter().position(|mark| mark.ln_size > (CUT_OFF[0] * level).ln());
        self.local_bounds.drain(..first.unwrap_or(0).saturating_sub(1));
        self.local_bounds.iter_mut().for_each(|mark| mark.ln_residuals = [mark.ln_size; 2]);
        Self { ends: [None, None], is_clipped: [true; 2], ..self }
    }

    /// A pulse of Teukolsky's function with the limit `level` at the horizon, and with its sizes as they may be seen.
    ///
    /// An ingoing wave keeps `r psi`. What it reflects, and any outgoing wave, has a `V` of that size at most. Beside the
    /// horizon an ingoing wave keeps `V`.
    fn amplified(self, problem: &Problem, observers: &[Observer], level: f64) -> Checked<Self> {
        let (spacetime, equation) = (problem.spacetime(), Equation::<Wide<3>>::new(problem));
        let radius = |x: Wide<3>| spacetime.horizon_radius::<f64>() / x.to_f64();
        let per_field =
            |place: crate::Place<Wide<3>>| equation.per_field(place.x, place.u)[0].norm_sqr().sqrt().to_f64();
        let seen = |(observer, place): (&Observer, Option<crate::Place<Wide<3>>>)| match place {
            Some(place) => 1.0 / per_field(place).min(radius(place.x)),
            None => equation.seen(Slice::Static, observer.end(), None).re.to_f64(),
        };
        let brightest =
            observers.iter().zip(Observer::places(observers, problem, 17.0)).map(seen).fold(0.0, f64::max);
        let on_horizon = observers.iter().any(|observer| observer.end() == Some(End::Inner));

        let mut data = if self.near(End::Inner).is_some() { self.clipped(level) } else { self };
        let range = [0, data.local_bounds.len() - 1].map(|k| data.local_bounds[k].position);
        let tortoise = Tortoise::<Wide<3>>::new(spacetime, range, 8.0);
        for mark in &mut data.local_bounds {
            let place = tortoise.at(Wide::from_f64(mark.position));
            let direct = if on_horizon { per_field(place).min(LARGEST_GAIN) } else { 0.0 };
            mark.amplify(brightest * radius(place.x).max(direct));
        }
        let size = checked_size(&data.local_bounds)?;
        let noisy = data.local_bounds.iter().filter(|mark| mark.noise != [0.0; 2]);
        let uncertainty = data.uncertainty * noisy.map(|mark| mark.gain).fold(size / data.size(), f64::max);
        let uncertainty = uncertainty + CUT_OFF[1] * level * data.local_bounds[0].gain;
        data.local_bounds.iter_mut().take(2).for_each(|mark| mark.noise[0] += CUT_OFF[1] * level);
        // What was cut off would be seen on the horizon as Delta^S times its limit, which grows without bound.
        let is_singular = level > 0.0 && problem.angular().weight != 0;
        let horizon_start = Exact::from_f64((range[0] * data.lambda::<f64>()).ceil()).filter(|_| is_singular);
        Ok(Self { size, uncertainty, horizon_start, ..data })
    }
}
