"""What a tree can branch on, and a pair of masters that solve two branches at once.

Fixing one of several like units gains nothing, because its twin takes over. So a branch may also
bound how many of a set of like units are on. Likewise a unit that is kept off in one period runs
in the next, so a branch may bound how often units start at all.
"""

from collections import defaultdict
from concurrent.futures import Executor

import numpy as np

from sucx.arrays import Floats
from sucx.benders.master import Master, Solution
from sucx.benders.problem import Problem
from sucx.clustering import cluster
from sucx.model.units import Units
from sucx.stopping import Stop

_LARGEST_FAMILY = 40  # beyond this, only the whole family is counted

# The least and the most of each count: [2, period, set]. A last period counts all starts.
Limits = np.ndarray


def unit_sets(problem: Problem, units: Units, counts: bool) -> Floats:
    """Membership [unit, set]: each unit alone, then nested sets of like units that lie close."""
    traits = np.column_stack(
        [units.p_min, units.p_max, units.ramp_up, units.min_up, units.min_down]
    )
    families = defaultdict(list)
    for unit, trait in enumerate(traits.tolist() if counts else []):
        families[tuple(trait)].append(unit)
    sets: set[tuple[int, ...]] = set()
    for family in map(np.array, families.values()):
        place = problem.network.ptdf[:, problem.case.generators.bus[family]].T
        for count in range(1, len(family) if len(family) <= _LARGEST_FAMILY else 2):
            labels = cluster(place, count)
            sets |= {tuple(family[labels == label]) for label in range(labels.max() + 1)}
    alone = np.eye(units.shape[1])
    return np.column_stack([alone, *(alone[list(s)].sum(axis=0) for s in sorted(sets) if s[1:])])


class Brancher:
    """A master that can be solved within `Limits`."""

    def __init__(self, master: Master, sets: Floats) -> None:
        self.master, self._sets = master, sets
        commitment = master.first_stage.commitment
        periods, units = commitment.on.shape
        self._own = np.s_[..., :periods, :units]  # the limits that are a commitment's own bounds
        starts = commitment.starts[np.arange(periods), np.arange(units)[:, None]].sum()
        is_last = np.arange(periods + 1)[:, None] == periods
        by_unit = commitment.on[np.arange(periods + 1) % periods] * ~is_last + starts * is_last
        self._counts = by_unit @ sets
        self._loosest = self.limits(np.zeros((periods, units)), np.ones((periods, units)))
        self._columns = np.full(self._counts.shape, -1)  # made when a count is first bounded

    def limits(self, lower: Floats, upper: Floats) -> Limits:
        """The limits that bounds [period, unit] on the commitment imply."""
        bounds = [np.vstack([lower, 0 * lower[0]]), np.vstack([upper, upper.sum(axis=0)])]
        return (np.stack(bounds) @ self._sets).astype(np.int32)

    def counts(self, solution: Solution) -> Floats:
        return self._counts.value(solution.values)

    def commitment(self, counts: np.ndarray) -> np.ndarray:
        """A view of the part of counts, or of limits, that is the commitment itself."""
        return counts[self._own]

    def limit(self, limits: Limits) -> None:
        first_stage = self.master.first_stage
        program = first_stage.program
        first_stage.limit_commitment(*self.commitment(limits))
        new = (limits != self._loosest).any(axis=0) & (self._columns < 0)
        self.commitment(new)[:] = False
        if new.any():
            count = program.columns(new.shape, where=new)
            program.equal(self._counts, count, where=new)
            self._columns[new] = count.columns[new]
        if (made := self._columns >= 0).any():
            program.solver.set_column_bounds(self._columns[made], *limits[:, made].astype(float))

    def solve(self, limits: Limits, stop: Stop) -> Solution | None:
        self.limit(limits)
        return self.master.solve_quietly(stop)


def solve_both(
    branchers: tuple[Brancher, Brancher],
    limits: tuple[Limits, Limits],
    helper: Executor | None,
    stop: Stop,
) -> list[Solution | None]:
    """Each branch always goes to the same master, so a helper does not change the answer."""
    if helper is None:
        solutions = [one.solve(own, stop) for one, own in zip(branchers, limits, strict=True)]
    else:
        second = helper.submit(branchers[1].solve, limits[1], stop)
        solutions = [branchers[0].solve(limits[0], stop), second.result()]
    for brancher in branchers:
        brancher.master.report_duals()
    return solutions
