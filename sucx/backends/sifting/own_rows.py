"""The rows that each concern one block alone, and what is left of them when columns are fixed."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sucx.common.arrays import Bools, Floats, Ints

NOISE = 1e-7  # a solver's own tolerance
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class OwnRows:
    """`lower <= matrix x <= upper`, for columns that will stay between `least` and `most`."""

    keys: Ints
    matrix: sparse.csr_array
    lower: Floats
    upper: Floats
    least: Floats
    most: Floats

    def over(self, columns: Bools, values: Floats) -> OwnRows:
        """Those that can still bind once the other columns are fixed at these values."""
        given, matrix = self.matrix @ np.where(columns, 0, values), self.matrix.copy()
        matrix.data[~columns[matrix.indices]] = 0
        matrix.eliminate_zeros()
        lower, upper = self.lower - given, self.upper - given
        row = np.repeat(np.arange(len(lower)), np.diff(matrix.indptr))
        ends = matrix.data * self.least[matrix.indices], matrix.data * self.most[matrix.indices]
        low, high = (np.bincount(row, end(*ends), len(lower)) for end in (np.minimum, np.maximum))
        rest = OwnRows(self.keys, matrix, lower, upper, self.least, self.most)
        return rest[(low < lower - _ROUNDING) | (high > upper + _ROUNDING)]

    @property
    def lengths(self) -> Ints:
        return np.diff(self.matrix.indptr)

    def __getitem__(self, rows: Bools | Ints) -> OwnRows:
        bounds = self.lower[rows], self.upper[rows], self.least, self.most
        return OwnRows(self.keys[rows], self.matrix[rows], *bounds)


class Caps:
    """The bounds that rows of a single column amount to, and the rows that set them."""

    def __init__(self, single: OwnRows) -> None:
        column, factor = single.matrix.indices, single.matrix.data
        ends = np.sort(np.stack([single.lower, single.upper]) / factor, axis=0)
        self.bounds = np.stack([single.least, single.most])  # [lower or upper, column]
        self.keys, self.factors = np.full(self.bounds.shape, -1), np.ones(self.bounds.shape)
        for side, sign in enumerate((1, -1)):
            tighter = np.flatnonzero(sign * ends[side] > sign * self.bounds[side, column])
            order = tighter[np.argsort(sign * ends[side, tighter], kind="stable")]
            self.bounds[side, column[order]] = ends[side, order]  # the last, the tightest, stays
            self.keys[side, column[order]] = single.keys[order]
            self.factors[side, column[order]] = factor[order]
