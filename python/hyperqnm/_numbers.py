"""Numbers of any library, with all their digits, as the Rust library takes them."""

from __future__ import annotations

import math
import numbers
import operator
from array import array
from collections.abc import Iterable, Mapping
from decimal import Decimal, localcontext
from fractions import Fraction
from typing import Any

# More than any result depends on.
_MOST_DIGITS = 1600
_MOST_LISTED = 10_000_000


def _decimal(value: Fraction, digits: int) -> Decimal:
    with localcontext() as context:
        context.prec = min(digits, _MOST_DIGITS)
        return (Decimal(value.numerator) / value.denominator).normalize()


def _binary(value: Any) -> str:
    """A float of mpmath, SymPy or gmpy2. As Python's own, it stands for a short decimal that rounds to it."""
    sign, mantissa, exponent, bits = value._mpf_
    if not mantissa:
        return str(float(value))
    if abs(exponent + bits) > 4 * _MOST_DIGITS:
        raise ValueError(f"the number {value} is out of range")
    own = getattr(value, "_prec", 0) or getattr(value, "precision", 0)
    bits = max(bits, own or getattr(getattr(value, "context", None), "prec", 0))
    whole = (-1) ** sign * int(mantissa) * Fraction(2) ** int(exponent)
    short = _decimal(whole, max(1, int((bits - 1) * math.log10(2))))
    is_same = abs(Fraction(short) - whole) <= abs(whole) / 2**bits
    return str(short if is_same else _decimal(whole, int(bits * math.log10(2)) + 3))


def is_symbolic(value: object) -> bool:
    """Whether it is SymPy's."""
    return hasattr(value, "free_symbols") and hasattr(value, "evalf")


def is_list(value: object) -> bool:
    return (
        isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) != 0
    )


def exact(name: str, value: Any) -> str:
    """A real number as a decimal or a fraction. A float stands for its shortest decimal."""
    if getattr(value, "ndim", None) == 0:
        value = value[()]
    if isinstance(value, str):
        return value
    if isinstance(value, float):
        return str(float(value))
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        fraction = Fraction(int(value.numerator), int(value.denominator))
        is_short = max(abs(fraction.numerator), fraction.denominator).bit_length() < 3 * _MOST_DIGITS
        return str(fraction if is_short else _decimal(fraction, _MOST_DIGITS))
    if is_symbolic(value) and not value.is_Number and value.is_number:
        value = value.evalf(_MOST_DIGITS)
    if isinstance(getattr(value, "_mpf_", None), tuple):
        return _binary(value)
    if isinstance(value, numbers.Real | Decimal) and not isinstance(value, bool):
        return str(value)
    if is_symbolic(value) and value.is_Number:
        return str(float(value))
    raise ValueError(f"{name} must be a real number, not {value!r}")


def optional(name: str, value: object) -> str | None:
    return None if value is None else exact(name, value)


def parts(name: str, value: Any) -> tuple[str, str]:
    """The real and the imaginary part of a number."""
    if is_symbolic(value):
        real, imaginary = value.as_real_imag()
    elif isinstance(value, str) and value.strip().endswith("j"):
        text = value.replace(" ", "")[:-1]
        signs = [k for k in range(1, len(text)) if text[k] in "+-" and text[k - 1] not in "eE"]
        real, imaginary = (text[: signs[-1]], text[signs[-1] :]) if signs else ("0", text)
    elif hasattr(value, "imag") and not isinstance(value, bool):
        real, imaginary = value.real, value.imag
    else:
        real, imaginary = value, 0
    return exact(name, real), exact(name, imaginary)


def expression(name: str, value: object) -> str:
    """A formula, as text or from SymPy, or a constant."""
    return str(value) if is_symbolic(value) else exact(name, value)


def listed(name: str, values: Any) -> list[Any]:
    """A list from one value, or from any iterable."""
    if isinstance(values, Mapping) or getattr(values, "ndim", 1) > 1:
        raise ValueError(f"{name} must be a number or a flat list of them")
    items = (
        [item for item, _ in zip(values, range(_MOST_LISTED + 1), strict=False)]
        if is_list(values)
        else [values]
    )
    if not 0 < len(items) <= _MOST_LISTED:
        raise ValueError(
            f"{name} is empty" if not items else f"{name} is longer than the limit of 10 million"
        )
    return items


def whole(name: str, value: Any, least: int = 0, most: int = 2**31 - 1) -> int:
    try:
        number = int(value) if isinstance(value, float) and value.is_integer() else operator.index(value)
    except TypeError:
        raise ValueError(f"{name} must be a whole number, not {value!r}") from None
    if not least <= number <= most or isinstance(value, bool):
        raise ValueError(f"{name} = {value} is not allowed; it must be a whole number from {least} to {most}")
    return number


def wholes(name: str, values: object) -> list[int]:
    return [whole(name, value) for value in listed(name, values)]


def reals(name: str, values: Any) -> bytes | list[str]:
    """Floats as their bytes, and other numbers with all their digits."""
    if getattr(values, "dtype", None) == "float64" and values.ndim == 1 and not hasattr(values, "mask"):
        return doubles(name, values)
    items = listed(name, values)
    if all(isinstance(item, float) for item in items):
        return array("d", items).tobytes()
    return [exact(name, item) for item in items]


def doubles(name: str, values: Any) -> bytes:
    """The bytes of a flat array of real numbers."""
    import numpy as np

    column = real_array(name, values)
    if column.ndim != 1:
        raise ValueError(f"{name} must be a flat array, not one of the shape {np.shape(values)}")
    return bytes(column.tobytes())


def real_array(name: str, values: Any) -> Any:
    import numpy as np

    if isinstance(values, np.ma.MaskedArray) and values.mask.any():
        raise ValueError(f"{name} has masked entries; leave them out")
    given = np.asarray(values)
    if given.dtype.kind == "c" and not given.imag.any():
        given = given.real
    try:
        if given.dtype.kind != "c" and values is not None:
            return given.astype(np.float64, copy=False)
    except (TypeError, ValueError):
        pass
    raise ValueError(f"{name} must be real numbers, not {values!r:.80}")
