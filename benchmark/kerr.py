"""The jobs in Kerr, beside qnm, SciPy and pybhpt. All run on one thread."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from pybhpt.flux import FluxMode
from pybhpt.geo import KerrGeodesic
from pybhpt.radial import RadialTeukolsky
from pybhpt.teuk import TeukolskyMode
from qnm.spinsequence import KerrSpinSeq
from scipy.interpolate import CubicSpline

import hyperqnm
from hyperqnm import _kerr
from timing import Timing, best_time, best_times, require

SPIN = 0.9


def modes() -> Iterator[Timing]:
    spins = np.arange(899) / 1000

    def follow(spin: float) -> list[KerrSpinSeq]:
        sequences = [KerrSpinSeq(s=-2, l=2, m=2, n=n, a_max=spin) for n in range(4)]
        for sequence in sequences:
            sequence.do_find_sequence()
        return sequences

    def ours(spin: object) -> hyperqnm.Result:
        return hyperqnm.modes(spin=str(spin), m=2, overtones=range(4), threads=1)

    sequences = follow(0.9)

    def theirs() -> list[complex]:
        return [sequence(a=float(spin), store=False)[0] for spin in spins for sequence in sequences]

    require(np.abs(ours("0:0.898:0.001").omega - theirs()).max() < 1e-7, "qnm finds other modes of Kerr")
    yield "4 Kerr modes at a = 0.9", "qnm", best_time(lambda: ours(0.9)), best_time(lambda: follow(0.9)), 100
    yield "the same at 899 spins", "qnm", best_time(lambda: ours("0:0.898:0.001")), best_time(theirs), 40


def one_mode() -> Iterator[Timing]:
    def build() -> hyperqnm.KerrMode:
        _kerr._shared.cache_clear()
        mode = hyperqnm.KerrMode(2, 2, 0, threads=1)
        mode.omega(0.5)
        return mode

    def follow() -> KerrSpinSeq:
        sequence = KerrSpinSeq(s=-2, l=2, m=2, n=0, a_max=0.99)
        sequence.do_find_sequence()
        return sequence

    mode, sequence, random = build(), follow(), np.random.default_rng(0)
    yield "building a `KerrMode` up to a = 0.99", "qnm", best_time(build), best_time(follow), 10
    few = [float(spin) for spin in np.asarray(random.uniform(0, 0.99, 500))]
    ours = best_time(lambda: [mode.omega(spin) for spin in few]) / len(few)
    theirs = best_time(lambda: [sequence(a=spin) for spin in few]) / len(few)
    yield "its omega at one spin", "qnm", ours, theirs, 300

    # The fewest knots that give our accuracy, where they are needed.
    spins = random.uniform(0, 0.99, 1_000_000)
    grids = (1 - np.linspace(1, 0.1, 250 * 2**k) ** 2 for k in range(8))
    splines = (CubicSpline(knots, mode.omega(knots)) for knots in grids)
    spline = next(own for own in splines if np.abs(own(spins) - mode.omega(spins)).max() < mode.error)
    for name, array in (("random", spins), ("sorted", np.sort(spins))):
        ours, theirs = best_times(partial(mode.omega, array), partial(spline, array))
        yield f"the same at a million {name} spins", f"CubicSpline, {len(spline.x)} knots", ours, theirs, 1


def their_flux(orbit: KerrGeodesic, ell: int, m: int) -> float:
    """To infinity, in the mode m alone."""
    mode = TeukolskyMode(-2, ell, m, 0, 0, orbit)
    mode.solve(orbit)
    return float(FluxMode(orbit, mode).energy["I"])


def their_total(radius: float) -> float:
    """Summed until a multipole adds less than 1e-13."""
    orbit, total = KerrGeodesic(SPIN, radius, 0, 1, nsamples=4), 0.0
    for ell in range(2, 250):
        added = 2 * sum(their_flux(orbit, ell, m) for m in range(1, ell + 1))
        total += added
        if added < 1e-13 * total:
            break
    return total


def sources() -> Iterator[Timing]:
    problem = hyperqnm.Problem(hyperqnm.BlackHole.kerr(SPIN), "gravitational", 2, 2)
    orbit, radii = KerrGeodesic(SPIN, 6, 0, 1, nsamples=4), np.linspace(2, 100, 1000)
    one_flux = partial(problem.flux, 6, threads=1)
    require(
        abs(one_flux()["flux_infinity"][0] / their_flux(orbit, 2, 2) - 1) < 1e-10, "pybhpt has another flux"
    )
    yield "one flux mode", "pybhpt", *best_times(one_flux, lambda: their_flux(orbit, 2, 2)), 2

    def our_solutions() -> object:
        return problem.radial(0.3, radii, threads=1)["value"]

    def their_solutions() -> object:
        radial = RadialTeukolsky(-2, 2, 2, SPIN, 0.3, radii)
        radial.solve()
        return np.concatenate([radial.radialsolutions("In"), radial.radialsolutions("Up")])

    require(
        np.allclose(np.asarray(our_solutions()), np.asarray(their_solutions()), 1e-8, 0),
        "pybhpt has other solutions",
    )
    yield "both radial solutions at 1000 radii", "pybhpt", *best_times(our_solutions, their_solutions), 2
    for radius in (6, 2.33):
        total = partial(problem.total_flux, radius, threads=1)
        require(abs(total()["flux_infinity"][0] / their_total(radius) - 1) < 1e-8, "pybhpt has another total")
        yield (
            f"the total flux at r = {radius}",
            "pybhpt",
            best_time(total),
            best_time(partial(their_total, radius)),
            5,
        )
