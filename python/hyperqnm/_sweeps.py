"""What is computed for one problem, or for each of a series of them."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from . import _native
from ._holes import Described
from ._numbers import exact, listed, parts, reals, wholes
from ._result import Result
from ._run import compute
from ._types import ComplexNumbers, Integers, Numbers, Settings, Unpack


def selection(
    overtones: Integers | None,
    family: str = "ringing",
    mirror: bool = False,
    harmonics: Integers | None = None,
) -> dict[str, object]:
    """Which modes are meant. Without ``overtones``, as many of the first eight as there are."""
    return {
        "numbers": wholes("overtones", range(8) if overtones is None else overtones),
        "is_default": overtones is None,
        "family": str(family),
        "mirror": bool(mirror),
        "harmonics": None if harmonics is None else wholes("harmonics", harmonics),
    }


def _frequencies(omegas: ComplexNumbers) -> list[tuple[str, str]]:
    return [parts("omega", omega) for omega in listed("omega", omegas)]


class Problems(Described):
    """The methods that a ``Problem`` and a ``Sweep`` share. Each gives a table, as the functions do."""

    @cached_property
    def _sweep(self) -> _native.Sweep:
        handle: _native.Sweep | _native.Problem = self._handle
        return handle if isinstance(handle, _native.Sweep) else handle.alone()

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in super().__getstate__().items() if name != "_sweep"}

    def modes(
        self,
        overtones: Integers | None = None,
        *,
        family: str = "ringing",
        mirror: bool = False,
        mass: Numbers | None = None,
        wkb: int | str | None = None,
        **settings: Unpack[Settings],
    ) -> Result:
        """The quasinormal modes, with none skipped. ``mass`` is in solar masses, and ``wkb`` is an order."""
        masses = None if mass is None else [exact("mass", one) for one in listed("mass", mass)]
        chosen = selection(overtones, family, mirror)
        return compute(self._sweep.modes, settings, chosen, None if wkb is None else str(wkb), masses)

    def prove(
        self,
        overtones: Integers | None = None,
        *,
        family: str = "ringing",
        mirror: bool = False,
        **settings: Unpack[Settings],
    ) -> Result:
        """For each mode, a disc that provably holds it and no other."""
        return compute(self._sweep.prove, settings, selection(overtones, family, mirror))

    def count_modes(self, real: Numbers, imaginary: Numbers, **settings: Unpack[Settings]) -> Result:
        """The proved number of modes with Re omega and Im omega between these pairs of numbers."""
        ranges = [[exact("a range", end) for end in listed("a range", own)] for own in (real, imaginary)]
        return compute(self._sweep.count_modes, settings, *ranges)

    def excitation(
        self, overtones: Integers | None = None, *, mirror: bool = False, **settings: Unpack[Settings]
    ) -> Result:
        """Leaver's excitation factors."""
        return compute(self._sweep.excitation, settings, selection(overtones, mirror=mirror))

    def mixing(
        self,
        overtones: Integers | None = None,
        *,
        harmonics: Integers | None = None,
        mirror: bool = False,
        **settings: Unpack[Settings],
    ) -> Result:
        """In Kerr, the modes' spheroidal harmonics along the spherical ``harmonics``."""
        return compute(self._sweep.mixing, settings, selection(overtones, mirror=mirror, harmonics=harmonics))

    def spheroidal(
        self,
        overtones: Integers,
        theta: Numbers,
        *,
        family: str = "ringing",
        mirror: bool = False,
        **settings: Unpack[Settings],
    ) -> Result:
        """In Kerr, the modes' spheroidal harmonics at the polar angles ``theta``."""
        chosen = selection(overtones, family, mirror)
        return compute(self._sweep.spheroidal, settings, chosen, reals("theta", theta))

    def spheroidal_at(self, omega: ComplexNumbers, theta: Numbers, **settings: Unpack[Settings]) -> Result:
        """The same at any frequencies."""
        return compute(self._sweep.spheroidal_at, settings, _frequencies(omega), reals("theta", theta))

    def potential(self, radius: Numbers, **settings: Unpack[Settings]) -> Result:
        """The potential at each ``radius``."""
        return compute(self._sweep.potential, settings, reals("radius", radius), False)

    def potential_in_rstar(self, rstar: Numbers, **settings: Unpack[Settings]) -> Result:
        """The same at values of the tortoise coordinate."""
        return compute(self._sweep.potential, settings, reals("rstar", rstar), True)

    def radial(self, omega: ComplexNumbers, radius: Numbers, **settings: Unpack[Settings]) -> Result:
        """The radial solutions "in" and "up", with their slopes."""
        return compute(self._sweep.radial, settings, _frequencies(omega), reals("radius", radius))

    def radial_amplitudes(self, omega: ComplexNumbers, **settings: Unpack[Settings]) -> Result:
        """The incident and the reflected amplitude of the solution "in"."""
        return compute(self._sweep.radial_amplitudes, settings, _frequencies(omega))

    def greybody(self, omega: Numbers, *, verify: bool = False, **settings: Unpack[Settings]) -> Result:
        """The share of a wave that is absorbed. ``verify`` computes it by the second method too."""
        return compute(self._sweep.greybody, settings, reals("omega", omega), bool(verify))

    def emission(self, **settings: Unpack[Settings]) -> Result:
        """Hawking's emission in all multipoles of the field, integrated over the frequency."""
        return compute(self._sweep.emission, settings, None)

    def emission_spectrum(self, omega: Numbers, **settings: Unpack[Settings]) -> Result:
        """The same at each frequency, with the cross section."""
        return compute(self._sweep.emission, settings, reals("omega", omega))

    def flux(self, orbit: Numbers, *, verify: bool = False, **settings: Unpack[Settings]) -> Result:
        """In Kerr, the energy that a circular orbit of this radius radiates in the mode (l, m)."""
        return compute(self._sweep.flux, settings, reals("orbit", orbit), False, bool(verify))

    def total_flux(self, orbit: Numbers, *, verify: bool = False, **settings: Unpack[Settings]) -> Result:
        """The same in all modes."""
        return compute(self._sweep.flux, settings, reals("orbit", orbit), True, bool(verify))
