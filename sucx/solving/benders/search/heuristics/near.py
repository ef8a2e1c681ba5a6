"""The solver searches among the roundings of a node's commitment (RENS, Berthold 2014)."""

from collections.abc import Generator

import numpy as np

from sucx.backends.base import LpSolution, MipSettings
from sucx.common.arrays import Floats
from sucx.solving.benders.search.base import Search
from sucx.solving.benders.search.fractions import roundings
from sucx.solving.benders.search.heuristics.base import Polish
from sucx.solving.benders.search.heuristics.integer import solve_integer
from sucx.solving.benders.search.pace import Pace
from sucx.solving.benders.search.recourse import Recourse
from sucx.solving.integer_solve import News

_NODES = 200
_ATTEMPTS = 3  # at one neighbourhood
_MISLED = 0.3  # of the gap: cuts that were off by more may have hidden a better schedule


class Near:
    """After the root it also frees what the incumbent has otherwise (RINS, Danna et al. 2005)."""

    name = "search near a node"

    def __init__(self, search: Search, recourse: Recourse, polish: Polish) -> None:
        self._search, self._recourse, self._polish = search, recourse, polish
        self.pace, self._last_work = Pace(share=1), 0.0

    def run(self, solution: LpSolution) -> Generator[float, None, float]:
        search, tally = self._search, self._search.tally
        stage, work = search.master.first_stage, solution.work
        limits = roundings(solution.values[stage.on_columns])
        if not (is_root := not self._last_work) and (best := tally.commitment) is not None:
            limits = np.minimum(limits[0], best), np.maximum(limits[1], best)
        size = max(abs(tally.bound), 1)
        gap = max(search.options.gap, min((tally.upper_bound - tally.bound) / size, 0.01) / 5)
        tally.announce("Searching near the relaxation")
        for _ in range(_ATTEMPTS):
            revision = search.master.row_revision
            # The root's search often ends the run, so the tree does not start beside it.
            news = yield from self._solve(limits, gap, 0 if is_root else self._last_work)
            self._last_work = 2 * news.work + 1  # its other work takes as long as its pivots
            work += self._last_work
            has_learnt = self._recourse.has_cheap_passes or search.master.row_revision != revision
            was_misled = tally.upper_bound > news.objective + _MISLED * gap * size
            if tally.is_settled or not (was_misled and (has_learnt or tally.incumbent is None)):
                break
        return work

    def _solve(
        self, limits: tuple[Floats, Floats], gap: float, expected_work: float
    ) -> Generator[float, None, News]:
        search, tally, recourse = self._search, self._search.tally, self._recourse
        # The rest of the gap is for what the cuts do not know yet.
        enough = search.options.gap * abs(tally.bound) * (0.5 if recourse.has_cheap_passes else 0.9)

        def suffices(news: News, is_better: bool) -> bool:
            if is_better and recourse.has_cheap_passes and news.values is not None:
                allowed = gap * abs(tally.bound) / 10
                search.loop.iterate(
                    "integer", search.master, news.values, sample=recourse.sample, allowed=allowed
                )
            return news.objective <= tally.bound + enough

        settings = MipSettings(
            gap / 4,
            cutoff=tally.upper_bound,
            node_limit=_NODES,
            heuristics=False,
            restarts=False,
            proves=False,
        )
        return solve_integer(search, limits, settings, suffices, self._polish, expected_work)
