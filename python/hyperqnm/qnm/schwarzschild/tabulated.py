"""One mode of Schwarzschild by its labels."""

from .overtonesequence import SchwOvertoneSeq


class QNMDict:
    """Called with (s, l, n), it gives omega, its error, and 0 for the length of a continued fraction."""

    def __init__(self, *arguments: object, **settings: object) -> None:
        self.seq_dict: dict[tuple[int, int], SchwOvertoneSeq] = {}

    def __call__(self, s: int, l: int, n: int) -> tuple[complex, float, int]:
        if n < 0:
            raise ValueError(f"n = {n} must not be negative")
        sequence = self.seq_dict.setdefault((s, l), SchwOvertoneSeq(s=s, l=l))
        sequence.extend(n)
        return sequence.omega[n], sequence.cf_err[n], 0
