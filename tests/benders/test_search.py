"""The parts of the search that only larger cases reach, held against the reference optimum."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from sucx.benders.branching import Brancher, unit_sets
from sucx.benders.period_subproblems import PeriodSubproblems
from sucx.benders.problem import Problem
from sucx.benders.scenario_subproblems import ScenarioSubproblems
from sucx.benders.tally import STALLED
from sucx.benders.tuned_search import TunedSearch
from sucx.benders.tuning import Tuning
from sucx.model.units import Units
from sucx.options import Options
from tests.benders.examples import (
    assert_optimal,
    assert_valid_bounds,
    families,
    optimum,
    phases,
    solve,
    windy,
)

MANY = 2 * Tuning().fine_sample + 12
LITTLE_WORK = Tuning(tree_work=400, neighbourhood=False)  # a linear solve or two
SWITCHES = {
    "groups": 1,
    "sketch": False,
    "rough_sample": None,
    "fine_sample": None,
    "halfway": False,
    "idle_solves": None,
    "neighbourhood": False,
    "counts": False,
    "tree_work": 0,
}


def spy(monkeypatch, owner, name):
    """The arguments of each call of a method."""
    calls, method = [], getattr(owner, name)

    def spying(self, *arguments, **keywords):
        calls.append((*arguments, *keywords.values()))
        return method(self, *arguments, **keywords)

    monkeypatch.setattr(owner, name, spying)
    return calls


def trace(outcome):
    return [(i.phase, i.lower_bound, i.upper_bound, i.active_cuts) for i in outcome.iterations]


@pytest.mark.parametrize("uncertain_load", [False, True])
def test_sampled_passes_reach_the_optimum(monkeypatch, uncertain_load):
    estimates = spy(monkeypatch, PeriodSubproblems, "estimate")
    case = windy(MANY, 1, uncertain_load)
    assert_optimal(solve(case), optimum(case))
    assert {size for _, size, _ in estimates} == {Tuning().rough_sample, Tuning().fine_sample}


@pytest.mark.parametrize(("weight", "level"), [(0.5, 0.9), (1.0, 0.6)])
def test_cvar_over_many_scenarios(weight, level):
    case = windy(MANY, 1, True)
    outcome = solve(case, cvar_weight=weight, cvar_level=level)
    assert_optimal(outcome, optimum(case, weight, level))
    assert outcome.incumbent.expected_cost < outcome.objective


def test_even_a_sample_of_one_proves_only_what_is_true():
    case = windy(uncertain_load=True)
    assert_optimal(solve(case, tuning=Tuning(rough_sample=1, fine_sample=1)), optimum(case))


@pytest.mark.parametrize("switch", SWITCHES)
def test_each_switch_off(monkeypatch, switch):
    nearby = spy(monkeypatch, TunedSearch, "_search_near")
    case, sampling = families(), Tuning(rough_sample=1, fine_sample=1, tree_work=50_000)
    outcome = solve(case, tuning=replace(sampling, **{switch: SWITCHES[switch]}))
    assert_optimal(outcome, optimum(case))
    assert ("sketch" in phases(outcome)) == (switch != "sketch")
    assert bool(nearby) == (switch != "neighbourhood")


def test_sets_are_single_units_and_then_like_units_that_lie_close():
    case = families()
    problem = Problem(case, Options(), np.zeros((case.periods, len(case.scenarios)), dtype=int))
    sets = [tuple(np.flatnonzero(members)) for members in unit_sets(problem, Units(case), True).T]
    assert sets[:6] == [(0,), (1,), (2,), (3,), (4,), (5,)]
    assert set(sets[6:]) == {(0, 1), (0, 1, 2), (4, 5), (3, 4, 5)}
    assert np.array_equal(unit_sets(problem, Units(case), False), np.eye(6))


@pytest.mark.parametrize(
    "risk", [{}, {"cvar_weight": 0.6, "cvar_level": 0.5}], ids=["mean", "cvar"]
)
def test_the_tree_branches_on_counts(monkeypatch, risk):
    calls = spy(monkeypatch, Brancher, "limit")
    case = families()
    outcome = solve(case, tuning=Tuning(neighbourhood=False), **risk)
    assert_optimal(outcome, optimum(case, **risk))
    assert "branching" in phases(outcome)
    assert any(limits[0, :, len(case.generators) :].any() for (limits,) in calls)


@pytest.mark.parametrize("seed", [5, 7])
def test_a_tree_with_enough_work_proves_the_gap_alone(monkeypatch, seed):
    """It cannot if it closes a node at a bound from before the latest cuts."""
    handed_over = spy(monkeypatch, TunedSearch, "_search_everywhere")
    case = families(seed, periods=4)
    assert_optimal(solve(case), optimum(case))
    assert not handed_over


@pytest.mark.parametrize("seed", range(2))
def test_a_tree_with_little_work_hands_over(monkeypatch, seed):
    handed_over = spy(monkeypatch, TunedSearch, "_search_everywhere")
    case = families(seed)
    assert_optimal(solve(case, tuning=LITTLE_WORK), optimum(case))
    assert handed_over[0] == (1,), "the solver's root node comes first"


def test_a_tree_that_beats_the_solver_takes_the_search_back(monkeypatch):
    search = TunedSearch._search_everywhere

    def weak_root(self, node_limit=None):
        return -np.inf if node_limit else search(self)

    monkeypatch.setattr(TunedSearch, "_search_everywhere", weak_root)
    nearby = spy(monkeypatch, TunedSearch, "_search_near")
    case = families(7, periods=4)
    assert_optimal(solve(case, tuning=LITTLE_WORK), optimum(case))
    assert nearby


@pytest.mark.parametrize("gap", [0.05, 0.005])
def test_a_wide_gap_still_has_a_true_bound(gap):
    assert_optimal(solve(families(), gap=gap), optimum(families()), gap)


@pytest.mark.parametrize("plain", [False, True])
def test_a_gap_of_zero(plain):
    assert_optimal(solve(windy(4, 1), gap=0, plain=plain), optimum(windy(4, 1)), gap=0)


def test_the_same_seed_gives_the_same_run():
    runs = [solve(families(), clustering="kmeans", clusters=2, seed=7) for _ in range(2)]
    assert trace(runs[0]) == trace(runs[1])


def test_one_worker_and_two_give_the_same_run():
    one, two = (solve(families(), workers=workers) for workers in (1, 2))
    assert "branching" in phases(one)
    assert trace(one) == trace(two)
    assert np.array_equal(one.incumbent.schedule.output, two.incumbent.schedule.output)


@pytest.mark.parametrize("plain", [False, True])
def test_a_loop_that_cannot_progress_says_so(monkeypatch, plain):
    """Every cut is valid but a little too low, so the gap can never close."""
    subproblems = ScenarioSubproblems if plain else PeriodSubproblems
    exact = subproblems.solve

    def weakened(self, point, stop):
        outcome = exact(self, point, stop)
        return replace(outcome, constants=outcome.constants - 1)

    monkeypatch.setattr(subproblems, "solve", weakened)
    case = windy(3, 1)
    outcome = solve(case, plain=plain)
    assert (outcome.status, outcome.message) == ("heuristic", STALLED)
    assert_valid_bounds(outcome, optimum(case))
    assert max(Counter(line.phase for line in outcome.iterations).values()) < 100
