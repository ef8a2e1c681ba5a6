"""The flows after a line is lost, from line outage distribution factors (LODFs)."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from sucx.case.parts import Contingencies, Lines
from sucx.case.topology import splits_an_island
from sucx.common.arrays import Floats, Ints
from sucx.common.stopping import Stop
from sucx.errors import InputError
from sucx.model.network.distribution import Distribution

WEAK = 0.005  # smaller factors are not kept, but worked out for a line that is nearly full
_BLOCK_ENTRIES = 500_000


class _Survey(NamedTuple):
    detour: Floats  # [outage]: the share of a transfer between its ends that takes other lines
    strong: sparse.csr_array  # [line, outage]: the factors that are not weak


class Outages:
    """Those of a case's contingencies that leave every island whole, once for each line.

    A *factor* is the share of the lost line's flow that another line takes over.
    """

    def __init__(
        self, lines: Lines, given: Contingencies, bus_count: int, distribution: Distribution
    ) -> None:
        first = np.sort(np.unique(given.line, return_index=True)[1])
        if len(first):
            first = first[~splits_an_island(lines, bus_count)[given.line[first]]]
        self.name, self.line = [given.name[one] for one in first], given.line[first]
        self._lines, self._distribution = lines, distribution
        self._is_limited = np.isfinite(np.atleast_2d(lines.emergency_limit)).any(axis=0)
        self.monitored: Ints = np.flatnonzero(self._is_limited & bool(len(first)))
        self._survey: _Survey | None = None

    def survey(self, stop: Stop | None = None) -> _Survey:
        """Goes through all outages once, which takes seconds on the largest grids."""
        if self._survey is None:
            detours, strong = [np.zeros(0)], [sparse.csr_array((0, len(self._lines)))]
            for block in _blocks(len(self.line), len(self._lines)):
                if stop is not None:
                    stop.check()
                detour, factors = self._columns(block)
                detours.append(detour)
                is_strong = (np.abs(factors) >= WEAK) & self._is_limited
                strong.append(sparse.csr_array(factors * is_strong))
            self._survey = _Survey(np.hstack(detours), sparse.csr_array(sparse.vstack(strong).T))
        return self._survey

    def factors(self, lines: Ints) -> Floats:
        """All of them: [one of `lines`, outage]."""
        rows, ends = self._distribution.rows(lines), self._lines
        factors = rows[:, ends.from_bus[self.line]] - rows[:, ends.to_bus[self.line]]
        factors /= self.survey().detour
        factors[np.equal.outer(lines, self.line)] = -1
        factors[np.abs(factors) < 1e-12] = 0
        return factors

    def worst_flows(
        self, flows: Floats, limit: Floats
    ) -> Iterator[tuple[int, Ints, Floats, float]]:
        """For each line that an outage may overload: its worst outage and flow at each moment.

        The range of each flow over the moments rules most pairs of line and outage out.
        """
        if not (len(self.monitored) and len(flows)):
            return
        low, high = flows.min(axis=0), flows.max(axis=0)
        middle, swing = (high + low) / 2, (high - low) / 2
        lost = np.ascontiguousarray(flows[:, self.line].T)
        for line, outage, factor in self._pairs(limit - np.abs(middle) - swing, np.abs(lost).max()):
            largest = np.abs(middle[line] + factor * middle[self.line][outage])
            largest += np.abs(factor) * swing[self.line][outage]
            may_exceed = largest > (limit - swing)[line]
            line, outage, factor = line[may_exceed], outage[may_exceed], factor[may_exceed]
            for one, start, count in zip(*_runs(line), strict=True):
                own = slice(start, start + count)
                after = flows[:, one] + factor[own, None] * lost[outage[own]]
                worst = np.abs(after).argmax(axis=0)
                yield one, outage[own][worst], after[worst, np.arange(len(flows))], limit[one]

    def _pairs(self, room: Floats, most_lost: float) -> Iterator[tuple[Ints, Ints, Floats]]:
        """Lines, outages and factors, by line: all that could use up a line's room."""
        strong = self.survey().strong
        is_nearly_full = room < WEAK * most_lost
        others = np.flatnonzero(~is_nearly_full)
        picked = strong[others]
        yield np.repeat(others, np.diff(picked.indptr)), picked.indices, picked.data
        nearly_full = np.flatnonzero(is_nearly_full)
        for block in _blocks(len(nearly_full), len(self._lines)):
            factors = self.factors(nearly_full[block])
            position, outage = np.indices(factors.shape).reshape(2, -1)
            yield nearly_full[block][position], outage, factors.ravel()

    def _columns(self, block: slice) -> tuple[Floats, Floats]:
        """Some outages' detours, and their factors [outage, line]."""
        lost = self.line[block]
        ends = np.append(self._lines.from_bus[lost], self._lines.to_bus[lost])
        each, own = np.eye(len(lost)), (np.arange(len(lost)), lost)
        transfer = self._distribution.flows(np.hstack([each, -each]), ends)
        detour = 1 - transfer[own]
        if (is_singular := np.abs(detour) < 1e-10).any():
            raise InputError(
                f"contingencies.csv: after the outage {self.name[block][is_singular.argmax()]!r} "
                "the injections do not determine the flows, since reactances cancel around a loop "
                "or differ too widely. Correct the reactances, or remove the outage."
            )
        transfer[own] = -detour
        return detour, transfer / detour[:, None]


def _blocks(count: int, width: int) -> list[slice]:
    size = max(_BLOCK_ENTRIES // max(width, 1), 1)
    return [slice(start, start + size) for start in range(0, count, size)]


def _runs(labels: Ints) -> list[list[int]]:
    """The values, starts and lengths of the runs in sorted labels."""
    return [part.tolist() for part in np.unique(labels, return_index=True, return_counts=True)]
