"""Benders with quick-start units: true costs from roundings, and proofs from integer programs."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from sucx.case.overrides import TRIPS, Overrides
from sucx.runs.options import Options
from sucx.solving.benders.recourses import recourse_of
from sucx.solving.benders.search.heuristics.whole import Whole
from sucx.solving.benders.subproblems.by_interval.tuning import IntervalTuning
from tests.builders import make_case
from tests.reference import solve_reference
from tests.solving.benders.examples import (
    Recorder,
    assert_optimal,
    optimum,
    parts,
    phases,
    solve,
    unit,
)

BY_CUTS_ALONE = IntervalTuning(extensive_columns=0)


@cache
def lumpy(scenarios=3):
    """The relaxation would run a part of the turbine, and so leave the middle unit off."""
    wind = np.linspace(0, 40, scenarios)[:, None, None] * np.array([[1], [0.5]])
    case = make_case(
        [110, 115],
        [
            unit(10, p_min=30, p_max=80, ramp_up=30, ramp_down=30, startup_ramp=70),
            unit(30, p_min=10, p_max=40, no_load_cost=420),
            unit(25, p_min=70, p_max=100, startup_cost=600, quick_start=True),
        ],
        farms=[{"capacity": 40}],
        wind=wind,
        recourse="redispatch",
    )
    last = scenarios - 1
    trips = Overrides.of_cells(2, np.array([last, 0]), np.array([1, 0]), np.array([0, 2]), 1)
    return replace(case, scenarios=replace(case.scenarios, overrides={TRIPS: trips}))


@pytest.mark.parametrize("risk", [{}, {"cvar_weight": 0.6, "cvar_level": 0.5}], ids=str)
def test_cuts_alone_close_the_gap(risk):
    outcome = solve(lumpy(), tuning=BY_CUTS_ALONE, **risk)
    assert_optimal(outcome, optimum(lumpy(), **risk))
    assert "extensive" not in phases(outcome)
    relaxed = max(line.lower_bound for line in outcome.iterations if line.phase == "relaxation")
    assert relaxed < 0.99 * outcome.objective


@pytest.mark.parametrize(("startup_cost", "clusters"), [(2_400, 12), (2_600, 48)])
def test_starts_that_cost_more_than_an_hour_s_run_get_more_clusters(startup_cost, clusters):
    case = lumpy(60)
    units = replace(case.generators, startup_cost=np.array([1e6, 0, startup_cost]))
    assert recourse_of(replace(case, generators=units), Options()).clusters == clusters
    stepped = replace(case, startup_costs={2: np.array([[1.0, startup_cost - 600]])})
    assert recourse_of(stepped, Options()).clusters == clusters


def test_a_small_extensive_form_takes_the_proof_over():
    outcome = solve(lumpy())
    assert_optimal(outcome, optimum(lumpy()))
    assert phases(outcome) >= {"relaxation", "extensive"}
    assert list(parts(outcome))[-2:] == [Whole.name, "extensive form"]


def test_a_gap_that_the_relaxation_proves_needs_no_extensive_form():
    outcome = solve(lumpy(), gap=0.5)
    assert outcome.status == "optimal" and "extensive" not in phases(outcome)
    true = solve_reference(lumpy(), fixed={"on": outcome.incumbent.schedule.on}).objective
    assert outcome.lower_bound <= optimum(lumpy()) <= true + 1e-6 <= outcome.objective + 2e-6


def test_a_commitment_that_only_the_relaxation_can_follow_is_ruled_out():
    case = make_case(
        [50],
        [
            unit(40, p_max=60, no_load_cost=500),
            unit(10, p_min=80, p_max=100, quick_start=True),
        ],
        uncertain_load={0: [[50], [90]]},
        recourse="redispatch",
        shed_cost=np.inf,
    )
    assert_optimal(solve(case, tuning=BY_CUTS_ALONE), 500 + (40 * 50 + 10 * 90) / 2)


@pytest.mark.parametrize("tuning", [None, BY_CUTS_ALONE], ids=["extensive", "cuts"])
def test_a_resumed_run_ends_the_proof(tuning):
    recorder = Recorder()
    solve(lumpy(), tuning=tuning, listener=recorder)
    del recorder.iterations[-1], recorder.changes[-1]
    resumed = solve(lumpy(), tuning=tuning, checkpoint=recorder.checkpoint())
    assert_optimal(resumed, optimum(lumpy()))


@pytest.mark.slow
def test_the_workers_do_not_change_the_run():
    alone, shared = (solve(lumpy(30), tuning=BY_CUTS_ALONE, workers=each) for each in (1, 2))
    assert_optimal(alone, optimum(lumpy(30)))
    assert [(line.lower_bound, line.upper_bound) for line in shared.iterations] == [
        (line.lower_bound, line.upper_bound) for line in alone.iterations
    ]
