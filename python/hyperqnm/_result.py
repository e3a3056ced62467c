"""Tables that give their columns as NumPy arrays, or as printed."""

from __future__ import annotations

import copyreg
import html
from collections.abc import Iterator
from typing import Any, NoReturn

from . import _native
from ._native import Cells
from ._types import Array, Axes

_Table = tuple[int, list[tuple[str, str, str, Cells | str]]]
_SHOWN_ROWS = 40


def _text(cells: Cells | str) -> str:
    """Cells are text only in a table that was unpickled."""
    return cells if isinstance(cells, str) else cells.text()


class Table(dict[str, Any]):
    """Named columns of equal length. It is a dictionary of them, but its length is that of each."""

    def __init__(self, table: _Table) -> None:
        self._rows, columns = table
        self._columns = {name: (unit, kind, cells) for name, unit, kind, cells in columns}
        super().__init__(self._columns)

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        super().__init__(self._columns)

    def __reduce__(self) -> tuple[Any, ...]:
        return copyreg.__newobj__, (type(self),), self.__getstate__()  # type: ignore[attr-defined]

    def __getstate__(self) -> dict[str, Any]:
        columns = {name: (unit, kind, _text(cells)) for name, (unit, kind, cells) in self._columns.items()}
        return {**vars(self), "_columns": columns}

    @property
    def columns(self) -> list[str]:
        """The names of the columns."""
        return list(self._columns)

    @property
    def units(self) -> dict[str, str]:
        """The unit of each column; empty for labels and pure numbers."""
        return {name: unit for name, (unit, _, _) in self._columns.items()}

    def _column(self, name: str) -> tuple[str, str, Cells | str]:
        if name not in self._columns:
            raise KeyError(f"no column {name!r}; the columns are {', '.join(self._columns)}")
        return self._columns[name]

    def strings(self, name: str) -> list[str]:
        """A column as printed, with all its digits. Use it beyond the 16 that a float holds."""
        text = _text(self._column(name)[2])
        return text.split("\n") if self._rows else []

    def mpmath(self, name: str) -> list[Any]:
        """A column as mpmath's numbers, with all their digits whatever its working precision.

        The two columns ``re_name`` and ``im_name`` are also one of complex numbers, ``name``.
        """
        import mpmath

        names = (
            [f"re_{name}", f"im_{name}"]
            if name not in self._columns and f"re_{name}" in self._columns
            else [name]
        )
        if self._column(names[0])[1] == "text":
            raise ValueError(f"the column {name!r} holds no numbers")
        columns = [[cell or "nan" for cell in self.strings(own)] for own in names]
        with mpmath.workdps(max([mpmath.mp.dps, *(len(cell) + 3 for cells in columns for cell in cells)])):
            kind = mpmath.mpc if len(names) == 2 else mpmath.mpf
            return [kind(*row) for row in zip(*columns, strict=True)]

    def __getitem__(self, name: str) -> Array:
        """A column as an array of floats, integers or strings. An empty number is NaN.

        The two columns ``re_name`` and ``im_name`` are also one complex array, ``name``.
        """
        # Imported late: NumPy takes longer to load than most commands take to run.
        import numpy as np

        if name not in self._columns and f"re_{name}" in self._columns:
            both = np.empty(self._rows, dtype=np.complex128)
            both.real, both.imag = self[f"re_{name}"], self[f"im_{name}"]
            return both
        _, kind, cells = self._column(name)
        if kind == "text":
            return np.array(self.strings(name), dtype=np.str_)
        if isinstance(cells, str):
            values = np.array([float(cell or "nan") for cell in self.strings(name)], dtype=np.float64)
        else:
            values = np.frombuffer(cells.doubles(), dtype=np.float64)
        return values.astype(np.int64) if kind == "integer" and not np.isnan(values).any() else values

    def to_dict(self) -> dict[str, Array]:
        """All columns as arrays."""
        return {name: self[name] for name in self._columns}

    def keys(self) -> list[str]:  # type: ignore[override]
        """The names of the columns, which makes ``dict(table)`` work."""
        return self.columns

    def values(self) -> list[Array]:  # type: ignore[override]
        """The columns as arrays."""
        return list(self.to_dict().values())

    def items(self) -> list[tuple[str, Array]]:  # type: ignore[override]
        """The same, each with its name."""
        return list(self.to_dict().items())

    def get(self, name: str, default: Any = None) -> Any:
        """A column, or ``default`` if there is none of this name."""
        return self[name] if name in self or f"re_{name}" in self else default

    def _refuse_change(self, *arguments: Any, **keywords: Any) -> NoReturn:
        """Raises ``TypeError``."""
        raise TypeError("a table cannot be changed; to_dict() gives a dictionary that can")

    __setitem__ = __delitem__ = __ior__ = clear = pop = popitem = setdefault = update = _refuse_change

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        """The number of rows."""
        return self._rows

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Table) and other.__getstate__() == self.__getstate__()

    def __ne__(self, other: object) -> bool:
        return not self == other

    @property
    def omega(self) -> Array:
        """The complex frequencies, if the table has them."""
        if "re_omega" not in self._columns:
            raise AttributeError(f"the table has no omega; its columns are {', '.join(self._columns)}")
        return self["omega"]

    def plot(self, axes: Axes | None = None, result: str | None = None) -> Axes:
        """Draws the table with matplotlib, on ``axes`` or in a new figure.

        Where a table has several results, as that of ``emission`` has, ``result`` names the one to draw.
        """
        from ._plot import plot

        return plot(self, axes, result)

    def _as_text(self) -> list[tuple[str, str, str, list[str]]]:
        return [(name, unit, kind, self.strings(name)) for name, (unit, kind, _) in self._columns.items()]

    def _display(self) -> tuple[str, str, list[list[str]]]:
        return _native.display(self._as_text(), _SHOWN_ROWS)

    def __repr__(self) -> str:
        return self._display()[0].rstrip()

    def _repr_html_(self) -> str:
        def row(cells: list[str], tag: str) -> str:
            return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

        _, shared, (heading, *rows) = self._display()
        caption = f"<caption>{html.escape(shared)}</caption>" if shared else ""
        body = "".join(row(cells, "td") for cells in rows)
        return f"<table>{caption}<thead>{row(heading, 'th')}</thead><tbody>{body}</tbody></table>"


class Result(Table):
    """The table of a command, and whether it can be relied on.

    Attributes:
        outcome: ``"done"``, ``"unresolved"`` or ``"disagree"``: the exit codes 0, 3 and 1.
        warnings: What the command line would print on standard error.
        tables: For ``verify``, whose own table is the residuals: ``checks``, ``tails`` and ``modes``.
        summary: For ``verify``, the content of ``summary.json``.
    """

    def __init__(
        self,
        table: _Table,
        outcome: str,
        warnings: list[str],
        tables: dict[str, Table],
        summary: dict[str, Any] | None,
    ) -> None:
        super().__init__(table)
        self.outcome = outcome
        self.warnings = warnings
        self.tables = tables
        self.summary = summary

    def __repr__(self) -> str:
        return repr(self.tables["checks"]) if self.tables else super().__repr__()

    def _repr_html_(self) -> str:
        notes = "".join(f"<p>{html.escape(warning)}</p>" for warning in self.warnings)
        return (self.tables["checks"]._repr_html_() if self.tables else super()._repr_html_()) + notes
