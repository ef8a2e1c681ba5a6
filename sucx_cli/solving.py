"""What `run` and `resume` share: signals, the output folder, the summary and the exit code."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import click

from sucx.common.paths import user_path
from sucx.common.signals import Interrupts
from sucx.common.stopping import Stop
from sucx.errors import InputError
from sucx_cli.printing import hint

if TYPE_CHECKING:
    from sucx.api.result import Result

STATUS_COLOURS = {"optimal": "green", "infeasible": "red"}
SHOW_CURSOR = b"\x1b[?25h\n"


def solve_and_tell(
    solve: Callable[[Stop], Result], db: Path, out: Path | None, as_json: bool
) -> None:
    # The handlers come before the library, so that a signal during start-up is a clean stop too.
    with Interrupts(insist=quit_at_once) as interrupts:
        from sucx.api.output import run_files

        earlier = run_files().check(user_path(out)) if out else []
        result = solve(interrupts.stop)
        try:
            if out:
                _write(result, db, out, replaces=bool(earlier))
        finally:
            click.echo(json.dumps(result.to_dict()) if as_json else _summary(result, db))
    if result.status == "interrupted":
        sys.exit(interrupts.exit_code)
    if result.objective is None:
        sys.exit(3 if result.status == "infeasible" else 4)


def quit_at_once() -> None:
    """Each iteration is already committed, and the workers end with their parent."""
    if os.isatty(2):
        os.write(2, SHOW_CURSOR)
    os._exit(130)


def _write(result: Result, db: Path, out: Path, replaces: bool) -> None:
    if result.raw_schedule is None:
        stale = " The files there are from an earlier run." if replaces else ""
        click.echo(f"There is no schedule to write to {out}.{stale}", err=True)
        return
    try:
        result.write(out)
    except InputError as error:
        if result.run_id is None:
            raise
        # With no time to solve in, `resume` writes the schedule that it has.
        brief = () if result.status == "optimal" else ("--time-limit", 0)
        again = hint("resume", result.run_id, *brief, "--out", out, db=db)
        raise InputError(f"{error} The run is stored, so then: {again}") from error
    over = ", in place of an earlier result" if replaces else ""
    click.echo(f"Wrote the schedule to {out}{over}.", err=True)


def _summary(result: Result, db: Path) -> str:
    from sucx.reports.words import counted, money, percent

    status = click.style(result.status, fg=STATUS_COLOURS.get(result.status, "yellow"), bold=True)
    name = "Run (not stored)" if result.run_id is None else f"Run {result.run_id}"
    effort = f"{counted(len(result.outcome.iterations), 'iteration')} and {result.seconds:.1f} s"
    lines = [f"{name} of {result.case.name}: {status} after {effort}"]
    if result.message:
        lines.append(result.message)
    rows = []
    if result.objective is not None:
        if result.options.cvar_weight:
            rows.append(("Objective with CVaR", money(result.objective), "$"))
        rows.append(("Expected cost", money(result.expected_cost), "$"))
        parts = {name: cost for name, cost in result.costs.items() if abs(cost) >= 0.005}
        rows += [(f"  {name.replace('_', ' ')}", money(cost), "") for name, cost in parts.items()]
    elif result.status != "infeasible":
        lines.append("No schedule was found yet.")
    if result.lower_bound is not None:
        rows.append(("Lower bound", money(result.lower_bound), "$"))
    if result.gap is not None:
        rows.append(("Proven gap", percent(result.gap).removesuffix("%"), "%"))
    if result.outcome.t1_seconds is not None:
        rows.append(("Subsets (T1)", f"{result.outcome.t1_seconds:.2f}", "s"))
    if result.outcome.t2_seconds is not None:
        rows.append(("All scenarios (T2)", f"{result.outcome.t2_seconds:.2f}", "s"))
    if rows:
        lines += ["", *(f"  {text:<24}{value:>16} {unit}".rstrip() for text, value, unit in rows)]
    if result.run_id is not None and result.status != "infeasible":
        is_done = result.status in ("optimal", "heuristic")
        purpose, command = ("See more", "report") if is_done else ("Carry on", "resume")
        lines += ["", f"{purpose}: {hint(command, result.run_id, db=db)}"]
    return "\n".join(lines)
