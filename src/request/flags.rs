//! The commands and their flags: the one list behind the command line, the library and Python.

use crate::Error;
use std::str::FromStr;

/// What to compute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Command {
    /// Quasinormal frequencies.
    Modes,
    /// The modes' eigenfunctions.
    Eigenfunctions,
    /// The modes' amplitudes for given data.
    Amplitudes,
    /// The density on the branch cut.
    Cut,
    /// The waveform from modes and cut.
    Reconstruct,
    /// The waveform from an evolution in time.
    Evolve,
    /// The comparison of the two methods.
    Verify,
    /// Leaver's excitation factors.
    Excitation,
    /// The hyperboloidal slices.
    Geometry,
    /// The audit of a table of frequencies.
    Check,
    /// In Kerr, the modes' spheroidal harmonics along the spherical ones.
    Mixing,
    /// The audit of time series from another code.
    Audit,
    /// A hole's horizon, temperature and light ring.
    Describe,
    /// The potential of a field.
    Potential,
    /// The radial solutions at given frequencies.
    Radial,
    /// Greybody factors.
    Greybody,
    /// Hawking's emission.
    Emission,
    /// The energy fluxes of a circular orbit in Kerr.
    Flux,
    /// Spheroidal harmonics.
    Spheroidal,
    /// The modes in a time series.
    Fit,
    /// Discs that provably hold one mode each, or the proved number of modes in a rectangle.
    Prove,
}

use Command::*;

/// An option of one or more commands.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Flag {
    /// The name, without `--`.
    pub name: &'static str,
    /// What the value is called in the help; empty for a switch, whose value in a request is `true` or `false`.
    pub value: &'static str,
    /// The meaning and the default.
    pub help: &'static str,
    commands: &'static [Command],
    /// Those of them that do not take it after all.
    exceptions: &'static [Command],
}

const fn flag(
    name: &'static str,
    value: &'static str,
    commands: &'static [Command],
    help: &'static str,
) -> Flag {
    Flag { name, value, help, commands, exceptions: &[] }
}

impl Flag {
    const fn but(self, exceptions: &'static [Command]) -> Self {
        Self { exceptions, ..self }
    }
}

const ALL: &[Command] = &[
    Modes,
    Eigenfunctions,
    Amplitudes,
    Cut,
    Reconstruct,
    Evolve,
    Verify,
    Excitation,
    Geometry,
    Check,
    Mixing,
    Audit,
    Describe,
    Potential,
    Radial,
    Greybody,
    Emission,
    Flux,
    Spheroidal,
    Fit,
    Prove,
];
const WITH_PULSE: &[Command] = &[Amplitudes, Reconstruct, Evolve, Verify, Audit];
const WITH_DATA: &[Command] = &[Amplitudes, Cut, Reconstruct, Evolve, Verify, Audit];

#[rustfmt::skip]
const FLAGS: &[Flag] = &[
    flag("table", "TABLE", &[Check], "The file of frequencies or greybody factors, as text, CSV, JSON, Markdown or LaTeX. The flags stand in for the columns that it lacks"),
    flag("file", "FILE", &[Audit], "Time series at one observer, coarsest first: columns time and value, and in Kerr its imaginary part"),
    flag("columns", "NAMES", &[Check], "The file's columns in order, such as n,re_omega,im_omega, with _ for one to skip [default: from its header]"),
    flag("file", "FILE", &[Fit], "A time series: columns time and value, and any imaginary part"),
    flag("columns", "NAMES", &[Audit, Fit], "The files' columns in order, from time, value and im_value, with _ for one to skip [default: from their headers]"),
    flag("unit", "UNIT", &[Modes, Check, Prove], "M, 2M, r+, or r for the unit of the metric's r: the length that the frequencies are multiplied by [default: M; in check, from the header]"),
    flag("unit", "UNIT", &[Describe, Potential, Radial, Greybody, Emission], "M, 2M, r+, or r for the unit of the metric's r: that of all lengths and frequencies [default: M]"),
    flag("count", "N", &[Fit], "The number of modes, up to 16 [default: all that the data support]"),
    flag("time", "FROM:TO", &[Fit], "The window of times that is fitted [default: from the peak on]"),
    flag("reference-time", "T", &[Amplitudes, Fit], "The time at which the amplitudes are given [default: 0]"),
    flag("fixed", "", &[Fit], "Hold the frequencies at the problem's first overtones"),
    flag("remnant", "", &[Fit], "Fit the mass and spin of a Kerr hole to the first overtones of -l and -m"),
    flag("mirror", "", &[Fit], "With --fixed or --remnant, take the mirror modes"),
    flag("unit", "UNIT", &[Fit], "M, 2M, r+ or r: the unit of the times, for the problem's modes [default: M]"),
    flag("sigma", "SIGMA", &[Fit], "Read only the rows with this in a column sigma"),
    flag("radius", "R", &[Fit], "The same for a column radius"),
    flag("rstar", "RSTAR", &[Fit], "The same for a column rstar"),
    flag("harmonics", "HARMONIC", &[Fit], "The same for a column harmonic [default: l]"),
    flag("tolerance", "SHARE", &[Audit], "The error allowed, as a share of the peak [default: 1e-3]"),
    flag("tolerance", "SHARE", &[Check], "The deviation allowed, as a share of the true value [default: what the digits or the error of a row claim]"),
    flag("refinement", "RATIO", &[Audit], "The ratio of each resolution to the one before [default: 2]"),
    flag("field", "FIELD", ALL, "scalar, electromagnetic, gravitational or dirac [default: gravitational]").but(&[Describe]),
    flag("field-mass", "MU", ALL, "The scalar's mass, in the unit of the frequencies [default: 0]").but(&[Describe]),
    flag("field-charge", "Q", ALL, "The scalar's charge q M on a hole with a --charge: omega becomes omega - qQ/r [default: 0]").but(&[Describe]),
    flag("ell", "L", ALL, "The multipole, up to 1000, or 120 with --spin; for a Dirac field j + 1/2 [default: 2]").but(&[Describe, Emission, Flux]),
    flag("ell", "L", &[Flux], "The multipole, up to 120 [default: the sum over all l and m]"),
    flag("kappa", "KAPPA", ALL, "r-/r+, from 0 to 1 [default: 0]"),
    flag("charge", "Q/M", ALL, "The charge, from 0 to 1, in place of --kappa"),
    flag("spin", "a/M", ALL, "The spin of a Kerr hole, between -1 and 1. The equation is then Teukolsky's").but(&[Geometry, Potential]),
    flag("azimuthal", "M", ALL, "With --spin, the azimuthal number m, or all [default: l]").but(&[Geometry, Potential, Describe, Emission]),
    flag("mirror", "", &[Modes, Eigenfunctions, Amplitudes, Excitation, Mixing, Spheroidal, Prove], "With --spin or --field-charge, list the mirror modes, which have Re omega < 0"),
    flag("harmonics", "LIST", &[Amplitudes, Cut, Reconstruct, Evolve, Verify, Mixing], "With --spin, the spherical harmonics that are printed [default: up to l + 2]"),
    flag("harmonics", "HARMONIC", &[Audit], "With --spin, the spherical harmonic of the series [default: l]"),
    flag("harmonics", "LIST", &[Eigenfunctions], "With --spin, the spherical harmonics that are printed [default: l]"),
    flag("gauge", "GAUGE", ALL, "areal or cauchy: the slicing on which sigma, tau and the data are meant [default: areal]").but(&[Describe, Potential, Radial, Greybody, Emission, Flux, Spheroidal, Fit, Prove]),
    flag("cauchy-c", "C", ALL, "In the Cauchy gauge, puts the Cauchy horizon at sigma = 1/C [default: 0]").but(&[Describe, Potential, Radial, Greybody, Emission, Flux, Spheroidal, Fit, Prove]),
    flag("parity", "PARITY", ALL, "odd or even [default: odd]").but(&[Describe]),
    flag("metric", "F", ALL, "f(r) of -f dt^2 + dr^2/g + R^2 domega^2, in place of Reissner-Nordstrom: any analytic expression that is flat or anti-de Sitter outside, or has a cosmological horizon"),
    flag("metric-g", "G", ALL, "g(r) [default: f]"),
    flag("metric-r", "R", ALL, "The areal radius R(r) [default: r]"),
    flag("metric-file", "FILE", ALL, "The metric as samples: columns r, f and optionally g and R"),
    flag("dimension", "D", ALL, "The dimension of spacetime, from 4 to 11, for a --metric with the scalar or a --potential [default: 4]"),
    flag("horizonless", "", ALL, "The metric has a regular centre or a throat in place of a horizon"),
    flag("wall", "RADIUS", ALL, "A wall, at which (1 + rho) dPsi/drstar = (1 - rho) dPsi/dt"),
    flag("reflectivity", "RHO", ALL, "The wall's rho, from -1 (Psi = 0) to 1 [default: -1]"),
    flag("extra-potential", "V", ALL, "What is added to the potential, in r and rstar"),
    flag("parameter", "NAME=LIST", ALL, "A name for the metric and the potential; repeat it for more. M is 1 unless it is set"),
    flag("lambda", "LAMBDA", ALL, "Lambda M^2, for Reissner-Nordstrom-de Sitter with --charge; negative for anti-de Sitter [default: 0]"),
    flag("potential", "P", ALL, "P(r) of the potential f P / R^2, an analytic expression that may use l, M, f, g and R. Without --metric, r is in units of r+, not M").but(&[Describe]),
    flag("initial", "EXPRESSION", WITH_DATA, "Psi at tau = 0, in sigma and r [default: sigma*(1-sigma)]"),
    flag("velocity", "EXPRESSION", WITH_DATA, "dPsi/dtau at tau = 0, in sigma and r [default: 0]"),
    flag("initial-file", "FILE", WITH_DATA, "The data as samples: columns sigma, value and optionally velocity"),
    flag("psi", "EXPRESSION", WITH_PULSE, "A pulse on the slice t = 0, in r and rstar, in units of M. With --spin it is Teukolsky's function [default with --psi-dot: 0]"),
    flag("psi-dot", "EXPRESSION", WITH_PULSE, "Its derivative by t [default: 0]"),
    flag("direction", "DIRECTION", WITH_PULSE, "ingoing or outgoing, in place of --psi-dot [default: at rest]"),
    flag("psi-file", "FILE", WITH_PULSE, "The pulse as samples: columns rstar or r, psi and optionally psi_dot"),
    flag("null-data", "EXPRESSION", WITH_PULSE, "Psi on the light ray u = 0 as a function of v, from v = 0. On v = 0 it keeps its first value. Observers and times are those of a pulse"),
    flag("null-origin", "RSTAR", WITH_PULSE, "Where those two rays meet at t = 0 [default: 0]"),
    flag("radius", "R", &[Audit], "The observer of a pulse, with inf and horizon for the ends"),
    flag("radius", "LIST", &[Amplitudes, Reconstruct, Evolve, Verify], "Observers of a pulse, with inf (or the cosmological horizon) and horizon for the ends [default: 20,50,inf; between two horizons --rstar 0,30,inf]"),
    flag("rstar", "LIST", WITH_PULSE, "The same by the tortoise coordinate, with inf and -inf for the ends"),
    flag("time", "LIST", &[Reconstruct, Evolve, Verify], "Times of a pulse: t, or t - rstar at infinity and t + rstar on the horizon [default: from before its arrival into the tail]"),
    flag("overtones", "LIST", &[Modes, Eigenfunctions, Amplitudes, Excitation, Mixing, Prove], "Overtone numbers, up to 5000, or 100 with --spin. The algebraically special frequency has a number only at zero charge, so those above it are renumbered at any other [default: 0..7]"),
    flag("overtones", "LIST", &[Reconstruct, Verify], "Sum only these ringing modes [default: as many as needed]"),
    flag("family", "FAMILY", &[Modes, Eigenfunctions, Amplitudes, Spheroidal, Prove], "ringing, near-axis, imaginary, bound or all [default: ringing]"),
    flag("sigma", "LIST", &[Eigenfunctions, Amplitudes, Cut, Reconstruct, Evolve, Verify, Geometry], "Observers, from 0 (null infinity) to 1 (the horizon) [default: 0,0.5,1]"),
    flag("sigma", "SIGMA", &[Audit], "The observer of hyperboloidal data, from 0 (null infinity) to 1 (the horizon)"),
    flag("tau", "LIST", &[Evolve], "Times in units of 2 r+, up to 1e6 [default: 0:200:0.5]"),
    flag("tau", "LIST", &[Reconstruct], "Times in units of 2 r+, up to 1e6 [default: from 0 to 200]"),
    flag("tau", "LIST", &[Verify], "Times in units of 2 r+, up to 1e6 [default: from 0 to 1000]"),
    flag("s", "LIST", &[Cut], "Points of the cut, below 0 [default: from -0.001 to -2]"),
    flag("cut-from", "S", &[Reconstruct, Verify], "End the cut integral at this s [default: as far as needed]"),
    flag("region", "RE0:RE1,IM0:IM1", &[Prove], "Count the modes in this rectangle of frequencies, in place of proving each"),
    flag("wkb", "ORDER", &[Modes], "Add the WKB approximation of this order, from 1 to 16, or of a Pade type such as 6/7"),
    flag("omega", "LIST", &[Radial], "Frequencies of either sign; a complex one is written 0.4-0.1j"),
    flag("omega", "LIST", &[Greybody], "Real frequencies [default: 0.02:1.5:0.02]"),
    flag("omega", "LIST", &[Emission], "Frequencies of the spectrum [default: the integrals over all]"),
    flag("omega", "LIST", &[Spheroidal], "Real or complex frequencies, in place of a mode's"),
    flag("overtones", "LIST", &[Spheroidal], "The modes whose harmonics are given [default: 0]"),
    flag("theta", "LIST", &[Spheroidal], "Polar angles in radians [default: 0:3.1:0.1]"),
    flag("spin-weight", "S", &[Radial, Spheroidal], "With --spin, from -2 to 2, in place of --field [default: 0, -1 or -2 by the field]"),
    flag("radius", "LIST", &[Radial], "The radii of the solutions [default: none, and the amplitudes of 'in' far outside]"),
    flag("radius", "LIST", &[Potential], "Radii"),
    flag("rstar", "LIST", &[Potential], "Values of the tortoise coordinate [default: a range about the hole]"),
    flag("orbit", "LIST", &[Flux], "Radii of circular equatorial orbits, which are retrograde for a negative --spin"),
    flag("verify", "", &[Greybody, Flux], "Compute it by collocation too, and compare"),
    flag("mass", "SOLAR_MASSES", &[Modes], "Add the columns frequency_hz and damping_time_s for a hole of this mass, or of each in a list"),
    flag("mass", "SOLAR_MASSES", &[Check], "The mass of the hole, for a table in Hz and seconds"),
    flag("digits", "D", &[Audit], "The accuracy of the true signal, of which 14 digits count [default: as the errors need]"),
    flag("digits", "D", &[Modes, Eigenfunctions, Amplitudes, Cut, Excitation, Geometry, Mixing, Describe, Potential, Radial, Greybody, Emission, Flux, Spheroidal, Prove], "The accuracy wanted, up to 1000 digits [default: 12]"),
    flag("digits", "D", &[Reconstruct, Evolve, Verify], "The accuracy wanted, up to 26 digits of the peak [default: 10, or 8 with --spin]"),
    flag("digits", "D", &[Check], "The fewest digits of the frequencies that judge the table [default: 12]"),
    flag("out", "DIR", &[Verify], "Where the reports go [default: hyperqnm-report]"),
    flag("format", "FORMAT", ALL, "table, csv, json, latex, or for modes latex-wide, with (l, n) across [default: by the ending of --output, or else table]"),
    flag("output", "FILE", ALL, "Write to this file, not to standard output"),
    flag("plot", "FILE.svg", ALL, "Also draw the result"),
    flag("threads", "N", ALL, "The number of threads; it changes no result [default: all cores]"),
];

/// The flags that describe a problem.
pub(super) fn of_problem() -> impl Iterator<Item = &'static str> {
    let general = FLAGS.iter().filter(|flag| flag.commands == ALL).map(|flag| flag.name);
    general.filter(|name| !["format", "output", "plot", "threads"].contains(name))
}

impl Command {
    /// Every command.
    pub fn all() -> impl Iterator<Item = Self> {
        ALL.iter().copied()
    }

    /// The name on the command line and in Python.
    pub fn name(self) -> &'static str {
        [
            "modes",
            "eigenfunctions",
            "amplitudes",
            "cut",
            "reconstruct",
            "evolve",
            "verify",
            "excitation",
            "geometry",
            "check",
            "mixing",
            "audit",
            "describe",
            "potential",
            "radial",
            "greybody",
            "emission",
            "flux",
            "spheroidal",
            "fit",
            "prove",
        ][self as usize]
    }

    /// The flags that it takes.
    pub fn flags(self) -> impl Iterator<Item = Flag> {
        FLAGS
            .iter()
            .copied()
            .filter(move |flag| flag.commands.contains(&self) && !flag.exceptions.contains(&self))
    }
}

impl FromStr for Command {
    type Err = Error;
    fn from_str(name: &str) -> Result<Self, Error> {
        let unknown = || {
            Error::Input(format!(
                "unknown command '{name}'; the commands are {}",
                Self::all().map(Self::name).collect::<Vec<_>>().join(", ")
            ))
        };
        Self::all().find(|command| command.name() == name).ok_or_else(unknown)
    }
}
