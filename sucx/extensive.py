"""Solves the extensive form: the baseline that decomposition is measured against."""

from sucx.arrays import Floats
from sucx.backends import open_solver
from sucx.backends.base import MipSettings
from sucx.benders.integer_solve import IntegerSolve
from sucx.benders.tally import STALLED, Tally
from sucx.case.case import Case
from sucx.model.balancing import Balancing
from sucx.model.extensive import ExtensiveForm
from sucx.model.network import Network
from sucx.model.program import Program
from sucx.model.risk import Risk
from sucx.options import Options
from sucx.pools import core_count
from sucx.records import Changes, Checkpoint, Listener, Outcome
from sucx.stopping import Stop, Stopped


def solve_extensive(
    case: Case, options: Options, listener: Listener, stop: Stop, checkpoint: Checkpoint | None
) -> Outcome:
    tally = Tally(case, options, listener, checkpoint)
    solve = _ExtensiveSolve(case, options, tally, stop)
    try:
        solve.run()
    except Stopped:
        pass
    solve.record()
    return tally.outcome(stop, "" if stop.reason else STALLED)


class _ExtensiveSolve:
    def __init__(self, case: Case, options: Options, tally: Tally, stop: Stop) -> None:
        self._options, self._tally, self._stop = options, tally, stop
        network = Network(case)
        self._solver = open_solver(options.solver)
        self._form = ExtensiveForm(Program(self._solver), case, network, Risk.of(case, options))
        self._first_stage = self._form.first_stage
        self._balancing = Balancing(case, network, options.solver)

    def run(self) -> None:
        gap = self._options.gap * 0.99
        while not self._tally.is_settled:
            rows = self._solver.row_count
            self._solve_integer(gap)
            if rows == self._solver.row_count:
                if gap == 0:
                    return
                gap = 0

    def record(self) -> None:
        tally = self._tally
        tally.master_rows = self._solver.row_count
        if tally.has_news:
            best = tally.incumbent
            tally.record("extensive", best and best.schedule.on.astype(float), Changes())

    def _solve_integer(self, gap: float) -> None:
        tally, options, seen = self._tally, self._options, None
        best = tally.incumbent
        settings = MipSettings(
            gap,
            start=best and self._solve_linear(best.schedule.on.astype(float)),
            threads=options.workers or core_count(),
            seed=options.seed,
        )
        integers = self._first_stage.integers
        with IntegerSolve(self._solver, integers, settings, self._stop) as solve:
            for news in solve:
                tally.raise_bound(news.bound)
                if news.values is not None and news.values is not seen:
                    self._offer(seen := news.values)
                if tally.is_settled:
                    return
        self._stop.check()
        if seen is not None:
            self._form.add_violated_rows(seen)
            # The solver's tolerances are wider for integers than the model's are.
            exact = self._solve_linear(seen[self._first_stage.on_columns].round())
            if exact is not None:
                self._offer(exact)

    def _solve_linear(self, on: Floats) -> Floats | None:
        self._first_stage.limit_commitment(on, on)
        solution = self._solver.solve_lp(self._stop)
        while solution.feasible and self._form.add_violated_rows(solution.values):
            solution = self._solver.solve_lp(self._stop)
        self._first_stage.limit_commitment()
        return solution.values if solution.feasible else None

    def _offer(self, values: Floats) -> None:
        """Cost a solution anew: its second stage need not be the best one for its schedule."""
        first_stage = self._first_stage
        if first_stage.is_whole(values) and not first_stage.flows.neglected(values).any():
            schedule = first_stage.schedule(values)
            point = self._balancing.coupling.of_schedule(schedule)
            with self._tally.timing("subproblems"):
                self._tally.offer(schedule, self._balancing.scenario_costs(point, Stop()))
            self.record()
