"""The overtones of one multipole of Schwarzschild."""

from ..._holes import BlackHole
from ..._problems import Problem
from ..angular import _field, swsphericalh_A


class SchwOvertoneSeq:
    """The overtones from 0 to ``n_max``, which ``find_sequence`` puts into the lists ``n`` and ``omega``."""

    def __init__(self, *, s: int = -2, l: int = 2, n_max: int = 12, **settings: object) -> None:
        self._problem = Problem(BlackHole(), _field(s), l)
        self.s, self.l, self.n_max, self.A = s, l, n_max, swsphericalh_A(s, l, 0)
        self.n: list[int] = []
        self.omega: list[complex] = []
        self.cf_err: list[float] = []

    def find_sequence(self) -> None:
        """Computes them."""
        self.extend()

    def extend(self, n_max: int | None = None) -> None:
        """The same, up to a new ``n_max``."""
        self.n_max = self.n_max if n_max is None else n_max
        if self.n_max >= len(self.n):
            modes = self._problem.modes(range(self.n_max + 1))
            self.n, self.omega, self.cf_err = (
                [own.item() for own in modes[name]] for name in ("n", "omega", "error")
            )
