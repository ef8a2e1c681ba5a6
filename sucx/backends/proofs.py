"""Checks a solver's claim that a model is infeasible. A false one would become a false bound."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from sucx.common.arrays import Floats

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_ROUNDING = 1e-10  # of the size of the terms that a sum is made of


def proves_infeasible(
    ray: Floats, matrix: csr_array, rows: tuple[Floats, Floats], columns: tuple[Floats, Floats]
) -> bool:
    """Farkas: the rows, summed with these weights, ask for more than the columns can give.

    `rows` and `columns` are their lower and upper bounds.
    """
    sides = np.where(ray > 0, *rows)
    is_used = np.isfinite(sides) & (np.abs(ray) > 1e-13 * np.abs(ray).max(initial=0))
    weights, used = ray[is_used], matrix[np.flatnonzero(is_used)]
    summed, sizes = weights @ used, np.abs(weights) @ abs(used)
    ends = np.where(summed > 0, columns[1], columns[0])
    counts = np.abs(summed) > _ROUNDING * sizes * np.isinf(ends)
    terms = np.append(weights * sides[is_used], -summed[counts] * ends[counts])
    return bool(terms.sum() > _ROUNDING * np.abs(terms).sum())
