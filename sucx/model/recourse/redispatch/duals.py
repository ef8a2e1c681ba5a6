"""Linear lower bounds on a scenario's cost, from any multipliers of its rows.

With `d = cost - π A`, every dispatch costs at least

    Σ π (the row's bound) + Σ d (the column's bound),

taking the lower bound where the factor is positive and the upper where it is negative. A cap is
linear in the commitment, and so is all of this. It is weak duality, so it holds whatever the
tolerances. With a ray for `π` and no costs, it is at most 0 wherever a dispatch exists.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from sucx.common.arrays import Bools, Floats, Ints
from sucx.model.recourse.redispatch.matrix import DispatchMatrix, Rows

FAR = 1e7  # MW; stands at least for the bound of a column that has none
NOISE = 1e-7  # a solver's tolerance on reduced costs


@dataclass(frozen=True, eq=False)
class Duals:
    """Sets of multipliers. Most rows have none."""

    rows: Ints  # sorted numbers
    values: sparse.csr_array  # [set, one of `rows`]

    @classmethod
    def of(cls, rows: Ints, values: Floats) -> Duals:
        """One set, from rows in any order."""
        used = np.flatnonzero(np.abs(values) > 1e-11)
        used = used[np.argsort(rows[used])]
        entries = values[used], np.arange(len(used)), np.array([0, len(used)])
        return cls(rows[used], sparse.csr_array(entries, shape=(1, len(used))))

    @classmethod
    def joined(cls, parts: Sequence[Duals]) -> Duals:
        numbers = np.concatenate([part.rows[part.values.indices] for part in parts])
        rows, position = np.unique(numbers, return_inverse=True)
        sizes = np.concatenate([np.diff(part.values.indptr) for part in parts])
        entries = (
            np.concatenate([part.values.data for part in parts]),
            position,
            np.append(0, sizes.cumsum()),
        )
        return cls(rows, sparse.csr_array(entries, shape=(len(sizes), len(rows))))

    def plus(self, rows: Ints, values: Floats) -> Duals:
        """With values [set, one of `rows`] added, or the same to every set."""
        if not values.any():
            return self
        more = sparse.csr_array(np.broadcast_to(values, (len(self), len(rows))))
        both = Duals.joined([self, Duals(rows, more)])
        return Duals(both.rows, both.values[: len(self)] + both.values[len(self) :])

    def of_rows(self, rows: Ints) -> Floats:
        """[set, one of `rows`], which are sorted."""
        found, is_wanted = np.zeros((len(self), len(rows))), np.isin(self.rows, rows)
        found[:, np.searchsorted(rows, self.rows[is_wanted])] = self.values[:, is_wanted].toarray()
        return found

    def __len__(self) -> int:
        return self.values.shape[0]

    def __getitem__(self, sets: Ints | Bools | slice) -> Duals:
        """Without the rows that none of these sets has."""
        values = self.values[sets]
        used, position = np.unique(values.indices, return_inverse=True)
        entries, shape = (values.data, position, values.indptr), (values.shape[0], len(used))
        return Duals(self.rows[used], sparse.csr_array(entries, shape=shape))


class Lagrangian:
    def __init__(self, matrix: DispatchMatrix) -> None:
        self.matrix = matrix
        self._is_unbounded = np.isinf(matrix.upper) | np.isinf(matrix.lower)
        is_constant = ~matrix.is_capped
        is_constant[: matrix.given] = is_constant[matrix.uncertain] = False
        # The bounds that depend on neither the commitment nor the scenario; 0 for the others.
        bounds = np.stack([matrix.lower, matrix.upper])
        # Those are a surplus or an overload, which all other columns together must cause.
        sizes = np.abs(np.where(np.isinf(bounds), 0, bounds)).max(axis=0)
        self._far = far = max(FAR, 10 * np.bincount(matrix.period, sizes).max())
        self.lower, self.upper = np.nan_to_num(bounds, posinf=far, neginf=-far) * is_constant

    def priced(self, duals: Duals) -> tuple[Rows, sparse.csr_array, sparse.csr_array]:
        """The rows, their multipliers [set, row], and those times the rows' bounds."""
        rows, prices = self.matrix.rows(duals.rows), duals.values.copy()
        bound = np.where(prices.data > 0, rows.lower[prices.indices], rows.upper[prices.indices])
        prices.data[np.isinf(bound)] = 0
        worth = prices.copy()
        worth.data *= np.where(np.isinf(bound), 0, bound)
        return rows, prices, worth

    def reduced_costs(self, cost: Floats | float, rows: Rows, prices: sparse.csr_array) -> Floats:
        """[set, column]"""
        reduced = (rows.matrix.T @ -prices.T.toarray(order="C")).T  # each column in one piece
        reduced += cost
        open_ended = reduced[:, self._is_unbounded]
        reduced[:, self._is_unbounded] = np.where(np.abs(open_ended) < NOISE, 0, open_ended)
        return reduced

    def bounds(self, duals: Duals, scenarios: Ints, cost: Floats | float) -> tuple[Floats, Floats]:
        """Slopes [set, entry] and constants. Each set is for the scenario in its place."""
        matrix = self.matrix
        rows, prices, worth = self.priced(duals)
        reduced = self.reduced_costs(cost, rows, prices)
        gain, uncertain = np.minimum(reduced, 0), reduced[:, matrix.uncertain]
        lower, upper = self.uncertain_bounds(scenarios)
        constants = worth.sum(axis=1) + reduced @ self.lower + gain @ (self.upper - self.lower)
        constants += (uncertain * np.where(uncertain > 0, lower, upper)).sum(axis=1)
        slopes = reduced[:, : matrix.given] + gain @ matrix.caps
        if trips := matrix.trips:
            terms, own = trips.terms_of(scenarios)
            added = slopes[own, trips.term_column[terms]] * trips.term_factor[terms]
            np.add.at(slopes, (own, trips.term_entry[terms]), added)
        return slopes[:, : matrix.entries], constants

    def uncertain_bounds(self, scenarios: Ints | slice) -> tuple[Floats, Floats]:
        """[scenario, uncertain column]; finite."""
        lower, upper = self.matrix.uncertain_bounds(scenarios)
        return np.maximum(lower, -self._far), np.minimum(upper, self._far)

    def bus_prices(self, duals: Duals) -> Floats:
        """What a further MWh of load costs, if it is served: [set, period, bus]."""
        matrix, network, case = self.matrix, self.matrix.network, self.matrix.case
        prices = np.zeros((len(duals), *case.load.shape))
        balance = matrix.dispatch.balance_rows
        is_balance, is_limit = np.isin(duals.rows, balance), duals.rows >= matrix.first_limit
        by_island = np.zeros((len(duals), balance.size))
        by_island[:, duals.rows[is_balance] - balance.min()] = duals.values[:, is_balance].toarray()
        prices += network.at_buses(
            by_island.reshape(len(duals), *balance.shape), np.arange(case.periods)
        )
        number, period = np.divmod(duals.rows[is_limit] - matrix.first_limit, case.periods)
        factors, values = network.factors(network.limits.select(number)), duals.values[:, is_limit]
        for each in np.unique(period):
            prices[:, each] += values[:, period == each] @ factors[period == each]
        return prices / case.period_hours


def bounds_by_family(
    lagrangians: Sequence[Lagrangian], solved: Ints, duals: Duals, feasible: Bools, wanted: Ints
) -> tuple[Floats, Floats]:
    """The `bounds` of some of the sorted scenarios that were `solved`, of any families.

    Those of a scenario that is not `feasible` are on its infeasibility.
    """
    slopes, constants = (
        np.zeros((len(wanted), lagrangians[0].matrix.entries)),
        np.zeros(len(wanted)),
    )
    for lagrangian in lagrangians:
        members = lagrangian.matrix.family.members
        if (is_own := np.isin(wanted, members)).any():
            sets, own = (np.searchsorted(among, wanted[is_own]) for among in (solved, members))
            cost = lagrangian.matrix.cost
            cost = cost if feasible[sets].all() else np.outer(feasible[sets], cost)
            slopes[is_own], constants[is_own] = lagrangian.bounds(duals[sets], own, cost)
    return slopes, constants
