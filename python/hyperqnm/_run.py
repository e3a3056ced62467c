"""From keyword arguments to the text of flags, and from the answer to a result."""

from __future__ import annotations

import json
import numbers
import os
import re
import warnings
from collections.abc import Iterable, Mapping
from decimal import Decimal, localcontext
from fractions import Fraction

from . import _native
from ._result import Result, Table

# More than any result depends on.
_FRACTION_DIGITS = 1600
_FLAG = re.compile(
    r"(?<!\w)'[^']*'|--parameter (?P<parameter>\w+)=VALUE|--gauge (?P<choice>areal|cauchy)"
    r"|(?<![\w/])--(?P<flag>[a-z]+(?:-[a-z]+)*)"
)


def _as_text(name: str, value: object) -> str:
    """A float stands for its shortest decimal, so that 0.9 is nine tenths."""
    if isinstance(value, str | os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, bool) and name in ("mirror", "horizonless"):
        return str(value).lower()
    if isinstance(value, Fraction):
        with localcontext() as context:
            context.prec = _FRACTION_DIGITS
            return str(Decimal(value.numerator) / value.denominator)
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        return str(value)
    if isinstance(value, range) and value:
        return f"{value[0]}:{value[-1]}:{value.step}"
    if getattr(value, "ndim", None) == 0:
        return str(value)
    if isinstance(value, Mapping) and name == "parameter" and value:
        return ",".join(f"{key}={_as_text(key, item)}" for key, item in value.items())
    if isinstance(value, Iterable) and not isinstance(value, bytes | Mapping):
        items = [_as_text(name, item) for item in value]
        if not items:
            raise ValueError(f"{name} is empty")
        return ",".join(items)
    raise ValueError(f"{name} must be a number, a string or a list of them, not {value!r}")


def _in_keywords(message: str) -> str:
    """The message with keywords in place of flags. What the user wrote is quoted, and stays."""

    def keyword(match: re.Match[str]) -> str:
        if match["parameter"]:
            return f'parameter={{"{match["parameter"]}": VALUE}}'
        if match["choice"]:
            return f'gauge="{match["choice"]}"'
        if match["flag"]:
            return {"lambda": "lambda_", "azimuthal": "m"}.get(match["flag"], match["flag"].replace("-", "_"))
        return match[0]

    return _FLAG.sub(keyword, message)


def run(
    command: str, arguments: Mapping[str, object], series: Iterable[str | _native._Series] = ()
) -> Result:
    given = {name: value for name, value in arguments.items() if value is not None}
    if "m" in given and "azimuthal" in given:
        raise ValueError("m and azimuthal are one flag, and cannot be given together")
    flags: list[tuple[str, str | _native._Series]] = [
        ("azimuthal" if name == "m" else name.rstrip("_").replace("_", "-"), _as_text(name, value))
        for name, value in given.items()
    ]
    flags.extend(("file", one) for one in series)
    try:
        outcome, notes, summary, table, others = _native.run(command, flags)
    except ValueError as error:
        raise ValueError(_in_keywords(str(error))) from None
    notes = [_in_keywords(note) for note in notes]
    tables = {name: Table(other) for name, other in others}
    for note in notes:
        warnings.warn(note, RuntimeWarning, stacklevel=3)
    if summary is not None and outcome != "done":
        warnings.warn(f"the verdict is '{outcome}':\n{tables['checks']!r}", RuntimeWarning, stacklevel=3)
    return Result(table, outcome, notes, tables, None if summary is None else json.loads(summary))
