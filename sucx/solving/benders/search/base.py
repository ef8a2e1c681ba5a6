"""What the searches have in common."""

from abc import ABC, abstractmethod
from concurrent.futures import Executor

import numpy as np

from sucx.backends.base import LpSolution
from sucx.backends.sifting.pricing import Prices
from sucx.common.arrays import Floats
from sucx.model.stage import Stage
from sucx.solving.benders.loop import Loop
from sucx.solving.benders.master import Master


class NeedsEveryScenario(Exception):
    """Cuts are too weak to prove the gap, and the extensive form is small enough to do it."""


class Search(ABC):
    """Feeds the loop with master solutions until the tally is settled."""

    def __init__(self, loop: Loop, form: type[Stage], threads: Executor, cores: int) -> None:
        self.loop, self.tally, self.stop = loop, loop.tally, loop.stop
        self.options, self.cores = loop.problem.options, cores
        self.tally.announce("Writing the master")
        with self.tally.timing("master"):
            self.master = Master(loop.problem, loop.book, form, threads.map)
        shape = self.master.first_stage.on_columns.shape
        self.lower, self.upper = np.zeros(shape), np.ones(shape)  # on the commitment
        self.needs_every_scenario = False  # a part has found that the tree cannot prove the gap

    @abstractmethod
    def run(self, first_guess: Floats | None) -> None:
        """Search between `lower` and `upper`, from a commitment if there is one to start from."""

    def solve_within(self, lower: Floats, upper: Floats, slack: float = 0) -> LpSolution | None:
        with self.tally.timing("master"):
            self.master.first_stage.limit_commitment(lower, upper)
            return self.master.solve(self.stop, slack)

    def sift(self, guess: Prices | None = None) -> None:
        with self.tally.timing("master"), self.loop.efforts.of("sifting"):
            self.master.sift(self.stop, guess)

    def completed(self, on: Floats | None) -> Floats | None:
        """A solution of the master with this commitment, to start an integer solve from."""
        solution = None if on is None else self.solve_within(on, on)
        return None if solution is None else solution.values
