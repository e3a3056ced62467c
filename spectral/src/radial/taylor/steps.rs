//! The division of a contour into steps, each short enough for one Taylor series.

use super::integrator::Integrator;
use super::operator::Stretch;
use super::point::Point;
use super::series::{Centre, Solution};
use hyperqnm_model::{End, Result};
use hyperqnm_numeric::{ComplexExt, Real, Zero};

/// A step that is this share of the distance from an end will never get anywhere.
const SHORTEST_SHARE: f64 = 1e-9;
/// No step is a smaller part of a side than two to the power of minus this.
const MOST_HALVINGS: usize = 1000;

/// What is done to the solutions after each step, whose length it is given.
type Adjustment<'a, T> = &'a mut dyn FnMut(&mut [Solution<T>], f64);

/// The number with the fewest binary digits that lies strictly between two, which are not too near to have one.
fn roundest_between(a: f64, b: f64) -> f64 {
    let (low, high) = (a.min(b), a.max(b));
    let multiples = (0..3).map(|halvings| 1f64.scale((high - low).exponent() - halvings));
    multiples
        .map(|unit| ((low / unit).floor() + 1.0) * unit)
        .find(|&cut| cut < high)
        .unwrap_or((low + high) / 2.0)
}

impl<T: Real> Integrator<'_, T> {
    /// Takes `solutions` along straight lines through `corners`, calling `adjust` after each step.
    pub fn march(
        &mut self,
        corners: impl IntoIterator<Item = Point<T>>,
        solutions: &mut [Solution<T>],
        mut adjust: impl FnMut(&mut [Solution<T>], f64),
    ) -> Result<()> {
        let mut corners = corners.into_iter().map(Point::rebased);
        let Some(mut here) = corners.next() else { return Ok(()) };
        for corner in corners {
            if self.planner.operator.is_general() {
                self.by_halving([here, corner], solutions, &mut adjust)?;
            } else {
                self.by_even_steps([here, corner], solutions, &mut adjust)?;
            }
            here = corner;
        }
        Ok(())
    }

    /// Refuses a step of this `length` from a point. Steps grow with the distance from an end, so only their share of that tells
    /// how many there will be.
    fn require_progress(&self, from: Point<f64>, length: f64) -> Result<()> {
        if length < SHORTEST_SHARE * from.offset.length() { Err(self.too_long()) } else { Ok(()) }
    }

    /// One side of a contour, where the coefficients are polynomials.
    fn by_even_steps(
        &mut self,
        [mut here, corner]: [Point<T>; 2],
        solutions: &mut [Solution<T>],
        adjust: Adjustment<T>,
    ) -> Result<()> {
        loop {
            let (from, remaining) =
                (here.convert::<f64>(), (corner.relative_to(here.end) - here.offset).to_c64());
            let longest = self.planner.longest_step(from, None);
            let steps = (remaining.length() / longest).ceil();
            let ahead =
                || Point { end: here.end, offset: from.offset + remaining / steps }.rebased().convert();
            let next =
                if steps > 1.0 { self.require_progress(from, longest).map(|()| ahead())? } else { corner };
            let step = next.relative_to(here.end) - here.offset;
            if !step.is_zero() {
                self.expand((here, step), None, Centre::Ordinary, solutions)?;
                adjust(solutions, step.to_c64().length());
            } else if steps > 1.0 {
                return Err(self.too_long());
            }
            if steps > 1.0 { here = next } else { return Ok(()) }
        }
    }

    /// The same for any others. Halving gives the same steps for many `s`, whose series are then known.
    fn by_halving(
        &mut self,
        [mut here, corner]: [Point<T>; 2],
        solutions: &mut [Solution<T>],
        adjust: Adjustment<T>,
    ) -> Result<()> {
        // The longest step from here, with the parts that it leaves out.
        let (mut targets, mut known): (_, Option<(Option<End>, f64)>) = (vec![corner], None);
        while let Some(&target) = targets.last() {
            let [from, to] = [here, target].map(Point::convert::<f64>);
            let (step, faded) = (target.relative_to(here.end) - here.offset, self.faded_between([from, to]));
            if step.is_zero() {
                (here, known) = (targets.pop().unwrap_or(target), None);
                continue;
            }
            let same = known.take().filter(|known| known.0 == faded);
            let longest = same.map_or_else(|| self.planner.longest_step(from, faded), |known| known.1);
            let (length, stretch) = (step.to_c64().length(), Stretch { from: here, step, faded });
            let local = match length > longest {
                true => None,
                false => self.radial_operator.short_local(stretch, self.planner.features, self.level),
            };
            if let Some(local) = local {
                self.expand((here, step), Some(&local), Centre::Ordinary, solutions)?;
                adjust(solutions, length);
                here = targets.pop().unwrap_or(target);
            } else if targets.len() > MOST_HALVINGS {
                return Err(self.too_long());
            } else {
                self.require_progress(from, longest.min(length))?;
                targets.push(self.cut_between(from, to).convert());
                known = Some((faded, longest));
            }
        }
        Ok(())
    }

    /// The end whose fading parts are left out between two points, if any. Off the real axis it is that of the contour.
    fn faded_between(&self, points: [Point<f64>; 2]) -> Option<End> {
        let is_real = points.iter().all(|point| point.offset.im == 0.0);
        let has_faded = |end: &End| {
            let is_within =
                |distance: f64| points.iter().all(|point| point.relative_to(*end).length() <= distance);
            self.faded_distances[*end as usize]
                .is_some_and(|distance| if is_real { is_within(distance) } else { *end == self.origin })
        };
        End::BOTH.into_iter().find(has_faded)
    }

    /// The point at which a step is cut. On a ray from an end without a series it is half-way in the inverse of the distance, in
    /// which the ray is straight. On the real axis it is a round number, so that contours share their steps wherever they join it.
    fn cut_between(&self, from: Point<f64>, to: Point<f64>) -> Point<f64> {
        let (end, ends) = (self.origin, [from.offset, to.relative_to(from.end)]);
        let cut = if ends.iter().all(|offset| offset.im == 0.0) {
            Point { end: from.end, offset: roundest_between(ends[0].re, ends[1].re).into() }
        } else if self.planner.features.starts_on_ray(end) {
            Point { end, offset: 2.0 * (from.relative_to(end).finv() + to.relative_to(end).finv()).finv() }
        } else {
            Point { end: from.end, offset: (ends[0] + ends[1]) / 2.0 }
        };
        cut.rebased()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cut_has_the_fewest_binary_digits() {
        for (a, b, cut) in [
            (0.01, 0.68, 0.5),
            (0.5, 0.25, 0.375),
            (-0.3, -1e-20, -0.25),
            (0.0, 0.25, 0.125),
            (0.26, 0.3, 0.28125),
        ] {
            assert_eq!(roundest_between(a, b), cut);
        }
    }
}
