"""Says which prices of a failure went into a result, since they may be defaults."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from sucx.case.case import Case
from sucx.case.reading.build import DEFAULT_SHED_COST
from sucx.simulation.comparison import Comparison


def penalty_notes(case: Case, has_default_shortfall: bool, days: Comparison) -> Iterator[str]:
    def paid(*parts: str) -> bool:
        costs = map(days.costs, days.policies)
        return any(each.get(part, 0) >= 0.005 for each in costs for part in parts)

    price = f"{case.shed_cost:,g} $/MWh"
    if paid("shed") and case.shed_cost == DEFAULT_SHED_COST:
        yield (
            f"Unserved energy costs {price}, which is the default of a case without scenarios. "
            "If you did not choose it, set --shed-cost."
        )
    if paid("surplus") and np.isinf(case.surplus_cost):
        yield (
            f"Power that could not be used costs what shedding does, {price}, since the case "
            "has no surplus_cost."
        )
    is_hard = np.isinf(case.reserve_products.shortfall_cost).any() and paid("product_shortfall")
    is_hard |= np.isinf(case.spinning_shortfall_cost) and paid("spinning_shortfall")
    if is_hard and has_default_shortfall:
        yield (
            f"Missing a hard reserve requirement costs half of shed_cost, "
            f"{case.shed_cost / 2:,g} $/MWh. --shortfall-cost sets another price."
        )
