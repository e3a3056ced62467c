//! From the radial equation of each spheroidal harmonic to what the observers see, where harmonics are coupled.
//!
//! ```text
//! Vhat_h = sum_j b_j[h] R(A_j)^-1 (b_j . B)
//! ```
//!
//! The sum is over the eigenvectors `b_j` of the spheroidal matrix, so their branch points cancel in it. `V` is
//! complex, but its real and imaginary parts are real signals, to which all that holds for a static hole applies.
//! Their transforms are the half sum and the half difference of those of the equation and its conjugate.

use crate::level::{Level, PerPrecision, Values, product};
use crate::modes::search::Root;
use crate::radial::jost::Jost;
use crate::radial::spheroid::reach;
use hyperqnm_model::{Channel, Coupling, Equation, Error, Observer, Problem, Result, Separation};
use hyperqnm_numeric::jacobi::diagonalise;
use hyperqnm_numeric::{C64, Complex, ComplexExt, One, Precise, Precision, Real, Zero, with_real};

/// The spheroidal matrix is diagonalised up to this size.
const MOST_HARMONICS: usize = 400;
/// Up to this `|a omega|`, or the highest multipole that is watched, each spheroidal harmonic is resolved.
const LOW_OBLATENESS: f64 = 3.0;
/// What the edge of a window reflects must come back to be seen, so a little over half the way out is enough.
const WAY_OUT: f64 = 0.65;
/// A faint term needs fewer digits, but no fewer than these, and an arithmetic with these to spare.
const FEWEST_DIGITS: f64 = 4.0;
const HEADROOM: f64 = 2.0;

/// The spherical harmonics that are watched.
pub(crate) struct Channels<'a> {
    /// Each, with the index of its place.
    pub channels: Vec<(usize, &'a Channel)>,
    /// The lowest and the highest harmonic of the data and the channels.
    pub hull: [u32; 2],
    /// Whether each channel is wanted only beside the largest, as in a waveform.
    is_pooled: bool,
    /// The equation and its conjugate.
    equations: [PerPrecision; 2],
}

/// One spheroidal harmonic at one `s`.
pub(crate) struct Harmonic {
    pub separation: Separation<Precise>,
    /// Its entries along the hull.
    entries: Values,
}

impl Harmonic {
    /// The one harmonic of a complex equation that couples none.
    fn only() -> Self {
        Self {
            separation: Separation { share: Complex::one(), ..Separation::free(Complex::zero()) },
            entries: vec![Complex::one()],
        }
    }

    /// `log10` of its weight in each spherical harmonic of the hull.
    fn log_sizes(&self) -> Vec<f64> {
        let Separation { share, damping, inertia, .. } = self.separation;
        let driven = [share, damping, inertia]
            .iter()
            .map(|part| part.modulus().log10_abs())
            .fold(f64::NEG_INFINITY, f64::max);
        self.entries.iter().map(|entry| driven + entry.modulus().log10_abs()).collect()
    }
}

/// The distinct places of `observers`, which come place by place.
pub(crate) fn places(observers: &[Observer]) -> Vec<Observer> {
    let is_same = |a: &Observer, b: &Observer| a.channel().is_some() && a.place() == b.place();
    observers.chunk_by(is_same).map(|same| same[0].place().clone()).collect()
}

impl<'a> Channels<'a> {
    /// None unless the equation is complex.
    pub fn new(problem: &Problem, observers: &'a [Observer], is_pooled: bool) -> Option<Self> {
        let by_place = observers.chunk_by(|a, b| a.place() == b.place()).enumerate();
        let channels = by_place.flat_map(|(place, same)| {
            same.iter().filter_map(move |observer| Some((place, observer.channel()?)))
        });
        problem.is_complex().then(|| Self {
            channels: channels.collect(),
            hull: Observer::harmonics(observers, problem.ell()),
            is_pooled,
            equations: Default::default(),
        })
    }

    /// Replaces each channel's size by the largest at its place, beside which the others are judged.
    pub fn pool(&self, sizes: &mut [f64]) {
        let mut rest = sizes;
        for same in self.channels.chunk_by(|a, b| a.0 == b.0) {
            let own;
            (own, rest) = rest.split_at_mut(same.len());
            own.fill(own.iter().copied().fold(0.0, Real::larger));
        }
    }

    /// What the sum needs of one eigenpair.
    fn harmonic<T: Real>(
        &self,
        own: u32,
        equation: &Equation<T>,
        coupling: &Coupling<T>,
        (constant, vector): (Complex<T>, &[Complex<T>]),
    ) -> Harmonic {
        let (own, (drag, lightness)) = ((own - coupling.first) as usize, equation.couplings());
        let near = || own.saturating_sub(2)..vector.len().min(own + 3);
        let times = |k: usize| {
            near().fold(Complex::<T>::zero(), |sum, i| sum + vector[i] * coupling.entries(i, own)[k])
        };
        let hull = (self.hull[0] - coupling.first) as usize..=(self.hull[1] - coupling.first) as usize;
        Harmonic {
            separation: Separation {
                constant,
                share: vector[own],
                damping: times(1) * drag,
                inertia: times(2) * lightness,
            }
            .convert(),
            entries: vector[hull].iter().map(|entry| entry.convert()).collect(),
        }
    }

    /// The harmonic that has a pole at a `zero` of `jost`, for data along the multipole `own`.
    pub fn near(
        &self,
        own: u32,
        jost: &Jost,
        zero: &Root,
        s: Complex<Precise>,
        level: Level,
    ) -> Option<Harmonic> {
        if !jost.problem.is_coupled() {
            return Some(Harmonic::only());
        }
        with_real!(level.precision, T => {
            let found = jost.spheroid::<T>(zero.sheet, s.convert(), self.hull, 2.0 * level.digits, level)?;
            Some(self.harmonic(own, jost.equation(level), &found.coupling, (found.separation, &found.vector)))
        })
    }

    /// What a `harmonic` of an `equation` of the conjugate pair adds to each channel, from its `radial` transform at
    /// each place.
    pub fn term(&self, equation: &Problem, harmonic: &Harmonic, radial: &Values, level: Level) -> Values {
        let share = |&(place, channel): &(usize, &Channel)| {
            let half =
                product(radial[place], harmonic.entries[(channel.harmonic - self.hull[0]) as usize], level)
                    .shift(-1);
            match (channel.part, equation.is_conjugate()) {
                (0, _) => half,
                (_, true) => Complex::new(-half.im, half.re),
                (_, false) => Complex::new(half.im, -half.re),
            }
        };
        self.channels.iter().map(share).collect()
    }

    fn equation<T: Real>(&self, problem: &Problem, precision: Precision) -> &Equation<T> {
        self.equations[usize::from(problem.is_conjugate())].get(precision, || Equation::new(problem))
    }

    /// How many harmonics beyond the hull are kept at `s`, for waves that pass through a `depth` of `x`.
    ///
    /// A spheroidal harmonic spreads over `|a omega|` spherical ones, but the signal does not. It gains one for each
    /// radian by which the polar rays get ahead of the equatorial ones, and the sum is exact for any window.
    fn reach(&self, problem: &Problem, s: C64, depth: f64, digits: f64) -> u32 {
        let equation = self.equation::<f64>(problem, Precision::HARDWARE);
        let [whole, low] = [f64::INFINITY, LOW_OBLATENESS.max(self.hull[1].into())]
            .map(|most| reach(problem.angular(), equation.oblateness(s).norm().min(most), digits / 2.0));
        let lead = WAY_OUT * s.norm() * depth * equation.couplings().1 / 2.0;
        whole.min(low.saturating_add(lead.ceil() as u32))
    }

    /// All spheroidal harmonics of one equation.
    fn all(&self, problem: &Problem, s: Complex<Precise>, depth: f64, level: Level) -> Result<Vec<Harmonic>> {
        let window =
            problem.angular().window(self.hull, self.reach(problem, s.to_c64(), depth, level.digits));
        if window.clone().count() > MOST_HARMONICS {
            return Err(Error::Unresolved(format!(
                "the transform at s = {:.3e} needs over {MOST_HARMONICS} harmonics",
                s.to_c64()
            )));
        }
        with_real!(level.precision, T => {
            let (equation, coupling) = (self.equation::<T>(problem, level.precision), Coupling::<T>::new(problem.angular(), window));
            let pairs = diagonalise(coupling.size(), &coupling.matrix(equation.oblateness(s.convert())));
            Ok(pairs.iter().map(|pair| self.harmonic(problem.ell(), equation, &coupling, (pair.value, &pair.vector))).collect())
        })
    }

    /// The harmonics of one equation that count in any channel, each with the level at which it does.
    pub fn felt(
        &self,
        problem: &Problem,
        s: Complex<Precise>,
        depth: f64,
        level: Level,
    ) -> Result<Vec<(Harmonic, Level)>> {
        if !problem.is_coupled() {
            return Ok(vec![(Harmonic::only(), level)]);
        }
        let harmonics = self.all(problem, s, depth, level)?;
        let sizes: Vec<Vec<f64>> = harmonics.iter().map(Harmonic::log_sizes).collect();
        let of_entry =
            |entry: usize| sizes.iter().map(|sizes| sizes[entry]).fold(f64::NEG_INFINITY, f64::max);
        let mut largest: Vec<f64> = (0..sizes[0].len()).map(of_entry).collect();
        if self.is_pooled {
            largest = vec![largest.iter().copied().fold(f64::NEG_INFINITY, f64::max); largest.len()];
        }
        let headroom = (level.precision.digits() - level.digits).min(HEADROOM);
        let with_level = |(harmonic, sizes): (Harmonic, &Vec<f64>)| {
            let faintness = sizes
                .iter()
                .zip(&largest)
                .map(|(size, largest)| largest - size)
                .fold(f64::INFINITY, f64::min);
            let digits = (level.digits - faintness.floor()).max(FEWEST_DIGITS.min(level.digits));
            (faintness < level.digits).then(|| {
                Ok((harmonic, if faintness < 1.0 { level } else { Level::with_headroom(digits, headroom)? }))
            })
        };
        harmonics.into_iter().zip(&sizes).filter_map(with_level).collect()
    }
}
