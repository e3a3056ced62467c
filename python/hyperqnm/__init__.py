"""Black-hole quasinormal modes, tails and waveforms on hyperboloidal slices.

There is one function for each command of ``hyperqnm``, with the flags as keyword arguments::

    >>> import hyperqnm
    >>> result = hyperqnm.modes(field="scalar", ell=2, kappa=0.5, overtones=range(4))
    >>> float(result["re_omega"][0].round(6))
    0.598421

``BlackHole``, ``Problem`` and ``Experiment`` do the same as objects, and take arrays and callables.
``KerrMode`` is one mode as a fast function of the spin.
"""

from ._commands import (
    amplitudes,
    audit,
    check,
    cut,
    describe,
    eigenfunctions,
    emission,
    evolve,
    excitation,
    fit,
    flux,
    geometry,
    greybody,
    mixing,
    modes,
    potential,
    prove,
    radial,
    reconstruct,
    spheroidal,
    verify,
)
from ._data import Data, Function, Observer
from ._holes import BlackHole, Metric
from ._kerr import KerrMode
from ._native import __version__
from ._problems import Experiment, Problem, Sweep
from ._result import Result, Table

__all__ = [
    "BlackHole",
    "Data",
    "Experiment",
    "Function",
    "KerrMode",
    "Metric",
    "Observer",
    "Problem",
    "Result",
    "Sweep",
    "Table",
    "__version__",
    "amplitudes",
    "audit",
    "check",
    "cut",
    "describe",
    "eigenfunctions",
    "emission",
    "evolve",
    "excitation",
    "fit",
    "flux",
    "geometry",
    "greybody",
    "mixing",
    "modes",
    "potential",
    "prove",
    "radial",
    "reconstruct",
    "spheroidal",
    "verify",
]
