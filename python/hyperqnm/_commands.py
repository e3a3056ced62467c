"""The commands. Their flags are checked in one place, by the library, so here they are only typed."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from os import PathLike
from typing import TYPE_CHECKING, SupportsFloat, TypedDict

from ._result import Result
from ._run import run
from ._series import as_series

if TYPE_CHECKING:
    from typing_extensions import Unpack

Number = SupportsFloat | str
Numbers = Number | Iterable[Number]
Path = str | PathLike[str]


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
    mass: Number | None = None,
    unit: str | None = None,
    **flags: Unpack[Flags],
) -> Result:
    """Quasinormal frequencies, with none skipped.

    The problem is set by ``field``, ``ell`` and ``kappa`` or ``charge`` and ``lambda_``, or by ``metric``,
    ``potential`` and their ``parameter``, such as ``{"g": 0.5}``. Each number may be a list. ``mass`` is in
    solar masses. A Kerr hole has a ``spin``, and its modes an ``m``. The ``unit`` of omega is "M", "2M",
    "r+", or "r" for that of the metric's r.

    Columns: field, ell, kappa, family, n, re_s, im_s, re_omega, im_omega, error, status, track. In Kerr
    also spin, m, re_separation, im_separation.
    """
    return run("modes", {"overtones": overtones, "family": family, "mass": mass, "unit": unit, **flags})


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
    *, overtones: Numbers | None = None, family: str | None = None, **flags: Unpack[PulseFlags]
) -> Result:
    """The modes' amplitudes at the observers ``sigma``, for the data ``initial`` and ``velocity``.

    Columns: family, n, sigma, re_s, im_s, re_amplitude, im_amplitude, error. For a pulse ``psi``, rstar and
    radius take the place of sigma, and re_omega and im_omega that of s.
    """
    return run("amplitudes", {"overtones": overtones, "family": family, **flags})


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
    **flags: Unpack[Flags],
) -> Result:
    """Audits a file of frequencies. The flags stand in for columns that it lacks.

    Columns: row, field, ell, kappa, n, correct_digits, verdict, remark.
    """
    return run("check", {"table": table, "columns": columns, "unit": unit, "mass": mass, **flags})


def audit(
    *series: object,
    columns: str | Iterable[str] | None = None,
    tolerance: Number | None = None,
    refinement: Number | None = None,
    **flags: Unpack[PulseFlags],
) -> Result:
    """Audits time series from your own code at one observer, coarsest first.

    Each is a file, a pair of arrays ``(times, values)``, or an array with those as its columns. In Kerr the
    values may be complex. The ``outcome`` follows the last series.

    Columns: file, samples, largest_error, rms_error, order, verdict, remark.
    """
    own = {"columns": columns, "tolerance": tolerance, "refinement": refinement}
    return run("audit", {**own, **flags}, as_series(series))
