//! The waveform at any time, from the inverse Laplace transform on a line `Re s = c` right of every pole.
//!
//! ```text
//! V = exp(-tau) (V0 + (V0 + V1) tau) + (1/pi) Re int_0^inf R(c + i w) exp((c + i w) tau) dw
//! R = Vhat - V0 / (s + 1) - (V0 + V1) / (s + 1)^2
//! ```
//!
//! `R` falls as `1/s^3`. It is fitted by Legendre series on segments of the line, which are halved until
//! they hold it, and each series is integrated against the exponential exactly. So the nodes follow the
//! transform and not the times: a later time costs only a few more segments near `w = 0`.

use crate::green::asymptotic::Asymptotic;
use crate::green::panels::{Flanks, LARGEST_PHASE};
use crate::green::transform::Transform;
use crate::level::Level;
use hyperqnm_model::{End, Observer, Result};
use hyperqnm_numeric::legendre::{Legendre, exponential_moments};
use hyperqnm_numeric::{C64, Complex, ComplexExt, Double, One, Real, Zero, monitor};
use rayon::prelude::*;
use std::f64::consts::{LN_10, PI};

/// `c` times the latest time. Errors grow by its exponential; a smaller one needs more segments.
const GROWTH_EFOLDS: f64 = 1.0;
/// Digits of the transform beyond those wanted of the waveform.
const GUARD_DIGITS: f64 = 2.5;
/// Nodes of a segment for each digit.
const NODES_PER_DIGIT: f64 = 2.2;
/// The ratio of a segment's ends where the transform is a power of `s`.
const WIDENING: f64 = 4.0;
/// A segment is at most this times its nodes over the duration of the data long, so that no line of their
/// spectrum lies between two nodes.
const SPECTRAL_WIDTH: f64 = 1.5;
/// The last coefficients of a series, whose sum is taken for its error.
const TAIL_TERMS: usize = 4;
/// A series that has fallen to this many roundings of its values is not improved by halving.
const ROUNDINGS: f64 = 30.0;
/// The shares of the samples' own error that the segments may add, and the frequencies beyond them.
const NOISE_SHARES: [f64; 2] = [0.1, 0.5];
/// The transforms that one line may take in `f64`; about a minute.
const MOST_NODES: f64 = 2e5;
/// How many of those a transform in Kerr counts for.
const COUPLED_COST: f64 = 8.0;
/// A harmonic rings at a frequency below this times its multipole.
const ABOVE_RINGING: f64 = 2.0;
/// No waveform is resolved to more digits of the data than these, since it is summed in double-double.
pub(crate) const MOST_DIGITS: f64 = 29.0;

/// `R exp(i w delay)` on one segment, for one observer.
struct Fit {
    delay: f64,
    coefficients: Vec<Complex<Double>>,
    size: f64,
    /// The error of the series, and that of the values which it was fitted to.
    truncation: f64,
    evaluation: f64,
    /// Whether the series is as good as its values.
    is_saturated: bool,
}

struct Segment {
    range: [f64; 2],
    fits: Vec<Fit>,
}

impl Segment {
    /// What it adds to the error of the waveform at an observer, at time 0.
    fn error(&self, observer: usize) -> f64 {
        (self.fits[observer].truncation + self.fits[observer].evaluation) * (self.range[1] - self.range[0])
            / PI
    }
}

pub(crate) struct BromwichLine<'a> {
    transform: Transform<'a>,
    /// What takes its place at high frequencies, where harmonics are coupled.
    series: Option<Asymptotic>,
    level: Level,
    legendre: Legendre<Double>,
    pub abscissa: f64,
    /// For each observer: `V0` and `V0 + V1`; the value before any signal; and the delays worth trying.
    starts: Vec<[Double; 2]>,
    baselines: Vec<Double>,
    delays: Vec<[f64; 3]>,
    /// What the data's flanks and their highest frequencies may add, which are left out.
    neglected: f64,
    segments: Vec<Segment>,
}

/// The times and the accuracy that a line is made for, in units of `lambda`.
#[derive(Clone, Copy)]
pub(crate) struct Demand {
    /// The earliest time after the slice, and the latest.
    pub times: [f64; 2],
    /// The rate at which an unstable mode grows, or 0.
    pub growth: f64,
    pub error: f64,
}

impl<'a> BromwichLine<'a> {
    pub fn new(transform: &'a Transform<'a>, demand: Demand) -> Result<Self> {
        let &Transform { problem, data, observers, .. } = transform;
        let ([earliest, latest], size) = (demand.times, data.size());
        let digits = ((size / demand.error).log10() + demand.growth * latest / LN_10).clamp(4.0, MOST_DIGITS);
        let (efolds, level) = ((digits + 1.5) * LN_10, Level::new(digits + GUARD_DIGITS)?);
        let transform = Transform::new(problem, data, observers, Flanks::Fixed(efolds))?;
        let from_slice =
            |(passage, position): ([f64; 3], f64)| passage.map(|time| time - data.time_at(position));
        let passages: Vec<_> = transform
            .passages(efolds)
            .into_iter()
            .zip(transform.per_observer(&transform.timing().positions))
            .map(from_slice)
            .collect();
        let first_arrival = passages.iter().map(|passage| passage[0]).fold(0.0, f64::min);
        let mut abscissa = demand.growth + GROWTH_EFOLDS / (latest.max(1.0) - first_arrival);
        let plateau = data.plateau::<Double>()[0];
        let baseline =
            |observer: &Observer| if observer.end() == Some(End::Inner) { plateau } else { Double::zero() };
        let baselines: Vec<Double> = observers.iter().map(baseline).collect();
        if baselines.iter().any(|baseline| !baseline.is_zero()) {
            // On the horizon a plateau's signal starts as exp(2 gravity v), and has a transform only left of that rate.
            abscissa = abscissa.min(demand.growth + problem.spacetime().gravity());
        }
        let bursts = transform.timing().bursts(efolds);
        let bandwidth = bursts
            .iter()
            .map(|burst| burst.bandwidth)
            .fold(4.0, f64::max)
            .max(problem.threshold().map_or(0.0, |own| 2.0 * f64::sqrt(own.square)));
        let overhang = 10f64.powf(digits / 2.0 + 1.0) * (1.0 + problem.effective_ell().abs());
        let far = if problem.is_coupled() { WIDENING } else { overhang };
        let transform = transform.on_the_right([abscissa, bandwidth * far]);
        let series = transform.channels.as_ref().filter(|_| problem.is_coupled()).map(|channels| {
            let lowest = C64::new(abscissa, bandwidth.max(ABOVE_RINGING * f64::from(channels.hull[1] + 3)));
            Asymptotic::new(
                &transform,
                channels,
                lowest,
                (0.1 * demand.error).max(NOISE_SHARES[1] * data.uncertainty()),
                level,
            )
        });
        let series = series.transpose()?;
        let (limit, rest) =
            series.as_ref().map_or((f64::INFINITY, 0.0), |series| (series.from, series.error));
        let bandwidth = if limit.is_finite() { limit } else { bandwidth };
        let highest = bandwidth * overhang;
        let start = |start: Option<[hyperqnm_numeric::Wide<3>; 2]>| {
            start
                .map_or([Double::zero(); 2], |[value, velocity]| [value, value + velocity].map(Real::convert))
        };
        let mut line = Self {
            transform,
            series,
            level,
            legendre: Legendre::new((NODES_PER_DIGIT * level.digits) as usize + TAIL_TERMS),
            abscissa,
            starts: data.at_observers(problem, observers).into_iter().map(start).collect(),
            baselines,
            delays: passages
                .iter()
                .map(|[first, last, echo]| [0.0, (first + last) / 2.0, (first + echo) / 2.0])
                .collect(),
            neglected: 2.0 * size * (-efolds).exp() + rest,
            segments: Vec::new(),
        };

        let nodes = line.legendre.rule.len() as f64;
        let next = |&from: &f64| {
            let duration: f64 = bursts
                .iter()
                .filter(|burst| burst.bandwidth > from)
                .fold(0.0, |sum, burst| sum + burst.duration);
            // Each burst counts in both directions.
            let longest = 2.0 * SPECTRAL_WIDTH * nodes / duration;
            let length =
                ((WIDENING - 1.0) * from).min(longest.max(from / 1e3)).max(2.0 * (abscissa - demand.growth));
            (from < bandwidth).then(|| limit.min(from + dyadic(length)))
        };
        line.add(&std::iter::successors(Some(0.0), next).collect::<Vec<f64>>())?;
        let allowed = 0.5 * demand.error * (-abscissa * latest).exp();
        // Noisy samples end with a jump, which no frequency resolves and which their own error covers.
        let [noise, noise_beyond] = NOISE_SHARES.map(|share| share * data.uncertainty());
        let allowed_beyond = noise_beyond.max(0.1 * allowed);
        while line.top() * WIDENING < highest
            && (0..observers.len()).any(|observer| line.beyond(observer, earliest) > allowed_beyond)
        {
            line.add(&[1.0, WIDENING, WIDENING * WIDENING].map(|factor| factor * line.top()))?;
        }
        line.refine(allowed.max(noise))?;
        Ok(line)
    }

    /// The transforms that were taken on the segments kept.
    pub fn nodes(&self) -> usize {
        self.segments.len() * self.legendre.rule.len()
    }

    fn top(&self) -> f64 {
        self.segments.last().map_or(0.0, |segment| segment.range[1])
    }

    /// A bound on the integral beyond the last segment, where `R` is smooth and falls as `1/s^3`.
    fn beyond(&self, observer: usize, tau: f64) -> f64 {
        let at_top = self.segments.last().map_or(0.0, |segment| {
            segment.fits[observer]
                .coefficients
                .iter()
                .fold(Complex::<Double>::zero(), |sum, c| sum + c)
                .to_c64()
                .norm()
                .max(segment.fits[observer].size / WIDENING.powi(3))
        });
        at_top * self.top().min(4.0 / tau.max(0.0))
    }

    fn remainder(&self, frequency: Double, level: Level) -> Result<Vec<Complex<Double>>> {
        let s = Complex::new(Double::from_f64(self.abscissa), frequency);
        let inverse = (s + Double::one()).reciprocal();
        let values = match &self.series {
            Some(series) if frequency.to_f64() > series.from => {
                series.at(s).iter().map(|value| value.convert()).collect()
            }
            _ => self.transform.at(s.convert(), level)?,
        };
        Ok(values
            .iter()
            .zip(&self.starts)
            .map(|(value, start)| value.convert::<Double>() - (inverse * start[1] + start[0]) * inverse)
            .collect())
    }

    fn fit(
        &self,
        observer: usize,
        frequencies: &[Double],
        values: &[Vec<Complex<Double>>],
        evaluation: f64,
    ) -> Fit {
        let size = values.iter().map(|value| value[observer].to_c64().norm()).fold(0.0, Real::larger);
        let highest = frequencies[frequencies.len() - 1].to_f64();
        let with_delay = |&delay: &f64| {
            let turned = |(value, &frequency): (&Vec<Complex<Double>>, &Double)| {
                value[observer]
                    * Complex::new(Double::zero(), frequency * Double::from_f64(delay)).exponential()
            };
            let (re, im): (Vec<Double>, Vec<Double>) =
                values.iter().zip(frequencies).map(turned).map(|z| (z.re, z.im)).unzip();
            let [re, im] = [re, im].map(|part| self.legendre.coefficients(&part));
            let coefficients: Vec<_> = re.into_iter().zip(im).map(|(re, im)| Complex::new(re, im)).collect();
            let truncation: f64 = coefficients.iter().rev().take(TAIL_TERMS).map(|c| c.to_c64().norm()).sum();
            let subtracted = self.starts[observer][0].to_f64().abs() / (1.0 + highest / WIDENING);
            let rounding = 10f64.powf(-self.level.digits) * (size + subtracted) + evaluation / 4.0;
            Fit {
                delay,
                coefficients,
                size,
                truncation,
                evaluation,
                is_saturated: truncation < ROUNDINGS * rounding,
            }
        };
        let delays = self.delays[observer].iter().enumerate();
        let distinct =
            delays.filter(|&(k, delay)| k == 0 || (*delay != 0.0 && (highest * delay).abs() < LARGEST_PHASE));
        distinct
            .map(|(_, delay)| with_delay(delay))
            .min_by(|a, b| a.truncation.total_cmp(&b.truncation))
            .expect("no delay is always tried")
    }

    fn segment(&self, range: [f64; 2]) -> Result<Segment> {
        let [from, to] = range.map(Double::from_f64);
        let frequency = |&(node, _): &(Double, Double)| (from + to + (to - from) * node).scale(-1);
        let frequencies: Vec<Double> = self.legendre.rule.iter().map(frequency).collect();
        let checked = frequencies.len() / 3;
        let (values, finer) = rayon::join(
            || {
                frequencies
                    .par_iter()
                    .map(|&frequency| self.remainder(frequency, self.level))
                    .collect::<Result<Vec<_>>>()
            },
            || self.remainder(frequencies[checked], self.level.finer(0.0)?),
        );
        let (values, finer) = (values?, finer?);
        let fit = |observer: usize| {
            // One value is checked at a finer level. Its error is taken to scale with the size of the others.
            let size = values.iter().map(|value| value[observer].to_c64().norm()).fold(0.0, f64::max);
            let spread = (size / finer[observer].to_c64().norm()).clamp(1.0, 4.0).max(1.0);
            let evaluation = 2.0 * spread * (values[checked][observer] - finer[observer]).to_c64().norm();
            self.fit(observer, &frequencies, &values, evaluation)
        };
        monitor::advance(1);
        Ok(Segment { range, fits: (0..self.starts.len()).map(fit).collect() })
    }

    fn segments_on(&self, ranges: Vec<[f64; 2]>) -> Result<Vec<Segment>> {
        monitor::expect(ranges.len());
        ranges.into_par_iter().map(|range| self.segment(range)).collect()
    }

    fn affords(&self, more_segments: usize) -> bool {
        (self.nodes() + more_segments * self.legendre.rule.len()) as f64
            * self.level.precision.cost()
            * self.series.as_ref().map_or(1.0, |_| COUPLED_COST)
            <= MOST_NODES
    }

    /// Adds the segments between `bounds`, which go on from the last.
    fn add(&mut self, bounds: &[f64]) -> Result<()> {
        if !self.affords(bounds.len() / 2) {
            return Err(hyperqnm_model::Error::Unresolved(
                "the data last too long for the highest of their frequencies; ask for fewer digits"
                    .to_owned(),
            ));
        }
        let added = self.segments_on(bounds.windows(2).map(|pair| [pair[0], pair[1]]).collect())?;
        self.segments.extend(added);
        Ok(())
    }

    /// Halves segments until their errors add up to `allowed`, or are all rounding.
    fn refine(&mut self, allowed: f64) -> Result<()> {
        loop {
            let total =
                |observer: usize| self.segments.iter().map(|segment| segment.error(observer)).sum::<f64>();
            let open: Vec<usize> =
                (0..self.starts.len()).filter(|&observer| total(observer) > allowed).collect();
            let each = allowed / self.segments.len() as f64;
            let is_coarse = |segment: &Segment| {
                open.iter().any(|&k| segment.error(k) > each && !segment.fits[k].is_saturated)
            };
            let halves = |segment: &Segment| {
                let [from, to] = segment.range;
                [[from, (from + to) / 2.0], [(from + to) / 2.0, to]]
            };
            let ranges: Vec<[f64; 2]> =
                self.segments.iter().filter(|segment| is_coarse(segment)).flat_map(halves).collect();
            if ranges.is_empty() || !self.affords(ranges.len()) {
                return Ok(());
            }
            let finer = self.segments_on(ranges)?;
            self.segments.retain(|segment| !is_coarse(segment));
            self.segments.extend(finer);
            self.segments.sort_by(|a, b| a.range[0].total_cmp(&b.range[0]));
        }
    }

    /// The integral and its rounding, in the arithmetic `T`.
    fn integral<T: Real>(&self, observer: usize, tau: Double, narrow: fn(Double) -> T) -> (T, f64) {
        let (mut sum, mut rounding) = (T::zero(), 0.0);
        for Segment { range, fits } in &self.segments {
            let (fit, length) = (&fits[observer], range[1] - range[0]);
            let lag = narrow(tau - Double::from_f64(fit.delay));
            if (lag.to_f64() * range[1]).abs() > LARGEST_PHASE {
                rounding += 4.0 * fit.size / lag.to_f64().abs();
                continue;
            }
            let [start, end] =
                range.map(|frequency| Complex::new(T::zero(), lag * T::from_f64(frequency)).exponential());
            let half_phase =
                Complex::new(T::zero(), (lag * (T::from_f64(range[1]) - T::from_f64(range[0]))).scale(-1));
            let moments = exponential_moments(half_phase, start * end.conj(), fit.coefficients.len());
            let terms = moments
                .iter()
                .zip(&fit.coefficients)
                .map(|(moment, c)| moment.times(Complex::new(narrow(c.re), narrow(c.im))));
            sum = sum
                + (terms.fold(Complex::<T>::zero(), |sum, term| sum + term) * end).re * T::from_f64(length);
            let phases = 8.0 * length + (range[1] * lag.to_f64().abs() * length).min(4.0 * range[1]);
            rounding += T::epsilon().to_f64() * fit.size * phases;
        }
        (sum / T::pi(), rounding / PI)
    }

    /// `V` at one observer, a time `tau` after the slice, and its error.
    pub fn at(&self, observer: usize, tau: Double) -> (Double, f64) {
        let (integral, rounding) = match self.level.precision.rung() {
            0 => {
                let (integral, rounding) = self.integral(observer, tau, Double::to_f64);
                (Double::from_f64(integral), rounding)
            }
            _ => self.integral(observer, tau, |x| x),
        };
        let (growth, [value, slope]) = ((Double::from_f64(self.abscissa) * tau).exp(), self.starts[observer]);
        let start =
            if value.is_zero() && slope.is_zero() { value } else { (value + slope * tau) * (-tau).exp() };
        let error: f64 = self.segments.iter().map(|segment| segment.error(observer)).sum();
        let error = (error + rounding + self.beyond(observer, tau.to_f64())) * growth.to_f64();
        (
            self.baselines[observer] + start + integral * growth,
            error + self.neglected * growth.to_f64().max(1.0),
        )
    }
}

/// `length` rounded down to three binary digits, so that the ends of the segments and their halves are exact.
fn dyadic(length: f64) -> f64 {
    let unit = 1f64.scale(length.exponent() - 3);
    (length / unit).floor() * unit
}
