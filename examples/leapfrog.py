"""A second-order leapfrog solver of the Regge-Wheeler equation, and its audit."""

import numpy as np
from numpy.typing import NDArray

import hyperqnm

PULSE = "exp(-(rstar-10)^2/4)"
OBSERVER = 30


def leapfrog(
    spacing: float, ell: int = 2, edge: int = 100
) -> tuple[NDArray[np.floating], NDArray[np.floating]]:
    """The times up to 120, and the field at the observer, between walls at r* = -edge and edge. M is 1."""
    rstar = spacing * np.arange(-round(edge / spacing), round(edge / spacing) + 1)
    # Newton's method for x = ln(r/2 - 1) in r*/2 = 1 + exp(x) + x.
    x = np.minimum(rstar / 2 - 1, np.log(1 + abs(rstar)))
    for _ in range(20):
        x -= (1 + np.exp(x) + x - rstar / 2) / (1 + np.exp(x))
    r = 2 + 2 * np.exp(x)
    potential = (1 - 2 / r) * (ell * (ell + 1) / r**2 - 6 / r**3)

    step = spacing / 2
    times = step * np.arange(round(120 / step) + 1)
    field, velocity, signal = np.exp(-((rstar - 10) ** 2) / 4), np.zeros_like(rstar), np.zeros_like(times)
    for index in range(len(times)):
        signal[index] = field[round((OBSERVER + edge) / spacing)]
        acceleration = np.diff(field, 2) / spacing**2 - (potential * field)[1:-1]
        # The velocity lives at half steps, so the first kick is half as long.
        velocity[1:-1] += acceleration * (step if index else step / 2)
        field += step * velocity
    return times, signal


if __name__ == "__main__":
    runs = [leapfrog(spacing) for spacing in (0.1, 0.05, 0.025)]
    audited = hyperqnm.audit(runs, psi=PULSE, rstar=OBSERVER)
    print(audited)
    assert audited.outcome == "done" and abs(audited["order"][-1] - 2) < 0.05
