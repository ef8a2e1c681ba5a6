"""Arrays of linear expressions, so that a block of rows reads like its line in the model."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from sucx.common.arrays import Bools, Floats, Ints


class Linear:
    """An array of `coefficients · x + constant`, which indexes and broadcasts as NumPy does."""

    __array_ufunc__ = None  # `array * linear` must come here, not loop over the array

    def __init__(self, matrix: sparse.csr_array, constant: Floats) -> None:
        self.matrix = matrix  # [element in C order, column]
        self.constant = constant

    @classmethod
    def of_columns(cls, columns: Ints) -> Linear:
        """One column for each element; a negative number stands for the constant 0."""
        used = columns.ravel() >= 0
        matrix = sparse.csr_array(
            (np.ones(used.sum()), columns.ravel()[used], np.append(0, used.cumsum())),
            shape=(columns.size, columns.max(initial=0) + 1),
        )
        return cls(matrix, np.zeros(columns.shape))

    @classmethod
    def zeros(cls, *shape: int) -> Linear:
        return cls.of_columns(np.full(shape, -1))

    @classmethod
    def stacked(cls, parts: Sequence[Linear]) -> Linear:
        """Along a new first axis."""
        return cls(cls.chained(parts).matrix, np.stack([part.constant for part in parts]))

    @classmethod
    def chained(cls, parts: Sequence[Linear]) -> Linear:
        """All their elements, in one flat array."""
        width = max(part.matrix.shape[1] for part in parts)
        matrix = sparse.vstack([part.widened(width) for part in parts], format="csr")
        return cls(sparse.csr_array(matrix), np.concatenate([p.constant.ravel() for p in parts]))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.constant.shape

    @property
    def has_terms(self) -> Bools:
        return np.diff(self.matrix.indptr).reshape(self.shape) > 0

    @property
    def columns(self) -> Ints:
        """The column of each element of a plain block of columns; -1 where it has none."""
        columns = np.full(self.shape, -1)
        columns[self.has_terms] = self.matrix.indices
        return columns

    def value(self, values: Floats) -> Floats:
        return (self.matrix @ values[: self.matrix.shape[1]]).reshape(self.shape) + self.constant

    def widened(self, width: int) -> sparse.csr_array:
        old = self.matrix
        return sparse.csr_array((old.data, old.indices, old.indptr), shape=(old.shape[0], width))

    def lagged(self, periods: int) -> Linear:
        """The value so many periods earlier along the first axis, and 0 beyond the horizon."""
        source = np.arange(self.shape[0]) - periods
        inside = (source >= 0) & (source < self.shape[0])
        return self[np.where(inside, source, 0)] * inside.reshape(-1, *[1] * (len(self.shape) - 1))

    def sum(self) -> Linear:
        """The sum over the last axis."""
        return (self @ np.ones((self.shape[-1], 1)))[..., 0]

    def only(self, where: ArrayLike) -> Linear:
        """With 0 elsewhere, even in place of NaN."""
        kept = np.broadcast_to(np.asarray(where, dtype=bool), self.shape)
        matrix = self.matrix.copy()
        matrix.data[~np.repeat(kept.ravel(), np.diff(matrix.indptr))] = 0
        matrix.eliminate_zeros()
        return Linear(matrix, np.where(kept, self.constant, 0))

    def transposed(self) -> Linear:
        return self._take(self._positions().T)

    def substituted(self, columns: Linear) -> Linear:
        """With each of its columns replaced by that element of a flat array of expressions."""
        matrix = self.widened(columns.shape[0])
        constant = self.constant + (matrix @ columns.constant).reshape(self.shape)
        return Linear(sparse.csr_array(matrix @ columns.matrix), constant)

    def by_moment(self) -> Linear:
        """With [scenario, period] joined into one first axis."""
        scenarios, periods, *others = self.shape
        return Linear(self.matrix, self.constant.reshape(scenarios * periods, *others))

    def weighted(self, rows: Ints, weights: Floats | sparse.csr_array) -> Linear:
        """Of two axes: the sums `weights[k] · self[rows[k]]`."""
        picked = sparse.csr_array(weights)
        elements = picked.indices + self.shape[1] * np.repeat(rows, np.diff(picked.indptr))
        spread = sparse.csr_array(
            (picked.data, elements, picked.indptr), shape=(len(rows), self.constant.size)
        )
        return Linear(sparse.csr_array(spread @ self.matrix), spread @ self.constant.ravel())

    def __getitem__(self, index: Any) -> Linear:
        return self._take(self._positions()[index])

    def __add__(self, other: Linear | ArrayLike) -> Linear:
        if not isinstance(other, Linear):
            constant = np.asarray(self.constant + np.asarray(other))
            return Linear(self._broadcast(constant.shape).matrix, constant)
        shape = np.broadcast_shapes(self.shape, other.shape)
        left, right = self._broadcast(shape), other._broadcast(shape)
        width = max(left.matrix.shape[1], right.matrix.shape[1])
        constant = np.asarray(left.constant + right.constant)
        return Linear(left.widened(width) + right.widened(width), constant)

    def __mul__(self, factor: ArrayLike) -> Linear:
        constant = np.asarray(self.constant * np.asarray(factor))
        matrix = self._broadcast(constant.shape).matrix.copy()
        factors = np.broadcast_to(factor, constant.shape).ravel()
        matrix.data *= np.repeat(factors, np.diff(matrix.indptr))
        matrix.eliminate_zeros()
        return Linear(matrix, constant)

    def __matmul__(self, weights: Floats | sparse.csr_array) -> Linear:
        if not (self.matrix.nnz or self.constant.any()):
            return Linear.zeros(*self.shape[:-1], weights.shape[1])
        copies = sparse.eye_array(int(np.prod(self.shape[:-1])))
        spread = sparse.kron(copies, sparse.csr_array(weights).T, format="csr")
        flat = spread @ self.constant.ravel()
        constant = flat.reshape(*self.shape[:-1], weights.shape[1])
        return Linear(sparse.csr_array(spread @ self.matrix), constant)

    def __neg__(self) -> Linear:
        return Linear(-self.matrix, np.asarray(-self.constant))

    def __sub__(self, other: Linear | ArrayLike) -> Linear:
        return self + (-other if isinstance(other, Linear) else np.negative(other))

    def __rsub__(self, other: ArrayLike) -> Linear:
        return -self + other

    __radd__ = __add__
    __rmul__ = __mul__

    def _positions(self) -> Ints:
        return np.arange(self.constant.size).reshape(self.shape)

    def _take(self, positions: Ints) -> Linear:
        constant = np.asarray(self.constant.ravel()[positions])
        return Linear(self.matrix[np.ravel(positions)], constant)

    def _broadcast(self, shape: tuple[int, ...]) -> Linear:
        if shape == self.shape:
            return self
        return self._take(np.broadcast_to(self._positions(), shape))
