"""The tables and figures of a paper on a metric: `python paper.py "f(r, g)"`. The default is Bardeen's."""

import sys
from pathlib import Path
from typing import Any

import hyperqnm

METRIC = sys.argv[1] if len(sys.argv) > 1 else "1 - 2*r^2/(r^2 + g^2)^(3/2)"
folder = Path("paper")
folder.mkdir(exist_ok=True)


def saved(name: str, **flags: Any) -> dict[str, Any]:
    """The flags for a LaTeX table and a figure of this name."""
    files = {"format": "latex", "output": folder / f"{name}.tex", "plot": folder / f"{name}.svg"}
    return {"metric": METRIC, "parameter": {"g": [0, 0.3, 0.6]}, "digits": 6, **files, **flags}


results = [
    hyperqnm.describe(**saved("shadow", parameter={"g": "0:0.7:0.05"})),
    hyperqnm.potential(**saved("potential", field="scalar", ell=1, rstar="-15:30:0.5")),
    hyperqnm.modes(
        **saved("modes", field=["scalar", "electromagnetic", "dirac"], ell=[1, 2], overtones=[0, 1], wkb=6)
    ),
    hyperqnm.evolve(
        **saved(
            "ringdown",
            field="scalar",
            ell=1,
            psi="exp(-(rstar-10)^2/4)",
            radius=20,
            time="0:300:0.5",
            parameter={"g": 0.6},
        )
    ),
    hyperqnm.greybody(**saved("greybody", field="scalar", ell=[0, 1, 2], omega="0.02:0.8:0.02")),
    hyperqnm.emission(**saved("emission", field="scalar", omega="0.01:0.5:0.01")),
    hyperqnm.emission(**saved("power", field="scalar")),
]
assert all(result.outcome == "done" for result in results)
print(results[0], results[2], sep="\n\n")
print("\nWritten:", *sorted(path.name for path in folder.iterdir()))
