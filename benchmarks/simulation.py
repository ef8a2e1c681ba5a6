"""`python -m benchmarks.simulation` times the days of the study in `docs/study.md`."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

import click
import numpy as np
import pandas as pd

from benchmarks import tables
from benchmarks.measure import SUCX, Measurement, measure
from benchmarks.study import SET_UP

STARTS = ("2020-01-15", "2020-04-15", "2020-07-15", "2020-10-15")
REAL_TIME_TARGET, DAY_TARGET = 2, 20  # seconds: on one core, and on two
PEER_GAP = "0.01"  # Prescient's default, and ours for so many units


@click.command(context_settings={"ignore_unknown_options": True})
@click.option("--days", default=7, help="From each start.")
@click.option("--start", multiple=True, default=STARTS, help="Repeat it for more stretches.")
@click.option("--policy", multiple=True, default=["forecast", "stochastic"], help="A row each.")
@click.option(
    "--prescient",
    type=(click.Path(exists=True), click.Path(exists=True, file_okay=False, resolve_path=True)),
    metavar="PYTHON RTS-GMLC",
    help="Time the first stretch beside Prescient, given a Python that has it and the source.",
)
@click.argument("more", nargs=-1, type=click.UNPROCESSED)
def main(
    days: int,
    start: tuple[str, ...],
    policy: tuple[str, ...],
    prescient: tuple[str, str] | None,
    more: tuple[str, ...],
) -> None:
    """Simulate each policy on its own, with two workers. Run nothing else meanwhile.

    MORE are further options of `sucx simulate`, such as --step.
    """
    if prescient:
        _beside_prescient(*prescient, start[0], days)
        return
    tables.header(
        *("Policy", "Days", "End", "Mean gap", f"Seconds a day (target {DAY_TARGET})"),
        f"Real time, mean / worst (target {REAL_TIME_TARGET})",
        "Peak MB in each quarter of the run",
    )
    for name in policy:
        margin = ["--wind-margin=20%"] * (name == "forecast")
        run, daily = _simulate(start, days, f"--policy={name}", "--workers=2", *margin, *more)
        real_time = daily["real_time_seconds"]
        tables.row(
            *(name, len(daily), run.answer["status"], f"{daily['plan_gap'].mean():.2%}"),
            f"{run.seconds / len(daily):.1f}",
            f"{real_time.mean():.2f} / {real_time.max():.2f}",
            ", ".join(f"{part.max():,.0f}" for part in np.array_split(np.array(run.trace), 4)),
        )


def _simulate(starts: Sequence[str], days: int, *options: str) -> tuple[Measurement, pd.DataFrame]:
    when = f"--days={days}", *(f"--start={start}" for start in starts)
    with tempfile.TemporaryDirectory() as folder:
        run = measure([*SUCX, "simulate", *SET_UP, *when, "--json", f"--out={folder}", *options])
        return run, pd.read_csv(Path(folder, "days.csv"))


def _beside_prescient(python: str, source: str, start: str, days: int) -> None:
    """Both plan 36 hours to one gap, and dispatch by the hour. Their costs are of other models."""
    script = str(Path(__file__).with_name("prescient_days.py").resolve())
    peer = [str(Path(python).absolute()), script, source, start, str(days), PEER_GAP]
    ours = "--policy=forecast", "--workers=1", f"--gap={PEER_GAP}"
    tables.header(f"{days} days from {start}", "Seconds", "Peak MB", "Realised cost")
    for name, run in (
        ("sucx on HiGHS", lambda: _simulate([start], days, *ours)[0]),
        ("Prescient on HiGHS and CBC", lambda: measure(peer)),
    ):
        done = run()
        cost = f"{done.answer['realised_cost']:,.0f}"
        tables.row(name, f"{done.seconds:.0f}", tables.memory([done]), cost)


if __name__ == "__main__":
    main()
