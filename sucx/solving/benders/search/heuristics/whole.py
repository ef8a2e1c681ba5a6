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

_SHARE = 0.25
_LEAST_WAIT = 3e8  # work, like the next two; a tree that ends sooner needs no help
_MOMENT = 1e7
_CHEAP_ROOT = 6e8  # a second or two, once the solver has presolved


class Whole:
    """It goes on to the end if its root node proves more than the tree has."""

    name = "the solver's tree"
    has_tried = False

    def __init__(self, search: Search, recourse: Recourse, polish: Polish) -> None:
        self._search, self._polish, self._sample = search, polish, recourse.sample
        wait = _first_wait(search.master.row_count, search.loop.problem.case.is_deterministic)
        self.pace = Pace(_SHARE, first=wait)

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


def _first_wait(rows: int, is_deterministic: bool) -> float:
    """So that a root node which finds nothing has cost at most its share, or very little."""
    root = 4 * rows**2  # at about four pivots for each row
    if is_deterministic:  # no cut is missing, so a small root often ends the search
        return max((root - _CHEAP_ROOT) / _SHARE, _MOMENT)
    return max(root / _SHARE, _LEAST_WAIT)
