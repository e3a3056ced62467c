import doctest
import pickle
import re
import signal
import subprocess
import sys
import threading
import time
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import joblib
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import hyperqnm

ROOT = Path(__file__).parents[2]
# Motohashi 2025, PRL 134 141401.
FUNDAMENTAL = Decimal("0.3736716844180418357934920029770482701855")


def test_columns_are_typed_arrays_and_make_a_data_frame():
    result = hyperqnm.modes(field=["scalar", "gravitational"], ell=np.array([2, 3]), overtones=range(0, 4, 2))
    frame = pd.DataFrame(result.to_dict())
    assert list(frame.columns) == result.columns
    assert len(result) == len(frame) == 8
    assert (result["n"].dtype, result["re_omega"].dtype) == (np.int64, np.float64)
    row = frame.query("field == 'gravitational' and ell == 2 and n == 0")
    assert row["re_omega"].item() == pytest.approx(float(FUNDAMENTAL), abs=1e-13)
    with pytest.raises(KeyError, match="re_omega"):
        result["frequency"]


def test_strings_keep_every_digit():
    (text,) = hyperqnm.modes(overtones=0, digits=36).strings("re_omega")
    assert abs(Decimal(text) - FUNDAMENTAL) < Decimal("1e-36")


@pytest.mark.parametrize("kappa", [0.9, np.float64(0.9), np.array(0.9), Decimal("0.9"), Fraction(9, 10)])
def test_numbers_of_any_type_are_exact(kappa):
    assert hyperqnm.modes(kappa=kappa, overtones=0, digits=25) == hyperqnm.modes(
        kappa="0.9", overtones=0, digits=25
    )


@pytest.mark.parametrize(
    "flags",
    [
        {"kappa": 2},
        {"field": "tensor"},
        {"ell": 1},
        {"overtones": []},
        {"kappa": float("nan")},
        {"ell": 2j},
        {"spin": 1},
    ],
)
def test_bad_input_raises_value_error(flags):
    with pytest.raises(ValueError):
        hyperqnm.modes(**flags)


def test_every_command_has_its_function(tmp_path):
    table = tmp_path / "modes.csv"
    hyperqnm.modes(overtones=[0, 1], output=table, format="csv", plot=tmp_path / "modes.svg")
    assert list(hyperqnm.check(table)["verdict"]) == ["ok", "ok"]
    assert (tmp_path / "modes.svg").read_text().startswith("<svg")
    assert hyperqnm.eigenfunctions(overtones=0, sigma=1)["re_phi"] == 1
    assert hyperqnm.amplitudes(overtones=0, sigma=0)["re_amplitude"] == pytest.approx(0.0701899646965)
    assert hyperqnm.cut(s=-0.013, sigma=0)["density"] == pytest.approx(1.09273465548e-5)
    assert hyperqnm.excitation(overtones=0)["re_b"] == pytest.approx(0.126902367538)
    assert hyperqnm.geometry(kappa=0.5, gauge="cauchy", cauchy_c=0.25)["r"][0] == np.inf
    times = np.linspace(20, 30, 7)
    summed, evolved = hyperqnm.reconstruct(tau=times), hyperqnm.evolve(tau=times)
    assert np.all(np.abs(summed["value"] - evolved["value"]) <= summed["error"] + evolved["error"])


def test_verify_gives_its_verdict_and_warns_of_a_bad_one(tmp_path):
    result = hyperqnm.verify(kappa=0.5, out=tmp_path)
    assert (result.outcome, result.summary["verdict"]) == ("done", "agree")
    assert result.tables["tails"]["spectral_exponent"] == pytest.approx([-3, -6, -6], abs=0.02)
    assert (tmp_path / "report.html").exists()
    with pytest.warns(RuntimeWarning, match="disagree"):
        assert hyperqnm.verify(cut_from=0, sigma=0).outcome == "disagree"


def test_results_show_as_tables():
    result = hyperqnm.evolve(tau=range(100), sigma=0)
    assert result._repr_html_().count("<tr>") == 42
    assert repr(result).split()[:6] == ["sigma", "=", "0", "tau", "[2r+]", "value"]
    modes = repr(hyperqnm.modes(spin=0.7, mass=62))
    assert " 0.5326002435510" in modes and max(map(len, modes.splitlines())) <= 100


def test_results_pickle_and_spread_over_processes():
    results = joblib.Parallel(n_jobs=2)(
        joblib.delayed(hyperqnm.modes)(kappa=k, overtones=0) for k in (0, 0.5)
    )
    assert results[1] == hyperqnm.modes(kappa=0.5, overtones=0) != results[0]
    assert pickle.loads(pickle.dumps(results[0])) == results[0]


def test_other_threads_run_meanwhile():
    worker = threading.Thread(target=hyperqnm.modes, kwargs={"overtones": range(1000), "threads": 1})
    worker.start()
    turns = 0
    while worker.is_alive():
        time.sleep(0.001)
        turns += 1
    assert turns > 20


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_stops_the_work():
    program = """
import signal, time, hyperqnm
signal.signal(signal.SIGINT, signal.default_int_handler)
try:
    print(flush=True)
    hyperqnm.modes(overtones=range(100), digits=1000)
except KeyboardInterrupt:
    time.sleep(2)
    before = time.process_time()
    time.sleep(0.5)
    print("idle" if time.process_time() - before < 0.1 else "busy")
"""
    with subprocess.Popen([sys.executable, "-c", program], stdout=subprocess.PIPE, text=True) as process:
        process.stdout.readline()
        time.sleep(1)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=30)[0].strip() == "idle"


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/audit.md", "docs/ringdown.md"])
def test_the_examples_of_the_manual_hold(page, monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "examples")
    examples = "\n".join(re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL))
    outcome = doctest.DocTestRunner().run(doctest.DocTestParser().get_doctest(examples, {}, page, page, 0))
    assert outcome.attempted > 0 and outcome.failed == 0


def test_the_example_of_the_package_holds():
    assert doctest.testmod(hyperqnm) == (0, 3)


def test_a_pulse_is_the_same_by_both_methods():
    pulse = {"psi": "exp(-(rstar-10)^2/4)", "direction": "ingoing", "radius": [20, float("inf")]}
    evolved = hyperqnm.evolve(time=range(0, 60, 5), **pulse)
    summed = hyperqnm.reconstruct(time=range(0, 60, 5), **pulse)
    assert abs(evolved["value"]).max() > 0.1
    assert (abs(evolved["value"] - summed["value"]) <= evolved["error"] + summed["error"]).all()


def test_results_pickled_in_format_1_open_whole():
    stored = pickle.loads((ROOT / "fixtures/format-1/results.pickle").read_bytes())
    now = hyperqnm.modes(kappa=0.5, overtones=range(3), digits=20)
    assert stored["modes"]["re_omega"] == pytest.approx(now["re_omega"], abs=1e-15)
    assert (stored["modes"].units, stored["modes"]["n"].dtype) == (now.units, np.int64)
    assert len(stored["modes"].strings("re_s")[0]) > 20
    assert list(stored["verify"].tables["checks"]["verdict"]) == ["agree"] * 3
    assert stored["verify"].summary["format"] == 1 and "agree" in repr(stored["verify"])
    assert pickle.loads(pickle.dumps(stored)) == stored


def test_arrays_are_the_same_before_and_after_pickling():
    result = hyperqnm.evolve(tau=range(50), digits=6)
    restored = pickle.loads(pickle.dumps(result))
    assert all(np.array_equal(result[name], restored[name]) for name in result)
    result["value"][0] = 1


def test_other_holes_take_their_parameters():
    hayward = {"metric": "1 - 2*M*r^2/(r^3 + g)", "field": "scalar", "ell": 1, "overtones": 0}
    swept = hyperqnm.modes(parameter={"g": [0.25, 0.5], "M": 1}, **hayward)
    assert list(swept["g"]) == [0.25, 0.5] and swept["re_omega"][1] == pytest.approx(0.2992640708686)
    assert swept == hyperqnm.modes(parameter=["g=0.25,0.5", "M=1"], **hayward)
    assert hyperqnm.modes(lambda_=0.02, field="scalar", ell=0, family="imaginary")["im_omega"][0] == 0


def test_kerr_has_its_flags_and_complex_columns():
    modes = hyperqnm.modes(spin=0.7, m=2, overtones=0)
    assert modes.omega[0] == modes["omega"][0] == pytest.approx(0.532600243551 - 0.080792873155j)
    mirror = hyperqnm.modes(spin=0.7, azimuthal=-2, overtones=0, mirror=True)
    assert mirror.omega == pytest.approx(-modes.omega.conj())
    mixing = hyperqnm.mixing(spin=0.7, overtones=0, harmonics=range(2, 12))["mixing"]
    assert (abs(mixing) ** 2).sum() == pytest.approx(1, abs=1e-11)
    assert not hasattr(hyperqnm.geometry(), "omega")


def test_a_wrong_flag_gets_the_right_one():
    with pytest.raises(ValueError, match="did you mean overtones"):
        hyperqnm.modes(n=3)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        ({"metric": "1-2/r+q/r^2", "field": "scalar"}, 'parameter={"q": VALUE}'),
        ({"kappa": 0.5, "lambda_": 0.01}, "kappa and lambda_"),
        ({"null_origin": 3}, "null_origin needs null_data"),
        ({"kappa": 1, "gauge": "cauchy"}, 'gauge="areal"'),
    ],
)
def test_messages_name_keywords_and_no_flags(flags, words):
    with pytest.raises(ValueError) as refusal:
        hyperqnm.evolve(**flags)
    assert words in str(refusal.value) and "--" not in str(refusal.value)


def test_audit_takes_arrays_and_files(tmp_path):
    problem = {"spin": 0.5, "field": "scalar", "ell": 1, "sigma": 0, "harmonics": 1, "digits": 5}
    evolved = hyperqnm.evolve(tau=range(20), **problem)
    pair = evolved["tau"], evolved["value"]
    columns = np.column_stack([pair[0], pair[1].real, pair[1].imag])
    np.savetxt(tmp_path / "series.dat", columns)
    audited = hyperqnm.audit((pair[0], 2 * pair[1]), tmp_path / "series.dat", columns, **problem)
    assert list(audited["verdict"]) == ["scaled", "ok", "ok"] and audited.outcome == "done"
    assert hyperqnm.audit(*pair, **problem) == hyperqnm.audit([pair], **problem)
    for bad in [(pair[0], pair[1][1:]), 3, [], ([0, 1], ["a", "b"])]:
        with pytest.raises(ValueError):
            hyperqnm.audit(bad, **problem)


@pytest.mark.parametrize(
    ("command", "flags", "curves"),
    [
        ("modes", {"spin": [0, 0.5, 0.7], "overtones": [0, 1]}, 2),
        ("modes", {"ell": [2, 3]}, 2),
        ("evolve", {"tau": range(20)}, 3),
        ("amplitudes", {"sigma": 0}, 1),
        ("eigenfunctions", {"overtones": [0, 1]}, 2),
        ("cut", {"s": [-0.1, -0.2]}, 3),
        ("excitation", {}, 1),
        ("mixing", {"spin": 0.5, "overtones": 0}, 1),
        ("geometry", {}, 1),
    ],
)
def test_results_plot_a_curve_for_each_label(command, flags, curves):
    axes = getattr(hyperqnm, command)(**flags).plot(Figure().subplots())
    assert len(axes.lines) == curves and axes.get_xlabel()


def test_the_package_installs_the_command():
    program = Path(sys.executable).with_name("hyperqnm")
    done = subprocess.run([program, "modes", "--overtones", "0"], capture_output=True, text=True)
    assert done.returncode == 0 and "0.3736716844180" in done.stdout
    assert subprocess.run([program, "modes", "--kappa", "2"], capture_output=True).returncode == 2


@pytest.mark.parametrize("script", sorted((ROOT / "examples").glob("*.py")), ids=lambda path: path.stem)
def test_the_examples_run(script, tmp_path):
    done = subprocess.run([sys.executable, script], cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "") and done.stdout


def test_other_spacetimes_take_keywords():
    wormhole = hyperqnm.modes(
        metric="1", metric_r="sqrt(r^2 + 1)", horizonless=True, field="scalar", ell=1, overtones=0
    )
    assert wormhole.omega[0] == pytest.approx(1.57270839101111 - 0.52970088265205j, abs=1e-12)
    echoes = hyperqnm.modes(wall=2.0001, reflectivity=[-1, 0.5], overtones=0)
    assert echoes.omega[0] == pytest.approx(0.189134370885323 - 7.08553767802e-6j, abs=1e-12)
    assert list(echoes["reflectivity"]) == [-1, 0.5]
    sampled = hyperqnm.modes(
        metric_file=ROOT / "fixtures/metric_samples.dat", field="scalar", overtones=0, digits=5
    )
    assert sampled.omega[0] == pytest.approx(0.493622 - 0.092242j, abs=1e-6)


def test_other_fields_take_keywords():
    cloud = hyperqnm.modes(
        field="scalar", ell=1, m=1, spin=0.99, field_mass=0.42, family="bound", overtones=0
    )
    assert cloud.omega[0].imag == pytest.approx(1.50386469254991e-7, rel=1e-12)
    charged = hyperqnm.modes(field="scalar", ell=1, charge=0.5, field_charge=0.6, overtones=0)
    assert charged.omega[0] == pytest.approx(0.421105096502481 - 0.107451144395928j, abs=1e-12)
