"""Times each job beside its peer, then how the cost grows with the job. `benchmark/run` sets it up."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from functools import partial

import gmpy2
import numpy as np
from qnm.schwarzschild.overtonesequence import SchwOvertoneSeq

import collocation
import hyperqnm
import kerr
import leaver
from timing import Timing, best_time, best_times, duration, require

BINARY = os.path.abspath(sys.argv[1])
SERIES = tempfile.TemporaryDirectory()
FIELDS = {"scalar": 0, "electromagnetic": -1, "gravitational": -2}
QNM_PROGRAM = """from qnm.schwarzschild.overtonesequence import SchwOvertoneSeq
for s in {spins}:
    for l in {ells}:
        SchwOvertoneSeq(s=s, l=l, n_max=7).find_sequence()"""
# A command, and the seconds that it may take.
BUDGETS = [
    ("verify --psi exp(-(rstar-10)^2/4) --radius 50,inf", 3),
    ("verify --kappa 0.5", 1),
    ("verify --kappa 0.9 --gauge cauchy", 5),
    ("verify --kappa 0.99", 2),
    ("verify --kappa 1", 5),
    ("verify --initial exp(-100*(sigma-0.5)^2)", 5),
    ("modes --metric 1-2*M*r^2/(r^3+g) --parameter g=0:1:0.1 --field scalar -l 0..2 --overtones 0..3", 2),
    ("verify --metric 1-2*r^2/(r^3+0.5) --field scalar --psi exp(-(rstar-10)^2/4)", 10),
    ("verify --lambda 0.02 --charge 0.5 --psi exp(-(rstar-10)^2/4)", 10),
    ("verify --spin 0.7 -l 2 -m 2", 30),
    ("modes --kappa 0.9 --overtones 0..40 --threads 1", 2),
    ("modes --kappa 0.5 --overtones 0..200 --threads 1", 20),
    ("audit {series}/1000000.dat --sigma 0", 5),
    ("flux --spin 0.9 --orbit 2.33 --threads 1", 5),
    ("radial --spin 0.9 --omega 0.3 --radius 2:101.9:0.1", 1),
    ("check {series}/kerr.csv", 3.6),
    ("modes --lambda 0.02", 1),
    ("modes --lambda 1e-7", 1),
]
# Spacetimes on which twelve scalar modes and `verify` are timed. The first is the measure for the others.
SPACETIMES = [
    "--metric 1-2*r^2/(r^3+0.5)",
    "--metric 1-1/r^2 --dimension 5",
    "--metric 1+r^2-2/r",
    "--metric 1 --metric-r sqrt(r^2+1) --horizonless",
    "--metric 1-2/sqrt(r^2+1.44) --metric-r sqrt(r^2+1.44)",
    "--metric 1-2/r+0.1/r*log(r/0.1)",
    "--wall 2.0001",
    "--metric 1-2*r^2/(r^3+1.4) --horizonless",
    "--extra-potential 0.001*sech(rstar-20)^2",
    "--metric 1-2*(1-exp(-r^3/2))/r",
    "--metric 1-2/r*(erf(r)-2*r/sqrt(pi)*exp(-r^2))",
    "--metric 1-2/r+0.5*exp(-r)",
    "--metric 1-2/r-0.1*exp(-r/10)/r",
    "--metric 1-2/r-0.04/r*atan(r/20)",
]
# Four modes of each field, and the massless boson that each is measured against.
OTHER_FIELDS = [
    ("--field dirac", "--field scalar"),
    ("--field scalar --field-mass 0.2", "--field scalar"),
    ("--field dirac --charge 0.7", "--field scalar --charge 0.7"),
    ("--field scalar --field-mass 0.2 --charge 0.7", "--field scalar --charge 0.7"),
    ("--field dirac --metric 1-2*r^2/(r^3+0.5)", "--field scalar --metric 1-2*r^2/(r^3+0.5)"),
    (
        "--field scalar --field-mass 0.2 --metric 1-2*r^2/(r^3+0.5)",
        "--field scalar --metric 1-2*r^2/(r^3+0.5)",
    ),
    ("--field scalar --spin 0.9 --field-mass 0.2", "--field scalar --spin 0.9"),
    ("--field scalar --spin 0.9 --field-mass 0.3 --family bound", "--field scalar --spin 0.9"),
]
GROWTH = [
    ("output times", "evolve --kappa 0.5 --tau 0:1000:{}", "0.05", "0.005"),
    ("output times", "reconstruct --kappa 0.5 --tau 20:1020:{}", "0.5", "0.05"),
    ("final time", "evolve --kappa 0.5 --tau 0:{}", "1000:0.5", "10000:5"),
    ("final time", "reconstruct --kappa 0.5 --tau 20:{}", "1020:0.5", "10020:5"),
    ("sweep length", "modes --overtones 0..3 --kappa 0:0.9:{}", "0.0018", "0.00018"),
    ("overtones", "modes --overtones 0..{}", "9", "99"),
    ("overtones", "modes --overtones 0..{}", "99", "999"),
    ("output times", "evolve --psi exp(-(rstar-10)^2/4) --radius inf --time 0:200:{}", "0.02", "0.002"),
    ("pulse's distance", "evolve --psi exp(-(rstar-{})^2/4) --radius inf", "20", "200"),
    (
        "metrics",
        "modes --metric 1-2*r^2/(r^3+g) --field scalar --overtones 0..3 --parameter g=0:1:{}",
        "0.1",
        "0.01",
    ),
    ("spins", "modes --overtones 0..3 --spin 0:0.9:{}", "0.001", "0.0001"),
    ("output times", "evolve --spin 0.7 --sigma 0 --tau 0:100:{}", "0.1", "0.01"),
    ("samples", "audit {{series}}/{}.dat --sigma 0", "100000", "1000000"),
]


def run(command: list[str], exit_code: int = 0) -> None:
    with tempfile.TemporaryDirectory() as directory:
        done = subprocess.run(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, cwd=directory)
    require(done.returncode == exit_code, f"{' '.join(command[1:])} ends with {done.returncode}")


def command_line(arguments: str) -> list[str]:
    return [BINARY, *(word.format(series=SERIES.name) for word in arguments.split())]


def process_time(arguments: str) -> float:
    return best_time(lambda: run(command_line(arguments)), 1.0)


def qnm_process_time(spins: list[int], ells: list[int]) -> float:
    return best_time(lambda: run([sys.executable, "-c", QNM_PROGRAM.format(spins=spins, ells=ells)]))


def peak_megabytes(arguments: str) -> float:
    """Measured from a fresh interpreter, since a child's peak starts at its parent's size."""
    program = (
        "import resource, subprocess, sys; subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    with tempfile.TemporaryDirectory() as directory:
        peak = subprocess.check_output(
            [sys.executable, "-S", "-c", program, *command_line(arguments)], cwd=directory
        )
    return int(peak) / (2**20 if sys.platform == "darwin" else 2**10)


def many_modes() -> Iterator[Timing]:
    def ours() -> hyperqnm.Result:
        return hyperqnm.modes(field=list(FIELDS), ell=range(2, 7), threads=1)

    def theirs() -> list[complex]:
        towers = [SchwOvertoneSeq(s=spin, l=ell, n_max=7) for spin in FIELDS.values() for ell in range(2, 7)]
        for tower in towers:
            tower.find_sequence()
        return [omega for tower in towers for omega in tower.omega[:8]]

    result = ours()
    require(
        np.abs(result["re_omega"] + 1j * result["im_omega"] - theirs()).max() < 1e-7, "qnm finds other modes"
    )
    yield "120 modes, in process", "qnm", *best_times(ours, theirs), 30
    whole = process_time(f"modes --field {','.join(FIELDS)} -l 2..6 --threads 1")
    yield (
        "120 modes, whole process",
        "qnm",
        whole,
        qnm_process_time(list(FIELDS.values()), [2, 3, 4, 5, 6]),
        100,
    )


def many_digits() -> Iterator[Timing]:
    rough, precise = hyperqnm.modes(), hyperqnm.modes(digits=100)
    guesses = rough["re_omega"] + 1j * rough["im_omega"]

    def theirs() -> list[leaver.Number]:
        return [leaver.frequency(2, n, complex(guess), 100) for n, guess in enumerate(guesses)]

    with gmpy2.context(precision=400):
        for omega, re, im in zip(
            theirs(), precise.strings("re_omega"), precise.strings("im_omega"), strict=True
        ):
            require(
                abs(omega - gmpy2.mpc(gmpy2.mpfr(re), gmpy2.mpfr(im))) < 1e-100, "the peer misses 100 digits"
            )
    peer = best_time(theirs)
    yield "8 modes to 100 digits", "Leaver, gmpy2", best_time(lambda: hyperqnm.modes(digits=100)), peer, 5
    yield (
        "the same on one thread",
        "Leaver, gmpy2",
        best_time(lambda: hyperqnm.modes(digits=100, threads=1)),
        peer,
        5,
    )


def evolution() -> Iterator[Timing]:
    truth = hyperqnm.evolve(kappa=0.5, tau="0:1000:0.5", digits=16)["value"]
    allowed = 1e-10 * np.abs(truth).max()
    layers = (0.03, 0.01, 0.005, 0.003, 0.002, 0.001)
    grids = ((points, layer) for points in range(16, 80) for layer in layers)
    points, layer = next(
        grid for grid in grids if np.abs(collocation.by_exponential(*grid) - truth).max() <= allowed
    )
    steps = collocation.fewest_steps(points, layer, truth, allowed)

    def ours() -> object:
        return hyperqnm.evolve(kappa=0.5, tau="0:1000:0.5", threads=1)["value"]

    def stepping() -> None:
        require(
            np.abs(collocation.by_steps(points, layer, steps) - truth).max() <= 2 * allowed,
            "RK4 is too coarse",
        )

    own = best_time(ours)
    yield "evolve", f"NumPy RK4, {points} points, step 1/{2 * steps}", own, best_time(stepping), 300
    yield (
        "evolve",
        f"SciPy expm, {points} points",
        own,
        best_time(lambda: collocation.by_exponential(points, layer)),
        1.5,
    )


def whole_processes() -> Iterator[Timing]:
    yield (
        "verify --kappa 0.5",
        "qnm, 8 modes",
        process_time("verify --kappa 0.5"),
        qnm_process_time([-2], [2]),
        1,
    )
    two, one = (process_time(f"modes --overtones 0..3 --kappa 0:0.998:0.002 --threads {n}") for n in (2, 1))
    yield "500 charges, two threads", "one thread", two, one, 1.8


def write_series() -> None:
    """10,000 rows for `check`, and series on uneven times for `audit`, which are linear interpolations."""
    path = os.path.join(SERIES.name, "kerr.csv")
    hyperqnm.modes(spin="0:0.9996:0.0004", overtones=range(4), format="csv", output=path)
    fine = hyperqnm.evolve(sigma=0, tau="0:100:0.01")
    for count in (100_000, 1_000_000):
        times = np.sort(np.random.default_rng(0).uniform(0, 100, count))
        samples = np.column_stack([times, np.interp(times, fine["tau"], fine["value"])])
        np.savetxt(os.path.join(SERIES.name, f"{count}.dat"), samples)


def main() -> None:
    write_series()
    print("| Job | Peer | hyperqnm | Peer | Ratio | Target |\n|---|---|---|---|---|---|")
    for timings in (
        many_modes,
        kerr.modes,
        kerr.one_mode,
        kerr.sources,
        many_digits,
        evolution,
        whole_processes,
    ):
        for job, peer, ours, theirs, target in timings():
            ratio = f"{theirs / ours:.3g}" if theirs < 1000 * ours else f"{theirs / ours:.0f}"
            print(
                f"| {job} | {peer} | {duration(ours)} | {duration(theirs)} | {ratio} | {target} |",
                flush=True,
            )

    print("\n| Command | Time | Target | Peak memory |\n|---|---|---|---|")
    for command, budget in BUDGETS:
        seconds, peak = process_time(command), peak_megabytes(command)
        print(
            f"| `{command.replace('{series}/', '')}` | {seconds:.2f} s | {budget} s | {peak:.0f} MB |",
            flush=True,
        )

    print("\n| Spacetime | Twelve modes, one thread | `verify` |\n|---|---|---|")
    for spacetime in SPACETIMES:
        modes = process_time(f"modes {spacetime} --field scalar -l 0..2 --overtones 0..3 --threads 1")
        # Beyond a throat r is negative, and has no logarithm.
        pulse = "exp(-(r-9)^2/4)" if "sqrt(r^2+1) " in spacetime else "exp(-25*log(r/9)^2)"
        verify = process_time(f"verify {spacetime} --field scalar --psi {pulse}")
        print(f"| `{spacetime}` | {modes:.2f} s | {verify:.1f} s |", flush=True)

    print("\n| Field | Four modes, one thread | Massless scalar | Ratio |\n|---|---|---|---|")
    for pair in OTHER_FIELDS:
        own, plain = (process_time(f"modes {field} -l 1 --overtones 0..3 --threads 1") for field in pair)
        print(f"| `{pair[0]}` | {duration(own)} | {duration(plain)} | {own / plain:.1f} |", flush=True)

    print("\n| To 28 digits, one thread | `prove` | `modes` |\n|---|---|---|")
    for asked in ("--field scalar -l 0..2 --overtones 0..2", "--spin 0.9 -l 2 -m 2 --overtones 0..3"):
        own, plain = (process_time(f"{name} {asked} --digits 28 --threads 1") for name in ("prove", "modes"))
        print(f"| `{asked}` | {duration(own)} | {duration(plain)} |", flush=True)
    print(f"\n`prove --region 0.05:1,-1.3:0` takes {process_time('prove --region 0.05:1,-1.3:0'):.0f} s.")

    print("\n| Two faulty rows | `check` | Their modes |\n|---|---|---|")
    for problem in ("--kappa 0", "--spin 0.9", f"{SPACETIMES[0]} --field scalar"):
        with open(os.path.join(SERIES.name, "faulty.csv"), "w") as table:
            table.write("n,re_omega,im_omega\n0,0.9,-0.1\n1,0.3,-3.3\n")
        own = best_time(partial(run, command_line(f"check {{series}}/faulty.csv {problem}"), 1), 1.0)
        plain = process_time(f"modes --overtones 0,1 {problem}")
        print(f"| `{problem}` | {duration(own)} | {duration(plain)} |", flush=True)

    print("\n| Ten times the | Command | Time | Peak memory |\n|---|---|---|---|")
    for quantity, template, *sizes in GROWTH:
        commands = [template.format(size) for size in sizes]
        times = " → ".join(f"{1e3 * process_time(command):.0f}" for command in commands)
        peaks = " → ".join(f"{peak_megabytes(command):.0f}" for command in commands)
        shown = template.format(" → ".join(sizes)).replace("{series}/", "")
        print(f"| {quantity} | `{shown}` | {times} ms | {peaks} MB |", flush=True)

    jobs = [
        f"modes --field {','.join(FIELDS)} -l 2..6",
        "modes --digits 100",
        "evolve --kappa 0.5 --tau 0:1000:0.5",
    ]
    jobs += ["verify --kappa 0.5", "modes --overtones 0..3 --kappa 0:0.998:0.002"]
    print(f"\nThe jobs of the first table need at most {max(map(peak_megabytes, jobs)):.0f} MB.")


if __name__ == "__main__":
    main()
