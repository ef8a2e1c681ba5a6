"""The `sucx` command. It imports only the subcommand that is asked for."""

import os
import sys
import warnings
from importlib import import_module
from typing import Any

import click

from sucx.common.terminal import forgiving
from sucx.common.version import __version__
from sucx.errors import SolveError, SucxError, naming_flags
from sucx_cli.suggestions import SuggestingGroup

# The summaries are here so that `sucx --help` imports no command.
COMMANDS = {
    "run": "Solve a case and record the run.",
    "resume": "Carry a stopped run on, or tighten its gap.",
    "report": "List, show or compare runs.",
    "sweep": "Run a grid of options.",
    "simulate": "Operate day after day, and compare policies.",
    "evaluate": "Cost a schedule on a set of scenarios.",
    "value": "Work out what the uncertainty costs.",
    "replicate": "Check whether there are enough scenarios.",
    "prices": "Work out a run's prices and each unit's revenue.",
    "init": "Write a small case to edit.",
    "import": "Convert another format to a case.",
    "export": "Write a case for another solver, or for PyPSA.",
    "validate": "Check a case without solving it.",
    "scenarios": "Generate or reduce a case's scenarios.",
    "db": "Merge databases, or delete runs.",
}
BLAS_THREADS = ("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS")


class Commands(SuggestingGroup):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in COMMANDS:
            return None
        module = "import_" if cmd_name == "import" else cmd_name
        return import_module(f"sucx_cli.{module}").command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(COMMANDS.items()))

    def invoke(self, ctx: click.Context) -> Any:
        ctx.with_resource(naming_flags())
        try:
            return super().invoke(ctx)
        except SucxError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(1 if isinstance(error, SolveError) else 2)
        except MemoryError:
            click.echo("Error: Out of memory. Try fewer scenarios, periods or workers.", err=True)
            ctx.exit(1)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(130)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="sucx")
def cli() -> None:
    """Two-stage stochastic unit commitment by adaptive Benders decomposition.

    To begin, try: sucx run rts24
    """


def main() -> None:
    # The matrices are small, and BLAS threads would take cores from the workers and the solver.
    for variable in BLAS_THREADS:
        os.environ.setdefault(variable, "1")
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a name that the terminal cannot show is no failure
            stream.reconfigure(errors="backslashreplace")
    if sys.stderr is not None:
        sys.stderr = forgiving(sys.stderr)
    if sys.stdout is not None and sys.stdout.isatty():  # a result that a file lacks is a failure
        sys.stdout = forgiving(sys.stdout)
    warnings.formatwarning = lambda message, *_, **__: f"Warning: {message}\n"
    cli(prog_name="sucx")
