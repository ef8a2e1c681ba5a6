"""From a draft to the tables of the case format, with the reserve offers that no source has."""

from __future__ import annotations

from typing import Any

import numpy as np

from sucx.case.case import FREE
from sucx.case.formats import curves, stand_ins
from sucx.case.formats.draft import Draft, Offer, Unit
from sucx.case.formats.messages import counted
from sucx.case.formats.options import ImportOptions
from sucx.common.arrays import Floats

LEAST_SHED_COST = 1000.0
USUAL_RESERVE_PRICE = 0.1  # of the marginal cost

Row = dict[str, Any]


def tables_of(draft: Draft, options: ImportOptions) -> dict[str, Any]:
    """The keywords of `case_from_tables`. Adds the last notes to the draft."""
    period = np.arange(1, draft.periods + 1)
    generators, points, steps, pins = [], [], [], []
    for unit in draft.units:
        row = _generator(unit) | _reserve_offers(unit, draft.period_minutes / 60, options)
        owner = {"generator": unit.name}
        if len(unit.curve) > 2:
            points += [owner | {"output": output, "cost": cost} for output, cost in unit.curve]
        if len(rising := _distinct_steps(unit)) > 1:
            steps += [owner | {"hours_off": hours, "cost": cost} for hours, cost in rising]
        else:
            row["startup_cost"] = rising[0, 1]
        if unit.pinned is not None and (unit.pinned == 1).all():
            row["must_run"] = True
        elif unit.pinned is not None:
            given = np.flatnonzero(unit.pinned != FREE)
            pins += [owner | {"period": t + 1, "on": unit.pinned[t]} for t in given]
        generators.append(row)

    tables: dict[str, Any] = {
        "period_minutes": draft.period_minutes,
        "shed_cost": _shed_cost(draft, options),
        "generators": generators,
        "load": {"period": period, **draft.load},
        "cost_curves": points or None,
        "startup_costs": steps or None,
        "pinned": pins or None,
        **_offers("renewable", draft.renewables, draft.periods),
        **_offers("flexible_load", draft.flexible_loads, draft.periods),
        **_scenarios(draft),
    }
    if draft.spinning_requirement is not None and draft.spinning_requirement.any():
        tables["spinning_reserve"] = {"period": period, "requirement": draft.spinning_requirement}
        tables["spinning_shortfall_cost"] = draft.spinning_shortfall_cost
        tables["spinning_limits_ramp_down"] = draft.spinning_limits_ramp_down
    _add_notes(draft, options, tables["shed_cost"])
    return tables


def _generator(unit: Unit) -> Row:
    row = {k: v for k, v in vars(unit).items() if k not in ("curve", "startup_steps", "pinned")}
    if len(unit.curve) > 2:
        return row | {"energy_cost": 0.0}
    slope = _marginal_costs(unit)[0]
    output, cost = unit.curve[0]
    return row | {"energy_cost": slope, "no_load_cost": _tidy(cost - slope * output)}


def _marginal_costs(unit: Unit) -> Floats:
    return curves.slopes(unit.curve) if len(unit.curve) > 1 else np.zeros(1)


def _reserve_offers(unit: Unit, hours: float, options: ImportOptions) -> Row:
    """Deployment is never priced better than the cost curve, so that it cannot undercut it."""
    lowest, highest = _marginal_costs(unit)[[0, -1]]
    room = options.reserve_share * max(unit.p_max - unit.p_min, 0)
    price = USUAL_RESERVE_PRICE if options.reserve_price is None else options.reserve_price
    offers = {
        "reserve_up_max": min(room, hours * unit.ramp_up),
        "reserve_down_max": min(room, hours * unit.ramp_down),
        "reserve_up_cost": price * abs(highest),
        "reserve_down_cost": price * abs(highest),
    }
    if premium := options.deploy_premium:  # blank costs follow the unit's own, as they change
        offers["deploy_up_cost"] = highest + premium * abs(highest)
        offers["deploy_down_cost"] = lowest - premium * abs(lowest)
    return {name: _tidy(value) for name, value in offers.items()}


def _tidy(value: float) -> float:
    """Without the dust of floating-point arithmetic."""
    return round(float(value), 9) + 0.0


def _distinct_steps(unit: Unit) -> Floats:
    """The start-up steps that can apply and that change the cost."""
    steps = unit.startup_steps[np.argsort(unit.startup_steps[:, 0], kind="stable")]
    steps[:, 0] = np.maximum(steps[:, 0], unit.min_down)
    steps = steps[np.diff(steps[:, 0], append=np.inf) > 0]
    return steps[np.diff(steps[:, 1], prepend=np.inf) != 0]


def _shed_cost(draft: Draft, options: ImportOptions) -> float:
    if (given := draft.shed_cost if options.shed_cost is None else options.shed_cost) is not None:
        return given
    prices = [_marginal_costs(unit)[-1] for unit in draft.units]
    prices += [np.max(series.get("energy_cost", 0)) for series in draft.unit_series.values()]
    prices += [offer.price.max() for offer in draft.renewables]
    dearest = max(prices, default=0.0) * (1 + (options.deploy_premium or 0))
    return max(LEAST_SHED_COST, _tidy(2 * dearest))


def _offers(kind: str, offers: list[Offer], periods: int) -> dict[str, Any]:
    if not offers:
        return {}
    series = {
        "name": [offer.name for offer in offers for _ in range(periods)],
        "period": np.tile(np.arange(1, periods + 1), len(offers)),
    }
    for field in ("minimum", "maximum", "price"):
        series[field] = np.concatenate([getattr(offer, field) for offer in offers])
    return {f"{kind}s": [{"name": o.name, "bus": o.bus} for o in offers], f"{kind}_series": series}


def _scenarios(draft: Draft) -> dict[str, Any]:
    if not draft.probability:
        return {}
    names = list(draft.probability)
    keys = {
        "scenario": [name for name in names for _ in range(draft.periods)],
        "period": np.tile(np.arange(1, draft.periods + 1), len(names)),
    }
    farms = [{"name": f.name, "bus": f.bus, "capacity": f.output.max()} for f in draft.farms]
    load = {bus: values.ravel() for bus, values in draft.uncertain_load.items()}
    return {
        "probabilities": {"scenario": names, "probability": list(draft.probability.values())},
        "wind_farms": farms or None,
        "scenarios": keys | {farm.name: farm.output.ravel() for farm in draft.farms},
        "load_scenarios": keys | load if load else None,
    }


def _add_notes(draft: Draft, options: ImportOptions, shed_cost: float) -> None:
    if draft.chord_errors:
        draft.notes.append(
            f"Approximation: chords stand for the polynomial cost of {len(draft.chord_errors)} of "
            f"the units, and overstate it by up to {sum(draft.chord_errors):.3g} $/h in all. "
            "--segments sets their number."
        )
    if draft.dents:
        draft.notes.append(
            f"Approximation: rounding has dented the cost curve of {counted(draft.dents)}. The "
            f"convex hull is kept, and is lower by up to {sum(draft.dents.values()):.2g} $/h."
        )
    rules = []
    if draft.settings.get("recourse") != "redispatch":
        share = f"{options.reserve_share:.0%}"
        rules.append(f"To balance scenarios, units offer {share} of their range as reserve.")
        if options.reserve_price is None:
            rules.append(stand_ins.RESERVE_PRICE.note(USUAL_RESERVE_PRICE))
    if options.shed_cost is None and draft.shed_cost is None:
        rules.append(stand_ins.SHED_COST.note(shed_cost))
    if rules:
        draft.notes.append(" ".join(rules))
