//! That a disc holds exactly one zero, by Rouché's theorem.
//!
//! Let `L` be the line through the values of `W` at the centre `c` and at `c + r`. If `W` is within `M` of a constant on a disc of
//! radius `R`, Hermite's formula gives `|W - L| <= 2 M r^2 / (R - r)^2` on the circle of radius `r`. There
//! `|L| >= |W(c + r) - W(c)| - |W(c)|`. If that is the larger, `W` has as many zeros inside as `L`, which is one.

use crate::ball::{Ball, down, up};
use crate::wronskian::{BoundaryProblem, Wronskian};
use crate::{Failure, Result, with_digits};
use hyperqnm_numeric::{Bound, C64, Exact, Real, Zero};

/// The digits beyond those of the radius to which series are summed, in turn. The arithmetic has those more for its rounding.
const GUARD_DIGITS: [f64; 3] = [14.0, 34.0, 80.0];
const ROUNDING_DIGITS: f64 = 10.0;
/// The larger disc has this share of the size of its centre, or else lies halfway to the smaller in the logarithm.
const WIDE_SHARE: f64 = 1e-5;
const MOST_SECANTS: usize = 20;

/// A disc of frequencies.
#[derive(Clone, Debug)]
pub struct Disc {
    /// The real and the imaginary part of its centre.
    pub centre: [Exact; 2],
    /// Its radius.
    pub radius: Exact,
    /// In Kerr, about the separation constant of the harmonic that is meant.
    pub separation: C64,
}

/// Shows that there is one zero within `radius` of a centre, from the `values` there and at that distance, and from the
/// radius `bound` of an enclosure on a disc that is `wide`.
fn rouche<T: Real>(
    values: [Ball<T>; 2],
    radius: Ball<T>,
    bound: impl FnOnce() -> Result<Bound>,
    wide: Bound,
) -> Result<()> {
    let (rise, offset) = (values[1] - values[0], values[0].upper());
    let (margin, gap) = (down(rise.lower() - offset), down(wide - radius.upper()));
    if !margin.gt(&Bound::zero()) {
        // A line that is known well enough has its zero elsewhere.
        return Err(if values[0].lower() > rise.upper() && !rise.may_vanish() {
            Failure::OffCentre
        } else {
            Failure::NotSimple
        });
    }
    let remainder = up(bound()?.scale(1) * radius.upper() * radius.upper() / (gap * gap));
    (gap > Bound::zero() && remainder < margin).then_some(()).ok_or(Failure::NotSimple)
}

/// The separation constants of one harmonic, on a disc of frequencies.
struct Harmonic<'a, T> {
    wronskian: Wronskian<'a, T>,
    digits: f64,
}

impl<T: Real> Harmonic<'_, T> {
    /// A ball that holds exactly one constant for each point of `omega`. It is looked for by secants from a `guess`.
    fn enclose(&self, omega: Ball<T>, guess: Ball<T>, digits: f64) -> Result<Ball<T>> {
        let size = guess.upper() + Bound::from_int(1);
        let (mut centre, mut offset) = (guess.centre(), size * Bound::power_of_ten(-digits.min(30.0) / 2.0));
        for _ in 0..MOST_SECANTS {
            let (value, real) = (self.wronskian.at([omega, centre], digits)?, |size: Bound| {
                Ball::new(size.convert::<T>().into(), Bound::zero())
            });
            let radius = real(offset);
            let values = [value, self.wronskian.at([omega, centre + radius], digits)?];
            let per_slope = radius * (values[1] - value).centre().reciprocal()?;
            let (step, noise) = ((value * per_slope).centre(), (value.radius * per_slope.upper()).scale(3));
            let wide = size * Bound::from_f64(WIDE_SHARE).larger((offset / size).sqrt());
            let bound = || {
                Ok(self.wronskian.at([omega, centre.widened(wide)], digits.min(self.digits / 2.0))?.radius)
            };
            if offset <= noise.scale(3) && rouche(values, radius, bound, wide).is_ok() {
                return Ok(centre.widened(radius.upper()));
            }
            (centre, offset) = (
                (centre - step).centre(),
                noise.larger(step.upper() * offset.larger(step.upper()) / size).larger(offset.scale(-200)),
            );
        }
        Err(Failure::Separation)
    }
}

impl BoundaryProblem {
    fn prove_with<T: Real>(&self, disc: &Disc, digits: f64) -> Result<()> {
        let per_unit = |value: &Exact| value / &self.unit;
        let (centre, radius) = (
            Ball::<T>::exact(&per_unit(&disc.centre[0]), &per_unit(&disc.centre[1])),
            Ball::real(&per_unit(&disc.radius)),
        );
        let size = centre.upper().larger(Bound::from_f64(1e-3));
        let (halfway, guess) = ((size * radius.upper()).sqrt(), Ball::point(disc.separation));
        let harmonic =
            |angular| Ok(Harmonic { wronskian: Wronskian::new(angular, [centre, guess], digits)?, digits });
        let harmonic = self.angular.as_deref().map(harmonic).transpose()?;
        let separation = |omega: Ball<T>, guess: Ball<T>, digits: f64| {
            harmonic.as_ref().map_or(Ok(guess), |own| own.enclose(omega, guess, digits))
        };
        let first = separation(centre, guess, digits)?;
        let points = [[centre, first], [centre + radius, separation(centre + radius, first, digits)?]];
        let wronskian = Wronskian::new(self, points[0], digits)?;
        let values = [wronskian.at(points[0], digits)?, wronskian.at(points[1], digits)?];
        let on_disc = |wide: Bound| {
            let bound = || {
                let (omega, rough) = (centre.widened(wide), 8.0 - (wide / size).log10_abs());
                let all = separation(omega, first, rough)?;
                // It is the one branch that has given the two values.
                let is_same = points.iter().all(|point| {
                    harmonic.is_none() || (point[1] - all.centre()).upper() < down(down(all.radius)).scale(-1)
                });
                is_same.then_some(()).ok_or(Failure::Separation)?;
                Ok(wronskian.at([omega, all], rough)?.radius)
            };
            rouche(values, radius, bound, wide)
        };
        let widest = if harmonic.is_some() { WIDE_SHARE * WIDE_SHARE } else { WIDE_SHARE };
        on_disc((size * Bound::from_f64(widest)).larger(halfway)).or_else(|_| on_disc(halfway))
    }

    /// Proves that `disc` holds exactly one mode, which is simple.
    pub fn prove(&self, disc: &Disc) -> Result<()> {
        let size = f64::hypot(disc.centre[0].to_f64(), disc.centre[1].to_f64()).max(1e-3);
        let (own, mut outcome) =
            (size.log10() - disc.radius.to_real::<Bound>().log10_abs(), Err(Failure::OffCentre));
        for guard in GUARD_DIGITS.into_iter().filter(|_| disc.radius > 0.into()) {
            let digits = own.max(0.0) + guard;
            outcome = with_digits!(digits + ROUNDING_DIGITS, T => self.prove_with::<T>(disc, digits));
            if !matches!(outcome, Err(Failure::NotSimple | Failure::Separation | Failure::Division)) {
                break;
            }
        }
        outcome
    }
}
