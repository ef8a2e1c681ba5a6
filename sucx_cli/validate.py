"""`sucx validate`"""

import json

import click

from sucx_cli.options import json_option


@click.command("validate")
@click.argument("source", metavar="CASE")
@json_option
@click.pass_context
def command(context: click.Context, source: str, as_json: bool) -> None:
    """Check a case without solving it, and list every error and warning.

    CASE is a folder, an .xlsx workbook or a bundled name. The exit code is 2 if it has errors.
    """
    from sucx.case import validate_case

    validation = validate_case(source)
    if as_json:
        click.echo(json.dumps(validation.to_dict(), indent=2))
    else:
        for label, problems in (("Error", validation.errors), ("Warning", validation.warnings)):
            for problem in problems:
                click.echo(f"{label}: {problem}", err=True)
        click.echo(f"{source}: {validation}", err=bool(validation.errors))
    if validation.errors:
        context.exit(2)
