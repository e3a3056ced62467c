//! Modes, their families, and the spectrum of one problem.

use crate::modes::search::Root;
use hyperqnm_model::{Error, Problem, Result, refuse};
use hyperqnm_numeric::{C64, Complex, ComplexExt, Estimate, Precise, Real};

/// A family of poles, each with its own numbering.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Family {
    /// Every mode that is in no other family.
    Ringing,
    /// The poles beside the cut, on either side: those with `|Im s|` below both 0.01 and `-Re s`.
    NearAxis,
    /// Between two horizons, the modes on the axis `Re omega = 0`, with `omega = 0` if that is one.
    Imaginary,
    /// The bound states of a massive field at a flat end, by rising frequency.
    Bound,
}

impl Family {
    /// Every family.
    pub const ALL: &[Self] = &[Self::Ringing, Self::NearAxis, Self::Imaginary, Self::Bound];

    /// The name in tables and flags.
    pub fn name(self) -> &'static str {
        match self {
            Self::Ringing => "ringing",
            Self::NearAxis => "near-axis",
            Self::Imaginary => "imaginary",
            Self::Bound => "bound",
        }
    }
}

impl std::str::FromStr for Family {
    type Err = Error;
    fn from_str(name: &str) -> Result<Self> {
        let names: Vec<&str> = Self::ALL.iter().map(|family| family.name()).collect();
        match names.iter().position(|known| known.eq_ignore_ascii_case(name.trim())) {
            Some(index) => Ok(Self::ALL[index]),
            None => refuse!("unknown family '{name}'; the families are {}", names.join(", ")),
        }
    }
}

/// Which of the two modes of a label is meant.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Side {
    /// `omega(l, m, n)`, with `Re omega > 0`.
    #[default]
    Own,
    /// `-conj(omega(l, -m, n))`.
    Mirror,
}

impl Side {
    /// The equation in which the modes of this side have `Im s > 0`.
    pub fn equation(self, problem: &Problem) -> Problem {
        if self == Self::Own { problem.conjugate() } else { problem.clone() }
    }
}

/// A pole of the Laplace transform. Of a conjugate pair, the one continued from `Im s > 0`.
#[derive(Clone, Debug)]
pub struct Mode {
    /// The family.
    pub family: Family,
    /// The overtone number.
    pub n: usize,
    /// The frequency.
    pub s: Estimate<Complex<Precise>>,
    /// Whether it has the digits asked for, and no mode before it is missing.
    pub is_resolved: bool,
    /// In Kerr, the separation constant of this `s`, if it was asked for.
    pub separation: Option<Box<Estimate<Complex<Precise>>>>,
    /// In Kerr, `s` is that of a mirror mode, or the conjugate of that of the mode itself.
    pub side: Side,
    /// Tells apart the modes of an overtone that splits.
    pub branch: usize,
    /// The digits beyond those asked for that a trapped mode has, so that its damping has them too.
    pub extra_digits: u32,
    pub(crate) zero: Option<Root>,
}

impl Mode {
    pub(crate) fn new(
        family: Family,
        n: usize,
        s: Estimate<Complex<Precise>>,
        is_resolved: bool,
        zero: Option<Root>,
    ) -> Self {
        Self {
            family,
            n,
            s,
            is_resolved,
            separation: None,
            side: Side::Own,
            branch: 0,
            extra_digits: 0,
            zero,
        }
    }

    /// `problem` on the sheet that it lies on.
    pub(crate) fn on_sheet(&self, problem: &Problem) -> Problem {
        if self.family == Family::Bound { problem.on_bound_sheet() } else { problem.clone() }
    }

    /// The equation of which it is a zero.
    pub(crate) fn equation(&self, problem: &Problem) -> Problem {
        self.side.equation(&self.on_sheet(problem))
    }

    /// The frequency in `f64`.
    pub fn position(&self) -> C64 {
        self.s.value.to_c64()
    }

    /// Whether this is the slot of Schwarzschild's algebraically special frequency, which is exact and has no residue.
    pub fn is_algebraically_special(&self) -> bool {
        self.zero.is_none()
    }

    /// Whether the mode grows, beyond its error. In a real equation it is then real, and has no conjugate partner.
    pub fn is_unstable(&self) -> bool {
        self.s.value.re > self.s.error.convert()
    }
}

/// The modes that were asked for, as far as they exist.
#[derive(Clone, Debug, Default)]
pub struct Spectrum {
    /// In the order asked for.
    pub modes: Vec<Mode>,
    /// Why modes that exist may be missing or misnumbered.
    pub failure: Option<String>,
    /// If fewer exist than were asked for: how many there are, and the `Re s` down to which that holds.
    pub exhausted: Option<(usize, f64)>,
    /// Which modes split, or do not exist.
    pub remarks: Vec<String>,
}
