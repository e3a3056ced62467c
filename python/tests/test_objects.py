import inspect
import multiprocessing
import os
import pickle
import subprocess
import sys
import typing
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pandas as pd
import pytest
import sympy
from matplotlib.figure import Figure

import hyperqnm
from hyperqnm import BlackHole, Data, Function, KerrMode, Metric, Observer, Problem

PULSE = "exp(-(rstar-10)^2/4)"
KERR = Problem(BlackHole(spin=0.7), "gravitational", 2, 1)
STATIC = Problem(BlackHole(kappa=0.5), "scalar", 1)
FLAGS = {KERR: {"spin": 0.7, "m": 1}, STATIC: {"kappa": 0.5, "field": "scalar", "ell": 1}}


@pytest.mark.parametrize(
    ("problem", "method", "arguments", "command", "flags"),
    [
        (KERR, "modes", [range(2)], "modes", {"overtones": range(2)}),
        (KERR, "mixing", [0], "mixing", {"overtones": 0}),
        (KERR, "spheroidal", [0, [1, 2]], "spheroidal", {"theta": [1, 2]}),
        (
            KERR,
            "radial",
            [0.4 - 0.1j, np.array([3.0, 9.0])],
            "radial",
            {"omega": 0.4 - 0.1j, "radius": [3, 9]},
        ),
        (KERR, "radial_amplitudes", [[0.2, "0.3-1e-2j"]], "radial", {"omega": "0.2,0.3-0.01j"}),
        (KERR, "flux", [[7, 8]], "flux", {"orbit": [7, 8], "ell": 2}),
        (STATIC, "excitation", [0], "excitation", {"overtones": 0}),
        (STATIC, "eigenfunctions", [0], "eigenfunctions", {"overtones": 0}),
        (STATIC, "potential", [[3, 4]], "potential", {"radius": [3, 4]}),
        (STATIC, "greybody", [[0.1, 0.3]], "greybody", {"omega": [0.1, 0.3]}),
    ],
)
def test_objects_give_what_the_functions_give(problem, method, arguments, command, flags):
    result = getattr(pickle.loads(pickle.dumps(problem)), method)(*arguments, digits=8)
    assert result == getattr(hyperqnm, command)(**FLAGS[problem], **flags, digits=8)
    assert result.plot(Figure().subplots()).lines


def test_holes_and_sweeps_are_those_of_the_flags():
    hayward = Metric("1 - 2*r^2/(r^3 + g)")
    sweep = Problem(BlackHole(), "scalar", 1).sweep(hayward.with_parameter("g", g).hole() for g in (0, 0.5))
    flags = {"metric": hayward.f, "field": "scalar", "ell": 1}
    assert pickle.loads(pickle.dumps(sweep)).modes(0) == hyperqnm.modes(
        **flags, parameter="g=0,0.5", overtones=0
    )
    r = sympy.Symbol("r")
    described = BlackHole(metric=1 - 2 * r**2 / (r**3 + sympy.Rational(1, 2))).describe()
    assert described["horizon"] == hyperqnm.describe(metric=hayward.f, parameter={"g": 0.5})["horizon"]
    emitted = hyperqnm.emission(field="scalar", omega=[0.1, 0.2], digits=4)
    assert emitted.plot(Figure().subplots(), "power").get_ylabel() == "power"


def test_numbers_keep_all_their_digits_in_and_out():
    with mpmath.workdps(60):
        thirds = [Fraction(1, 3), sympy.Rational(1, 3), mpmath.mpf(1) / 3, sympy.N(sympy.S(1) / 3, 60)]
        thirds += [Decimal("0." + "3" * 60), sympy.sqrt(2) ** 2 / 6 + sympy.exp(-200)]
    truth = hyperqnm.modes(kappa="1/3", overtones=0, digits=50).mpmath("omega")[0]
    for third in thirds:
        for result in (
            Problem(BlackHole(kappa=third)).modes(0, digits=50),
            hyperqnm.modes(kappa=third, overtones=0, digits=50),
        ):
            assert abs(result.mpmath("omega")[0] - truth) < 1e-50
    assert 1e-20 < abs(hyperqnm.modes(kappa=1 / 3, overtones=0, digits=50).mpmath("omega")[0] - truth) < 1e-16
    assert hyperqnm.modes(kappa=mpmath.mpf("0.9"), overtones=0).strings("kappa") == ["0.9"]


def test_data_may_be_arrays_or_callables():
    def waveform(data, observer):
        experiment = STATIC.experiment(data, observer).at_times(np.arange(0.0, 40, 4))
        return pickle.loads(pickle.dumps(experiment)).evolve(digits=7)

    def gaussian(rstar):
        return np.exp(-((rstar - 10) ** 2) / 4)

    grid, truth = np.linspace(-5, 25, 601), waveform(Data.pulse(PULSE), Observer.radius(20))
    forms = [gaussian, lambda x: float(mpmath.exp(-((float(x) - 10) ** 2) / 4)), (grid, gaussian(grid))]
    for form, span in zip(
        [*forms, Function.of(gaussian, (-5, 25))], [None, (-5, 25), None, None], strict=True
    ):
        found = waveform(Data.pulse(form, span=span), Observer.radius(20))
        assert (abs(found["value"] - truth["value"]) <= found["error"] + truth["error"]).all()
        assert found["error"].max() < 1e-6
    smooth = [waveform(Data.hyperboloidal(form), Observer.INFINITY) for form in ("sigma^2", lambda x: x * x)]
    assert smooth[0]["value"] == pytest.approx(smooth[1]["value"], abs=1e-7)


@pytest.mark.parametrize(
    "make",
    [
        lambda: BlackHole(spin=1),
        lambda: BlackHole(spin=0.5, charge=0.1),
        lambda: BlackHole(kappa=sympy.I),
        lambda: BlackHole(metric=lambda r: 1 - 2 / r),
        lambda: Problem(BlackHole(), ell=-1),
        lambda: Problem(BlackHole(), m=1),
        lambda: Problem(0.5),
        lambda: STATIC.modes([0.5]),
        lambda: STATIC.modes(digits=0),
        lambda: Data.pulse(np.cos),
        lambda: STATIC.experiment(Data.pulse(PULSE), Observer.radius(1)),
        lambda: KerrMode().omega(1.0),
        lambda: KerrMode().omega([0.5, np.nan]),
        lambda: KerrMode().omega(0.5j),
        lambda: KerrMode().frequency_hz([60, -1], 0.5),
        lambda: KerrMode(2, 3),
        lambda: hyperqnm.check(os.fsdecode(b"\xff.csv")),
        lambda: hyperqnm.audit(os.fsdecode(b"\xff.csv"), sigma=0),
    ],
)
def test_bad_input_raises_a_value_error_that_names_no_flag(make):
    with pytest.raises(ValueError, match=r"^((?!--).)*$"):
        make()


def test_every_annotation_resolves():
    for item in (getattr(hyperqnm, name) for name in hyperqnm.__all__ if name != "__version__"):
        methods = [own for name, own in inspect.getmembers(item, inspect.isfunction) if name[0] != "_"]
        assert item.__doc__ and all(own.__doc__ and typing.get_type_hints(own) for own in methods)
        typing.get_type_hints(item)


def test_a_result_is_a_data_frame():
    result = hyperqnm.modes(spin=0.5, overtones=range(3), mass=[10, 20])
    pd.testing.assert_frame_equal(pd.DataFrame(result), pd.DataFrame(result.to_dict()))
    assert pd.DataFrame(result).shape == (6, len(result.columns)) and "n" in result


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_audit_reads_columns_as_it_reads_a_file():
    evolved = hyperqnm.evolve(tau=range(20), sigma=[0, 1], digits=6)
    times, values = evolved["tau"][::2], evolved["value"][::2]
    spoilt = np.where(times == 5, 7.5, values)
    cases = [
        (pd.DataFrame({"psi": values, "step": 3, "t": times}), None, 20),
        (pd.DataFrame({"time": times, "value": values}).set_index("time"), None, 20),
        (pd.DataFrame({"t": times, "value": pd.array(spoilt, "Float64")}).replace(7.5, pd.NA), None, 19),
        (pd.Series(values, times), None, 20),
        (evolved, None, 20),
        (np.column_stack([values, times]), "value,time", 20),
        (np.column_stack([times, values, np.ones(20)]), None, 20),
        ((times, np.ma.masked_equal(spoilt, 7.5)), None, 19),
    ]
    for series, columns, samples in cases:
        audited = hyperqnm.audit(series, columns=columns, sigma=0, digits=6)
        assert (audited["verdict"][0], audited["samples"][0]) == ("ok", samples)


def test_kerr_modes_broadcast():
    mode, spins, masses = KerrMode(2, 2, 1), np.array([[-0.3], [0.0], [0.995]]), np.array([30, 60])
    assert isinstance(mode.omega(0), complex) and mode.omega(np.zeros((0, 2))).shape == (0, 2)
    assert mode.omega(spins).ravel() == pytest.approx(
        hyperqnm.modes(spin=spins, overtones=1).omega, abs=1e-12
    )
    mass, spin = mode.mass_and_spin(mode.frequency_hz(masses, spins), mode.damping_time_s(masses, spins))
    assert mass == pytest.approx(masses + 0 * spins) and spin == pytest.approx(spins + 0 * masses, abs=1e-9)
    assert (abs(mode.mixing(spins[:2], np.arange(2, 12))) ** 2).sum(axis=1) == pytest.approx(1, abs=1e-12)
    cosines, weights = np.polynomial.legendre.leggauss(20)
    assert 2 * np.pi * abs(mode.harmonic(0.6, np.arccos(cosines), 1.0)) ** 2 @ weights == pytest.approx(
        1, abs=1e-11
    )


@pytest.mark.skipif(sys.platform != "linux", reason="needs fork")
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_kerr_modes_are_safe_across_threads_and_forks():
    mode, spins = KerrMode(4, 3, 0), [0.5, -0.5, 0.995, -0.995] * 4
    with ThreadPoolExecutor(4) as threads:
        pending = threads.map(mode.omega, spins)
        with multiprocessing.get_context("fork").Pool(2) as processes:
            forked = processes.map_async(mode.omega, spins).get(timeout=120)
        assert list(pending) == forked == list(mode.omega(spins))


@pytest.mark.skipif(sys.platform != "linux", reason="needs a limit on the address space")
def test_many_threads_start_in_a_small_address_space():
    program = """
import resource, hyperqnm
resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
print(len(hyperqnm.modes(ell=range(2, 20), threads=64)))
"""
    assert subprocess.check_output([sys.executable, "-c", program]).strip() == b"144"


def test_proofs_hold_the_computed_modes():
    proved, computed = hyperqnm.prove(overtones=[0, 1]), hyperqnm.modes(overtones=[0, 1])
    assert (abs(proved.omega - computed.omega) < 1e-12).all() and (proved["radius"] < 1e-23).all()
    assert list(hyperqnm.prove(region=((0.35, 0.4), (-0.1, -0.05)))["count"]) == [1]
