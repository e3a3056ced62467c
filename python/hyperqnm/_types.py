"""The types of the interface. They resolve at run time too, without loading NumPy or matplotlib."""

import sys
from collections.abc import Iterable
from os import PathLike
from typing import TYPE_CHECKING, Any, SupportsComplex, SupportsFloat, TypeAlias, TypedDict

if sys.version_info >= (3, 11):
    from typing import Unpack as Unpack
else:
    from typing_extensions import Unpack as Unpack

if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
    from numpy.typing import ArrayLike as ArrayLike
    from numpy.typing import NDArray

    Array: TypeAlias = NDArray[Any]
else:
    Array = ArrayLike = Axes = Any

Number: TypeAlias = SupportsFloat | str
Numbers: TypeAlias = Number | Iterable[Number]
ComplexNumber: TypeAlias = Number | complex | SupportsComplex
ComplexNumbers: TypeAlias = ComplexNumber | Iterable[ComplexNumber]
Integers: TypeAlias = int | Iterable[int]
Path: TypeAlias = str | PathLike[str]


class Settings(TypedDict, total=False):
    """What every computation of an object takes."""

    digits: int
    """The accuracy wanted: by default 12 digits of each value, or 10 of a waveform's peak."""
    threads: int
    """By default one for each core. It changes no result."""
    unit: str
    """Of frequencies and lengths: "M", "2M", "r+", or "r" for that of the metric's r."""
