"""The deterministic days of pglib-uc, which have no wind to draw: one run each."""

import tempfile
from pathlib import Path

import sucx
from benchmarks import tables
from benchmarks.ablation import run_tuned
from benchmarks.speed import TEN_MINUTES
from sucx.case.formats import convert

RUNS = (  # file, gap, changes to `Tuning`
    ("rts_gmlc/2020-07-06", 1e-3, {}),
    ("rts_gmlc/2020-01-27", 1e-3, {}),
    ("rts_gmlc/2020-01-27", 1e-3, {"starts": False}),
    ("ca/2014-09-01_reserves_3", 1e-2, {}),
)


def pglib(checkout: Path) -> None:
    tables.header("pglib-uc file", "Gap", "Change", "s", "MB", "End", "Cost", "Bound")
    for name, gap, tuning in RUNS:
        with tempfile.TemporaryDirectory() as folder:
            case = Path(folder, "case")
            sucx.save_case(convert(checkout / f"{name}.json").case, case)
            one = run_tuned(case, tuning, {"gap": gap, "time_limit": TEN_MINUTES})
        tables.row(name, gap, tuning or "", *tables.one_run(one))
