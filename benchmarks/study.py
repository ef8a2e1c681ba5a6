"""`python -m benchmarks.study` runs the study of `docs/study.md`, or carries it on."""

import sys
from pathlib import Path

import click

from sucx_cli.main import main as sucx

SET_UP = ("rts-gmlc", "--sight=4", "--gap=0.25%", "--time-limit=3m")


@click.command(context_settings={"ignore_unknown_options": True})
@click.option("--weeks", is_flag=True, help="Only the first week of every month.")
@click.option("--month", multiple=True, type=click.IntRange(1, 12), help="Only its first week.")
@click.option("--folder", type=click.Path(file_okay=False, path_type=Path), default=".")
@click.argument("more", nargs=-1, type=click.UNPROCESSED)
def main(weeks: bool, month: tuple[int, ...], folder: Path, more: tuple[str, ...]) -> None:
    """MORE are further options of `sucx simulate`, such as --workers or --scheduler."""
    folder.mkdir(parents=True, exist_ok=True)
    months = month or (range(1, 13) if weeks else ())
    starts = [f"--start=2020-{each:02}-01" for each in months]
    name, days = ("weeks", ["--days=7", *starts]) if starts else ("year", ["--piece=31"])
    files = f"--db={folder / name}.db", f"--out={folder / name}", f"--html={folder / name}.html"
    sys.argv[1:] = ["simulate", *SET_UP, "--policy=all", "--margin=auto", *days, *files, *more]
    sucx()


if __name__ == "__main__":
    main()
