//! What a problem has only if its hole spins.

use super::Problem;
use crate::{Angular, Checked, Hole, Refusal, Spacetime};
use hyperqnm_numeric::Exact;

/// A spin along a path is a multiple of the inverse of this, which keeps its exact arithmetic short.
const SPIN_DENOMINATOR: i64 = 1 << 52;

impl Problem {
    /// Whether the hole is Kerr's, even with a spin of 0.
    pub fn is_spinning(&self) -> bool {
        self.spacetime.spin().is_some()
    }

    /// The same problem on the hole with this `a / M`.
    pub fn with_spin(&self, spin: f64) -> Checked<Self> {
        let spin = Exact::ratio((spin * SPIN_DENOMINATOR as f64) as i64, SPIN_DENOMINATOR);
        self.on(Spacetime::new(Hole::Spin(spin))?)
    }

    /// The same problem with this azimuthal number.
    pub fn with_azimuth(&self, m: i32) -> Checked<Self> {
        if !self.is_spinning() {
            return Err(Refusal::AzimuthWithoutSpin { m });
        } else if m.unsigned_abs() > self.ell() {
            return Err(Refusal::HighAzimuth { m, ell: self.ell() });
        }
        Ok(Self { angular: Angular { m, ..self.angular }, ..self.clone() })
    }

    /// In Kerr, the same `m` with another multipole, which must have it.
    pub fn along(&self, ell: u32) -> Self {
        Self { angular: Angular { ell, ..self.angular }, singular: Default::default(), ..self.clone() }
    }

    /// The complex conjugate of the equation. Its poles with `Im s > 0` are the conjugates of the modes with
    /// `Re omega > 0`, and those of the equation itself are the mirror modes.
    pub fn conjugate(&self) -> Self {
        Self { is_conjugate: !self.is_conjugate, ..self.clone() }
    }

    /// Whether this is the conjugate.
    pub fn is_conjugate(&self) -> bool {
        self.is_conjugate
    }

    /// The equations whose poles with `Im s > 0` are all the poles there are: the conjugate, and this too if it is complex.
    pub fn conjugate_pair(&self) -> Vec<Self> {
        [self.conjugate(), self.clone()].into_iter().take(self.parts()).collect()
    }

    /// Whether the equation couples harmonics. It is then complex, too.
    pub fn is_coupled(&self) -> bool {
        self.is_spinning()
    }

    /// The real numbers in a value of `V`.
    pub fn parts(&self) -> usize {
        1 + usize::from(self.is_complex())
    }

    /// Whether data along the multipole reach this harmonic. A scalar keeps its parity about the equator.
    pub fn excites(&self, harmonic: u32) -> bool {
        let is_coupled = self.spacetime.spin().is_some_and(|spin| !spin.is_zero())
            && harmonic >= self.angular.lowest()
            && (self.angular.weight != 0 || harmonic.abs_diff(self.ell()).is_multiple_of(2));
        harmonic == self.ell() || is_coupled
    }

    /// The lowest harmonic that the data reach, whose tail is the slowest.
    pub fn lowest_harmonic(&self) -> u32 {
        (0..self.ell()).find(|&harmonic| self.excites(harmonic)).unwrap_or(self.ell())
    }

    /// The `l` of Price's laws `tau^-(l + 1)` at scri and `tau^-(2l + 2)` inside it.
    pub fn tail_multipoles(&self) -> [f64; 2] {
        let ell = if self.is_spinning() { self.lowest_harmonic().into() } else { self.effective_ell() };
        [ell - f64::from(self.angular.weight), ell]
    }

    /// The frequency of the light ring over that at the top of the [barrier](crate::Barrier), roughly: between that of
    /// a polar orbit and that of an equatorial one (Bardeen, Press and Teukolsky), by the share `m / l`.
    pub fn light_ring_ratio(&self) -> f64 {
        /// The polar orbit's frequency rises by about this share of `a^2`.
        const POLAR_RISE: f64 = 0.075;
        let Some(spin) = self.spacetime.spin().map(|spin| spin.to_f64()) else { return 1.0 };
        let share = f64::from(self.angular.m) / (f64::from(self.ell()) + 0.5);
        let along = if (share > 0.0) == self.is_conjugate { spin } else { -spin };
        let equatorial = 1.0 / ((2.0 + 2.0 * ((-along).acos() / 1.5).cos()).powf(1.5) + along);
        let polar = (1.0 + POLAR_RISE * spin * spin) / 27f64.sqrt();
        let radius = 1.5 + (2.25 - 2.0 * spin * spin).sqrt();
        (polar + share.abs() * (equatorial - polar)) * radius * radius.hypot(spin)
            / (radius * (radius - 2.0) + spin * spin).sqrt()
    }
}
