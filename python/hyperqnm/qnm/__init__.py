"""For scripts that were written against Leo Stein's package ``qnm``: ``from hyperqnm import qnm``.

It has that package's names and conventions, and computes with ``KerrMode``. Nothing is downloaded or stored.
Settings of the other package's solver, such as tolerances and guesses, are accepted and have no effect.
"""

from . import angular, cached, schwarzschild, spinsequence
from .cached import download_data

modes_cache = cached.KerrSeqCache()

__all__ = ["angular", "cached", "download_data", "modes_cache", "schwarzschild", "spinsequence"]
