//! The perturbation of a black hole.

use super::hole::BlackHole;
use super::number::Number;
use hyperqnm_model::{self as model, Field, Gauge, Matter, Parity, Result, refuse};
use std::fmt;
use std::sync::Arc;

/// How far above `l` a harmonic may be asked for.
const MOST_HARMONICS_ABOVE: u32 = 60;

/// One field and multipole on one black hole.
#[derive(Clone, Debug)]
pub struct Problem(pub(crate) Arc<model::Problem>);

impl Problem {
    /// The multipole `ell` of `field`, with odd parity and in the areal gauge. In Kerr, `m = l`.
    pub fn new(hole: BlackHole, field: Field, ell: u32) -> Result<Self> {
        Ok(Self::wrapping(model::Problem::new(hole.0, field, ell, Parity::Odd)?))
    }

    pub(crate) fn wrapping(problem: model::Problem) -> Self {
        Self(Arc::new(problem))
    }

    /// The same with this parity. A scalar field, a custom potential or a Kerr hole ignores it.
    #[must_use]
    pub fn with_parity(&self, parity: Parity) -> Self {
        Self::wrapping(self.0.with_parity(parity))
    }

    fn with_matter(&self, matter: Matter) -> Result<Self> {
        let problem = self.0.with_matter_on(self.0.spacetime().clone(), matter)?;
        Ok(Self::wrapping(problem.in_gauge(self.0.gauge().clone())?))
    }

    /// The same for a scalar field of this mass `mu`, in the unit of the frequencies.
    pub fn with_field_mass(&self, mass: impl Number) -> Result<Self> {
        self.with_matter(Matter { mass: mass.exact()?, ..self.0.matter().clone() })
    }

    /// The same for a scalar field of this charge `q M`, on a charged hole. Its `omega` becomes `omega - q Q / r`.
    pub fn with_field_charge(&self, charge: impl Number) -> Result<Self> {
        self.with_matter(Matter { charge: charge.exact()?, ..self.0.matter().clone() })
    }

    /// The mass of the field.
    pub fn field_mass(&self) -> f64 {
        self.0.matter().mass.to_f64()
    }

    /// Its charge.
    pub fn field_charge(&self) -> f64 {
        self.0.matter().charge.to_f64()
    }

    /// The same with this mass and charge.
    pub(crate) fn with_matter_of(self, matter: &Matter) -> Result<Self> {
        if self.0.matter() == matter { Ok(self) } else { self.with_matter(matter.clone()) }
    }

    /// In Kerr, the same with this azimuthal number.
    pub fn with_m(&self, m: i32) -> Result<Self> {
        Ok(Self::wrapping(self.0.with_azimuth(m)?))
    }

    /// In Kerr, the same field by its component of this spin `weight`, which is 0, -1 or -2 unless it is set. Only radial
    /// solutions and spheroidal harmonics at given frequencies take a positive one.
    pub fn with_spin_weight(&self, weight: i32) -> Result<Self> {
        Ok(Self::wrapping(self.0.with_spin_weight(weight)?))
    }

    /// In Kerr, the spin weight.
    pub fn spin_weight(&self) -> Option<i32> {
        self.0.is_spinning().then(|| self.0.angular().weight)
    }

    /// Refuses a positive spin weight.
    pub(crate) fn require_usual_weight(&self) -> Result<()> {
        if self.0.angular().weight > 0 {
            refuse!(
                "a positive spin weight is only for radial solutions, and for spheroidal harmonics at a given frequency"
            );
        }
        Ok(())
    }

    /// The same with another multipole and, in Kerr, this `m`.
    pub(super) fn with_multipole(&self, ell: u32, m: Option<i32>) -> Result<Self> {
        let problem = model::Problem::new(self.hole().0, self.field().clone(), ell, self.parity())?;
        let problem =
            Self::wrapping(problem.in_gauge(self.0.gauge().clone())?).with_matter_of(self.0.matter())?;
        m.map_or(Ok(problem.clone()), |m| problem.with_m(m))
    }

    /// Those of the `listed` spherical harmonics that this `m` has; by default all up to `l + 2`.
    pub(crate) fn harmonics(&self, listed: Option<&[u32]>) -> Result<Vec<u32>> {
        let (lowest, highest) = (self.0.angular().lowest(), self.ell() + MOST_HARMONICS_ABOVE);
        let Some(listed) = listed.filter(|_| self.0.is_spinning()) else {
            return match self.0.is_spinning() {
                true => Ok((lowest..=self.ell() + 2).collect()),
                false => refuse!("harmonics need a spin, since those of a static hole do not mix"),
            };
        };
        let existing: Vec<u32> = listed.iter().copied().filter(|&harmonic| harmonic >= lowest).collect();
        if existing.is_empty() || existing.iter().any(|&harmonic| harmonic > highest) {
            refuse!("the harmonics of {self} start at {lowest}, and the limit is {highest}");
        }
        Ok(existing)
    }

    /// The same on the slices that put the Cauchy horizon at `sigma = 1/c`. Frequencies do not change, but
    /// `sigma`, `tau` and hyperboloidal data mean something else.
    pub fn in_cauchy_gauge(&self, c: impl Number) -> Result<Self> {
        if matches!(self.field(), Field::Custom(_)) {
            refuse!("a custom potential needs the areal gauge");
        }
        Ok(Self::wrapping(self.0.in_gauge(Gauge::Cauchy { c: c.exact()? })?))
    }

    /// Refuses a hole without the branch cut of null infinity.
    pub(crate) fn require_null_infinity(&self) -> Result<()> {
        if self.0.spacetime().outer_order() == 1 {
            refuse!(
                "a cosmological horizon has no branch cut; the modes of the family 'imaginary' take its place"
            );
        }
        Ok(())
    }

    /// Refuses a `subject` that is not computed for a massive field in Kerr.
    pub(crate) fn require_static_if_massive(&self, subject: &'static str) -> Result<()> {
        if self.0.is_spinning() && self.0.is_massive() {
            Err(model::Refusal::MassiveWithSpin { subject }.into())
        } else {
            Ok(())
        }
    }

    /// The black hole.
    pub fn hole(&self) -> BlackHole {
        BlackHole(self.0.spacetime().clone())
    }

    /// The field.
    pub fn field(&self) -> &Field {
        self.0.field()
    }

    /// The multipole.
    pub fn ell(&self) -> u32 {
        self.0.ell()
    }

    /// In Kerr, the azimuthal number.
    pub fn m(&self) -> Option<i32> {
        self.0.is_spinning().then(|| self.0.angular().m)
    }

    /// The parity.
    pub fn parity(&self) -> Parity {
        self.0.parity()
    }

    /// The same perturbation with each of these `masses` of the field.
    pub fn sweep_field_mass(&self, masses: impl IntoIterator<Item = impl Number>) -> Result<Sweep> {
        Ok(Sweep(vec![masses.into_iter().map(|mass| self.with_field_mass(mass)).collect::<Result<_>>()?]))
    }

    /// The same perturbation of each of `holes`.
    pub fn sweep(&self, holes: impl IntoIterator<Item = BlackHole>) -> Result<Sweep> {
        let on = |hole: BlackHole| self.0.on(hole.0)?.in_gauge(self.0.gauge().clone()).map(Self::wrapping);
        Ok(Sweep(vec![holes.into_iter().map(on).collect::<Result<_, _>>()?]))
    }
}

impl fmt::Display for Problem {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let azimuth = self.m().map(|m| format!(", m = {m}")).unwrap_or_default();
        write!(
            formatter,
            "{} l = {}{azimuth}{}, {}",
            self.field().name(),
            self.ell(),
            self.0.matter(),
            self.hole()
        )
    }
}

/// One perturbation of a series of holes, or with a series of masses, along which modes are tracked. Sweeps collect into one.
#[derive(Clone, Debug)]
pub struct Sweep(pub(crate) Vec<Vec<Problem>>);

impl Sweep {
    pub(crate) fn problems(&self) -> impl Iterator<Item = &Problem> + Clone {
        self.0.iter().flatten()
    }
}

impl From<&Problem> for Sweep {
    fn from(problem: &Problem) -> Self {
        Self(vec![vec![problem.clone()]])
    }
}

impl FromIterator<Sweep> for Sweep {
    fn from_iter<I: IntoIterator<Item = Sweep>>(sweeps: I) -> Self {
        Self(sweeps.into_iter().flat_map(|sweep| sweep.0).collect())
    }
}
