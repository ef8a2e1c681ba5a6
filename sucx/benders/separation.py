"""Turns a pass over the subproblems into cuts."""

import numpy as np

from sucx.arrays import Floats, Ints
from sucx.benders.cuts import FEASIBILITY, OPTIMALITY, CutBook
from sucx.benders.policies import Attributes, Candidates, CutClusters, cut_each
from sucx.benders.problem import Problem
from sucx.benders.subproblems import Pass, Subproblems
from sucx.benders.tail import TailCuts
from sucx.benders.tally import Tally
from sucx.errors import InputError
from sucx.stopping import Stop

VIOLATED = 1e-7  # a solver's feasibility tolerance: a smaller violation would not move the master


class Separator:
    def __init__(
        self, problem: Problem, book: CutBook, subproblems: Subproblems, tally: Tally
    ) -> None:
        self._problem, self._book = problem, book
        self._tally, self._tail = tally, TailCuts(problem, book, subproblems)
        options = problem.options
        own = CutClusters(options) if options.method == "adaptive" else cut_each
        self._policy = options.cut_policy or own

    @property
    def _iteration(self) -> int:
        return len(self._tally.iterations) + 1

    def add_cuts(
        self,
        outcome: Pass,
        point: Floats,
        solution: Floats,
        clusters: int,
        least_violation: float,
        stop: Stop,
    ) -> int:
        """Add the cuts that `solution` violates by so much. Returns how many it violates at all."""
        self._solution, self._least_violation, self._violated = solution, least_violation, 0
        layout = self._problem.layout
        self._add_optimality_cuts(outcome, point, clusters)
        for block, slopes, constant in zip(*vars(outcome.infeasibilities).values(), strict=True):
            self._add(FEASIBILITY, layout.entries[block], slopes, constant, layout.entries[0, :0])
        if self._problem.risk.weight and outcome.feasible and outcome.costs is not None:
            with self._tally.timing("subproblems"):
                violation = self._tail.add(
                    self._iteration, outcome.costs, point, solution, least_violation, stop
                )
            self._violated += violation > VIOLATED
        return self._violated

    def _add_optimality_cuts(self, outcome: Pass, point: Floats, clusters: int) -> None:
        groups, layout = self._problem.groups, self._problem.layout
        violation = outcome.values(layout.point(self._solution)) - self._solution[layout.estimates]
        attributes = Attributes(self._problem.case, groups, outcome, point)
        shortfall = np.maximum(violation, 0).sum(axis=1)
        for block in np.flatnonzero((shortfall > self._least_violation) & (groups.count > 0)):
            candidates = Candidates(
                iteration=self._iteration,
                block=int(block),
                clusters=clusters,
                probability=groups.probability[block].copy(),
                violation=violation[block],
                _attributes=attributes,
            )
            with self._tally.timing("clustering"):
                labels = _checked(self._policy(candidates), groups.count)
            for label in np.unique(labels):
                members = labels == label
                self._add(
                    OPTIMALITY,
                    layout.entries[block],
                    outcome.slopes[block, members].sum(axis=0),
                    outcome.constants[block, members].sum(),
                    layout.estimates[block, members],
                )

    def _add(
        self, kind: str, entries: Ints, slopes: Floats, constant: float, estimates: Ints
    ) -> None:
        """The cut `Σ estimates >= constant + slopes · entries`."""
        columns = np.concatenate([entries, estimates])
        values = np.concatenate([-slopes, np.ones(len(estimates))])
        violation = constant - values @ self._solution[columns]
        if kind == FEASIBILITY or violation > self._least_violation:
            self._book.add(self._iteration, kind, columns, values, constant)
            self._violated += bool(violation > VIOLATED)


def _checked(answer: object, count: int) -> Ints:
    labels = np.asarray(answer, dtype=object)
    if labels.shape != (count,) or not all(isinstance(x, int | np.integer) for x in labels):
        raise InputError(
            f"The cut policy returned {answer!r:.60}. It must return one whole number "
            f"for each of the {count} groups: the label of the cut that it joins."
        )
    return labels.astype(np.int64)
