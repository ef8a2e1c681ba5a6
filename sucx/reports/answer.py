"""The few figures that a report opens with."""

from __future__ import annotations

from dataclasses import dataclass

from sucx.reports import words
from sucx.reports.run import Run


@dataclass(frozen=True)
class Headline:
    name: str
    value: str
    detail: str


def headlines(run: Run) -> list[Headline]:
    lines = []
    if run.expected_cost is not None and run.objective is not None:
        weighted = run.options.get("cvar_weight")
        detail = f"over {words.counted(run.scenarios, 'scenario')}" if run.scenarios else "certain"
        if weighted:
            detail = f"objective with CVaR {words.dollars(run.objective)}"
        lines.append(Headline("Expected cost", words.dollars(run.expected_cost), detail))
        bound = "no bound" if run.lower_bound is None else f"bound {words.dollars(run.lower_bound)}"
        gap = "unknown" if run.gap is None else words.percent(run.gap)
        lines.append(Headline("Proven gap", gap, bound))
    if risk := run.risk:
        tail = f"mean of the dearest {words.percent(1 - risk.level)}"
        lines.append(Headline("CVaR", words.dollars(risk.cvar), tail))
        unserved = f"{risk.unserved_energy:,.2f} MWh unserved on average"
        lines.append(
            Headline("Loss of load", words.percent(risk.loss_of_load_probability), unserved)
        )
    elif "risk" in run.missing:
        lines.append(Headline("Risk", "unknown", "not evaluated; see below"))
    if run.seconds is not None:
        iterations = words.counted(run.iteration_count, "iteration")
        lines.append(Headline("Time", f"{words.seconds(run.seconds)} s", iterations))
    return lines


def subtitle(run: Run) -> str:
    parts = [f"Case {run.case_name}"]
    if run.case is not None:
        parts.append(words.counted(len(run.case.generators), "unit"))
        parts.append(words.counted(len(run.case.buses), "bus", "buses"))
    parts += [words.counted(run.scenarios, "scenario"), words.counted(run.periods, "period")]
    return " · ".join([*parts, f"{run.method} on {run.options.get('solver')}"])
