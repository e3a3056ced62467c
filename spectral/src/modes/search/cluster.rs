//! Zeros that are close together or multiple, where the secant method loses half the digits or more.
//!
//! Values on a small circle give the number of zeros inside, and the Taylor polynomial. Its roots are those of the
//! function to within what the noise of the values allows, by Rouché's theorem. Each root, or group of roots that the
//! noise does not separate, is then circled again more closely and with more digits.

use super::root::{Cluster, Root};
use crate::level::Level;
use crate::radial::jost::{Jost, Purpose, Sheet};
use hyperqnm_model::{Error, Result};
use hyperqnm_numeric::roots::{log_slope, separate_roots, starting_circle};
use hyperqnm_numeric::{Bound, C64, Complex, ComplexExt, Estimate, Precise, Real};
use std::f64::consts::TAU;

/// Values on each circle. At most a quarter as many zeros can be told apart.
const POINTS: usize = 24;
/// Values must agree with finer ones to this, which is then their noise.
const NOISE: f64 = 1e-11;
const VALUE_DIGITS: f64 = 14.0;
/// Roots within this many errors of each other stay together, and the next circle is this much wider than they are.
const SEPARATION: f64 = 40.0;
const WIDENING: f64 = 6.0;
/// The relative accuracy at which a search knows the zeros of a cluster, which is that of `f64`.
const SEARCH_ACCURACY: f64 = 1e-16;

type Zero = Estimate<Complex<Precise>>;

/// The function whose zeros are circled, and the digits that it has been seen to lose.
struct Circles<'a> {
    jost: &'a Jost,
    sheet: Sheet,
    guard: f64,
    /// The error at which a zero is known well enough.
    goal: Bound,
}

fn unresolved(centre: Complex<Precise>) -> Error {
    Error::Unresolved(format!("the modes that crowd at s = {:.6} cannot be told apart", centre.to_c64()))
}

fn offset(radius: Bound, t: C64) -> Complex<Precise> {
    Complex::<Bound>::from_c64(t).times_real(radius).convert()
}

/// How far the root `t` of a polynomial with the `roots` can move if a function that is 1 on the circle changes by
/// `noise`.
fn displacement(t: C64, roots: &[C64], noise: f64) -> f64 {
    let mut distances: Vec<f64> = roots.iter().map(|root| (root - t).norm()).collect();
    distances.sort_by(f64::total_cmp);
    let with_nearest = |count: usize| {
        let radius = 4.0 * (noise / distances[count..].iter().product::<f64>()).powf(1.0 / count as f64);
        let is_apart = distances.get(count).is_none_or(|&next| next > 2.0 * (radius + distances[count - 1]));
        if is_apart { radius + distances[count - 1] } else { f64::INFINITY }
    };
    (1..=roots.len()).map(with_nearest).fold(f64::INFINITY, f64::min)
}

impl Circles<'_> {
    /// The values at `centre + radius t` for the roots of unity `t`, over the first.
    fn values(&mut self, centre: Complex<Precise>, radius: Bound, turns: &[C64]) -> Result<Vec<C64>> {
        let closeness = (centre.modulus() / radius).log10_abs().max(0.0);
        loop {
            let level = Level::new(VALUE_DIGITS + self.guard + 2.0 * closeness + 3.0)?;
            let on_circle = |level: Level| {
                let at = |&t: &C64| {
                    Ok(self
                        .jost
                        .beside_zero(centre + offset(radius, t), self.sheet, (level, Purpose::Logarithm))?
                        .logarithm)
                };
                turns.iter().map(at).collect::<Result<Vec<C64>>>()
            };
            let (coarse, fine) = (on_circle(level)?, on_circle(level.finer(0.0)?)?);
            let rounding = 8.0 * f64::EPSILON * fine[0].norm();
            if coarse.iter().zip(&fine).all(|(a, b)| ((a - b).exp() - 1.0).norm() < NOISE + rounding) {
                return Ok(fine.iter().map(|logarithm| (logarithm - fine[0]).exp()).collect());
            }
            self.guard += 6.0 + closeness;
        }
    }

    /// The zeros within `radius` of `centre`, which must lie well inside, with no other zero near the circle.
    fn zeros(&mut self, centre: Complex<Precise>, radius: Bound) -> Result<Vec<Zero>> {
        let turns: Vec<C64> = (0..POINTS).map(|k| C64::cis(TAU * (k as f64 + 0.3) / POINTS as f64)).collect();
        let values = self.values(centre, radius, &turns)?;
        let winding: f64 = (0..POINTS).map(|k| (values[(k + 1) % POINTS] / values[k]).arg()).sum();
        let count = (winding / TAU).round() as usize;
        let coefficient = |power: i32| {
            values.iter().zip(&turns).map(|(value, t)| value * t.powi(-power)).sum::<C64>() / POINTS as f64
        };
        let taylor: Vec<C64> = (0..POINTS as i32).map(coefficient).collect();
        if count == 0 || count > POINTS / 4 {
            return Err(unresolved(centre));
        }
        let mut roots = starting_circle(0.1, count);
        separate_roots(&mut roots, 1e-14, |t| log_slope(&taylor, t));
        // The last coefficient stands for those that are aliased, and each root's residual for the iteration's error.
        let residual = |t: &C64| taylor.iter().rev().fold(C64::from(0.0), |sum, c| sum * t + c).norm();
        let noise = (NOISE + roots.iter().map(residual).fold(taylor[POINTS - 1].norm(), f64::max))
            / taylor[count].norm();
        let error = |t: C64| displacement(t, &roots, noise);
        let (mut zeros, mut rest) = (Vec::new(), roots.clone());
        while let Some(&first) = rest.first() {
            let (group, others): (Vec<C64>, _) =
                rest.iter().partition(|&&t| (t - first).norm() <= SEPARATION * error(first).max(error(t)));
            let mean = group.iter().sum::<C64>() / group.len().max(1) as f64;
            let extent = group.iter().map(|&t| (t - mean).norm() + error(t)).fold(0.0, f64::max);
            if group.is_empty() || mean.norm() > 1.0 || !(..0.5 / WIDENING).contains(&extent) {
                return Err(unresolved(centre));
            }
            let found =
                Estimate { value: centre + offset(radius, mean), error: radius * Bound::from_f64(extent) };
            let members = match found.error <= self.goal {
                true => vec![found; group.len()],
                false => self.zeros(found.value, found.error * Bound::from_f64(WIDENING))?,
            };
            if members.len() != group.len() {
                return Err(unresolved(centre));
            }
            zeros.extend(members);
            rest = others;
        }
        Ok(zeros)
    }
}

/// All zeros within `radius` of `centre`. `like` says on which sheet, and how far other zeros are.
pub(super) fn separate(jost: &Jost, like: &Root, centre: C64, radius: f64) -> Result<Vec<Root>> {
    let goal = Bound::from_f64(SEARCH_ACCURACY * centre.norm());
    let mut circles = Circles { jost, sheet: like.sheet, guard: like.guard, goal };
    let zeros = circles.zeros(Complex::from_c64(centre), Bound::from_f64(radius))?;
    let positions: Vec<C64> = zeros.iter().map(|zero| zero.value.to_c64()).collect();
    let coincide = |a: C64, b: C64| (a - b).norm() <= SEPARATION * SEARCH_ACCURACY * centre.norm();
    let root = |(index, &position): (usize, &C64)| {
        let alike = |among: &[C64]| among.iter().filter(|&&other| coincide(other, position)).count();
        let apart = positions.iter().filter(|&&other| !coincide(other, position));
        Root {
            position,
            damping_error: SEPARATION * SEARCH_ACCURACY * centre.norm(),
            spacing: apart.map(|other| (other - position).norm()).fold(like.spacing, f64::min),
            cluster: Some(Cluster {
                centre,
                radius,
                rank: alike(&positions[..index]),
                multiplicity: alike(&positions),
            }),
            ..*like
        }
    };
    Ok(positions.iter().enumerate().map(root).collect())
}

/// The zero of a `cluster` that is at the place of `zero`, to `digits` relative digits.
pub(crate) fn refine(jost: &Jost, zero: &Root, cluster: Cluster, digits: f64) -> Result<Zero> {
    let goal =
        Bound::from_f64(zero.position.norm()) * Bound::power_of_ten(-digits.max(-SEARCH_ACCURACY.log10()));
    let centre = Complex::from_c64(cluster.centre);
    let mut zeros = Circles { jost, sheet: zero.sheet, guard: zero.guard, goal }
        .zeros(centre, Bound::from_f64(cluster.radius))?;
    let distance = |found: &Zero| (found.value.to_c64() - zero.position).norm();
    zeros.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    zeros.truncate(cluster.multiplicity);
    zeros.sort_by(|a, b| b.value.re.partial_cmp(&a.value.re).unwrap_or(std::cmp::Ordering::Equal));
    zeros.get(cluster.rank).copied().ok_or_else(|| unresolved(centre))
}
