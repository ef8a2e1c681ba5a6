"""Each analysis's figures, as people read them."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import groupby
from typing import Any, Self, cast

import numpy as np

from sucx.api import notebook
from sucx.case.case import REDISPATCH
from sucx.errors import worded
from sucx.reports.words import counted, limit_name, money

Figures = Mapping[str, Any]
NAMED_SCENARIOS = 10
NAMED_LIMITS = 5
NAMED_UNITS = 5


class _Row(str):
    """A line of text that is a table's row in a notebook."""

    cells: tuple[object, ...]
    sides: str

    def __new__(cls, text: str, sides: str, *cells: object) -> Self:
        row = super().__new__(cls, text)
        row.sides, row.cells = sides, cells
        return row


def describe(kind: str, figures: Figures) -> str:
    return "\n".join(_lines(kind, figures))


def describe_in_html(kind: str, figures: Figures) -> str:
    parts = []
    for is_table, lines in groupby(_lines(kind, figures), _is_row):
        if is_table:
            rows = cast(list[_Row], list(lines))
            parts.append(notebook.table([row.cells for row in rows], rows[0].sides))
        else:
            parts += map(notebook.paragraph, filter(None, lines))
    return notebook.fragment(*parts)


def _lines(kind: str, figures: Figures) -> list[str]:
    write = {"evaluate": _evaluate, "value": _value, "replicate": _replicate, "prices": _prices}
    return write[kind](figures)


def _is_row(line: str) -> bool:
    return isinstance(line, _Row)


def _row(text: str, value: float | None, unit: str = "$", remark: str = "") -> str:
    shown = money(100 * value if unit == "%" and value is not None else value)
    cells = text, shown, unit if value is not None else "", remark
    return _Row("  {:<34}{:>15} {:<5}{}".format(*cells).rstrip(), "<><<", *cells)


def _price_row(*cells: object) -> str:
    return _Row("  {:>6} {:>10} {:>10} {:>10}   {}".format(*cells).rstrip(), ">>>><", *cells)


def _between(interval: Sequence[float | None] | None, words: str = "proven: ") -> str:
    if interval is None:
        return ""
    low, high = ("?" if end is None else money(end) for end in interval)
    return f"{words}{low} to {high}"


def _share(level: float) -> str:
    return f"{100 * level:g}%"


def _subject(figures: Figures) -> str:
    return "The schedule" if figures["run_id"] is None else f"Run {figures['run_id']}"


def _is_redispatched(figures: Figures) -> bool:
    return figures.get("recourse") == REDISPATCH


def _case(figures: Figures) -> str:
    return f"{figures['case_name']}{', under redispatch' * _is_redispatched(figures)}"


def _evaluate(f: Figures) -> list[str]:
    scenarios = f"{counted(f['scenario_count'], 'scenario')} of {_case(f)}"
    lines = [f"{_subject(f)} on {scenarios}", ""]
    if failed := f["infeasible_count"]:
        names = ", ".join(f["infeasible_scenarios"][:NAMED_SCENARIOS])
        more = f" and {failed - NAMED_SCENARIOS:,} more" if failed > NAMED_SCENARIOS else ""
        lines += [
            f"{counted(failed, 'scenario')} ({f['infeasible_probability']:.2%} of the probability) "
            f"cannot be balanced: {names}{more}.",
            "So there is no expected cost.",
        ]
        if f["expected_cost_if_feasible"] is None:
            return lines
        lines[-1] += " The figures below are for the other scenarios."
        lines += ["", _row("Mean cost", f["expected_cost_if_feasible"])]
    else:
        interval = _between(f["expected_cost_interval"], f"{_share(f['confidence'])} interval: ")
        lines.append(_row("Expected cost", f["expected_cost"], remark=interval))
    lines += [
        _row("  paid a day ahead", f["day_ahead_cost"]),
        *(_row(f"{_share(float(q))} quantile", cost) for q, cost in f["quantiles"].items()),
        _row(f"CVaR at {_share(f['cvar_level'])}", f["cvar"]),
        _row("Worst scenario", f["worst_cost"]),
        "",
        _row("Loss-of-load probability", f["loss_of_load_probability"], "%"),
        _row("Expected unserved energy", f["expected_unserved_energy"], "MWh"),
        _row("Expected spilled wind", f["expected_spilled_wind"], "MWh"),
    ]
    if f["expected_surplus_energy"]:
        lines.append(_row("Expected surplus energy", f["expected_surplus_energy"], "MWh"))
    if f["expected_co2"]:
        lines.append(_row("Expected CO2", f["expected_co2"], "t"))
    if not _is_redispatched(f):
        lines += _deployment(f)
    if limits := f["congestion"]:
        lines += ["", "Expected hours at a limit in real time"]
        lines += [
            _row(limit_name(limit), limit["expected_hours"], "h", _outage(limit))
            for limit in limits[:NAMED_LIMITS]
        ]
        if len(limits) > NAMED_LIMITS:
            lines.append(worded(f"  and {len(limits) - NAMED_LIMITS:,} more, which --out lists"))
    if f["in_sample"]:
        lines += [
            "",
            "The schedule was made for these scenarios, so they flatter it. "
            + worded("Try others with --on CASE."),
        ]
    return lines


def _deployment(f: Figures) -> list[str]:
    lines = []
    for way in "up", "down":
        use = f[f"reserve_{way}_use"]
        remark = "none is held" if use is None else f"{use:.1%} of what is held"
        used = f[f"expected_deployed_{way}"]
        lines.append(_row(f"{way.title()} reserve used", used, "MWh", remark))
    probability = f["ramp_break_probability"]
    remark = f"{f['expected_ramp_breaks']:,.1f} times on average" if probability else ""
    lines.append(_row("Probability of breaking a ramp", probability, "%", remark))
    if probability:
        remark = worded("--recourse redispatch holds the ramps")
        lines.append(_row("Worst ramp break", f["worst_ramp_break"], "MW", remark))
    return lines


def _outage(limit: Figures) -> str:
    return f"after the outage {limit['outage']}" if limit["outage"] else ""


def _value(f: Figures) -> list[str]:
    if f["evpi"] is None:
        ending = f"The solve of {f['case_name']} found no schedule: {f['status']}."
        return [ending, f["message"]] if f["message"] else [ending]
    rows = {
        "Schedule for the mean wind": "mean_schedule_cost",
        "Stochastic schedule": "stochastic_cost",
        "With perfect information": "perfect_information_cost",
        "Value of the stochastic solution": "vss",
        "Value of perfect information": "evpi",
    }
    lines = [
        _row(text, f[key], remark=_between(f.get(f"{key}_interval"))) for text, key in rows.items()
    ]
    heading = f"Expected costs on {counted(f['scenario_count'], 'scenario')} of {_case(f)}"
    reason = ["", f"The stochastic solution's value is unknown: {f['vss_reason']}."]
    return [heading, "", *lines[:3], "", *lines[3:], *(reason if f["vss"] is None else [])]


def _replicate(f: Figures) -> list[str]:
    origin = "a copula fitted to" if f["sampling"] == "copula" else "the scenarios of"
    heading = (
        f"{_subject(f)} on {f['replications']} samples of {counted(f['sample_size'], 'scenario')} "
        f"from {origin} {_case(f)}"
    )
    if f["gap_bound"] is None:
        return [heading, "", f"There is no bound: {f['reason']}."]
    share = "" if f["relative_gap_bound"] is None else f" ({f['relative_gap_bound']:.2%})"
    return [
        heading,
        "",
        _row("Mean cost of the schedule", f["expected_cost"]),
        _row("Mean bound on a sample's optimum", f["mean_lower_bound"]),
        _row("Mean gap", f["mean_gap"]),
        "",
        f"With {_share(f['confidence'])} confidence, no schedule is cheaper by more than "
        f"{money(f['gap_bound'])} ${share}.",
    ]


def _prices(f: Figures) -> list[str]:
    kind = "mean" if _is_redispatched(f) else "day-ahead"
    lines = [
        f"{_subject(f)} on {_case(f)}: {kind} prices in $/MWh, with the commitment fixed",
        "",
        _price_row("period", "lowest", "median", "highest", ""),
    ]
    for period, prices in enumerate(np.array(f["day_ahead"]), start=1):
        figures = map(money, np.quantile(prices, [0, 0.5, 1]))
        cheapest, dearest = f["buses"][prices.argmin()], f["buses"][prices.argmax()]
        where = f"from bus {cheapest} to bus {dearest}" if np.ptp(prices) >= 0.005 else ""
        lines.append(_price_row(period, *figures, where))
    reserves = f["reserve_products"] | {"spinning reserve": f["spinning_reserve"]}
    limits: dict[str, list[float]] = {}
    for row in f["limits"]:
        limits.setdefault(row["limit"], []).append(row["price"])
    earners = sorted(f["revenue"], key=lambda row: -row["revenue"])[:NAMED_UNITS]
    spread = ["lowest", "median", "highest"]
    return [
        *lines,
        *_named_rows(["Reserves [$/MWh]", *spread], _spreads(reserves)),
        *_named_rows(["Limits [$ for one more]", *spread], _spreads(limits)),
        *_named_rows(
            ["Highest revenue [$]", "energy", "balancing", "reserves", "in all"],
            [list(row.values()) for row in earners],
        ),
    ]


def _spreads(prices: Mapping[str, Sequence[float] | None]) -> list[list[Any]]:
    return [[name, *np.quantile(each, [0, 0.5, 1])] for name, each in prices.items() if each]


def _named_rows(header: Sequence[str], rows: Sequence[Sequence[Any]]) -> list[str]:
    cells = [header, *([name, *map(money, figures)] for name, *figures in rows)]
    width, sides = max(len(row[0]) for row in cells), "<".ljust(len(header), ">")
    form = f"  {{:<{width}}}" + " {:>14}" * (len(header) - 1)
    return ["", *(_Row(form.format(*row), sides, *row) for row in cells)] if rows else []
