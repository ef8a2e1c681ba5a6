"""What a dispatch cost, and what else it is judged by."""

from __future__ import annotations

import numpy as np

from sucx.case.case import Case
from sucx.kinds import products
from sucx.model.costs import commitment_costs, dispatch_costs
from sucx.model.network.grid import Network
from sucx.model.schedule import Schedule

# In $, MWh, MWh, MWh, MWh, a count and tonnes.
FIGURES = (
    *("realised_cost", "unserved_energy", "curtailed_energy", "surplus_energy"),
    *("reserve_shortfall", "starts", "co2"),
)


def costs_of(case: Case, dispatch: Schedule) -> dict[str, float]:
    costs = commitment_costs(case, dispatch.on) | dispatch_costs(
        case, dispatch, Network(case).limits
    )
    del costs["reserve_up"], costs["reserve_down"]  # bought in a plan, never in real time
    return {"energy": costs.pop("energy"), **{part: float(cost) for part, cost in costs.items()}}


def figures_of(case: Case, dispatch: Schedule, costs: dict[str, float]) -> dict[str, float]:
    units, plants = case.generators, case.renewables
    short = products.required(case) - products.held(case.reserve_products, dispatch)
    lacking = np.column_stack([case.spinning_requirement - dispatch.spinning.sum(axis=1), short])
    by_period = {
        "unserved_energy": dispatch.shed,
        "curtailed_energy": plants.maximum - dispatch.renewables,
        "surplus_energy": dispatch.surplus,
        "reserve_shortfall": lacking.clip(min=0),
        "co2": dispatch.output @ units.co2 + dispatch.renewables @ plants.co2,
    }
    # Rounded, so that a solver's noise does not read as unserved load.
    figures = {k: round(case.period_hours * float(v.sum()), 6) + 0.0 for k, v in by_period.items()}
    was_on = np.vstack([units.initial_hours > 0, dispatch.on[:-1]])
    figures |= {"realised_cost": sum(costs.values()), "starts": int((dispatch.on & ~was_on).sum())}
    return {name: figures[name] for name in FIGURES}
