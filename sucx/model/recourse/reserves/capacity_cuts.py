"""Rows that say that whole units must meet the load, where the relaxation uses part of one.

In a period's balance each unit's output is replaced by its ceiling, or by its minimum plus an
excess, and all else by its bound plus an excess. That leaves a knapsack row, which is rounded.
"""

import numpy as np
from scipy import sparse

from sucx.common.arrays import Floats
from sucx.common.linear import Linear
from sucx.model.program import Program
from sucx.model.rounding import round_row

_LEAST_DEPTH = 1e-3
_NEGLIGIBLE = 1e-6  # MW


def add_capacity_cuts(
    program: Program, used: Linear, least: Linear, most: Linear, others: Linear, values: Floats
) -> int:
    """Given `used.sum() + others >= 0` in each period, and `least <= used <= most`.

    `least` and `most` [period, unit] are of binaries alone. Returns how many rows were added.
    """
    width, now = len(program.cost), used.value(values)
    is_high = most.value(values) - now <= now - least.value(values) + _NEGLIGIBLE
    binaries = (most * is_high + least * ~is_high).sum().widened(width)
    excess, constant = _above_bounds(program, others, values)
    excess += ((used - least) * ~is_high).sum()
    slack = excess.value(values)

    rows, periods, bounds = [], [], []
    for period in range(len(slack)):
        own = slice(*binaries.indptr[period : period + 2])
        columns, weights = binaries.indices[own], binaries.data[own]
        cut = round_row(weights, -constant[period], values[columns], slack[period])
        if cut is not None and cut.depth > _LEAST_DEPTH:
            is_kept = np.abs(cut.weights) > _NEGLIGIBLE
            entries = cut.weights[is_kept], columns[is_kept], [0, is_kept.sum()]
            rows.append(sparse.csr_array(entries, shape=(1, width)))
            periods.append(period)
            bounds.append(cut.least - np.abs(cut.weights[~is_kept]).sum())
    if rows:
        rounded = Linear(sparse.csr_array(sparse.vstack(rows)), np.zeros(len(rows)))
        program.between(bounds, rounded + excess[np.array(periods)], np.inf)
    return len(rows)


def _above_bounds(program: Program, terms: Linear, values: Floats) -> tuple[Linear, Floats]:
    """An excess of 0 or more and a constant, which together are at least `terms`."""
    matrix = terms.widened(len(program.cost)).copy()
    ends = matrix.data * np.stack([program.lower, program.upper])[:, matrix.indices]
    low, high, now = ends.min(axis=0), ends.max(axis=0), matrix.data * values[matrix.indices]
    is_high = high - now <= now - low
    period = np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))
    floor, top = (
        np.bincount(period, part, matrix.shape[0])
        for part in (np.where(is_high, 0, low), np.where(is_high, high, 0))
    )
    matrix.data[is_high] = 0
    matrix.eliminate_zeros()
    return Linear(matrix, -floor.astype(float)), terms.constant + floor + top
