"""What one policy of a simulation saved against another, and where that came from."""

from __future__ import annotations

import numpy as np

from sucx.reports import words
from sucx.reports.answer import Headline
from sucx.reports.table import Table
from sucx.simulation.comparison import CONFIDENCE, PENALTIES, Comparison, Difference
from sucx.simulation.rules import FORECAST, STOCHASTIC

_SOURCES = {
    "fuel": "Fuel",
    "starts": "Starts and stops",
    "shedding": "Shedding",
    "other_penalties": "Other penalties",
    "all_else": "All else",
}


def main_difference(comparison: Comparison) -> Difference | None:
    """That of the two real rivals, if both ran, and else of the first two policies."""
    found = comparison.differences()
    rivals = (each for each in found if {each.policy, each.baseline} == {STOCHASTIC, FORECAST})
    return next(rivals, found[0] if found else None)


def answer(comparison: Comparison) -> list[str]:
    """In sentences: the difference, what is left of it without penalties, and the plans' gaps."""
    if (main := main_difference(comparison)) is None:
        return []
    days = words.counted(len(comparison.labels), "day")
    if not round(main.cost):
        return [f"Over {days}, {main.policy} and {main.baseline} cost the same."]
    share = "" if main.share is None else f" ({abs(main.share):.2%})"
    first = (
        f"Over {days}, {main.policy} cost {_more_or_less(main.cost, share)} than {main.baseline}."
    )
    if main.interval is None:
        first += " One day gives no interval, and does not show which is cheaper."
    else:
        verdict = "" if _is_shown(main) else ", so these days do not show which is cheaper"
        first += f" The {CONFIDENCE:.0%} interval runs {_between(main.interval)}{verdict}."
    sentences = [first]
    if round(main.cost - main.cost_without_penalties):
        interval = main.interval_without_penalties
        sentences.append(
            "Without the penalties for shedding and other broken rules, it cost "
            f"{_more_or_less(main.cost_without_penalties)}"
            + ("." if interval is None else f", with an interval {_between(interval)}.")
        )
    return [*sentences, _of_gaps(comparison, main)]


def headline(comparison: Comparison) -> list[Headline]:
    if (main := main_difference(comparison)) is None:
        return []
    name = f"{main.policy.capitalize()} {'saved' if main.cost <= 0 else 'lost'}"
    detail = f"against {main.baseline}"
    if main.cost and not _is_shown(main):
        detail += ", which may be chance"
    return [Headline(name, dollars(abs(main.cost)), detail)]


def sources_table(comparison: Comparison) -> Table:
    title = "Where the difference came from"
    if (main := main_difference(comparison)) is None:
        return Table(title, [], [])
    pair = main.policy, main.baseline
    costs = [comparison.by_source(policy) for policy in pair]
    lines = {
        f"{text} [$]": [each[source].sum() for each in costs]
        for source, text in _SOURCES.items()
        if source in ("fuel", "starts", "shedding") or any(round(c[source].sum()) for c in costs)
    }
    for text, figure in (("In all [$]", "realised_cost"), ("Curtailed [MWh]", "curtailed_energy")):
        lines[text] = [comparison.daily(policy, figure).sum() for policy in pair]
    rows = [[text, amount(a), amount(b), signed(a - b)] for text, (a, b) in lines.items()]
    note = "Fuel includes no-load costs. Curtailment costs the fuel that is burnt in its place."
    return Table(title, ["", *pair, "Difference"], rows, notes=[note])


def months_table(comparison: Comparison) -> Table:
    title, months = "The difference by month [$]", comparison.months()
    if (main := main_difference(comparison)) is None or len(months) < 2:
        return Table(title, [], [])
    own, other = (comparison.by_source(policy) for policy in (main.policy, main.baseline))
    extra = {source: own[source] - other[source] for source in own}
    penalties = sum(extra[source] for source in PENALTIES)
    columns = np.array([sum(extra.values()), extra["fuel"], extra["starts"], penalties])
    rows = [[name, *map(signed, columns[:, days].sum(axis=1))] for name, days in months.items()]
    note = f"Each is {main.policy} less {main.baseline}, on the days that were simulated."
    return Table(title, ["Month", "In all", "Fuel", "Starts", "Penalties"], rows, notes=[note])


def amount(value: float) -> str:
    return f"{value:.2g}" if 0 < abs(round(value, 6)) < 1 else f"{value:z,.0f}"


def signed(value: float) -> str:
    return f"{value:+,.0f}" if round(value) else "0"


def dollars(value: float) -> str:
    return words.dollars(round(value)).removesuffix(".00")


def _is_shown(main: Difference) -> bool:
    return main.interval is not None and not main.interval[0] <= 0 <= main.interval[1]


def _more_or_less(extra: float, share: str = "") -> str:
    return f"{dollars(abs(extra))}{share} {'more' if extra > 0 else 'less'}"


def _between(interval: tuple[float, float]) -> str:
    return "from {} to {}".format(*map(_more_or_less, interval))


def _of_gaps(comparison: Comparison, main: Difference) -> str:
    dearer = main.policy if main.cost > 0 else main.baseline
    if (explained := main.explained_by_gaps) is None:
        return f"Not every plan of {dearer} has a proven gap, so better ones might change this."
    share = explained / abs(main.cost)
    part = (
        "all"
        if share >= 1
        else f"{dollars(explained)} ({share:.0%})"
        if round(explained)
        else "none"
    )
    gap = comparison.mean_gap(dearer) or 0
    return (
        f"The plans of {dearer} are proven to {gap:.2%} on average, which could explain {part} of "
        "the difference."
    )
