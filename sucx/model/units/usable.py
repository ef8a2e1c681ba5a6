"""The most of a unit that the system can use. People write 1e7 MW to mean "unlimited".

Such a number, times `on`, puts coefficients into rows and cuts that no solver's tolerances bear.
Cut any schedule's outputs and reserves off at the level below, and it is still a schedule, and no
dearer. So the lower capacity changes no optimum.
"""

import numpy as np

from sucx.case.case import Case
from sucx.case.defaults import curve_slopes
from sucx.common.arrays import Floats

_MARGIN = 2  # so that the lower capacity has no price either


def usable_capacity(case: Case) -> Floats:
    """[unit]; infinite where nothing can be proven."""
    units, products = case.generators, case.reserve_products
    own = np.maximum(case.by_period("p_min").max(axis=0), np.nan_to_num(units.initial_output))
    needed = case.spinning_requirement.max() + products.requirement.max(axis=0, initial=0).sum()
    # A unit may run higher, or hold more reserve, to have room for standby in each later period.
    level = own + _output(case) + case.periods * needed
    if not (case.is_deterministic or case.is_redispatched):
        level += _intake(case)  # up reserve may make up for all that goes down
        level += np.where(units.reserve_up_cost < 0, units.reserve_up_max, 0)
    paid = products.offer_price < 0  # what earns money is held to the full
    np.add.at(level, products.offer_generator[paid], case.periods * products.offer_maximum[paid])
    if case.kinds:  # whose rules may ask for any amount of reserve
        is_asked = case.statement.mentioned("reserve_up", "spinning")
        level[np.logical_or(is_asked, np.isin(range(len(units)), products.offer_generator))] = (
            np.inf
        )
    return _MARGIN * level + 1


def _intake(case: Case, by_bus: bool = False) -> float:
    """The most that the whole system can take in one period, without a surplus."""
    given = case.scenarios
    load = np.maximum(case.load, 0).sum(axis=1)
    load += np.maximum(given.load.max(axis=0, initial=0), 0).sum(axis=1)
    return float(np.max(load + case.statement.most_taken(by_bus)))


def _output(case: Case) -> Floats | float:
    """[unit]. With a surplus, more output must not pay, neither by itself nor by its flows."""
    if not case.is_redispatched or np.isinf(case.surplus_cost):
        return _intake(case)
    lines, most = case.lines, _intake(case, by_bus=True)
    cheapest = case.price("energy_cost").min(axis=0)
    cheapest += curve_slopes(case.cost_curves, len(cheapest))[0]
    sent = np.zeros(len(case.buses))
    if (
        np.isfinite(lines.capacity).any()
        or np.isfinite(lines.emergency_limit).any()
        or len(case.interfaces)
    ):
        capacity = np.atleast_2d(lines.capacity).max(axis=0)
        for end in lines.from_bus, lines.to_bus:
            np.add.at(sent, end, np.where(np.isinf(lines.overload_cost), capacity, np.inf))
    is_wanted = (cheapest + case.surplus_cost < 0) | case.statement.mentioned("output")
    return np.where(~is_wanted, most + sent[case.generators.bus], np.inf)
