"""The modes without spin."""

from . import overtonesequence, tabulated

__all__ = ["overtonesequence", "tabulated"]
