"""A case whose units are plain offers of energy, so that a year of it solves quickly."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import fields, replace
from typing import Any

import numpy as np

from sucx.case.case import Case
from sucx.case.parts import GeneratorSeries
from sucx.common.arrays import Floats, Ints
from sucx.kinds import LIMITS
from sucx.kinds.limits import has_term
from sucx.kinds.rows import Rows
from sucx.simulation.window import without_reserves


def as_merit_order(case: Case) -> Case:
    """Without starts, ramps, minimum times, reserves and own kinds. Outages and must-run stay."""
    units, plants = case.generators, case.renewables
    p_min, p_max, price = (
        case.by_period("p_min"),
        case.by_period("p_max"),
        case.price("energy_cost"),
    )
    least = p_min * (units.must_run | (case.pinned == 1))
    most = p_max * (case.pinned != 0) * ~case.is_out("generators")
    steps = [
        (unit, *step) for unit in range(len(units)) for step in _steps(case, unit, p_max[:, unit])
    ]
    owner, start, width, slope = np.array(steps).reshape(-1, 4).T
    owner = owner.astype(np.int64)
    maximum = (most[:, owner] - start).clip(0, width)
    offers = Rows(
        name=plants.name + tuple(f"step {step} of a unit" for step in range(len(owner))),
        bus=np.append(plants.bus, units.bus[owner]),
        minimum=np.hstack([plants.minimum, (least[:, owner] - start).clip(0, maximum)]),
        maximum=np.hstack([plants.maximum, maximum]),
        price=np.hstack([plants.price, price[:, owner] + slope]),
        co2=np.append(plants.co2, 0 * slope),
    )
    none: dict[str, Any] = {
        column.name: getattr(units, column.name)[:0] for column in fields(units)
    }
    return replace(
        without_reserves(case),
        generators=replace(units, **none),
        generator_series=GeneratorSeries.none(case.periods),
        cost_curves={},
        startup_costs={},
        pinned=case.pinned[:, :0],
        renewables=offers,
        limits=_on_steps(case, owner, offers.name[len(plants) :], p_max.max(axis=0)),
        outages={table: out for table, out in case.outages.items() if table != "generators"},
        kinds=(),
        own_rows={},
    )


def _on_steps(case: Case, owner: Ints, steps: Sequence[str], p_max: Floats) -> Rows:
    """A unit is on by the share of its capacity that it gives, and its starts are not known."""
    limits, terms = case.limits, []
    if not len(limits):
        return limits
    found = LIMITS.quantities(limits, case)
    for limit, weight, (quantity, name) in zip(
        limits.term_limit, limits.term_weight, found, strict=True
    ):
        table, _, what = quantity.partition(".")
        if table != "generators":
            terms.append((limit, f"{table}.{name}", weight))
        elif what != "starts":
            unit = case.generators.name.index(name)
            factor = weight / (p_max[unit] or 1) if what == "on" else weight
            terms += [
                (limit, steps[step], factor) for step in np.flatnonzero(owner == unit).tolist()
            ]
    is_known = ~has_term(limits, "starts")
    return limits.replaced(
        minimum=np.where(is_known, limits.minimum, -np.inf),
        maximum=np.where(is_known, limits.maximum, np.inf),
        term_limit=np.array([limit for limit, _, _ in terms], dtype=np.int64),
        term_name=[name for _, name, _ in terms],
        term_quantity=["output"] * len(terms),
        term_weight=np.array([weight for _, _, weight in terms]),
    )


def _steps(case: Case, unit: int, p_max: Floats) -> Floats:
    """[step, (first MW, MW, $/MWh)]: at its best average cost up to there, then along its curve."""
    output, cost = case.cost_curves.get(unit, np.array([[p_max.max(), 0.0]])).T
    output, cost = output[output > 0], cost[output > 0] + case.generators.no_load_cost[unit]
    best = int((cost / output).argmin()) if len(output) else 0
    output, cost = np.append(0, output[best:]), np.append(0, cost[best:])
    width = np.diff(output)
    return np.column_stack([output[:-1], width, np.diff(cost) / width.clip(min=1e-9)])
