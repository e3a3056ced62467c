"""The mass and spin of a remnant from a noisy ringdown, by the sampler emcee."""

import emcee
import numpy as np
from numpy.typing import NDArray

import hyperqnm

MASS, SPIN, NOISE = 68.0, 0.69, 0.02
MODES = [hyperqnm.KerrMode(ell=2, m=2, n=n) for n in range(2)]
TIMES = np.arange(0, 0.04, 1 / 4096)
random = np.random.default_rng(1)


def templates(mass: float, spin: float) -> NDArray[np.float64]:
    """The two phases of each mode, as columns."""
    rates = [
        2j * np.pi * mode.frequency_hz(mass, spin) + 1 / mode.damping_time_s(mass, spin) for mode in MODES
    ]
    waves = np.exp(-np.outer(TIMES, rates))
    return np.hstack([waves.real, waves.imag])


strain = templates(MASS, SPIN) @ [1.0, -0.8, 0.4, 0.9] + random.normal(0, NOISE, len(TIMES))


def log_posterior(hole: NDArray[np.float64]) -> float:
    """With flat priors. The amplitudes enter linearly, and are integrated out."""
    mass, spin = hole
    if not (30 < mass < 120 and 0 <= spin < 0.99):
        return -np.inf
    basis, triangle = np.linalg.qr(templates(mass, spin))
    residual = strain - basis @ (basis.T @ strain)
    return float(-residual @ residual / (2 * NOISE**2) - np.log(np.abs(np.diag(triangle))).sum())


# A fit gives the walkers their start. Its mass is in the unit of the times.
fitted = hyperqnm.fit(TIMES, strain, remnant=True, ell=2, m=2, count=2, time="0:")
start = np.array([fitted["mass"][0] / 4.925491e-6, fitted["spin"][0]])
sampler = emcee.EnsembleSampler(16, 2, log_posterior)
sampler.random_state = np.random.RandomState(1).get_state()
sampler.run_mcmc(start * random.normal(1, 0.01, (16, 2)), 600)
samples = sampler.get_chain(discard=150, flat=True)

for name, truth, values in zip(["mass", "spin"], [MASS, SPIN], samples.T, strict=True):
    print(f"{name} = {values.mean():.3f} +- {values.std():.3f}, truly {truth}")
    assert abs(values.mean() - truth) < 4 * values.std() < 0.2 * truth
