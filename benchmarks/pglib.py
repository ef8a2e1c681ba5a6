"""The deterministic days of pglib-uc, which have no wind to draw: one run each."""

import tempfile
from pathlib import Path

import sucx
from benchmarks import tables
from benchmarks.ablation import run_tuned
from benchmarks.speed import TEN_MINUTES
from sucx.case.formats import convert

DAYS = (  # file, gap, the changes to `Tuning` that are tried after the default
    ("rts_gmlc/2020-07-06", 1e-3, ()),
    ("rts_gmlc/2020-01-27", 1e-3, ({"starts": False}, {"counts": False})),
    ("ca/2014-09-01_reserves_3", 1e-2, ()),
)


def pglib(checkout: Path) -> None:
    tables.header("pglib-uc file", "Gap", "Change", "s", "MB", "End", "Cost", "Bound")
    for name, gap, changes in DAYS:
        with tempfile.TemporaryDirectory() as folder:
            case = Path(folder, "case")
            sucx.save_case(convert(checkout / f"{name}.json").case, case)
            default = run_tuned(case, {}, {"gap": gap, "time_limit": TEN_MINUTES})
            tables.row(name, gap, "", *tables.one_run(default))
            for change in changes:
                changed = run_tuned(case, change, {"gap": gap, "time_limit": 2 * default.seconds})
                tables.row(name, gap, change, *tables.one_run(changed))
