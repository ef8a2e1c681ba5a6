"""`sucx export`."""

from pathlib import Path
from typing import Any

import click

import sucx
from sucx_cli.options import periods_option, scenarios_option, solve_options


@click.command("export")
@click.argument("source", metavar="CASE")
@click.option(
    "--out",
    type=click.Path(path_type=Path),
    required=True,
    metavar="FILE",
    help="The file to write: .mps, .lp or .nc.",
)
@click.option("--overwrite", is_flag=True, help="Replace a file that is already there.")
@scenarios_option
@periods_option
@solve_options("recourse", "cvar_weight", "cvar_level")
def command(source: str, out: Path, **options: Any) -> None:
    """Write CASE for another solver, or for PyPSA.

    An .mps or .lp file holds the whole extensive form, with every limit and readable names.
    An .nc file is a PyPSA network; a warning names what PyPSA cannot hold.
    """
    sucx.export(source, out, **{key: value for key, value in options.items() if value is not None})
    click.echo(f"Wrote {out}.")
