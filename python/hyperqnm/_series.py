"""Time series, however they are held, as the library takes them."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._native import _Series


def _from_arrays(times: Any, values: Any) -> _Series:
    import numpy as np

    times, values = np.asarray(times), np.asarray(values)
    if times.ndim != 1 or values.ndim != 1 or np.any(np.imag(times)):
        raise ValueError("a series is one array of real times and one of values")
    time, real, imaginary = (
        np.asarray(part, dtype=np.float64).tobytes() for part in (times.real, values.real, values.imag)
    )
    return time, real, imaginary if np.iscomplexobj(values) else None


def _is_numbers(item: Any) -> bool:
    import numpy as np

    if isinstance(item, list | tuple):
        return len(item) > 0 and isinstance(item[0], int | float | complex | np.number)
    return np.ndim(item) == 1


def as_series(given: Any) -> list[str | _Series]:
    """The series in a file, a pair of arrays, an array of two or three columns, or a list of any of these."""
    import numpy as np

    if isinstance(given, str | os.PathLike):
        return [os.fsdecode(given)]
    if getattr(given, "ndim", None) == 2:
        array = np.asarray(given)
        columns = array.T if array.shape[1] <= min(3, array.shape[0]) else array
        if len(columns) not in (2, 3):
            raise ValueError(f"an array of shape {array.shape} has no columns of times and values")
        values = columns[1] if len(columns) == 2 else columns[1] + 1j * columns[2]
        return [_from_arrays(columns[0], values)]
    if not isinstance(given, Iterable) or isinstance(given, bytes):
        raise ValueError(f"a series is a file or a pair of arrays (times, values), not {given!r}")
    items = list(given)
    if len(items) == 2 and _is_numbers(items[0]):
        return [_from_arrays(*items)]
    return [series for item in items for series in as_series(item)]
