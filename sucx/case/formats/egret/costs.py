"""What Egret's thermal generators cost to run and to start."""

from __future__ import annotations

import numpy as np

from sucx.case.formats import curves
from sucx.case.formats.draft import Draft
from sucx.case.formats.elements import Unit
from sucx.case.formats.node import Node
from sucx.common.arrays import Floats


def cost_curves(
    draft: Draft, name: str, node: Node, low: Floats, high: Floats, segments: int
) -> list[Floats]:
    """One curve, or one for each period if anything about it changes."""
    periods, key = draft.periods, "p_fuel" if "p_fuel" in node else "p_cost"
    price = node.series("fuel_cost", periods) if key == "p_fuel" else np.ones(periods)
    no_load = node.series("non_fuel_no_load_cost", periods, 0.0)
    given = _by_period(node, key, periods)
    is_steady = len(given) == 1 and not np.ptp([low, high, price, no_load], axis=1).any()
    found, errors = [], [0.0]
    for t in range(1 if is_steady else periods):
        curve = given[t % len(given)]
        if curve.text("cost_curve_type", curve.text("fuel_curve_type", "")) == "polynomial":
            points, error = curves.chords(_terms(curve), low.min(), high.max(), segments)
            errors.append(error * price[t])
        else:
            points = curve.pairs("values")
            if np.ptp(points[:, 0]) <= curves.SAME_MW < high[t] - low[t] - curves.SAME_MW:
                curve.fail("values", "has one point, but the unit a range. Give both of its ends")
        found.append(curves.spanning(points, low[t], high[t]) * [1, price[t]] + [0, no_load[t]])
    if max(errors):
        draft.chord_errors.append(max(errors))
        if np.ptp([low, high], axis=1).any():
            draft.note_of(
                name,
                "Approximation: one set of chords spans all the changing limits of {}, and Egret "
                "draws a set for each period. They differ, either way, within the chords' error.",
            )
    return found


def fuel_curve(draft: Draft, node: Node, low: Floats, high: Floats, segments: int) -> Floats | None:
    """[point, (MW, fuel an hour)] over all of the unit's range. None if it changes over time."""
    found = []
    for curve in _by_period(node, "p_fuel", draft.periods):
        if curve.text("fuel_curve_type", "") == "polynomial":
            points, error = curves.chords(_terms(curve), low.min(), high.max(), segments)
            if error and np.ptp([low, high], axis=1).any():  # Egret's chords move with the limits
                return None
        else:
            points = curve.pairs("values")
        found.append(curves.spanning(points, low.min(), high.max()))
    return found[0] if all(np.array_equal(each, found[0]) for each in found) else None


def _by_period(node: Node, key: str, periods: int) -> list[Node]:
    curve = node.child(key, {"cost_curve_type": "polynomial", "values": {}})
    if curve.text("data_type", "") != "time_series":
        return [curve]
    if len(values := curve.sequence("values")) != periods:
        node.fail(key, f"has {len(values)} curves for {periods} periods")
    return [Node(value, f"{curve.place} > period {t}") for t, value in enumerate(values, 1)]


def _terms(curve: Node) -> Floats:
    terms = curve.child("values")
    coefficients = np.array([terms.number(power, 0.0) for power in "012"])
    for power in terms.unread():
        terms.fail(power, "Egret's polynomials have only the powers 0, 1 and 2")
    return coefficients


def startup_steps(draft: Draft, unit: Unit, node: Node) -> Floats:
    key = (
        "startup_fuel" if "startup_fuel" in node and "startup_cost" not in node else "startup_cost"
    )
    if isinstance(node.raw(key, 0.0), list):
        lags, costs = node.pairs(key).T
    else:
        lags, costs = np.array([[unit.min_down], [node.number(key, 0.0)]])
    if (np.diff(lags) <= 0).any():
        node.fail(key, "its hours must rise from each pair to the next")
    if key == "startup_fuel":
        price = node.series("fuel_cost", draft.periods)
        costs = costs * draft.steady(price, "the price of start-up fuel", unit.name)
    elif "startup_fuel" in node:
        draft.note_of(unit.name, "As in Egret, startup_cost overrules startup_fuel for {}.")
    costs = costs + node.number("non_fuel_startup_cost", 0.0)
    return _in_whole_periods(draft, unit, lags, costs)


def _in_whole_periods(draft: Draft, unit: Unit, lags: Floats, costs: Floats) -> Floats:
    """Egret rounds the lags, and the time for which a unit has been off, to the nearest period."""
    hours = draft.period_minutes / 60
    lags = np.unique((lags / hours).round().clip(1))
    costs = np.append(costs[: len(lags) - 1], costs[-1])  # so it does where lags fall together
    off = max(-unit.initial_hours, 0) / hours
    wait = int(np.ceil(max(unit.min_down / hours - off, 0)))
    if off and np.ptp(costs) and not round(off):
        assert unit.pinned is not None
        unit.initial_hours, unit.pinned[:wait], off = -hours * max(lags[-1], wait + 1), 0, 0
        draft.note_of(
            unit.name,
            "Egret rounds the time off of {} to no periods, and takes the first start for a cold "
            "one. So each is long off here, and pinned off for the rest of its min_down_time.",
        )
    elif off and np.ptp(costs) and round(off) + wait < lags[0]:
        draft.note_of(
            unit.name,
            "Approximation: Egret rounds the time off of {} down so far that it charges a hot "
            "first start as a cold one. Here that one start can be up to {size:g} $ cheaper.",
            np.ptp(costs),
        )
    # Stops within the horizon are whole periods ago, so this moves only the first start.
    return np.column_stack([hours * (lags + min(off - round(off), 0)), costs])
