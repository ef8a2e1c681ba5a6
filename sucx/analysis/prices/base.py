"""Prices, under either kind of recourse."""

from dataclasses import dataclass

from sucx.analysis.prices.rules import RulePrices
from sucx.common.arrays import Floats
from sucx.errors import InputError


@dataclass(frozen=True, eq=False)
class Revenue:
    """Expected $ [unit]"""

    energy: Floats
    balancing: Floats  # what it deploys, at the real-time prices
    reserves: Floats  # the spinning reserve and the products


@dataclass(frozen=True, eq=False)
class Prices:
    day_ahead: Floats  # $/MWh [period, bus]
    real_time: Floats  # $/MWh [scenario, period, bus]
    expected_cost: float  # the least that the commitment allows
    rules: RulePrices
    revenue: Revenue


def no_dispatch() -> InputError:
    return InputError(
        "No dispatch of this commitment serves the load and can be balanced in every "
        "scenario, so it has no prices. `sucx evaluate` names the scenarios that fail."
    )
