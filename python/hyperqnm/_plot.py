"""A table as curves, with matplotlib."""

from __future__ import annotations

from typing import NamedTuple, Protocol

import numpy as np

from . import _native
from ._types import Array, Axes

_MOST_IN_LEGEND = 12
_LABELS = "field ell m family n harmonic sigma rstar spin kappa"


class _Columns(Protocol):
    """What a picture needs of a table."""

    @property
    def columns(self) -> list[str]: ...
    @property
    def units(self) -> dict[str, str]: ...
    def strings(self, name: str) -> list[str]: ...
    def __getitem__(self, name: str) -> Array: ...
    def __len__(self) -> int: ...
    def _as_text(self) -> list[tuple[str, str, str, list[str]]]: ...


class _Picture(NamedTuple):
    """The column that is drawn, those that may stand on the other axis, and how."""

    y: str
    x: str
    is_logarithmic: bool = True
    style: str = "-"


_PICTURES = [
    _Picture("amplitude", "n", style="o"),
    _Picture("b", "n", style="o"),
    _Picture("mixing", "harmonic", style="o"),
    _Picture("value", "time tau"),
    _Picture("timedomain", "time tau"),
    _Picture("density", "s"),
    _Picture("re_phi", "sigma", is_logarithmic=False),
    _Picture("g_tau_sigma", "sigma", is_logarithmic=False),
    _Picture("correct_digits", "row", is_logarithmic=False, style="o"),
    _Picture("largest_error", "samples", style="o-"),
]


def _title(table: _Columns, name: str) -> str:
    unit = table.units.get(name)
    return f"{name} [{unit}]" if unit else name


def _varying(table: _Columns, names: list[str]) -> list[str]:
    return [name for name in names if name in table.units and len(set(table.strings(name))) > 1]


def _draw(axes: Axes, table: _Columns, keys: list[str], x: Array, y: Array, style: str) -> None:
    """A curve for each combination of the cells in the columns ``keys``."""
    curves: dict[str, list[int]] = {}
    cells = [[f"{key} = {cell:.10}" for cell in table.strings(key)] for key in keys]
    for row in range(len(table)):
        curves.setdefault(", ".join(column[row] for column in cells), []).append(row)
    for label, rows in curves.items():
        axes.plot(x[rows], y[rows], style, label=label)
    if 1 < len(curves) <= _MOST_IN_LEGEND:
        axes.legend()


def _draw_modes(axes: Axes, table: _Columns) -> None:
    """Tracks run along the last of the hole's columns that varies."""
    added = table.columns[table.columns.index("track") + 1 :]
    results: tuple[str, ...] = (
        "m",
        "frequency_hz",
        "damping_time_s",
        "re_separation",
        "im_separation",
        "mass",
    )
    results += ("growth_time_s", "re_wkb", "im_wkb", "wkb_deviation")
    swept = _varying(table, [name for name in added if name not in results]) or _varying(table, ["kappa"])
    keys = _varying(table, ["field", "ell", "m", "family", *(["track", *swept[:-1]] if swept else [])])
    _draw(axes, table, keys, table["re_omega"], table["im_omega"], ".-" if swept else "o")
    axes.set(xlabel=_title(table, "re_omega"), ylabel=_title(table, "im_omega"))


def _draw_result(axes: Axes, table: _Columns, result: str | None) -> bool:
    """The library's own chart of a hole's properties, or of scattering."""
    chart = _native.chart(table._as_text(), result)
    if chart is None:
        return False
    (x, y), is_logarithmic, curves = chart
    for label, points in curves:
        axes.plot(*np.transpose(points), "-" if len(points) > 1 else "o", label=label)
    axes.set(xlabel=_title(table, x), ylabel=y, yscale="log" if is_logarithmic else "linear")
    if 1 < len(curves) <= _MOST_IN_LEGEND:
        axes.legend()
    return True


def plot(table: _Columns, axes: Axes | None, result: str | None) -> Axes:
    if axes is None:
        try:
            from matplotlib import pyplot
        except ImportError as error:
            raise ImportError("plot() needs matplotlib: pip install matplotlib") from error
        axes = pyplot.figure(layout="constrained").subplots()
    if "track" in table.units:
        _draw_modes(axes, table)
        return axes
    for y, choices, is_logarithmic, style in _PICTURES:
        x = next((name for name in choices.split() if name in table.units), None)
        if x and (y in table.units or f"re_{y}" in table.units):
            labels = _LABELS.split()
            if y == "value" and "route" not in table.units:
                # The parameters of a sweep follow the error.
                labels += [
                    name for name in table.columns[table.columns.index("error") + 1 :] if name not in labels
                ]
            keys = _varying(table, [name for name in labels if name != x and x != "row"])
            _draw(axes, table, keys, table[x], np.abs(table[y]) if is_logarithmic else table[y], style)
            axes.set(xlabel=_title(table, x), ylabel=f"|{y}|" if is_logarithmic else y)
            axes.set_yscale("log" if is_logarithmic else "linear")
            return axes
    if _draw_result(axes, table, result):
        return axes
    if result or "re_omega" not in table.units:
        raise ValueError(f"there is no picture of {result or 'the columns ' + ', '.join(table.columns)}")
    _draw(axes, table, _varying(table, ["field", "ell", "m"]), table["re_omega"], table["im_omega"], "o")
    axes.set(xlabel=_title(table, "re_omega"), ylabel=_title(table, "im_omega"))
    return axes
