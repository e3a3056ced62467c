"""A field on a hole, series of those, and experiments with them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, TypeVar

from . import _native
from ._data import Data, Observer
from ._holes import BlackHole, Described
from ._numbers import exact, expression, listed, optional, reals, whole, wholes
from ._result import Result
from ._run import checked, compute
from ._series import as_series
from ._sweeps import Problems, selection
from ._types import Integers, Number, Numbers, Settings, Unpack

_Kind = TypeVar("_Kind")
_LEAST_INTEGER = -(2**31)


def _required(name: str, value: object, kind: type[_Kind]) -> _Kind:
    if not isinstance(value, kind):
        raise ValueError(f"{name} must be of the type {kind.__name__}, not {value!r:.80}")
    return value


@dataclass(frozen=True, repr=False)
class Problem(Problems):
    """One field and multipole on one black hole.

    Attributes:
        field: "gravitational", "electromagnetic", "scalar" or "dirac".
        m: In Kerr, the azimuthal number; by default ``ell``.
        parity: "odd" or "even".
        field_mass: A scalar's mass, in the unit of the frequencies; ``field_charge`` is its q M.
        custom_potential: P(r) of the potential f P / R^2, in place of a field.
        spin_weight: In Kerr, the component of the field in radial solutions and spheroidal harmonics.
        cauchy_c: Takes the slices that put the Cauchy horizon at sigma = 1/c.
    """

    hole: BlackHole
    field: str = "gravitational"
    ell: int = 2
    m: int | None = None
    _: KW_ONLY
    parity: str = "odd"
    field_mass: Number | None = None
    field_charge: Number | None = None
    custom_potential: Any = None
    spin_weight: int | None = None
    cauchy_c: Number | None = None

    def _build(self) -> _native.Problem:
        signed, potential = {"m": self.m, "spin_weight": self.spin_weight}, self.custom_potential
        recipe = {
            **{
                name: optional(name, getattr(self, name))
                for name in ("field_mass", "field_charge", "cauchy_c")
            },
            **{
                name: None if own is None else whole(name, own, _LEAST_INTEGER)
                for name, own in signed.items()
            },
            "field": str(self.field),
            "ell": whole("ell", self.ell),
            "parity": str(self.parity),
            "custom_potential": None if potential is None else expression("custom_potential", potential),
        }
        return checked(_native.Problem, _required("hole", self.hole, BlackHole)._handle, recipe)

    def __repr__(self) -> str:
        return f"<Problem: {self._handle}>"

    def with_m(self, m: int) -> Problem:
        """In Kerr, the same with this azimuthal number."""
        return replace(self, m=m)

    def with_parity(self, parity: str) -> Problem:
        """The same with this parity."""
        return replace(self, parity=parity)

    def with_field_mass(self, mass: Number) -> Problem:
        """The same for a scalar of this mass."""
        return replace(self, field_mass=mass)

    def with_field_charge(self, charge: Number) -> Problem:
        """The same for a scalar of this charge."""
        return replace(self, field_charge=charge)

    def sweep(self, holes: Iterable[BlackHole]) -> Sweep:
        """The same perturbation of each of ``holes``."""
        return Sweep(self, holes=tuple(listed("holes", holes)))

    def sweep_field_mass(self, masses: Numbers) -> Sweep:
        """The same with each of these masses of the field."""
        return Sweep(self, field_masses=tuple(listed("masses", masses)))

    def experiment(self, data: Data, observers: Observer | Iterable[Observer]) -> Experiment:
        """The experiment in which ``data`` are watched by ``observers``."""
        return Experiment(self, data, observers)

    def eigenfunctions(
        self,
        overtones: Integers | None = None,
        sigma: Numbers = (0, 0.5, 1),
        *,
        family: str = "ringing",
        mirror: bool = False,
        harmonics: Integers | None = None,
        **settings: Unpack[Settings],
    ) -> Result:
        """The modes' eigenfunctions, equal to 1 at the horizon."""
        chosen = selection(overtones, family, mirror, harmonics)
        return compute(self._handle.eigenfunctions, settings, chosen, reals("sigma", sigma))

    def geometry(self, sigma: Numbers = (0, 0.5, 1), **settings: Unpack[Settings]) -> Result:
        """The hyperboloidal slices and their conformal metric."""
        return compute(self._handle.geometry, settings, reals("sigma", sigma))


@dataclass(frozen=True)
class Sweep(Problems):
    """One perturbation of a series of holes, or with a series of masses, along which modes are tracked."""

    problem: Problem
    holes: tuple[BlackHole, ...] = ()
    field_masses: tuple[Number, ...] = ()

    def _build(self) -> Any:
        problem = _required("problem", self.problem, Problem)._handle
        if bool(self.holes) == bool(self.field_masses):
            raise ValueError("a sweep has either holes or field_masses")
        if self.holes:
            return checked(problem.sweep, [_required("a hole", own, BlackHole)._handle for own in self.holes])
        return checked(problem.sweep_field_mass, reals("field_masses", self.field_masses))


@dataclass(frozen=True, repr=False)
class Experiment(Described):
    """A problem with its initial data and observers: all that determines a waveform.

    Attributes:
        times: By default from before the first signal into the tail.
        harmonics: In Kerr, the spherical harmonics that are seen; by default those up to l + 2.
        overtones: The only ringing modes that the frequency domain sums.
        cut_end: The s at which its integral along the cut ends.
    """

    problem: Problem
    data: Data
    observers: Observer | Iterable[Observer]
    times: Numbers | None = None
    _: KW_ONLY
    harmonics: Integers | None = None
    overtones: Integers | None = None
    cut_end: Number | None = None

    def _build(self) -> _native.Experiment:
        lists: dict[str, Any] = {}
        for name in ("observers", "times", "harmonics", "overtones"):
            lists[name] = None if getattr(self, name) is None else tuple(listed(name, getattr(self, name)))
            object.__setattr__(self, name, lists[name])
        observers = [_required("an observer", own, Observer) for own in lists["observers"] or ()]
        recipe = {
            **_required("data", self.data, Data)._recipe(),
            **{name: lists[name] and wholes(name, lists[name]) for name in ("harmonics", "overtones")},
            "observers": [(own.coordinate, exact(own.coordinate, own.place)) for own in observers],
            "times": lists["times"] and reals("times", lists["times"]),
            "cut_end": optional("cut_end", self.cut_end),
        }
        return checked(_native.Experiment, _required("problem", self.problem, Problem)._handle, recipe)

    def __repr__(self) -> str:
        return f"<Experiment: {self.problem._handle}; {self.data.slice} data>"

    def at_times(self, times: Numbers) -> Experiment:
        """The same at these times: tau in units of 2 r+ for hyperboloidal data, and t for a pulse."""
        return replace(self, times=times)

    def along(self, harmonics: Integers) -> Experiment:
        """In Kerr, the same with each observer seeing these spherical harmonics."""
        return replace(self, harmonics=harmonics)

    def summing_only(self, overtones: Integers) -> Experiment:
        """The same with only these ringing modes in the frequency domain's sum."""
        return replace(self, overtones=overtones)

    def cut_from(self, s: Number) -> Experiment:
        """The same with the integral along the cut ending at ``s``; 0 leaves it out."""
        return replace(self, cut_end=s)

    def evolve(self, **settings: Unpack[Settings]) -> Result:
        """The waveform by evolution in time."""
        return compute(self._handle.evolve, settings)

    def reconstruct(self, **settings: Unpack[Settings]) -> Result:
        """The waveform from the frequency domain."""
        return compute(self._handle.reconstruct, settings)

    def verify(self, **settings: Unpack[Settings]) -> Result:
        """Solves by both methods and compares them. The verdict is in ``outcome``."""
        return compute(self._handle.verify, settings)

    def amplitudes(
        self,
        overtones: Integers | None = None,
        *,
        family: str = "ringing",
        mirror: bool = False,
        reference_time: Number = 0,
        **settings: Unpack[Settings],
    ) -> Result:
        """The modes' amplitudes at each observer, at the ``reference_time``."""
        modes, time = selection(overtones, family, mirror), exact("reference_time", reference_time)
        return compute(self._handle.amplitudes, settings, modes, time)

    def cut(self, s: Numbers, **settings: Unpack[Settings]) -> Result:
        """The density on the branch cut at these ``s < 0``."""
        return compute(self._handle.cut, settings, reals("s", s))

    def audit(
        self,
        *series: object,
        columns: str | Iterable[str] | None = None,
        tolerance: float | None = None,
        refinement: float | None = None,
        **settings: Unpack[Settings],
    ) -> Result:
        """Audits time series from your own code at the one observer, as ``hyperqnm.audit`` does."""
        named = None if columns is None else ",".join(listed("columns", columns))
        limits = [None if limit is None else float(limit) for limit in (tolerance, refinement)]
        return compute(self._handle.audit, settings, as_series(series), named, limits)
