//! One Taylor expansion of `c2 y'' + c1 y' + c0 y = q`, in the variable `t` that is 1 at the end of the step.
//!
//! With `y = sum a_n t^n`, the coefficient of `t^k` is `sum_i L_i(n) a_n = q_k`, where `n = k + 2 - i` and
//! `L_i(n) = c2_i n (n - 1) + c1_{i-1} n + c0_{i-2}`. The first lag that does not vanish gives the next `a_n`:
//! `i = 0` at an ordinary point, and `i = 1` at scri and the horizon. On static slices the horizon has `i = 2`,
//! and its one series is that of a driven solution.

use crate::level::Level;
use hyperqnm_model::Scaled;
use hyperqnm_numeric::series::{self, Series};
use hyperqnm_numeric::{Complex, ComplexExt, Real, Zero};
use multiversion::multiversion;

/// The kind of point about which a series is taken.
#[derive(Clone, Copy, Debug)]
pub(super) enum Centre {
    Ordinary,
    /// The horizon's convergent series. Its terms can vanish from sight and return at `n = -Re s / gravity`.
    Regular {
        resonance: usize,
    },
    /// An asymptotic series, whose terms are smallest near `n = turning`.
    Formal {
        turning: usize,
    },
}

impl Centre {
    pub fn fewest_terms(self) -> usize {
        match self {
            Self::Regular { resonance } => resonance,
            _ => 0,
        }
    }
}

/// A solution at one point: `2^exponent (value, slope)`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Solution<T> {
    pub value: Complex<T>,
    /// The derivative by `sigma`.
    pub slope: Complex<T>,
    /// Always 0 for a driven solution.
    pub exponent: i64,
    driven: bool,
}

impl<T: Real> Solution<T> {
    /// A solution of `A(s) y = 0`.
    pub fn homogeneous(value: Complex<T>) -> Self {
        Self { value, slope: Complex::zero(), exponent: 0, driven: false }
    }

    /// A solution of `A(s) y = B(s)`.
    pub fn driven(value: Complex<T>) -> Self {
        Self { driven: true, ..Self::homogeneous(value) }
    }

    pub fn is_driven(&self) -> bool {
        self.driven
    }

    /// The value, without its scale factor split off.
    pub fn full_value(&self) -> Complex<T> {
        self.value.shift(self.exponent)
    }

    /// The multiple of `other` nearest to this solution, slopes being taken over `length`.
    pub fn projection_on(&self, other: &Self, length: f64) -> Complex<T> {
        let weight = T::from_f64(length * length);
        let overlap = self.value * other.value.conj() + self.slope * other.slope.conj() * weight;
        overlap * (T::one() / (other.value.norm_sqr() + other.slope.norm_sqr() * weight))
    }

    /// `y z' - y' z`, without the scale factors.
    pub fn wronskian(&self, other: &Self) -> Complex<T> {
        self.value * other.slope - self.slope * other.value
    }

    /// Multiplies it by a function with this `logarithm`, whose derivative is `rate`.
    pub(super) fn multiply(&mut self, logarithm: Complex<T>, rate: Complex<T>) {
        let parts = [self.value, self.slope + self.value * rate];
        Scaled { parts: [self.value, self.slope], exponent: self.exponent } =
            Scaled { parts, exponent: self.exponent }.times_exp(logarithm);
    }

    /// Adds `factor` times the `(value, slope)` of `other`.
    pub fn add(&mut self, factor: Complex<T>, other: &Self) {
        self.value = self.value + factor * other.value;
        self.slope = self.slope + factor * other.slope;
    }
}

/// The work space of successive expansions, so that a step allocates nothing.
pub(super) struct Expansion<T> {
    bits: i64,
    centre: Centre,
    step: Complex<T>,
    local: [Series<T>; 3],
    source: Series<T>,
    /// The `i` of the leading lag.
    leading: usize,
    /// So many small terms in a row end a series, if there are more lags than that.
    window: usize,
    /// `L_i(n)` for rising `n`, and its first and second difference.
    lags: [Series<T>; 3],
    terms: Series<T>,
    summed: usize,
    /// All terms of the next series, if they are wanted.
    pub kept: Option<Series<T>>,
}

/// The far lags of coefficients that are series are faint, so they need not all have seen small terms.
const SERIES_WINDOW: usize = 8;
/// A term of this many lags counts as one more in the work done.
const LAGS_PER_TERM: usize = 12;
/// Terms that fall by this many bits are scaled back up, to keep them from underflowing.
const DIP_BITS: i64 = 400;

impl<T: Real> Expansion<T> {
    pub fn new(level: Level) -> Self {
        // The extra bits are for the factor n in the slope, and for the terms left out.
        let bits = (level.digits * std::f64::consts::LOG2_10) as i64 + 5;
        let (zero, none) = (Complex::zero(), Vec::new);
        Self {
            bits,
            centre: Centre::Ordinary,
            step: zero,
            local: [none(), none(), none()],
            source: none(),
            leading: 0,
            window: 0,
            lags: [none(), none(), none()],
            terms: none(),
            summed: 0,
            kept: None,
        }
    }

    pub fn terms_summed(&self) -> usize {
        self.summed
    }

    /// Sets up the equation in `t`, divided by the constant of its leading lag. `coefficients` are polynomials
    /// about a point `from` which the step is taken, or else series in `t` already.
    pub fn prepare(
        &mut self,
        coefficients: &[Series<T>; 3],
        from: Option<Complex<T>>,
        step: Complex<T>,
        centre: Centre,
        source: Series<T>,
    ) {
        (self.centre, self.step, self.source) = (centre, step, source);
        self.window = if from.is_some() { usize::MAX } else { SERIES_WINDOW };
        localise(self, coefficients, from);
    }

    /// Takes `solutions` to `t = 1`; false if that needs more than `allowed` terms.
    pub fn sum(&mut self, solutions: &mut [Solution<T>], allowed: f64) -> bool {
        let limit = self.summed.saturating_add(allowed.max(0.0) as usize);
        self.centre.fewest_terms() < allowed as usize
            && solutions.iter_mut().all(|solution| sum_series(self, solution, limit))
    }
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn localise<T: Real>(expansion: &mut Expansion<T>, coefficients: &[Series<T>; 3], from: Option<Complex<T>>) {
    let Expansion { local, step, source, .. } = expansion;
    for (local, global) in local.iter_mut().zip(coefficients) {
        local.clone_from(global);
        if let Some(from) = from {
            series::recentre(local, from, *step);
        }
    }
    expansion.leading = match expansion.centre {
        Centre::Ordinary => 0,
        _ => 1 + usize::from(local[1][0].is_zero()),
    };
    let leading =
        (0..expansion.leading).fold(local[2 - expansion.leading][0], |constant, _| constant.times(*step));
    let mut factor = leading.reciprocal();
    for (order, coefficients) in local.iter_mut().enumerate().rev() {
        coefficients.iter_mut().for_each(|c| *c = c.times(factor));
        if order > 0 {
            factor = factor.times(*step);
        }
    }
    source.iter_mut().for_each(|q| *q = q.times(factor));
}

#[multiversion(targets("x86_64+avx2+fma"))]
fn sum_series<T: Real>(expansion: &mut Expansion<T>, solution: &mut Solution<T>, limit: usize) -> bool {
    let Expansion { local, lags, terms, centre, step, leading, bits, window, kept, .. } = expansion;
    let ordinary = matches!(centre, Centre::Ordinary);
    let (leading, first) = (*leading, 2 - *leading as i64);
    // At an end the leading lag is n (1 + (n - 1) ratio), or on static slices 1 + n (drift + (n - 1) ratio).
    let (ratio, drift) = (series::coefficient(&local[2], leading), series::coefficient(&local[1], 1));
    let count = local[2].len().max(local[1].len() + 1).max(local[0].len() + 2) - leading - 1;
    lags.iter_mut().for_each(Vec::clear);
    let [lags, differences, second_differences] = lags;
    let source: &[Complex<T>] = if solution.driven { &expansion.source } else { &[] };
    let largest_source = source.iter().map(|q| q.exponent()).max().unwrap_or(0);
    let felt_source = source
        .iter()
        .rposition(|q| !q.is_zero() && q.exponent() > largest_source - *bits)
        .map_or(0, |k| k + 2);
    let window = count.min(*window);
    let resonant = if centre.fewest_terms() > 0 { centre.fewest_terms() + 2 * window } else { 0 };
    let fewest = felt_source.max(resonant).max(if window < count { count } else { 0 });

    let (mut value, mut slope) = (solution.value, Complex::zero());
    terms.clear();
    terms.extend((first > 0).then_some(value));
    if ordinary {
        slope = solution.slope.times(*step);
        value = value + slope;
        terms.push(slope);
    }
    kept.iter_mut().for_each(|kept| kept.extend_from_slice(terms));
    let size_of = |window: &[Complex<T>]| window.iter().map(|a| a.exponent()).max().unwrap_or(0);
    let (mut dip, mut small_in_a_row) = (0, 0);
    for n in first.. {
        // A lag counts from the term on that it takes to the first one.
        while lags.len() < count.min(n as usize) {
            let (i, k) = (leading + lags.len() + 1, n - lags.len() as i64 - 1);
            let (c2, c1) = (series::coefficient(&local[2], i), series::coefficient(&local[1], i - 1));
            let c0 = if i < 2 { Complex::zero() } else { series::coefficient(&local[0], i - 2) };
            lags.push(if k == 0 { c0 } else { c1 + c0 });
            differences.push(if k == 0 { c1 } else { c1 + c2 + c2 });
            second_differences.push(c2 + c2);
        }
        let mut term = source
            .get((n - first) as usize)
            .map_or(Complex::zero(), |q| if dip == 0 { *q } else { q.shift(dip) });
        term = term - T::convolved(lags, &terms[terms.len() - lags.len()..]);
        for ((lag, difference), second) in
            lags.iter_mut().zip(differences.iter_mut()).zip(&*second_differences)
        {
            (*lag, *difference) = (*lag + *difference, *difference + *second);
        }
        term = match centre {
            Centre::Ordinary => term.div_int(n * (n - 1)),
            _ if first == 0 => {
                term.times(((ratio.mul_int(n - 1) + drift).mul_int(n) + T::one()).reciprocal())
            }
            _ if ratio.is_zero() => term.div_int(n),
            _ => term.times((ratio.mul_int(n - 1) + T::one()).mul_int(n).reciprocal()),
        };
        terms.push(term);
        let plain = if dip == 0 { term } else { term.shift(-dip) };
        if let Some(kept) = kept {
            kept.push(plain);
        }
        (value, slope) = (value + plain, slope + plain.mul_int(n));
        expansion.summed += 1 + count / LAGS_PER_TERM;

        let small = plain.is_zero() || plain.exponent() < value.exponent().max(slope.exponent()) - *bits;
        small_in_a_row = if small { small_in_a_row + 1 } else { 0 };
        let recent = terms.len().saturating_sub(count);
        let falling = || {
            centre.fewest_terms() == 0 || {
                let last = terms.len().saturating_sub(window);
                size_of(&terms[last..]) <= size_of(&terms[last.saturating_sub(window)..last])
            }
        };
        if !term.is_number() || (small_in_a_row >= window && n as usize >= fewest && falling()) {
            break;
        } else if matches!(centre, Centre::Formal { turning } if n as usize > *turning + fewest) {
            // The series diverges before it is accurate, which must not pass for a value.
            value = T::from_f64(f64::NAN).into();
            break;
        } else if expansion.summed > limit {
            return false;
        } else if n % 16 == 0 && centre.fewest_terms() > 0 {
            let size = size_of(&terms[recent..]);
            let change = if (-4 * DIP_BITS..-DIP_BITS).contains(&size) {
                DIP_BITS
            } else if size > 0 {
                -dip.min(DIP_BITS)
            } else {
                0
            };
            terms.drain(..recent.saturating_sub(count));
            terms.iter_mut().for_each(|a| *a = a.shift(change));
            dip += change;
        }
    }
    let size = value.exponent().max(slope.exponent());
    let scale = if solution.driven || !value.is_number() || size < -(1 << 55) { 0 } else { size };
    solution.value = value.shift(-scale);
    solution.slope = slope.shift(-scale).times(step.reciprocal());
    solution.exponent += scale;
    true
}
