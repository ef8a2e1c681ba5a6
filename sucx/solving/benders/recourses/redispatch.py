"""Only the commitment is decided ahead, and each scenario is dispatched anew."""

import numpy as np

from sucx.case.case import Case
from sucx.common.arrays import Ints
from sucx.model.costs import coldest_start
from sucx.model.recourse.redispatch.stage import CommitmentStage, LiteralCommitmentStage
from sucx.pools import Pool
from sucx.runs.options import Options
from sucx.solving.benders.groups import over_the_horizon
from sucx.solving.benders.problem import Problem
from sucx.solving.benders.search.base import Search
from sucx.solving.benders.search.recourse import Recourse
from sucx.solving.benders.search.separators.base import Separator
from sucx.solving.benders.search.separators.horizon import HorizonPasses
from sucx.solving.benders.search.separators.passes import Passes
from sucx.solving.benders.search.separators.quick_starts import WholeQuickStarts
from sucx.solving.benders.subproblems.base import Subproblems
from sucx.solving.benders.subproblems.by_horizon import RedispatchSubproblems
from sucx.solving.benders.subproblems.by_interval.nudge import Nudge
from sucx.solving.benders.subproblems.by_interval.subproblems import IntervalSubproblems
from sucx.solving.benders.subproblems.by_interval.tuning import IntervalTuning
from sucx.solving.redispatch import is_worth_a_pool

_TUNING = IntervalTuning()


class Redispatch(Recourse):
    form = CommitmentStage
    dives = False  # it would go by period cuts, which know too little

    def __init__(self, case: Case, options: Options, tuning: IntervalTuning = _TUNING) -> None:
        super().__init__(case, options)
        self._tuning, self._nudge = tuning, Nudge(case, tuning.nudge)
        self.pool_pays, self.sample = is_worth_a_pool(case, passes=30), tuning.made_up
        usual = tuning.clusters_with_dear_starts if _has_dear_starts(case) else tuning.clusters
        self.clusters = self._group_count(options.clusters or options.initial_clusters or usual)
        self._quick_starts: list[Separator] = []

    def group_labels(self) -> Ints:
        """The clusters do the work of the groups, unless a cut policy wants scenarios."""
        wanted = self._group_count(len(self._case.scenarios)) if self._options.cut_policy else 1
        return over_the_horizon(self._case, wanted)

    def subproblems(self, problem: Problem, pool: Pool) -> Subproblems:
        return IntervalSubproblems(problem, pool, self._tuning)

    def rows_to_hold(self, problem: Problem) -> int:
        return max(matrix.row_count for matrix in problem.matrices)

    def begin(self, search: Search) -> None:
        search.loop.open()
        if self._case.is_quick.any():
            size = sum(m.width * len(m.family.members) for m in search.loop.problem.matrices)
            self._quick_starts = [WholeQuickStarts(search, size <= self._tuning.extensive_columns)]

    def for_root(self, search: Search) -> list[Separator]:
        return [Passes(search, self.sample), HorizonPasses(search, self._nudge)]

    def for_schedules(self, search: Search) -> list[Separator]:
        return [*self.for_root(search), *self._quick_starts]


class PublishedRedispatch(Redispatch):
    form = LiteralCommitmentStage

    def __init__(self, case: Case, options: Options) -> None:
        super().__init__(case, options)
        self.clusters = 0

    def group_labels(self) -> Ints:
        return over_the_horizon(self._case, self._group_count(len(self._case.scenarios)))

    def subproblems(self, problem: Problem, pool: Pool) -> Subproblems:
        return RedispatchSubproblems(problem, pool)


def _has_dear_starts(case: Case) -> bool:
    """Whether the quick units cost more to start than to run for an hour."""
    units = case.generators
    hourly = units.no_load_cost + units.energy_cost * units.p_max
    for unit, curve in case.cost_curves.items():
        hourly[unit] += curve[-1, 1]
    return bool((coldest_start(case) - np.abs(hourly))[case.is_quick].sum() > 0)
