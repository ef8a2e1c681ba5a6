"""Finds a whole commitment of the units that real time may switch.

Most steps need none to start, and the others few. So a short search on the warm linear program
comes first. Only if that has not proven the gap does a cold one follow: the engine's where the
program is a whole case, as in a plan, and else the solver's own.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from sucx.backends.base import MipSettings
from sucx.case.case import Case
from sucx.common.arrays import Floats, Ints
from sucx.common.linear import Linear
from sucx.common.stopping import Stop
from sucx.errors import SolveError, VerificationError
from sucx.runs.options import Options
from sucx.simulation.course import Patience
from sucx.simulation.real_time.rolling import RollingProgram, Solution
from sucx.solving import engine

_WHOLE = 1e-7
_MOST_NODES = 100
_INSIDE = 0.99  # of the gap, for a search whose commitment is priced again here


@dataclass(frozen=True, eq=False)
class Found:
    solution: Solution
    status: str  # optimal, time_limit or heuristic
    gap: float


@dataclass(frozen=True, eq=False)
class WholeCase:
    """The same problem as the program, which then has no past and no unit that is partly on."""

    case: Case
    on: Ints  # [step, unit]: the program's columns


def add_counts(program: RollingProgram, on: Linear, size: Floats) -> Ints:
    """Columns [step, size] for how many units of a size are on; -1 without a choice among them.

    Where one of several like units is ruled out the next takes its place, but not so a count.
    """
    is_of = 1.0 * np.equal.outer(size, np.unique(size))
    least, most = program.span(on @ is_of)
    counts = program.columns(least.shape, least, most, where=most - least > 1)
    program.equal(counts, on @ is_of, where=counts.has_terms)
    return counts.columns


class StartSearch:
    def __init__(
        self,
        program: RollingProgram,
        add_violated_rows: Callable[[Floats], int],
        counts: Ints,
        on: Ints,
        options: Options,
        stop: Stop,
    ) -> None:
        self._program, self._add_violated_rows = program, add_violated_rows
        self._integers = integers = np.append(counts, on)
        # Earlier steps come first, and within a step the counts.
        self._rank = 2 * program.period[integers] + (np.arange(len(integers)) >= len(counts))
        self._options, self._stop = options, stop
        self._bounds = np.stack([program.lower[integers], program.upper[integers]])
        self._patience = Patience(options.time_limit, stop)
        self._best: Solution | None = None

    def run(self, is_hurried: bool, whole: WholeCase | None = None) -> Found | None:
        """None if there is no dispatch. If not hurried, the short search aims at the optimum."""
        gap = self._options.gap
        bound = self._branch(gap * is_hurried)
        if whole and self._is_open(bound):
            bound = max(bound, self._leave_to_the_engine(whole))
        while self._is_open(bound):
            rows = self._program.row_count
            bound = max(bound, self._leave_to_the_solver())
            if rows == self._program.row_count:
                break
        self._program.bound(self._integers, *self._bounds)
        self._stop.check()
        if (best := self._best) is None:
            return None
        status = "optimal" if bound >= self._cutoff(gap) else self._patience.reason or "heuristic"
        return Found(best, status, max(best.cost - bound, 0) / max(abs(best.cost), 1e-9))

    def _is_open(self, bound: float) -> bool:
        return bound < self._cutoff(self._options.gap) and not self._patience.reason

    def _cutoff(self, gap: float) -> float:
        """What costs this much or more is within the gap of the best."""
        if self._best is None:
            return math.inf
        return self._best.cost - gap * abs(self._best.cost) - 1e-6

    def _branch(self, gap: float) -> float:
        """Depth first, and to the nearer side first. Returns the bound that it proved."""
        nodes, proven = [(-math.inf, self._bounds)], math.inf
        for _ in range(_MOST_NODES):
            while nodes and nodes[-1][0] >= self._cutoff(gap):
                proven = min(proven, nodes.pop()[0])
            if not nodes:
                break
            _, bounds = nodes.pop()
            cutoff = math.inf if self._best is None else self._best.cost
            if (solution := self._solve(bounds, cutoff)) is None:
                continue
            on = solution.values[self._integers]
            if not len(partly := np.flatnonzero(np.abs(on - on.round()) > _WHOLE)):
                self._offer(solution)
                continue
            first = partly[self._rank[partly] == self._rank[partly].min()]
            chosen = first[(on[first] % 1).argmax()]
            below, above = bounds.copy(), bounds.copy()
            below[1, chosen], above[0, chosen] = np.floor(on[chosen]), np.ceil(on[chosen])
            sides = (below, above) if on[chosen] % 1 >= 0.5 else (above, below)
            nodes += [(solution.cost, side) for side in sides]
        return min([proven, *(bound for bound, _ in nodes)])

    def _leave_to_the_engine(self, whole: WholeCase) -> float:
        options = replace(self._options, gap=_INSIDE * self._options.gap)
        try:
            outcome = engine.run(whole.case, options, self._patience, self._patience)
        except VerificationError:
            raise
        except SolveError:  # the solver's search is still to come
            return -math.inf
        self._stop.check()
        if outcome.incumbent is not None:
            on = np.full(len(self._program.cost), np.nan)
            on[whole.on] = outcome.incumbent.schedule.on
            on = on[self._integers]
            bounds = np.where(np.isnan(on), self._bounds, on)
            if (solution := self._solve(bounds, math.inf)) is not None:
                self._offer(solution)
        return -math.inf if outcome.lower_bound is None else outcome.lower_bound

    def _leave_to_the_solver(self) -> float:
        program, options = self._program, self._options
        program.bound(self._integers, *self._bounds)
        settings = MipSettings(
            _INSIDE * options.gap,
            start=None if self._best is None else self._best.values,
            seed=options.seed,
            on_solution=lambda *_: self._patience.end(),
        )
        found = program.solve_whole(self._integers, settings, self._patience)
        self._stop.check()
        if found.values is not None:
            self._add_violated_rows(found.values)
            # A solver's tolerances are wider for integer programs than the model's are.
            on = found.values[self._integers].round()
            if (solution := self._solve(np.stack([on, on]), math.inf)) is not None:
                self._offer(solution)
        return found.bound

    def _solve(self, bounds: Floats, cutoff: float) -> Solution | None:
        self._program.bound(self._integers, *bounds)
        while (solution := self._program.solve(self._stop, cutoff)) is not None:
            if not self._add_violated_rows(solution.values):
                return solution
        return None

    def _offer(self, solution: Solution) -> None:
        if self._best is None or solution.cost < self._best.cost:
            self._best = solution
        self._patience.end()
