"""`sucx value`."""

import sys
from typing import Any

import click

import sucx
from sucx_cli.analysing import analyse_and_tell, run_or_path, time_limit_option
from sucx_cli.options import (
    db_option,
    json_option,
    periods_option,
    quiet_option,
    scenarios_option,
    solve_options,
)


@click.command("value")
@click.argument("case")
@scenarios_option
@periods_option
@db_option
@json_option
@quiet_option
@time_limit_option
@solve_options("gap", "method", "solver", "workers", "scheduler")
def command(case: str, as_json: bool, quiet: bool, **keywords: Any) -> None:
    """Work out the value of the stochastic solution and of perfect information.

    CASE is solved first. Give a run's id in its place to use a solve that is already stored.
    """
    source = run_or_path(case)
    result = analyse_and_tell(
        lambda stop: sucx.value(source, progress=not quiet, stop=stop, **keywords), as_json
    )
    if result.evpi is None:
        sys.exit(3 if result.status == "infeasible" else 4)
