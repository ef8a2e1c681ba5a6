"""Rows that say that whole units must hold the reserve, where the relaxation uses part of one.

With each share at its most, a requirement is a knapsack row on the units that run. It is rounded
once for each size of share. The rows hold for all whole commitments and scenarios of a family.
"""

import numpy as np
from scipy import sparse

from sucx.common.arrays import Floats, Ints
from sucx.common.linear import Linear
from sucx.model.program import Program
from sucx.model.recourse.redispatch.scenario import ScenarioDispatch
from sucx.model.rounding import rounded_by
from sucx.model.stated import Written

_SIZES = 12  # by which one requirement is rounded
_BROKEN = 1e-3  # of a row's right side
_NONE = Linear.zeros(0), np.zeros(0), np.zeros(0, np.int64), np.zeros(0, np.int64)


class RoundedReserves:
    """`body >= least`, which are [row]. They are too many to be written before they are broken."""

    def __init__(self, program: Program, dispatch: ScenarioDispatch) -> None:
        parts = [_of_rule(program, dispatch, written) for written in dispatch.stated.rules]
        bodies, least, periods, sources = zip(*filter(None, parts), _NONE, strict=True)
        self.body = Linear.chained(bodies).widened(len(program.cost))
        self.least: Floats = np.concatenate(least)
        self.period: Ints = np.concatenate(periods)
        self._source: Ints = np.concatenate(sources)  # the row that it was rounded from
        self._size = np.sqrt((self.body**2).sum(axis=1)).clip(min=1e-9)  # no holder may be left

    def __len__(self) -> int:
        return len(self.least)

    def broken(self, values: Floats, lost: Floats | float = 0) -> Ints:
        """Of each requirement, the row that cuts deepest once its body has `lost` so much."""
        missing = self.least - self.body @ values + lost
        rows = np.flatnonzero(missing > _BROKEN * self.least)
        rows = rows[np.argsort(-missing[rows] / self._size[rows], kind="stable")]
        return np.sort(rows[np.unique(self._source[rows], return_index=True)[1]])


def _of_rule(
    program: Program, dispatch: ScenarioDispatch, written: Written
) -> tuple[Linear, Floats, Ints, Ints] | None:
    rule = written.rule
    if len(rule.ends) != dispatch.case.periods or dispatch.case.statement.spans_periods(rule):
        return None
    weights, need = _knapsacks(program, dispatch, rule.body.substituted(dispatch.stated.columns))
    need = (need + rule.lower).ravel()
    sources = np.flatnonzero((need > 1e-3) & (weights.sum(axis=1) > 0))
    found = [_roundings(weights[[each]].toarray()[0], need[each]) for each in sources]
    if not found:
        return None
    rounded, least = (np.concatenate(each) for each in zip(*found, strict=True))
    source = np.repeat(sources, [len(each) for _, each in found])
    period, item = np.unravel_index(source, rule.lower.shape)
    body = dispatch.running.weighted(period, rounded) + written.below[period, item]
    return body, least, period, written.rows[period, item]


def _knapsacks(
    program: Program, dispatch: ScenarioDispatch, body: Linear
) -> tuple[sparse.csr_array, Floats]:
    """Weights [element, unit] and constants, with `body <= weights · running - constants`."""
    held = np.hstack([dispatch.values[name].columns for name in ("spinning", "products")])
    units = np.arange(dispatch.running.shape[1])
    unit = np.append(units, dispatch.case.reserve_products.offer_generator)
    columns, units_of = held[held >= 0], unit[(held >= 0).nonzero()[1]]
    shape = len(program.cost), len(units)
    most = sparse.csr_array((program.upper[columns], (columns, units_of)), shape=shape)
    terms = body.widened(len(program.cost))
    others = Linear(sparse.csr_array(terms * (most.sum(axis=1) == 0)), body.constant)
    return sparse.csr_array(terms * (terms > 0) @ most), -program.span(others)[1]


def _roundings(weights: Floats, need: float) -> tuple[Floats, Floats]:
    """Weights [rounding, unit] and right sides. The last only cuts the weights down to the need."""
    weights = np.minimum(weights, need)
    sizes = np.unique(weights[(weights > need / 50) & (weights < need)])[-_SIZES:]
    rounded, least, is_sound = rounded_by(weights, need, np.append(sizes, 2 * need))
    return rounded[is_sound], least[is_sound]
