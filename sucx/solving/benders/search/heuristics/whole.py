"""The solver gets the whole master, in case its cutting planes do better than the tree."""

from collections import deque
from collections.abc import Generator

from sucx.backends.base import LpSolution, MipSettings
from sucx.solving.benders.search.base import Search
from sucx.solving.benders.search.heuristics.base import Polish
from sucx.solving.benders.search.heuristics.integer import solve_integer
from sucx.solving.benders.search.pace import Pace
from sucx.solving.benders.search.recourse import Recourse
from sucx.solving.integer_solve import News

_LEAST_WAIT = 3e8  # work; a tree that ends sooner needs no help


class Whole:
    """It goes on to the end if its root node proves more than the tree has."""

    name = "the solver's tree"
    has_tried = False

    def __init__(self, search: Search, recourse: Recourse, polish: Polish) -> None:
        self._search, self._polish, self._sample = search, polish, recourse.sample
        # A root node takes about four pivots for each row.
        self.pace = Pace(share=0.25, first=max(_LEAST_WAIT, 16 * search.master.row_count**2))

    def run(self, solution: LpSolution) -> Generator[float, None, float]:
        tally, before = self._search.tally, self._search.tally.bound
        root = yield from self._solve(node_limit=1)
        self.has_tried = True
        if root.bound <= before or tally.is_settled:
            return root.work
        rest = yield from self._solve(node_limit=None)
        return root.work + rest.work

    def finish(self) -> None:
        """At once, and to the end."""
        deque(self._solve(node_limit=None))

    def _solve(self, node_limit: int | None) -> Generator[float, None, News]:
        search, tally, loop = self._search, self._search.tally, self._search.loop

        def take_note(news: News, is_better: bool) -> bool:
            # The solve may be long, so what it finds is costed and recorded as it goes.
            tally.raise_bound(news.bound)
            if is_better and news.values is not None:
                loop.iterate("integer", search.master, news.values, sample=self._sample, allowed=0)
            elif tally.bound_has_leapt:
                loop.record("bound", search.master, tally.commitment)
            return False

        tally.announce("Searching all commitments")
        settings = MipSettings(
            0.7 * search.options.gap,
            start=search.completed(tally.commitment),
            node_limit=node_limit,
            restarts=node_limit is None,
        )
        return solve_integer(
            search, (search.lower, search.upper), settings, take_note, self._polish
        )
