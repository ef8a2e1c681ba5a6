"""A first guess at the price of energy, from a merit order that knows no network or ramp."""

import numpy as np

from sucx.case.case import Case
from sucx.common.arrays import Floats
from sucx.model.costs import coldest_start
from sucx.model.units.figures import Units
from sucx.model.units.segments import cost_points


def spread_start(case: Case, units: Units) -> Floats:
    """Each period's share of one start, for the units that are off at first: $ [unit]."""
    return coldest_start(case) * ~units.was_on / case.periods


def marginal_prices(case: Case, units: Units) -> Floats:
    """$/MWh [period]: of the dearest offer that is needed with the mean wind."""
    prices, amounts = _offers(case, units)
    given, others = case.scenarios, case.renewables
    wind = given.probability @ given.wind.sum(axis=2) if len(given) else 0 * prices[:, 0]
    prices = np.column_stack([prices, others.price, 0 * wind])
    amounts = np.column_stack([amounts, others.maximum, wind])
    order = prices.argsort(axis=1)
    supplied = np.take_along_axis(amounts, order, axis=1).cumsum(axis=1)
    needed = np.minimum(case.load.sum(axis=1), supplied[:, -1])
    marginal = np.take_along_axis(order, (supplied < needed[:, None]).sum(axis=1)[:, None], axis=1)
    return np.take_along_axis(prices, marginal, axis=1)[:, 0]


def _offers(case: Case, units: Units) -> tuple[Floats, Floats]:
    """$/MWh and MW [period, offer]. A unit asks at least its mean cost, unless it must run."""
    levels, hourly = cost_points(case, units)
    hourly += case.price("energy_cost") * levels
    fixed = case.generators.no_load_cost + spread_start(case, units) / case.period_hours
    mean = np.divide(hourly + fixed, levels, out=np.full(levels.shape, np.inf), where=levels > 0)
    amounts = np.diff(levels, axis=0, prepend=0) * units.most_on
    slopes = np.diff(hourly, axis=0, prepend=hourly[:1]) / np.where(amounts > 0, amounts, np.inf)
    prices = np.where(
        units.forced_on | (amounts == 0), slopes, np.maximum(slopes, mean.min(axis=0))
    )
    return np.hstack(list(prices)), np.hstack(list(amounts))
