"""The report of a simulation: its tables, its charts and its page."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from sucx.case.case import Case
from sucx.reports import savings, words
from sucx.reports.answer import Headline
from sucx.reports.payments import margins_table, money_table
from sucx.reports.savings import amount, dollars, signed
from sucx.reports.table import Table
from sucx.simulation.comparison import CONFIDENCE, Comparison

if TYPE_CHECKING:
    from sucx.reports.charts import Chart

TELLING_DAYS = 5
MOST_SPANS = 3  # that a page's heading lists; the table of days has all
MOST_TROUBLES = 10  # in a summary; the page lists all

_HEADINGS = {
    "realised_cost": "Realised cost [$]",
    "unserved_energy": "Unserved energy [MWh]",
    "reserve_shortfall": "Reserve shortfall [MWh]",
    "curtailed_energy": "Curtailment [MWh]",
    "surplus_energy": "Surplus dumped [MWh]",
    "starts": "Starts",
    "co2": "CO₂ [t]",
}
_ONLY_IF_ANY = ("reserve_shortfall", "surplus_energy", "co2")
_MEANINGS = {
    "stochastic": "planned on scenarios",
    "forecast": "planned on the forecast",
    "perfect": "planned on what came true",
}
_MARK = " *"
_FELL_BACK = "* The policy gave no plan, so one was made with no scenarios and shedding priced."
CAPTIONS = {
    "cost": "What each day really cost, shedding included.",
    "difference": "A steady slope is a daily gain or loss. A step is one day that went wrong.",
    "unserved": "Load that was shed, on the days when there was any.",
}


@dataclass(frozen=True)
class Subject:
    case: Case
    status: str
    comparison: Comparison
    settings: Mapping[str, Any]
    notes: Sequence[str] = ()


def heading(subject: Subject) -> str:
    days = words.counted(len(subject.comparison.labels), "day")
    name = words.printable(subject.case.name)
    return f"Simulation of {name}, {days}: {words.spaced(subject.status)}"


def note_of_pieces(comparison: Comparison) -> list[str]:
    note = (
        f"The days ran in {len(comparison.pieces)} pieces. Each that begins within a stretch does "
        "so after a warm-up day that is not counted, and not where the piece before it ended."
    )
    return [note] * any(piece.warm_up for piece in comparison.pieces)


def summary_tables(subject: Subject) -> list[Table]:
    comparison = subject.comparison
    tables = (
        savings.sources_table(comparison),
        savings.months_table(comparison),
        totals_table(comparison),
        differences_table(comparison),
        telling_days_table(comparison),
        money_table(comparison),
        margins_table(comparison),
        troubles_table(comparison, MOST_TROUBLES),
    )
    return [table for table in tables if table.rows and comparison.labels]


def totals_table(comparison: Comparison) -> Table:
    totals = [comparison.totals(policy) for policy in comparison.policies]
    rows = [
        [text, *(amount(each[name]) for each in totals)]
        for name, text in _HEADINGS.items()
        if name not in _ONLY_IF_ANY or any(each[name] for each in totals)
    ]
    stored = [comparison.stored_energy(policy) for policy in comparison.policies]
    fallbacks = [comparison.fell_back(policy).sum() for policy in comparison.policies]
    for text, amounts in (
        ("Stored at the end [MWh]", stored),
        (f"Days that fell back{_MARK}", fallbacks),
    ):
        if any(amounts):
            rows.append([text, *map(amount, amounts)])
    gaps = map(comparison.mean_gap, comparison.policies)
    rows.append(
        ["Mean gap of the plans", *(words.NOTHING if g is None else f"{g:.2%}" for g in gaps)]
    )
    notes = [_FELL_BACK] * any(fallbacks)
    return Table("What happened", ["", *comparison.policies], rows, notes=notes)


def differences_table(comparison: Comparison) -> Table:
    rows = [
        [
            f"{each.policy} less {each.baseline}" + _MARK * bool(each.fallback_days),
            signed(each.cost) + ("" if each.share is None else f" ({each.share:+z.2%})"),
            " to ".join(map(signed, each.interval)) if each.interval else words.NOTHING,
            f"{each.cheaper_days} / {each.dearer_days}",
        ]
        for each in comparison.differences()
    ]
    header = ["", "Cost [$]", f"{CONFIDENCE:.0%} interval [$]", "Days cheaper / dearer"]
    note = "Days are paired. An interval that holds 0 does not show which policy is cheaper."
    notes = [note, *[f"{_MARK.strip()} With days that fell back."] * _any_fell_back(comparison)]
    return Table("Differences", header, rows, notes=notes)


def telling_days_table(comparison: Comparison) -> Table:
    """The days on which the two policies of the answer were furthest apart."""
    title = "The days that made the difference"
    if (main := savings.main_difference(comparison)) is None:
        return Table(title, [], [])
    pair = main.policy, main.baseline
    extra = comparison.daily(pair[0]) - comparison.daily(pair[1])
    unserved = [comparison.daily(policy, "unserved_energy") for policy in pair]
    rows = [
        [
            comparison.labels[day] + _MARK * any(comparison.days[p][day].fell_back for p in pair),
            signed(extra[day]),
            signed(comparison.surprises[day]),
            " / ".join(amount(each[day]) for each in unserved),
        ]
        for day in np.argsort(-np.abs(extra), kind="stable")[:TELLING_DAYS]
        if round(extra[day], 2)
    ]
    header = ["Day", "Cost [$]", "Surprise [MWh]", "Unserved [MWh]"]
    note = (
        f"The cost is {pair[0]} less {pair[1]}, and unserved energy is in that order. A surprise "
        "below 0 is less wind, or more load, than was forecast."
    )
    return Table(title, header, rows, notes=[note])


def troubles_table(comparison: Comparison, most: int | None = None) -> Table:
    rows = comparison.troubles()
    more = len(rows) - len(rows[:most])
    notes = (
        [f"And {more:,} more, which the page, the JSON and the table of days list."] if more else []
    )
    return Table("Days with trouble", ["Day", "Policy", "What was done"], rows[:most], 3, notes)


def costs_table(comparison: Comparison) -> Table:
    costs = [comparison.costs(policy) for policy in comparison.policies]
    parts = dict.fromkeys(part for each in costs for part in each if abs(each[part]) >= 0.005)
    rows = [
        [words.sentence(part), *(amount(each.get(part, 0.0)) for each in costs)] for part in parts
    ]
    return Table("Parts of the cost [$]", ["", *comparison.policies], rows)


def days_table(comparison: Comparison) -> Table:
    rows = [
        [label, *(amount(day.figures["realised_cost"]) + _MARK * day.fell_back for day in days)]
        for label, *days in zip(comparison.labels, *comparison.days.values(), strict=True)
    ]
    notes = [_FELL_BACK] * _any_fell_back(comparison)
    return Table("Realised cost [$]", ["Day", *comparison.policies], rows, notes=notes)


def _any_fell_back(comparison: Comparison) -> bool:
    return any(comparison.fell_back(policy).any() for policy in comparison.policies)


def charts(subject: Subject) -> list[Chart]:
    from sucx.reports.charts import Chart
    from sucx.reports.plots import simulation as plots

    comparison = subject.comparison
    sheds = any(comparison.daily(each, "unserved_energy").any() for each in comparison.policies)
    candidates = (
        ("difference", "How the difference built up", plots.difference, len(comparison.days) > 1),
        ("cost", "Cost of each day", plots.cost, True),
        ("unserved", "Unserved energy", plots.unserved, sheds),
    )
    return [
        Chart(name, title, partial(draw, comparison), CAPTIONS.get(name, ""))
        for name, title, draw, applies in candidates
        if applies and comparison.labels
    ]


def page(subject: Subject) -> str:
    from sucx.reports.pages import render_template

    comparison = subject.comparison
    settings = [[name, words.setting(value)] for name, value in subject.settings.items()]
    tables = {
        "sources": savings.sources_table(comparison),
        "months": savings.months_table(comparison),
        "money": money_table(comparison),
        "margins": margins_table(comparison),
        "totals": totals_table(comparison),
        "differences": differences_table(comparison),
        "telling_days": telling_days_table(comparison),
        "troubles": troubles_table(comparison),
        "costs": costs_table(comparison),
        "settings": Table("Settings", [], settings),
        "days": days_table(comparison),
    }
    return render_template(
        "simulation.html",
        title=f"Simulation of {subject.case.name}",
        subject=subject,
        dates=_dates(comparison),
        sentences=savings.answer(comparison),
        headlines=_headlines(comparison),
        charts=charts(subject),
        shown={name: table if table.rows else None for name, table in tables.items()},
    )


def _headlines(comparison: Comparison) -> list[Headline]:
    return savings.headline(comparison) + [
        Headline(
            policy.capitalize(),
            dollars(comparison.daily(policy).sum()),
            _meaning(comparison, policy),
        )
        for policy in comparison.policies
    ]


def _meaning(comparison: Comparison, policy: str) -> str:
    count = int(comparison.fell_back(policy).sum())
    return _MEANINGS[policy] + f", but fell back on {words.counted(count, 'day')}" * bool(count)


def _dates(comparison: Comparison) -> str:
    labels, lengths = comparison.labels, [len(days) for days in comparison.stretches]
    count = words.counted(len(labels), "day")
    if len(lengths) > MOST_SPANS:
        return f"{count} in {len(lengths)} stretches, between {labels[0]} and {labels[-1]}"
    spans = (
        " to ".join(dict.fromkeys((labels[end - length], labels[end - 1])))
        for end, length in zip(np.cumsum(lengths), lengths, strict=True)
    )
    return f"{count}: {', '.join(spans)}"
