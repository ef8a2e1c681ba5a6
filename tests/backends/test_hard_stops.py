"""Solves that do not end when told to, and solvers that fail."""

import sys
import threading

import numpy as np
import pytest
from scipy.sparse import csr_array

from sucx.backends import MipSettings, background, highs, highs_mip, open_solver
from sucx.common.stopping import Stop, Stopped
from sucx.errors import SolverUnavailableError
from tests.backends.programs import INF, covering, market_split, textbook
from tests.pools.scripts import ending, launched, running


class Stuck:
    """HiGHS, but `run` does not return until `release` is set."""

    def __init__(self, inner, release):
        self.inner, self.release = inner, release

    def __getattr__(self, name):
        return getattr(self.inner, name)

    def run(self):
        self.inner.run()
        self.release.wait()


class Failing(Stuck):
    """HiGHS, but every `run` ends with no answer."""

    def run(self):
        self.inner.setOptionValue("time_limit", 0.0)
        return self.inner.run()


@pytest.fixture
def release(monkeypatch):
    monkeypatch.setattr(background, "GRACE_SECONDS", 0.01)
    event = threading.Event()
    yield event
    event.set()


def test_an_abandoned_search_gives_what_it_had_reported(monkeypatch, release):
    real, stop = highs_mip.new_highs, Stop()
    monkeypatch.setattr(highs_mip, "new_highs", lambda model: Stuck(real(model), release))
    settings = MipSettings(gap=0, on_solution=lambda *_: stop.request())
    solution = market_split("highs").solve_mip(np.arange(70), settings, stop)
    assert solution.status == "stopped"
    assert solution.objective == pytest.approx(solution.values[70:].sum())


def test_a_model_outlives_an_abandoned_linear_solve(monkeypatch, release):
    monkeypatch.setattr(highs, "INLINE_NONZEROS", 0)
    solver = textbook("highs")
    solver._highs = Stuck(solver._highs, release)
    with pytest.raises(Stopped):
        solver.solve_lp(Stop(0.2))
    assert solver.solve_lp(Stop()).objective == pytest.approx(5)


def test_a_slow_linear_solve_moves_off_the_callers_thread_and_finishes(monkeypatch):
    expected = covering("highs", 0)[0].solve_lp(Stop()).objective
    moves, real = [], highs.run_stoppably
    monkeypatch.setattr(highs, "run_stoppably", lambda *args: moves.append(args) or real(*args))
    monkeypatch.setattr(highs, "INLINE_WORK", 0)
    assert covering("highs", 0)[0].solve_lp(Stop()).objective == pytest.approx(expected)
    assert len(moves) == 1


def test_no_clock_pauses_a_linear_solve(monkeypatch):
    """The run would then depend on the machine's speed."""
    limits, real = [], highs.Scheduler.run

    def run(scheduler, model):
        limits.append(model.getOptionValue("time_limit")[1])
        real(scheduler, model)

    monkeypatch.setattr(highs.Scheduler, "run", run)
    covering("highs", 0)[0].solve_lp(Stop(60))
    assert limits == [INF]


def test_a_failed_linear_solve_is_retried_cold(name):
    solver = covering(name, 0)[0]
    expected = solver.copy().solve_lp(Stop()).objective
    if name == "highs":
        solver._highs = Failing(solver._highs, release=None)
    else:
        solver._current().model.Params.IterationLimit = 0
    assert solver.solve_lp(Stop()).objective == pytest.approx(expected)
    assert name != "highs" or not isinstance(solver._highs, Failing)


@pytest.mark.parametrize("limit", [0.3, None], ids=["returns", "calls back"])
def test_a_solve_that_wakes_during_shutdown_does_not_abort_the_process(limit):
    script = f"""
        import sys, time
        from sucx.backends import MipSettings, background, highs_mip
        from tests.backends.programs import market_split
        background.GRACE_SECONDS = 0
        def deaf(work, interrupt, stop):
            return background.run_stoppably(work, lambda: None, Stop(0))
        highs_mip.run_stoppably = deaf
        solver = market_split("highs")
        print(solver.solve_mip(range(70), MipSettings(gap=0), Stop({limit})).status)
        class SlowShutdown:
            def __del__(self, sleep=time.sleep):
                sleep(0.6)
        sys.modules["slow"] = SlowShutdown()
        sys.exit(7)
    """
    with running(script) as driver:
        assert ending(driver) == (7, "stopped\n")


def test_a_missing_gurobi_package_is_explained(monkeypatch):
    for module in [module for module in sys.modules if module.startswith("sucx.backends.gurobi")]:
        monkeypatch.delitem(sys.modules, module)
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    with pytest.raises(SolverUnavailableError, match="pip install gurobipy"):
        open_solver("gurobi")


@pytest.mark.gurobi
def test_a_missing_gurobi_licence_is_explained(monkeypatch, tmp_path):
    (tmp_path / "gurobi.lic").write_text("not a licence\n")
    monkeypatch.setenv("GRB_LICENSE_FILE", str(tmp_path / "gurobi.lic"))
    with launched("-c", "import sucx.backends; sucx.backends.open_solver('gurobi')") as process:
        assert "SolverUnavailableError: Gurobi has no usable licence" in ending(process)[1]


@pytest.mark.parametrize("name", [pytest.param("gurobi", marks=pytest.mark.gurobi)], indirect=True)
@pytest.mark.parametrize("integers", [[], [0]], ids=["linear", "integer"])
def test_a_size_limited_gurobi_licence_is_explained(name, integers):
    solver, ones = open_solver(name), np.ones(2001)
    solver.add_columns(ones, 0 * ones, ones)
    solver.add_rows(csr_array([ones]), [1], [INF])
    try:
        solver.solve_mip(integers, MipSettings(gap=0), Stop())
    except SolverUnavailableError as error:
        assert "size-limited Gurobi licence" in str(error)
    else:
        pytest.skip("this Gurobi licence has no size limit")
