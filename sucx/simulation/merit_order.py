"""A case whose units are plain offers of energy, so that a year of it solves quickly."""

from __future__ import annotations

from dataclasses import fields, replace
from typing import Any

import numpy as np

from sucx.case.case import Case
from sucx.case.parts import GeneratorSeries, Offers, ReserveProducts
from sucx.common.arrays import Floats


def as_merit_order(case: Case) -> Case:
    """Without starts, ramps, minimum times and reserves. Outages and must-run units stay."""
    units, plants = case.generators, case.renewables
    p_min, p_max, price = map(case.by_period, ("p_min", "p_max", "energy_cost"))
    least = p_min * (units.must_run | (case.pinned == 1))
    most = p_max * (case.pinned != 0)
    steps = [
        (unit, *step) for unit in range(len(units)) for step in _steps(case, unit, p_max[:, unit])
    ]
    owner, start, width, slope = np.array(steps).reshape(-1, 4).T
    owner = owner.astype(np.int64)
    maximum = (most[:, owner] - start).clip(0, width)
    offers = Offers(
        name=plants.name + tuple(units.name[unit] for unit in owner),
        bus=np.append(plants.bus, units.bus[owner]),
        minimum=np.hstack([plants.minimum, (least[:, owner] - start).clip(0, maximum)]),
        maximum=np.hstack([plants.maximum, maximum]),
        price=np.hstack([plants.price, price[:, owner] + slope]),
    )
    none: dict[str, Any] = {
        column.name: getattr(units, column.name)[:0] for column in fields(units)
    }
    return replace(
        case,
        generators=replace(units, **none),
        generator_series=GeneratorSeries.none(case.periods),
        cost_curves={},
        startup_costs={},
        pinned=case.pinned[:, :0],
        renewables=offers,
        reserve_products=ReserveProducts.none(case.periods),
        spinning_requirement=np.zeros(case.periods),
    )


def _steps(case: Case, unit: int, p_max: Floats) -> Floats:
    """[step, (first MW, MW, $/MWh)]: at its best average cost up to there, then along its curve."""
    output, cost = case.cost_curves.get(unit, np.array([[p_max.max(), 0.0]])).T
    output, cost = output[output > 0], cost[output > 0] + case.generators.no_load_cost[unit]
    best = int((cost / output).argmin()) if len(output) else 0
    output, cost = np.append(0, output[best:]), np.append(0, cost[best:])
    width = np.diff(output)
    return np.column_stack([output[:-1], width, np.diff(cost) / width.clip(min=1e-9)])
