"""The modes that have been asked for."""

from typing import Any

from .spinsequence import KerrSpinSeq

# The tables that the other package downloads reach this spin.
_LAST_SPIN = 0.9995


class KerrSeqCache:
    """Called with (s, l, m, n), it gives that mode's ``KerrSpinSeq``."""

    def __init__(self, *arguments: object, **settings: object) -> None:
        self.seq_dict: dict[tuple[int, int, int, int], KerrSpinSeq] = {}

    def __call__(
        self,
        s: int,
        l: int,
        m: int,
        n: int,
        compute_if_not_found: bool | None = None,
        compute_pars: dict[str, Any] | None = None,
    ) -> KerrSpinSeq:
        if (s, l, m, n) not in self.seq_dict or compute_pars:
            settings = {"a_max": _LAST_SPIN, "l_max": max(20, l + 8), **(compute_pars or {})}
            self.seq_dict[s, l, m, n] = KerrSpinSeq(**{**settings, "s": s, "l": l, "m": m, "n": n})
        return self.seq_dict[s, l, m, n]


def download_data(overwrite: bool = False) -> None:
    """Does nothing, since every mode is computed."""
