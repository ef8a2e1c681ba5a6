"""The tuned path under redispatch, on a case whose ramps and store join the periods."""

from dataclasses import replace

import numpy as np
import pytest

import sucx
from sucx.model.network.grid import Network
from sucx.runs.options import Options
from sucx.solving.benders.cuts import INTERVAL, PERIOD, SHORTAGE
from sucx.solving.benders.held import HeldScenarios
from sucx.solving.benders.loop import Loop
from sucx.solving.benders.problem import Problem
from sucx.solving.benders.search import holding
from sucx.solving.benders.search.heuristics.near import Near
from sucx.solving.benders.search.heuristics.whole import Whole
from sucx.solving.benders.search.holding import Holding
from sucx.solving.benders.subproblems.by_interval.tuning import IntervalTuning
from tests.builders import make_case
from tests.solving.benders.examples import (
    Recorder,
    assert_optimal,
    families,
    optimum,
    parts,
    phases,
    ramping,
    solve,
    spy,
    switch_off,
    unit,
)


def test_every_kind_of_cut_helps_to_reach_the_optimum():
    recorder = Recorder()
    outcome = solve(ramping(), listener=recorder)
    assert_optimal(outcome, optimum(ramping()))
    kinds = {cut.kind for changes in recorder.changes for cut in changes.added_cuts}
    assert kinds >= {PERIOD, INTERVAL, SHORTAGE}
    assert phases(outcome) >= {"relaxation", "horizon", "fixed"}


def test_the_first_full_pass_gives_a_schedule():
    log = solve(ramping(), gap=1e-2).iterations
    first = next(line for line in log if line.upper_bound is not None)
    assert first.phase == "rough"
    assert "horizon" not in {line.phase for line in log[: first.iteration]}


@pytest.mark.parametrize(
    "changes",
    [
        {"clusters": 1},
        {"clusters": 3, "by_duals": False},
        {"opening_prices": 0},
        {"made_up": 1},
        {"nudge": 0},
        {"penalty_cap": 1},
        {"joint_loss": 1e9},
        {"watched": 0},
    ],
    ids=str,
)
def test_no_setting_changes_the_optimum(changes):
    assert_optimal(solve(ramping(), tuning=IntervalTuning(**changes)), optimum(ramping()))


@pytest.mark.parametrize("attribute", ["duals", "wind", "objective"])
def test_scenarios_that_are_alike_share_a_cluster(attribute):
    calm, windy = [[0], [5]], [[60], [55]]
    case = make_case(
        [80, 80],
        [{"energy_cost": 10, "p_max": 50, "no_load_cost": 5}, {"energy_cost": 40}],
        farms=[{}],
        wind=[calm, calm, windy, windy, windy, calm],
        recourse="redispatch",
    )
    recorder = Recorder()
    outcome = solve(case, listener=recorder, clusters=2, attribute=attribute)
    assert recorder.checkpoint().state["labels"] == [0, 0, 1, 1, 1, 0]
    assert outcome.iterations[-1].clusters == 2


def test_a_cut_policy_chooses_among_the_scenarios():
    seen = []

    def in_pairs(candidates):
        seen.append(len(candidates.probability))
        return np.arange(seen[-1]) // 2

    assert_optimal(solve(ramping(), cut_policy=in_pairs), optimum(ramping()))
    assert set(seen) == {len(ramping().scenarios)}


def test_the_workers_do_not_change_the_run():
    alone, shared = (solve(ramping(30, 3), gap=1e-4, workers=workers) for workers in (1, 2))
    assert alone.status == "optimal"
    assert [(line.lower_bound, line.upper_bound) for line in shared.iterations] == [
        (line.lower_bound, line.upper_bound) for line in alone.iterations
    ]


def with_a_budget(**bounds):
    tables = sucx.case_to_tables(ramping(10))
    del tables["storage"]  # whose prices would leave no joint at which to split the horizon
    cheapest = tables["generators"]["name"][0]
    terms = [{"limit": "water", "name": cheapest}]
    return sucx.case_from_tables(**tables, limits=[{"name": "water"} | bounds], limit_terms=terms)


@pytest.mark.parametrize("bounds", [{"maximum": 200}, {"maximum": 200, "violation_cost": 30}])
@pytest.mark.parametrize("clusters", [4, 10])
def test_the_master_shares_a_budget_among_the_periods(bounds, clusters):
    case, recorder = with_a_budget(**bounds), Recorder()
    assert optimum(case) > 1.01 * optimum(ramping(10))
    assert_optimal(solve(case, listener=recorder, clusters=clusters), optimum(case))
    layout = Problem(case, Network(case), Options(), np.zeros((1, 10), int), clusters).layout
    split = [
        cut
        for changes in recorder.changes
        for cut in changes.added_cuts
        if cut.kind == INTERVAL and np.isin(cut.columns, layout.carried).any()
    ]
    assert split
    if clusters == 4:
        labels = recorder.checkpoint().state["labels"]
        assert np.bincount(labels)[:2].tolist() == [1, 1]


def stalling(monkeypatch, scenarios):
    """The bound counts as stalled from the first node on, with work for so many scenarios."""
    choose = Holding._choose
    monkeypatch.setattr(Whole, "has_tried", True)
    monkeypatch.setattr(holding, "_FIRST_LOOK", 0)
    monkeypatch.setattr(holding, "_BRISK", np.inf)
    monkeypatch.setattr(holding, "_BADLY", -1)
    monkeypatch.setattr(Holding, "_choose", lambda self, _: choose(self, scenarios))
    switch_off(monkeypatch, Near)


LUMPY = replace(families(periods=4, scenarios=8), recourse="redispatch")


@pytest.mark.parametrize("risk", [{}, {"cvar_weight": 0.5, "cvar_level": 0.7}], ids=["", "cvar"])
@pytest.mark.parametrize("case", [LUMPY, ramping(10)], ids=["lumpy", "ramping"])
def test_a_master_that_holds_some_scenarios_has_the_same_optimum(monkeypatch, case, risk):
    stalling(monkeypatch, scenarios=5)
    second_is_misjudged = property(lambda _: np.eye(4)[1], lambda *_: None)
    monkeypatch.setattr(Loop, "errors", second_is_misjudged, raising=False)
    held = spy(monkeypatch, HeldScenarios, "hold")
    assert_optimal(solve(case, clusters=4, **risk), optimum(case, **risk))
    assert [cluster for cluster, _ in held] == [1]


def test_no_scenario_is_held_before_the_solver_has_tried_the_master(monkeypatch):
    stalling(monkeypatch, scenarios=8)
    monkeypatch.setattr(Whole, "has_tried", False)
    outcome = solve(LUMPY)
    assert_optimal(outcome, optimum(LUMPY))
    assert "extensive form" not in parts(outcome)


def test_a_first_schedule_comes_early_where_rounding_up_leaves_no_dispatch():
    units = [unit(price, p_min=60, p_max=80, no_load_cost=100) for price in (10, 11)]
    load = {0: [[90], [100]]}
    case = make_case([95], [*units, unit(90)], uncertain_load=load, recourse="redispatch")
    outcome = solve(case)
    assert_optimal(outcome, 100 + 80 * 10 + 15 * 90)
    first = next(line for line in outcome.iterations if line.upper_bound is not None)
    assert first.phase == "rough"


def test_a_stalled_search_that_can_afford_every_scenario_takes_the_extensive_form(monkeypatch):
    stalling(monkeypatch, scenarios=8)
    outcome = solve(LUMPY)
    assert_optimal(outcome, optimum(LUMPY))
    assert parts(outcome)["extensive form"].bound_raised > 0
