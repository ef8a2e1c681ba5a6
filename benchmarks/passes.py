"""Passes over the subproblems: what a second worker buys, and what a cluster would have to do."""

import pickle
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median
from typing import Any

import sucx
from benchmarks import tables
from benchmarks.draws import Draws
from sucx import engine
from sucx.benders.groups import by_net_wind
from sucx.benders.period_subproblems import PeriodSubproblems
from sucx.benders.problem import Problem
from sucx.benders.tuning import Tuning
from sucx.options import Options
from sucx.pools import open_pool
from sucx.stopping import Stop


class _Passes:
    """A case that was solved once, so that passes can be made at its schedule."""

    def __init__(self, folder: Path) -> None:
        case, options = sucx.load_case(folder), Options(time_limit=600)
        self.outcome = engine.run(case, options)
        assert self.outcome.incumbent is not None
        self._problem = Problem(case, options, by_net_wind(case, Tuning().groups))
        self._point = self._problem.layout.coupling.of_schedule(self.outcome.incumbent.schedule)

    def measure(self, workers: int, repeats: int) -> tuple[float, float]:
        """The median seconds of a pass on warm workers, and the megabytes that one moves."""
        problem, times, moved = self._problem, [], []
        with open_pool(workers) as pool:
            passes = PeriodSubproblems(problem.case, problem.network, problem.groups, "highs", pool)
            service, plain_map = passes._service, passes._service.map

            def counting(function: Callable[..., Any], tasks: Sequence[Any], stop: Stop) -> Any:
                answers = plain_map(function, tasks, stop)
                moved.extend(len(pickle.dumps(message)) for message in (*tasks, *answers))
                return answers

            service.map = counting
            passes.solve(self._point, Stop(600))  # also warms the workers
            service.map = plain_map
            for _ in range(repeats):
                started = time.perf_counter()
                passes.solve(self._point, Stop(600))
                times.append(time.perf_counter() - started)
        return median(times), sum(moved) / 1e6


def passes(draws: Draws) -> None:
    tables.header(
        *("RTS-96 scenarios", "Pass, 1 worker, s", "2 workers, s", "Ratio", "MB moved"),
        *("Solve: master, s", "subproblems, s", "iterations"),
    )
    for count, repeats in (1000, 7), (10_000, 1):
        solved = [_Passes(folder) for folder in draws.of("rts96", count)]
        one, two = zip(*([own.measure(n, repeats) for n in (1, 2)] for own in solved), strict=True)
        gains = [alone[0] / both[0] for alone, both in zip(one, two, strict=True)]
        logs = [own.outcome.iterations for own in solved]
        tables.row(
            f"{count:,}",
            *(f"{median(seconds for seconds, _ in side):.2f}" for side in (one, two)),
            f"{median(gains):.2f} / {min(gains):.2f}",
            f"{median(moved for _, moved in two):.1f}",
            f"{median(sum(step.master_seconds for step in log) for log in logs):.1f}",
            f"{median(sum(step.subproblem_seconds for step in log) for log in logs):.1f}",
            median(map(len, logs)),
        )
