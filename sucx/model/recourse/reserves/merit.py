"""A first guess at who will run, from a merit order that knows no network, ramp or reserve."""

import numpy as np

from sucx.case.case import Case
from sucx.common.arrays import Floats
from sucx.model.units.figures import Units

_SPARE = 0.1  # of the load, for all that the merit order does not know


def full_load_prices(case: Case, units: Units) -> Floats:
    """$/MWh [period, unit] at the most output, with one start spread over the horizon."""
    given = case.generators
    hourly = given.no_load_cost + spread_start(case, units) / case.period_hours
    hourly = hourly + case.price("energy_cost") * units.most
    for unit, curve in case.cost_curves.items():
        hourly[:, unit] += np.interp(units.most[:, unit], *curve.T)
    prices = np.divide(hourly, units.most, out=np.full(units.shape, np.inf), where=units.most > 0)
    return np.where(units.forced_on, -np.inf, np.where(units.forced_off, np.inf, prices))


def spread_start(case: Case, units: Units) -> Floats:
    """Each period's share of one start, for the units that are off at first: $ [unit]."""
    cost = case.generators.startup_cost.copy()
    for unit, steps in case.startup_costs.items():
        cost[unit] += steps[-1, 1]
    return cost * ~units.was_on / case.periods


def marginal_prices(case: Case, units: Units) -> Floats:
    """[period, 1]: of the dearest offer that is needed when the wind is at its weakest."""
    wind = case.scenarios.wind.sum(axis=2).min(axis=0) if len(case.scenarios) else 0
    needed = (1 + _SPARE) * case.load.sum(axis=1) + case.spinning_requirement - wind
    prices = np.hstack([full_load_prices(case, units), case.renewables.price])
    amounts = np.hstack([units.most, case.renewables.maximum])
    order = prices.argsort(axis=1)
    is_short = np.take_along_axis(amounts, order, axis=1).cumsum(axis=1) < needed[:, None]
    marginal = np.take_along_axis(order, is_short[:, :-1].sum(axis=1, keepdims=True), axis=1)
    return np.take_along_axis(prices, marginal, axis=1)
