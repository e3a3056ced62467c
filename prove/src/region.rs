//! The number of zeros in a rectangle, by the argument principle.
//!
//! The rectangle is cut into tiles. About each, `W` is interpolated at `N` even points of a circle of radius `rho`. If `W` is
//! within `M` of a constant on a disc of radius `R`, Hermite's formula bounds the remainder inside that circle by
//! `2 M R rho^N / ((R - rho) (R^N - rho^N))`. The polynomial, widened by that, is then followed around the tile.

use crate::ball::{Ball, up, value_at};
use crate::wronskian::{BoundaryProblem, Wronskian};
use crate::{Failure, Result, with_digits};
use hyperqnm_numeric::{Bound, C64, ComplexExt, Exact, Real, Zero};
use rayon::prelude::*;
use std::f64::consts::TAU;

/// `R / rho` is two to this power.
const WIDENING_BITS: i64 = 1;
/// A tile that needs more points than these is cut.
const MOST_POINTS: usize = 64;
/// The digits to which `W` is interpolated, in turn, while an edge may meet a zero; and those more for its series.
const DIGITS: [f64; 3] = [3.0, 6.0, 12.0];
const GUARD_DIGITS: [f64; 2] = [9.0, 40.0];
/// A tile is cut at this share of its longer side, which no simple number lies on, and at most so often.
const CUT: (i64, i64) = (509, 1024);
const MOST_CUTS: usize = 30;
/// An edge is halved at most so often.
const MOST_HALVINGS: usize = 44;

/// The least and the largest real part, and the same of the imaginary part.
type Tile = [[Exact; 2]; 2];

/// `exp(2 pi i k / count)` for each `k`, where `count` is a power of two from 4 on.
fn roots_of_unity<T: Real>(count: usize) -> Result<Vec<Ball<T>>> {
    let first = (2..count.ilog2()).try_fold(Ball::point(C64::i()), |root, _| root.root())?;
    Ok(std::iter::successors(Some(Ball::whole(1)), |&root| Some(root * first)).take(count).collect())
}

/// Adds values along a segment to `chain`. Each is within 30 degrees of the function on its own part of the segment.
fn follow<T: Real>(
    function: &impl Fn(Ball<T>) -> Ball<T>,
    [from, to]: [Ball<T>; 2],
    halvings: usize,
    chain: &mut Vec<C64>,
) -> Result<()> {
    let middle = (from + to).shifted(-1);
    let value = function(middle.widened((to - from).upper().scale(-1)));
    if value.radius.scale(1) < value.centre().lower() {
        chain.push(value.mid.shift(-value.mid.exponent()).to_c64());
        return Ok(());
    } else if halvings == MOST_HALVINGS {
        return Err(Failure::OnEdge);
    }
    follow(function, [from, middle], halvings + 1, chain)?;
    follow(function, [middle, to], halvings + 1, chain)
}

impl BoundaryProblem {
    /// The zeros in a `tile`, from values of `W` with these `digits`. None if it is too large for that.
    fn count_in_tile<T: Real>(&self, tile: &Tile, digits: f64, guard: f64) -> Result<Option<usize>> {
        let corners = [[0, 0], [1, 0], [1, 1], [0, 1]]
            .map(|[i, j]| Ball::<T>::exact(&(&tile[0][i] / &self.unit), &(&tile[1][j] / &self.unit)));
        let centre = (corners[0] + corners[2]).shifted(-1).centre();
        let reach = corners.iter().map(|&corner| (corner - centre).upper()).fold(Bound::zero(), Real::larger);
        let (rho, unused) = (Ball::new(reach.convert::<T>().into(), Bound::zero()), Ball::whole(0));
        let disc = [centre.widened(reach.scale(WIDENING_BITS)), unused];
        let enclosed = Wronskian::new(self, disc, digits + guard / 3.0)
            .and_then(|own| Ok((own.at(disc, digits + guard / 3.0)?.radius, own)));
        let (bound, wronskian) = match enclosed {
            Err(Failure::Infinity | Failure::Division | Failure::Tail) => return Ok(None),
            other => other?,
        };
        let at = |u: Ball<T>| wronskian.at([centre + rho * u, unused], digits + guard);
        let size = at(Ball::whole(0))?.centre().upper();
        // For R = 2 rho, and N >= 4, the remainder is below 8 M / 2^N.
        let remainder = |count: usize| up(bound.scale(3 - WIDENING_BITS * count as i64));
        let mut counts = (3..)
            .map(|power| 1 << power)
            .take_while(|&count| count <= MOST_POINTS * if digits > DIGITS[0] { 2 } else { 1 });
        let Some(count) = counts.find(|&count| remainder(count) < size * Bound::power_of_ten(-digits)) else {
            return Ok(None);
        };
        let roots = roots_of_unity::<T>(count)?;
        let values: Vec<Ball<T>> = roots.iter().map(|&root| at(root)).collect::<Result<_>>()?;
        let coefficient = |k: usize| {
            Ball::dot(values.iter().enumerate().map(|(j, value)| (value, &roots[j * (count - k) % count])))
                .shifted(-i64::from(count.ilog2()))
        };
        let (polynomial, per_rho) = ((0..count).map(coefficient).collect::<Vec<_>>(), rho.reciprocal()?);
        // Only points of the tile are meant, which lie inside the circle.
        let function =
            |omega: Ball<T>| value_at(&polynomial, (omega - centre) * per_rho).widened(remainder(count));
        let mut chain = Vec::new();
        (0..4).try_for_each(|k| follow(&function, [corners[k], corners[(k + 1) % 4]], 0, &mut chain))?;
        // Neighbours in the chain are less than 60 degrees apart.
        let turns =
            chain.iter().zip(chain.iter().cycle().skip(1)).map(|(a, b)| (b / a).arg()).sum::<f64>() / TAU;
        Ok(Some(turns.round() as usize))
    }

    fn count_after(&self, tile: &Tile, cuts: usize) -> Result<usize> {
        let mut found = Err(Failure::OnEdge);
        for (digits, guard) in
            DIGITS.map(|digits| (digits, GUARD_DIGITS[0])).into_iter().chain([(DIGITS[2], GUARD_DIGITS[1])])
        {
            if found == Err(Failure::OnEdge) {
                found =
                    with_digits!(digits + guard + 30.0, T => self.count_in_tile::<T>(tile, digits, guard));
            }
        }
        if let Some(count) = found? {
            return Ok(count);
        } else if cuts == MOST_CUTS {
            return Err(Failure::OnEdge);
        }
        let lengths = tile.each_ref().map(|[low, high]| high - low);
        let side = usize::from(lengths[1] > lengths[0]);
        let (mut lower, mut upper, cut) =
            (tile.clone(), tile.clone(), &tile[side][0] + &(&lengths[side] * &Exact::ratio(CUT.0, CUT.1)));
        (lower[side][1], upper[side][0]) = (cut.clone(), cut);
        [lower, upper].par_iter().map(|part| self.count_after(part, cuts + 1)).sum()
    }

    /// The number of modes, with their multiplicities, in the rectangle of these ranges of the real and the imaginary part.
    ///
    /// The rectangle must not meet a branch cut.
    pub fn count(&self, rectangle: &[[Exact; 2]; 2]) -> Result<usize> {
        match self.angular {
            Some(_) => Err(Failure::Unsupported("modes are counted only on static holes")),
            None => self.count_after(rectangle, 0),
        }
    }
}
