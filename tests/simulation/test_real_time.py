"""The warm program of real time, against the extensive form."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

import sucx
from sucx.common.tenancy import tenancy
from sucx.runs.options import Options
from sucx.scenarios.history import read_history
from sucx.simulation.knowledge import Knowledge, persistence
from sucx.simulation.real_time import Desk, starts
from sucx.simulation.timeline import Timeline
from sucx.simulation.variants import in_real_time
from tests.simulation.systems import flat_days
from tests.simulation.test_random_cases import over_days


def fail(*_):
    raise sucx.SolveError("It broke.")


@pytest.mark.filterwarnings("ignore::sucx.CaseWarning")
@pytest.mark.parametrize(
    "seed", [1, 2, 6, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(50, 90))]
)
@pytest.mark.parametrize("search", ["own", "engine", "solver"])
def test_each_search_finds_the_optimum(seed, search, monkeypatch):
    if search != "own":
        monkeypatch.setattr(starts, "_MOST_NODES", 0)
    if search == "engine":
        monkeypatch.setattr(starts.StartSearch, "_leave_to_the_solver", lambda _: np.inf)
    if search == "solver":
        monkeypatch.setattr(starts, "engine", SimpleNamespace(run=fail))
    case, history = over_days(seed)
    timeline = Timeline(case, read_history(history, case))
    real, knowledge = in_real_time(timeline.actual, 500.0), Knowledge(timeline, slice(0, 6), 1)
    pinned = real.pinned.copy()
    best = sucx.solve(real, method="extensive", gap=1e-9, workers=1)
    if best.objective is not None:  # one unit is then fixed, which gives the presolve its work
        pinned[:, 0] = best.raw_schedule.on[:, 0]
    with tenancy():
        desk = Desk(
            replace(real, pinned=pinned), knowledge.widest(), Options(gap=1e-9), sucx.Stop()
        )
        decision = desk.decide(knowledge.expected(6), seen=6, kept=6)
    assert (decision is None) == (best.status == "infeasible")
    assert decision is None or decision[0].solution.cost == pytest.approx(best.objective, rel=1e-6)


@pytest.mark.parametrize(("sight", "whole_cases"), [(None, [4]), (6, [])])
def test_the_engine_gets_only_a_program_that_is_a_whole_case(sight, whole_cases, monkeypatch):
    seen, run = [], starts.engine.run
    spy = SimpleNamespace(run=lambda case, *more: seen.append(case.periods) or run(case, *more))
    monkeypatch.setattr(starts, "_MOST_NODES", 0)
    monkeypatch.setattr(starts, "engine", spy)
    quick = {"p_min": 20.0, "p_max": 60.0, "no_load_cost": 5.0, "quick_start": True}
    case, history = flat_days([quick, quick], [40] * 4, [40, 10, 40, 10])
    result = sucx.simulate(case, history=history, policy="forecast", sight=sight, workers=1)
    assert (result.status, seen) == ("optimal", whole_cases)


def test_an_error_fades_as_the_earlier_ones_did():
    actual = 40 + np.array([16.0, 8, 4, 2, 8, -30, 30, -30])
    case, history = flat_days([{}], [40] * 8, actual)
    timeline = Timeline(case, read_history(history, case))
    assert persistence(timeline, 4) == pytest.approx([0.5])
    expected = Knowledge(timeline, slice(4, 8), 1).expected(1)
    assert expected.maximum.ravel() == pytest.approx([48, 44, 42, 41])
