"""How a job is timed."""

import time
from collections.abc import Callable

# A job, the peer, our time, the peer's time, and the ratio aimed at.
Timing = tuple[str, str, float, float, float]

TURNS, TURN_SECONDS = 20, 0.1


def best_time(job: Callable[[], object], seconds: float = 2.0) -> float:
    """The shortest of the runs that fit into `seconds`, and of three if they are short."""
    times: list[float] = []
    while sum(times) < seconds or (len(times) < 3 and sum(times) < 6):
        start = time.perf_counter()
        job()
        times.append(time.perf_counter() - start)
    return min(times)


def best_times(ours: Callable[[], object], theirs: Callable[[], object]) -> tuple[float, float]:
    """The same of two short jobs that take turns, so that a machine whose speed drifts favours neither."""
    turns = [[best_time(job, TURN_SECONDS) for job in (ours, theirs)] for _ in range(TURNS)]
    return min(turn[0] for turn in turns), min(turn[1] for turn in turns)


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise SystemExit(f"the comparison is not fair: {complaint}")


def duration(seconds: float) -> str:
    factor, unit = (1, "s") if seconds >= 1 else (1e3, "ms") if seconds >= 1e-3 else (1e6, "µs")
    return f"{factor * seconds:.3g} {unit}"
