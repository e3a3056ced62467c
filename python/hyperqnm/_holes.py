"""Black holes and metrics."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from typing import Any

from . import _native
from ._numbers import doubles, exact, expression, optional, whole
from ._result import Result
from ._run import checked, compute
from ._types import ArrayLike, Number, Settings, Unpack

Parameters = Mapping[str, Number] | tuple[tuple[str, Number], ...]


class Described:
    """An object that is checked when it is made, and is pickled as its description."""

    @cached_property
    def _handle(self) -> Any:
        """Its counterpart in the Rust library."""
        return self._build()

    def _build(self) -> Any:
        raise NotImplementedError

    def __post_init__(self) -> None:
        _ = self._handle

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_handle"}


@dataclass(frozen=True)
class Metric:
    """The line element -f dt^2 + dr^2/g + R^2 dOmega, as expressions in r, M and ``parameters``.

    By default g = f and R = r. A ``horizonless`` one has a regular centre or a throat.
    """

    f: Any
    g: Any = None
    areal_radius: Any = None
    _: KW_ONLY
    parameters: Parameters = ()
    dimension: int = 4
    horizonless: bool = False
    _samples: tuple[bytes | None, ...] | None = field(default=None, repr=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "parameters", tuple(dict(self.parameters).items()))

    @classmethod
    def sampled(cls, radii: ArrayLike, f: Any, g: Any = None, areal_radius: Any = None) -> Metric:
        """From arrays of values at ``radii``, or from callables of r. Errors cover what those leave open."""
        from ._data import evaluated

        columns = [
            None if own is None else doubles(name, evaluated(name, own, radii) if callable(own) else own)
            for name, own in (("f", f), ("g", g), ("areal_radius", areal_radius))
        ]
        return cls("samples", _samples=(doubles("radii", radii), *columns))

    def with_parameter(self, name: str, value: Number) -> Metric:
        """The same with ``name`` set to ``value``."""
        return replace(self, parameters={**dict(self.parameters), name: value})

    def hole(self) -> BlackHole:
        """The black hole, whose horizons are found."""
        return BlackHole(metric=self)

    def _recipe(self) -> dict[str, object]:
        functions = {"f": self.f, "g": self.g, "areal_radius": self.areal_radius}
        if any(callable(own) and not hasattr(own, "free_symbols") for own in functions.values()):
            raise ValueError("a metric is an expression; Metric.sampled takes callables, with their radii")
        others = [None if own is None else expression(name, own) for name, own in list(functions.items())[1:]]
        return {
            "expressions": (expression("f", self.f), *others),
            "samples": self._samples,
            "dimension": whole("dimension", self.dimension),
            "horizonless": bool(self.horizonless),
        }


@dataclass(frozen=True, kw_only=True, repr=False)
class BlackHole(Described):
    """A black hole: by default Schwarzschild's.

    Attributes:
        kappa: r-/r+ of Reissner-Nordstrom, from 0 to 1.
        charge: Q/M, in its place.
        spin: a/M of Kerr.
        lambda_: Lambda M^2, which is negative in anti-de Sitter space. It may go with a ``charge``.
        metric: A ``Metric``, or the expression of its f, in place of all those.
        parameters: Names that the metric and the potentials may use.
        wall: The radius of a wall, with a ``reflectivity`` from -1 to 1.
        extra_potential: An expression in r and rstar that is added to the potential.
    """

    kappa: Number | None = None
    charge: Number | None = None
    spin: Number | None = None
    lambda_: Number | None = None
    metric: Any = None
    parameters: Parameters = ()
    wall: Number | None = None
    reflectivity: Number = -1
    extra_potential: Any = None

    def _build(self) -> _native.Hole:
        object.__setattr__(self, "parameters", tuple(dict(self.parameters).items()))
        numbers = {
            name: optional(name, getattr(self, name)) for name in ("kappa", "charge", "spin", "lambda_")
        }
        given = [name for name, value in {**numbers, "metric": self.metric}.items() if value is not None]
        if len(given) > 1 and given != ["charge", "lambda_"]:
            raise ValueError(f"{' and '.join(given)} cannot be given together")
        if self.wall is None and self.reflectivity != -1:
            raise ValueError("reflectivity needs a wall")
        metric = (
            self.metric if self.metric is None or isinstance(self.metric, Metric) else Metric(self.metric)
        )
        parameters = {**dict(metric.parameters if metric else ()), **dict(self.parameters)}
        wall, extra = optional("wall", self.wall), self.extra_potential
        recipe = {
            **{name.rstrip("_"): value for name, value in numbers.items()},
            "metric": metric and metric._recipe(),
            "parameters": [(str(name), exact(name, value)) for name, value in parameters.items()],
            "wall": None if wall is None else (wall, exact("reflectivity", self.reflectivity)),
            "extra_potential": None if extra is None else expression("extra_potential", extra),
        }
        return checked(_native.Hole, recipe)

    def __repr__(self) -> str:
        return f"<BlackHole: {self._handle}>"

    @classmethod
    def schwarzschild(cls) -> BlackHole:
        """Schwarzschild's."""
        return cls()

    @classmethod
    def with_kappa(cls, kappa: Number) -> BlackHole:
        """Reissner-Nordstrom with this r-/r+."""
        return cls(kappa=kappa)

    @classmethod
    def with_charge(cls, charge: Number) -> BlackHole:
        """Reissner-Nordstrom with this Q/M."""
        return cls(charge=charge)

    @classmethod
    def kerr(cls, spin: Number) -> BlackHole:
        """Kerr with this a/M."""
        return cls(spin=spin)

    @classmethod
    def de_sitter(cls, charge: Number, lambda_: Number) -> BlackHole:
        """Reissner-Nordstrom-de Sitter with this Q/M and Lambda M^2."""
        return cls(charge=charge, lambda_=lambda_)

    @classmethod
    def with_metric(cls, f: Any, **parameters: Number) -> BlackHole:
        """The hole whose f(r) is this expression."""
        return cls(metric=f, parameters=parameters)

    def with_parameter(self, name: str, value: Number) -> BlackHole:
        """The same with ``name`` set to ``value``."""
        return replace(self, parameters={**dict(self.parameters), name: value})

    def with_wall(self, radius: Number, reflectivity: Number = -1) -> BlackHole:
        """The same outside a wall."""
        return replace(self, wall=radius, reflectivity=reflectivity)

    def with_extra_potential(self, term: Any) -> BlackHole:
        """The same with an expression in r and rstar added to the potential."""
        return replace(self, extra_potential=term)

    def describe(self, **settings: Unpack[Settings]) -> Result:
        """Its horizon, temperature, photon sphere and shadow."""
        return compute(self._handle.describe, settings)
