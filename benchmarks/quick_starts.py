"""`python -m benchmarks.quick_starts RTS-GMLC`: quick starts and outages, beside DSP's records."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line does, before NumPy loads

import tempfile
from dataclasses import replace
from pathlib import Path

import click
import numpy as np

import sucx
from benchmarks import tables
from benchmarks.measure import run
from benchmarks.tuned_passes import run_tuned
from sucx.case.formats import convert
from sucx.reports.words import money

FOUR_MINUTES = 240
DAYS = {"windy": "2020-04-15", "peak": "2020-08-26"}
DSP = (  # scenarios, gap, our seconds; its bound, cost and time, on one process for each scenario
    (4, 1e-4, 60, 906_979.09, 907_036.68, "570 s"),
    (16, 1e-4, 130, 900_650.71, 900_708.40, "1,303 s"),
    (64, 4e-4, 600, 894_760.59, 895_118.04, "6 hours"),
)
GROUPINGS = {
    "duals": {},
    "wind": {"attribute": "wind"},
    "outage": {"clustering": "by outage"},
    "in turn": {"clustering": "in turn"},
}


class Days:
    def __init__(self, source: Path, scratch: Path) -> None:
        self._source, self._scratch = source, scratch

    def drawn(self, day: str, scenarios: int, quick_starts: bool, seed: int = 1) -> Path:
        """With scenarios of wind and outages."""
        name = f"{day}-{scenarios}-{quick_starts}-{seed}"
        if not (path := self._scratch / name).exists():
            read = convert(self._source, date=DAYS[day], quick_starts=quick_starts)
            case = sucx.scenarios_from_history(
                read.case, read.history, scenarios, seed, outages=True
            )
            sucx.save_case(case, path)
        return path

    def small(self, seed: int) -> Path:
        """Three hours of RTS-24, whose units fail at a rate of 5%."""
        case = sucx.load_case("rts24", periods=3)
        rate = np.full(len(case.generators), 0.05)
        case = replace(case, generators=replace(case.generators, forced_outage_rate=rate))
        path = self._scratch / f"rts24-{seed}"
        sucx.save_case(sucx.generate_scenarios(case, 50, seed, outages=True), path)
        return path


def ieee118(_: Days) -> None:
    """DSP sheds no load, so our optimum may be a hair below its bound, and never above its cost."""
    figures = "s", "MB", "End", "Cost", "Bound"
    tables.header("ieee118", "Gap", *figures, "DSP's time", "Its cost", "Its bound")
    for scenarios, gap, limit, bound, cost, time in DSP:
        own = run(Path("ieee118"), gap, limit, "--scenarios", str(scenarios))
        tables.row(scenarios, gap, *tables.one_run(own), time, money(cost), money(bound))
        if (own.answer["lower_bound"] or 0) > cost:
            raise SystemExit("That bound is above the cost of DSP's schedule.")


def rts_gmlc(days: Days) -> None:
    tables.header("200 scenarios", "Quick starts", "s", "MB", "End", "Cost", "Bound", "Shedding, $")
    for day in DAYS:
        for quick_starts in False, True:
            own = run(days.drawn(day, 200, quick_starts), 5e-3, FOUR_MINUTES)
            shed = money((own.answer["costs"] or {}).get("shed"))
            tables.row(day, "yes" if quick_starts else "no", *tables.one_run(own), shed)


def clusters(days: Days) -> None:
    """Full passes, which do not depend on the machine: their sum, and those of each case.

    Only the published loop has a controller. It takes no quick starts, and needs a small case.
    """
    tables.header("Clusters", *GROUPINGS, "Runs that were not proven")
    large = [days.drawn(day, 50, True, seed) for day in DAYS for seed in (1, 2)]
    small = [days.small(seed) for seed in (1, 2, 3, 4)]
    for name, cases, options in (
        ("12, plain", small, {"plain": True, "clusters": 12}),
        ("the controller's, plain", small, {"plain": True}),
        ("12, tuned", large, {"gap": 1e-2, "clusters": 12}),
    ):
        runs = [
            [run_tuned(case, {}, options | grouping | {"time_limit": 120}) for case in cases]
            for grouping in GROUPINGS.values()
        ]
        counted = "integer" if options.get("plain") else "horizon"
        passes = ([each.answer["phases"].get(counted, 0) for each in own] for own in runs)
        cells = (f"{sum(own)} ({', '.join(map(str, own))})" for own in passes)
        tables.row(name, *cells, sum(not tables.proven(each) for own in runs for each in own))


TABLES = {table.__name__.replace("_", "-"): table for table in (ieee118, rts_gmlc, clusters)}


@click.command()
@click.argument("source", type=click.Path(exists=True, resolve_path=True, path_type=Path))
@click.argument("names", nargs=-1, type=click.Choice(list(TABLES)))
def main(source: Path, names: tuple[str, ...]) -> None:
    """SOURCE is a copy of RTS-GMLC. Run nothing else meanwhile."""
    with tempfile.TemporaryDirectory() as scratch:
        for name in names or TABLES:
            TABLES[name](Days(source, Path(scratch)))


if __name__ == "__main__":
    main()
