"""The commands. Their flags are checked in one place, by the library, so here they are only typed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TypedDict

from ._numbers import exact, listed
from ._result import Result
from ._run import run
from ._series import as_series
from ._types import ComplexNumbers, Number, Numbers, Path, Unpack


class Flags(TypedDict, total=False):
    """The flags of every command."""

    field: str | Iterable[str]
    field_mass: Numbers
    field_charge: Numbers
    ell: Numbers
    kappa: Numbers
    charge: Numbers
    spin: Numbers
    m: Numbers
    azimuthal: Numbers
    mirror: bool
    harmonics: Numbers
    gauge: str
    cauchy_c: Number
    parity: str
    metric: str
    metric_g: str
    metric_r: str
    metric_file: Path
    dimension: int
    horizonless: bool
    wall: Numbers
    reflectivity: Numbers
    extra_potential: str
    potential: str
    parameter: Mapping[str, Numbers] | str | Iterable[str]
    lambda_: Numbers
    digits: int
    threads: int
    format: str
    output: Path
    plot: Path


class DataFlags(Flags, total=False):
    """The flags of the commands that take initial data."""

    initial: Number
    velocity: Number
    initial_file: Path
    sigma: Numbers


class PulseFlags(DataFlags, total=False):
    """The same, or a pulse on t = 0 with its observers. ``math.inf`` is an observer too."""

    psi: Number
    psi_dot: Number
    null_data: Number
    null_origin: Number
    psi_file: Path
    direction: str
    radius: Numbers
    rstar: Numbers


def modes(
    *,
    overtones: Numbers | None = None,
    family: str | None = None,
    mass: Numbers | None = None,
    unit: str | None = None,
    wkb: int | str | None = None,
    **flags: Unpack[Flags],
) -> Result:
    """Quasinormal frequencies, with none skipped.

    The problem is set by ``field``, ``ell`` and ``kappa`` or ``charge`` and ``lambda_``, or by ``metric``,
    ``potential`` and their ``parameter``, such as ``{"g": 0.5}``. Each number may be a list. ``mass`` is in
    solar masses. A Kerr hole has a ``spin``, and its modes an ``m``. The ``unit`` of omega is "M", "2M",
    "r+", or "r" for that of the metric's r. ``wkb`` is an order, or a Pade type such as "6/7".

    Columns: field, ell, kappa, family, n, re_s, im_s, re_omega, im_omega, error, status, track. In Kerr
    also spin, m, re_separation, im_separation.
    """
    own = {"overtones": overtones, "family": family, "mass": mass, "unit": unit, "wkb": wkb}
    return run("modes", {**own, **flags})


def eigenfunctions(
    *,
    overtones: Numbers | None = None,
    family: str | None = None,
    sigma: Numbers | None = None,
    **flags: Unpack[Flags],
) -> Result:
    """The modes' eigenfunctions, equal to 1 at the horizon.

    Columns: family, n, sigma, re_phi, im_phi, error.
    """
    return run("eigenfunctions", {"overtones": overtones, "family": family, "sigma": sigma, **flags})


def amplitudes(
    *,
    overtones: Numbers | None = None,
    family: str | None = None,
    reference_time: Number | None = None,
    **flags: Unpack[PulseFlags],
) -> Result:
    """The modes' amplitudes at the observers ``sigma``, for the data ``initial`` and ``velocity``.

    Columns: family, n, sigma, re_s, im_s, re_amplitude, im_amplitude, error. For a pulse ``psi``, rstar and
    radius take the place of sigma, and re_omega and im_omega that of s. The amplitudes are those at
    the ``reference_time``, which is 0 by default.
    """
    return run(
        "amplitudes", {"overtones": overtones, "family": family, "reference_time": reference_time, **flags}
    )


def cut(*, s: Numbers | None = None, **flags: Unpack[DataFlags]) -> Result:
    """The density on the branch cut at ``s < 0``, for the data ``initial`` and ``velocity``.

    Columns: s, sigma, density, error.
    """
    return run("cut", {"s": s, **flags})


def reconstruct(
    *,
    tau: Numbers | None = None,
    time: Numbers | None = None,
    overtones: Numbers | None = None,
    cut_from: Number | None = None,
    **flags: Unpack[PulseFlags],
) -> Result:
    """The waveform from the frequency domain. ``overtones`` and ``cut_from`` truncate modes and branch cut.

    Columns: tau, sigma, value, modes, cut, error, route. For a pulse, the first are time, rstar, radius.
    """
    own = {"tau": tau, "time": time, "overtones": overtones, "cut_from": cut_from}
    return run("reconstruct", {**own, **flags})


def evolve(*, tau: Numbers | None = None, time: Numbers | None = None, **flags: Unpack[PulseFlags]) -> Result:
    """The waveform by evolution in time, from the data ``initial`` and ``velocity``, or a pulse ``psi``.

    Columns: tau, sigma, value, error. For a pulse, the first are time, rstar, radius.
    """
    return run("evolve", {"tau": tau, "time": time, **flags})


def verify(
    *,
    tau: Numbers | None = None,
    time: Numbers | None = None,
    overtones: Numbers | None = None,
    cut_from: Number | None = None,
    out: Path | None = None,
    **flags: Unpack[PulseFlags],
) -> Result:
    """Solves by both methods and compares them. The reports are written only if ``out`` is given.

    The verdict is in ``outcome``, ``tables`` and ``summary``.

    Columns: tau, sigma, spectral, timedomain, residual, tolerance. For a pulse, the first are time, rstar.
    """
    own = {"tau": tau, "time": time, "overtones": overtones, "cut_from": cut_from, "out": out}
    return run("verify", {**own, **flags})


def excitation(*, overtones: Numbers | None = None, **flags: Unpack[Flags]) -> Result:
    """Leaver's excitation factors, with M = 1.

    Columns: field, ell, kappa, parity, n, re_b, im_b, error.
    """
    return run("excitation", {"overtones": overtones, **flags})


def geometry(*, sigma: Numbers | None = None, **flags: Unpack[Flags]) -> Result:
    """The hyperboloidal slices and their conformal metric.

    Columns: sigma, r, rho, height, g_tau_tau, g_tau_sigma, g_sigma_sigma.
    """
    return run("geometry", {"sigma": sigma, **flags})


def mixing(*, overtones: Numbers | None = None, **flags: Unpack[Flags]) -> Result:
    """In Kerr, the modes' spheroidal harmonics along the spherical ``harmonics``.

    Columns: field, spin, ell, m, n, harmonic, re_mixing, im_mixing, error.
    """
    return run("mixing", {"overtones": overtones, **flags})


def check(
    table: Path,
    *,
    columns: str | Iterable[str] | None = None,
    unit: str | None = None,
    mass: Number | None = None,
    tolerance: Number | None = None,
    **flags: Unpack[Flags],
) -> Result:
    """Audits a file of frequencies or greybody factors. The flags stand in for columns that it lacks.

    Columns: row, field, ell, kappa, n, correct_digits, verdict, remark, re_true, im_true, deviation.
    """
    own = {"table": table, "columns": columns, "unit": unit, "mass": mass, "tolerance": tolerance}
    return run("check", {**own, **flags})


def audit(
    *series: object,
    columns: str | Iterable[str] | None = None,
    tolerance: Number | None = None,
    refinement: Number | None = None,
    **flags: Unpack[PulseFlags],
) -> Result:
    """Audits time series from your own code at one observer, coarsest first.

    Each is a file, a pair of arrays ``(times, values)``, an array of columns, or a DataFrame. Columns are
    read as those of a file are, and masked rows are left out. In Kerr the values may be complex. The
    ``outcome`` follows the last series.

    Columns: file, samples, largest_error, rms_error, order, verdict, remark.
    """
    own = {"columns": columns, "tolerance": tolerance, "refinement": refinement}
    return run("audit", {**own, **flags}, as_series(series))


def fit(
    *series: object,
    count: int | None = None,
    time: Numbers | None = None,
    reference_time: Number | None = None,
    fixed: bool | None = None,
    remnant: bool | None = None,
    columns: str | Iterable[str] | None = None,
    unit: str | None = None,
    sigma: Number | None = None,
    radius: Number | None = None,
    rstar: Number | None = None,
    **flags: Unpack[Flags],
) -> Result:
    """The modes in one time series, which is given as for ``audit``, within the window ``time=(start, end)``.

    With a problem it names the nearest true mode, and ``fixed`` holds the frequencies at its first overtones.
    ``remnant`` fits the mass and spin of a Kerr hole.

    Columns: n, re_omega, im_omega, re_amplitude, im_amplitude, error, amplitude_error, status.
    """
    own = {"count": count, "time": time, "reference_time": reference_time, "fixed": fixed, "remnant": remnant}
    rows = {"columns": columns, "unit": unit, "sigma": sigma, "radius": radius, "rstar": rstar}
    return run("fit", {**own, **rows, **flags}, as_series(series))


def describe(*, unit: str | None = None, **flags: Unpack[Flags]) -> Result:
    """The properties of a hole. What it does not have is NaN.

    Columns: horizon, surface_gravity, temperature, photon_sphere, shadow_radius, orbital_frequency,
    lyapunov_exponent, error.
    """
    return run("describe", {"unit": unit, **flags})


def potential(
    *,
    radius: Numbers | None = None,
    rstar: Numbers | None = None,
    unit: str | None = None,
    **flags: Unpack[Flags],
) -> Result:
    """The potential of a field, at each ``radius`` or ``rstar``.

    Columns: radius, rstar, potential, error.
    """
    return run("potential", {"radius": radius, "rstar": rstar, "unit": unit, **flags})


def radial(
    *,
    omega: ComplexNumbers,
    radius: Numbers | None = None,
    spin_weight: Numbers | None = None,
    unit: str | None = None,
    **flags: Unpack[Flags],
) -> Result:
    """The radial solutions "in" and "up" at each ``radius``, or without radii the amplitudes of "in".

    Columns: solution, re_omega, im_omega, radius, re_value, im_value, re_slope, im_slope, error; or
    re_incidence, im_incidence, re_reflection, im_reflection, error.
    """
    own = {"omega": omega, "radius": radius, "spin_weight": spin_weight, "unit": unit}
    return run("radial", {**own, **flags})


def greybody(
    *,
    omega: Numbers | None = None,
    verify: bool | None = None,
    unit: str | None = None,
    **flags: Unpack[Flags],
) -> Result:
    """The share of a wave that is absorbed. ``verify`` computes it by the second method too.

    Columns: omega, transmission, error.
    """
    return run("greybody", {"omega": omega, "verify": verify, "unit": unit, **flags})


def emission(*, omega: Numbers | None = None, unit: str | None = None, **flags: Unpack[Flags]) -> Result:
    """Hawking's emission in one polarisation: its spectrum at each ``omega``, or else its integrals.

    Columns: omega and cross_section, or temperature; particle_rate, power, error.
    """
    return run("emission", {"omega": omega, "unit": unit, **flags})


def flux(*, orbit: Numbers, verify: bool | None = None, **flags: Unpack[Flags]) -> Result:
    """The energy fluxes of a circular ``orbit`` in Kerr: of the mode ``ell`` and ``m``, or else of all.

    Columns: orbit, ell, m, flux_infinity, flux_horizon, re_amplitude, im_amplitude, error.
    """
    return run("flux", {"orbit": orbit, "verify": verify, **flags})


def spheroidal(
    *,
    theta: Numbers | None = None,
    overtones: Numbers | None = None,
    family: str | None = None,
    omega: ComplexNumbers | None = None,
    spin_weight: Numbers | None = None,
    **flags: Unpack[Flags],
) -> Result:
    """The spheroidal harmonics of modes, or at each ``omega``.

    Columns: theta, re_value, im_value, re_separation, im_separation, error.
    """
    own = {"theta": theta, "overtones": overtones, "family": family, "omega": omega}
    return run("spheroidal", {**own, "spin_weight": spin_weight, **flags})


def prove(
    *,
    overtones: Numbers | None = None,
    family: str | None = None,
    region: str | tuple[Numbers, Numbers] | None = None,
    unit: str | None = None,
    **flags: Unpack[Flags],
) -> Result:
    """Discs that provably hold exactly one mode each. ``strings`` and ``mpmath`` give their exact centres.

    With a ``region`` of two ranges, such as ``((0.05, 1), (-1.3, 0))``, it proves the number of modes there.

    Columns: n, re_omega, im_omega, radius; or count.
    """
    if not isinstance(region, str | None):
        region = ",".join(":".join(exact("region", end) for end in listed("region", own)) for own in region)
    return run("prove", {"overtones": overtones, "family": family, "region": region, "unit": unit, **flags})
