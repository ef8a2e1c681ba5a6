"""What `sucx evaluate` has found for a run, and for several runs on the same scenarios."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from sucx.case.case import REDISPATCH
from sucx.reports import words
from sucx.reports.run import Analysis, Run
from sucx.reports.table import Table

Figures = Mapping[str, Any]
Shared = list[Analysis | None]  # for each run, its evaluation on one case

IN_SAMPLE = "in-sample"
_FLATTERS = "In-sample scenarios are those that a run was solved for, which flatter it."
DISPATCHED_ANEW = (
    "A test dispatches each scenario anew. Where it costs the same to spill wind or sun, it may "
    "spill the other one than the run did."
)


def _interval(figures: Figures) -> str:
    if not (ends := figures["expected_cost_interval"]):
        return words.NOTHING
    return f"±{words.count((ends[1] - ends[0]) / 2)} at {words.percent(figures['confidence'])}"


def _cvar(figures: Figures) -> str:
    if figures["cvar"] is None:
        return words.NOTHING
    return f"{words.count(figures['cvar'])} at {words.percent(figures['cvar_level'])}"


def _if_any(key: str, write: Callable[[Any], str]) -> Callable[[Figures], str]:
    return lambda figures: write(figures.get(key) or None)


_ROWS: dict[str, Callable[[Figures], str]] = {
    "Scenarios that cannot be balanced": _if_any("infeasible_count", words.count),
    "Expected cost [$]": lambda f: words.count(f["expected_cost"]),
    "Its interval [$]": _interval,
    "CVaR [$]": _cvar,
    "Probability of shedding load": lambda f: words.percent(f["loss_of_load_probability"]),
    "Unserved energy [MWh]": lambda f: words.money(f["expected_unserved_energy"]),
    "Spilled wind in the test [MWh]": lambda f: words.count(f["expected_spilled_wind"]),
    "CO₂ [t]": _if_any("expected_co2", words.count),
    "Probability of breaking a ramp": _if_any("ramp_break_probability", words.percent),
}


def evaluations(run: Run) -> dict[str, Analysis]:
    """The latest of the run's present schedule on each case, by the case's hash."""
    current = (each for each in run.analyses if each.kind == "evaluate" and each.is_current)
    return {each.summary["case_hash"]: each for each in current}


def tests_table(run: Run) -> Table | None:
    """A column for each evaluation on another case than the run's own."""
    others: Shared = [each for key, each in evaluations(run).items() if key != run.case_hash]
    names = [scenarios_of(each) for each in others if each]
    return _table("Tested on other scenarios", names, others) if others else None


def shared_evaluations(runs: Sequence[Run]) -> list[Shared]:
    """On the cases that two or more of the runs have met, the fairest and largest first."""
    known = list(map(evaluations, runs))
    counts = Counter(key for of_run in known for key in of_run)
    shared = [
        [of_run.get(key) for of_run in known]
        for key, count in counts.items()
        if count > 1 and any(key != run.case_hash for run in runs)
    ]

    def rank(found: Shared) -> tuple[int, ...]:
        figures = [each.summary for each in found if each]
        in_sample = sum(each["in_sample"] for each in figures)
        return in_sample, -len(figures), -figures[0]["scenario_count"]

    return sorted(shared, key=rank)


def shared_tables(runs: Sequence[Run]) -> list[Table]:
    names = [run.name for run in runs]
    return [_table(shared_title(found), names, found) for found in shared_evaluations(runs)]


def shared_title(found: Shared) -> str:
    return f"On the same {scenarios_of(next(filter(None, found)))}"


def scenarios_of(evaluation: Analysis) -> str:
    figures = evaluation.summary
    text = f"{words.counted(figures['scenario_count'], 'scenario')} of {figures['case_name']}"
    return text + ", under redispatch" * (figures.get("recourse") == REDISPATCH)


def advice(runs: Sequence[Run]) -> str:
    """How to compare the runs fairly, if their figures cannot do so yet."""
    uncertain = [run for run in runs if run.scenarios and run.schedule is not None]
    if len(uncertain) < 2 or shared_evaluations(runs):
        return ""
    how = "sucx evaluate RUN --on CASE"
    if any(run.id is None for run in uncertain):
        how = "sucx.evaluate(result, on=case)"
    return f"To compare the schedules fairly, test each on the same new scenarios: {how}"


def _table(title: str, names: Sequence[str], found: Shared) -> Table:
    figures = [each.summary if each else None for each in found]
    rows = [
        [name, *(write(each) if each else words.NOTHING for each in figures)]
        for name, write in _ROWS.items()
    ]
    rows = [row for row in rows if set(row[1:]) != {words.NOTHING}]
    marks = [
        "not tested" if each is None else IN_SAMPLE if each["in_sample"] else "" for each in figures
    ]
    header = [f"{name} ({mark})" if mark else name for name, mark in zip(names, marks, strict=True)]
    notes = [_FLATTERS] * (IN_SAMPLE in marks)
    if any(each and each["in_sample"] and each.get("recourse") == REDISPATCH for each in figures):
        notes.append(DISPATCHED_ANEW)
    if any(each and each["infeasible_count"] for each in figures):
        notes.append("Where some scenarios cannot be balanced, the figures are for the others.")
    return Table(title, ["", *header], rows, notes=notes)
