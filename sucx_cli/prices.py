"""`sucx prices`."""

from typing import Any

import click

import sucx
from sucx_cli.analysing import analyse_and_tell, run_or_path, tables_option
from sucx_cli.options import db_option, json_option, scenarios_option, solve_options


@click.command("prices")
@click.argument("schedule")
@click.option("--on", metavar="CASE", help="The case to price.  [default: the run's own]")
@scenarios_option
@tables_option("Write every bus's day-ahead and real-time prices to this folder.")
@db_option
@json_option
@solve_options("solver", "workers", "scheduler")
def command(schedule: str, as_json: bool, **keywords: Any) -> None:
    """Work out nodal prices, with a schedule's commitment fixed.

    SCHEDULE is a run's id, or a schedule.csv (or its folder) together with --on.
    """
    source = run_or_path(schedule)
    analyse_and_tell(lambda stop: sucx.prices(source, stop=stop, **keywords), as_json)
