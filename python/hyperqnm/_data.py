"""Initial data and observers."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, ClassVar

from ._numbers import doubles, exact, expression, is_list, is_symbolic, real_array
from ._types import Array, ArrayLike, Number

# A callable is sampled at so many even positions.
_SAMPLES = 2**14 + 1
# A pulse without a span is looked for from -1000 to 1000 in rstar, in steps of 0.02.
_SCAN = (-1000.0, 1000.0, 100_001)
# It ends where it stays below this share of its peak.
_NEGLIGIBLE = 1e-17


def evaluated(name: str, function: Callable[..., Any], positions: ArrayLike) -> Array:
    """The values of a callable, which need not take arrays."""
    import numpy as np

    points = real_array("positions", positions)
    with np.errstate(all="ignore"):
        try:
            values = np.broadcast_to(function(points.copy()), points.shape)
        except (TypeError, ValueError, AttributeError):
            values = np.array([function(point) for point in points.tolist()])
    result: Array = real_array(name, values)
    return result


def _span(function: Callable[..., Any]) -> tuple[float, float]:
    """Where a pulse is not negligible."""
    import numpy as np

    positions, advice = np.linspace(*_SCAN), "give its span, as in Function.of(callable, (start, end))"
    try:
        sizes = np.abs(evaluated("a pulse", function, positions))
    except (OverflowError, ZeroDivisionError) as error:
        raise ValueError(f"the pulse cannot be evaluated everywhere ({error}); {advice}") from None
    present = np.flatnonzero(sizes > _NEGLIGIBLE * sizes.max())
    if len(present) == 0 or present[0] == 0 or present[-1] == len(positions) - 1:
        raise ValueError(f"the pulse is not finite, or not confined to rstar from -1000 to 1000; {advice}")
    return float(positions[present[0] - 1]), float(positions[present[-1] + 1])


@dataclass(frozen=True)
class Function:
    """A function of position that is known by samples. What they leave open is part of the errors.

    Positions are sigma for hyperboloidal data, and rstar for a pulse, which is 0 outside them.
    """

    _positions: bytes = field(repr=False)
    _values: bytes = field(repr=False)
    is_along_radius: bool = False

    @classmethod
    def through(cls, positions: ArrayLike, values: ArrayLike) -> Function:
        """The smooth function through samples on any grid."""
        return cls(doubles("positions", positions), doubles("values", values))

    @classmethod
    def of(cls, function: Callable[..., Any], span: tuple[float, float]) -> Function:
        """A callable, which is sampled at once at 16385 even positions of ``span``."""
        import numpy as np

        positions = np.linspace(float(span[0]), float(span[1]), _SAMPLES)
        return cls.through(positions, evaluated("the function", function, positions))

    def along_radius(self) -> Function:
        """For a pulse: the same, with its positions meaning r."""
        return replace(self, is_along_radius=True)


def _function(name: str, given: Any, span: tuple[float, float] | None) -> Function | str:
    if isinstance(given, Function):
        return given
    if callable(given) and not is_symbolic(given):
        return Function.of(given, span or _span(given))
    if not is_list(given):
        return expression(name, given)
    columns = real_array(name, given)
    if columns.ndim != 2 or 2 not in columns.shape:
        raise ValueError(f"{name} must be an expression, a callable, or a pair of arrays (positions, values)")
    return Function.through(*(columns if len(columns) == 2 else columns.T))


@dataclass(frozen=True)
class Data:
    """The field and its time derivative at the start, made by ``pulse``, ``hyperboloidal`` or ``null``.

    Each function is an expression, a callable, a pair of arrays (positions, values), or a ``Function``.
    """

    slice: str
    value: Function | str
    velocity: Function | str | None = None
    direction: str | None = None
    origin: Number = 0

    def __post_init__(self) -> None:
        if self.slice not in ("pulse", "hyperboloidal", "null"):
            raise ValueError("data are made by Data.pulse, Data.hyperboloidal or Data.null")
        if self.direction not in (None, "ingoing", "outgoing"):
            raise ValueError(f"direction must be 'ingoing' or 'outgoing', not {self.direction!r}")
        if self.direction is not None and self.velocity is not None:
            raise ValueError("velocity and direction cannot be given together")

    @classmethod
    def pulse(
        cls,
        value: Any,
        velocity: Any = None,
        *,
        direction: str | None = None,
        span: tuple[float, float] | None = None,
    ) -> Data:
        """A pulse on t = 0, in rstar. It is at rest, unless it has a velocity or a direction.

        A callable is sampled on ``span``. Without one, it is looked for from -1000 to 1000 in steps of 0.02.
        """
        moving = None if velocity is None else _function("velocity", velocity, span)
        return cls("pulse", _function("value", value, span), moving, direction)

    @classmethod
    def hyperboloidal(cls, value: Any, velocity: Any = None) -> Data:
        """Data on the slice tau = 0, in sigma from 0 (infinity) to 1 (the horizon)."""
        moving = None if velocity is None else _function("velocity", velocity, (0, 1))
        return cls("hyperboloidal", _function("value", value, (0, 1)), moving)

    @classmethod
    def null(cls, value: Any, origin: Number = 0) -> Data:
        """An expression in v on the outgoing light ray from rstar = ``origin``."""
        if is_list(value) or (callable(value) and not is_symbolic(value)):
            raise ValueError("null data must be an expression in v, not samples or a callable")
        return cls("null", expression("value", value), origin=origin)

    def with_velocity(self, velocity: Any) -> Data:
        """The same with this time derivative."""
        span = None if self.slice == "pulse" else (0, 1)
        return replace(self, velocity=_function("velocity", velocity, span), direction=None)

    def moving(self, direction: str) -> Data:
        """The same pulse as a wave that is "ingoing" or "outgoing"."""
        return replace(self, velocity=None, direction=direction)

    def _recipe(self) -> dict[str, object]:
        value, velocity = (
            (own._positions, own._values, own.is_along_radius) if isinstance(own, Function) else own
            for own in (self.value, self.velocity)
        )
        origin = exact("origin", self.origin)
        return {**vars(self), "value": value, "velocity": velocity, "origin": origin}


@dataclass(frozen=True)
class Observer:
    """An observer at rest. ``Observer.INFINITY`` and ``Observer.HORIZON`` are those at the ends."""

    coordinate: str
    place: Number

    INFINITY: ClassVar[Observer]
    HORIZON: ClassVar[Observer]

    def __post_init__(self) -> None:
        if self.coordinate not in ("sigma", "radius", "rstar"):
            raise ValueError("an observer is made by Observer.sigma, Observer.radius or Observer.rstar")

    @classmethod
    def sigma(cls, sigma: Number) -> Observer:
        """For hyperboloidal data: from 0 (infinity) to 1 (the horizon)."""
        return cls("sigma", sigma)

    @classmethod
    def radius(cls, radius: Number) -> Observer:
        """For a pulse: at this r."""
        return cls("radius", radius)

    @classmethod
    def rstar(cls, rstar: Number) -> Observer:
        """For a pulse: at this value of the tortoise coordinate."""
        return cls("rstar", rstar)


Observer.INFINITY = Observer.rstar(math.inf)
Observer.HORIZON = Observer.rstar(-math.inf)
