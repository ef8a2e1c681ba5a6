"""What a tree can branch on, and a pair of masters that solve two branches at once.

Fixing one of several like units gains nothing, because its twin takes over. So a branch may also
bound how many of a set of like units are on.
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

# The least and the most units that are on: [2, period, set].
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
        self._units = len(sets)
        self._sizes = sets[:, self._units :].sum(axis=0)
        # A count gets its column and row when it is first bounded.
        self._columns = np.full((len(master.first_stage.on_columns), len(self._sizes)), -1)

    def limit(self, limits: Limits) -> None:
        first_stage = self.master.first_stage
        program = first_stage.program
        first_stage.limit_commitment(*limits[..., : self._units])
        least, most = limits[..., self._units :].astype(float)
        if (new := ((least > 0) | (most < self._sizes)) & (self._columns < 0)).any():
            count = program.columns(new.shape, upper=self._sizes, where=new)
            program.equal(first_stage.commitment.on @ self._sets[:, self._units :], count, new)
            self._columns[new] = count.columns[new]
        if (made := self._columns >= 0).any():
            program.solver.set_column_bounds(self._columns[made], least[made], most[made])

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
