"""A scenario's dispatch as one linear program, of which the commitment is a part held fixed.

Its first columns are *given*: the entries of `CommitmentCoupling`, and what forced outages change
of them. Many of the others lie between 0 and a *cap*, which is linear in those. After its own
rows come *lazy* ones, which are written out only when they are asked for: the `RoundedReserves`,
and then the network's limits.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from sucx.common.arrays import Bools, Floats, Ints
from sucx.model.network.limit_rows import by_injections
from sucx.model.recourse.redispatch.blueprint import Blueprint
from sucx.model.recourse.redispatch.families import Family
from sucx.model.recourse.redispatch.rounded_reserves import RoundedReserves
from sucx.model.recourse.redispatch.scenario import ScenarioDispatch
from sucx.model.recourse.redispatch.trips import SharedTrips
from sucx.model.units.commitment import Commitment
from sucx.model.units.figures import Units


@dataclass(frozen=True, eq=False)
class Rows:
    """`lower <= matrix x <= upper`"""

    matrix: sparse.csr_array
    lower: Floats
    upper: Floats
    period: Ints  # the last whose dispatch it speaks of
    first_period: Ints

    def followed_by(
        self, matrix: sparse.csr_array, lower: Floats | float, upper: Floats | float, period: Ints
    ) -> Rows:
        """Each of those lies within one period."""
        return Rows(
            sparse.csr_array(sparse.vstack([self.matrix, matrix])),
            np.append(self.lower, np.broadcast_to(lower, len(period))),
            np.append(self.upper, np.broadcast_to(upper, len(period))),
            np.append(self.period, period),
            np.append(self.first_period, period),
        )


class DispatchMatrix:
    """Of one family of scenarios."""

    def __init__(self, family: Family, units: Units | None = None) -> None:
        self.family, self.case, self.network = family, family.case, family.network
        case, blueprint = family.case, Blueprint()
        self.units = units = units or Units(case)
        entries = blueprint.columns((case.periods, 3, len(case.generators)), upper=1)
        self.variants = case.scenarios.variants()  # [scenario]: alike in their forced outages
        self.trips = trips = SharedTrips(blueprint, case, units) if self.variants.any() else None
        self.entries = entries.constant.size
        self.given = blueprint.given = len(blueprint.cost)  # the columns that a solve holds fixed
        commitment = Commitment(entries[:, 0], entries[:, 1], entries[:, 2], units.was_on)
        self.dispatch = ScenarioDispatch(blueprint, case, self.network, units, commitment, trips)
        stated = self.dispatch.stated.columns[family.columns].columns
        self.uncertain: Ints = np.concatenate(  # the columns whose bounds are a scenario's own
            [self.dispatch.uncertain, stated, *([trips.uncertain] if trips else [])]
        )

        self.width, self.integers = len(blueprint.cost), self.dispatch.integers
        self.lower, self.upper, self.period = blueprint.lower, blueprint.upper, blueprint.period
        self.is_capped, self.caps = blueprint.caps(self.given)
        self.cost_by_period = self.dispatch.cost.widened(self.width)
        self.cost: Floats = self.cost_by_period.sum(axis=0)

        matrix, lower, upper = blueprint.rows()
        first, last = self._span(matrix)
        for period in first, last:  # an island with nothing on it has empty rows
            period[self.dispatch.balance_rows] = np.arange(case.periods)[:, None]
        self._rows = Rows(matrix, lower, upper, last, np.minimum(first, last))
        self.row_count = len(lower)
        self.rounded = RoundedReserves(blueprint, self.dispatch)
        self.first_limit = self.row_count + len(self.rounded)
        self.joins_periods: Bools = first < last  # [row]
        self.priced_rows = self.dispatch.stated.joining_rows  # equations, each with a water value

    @property
    def true(self) -> DispatchMatrix:
        """The program of which this one may be a relaxation."""
        return self

    @property
    def output_costs(self) -> Floats:
        """Those of the columns that make up the units' output."""
        columns = np.unique(self.dispatch.values["output"].matrix.indices)
        return self.cost[columns[columns >= self.given]]

    @cached_property
    def is_penalty(self) -> Bools:
        """[column]: dearer than any output, and so seldom used."""
        is_dear = self.cost > self.output_costs.max(initial=0)
        is_dear[: self.given] = False
        return is_dear

    def is_excessive(self, values: Floats) -> bool:
        """Whether the true program forbids a solution, or charges more for it."""
        return False

    def rows(self, numbers: Ints) -> Rows:
        """The numbers are sorted."""
        own, rounded, keys = np.split(
            numbers, np.searchsorted(numbers, [self.row_count, self.first_limit])
        )
        rows = Rows(*(part[own] for part in vars(self._rows).values()))
        if len(rounded := rounded - self.row_count):
            body, least, period = self.rounded.body, self.rounded.least, self.rounded.period
            rows = rows.followed_by(body[rounded], least[rounded], np.inf, period[rounded])
        if not len(keys):
            return rows
        number, period = np.divmod(keys - self.first_limit, self.case.periods)
        limits = self.network.limits.select(number)
        loading = by_injections(self.dispatch.injections, self.network)(period, limits)
        body = loading - self.dispatch.overload[period, limits.owner]
        most = limits.bound - body.constant
        return rows.followed_by(body.widened(self.width), -np.inf, most, period)

    def broken_rows(self, values: Floats) -> Ints:
        """Lazy rows that a solution breaks. There are none only if it breaks no limit."""
        rounded = self.row_count + self.rounded.broken(values)
        if not self.network.limits.is_limited.any():
            return rounded
        flows = self.network.flows(self.dispatch.injections.value(values))
        period, number = self.network.limits.broken(flows, self.dispatch.overload.value(values))
        return np.append(rounded, self.first_limit + number * self.case.periods + period)

    def column_bounds(self, point: Floats, scenario: int | Ints) -> tuple[Floats, Floats]:
        """At a point [period, entry], in a scenario or in one for each period.

        No unit trips in the latter.
        """
        scenarios, uncertain = np.atleast_1d(scenario), self.uncertain
        given = np.append(point, np.zeros(self.given - self.entries))
        if self.trips and not np.ndim(scenario):
            given[self.entries :] = self.trips.changes(point, int(scenario))
        lower = self.lower.copy()
        upper = np.where(self.is_capped, np.maximum(self.caps @ given, 0), self.upper)
        lower[: self.given] = upper[: self.given] = given
        own = self.period[uncertain] % len(scenarios), np.arange(len(uncertain))
        lower[uncertain], upper[uncertain] = (
            side[own] for side in self.uncertain_bounds(scenarios)
        )
        if self.trips and np.ndim(scenario):
            lower[self.trips.uncertain] = upper[self.trips.uncertain] = 0
        return lower, upper

    def uncertain_bounds(self, scenarios: Ints | slice) -> tuple[Floats, Floats]:
        """[scenario, uncertain column]"""
        given, stated = self.case.scenarios, self.family.bounds[:, scenarios]
        parts = [self.dispatch.bounds(given.wind[scenarios], given.load[scenarios]), (*stated,)]
        if self.trips:
            parts.append(self.trips.bounds(scenarios))
        lower, upper = (np.hstack(side) for side in zip(*parts, strict=True))
        return lower, upper

    def floor(self) -> Floats:
        """What no dispatch can cost less than, in each period."""
        terms = sparse.coo_array(self.cost_by_period)
        cheapest = np.where(terms.data > 0, self.lower[terms.col], self.upper[terms.col])
        used = terms.data != 0
        least = terms.data[used] * cheapest[used]
        return np.bincount(terms.row[used], least, self.case.periods).astype(float)

    def _span(self, matrix: sparse.csr_array) -> tuple[Ints, Ints]:
        """The first and last period of each row's columns, the given ones aside."""
        terms = sparse.coo_array(matrix)
        row, period = terms.row, self.period[terms.col]
        is_own = terms.col >= self.given
        first, last = np.full(matrix.shape[0], self.case.periods), np.zeros(matrix.shape[0], int)
        np.minimum.at(first, row[is_own], period[is_own])
        counts = is_own | (first[row] == self.case.periods)
        np.maximum.at(last, row[counts], period[counts])
        return first, last
