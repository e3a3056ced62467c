"""One mode along the spin."""

from functools import cached_property

import numpy as np

from .._kerr import KerrMode
from .._types import Array
from .angular import _field, ells


class KerrSpinSeq:
    """The mode (s, l, m, n). Calling it with a spin gives omega, A and C.

    The lists ``a``, ``omega``, ``A`` and ``C`` hold it at spins up to ``a_max``, at most ``delta_a`` apart.
    """

    def __init__(
        self,
        *,
        s: int = -2,
        l: int = 2,
        m: int = 2,
        n: int = 0,
        a_max: float = 0.99,
        delta_a: float = 0.005,
        l_max: int = 20,
        **settings: object,
    ) -> None:
        self._mode = KerrMode(l, m, n, _field(s))
        if not (0 <= a_max < 1 and 1e-6 <= delta_a < 1 and l <= l_max <= 1000):
            raise ValueError(
                "a_max must be from 0 to below 1, delta_a from 1e-6 to 1, and l_max from l to 1000"
            )
        self.s, self.l, self.m, self.n = s, l, m, n
        self.a_max, self.delta_a, self.l_max = a_max, delta_a, l_max

    def __repr__(self) -> str:
        return f"<KerrSpinSeq with s={self.s}, l={self.l}, m={self.m}, n={self.n}, l_max={self.l_max}>"

    def _separation(self, a: float) -> complex:
        return complex(self._mode.separation(a)) - 2 * max(self.s, 0)

    def _shares(self, a: float) -> Array:
        """Of unit norm, with the largest entry positive."""
        harmonics = ells(self.s, self.m, self.l_max)
        shares: Array = np.array([self._mode.mixing(a, harmonic) for harmonic in harmonics.tolist()])
        if self.s > 0:
            shares *= (-1.0) ** (harmonics - self.l)
        largest = shares[np.argmax(np.abs(shares))]
        shares *= abs(largest) / largest / np.linalg.norm(shares)
        return shares

    def __call__(
        self, a: float, store: bool = False, interp_only: bool = False, resolve_if_found: bool = False
    ) -> tuple[complex, complex, Array]:
        """The frequency, the separation constant, and the spheroidal harmonic along ``angular.ells``."""
        a = float(a)
        values = self._mode.omega(a), self._separation(a), self._shares(a)
        if store and a not in self.a:
            # The lists are made before any of them grows.
            lists, place = (self.omega, self.A, self.C, self.a), int(np.searchsorted(self.a, a))
            for own, value in zip(lists, (*values, a), strict=True):
                own.insert(place, value)  # type: ignore[attr-defined]
        return values

    def do_find_sequence(self) -> None:
        """Computes ``omega`` now, and not on its first use."""
        _ = self.omega

    @cached_property
    def a(self) -> list[float]:
        """The spins. They are closer together towards the extremal hole, where the modes move faster."""
        steps = int(np.ceil(2 * (1 - np.sqrt(1 - self.a_max)) / self.delta_a - 1e-9))
        inner = 1 - np.linspace(1, np.sqrt(1 - self.a_max), steps, endpoint=False) ** 2
        return [*inner.tolist(), float(self.a_max)]

    @cached_property
    def omega(self) -> list[complex]:
        """The frequency at each of them."""
        return [self._mode.omega(a) for a in self.a]

    @cached_property
    def A(self) -> list[complex]:
        """The separation constant at each of them."""
        return [self._separation(a) for a in self.a]

    @cached_property
    def C(self) -> list[Array]:
        """The spheroidal harmonic at each of them."""
        return [self._shares(a) for a in self.a]
