"""The labels of the spherical harmonics."""

import numpy as np

from .._types import Array


def l_min(s: int, m: int) -> int:
    """The lowest multipole of this spin weight and m."""
    return max(abs(s), abs(m))


def ells(s: int, m: int, l_max: int) -> Array:
    """The multipoles that the entries of C belong to."""
    return np.arange(l_min(s, m), l_max + 1)


def swsphericalh_A(s: int, l: int, m: int) -> int:
    """The separation constant without spin."""
    return (l - s) * (l + s + 1)


def _field(s: int) -> str:
    if s not in (-2, -1, 0, 1, 2):
        raise ValueError(f"s = {s} must be a whole number from -2 to 2")
    return ("scalar", "electromagnetic", "gravitational")[abs(int(s))]
