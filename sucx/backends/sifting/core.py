"""The part of a model that a solver is given."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from sucx.backends.base import Basis, LpSolution, Solver, suits_upper
from sucx.backends.sifting.arrays import Arrays, changed, widened
from sucx.backends.sifting.blocks import tell_changes
from sucx.backends.sifting.own_rows import NOISE, Caps, OwnRows
from sucx.common.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class Start:
    """A basis that outlasts changes to the model, and to its core."""

    basic: NDArray[np.int32]  # columns
    at_upper: NDArray[np.int32]
    binding: NDArray[np.int32]  # the keys of rows
    prices: Floats  # of those


class Core:
    """The free columns, the own rows that can still bind, and every linking row.

    The solver's first column is fixed at 1, and bears the cost of all that is left out.
    Then come two columns for each of the `elastic` rows, which add to it and take from it.
    """

    def __init__(self, empty: Solver, own: OwnRows, elastic: Ints) -> None:
        self.solver, self.elastic = empty, elastic
        self._own, self._caps = own[own.lengths != 1], Caps(own[own.lengths == 1])
        self.first = 1 + 2 * len(elastic)  # the solver's number of the first of `columns`
        self.columns, self.row_keys = np.zeros((2, 0), dtype=np.int64)  # in the solver's order
        self._told, self._told_rows = np.zeros((3, self.first)), np.zeros((2, 0))
        self._given = np.zeros(0)  # [linking row]: by the columns left out
        self._resting = np.zeros(0)
        empty.add_columns(*self._told)

    @property
    def linking_keys(self) -> Ints:
        return self.row_keys[len(self._own.keys) :]

    def follow(
        self, model: Arrays, columns: Bools, linking: Ints, resting: Floats, stretch: Floats
    ) -> None:
        """Take on these columns and linking rows, and what has changed.

        A column can join only as long as no row here mentions it. The others are at `resting`.
        `stretch` has the costs and bounds [3, column] of the elastic columns.
        """
        self.columns = np.append(self.columns, np.flatnonzero(changed(columns, self.columns, 0)))
        self._resting = changed(resting, self.columns, 0.0)
        constant = np.array([[model.cost @ self._resting], [1], [1]])
        terms = np.hstack([constant, stretch, self._terms(model)])
        told, self._told = self._told, terms
        tell_changes(self.solver, told, terms[:, : told.shape[1]])
        if terms.shape[1] > told.shape[1]:
            self.solver.add_columns(*terms[:, told.shape[1] :])
        if not len(self.row_keys) and len(self._own.keys):
            matrix = self._narrowed(widened(self._own.matrix, len(model.cost)))
            self.solver.add_rows(matrix, self._own.lower, self._own.upper)
            self.row_keys = self._own.keys
        self._follow_rows(model, linking)

    @property
    def has_crossed_bounds(self) -> bool:
        return bool((self._told[1] > self._told[2]).any())

    def spread(self, values: Floats) -> Floats:
        """The model's values, from the solver's."""
        return changed(self._resting, self.columns, values[self.first :])

    def start(self, solved: LpSolution) -> Start:
        """Of the solver's last solution. A column at a cap is basic, and that row binds."""
        basis, values = self.solver.basis(), self.spread(solved.values)
        basic, at_upper = basis.basic[self.first :], basis.at_upper[self.first :]
        known = np.flatnonzero(~basic & (self.columns < len(self._caps.keys[0])))
        side, column = 1 * at_upper[known], self.columns[known]
        keys = self._caps.keys[side, column]
        is_capped = (keys >= 0) & (np.abs(values[column] - self._caps.bounds[side, column]) < NOISE)
        basic, at_upper = (
            changed(basic, known[is_capped], 1),
            changed(at_upper, known[is_capped], 0),
        )
        binding = np.append(self.row_keys[basis.binding], keys[is_capped])
        parts = self.columns[basic], self.columns[at_upper], binding
        of_caps = solved.column_duals[self.first + known] / self._caps.factors[side, column]
        prices = np.append(solved.row_duals[basis.binding], of_caps[is_capped])
        basic_columns, upper_columns, rows = (part.astype(np.int32) for part in parts)
        return Start(basic_columns, upper_columns, rows, prices)

    def start_from(self, start: Start, model: Arrays) -> None:
        basic, at_upper = np.zeros((2, len(model.cost)), dtype=bool)
        basic[start.basic], at_upper[start.at_upper] = True, True
        is_capped = np.isin(self._caps.keys, start.binding, kind="table")
        known = is_capped.shape[1]
        at_upper[:known] |= is_capped[1]
        basic[:known] &= ~is_capped.any(axis=0)
        basic, at_upper = (np.pad(one[self.columns], (self.first, 0)) for one in (basic, at_upper))
        binding = np.isin(self.row_keys, start.binding, kind="table")
        at_upper = suits_upper(self._gain_at(start, model), at_upper) & ~basic
        at_upper &= self._told[2] < np.inf
        self.solver.start_from(Basis(basic, at_upper, binding))
        self.solver.expect_few_pivots()

    def _gain_at(self, start: Start, model: Arrays) -> Floats:
        """Of the solver's columns, by rising."""
        is_here = np.isin(start.binding, self.row_keys, kind="table")
        rows = model.rows_of(start.binding[is_here].astype(np.int64))
        prices = np.bincount(rows, start.prices[is_here], len(model.row_keys))
        return np.pad((prices @ model.matrix - model.cost)[self.columns], (self.first, 0))

    def _terms(self, model: Arrays) -> Floats:
        """Costs and bounds [3, column], within the caps."""
        cost, lower, upper = np.stack([model.cost, model.lower, model.upper])[:, self.columns]
        known = self.columns < self._caps.bounds.shape[1]
        least, most = self._caps.bounds[:, self.columns[known]]
        lower[known], upper[known] = np.maximum(lower[known], least), np.minimum(upper[known], most)
        return np.stack(
            [cost, lower, np.where(lower - upper > NOISE, upper, np.fmax(lower, upper))]
        )

    def _follow_rows(self, model: Arrays, linking: Ints) -> None:
        owned, keys = len(self._own.keys), model.row_keys[linking]
        if (is_gone := ~np.isin(self.linking_keys, keys)).any():
            self.solver.delete_rows(owned + np.flatnonzero(is_gone))
        self._given, told = self._given[~is_gone], self._told_rows[:, ~is_gone]
        self.row_keys, held = np.append(self._own.keys, keys), len(self._given)
        new = model.matrix[linking[held:]]
        self._given = np.append(self._given, new @ self._resting)
        bounds = np.stack([model.row_lower[linking], model.row_upper[linking]]) - self._given
        if len(moved := np.flatnonzero((bounds[:, :held] != told).any(axis=0))):
            self.solver.set_row_bounds(owned + moved, *bounds[:, moved])
        if new.shape[0]:
            self.solver.add_rows(
                self._narrowed(new) + self._stretch(keys[held:]), *bounds[:, held:]
            )
        self._told_rows = bounds

    def _narrowed(self, matrix: sparse.csr_array) -> sparse.csr_array:
        own = matrix[:, self.columns]
        entries = own.data, own.indices + self.first, own.indptr
        return sparse.csr_array(entries, shape=(own.shape[0], self.solver.column_count))

    def _stretch(self, keys: Ints) -> sparse.csr_array:
        _, row, place = np.intersect1d(keys, self.elastic, assume_unique=True, return_indices=True)
        places = np.tile(row, 2), 1 + np.append(place, place + len(self.elastic))
        shape = len(keys), self.solver.column_count
        return sparse.csr_array((np.repeat([1.0, -1.0], len(row)), places), shape=shape)
