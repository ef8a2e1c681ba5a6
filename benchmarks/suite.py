"""`python -m benchmarks.suite DATA --beside COMMIT 4`: the wide suite, beside its rivals."""

import os

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # as the command line does, before NumPy loads

import shutil
import sqlite3
import subprocess
import sys
import tempfile
import warnings
from contextlib import closing
from pathlib import Path
from statistics import geometric_mean

import click

from benchmarks import tables
from benchmarks.measure import SUCX, Measurement, measure
from benchmarks.speed import EXTENSIVE, TEN_MINUTES
from benchmarks.suite_cases import SUITE, Entry

NEAR = 0.02  # of the final cost: a schedule that is this close counts as early
REPOSITORY = Path(__file__).parent.parent


def command_at(commit: str, scratch: Path) -> list[str]:
    """The `sucx` command of another commit, with the libraries of this Python."""
    scratch.mkdir(parents=True)
    archive, folder = scratch / "source.zip", scratch / "source"
    subprocess.run(["git", "archive", "--output", archive, commit], cwd=REPOSITORY, check=True)
    shutil.unpack_archive(archive, folder)
    subprocess.run([sys.executable, "-m", "compileall", "-q", folder], check=True)
    return [*SUCX[:-1], f"import sys; sys.path[0] = {str(folder)!r}; {SUCX[-1]}"]


def solve(command: list[str], entry: Entry, case: Path, limit: float, *more: str) -> Measurement:
    limits = ["--gap", str(entry.gap), "--time-limit", str(limit)]
    return measure([*command, "run", str(case), "--json", *limits, *entry.options, *more])


def early(db: Path, run: Measurement) -> str:
    """When a good schedule was known, on the clock of the solve."""
    if run.answer["objective"] is None:
        return ""
    query = "SELECT min(seconds) FROM iterations WHERE run_id = ? AND upper_bound <= ?"
    good = run.answer["objective"] + NEAR * abs(run.answer["objective"])
    with closing(sqlite3.connect(db)) as connection:
        (seconds,) = connection.execute(query, (run.answer["run_id"], good)).fetchone()
    return f"{seconds:.1f} s, {seconds / run.answer['seconds']:.0%}"


def summary(rival: str, ratios: dict[str, float], is_cut_short: bool) -> None:
    others = [ratio for name, ratio in ratios.items() if not name.startswith("congested")]
    sign = "at least " * is_cut_short
    click.echo(f"\nGeometric mean beside {rival}: {sign}{geometric_mean(ratios.values()):.2f}")
    if others and len(others) < len(ratios):
        click.echo(f"Without congested: {sign}{geometric_mean(others):.2f}")


def beside_rivals(
    entry: Entry, case: Path, db: Path, rivals: dict[str, tuple[list[str], tuple[str, ...], float]]
) -> list[tuple[float, bool]]:
    """Print a row. Returns each rival's ratio, and whether it was cut short."""
    own = solve(SUCX, entry, case, TEN_MINUTES, "--db", str(db))
    cells, found = [f"{own.seconds:.1f}", *tables.one_run(own)[1:4], early(db, own)], []
    for command, options, lost_at in rivals.values():
        other = solve(command, entry, case, lost_at * own.seconds, *options)
        ratio, is_cut_short = other.seconds / own.seconds, not tables.proven(other)
        cells += f"{other.seconds:.1f}", *tables.one_run(other)[1:3]
        cells.append("> " * is_cut_short + f"{ratio:.1f}")
        found.append((ratio, is_cut_short))
    tables.row(entry.name, entry.gap, *cells)
    return found


@click.command()
@click.argument("data", type=click.Path(exists=True, resolve_path=True, path_type=Path))
@click.argument("names", nargs=-1, type=click.Choice([entry.name for entry in SUITE]))
@click.option(
    "--beside",
    type=(str, float),
    multiple=True,
    default=[("extensive", 2)],
    metavar="RIVAL RATIO",
    help="A commit or `extensive`, and at how many times our time it is stopped. Repeatable.",
)
def main(data: Path, names: tuple[str, ...], beside: tuple[tuple[str, float], ...]) -> None:
    """DATA holds the folders `cases`, `faults` and `public`. Run nothing else meanwhile."""
    warnings.simplefilter("ignore")  # about the cases' data, which each run repeats
    theirs = (cell for name, _ in beside for cell in (f"{name}, s", "MB", "End", "Ratio"))
    tables.header("Case", "Gap", "s", "MB", "End", "Cost", f"Within {NEAR:.0%} after", *theirs)
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        rivals = {
            name: (SUCX, EXTENSIVE, ratio)
            if name == "extensive"
            else (command_at(name, scratch / name), (), ratio)
            for name, ratio in beside
        }
        found = {
            entry.name: beside_rivals(entry, entry.folder(data, scratch), scratch / "db", rivals)
            for entry in SUITE
            if not names or entry.name in names
        }
    for place, rival in enumerate(rivals):
        ratios = {name: each[place][0] for name, each in found.items()}
        summary(rival, ratios, any(each[place][1] for each in found.values()))


if __name__ == "__main__":
    main()
