"""One mode of Kerr as a fast function of the spin."""

from __future__ import annotations

import math
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from typing import Any

from . import _native
from ._holes import Described
from ._numbers import real_array, whole, wholes
from ._run import checked
from ._types import ArrayLike

# The codes of the quantities. Any other is a harmonic, for its share.
_OMEGA, _SEPARATION, _EXCITATION = -1, -2, -3
# So many spins cross at once. They stay in the cache, and other threads run between them.
_BATCH = 4096
# Equal modes share what they have computed, so that unpickling one again and again costs nothing.
_shared = lru_cache(maxsize=512)(_native.KerrMode)


def _broadcast(**given: ArrayLike) -> tuple[list[bytes], tuple[int, ...]]:
    import numpy as np

    arrays = np.broadcast_arrays(*(real_array(name, values) for name, values in given.items()))
    return [array.tobytes() for array in arrays], arrays[0].shape


def _shaped(parts: bytearray, shape: tuple[int, ...]) -> Any:
    import numpy as np

    values = np.frombuffer(parts, np.complex128).reshape(shape)
    return values if shape else complex(values)


def _seconds(mass: ArrayLike) -> Any:
    """G M / c^3."""
    if isinstance(mass, float | int) and 0 < mass < math.inf:
        return mass * _native.KerrMode.SOLAR_TIME
    masses = real_array("mass", mass)
    if not ((masses > 0) & (masses < math.inf)).all():
        raise ValueError("mass must be a positive number of solar masses")
    return masses * _native.KerrMode.SOLAR_TIME


@dataclass(frozen=True)
class KerrMode(Described):
    """The mode (l, m, n) of Kerr at any spin a/M between -1 and 1. A negative spin is retrograde.

    Its first use builds a piecewise polynomial, after which a value takes under a microsecond. Each method
    takes numbers or arrays, and broadcasts as NumPy does. It may be used from several threads, and pickles.

    Attributes:
        mirror: Takes -conj(omega(l, -m, n)) in its place.
        branch: Where the overtone splits, as n = 8 of l = 2 does, which part is meant.
        threads: How many build it; by default one for each core.
    """

    ell: int = 2
    m: int = 2
    n: int = 0
    field: str = "gravitational"
    mirror: bool = False
    _: KW_ONLY
    branch: int = 0
    threads: int | None = None

    def _build(self) -> _native.KerrMode:
        label = whole("ell", self.ell), whole("m", self.m, -(2**31)), whole("n", self.n)
        threads = None if self.threads is None else whole("threads", self.threads)
        return checked(
            _shared, str(self.field), label, bool(self.mirror), whole("branch", self.branch), threads
        )

    def _at(self, code: int, spin: ArrayLike) -> Any:
        if isinstance(spin, float | int):
            return self._handle.value(code, spin)
        import numpy as np

        spins = real_array("spin", spin)
        flat, values = spins.ravel(), np.empty(spins.size, np.complex128)
        for start in range(0, spins.size, _BATCH):
            parts = self._handle.values(code, flat[start : start + _BATCH].tobytes())
            values[start : start + _BATCH] = np.frombuffer(parts, np.complex128)
        return values.reshape(spins.shape) if spins.shape else complex(values[0])

    @property
    def error(self) -> float:
        """A bound on the error of each dimensionless value. Above a value of 100 it grows in proportion."""
        return float(self._handle.error())

    def omega(self, spin: ArrayLike) -> Any:
        """M omega."""
        return self._handle.value(_OMEGA, spin) if isinstance(spin, float) else self._at(_OMEGA, spin)

    def separation(self, spin: ArrayLike) -> Any:
        """The separation constant A, which is (l - S)(l + S + 1) without spin."""
        return self._at(_SEPARATION, spin)

    def excitation(self, spin: ArrayLike) -> Any:
        """Leaver's excitation factor, with M = 1."""
        return self._at(_EXCITATION, spin)

    def mixing(self, spin: ArrayLike, harmonic: ArrayLike) -> Any:
        """The share of the spherical ``harmonic`` in its spheroidal one. That of its own l is positive."""
        if isinstance(harmonic, int):
            return self._at(whole("harmonic", harmonic), spin)
        import numpy as np

        spins, harmonics = np.broadcast_arrays(real_array("spin", spin), np.asarray(harmonic))
        shares = np.empty(spins.shape, np.complex128)
        for own in wholes("harmonic", np.unique(harmonics)) if harmonics.size else ():
            shares[harmonics == own] = self._at(own, spins[harmonics == own])
        return shares if shares.ndim else complex(shares)

    def harmonic(self, spin: ArrayLike, theta: ArrayLike, phi: ArrayLike = 0.0) -> Any:
        """Its spheroidal harmonic, of unit norm on the sphere."""
        arrays, shape = _broadcast(spin=spin, theta=theta, phi=phi)
        return _shaped(self._handle.harmonic(*arrays), shape)

    def frequency_hz(self, mass: ArrayLike, spin: ArrayLike) -> Any:
        """Its frequency for a hole of so many solar masses."""
        return self.omega(spin).real / _seconds(mass) / math.tau

    def damping_time_s(self, mass: ArrayLike, spin: ArrayLike) -> Any:
        """The time in which it falls by a factor e."""
        return -_seconds(mass) / self.omega(spin).imag

    def mass_and_spin(self, frequency_hz: ArrayLike, damping_time_s: ArrayLike) -> tuple[Any, Any]:
        """The hole that rings so. For m = 0 its spin is not negative. If none or several fit, it raises."""
        arrays, shape = _broadcast(frequency_hz=frequency_hz, damping_time_s=damping_time_s)
        pairs = _shaped(self._handle.mass_and_spin(*arrays), shape)
        return pairs.real, pairs.imag
