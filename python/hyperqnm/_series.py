"""Time series, however they are held, as columns. The library decides what each column is, as for a file."""

from __future__ import annotations

import numbers
import os
from collections.abc import Iterable, Mapping
from typing import Any

from . import _native
from ._run import text


def _column(heading: object, values: Any) -> _native._Column:
    import numpy as np

    mask = (
        np.broadcast_to(values.mask, values.shape)
        if isinstance(values, np.ma.MaskedArray)
        else np.zeros(0, bool)
    )
    if getattr(getattr(values, "dtype", None), "na_value", np.nan) is not np.nan:
        # A missing entry of pandas is masked. NaN is a code that has blown up.
        mask, values = np.asarray(values.isna()), values.astype(object).where(values.notna(), 0)
    given = np.asarray(values)
    if given.ndim != 1:
        raise ValueError("a series is one array of times and one of values")
    try:
        if given.dtype.kind in "mM":
            raise TypeError
        entries = given.astype(np.complex128) if given.dtype.kind in "cO" else given.astype(np.float64)
    except (TypeError, ValueError):
        if heading is None or given.dtype.kind in "mM":
            raise ValueError(f"a series must hold numbers, not {given[:1]!r}") from None
        entries = np.full(len(given), np.nan)
    is_complex = given.dtype.kind == "c" or entries.imag.any()
    name = None if heading is None else text("a column's name", str(heading))
    return name, entries.real.tobytes(), entries.imag.tobytes() if is_complex else None, [*map(bool, mask)]


def _named_columns(given: Any) -> list[tuple[object, Any]] | None:
    """Those of a table, a dictionary, a structured array, or pandas's frame or series."""
    if isinstance(given, Mapping):
        return list(given.items())
    if getattr(getattr(given, "dtype", None), "names", None):
        return [(name, given[name]) for name in given.dtype.names]
    if hasattr(given, "iloc") and given.ndim == 1:
        return [(None, given.index), (None, given)]
    if hasattr(given, "iloc"):
        frame = given.reset_index() if any(given.index.names) or given.shape[1] == 1 else given
        is_named = any(isinstance(name, str) for name in frame.columns) and given.shape[1] > 1
        return [(name if is_named else None, column) for name, column in frame.items()]
    return None


def _is_numbers(item: Any) -> bool:
    if isinstance(item, list | tuple | range):
        return len(item) > 0 and isinstance(item[0], numbers.Number)
    is_structured = getattr(getattr(item, "dtype", None), "names", None)
    return getattr(item, "ndim", None) == 1 and not is_structured


def as_series(given: Any) -> list[_native._Series]:
    """The series in a file, a pair of arrays, an array of columns, a table, or a list of any of these."""
    if isinstance(given, str | bytes | os.PathLike):
        return [text("a series", given)]
    if (named := _named_columns(given)) is not None:
        return [[_column(*column) for column in named]]
    if getattr(given, "ndim", None) == 2:
        return [[_column(None, column) for column in (given.T if given.shape[1] <= len(given) else given)]]
    if not isinstance(given, Iterable):
        raise ValueError(f"a series is a file or a pair of arrays (times, values), not {given!r}")
    items = list(given)
    if len(items) == 2 and _is_numbers(items[0]):
        return [[_column(None, column) for column in items]]
    return [series for item in items for series in as_series(item)]
