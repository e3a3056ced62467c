//! The transform in Kerr at large `|s|`, where the integration grows long: `Vhat = sum_k V^(k) / s^(k + 1)`.
//!
//! `V^(k)` is the `k`th time derivative at the start, which the equation gives from the data's Taylor series.
//! Smooth data make the series good to a rest that falls faster than any power. From where it serves is measured.

use super::harmonics::{Channels, places};
use super::transform::Transform;
use crate::level::Level;
use crate::radial::pentadiagonal::Pentadiagonal;
use hyperqnm_model::{
    Coupling, End, Equation, Error, Expansion, Observer, Operator, Result, Slicing, Terms, Tortoise,
};
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{C64, Complex, ComplexExt, Double, One, Real, Zero};
use rayon::prelude::*;

/// The series has these terms and this many for each digit; the same gives the harmonics that it spreads over.
const TERMS: [f64; 2] = [10.0, 1.2];
/// The series is compared with the integration at these multiples of a frequency, which are uneven so that a
/// rest that oscillates cannot vanish at all. The last is the next frequency to try.
const PROBES: [f64; 3] = [1.0, 1.13, 1.375];
/// The Bromwich line could not afford a higher frequency.
const HIGHEST: f64 = 2e4;
/// Rounding is suspected within this factor of the error wanted.
const ROUNDING_REACH: f64 = 1e4;
/// A rest that falls exponentially adds at most this share of its size times its frequency to a waveform.
const REST_SHARE: f64 = 0.25;

type Number = Complex<Double>;
/// For each harmonic, a Taylor series in `sigma`.
type Jet = Vec<Series<Double>>;
/// The equation about one place, and the series of `V0` and `V1` there.
type Expanded = (Terms<Series<Double>>, [Series<Double>; 2]);

pub(crate) struct Asymptotic {
    /// For each channel, its time derivatives.
    derivatives: Vec<Vec<Double>>,
    /// The `Im s` from which the series serves.
    pub from: f64,
    /// What it leaves out of a waveform.
    pub error: f64,
}

/// The equation about an observer's place, with the angular terms' factor divided out, and the series of `V0` and `V1`
/// there in units of what is seen. None if the slice does not reach the observer.
fn expanded(transform: &Transform, observer: &Observer, count: usize) -> Option<Expanded> {
    let (Transform { problem, data, .. }, one) = (transform, Number::one());
    if !data.slice().is_pulse() {
        let sigma = observer.sigma()?.to_real::<Double>();
        let terms =
            Operator::new(problem, Slicing::Hyperboloidal).series(End::Outer, sigma.into(), one, count);
        return Some((terms, data.series_at_sigma(sigma, count)));
    }
    let digits = f64::from(Double::BITS) * std::f64::consts::LOG10_2;
    let place = Observer::places::<Double>(std::slice::from_ref(observer), problem, digits)[0]?;
    let radial = Tortoise::new(problem.spacetime(), [place.rstar.to_f64(); 2], digits).expand(
        place,
        Double::one(),
        count + 1,
    );
    let equation = Equation::<Double>::new(problem);
    let Expansion { drift, damping, potential, field_slope, angular } = equation.expansion(&radial, count);
    let over_angular = |series: &[Number], sign: i64| {
        series::divide(&series::multiply(series, &[one.mul_int(sign)], count), &angular, count)
    };
    let inertia = series::add_multiple(&[one], (-equation.couplings().1).into(), &angular);
    let terms = Terms {
        second: over_angular(&[one], 1),
        first: [over_angular(&drift, 1), vec![Number::zero()]],
        zeroth: [over_angular(&potential, -1), over_angular(&damping, 1), over_angular(&inertia, -1)],
    };
    let growth: Series<Double> = std::iter::once(Number::zero())
        .chain(field_slope.iter().zip(1..).map(|(term, k)| term.div_int(k)))
        .collect();
    let per_field = series::exp(&growth, count);
    Some((
        terms,
        data.series_at_place(place.rstar, &radial, count)
            .map(|field| series::multiply(&field, &per_field, count)),
    ))
}

/// The first `count` time derivatives of each harmonic at one place.
fn derivatives(
    transform: &Transform,
    coupling: &Coupling<Double>,
    place: &Observer,
    count: usize,
) -> Vec<Vec<Number>> {
    let (one, size) = (Number::one(), coupling.size());
    let Some((terms, data)) = expanded(transform, place, count) else { return vec![Vec::new(); size] };
    let (drag, lightness) = Equation::<Double>::new(transform.problem).couplings();
    let inertia = |i: usize, j: usize| {
        (if i == j { -terms.zeroth[2][0] } else { Number::zero() }) + lightness * coupling.entries(i, j)[2]
    };
    let (inertia, own) =
        (Pentadiagonal::new(size, inertia), (transform.problem.ell() - coupling.first) as usize);
    let start = |series: Series<Double>| {
        (0..size).map(|i| if i == own { series.clone() } else { vec![Number::zero()] }).collect()
    };
    let mut jets: Vec<Jet> = data.map(start).into();
    for length in (1..=count - 2).rev() {
        let (value, velocity) = (&jets[jets.len() - 2], &jets[jets.len() - 1]);
        let force = |i: usize| {
            let slope = series::derivative(&value[i]);
            let parts = [
                &series::derivative(&slope),
                &slope,
                &series::derivative(&velocity[i]),
                &value[i],
                &velocity[i],
            ];
            let radial = terms
                .evolution_terms()
                .into_iter()
                .zip(parts)
                .map(|(term, part)| series::multiply(term, part, length));
            let sum =
                radial.fold(vec![Number::zero(); length], |sum, part| series::add_multiple(&sum, one, &part));
            let sum =
                series::add_multiple(&sum, -Number::from(coupling.entries(i, i)[0].scale(1)), &value[i]);
            let near = i.saturating_sub(1)..size.min(i + 2);
            near.fold(sum, |sum, j| {
                series::add_multiple(&sum, drag * coupling.entries(i, j)[1], &velocity[j])
            })
        };
        let mut next: Jet = (0..size).map(|i| force(i)[..length].to_vec()).collect();
        for power in 0..length {
            let known = |series: &Series<Double>| {
                let earlier = terms.zeroth[2][1..].iter().zip(series[..power].iter().rev());
                earlier.fold(series[power], |sum, (term, earlier)| sum + term * earlier)
            };
            let mut column: Vec<Number> = next.iter().map(known).collect();
            inertia.solve(&mut column);
            next.iter_mut().zip(column).for_each(|(series, entry)| series[power] = entry);
        }
        jets.push(next);
    }
    (0..size).map(|i| jets.iter().map(|jet| jet[i][0]).collect()).collect()
}

impl Asymptotic {
    /// The series on the line through `lowest`, from a frequency of at least that, which leaves out `error` at most.
    pub fn new(
        transform: &Transform,
        channels: &Channels,
        lowest: C64,
        error: f64,
        level: Level,
    ) -> Result<Self> {
        let (count, angular) = ((TERMS[0] + TERMS[1] * level.digits) as usize, transform.problem.angular());
        let coupling = Coupling::new(angular, angular.window(channels.hull, count as u32));
        let places: Vec<_> = places(transform.observers)
            .par_iter()
            .map(|place| derivatives(transform, &coupling, place, count))
            .collect();
        let derivatives = channels.channels.iter().map(|&(place, channel)| {
            let all = &places[place][(channel.harmonic - coupling.first) as usize];
            all.iter().map(|value| [value.re, value.im][channel.part]).collect()
        });
        let mut series = Self { derivatives: derivatives.collect(), from: lowest.im.ceil(), error: 0.0 };
        let mut before = f64::INFINITY;
        let mut level = Level { digits: level.precision.digits().min(level.digits + 3.0), ..level };
        while series.from < HIGHEST {
            let rest = |factor: &f64| -> Result<f64> {
                let s = C64::new(lowest.re, factor * series.from);
                let pairs = transform
                    .at(Complex::from_c64(s), level)?
                    .into_iter()
                    .zip(series.at(Number::from_c64(s)));
                let distance = pairs
                    .map(|(integrator, series)| (integrator.convert::<Double>() - series).to_c64().norm());
                Ok(REST_SHARE * s.im * distance.fold(0.0, Real::larger))
            };
            series.error = PROBES.iter().try_fold(0.0, |largest: f64, factor| -> Result<f64> {
                Ok(if largest <= error { largest.larger(rest(factor)?) } else { largest })
            })?;
            if series.error <= error {
                return Ok(series);
            }
            // A rest that has stopped falling below the data's own accuracy is the Taylor integration's rounding.
            let is_rounding = series.error > before / 4.0 && series.error < ROUNDING_REACH * error;
            match is_rounding && level.precision.rung() < 2 {
                true => (level, before) = (level.finer(level.precision.digits() + 1.0)?, f64::INFINITY),
                false => (series.from, before) = ((PROBES[2] * series.from).ceil(), series.error),
            }
        }
        Err(Error::Unresolved(
            "the data have too high frequencies for the transform in Kerr; ask for fewer digits".to_owned(),
        ))
    }

    /// The transform of each channel.
    pub fn at(&self, s: Number) -> Vec<Number> {
        let inverse = s.reciprocal();
        let sum = |terms: &Vec<Double>| {
            terms.iter().rev().fold(Number::zero(), |sum, &term| (sum + term) * inverse)
        };
        self.derivatives.iter().map(sum).collect()
    }
}
