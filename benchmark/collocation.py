"""The peers of `evolve`: the paper's problem at kappa = 1/2 in NumPy, by RK4 steps and by SciPy's expm.

They get hyperqnm's own map of the grid, which needs far fewer points than the usual ones.
"""

import numpy as np
from numpy.polynomial import Polynomial
from numpy.typing import NDArray
from scipy.linalg import expm

Array = NDArray[np.float64]
KAPPA, ELL = 0.5, 2
INTERVAL, OUTPUTS = 0.5, 2001


def system(points: int, layer: float) -> tuple[Array, Array, Array]:
    """The matrix of d/dtau, the initial state, and the rows that observe sigma = 0, 1/2 and 1."""
    xi = np.sin(np.pi * np.arange(points) / (2 * (points - 1))) ** 2
    weights = (-1.0) ** np.arange(points)
    weights[[0, -1]] /= 2
    derivative = weights / weights[:, None] / (xi[:, None] - xi + np.eye(points)) - np.eye(points)
    derivative -= np.diag(derivative.sum(axis=1))
    span = np.log(2 * (1 + layer) / layer)
    ratio = layer / 2 * np.exp(span * xi)
    sigma = (2 * ratio - layer) / (1 + ratio)
    derivative *= ((1 / (sigma + layer) + 1 / (2 - sigma)) / span)[:, None]

    x = Polynomial([0, 1])
    metric, slope = (1 - x) * (1 - KAPPA * x), 1 + (1 + KAPPA) * x
    mu = -1.5 * (1 + KAPPA) - np.sqrt(2.25 * (1 + KAPPA) ** 2 + 4 * KAPPA * (ELL - 1) * (ELL + 2))
    p, g = 2 * x**2 * metric, 2 * metric * slope - 1
    w, potential = slope * ((1 - g) // x**2), 2 * (ELL * (ELL + 1) + mu * x + 4 * KAPPA * x**2)
    stiffness = p(sigma)[:, None] * derivative @ derivative + p.deriv()(sigma)[:, None] * derivative
    damping = 2 * g(sigma)[:, None] * derivative + np.diag(g.deriv()(sigma))
    lower = np.hstack([stiffness - np.diag(potential(sigma)), damping]) / w(sigma)[:, None]

    observers = np.zeros((3, 2 * points))
    middle = weights / (np.log((0.5 + layer) / 1.5 * 2 / layer) / span - xi)
    observers[0, 0], observers[1, :points], observers[2, points - 1] = 1, middle / middle.sum(), 1
    state = np.concatenate([sigma * (1 - sigma), np.zeros(points)])
    return np.vstack([np.eye(points, 2 * points, points), lower]), state, observers


def by_steps(points: int, layer: float, steps: int) -> Array:
    """The waveform, with this many RK4 steps between two outputs."""
    matrix, state, observers = system(points, layer)
    step, values = INTERVAL / steps, [observers @ state]
    for _ in range(OUTPUTS - 1):
        for _ in range(steps):
            k1 = matrix @ state
            k2 = matrix @ (state + step / 2 * k1)
            k3 = matrix @ (state + step / 2 * k2)
            state = state + step / 6 * (k1 + 2 * (k2 + k3) + matrix @ (state + step * k3))
        values.append(observers @ state)
    return np.concatenate(values)


def by_exponential(points: int, layer: float) -> Array:
    matrix, state, observers = system(points, layer)
    propagator, states = expm(INTERVAL * matrix), [state]
    for _ in range(OUTPUTS - 1):
        states.append(propagator @ states[-1])
    return np.asarray((np.array(states) @ observers.T).ravel(), dtype=np.float64)


def fewest_steps(points: int, layer: float, truth: Array, allowed: float) -> int:
    """The fewest RK4 steps between two outputs that are accurate enough, tried by matrix powers."""
    matrix, start, observers = system(points, layer)
    steps, identity = 10, np.eye(len(start))
    while True:
        x = matrix * (INTERVAL / steps)
        one_step = identity + x @ (identity + x @ (identity + x @ (identity + x / 4) / 3) / 2)
        with np.errstate(all="ignore"):
            propagator, states = np.linalg.matrix_power(one_step, steps), [start]
            for _ in range(OUTPUTS - 1):
                states.append(propagator @ states[-1])
            if np.abs((np.array(states) @ observers.T).ravel() - truth).max() <= allowed:
                return steps
        steps += steps // 20 + 1
        if steps > 10**5:
            raise RuntimeError("no step is accurate enough on this grid")
