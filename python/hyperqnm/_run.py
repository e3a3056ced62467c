"""Calls of the library, by a command's flags or by an object's method, and their results."""

from __future__ import annotations

import json
import os
import re
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import TypeVar

from . import _native
from ._numbers import exact, expression, is_list, listed, parts, whole
from ._result import Result, Table
from ._types import Settings

_Value = TypeVar("_Value")
_SWITCHES = ("mirror", "horizonless", "verify", "fixed", "remnant")
_EXPRESSIONS = ("metric", "metric_g", "metric_r", "potential", "extra_potential")
_EXPRESSIONS_OF_DATA = ("initial", "velocity", "psi", "psi_dot", "null_data")
_FLAG = re.compile(
    r"(?<!\w)'[^']*'|--parameter (?P<parameter>\w+)=VALUE|--gauge (?P<choice>areal|cauchy)"
    r"|(?<![\w/])--(?P<flag>[a-z]+(?:-[a-z]+)*)"
)


def text(name: str, value: str | bytes | os.PathLike[str]) -> str:
    """Text or a path, which the library needs in UTF-8."""
    decoded = os.fsdecode(value)
    try:
        decoded.encode()
    except UnicodeEncodeError:
        raise ValueError(f"{name} = {decoded!a} is not valid UTF-8; rename it") from None
    return decoded


def _as_text(name: str, value: object) -> str:
    if isinstance(value, str | bytes | os.PathLike):
        return text(name, value)
    if name in _SWITCHES:
        return str(bool(value)).lower()
    if isinstance(value, range) and value:
        return f"{value[0]}:{value[-1]}:{value.step}"
    if isinstance(value, Mapping) and name == "parameter" and value:
        return ",".join(f"{text(name, str(key))}={_as_text(key, item)}" for key, item in value.items())
    if is_list(value):
        flat = value.ravel() if hasattr(value, "ravel") and getattr(value, "ndim", 1) > 1 else value
        return ",".join(_as_text(name, item) for item in listed(name, flat))
    if name in _EXPRESSIONS or name in _EXPRESSIONS_OF_DATA:
        if callable(value) and not hasattr(value, "free_symbols"):
            raise ValueError(f"{name} must be an expression; Data and Metric take callables and arrays")
        return expression(name, value)
    if name == "omega":
        real, imaginary = parts(name, value)
        return real if imaginary in ("0", "0.0") else f"{real}+{imaginary}j".replace("+-", "-")
    return exact(name, value)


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


def checked(call: Callable[..., _Value], *arguments: object) -> _Value:
    """What a function of the library gives, with keywords in place of flags if it refuses."""
    try:
        return call(*arguments)
    except UnicodeError as error:
        raise ValueError(f"a text is not valid UTF-8: {error}") from None
    except ValueError as error:
        raise ValueError(_in_keywords(str(error))) from None


def _result(answer: _native._Answer) -> Result:
    outcome, notes, summary, table, others = answer
    notes = [_in_keywords(note) for note in notes]
    tables = {name: Table(other) for name, other in others}
    for note in notes:
        warnings.warn(note, RuntimeWarning, stacklevel=4)
    if summary is not None and outcome != "done":
        warnings.warn(f"the verdict is '{outcome}':\n{tables['checks']!r}", RuntimeWarning, stacklevel=4)
    return Result(table, outcome, notes, tables, None if summary is None else json.loads(summary))


def compute(method: Callable[..., _native._Answer], settings: Settings, *arguments: object) -> Result:
    """The result of a method of one of the library's objects."""
    if unknown := settings.keys() - Settings.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {unknown.pop()!r}")
    given: Mapping[str, object] = settings
    digits, threads = (
        None if given.get(name) is None else whole(name, given[name]) for name in ("digits", "threads")
    )
    return _result(checked(method, *arguments, (digits, threads, settings.get("unit"))))


def run(command: str, arguments: Mapping[str, object], series: Iterable[_native._Series] = ()) -> Result:
    """The result of a command, whose flags are these keywords."""
    given = {name: value for name, value in arguments.items() if value is not None}
    if "m" in given and "azimuthal" in given:
        raise ValueError("m and azimuthal are one flag, and cannot be given together")
    flags: list[tuple[str, _native._Series]] = [
        ("azimuthal" if name == "m" else name.rstrip("_").replace("_", "-"), _as_text(name, value))
        for name, value in given.items()
    ]
    flags.extend(("file", one) for one in series)
    return _result(checked(_native.run, command, flags))
