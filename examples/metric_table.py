"""The table of modes for a paper on a new metric, checked by both methods and audited as printed."""

from pathlib import Path

import hyperqnm

HAYWARD = "1 - 2*M*r^2/(r^3 + g)"
table = Path("hayward.tex")

modes = hyperqnm.modes(
    metric=HAYWARD,
    parameter={"g": [0, 0.5, 1]},
    field="scalar",
    ell=[0, 1],
    overtones=[0, 1],
    digits=8,
    format="latex",
    output=table,
)
print(table.read_text())

verified = hyperqnm.verify(metric=HAYWARD, parameter={"g": 0.5}, field="scalar", ell=1)
print(verified)
assert modes.outcome == verified.outcome == "done"

# The column g of the table sets the parameter.
checked = hyperqnm.check(table, metric=HAYWARD, field="scalar")
assert list(checked["verdict"]) == ["ok"] * len(modes)
