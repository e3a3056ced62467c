"""Black-hole quasinormal modes, tails and waveforms on hyperboloidal slices.

There is one function for each command of ``hyperqnm``, with the flags as keyword arguments::

    >>> import hyperqnm
    >>> result = hyperqnm.modes(field="scalar", ell=2, kappa=0.5, overtones=range(4))
    >>> float(result["re_omega"][0].round(6))
    0.598421
"""

from ._commands import (
    amplitudes,
    audit,
    check,
    cut,
    eigenfunctions,
    evolve,
    excitation,
    geometry,
    mixing,
    modes,
    reconstruct,
    verify,
)
from ._native import __version__
from ._result import Result, Table

__all__ = [
    "Result",
    "Table",
    "__version__",
    "amplitudes",
    "audit",
    "check",
    "cut",
    "eigenfunctions",
    "evolve",
    "excitation",
    "geometry",
    "mixing",
    "modes",
    "reconstruct",
    "verify",
]
