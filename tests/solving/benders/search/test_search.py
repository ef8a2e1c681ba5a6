"""The parts of the search that only larger cases reach, held against the reference optimum."""

from collections import Counter
from dataclasses import replace

import numpy as np
import pytest

from sucx.backends import open_solver
from sucx.backends.base import Basis
from sucx.model.network.grid import Network
from sucx.model.program import Program
from sucx.model.recourse.reserves.balancing import BATCH_SIZE
from sucx.model.recourse.reserves.stage import FirstStage
from sucx.model.units.figures import Units
from sucx.runs.options import Options
from sucx.solving.benders.cuts import CutBook
from sucx.solving.benders.problem import Problem
from sucx.solving.benders.search.branching import Brancher
from sucx.solving.benders.search.counts import Counts, unit_sets
from sucx.solving.benders.search.integer import IntegerSearches
from sucx.solving.benders.search.neighbourhood import roundings, widened
from sucx.solving.benders.search.tuning import Tuning
from sucx.solving.benders.start import Start
from sucx.solving.benders.subproblems.by_period import PeriodSubproblems, shrinking_parts
from sucx.solving.benders.subproblems.by_scenario import ScenarioSubproblems
from sucx.solving.tally import STALLED
from tests.solving.benders.examples import (
    Recorder,
    assert_optimal,
    assert_valid_bounds,
    families,
    optimum,
    phases,
    solve,
    windy,
)

MANY = 2 * Tuning().fine_sample + 12
LITTLE_WORK = Tuning(tree_work=400, neighbourhood=False, rough_schedule=False)  # a solve or two
SWITCHES = {
    **dict.fromkeys(("sketch", "rough_schedule", "neighbourhood", "counts", "starts"), False),
    **dict.fromkeys(("rough_sample", "fine_sample", "idle_solves"), None),
    "groups": 1,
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


def effects(monkeypatch, **switches):
    """For each setting, whether a solve shows what it is there for."""
    with monkeypatch.context() as patch:
        searches, branches = spy(patch, IntegerSearches, "_solve"), spy(patch, Brancher, "_copy")
        estimates, drops = (
            spy(patch, PeriodSubproblems, "estimate"),
            spy(patch, CutBook, "drop_idle"),
        )
        counted = spy(patch, Counts, "__init__")
        case, listener = families(scenarios=6), Recorder()
        tuning = Tuning(rough_sample=1, fine_sample=2, tree_work=50_000)
        outcome = solve(case, tuning=replace(tuning, **switches), listener=listener)
    assert_optimal(outcome, optimum(case))
    samples = {size for _, size, _ in estimates}
    shown = {
        "groups": listener.checkpoint().groups.any(),
        "sketch": "sketch" in phases(outcome),
        "rough_schedule": "rough" in phases(outcome),
        "rough_sample": 1 in samples,
        "fine_sample": 2 in samples,
        "idle_solves": drops,
        "neighbourhood": any((lower == upper).any() for lower, upper, *_ in searches),
        "counts": any(sets.sum(axis=0).max() > 1 for _, sets, _ in counted),
        "starts": any(counts_starts for *_, counts_starts in counted),
        "tree_work": branches,
    }
    return {name for name, is_shown in shown.items() if is_shown}


def test_each_switch_shows_its_effect(monkeypatch):
    assert effects(monkeypatch) == SWITCHES.keys()


@pytest.mark.parametrize("switch", SWITCHES)
def test_each_switch_off(monkeypatch, switch):
    assert switch not in effects(monkeypatch, **{switch: SWITCHES[switch]})


def test_sets_are_single_units_and_then_like_units_that_lie_close():
    case = families()
    problem = Problem(
        case, Network(case), Options(), np.zeros((case.periods, len(case.scenarios)), dtype=int)
    )
    sets = [tuple(np.flatnonzero(members)) for members in unit_sets(problem, Units(case), True).T]
    assert sets[:6] == [(0,), (1,), (2,), (3,), (4,), (5,)]
    assert set(sets[6:]) == {(0, 1), (0, 1, 2), (4, 5), (3, 4, 5)}
    assert np.array_equal(unit_sets(problem, Units(case), False), np.eye(6))


@pytest.mark.parametrize(
    "risk", [{}, {"cvar_weight": 0.6, "cvar_level": 0.5}], ids=["mean", "cvar"]
)
def test_the_tree_branches_on_counts(monkeypatch, risk):
    calls = spy(monkeypatch, Brancher, "_copy")
    case = families()
    outcome = solve(case, tuning=Tuning(neighbourhood=False), **risk)
    assert_optimal(outcome, optimum(case, **risk))
    assert "branching" in phases(outcome)
    assert any(limits[0, :, len(case.generators) :].any() for limits, _ in calls)


@pytest.mark.parametrize("seed", [5, 7])
def test_a_tree_with_enough_work_proves_the_gap_alone(monkeypatch, seed):
    """It cannot if it closes a node at a bound from before the latest cuts."""
    handed_over = spy(monkeypatch, IntegerSearches, "everywhere")
    case = families(seed, periods=4)
    assert_optimal(solve(case), optimum(case))
    assert not handed_over


@pytest.mark.parametrize("seed", range(2))
def test_a_tree_with_little_work_hands_over(monkeypatch, seed):
    handed_over = spy(monkeypatch, IntegerSearches, "everywhere")
    case = families(seed)
    assert_optimal(solve(case, tuning=LITTLE_WORK), optimum(case))
    assert handed_over[0][1:] == (1,), "the solver's root node comes first"


def test_a_tree_that_beats_the_solver_takes_the_search_back(monkeypatch):
    search, branches, at_the_root = (
        IntegerSearches.everywhere,
        spy(monkeypatch, Brancher, "solve"),
        [],
    )

    def weak_root(self, gap, node_limit=None):
        if node_limit is None:
            return search(self, gap)
        at_the_root.append(len(branches))
        return -np.inf

    monkeypatch.setattr(IntegerSearches, "everywhere", weak_root)
    case = families(7, periods=4)
    assert_optimal(solve(case, tuning=LITTLE_WORK), optimum(case))
    (before,) = at_the_root
    assert 0 < before < len(branches)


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


@pytest.mark.parametrize("seed", [3, 6])
def test_the_tree_cuts_while_cvar_adds_columns_to_the_master(seed):
    """One lane's cuts can widen the master under the other lane's solution."""
    case = families(seed, periods=3, scenarios=12)
    outcome = solve(case, cvar_weight=0.5, cvar_level=0.7)
    assert_optimal(outcome, optimum(case, 0.5, 0.7))
    assert "branching" in phases(outcome)


@pytest.mark.parametrize("tuning", [Tuning(), Tuning(tree_work=2000)], ids=["dives", "turns"])
@pytest.mark.parametrize("seed", range(3))
def test_the_tree_solves_a_deterministic_case(monkeypatch, seed, tuning):
    branches = spy(monkeypatch, Brancher, "solve")
    case = families(seed, periods=6, scenarios=0)
    assert_optimal(solve(case, tuning=replace(tuning, tightening_rounds=0)), optimum(case))
    assert branches


def test_a_branch_bounds_a_whole_family_in_the_middle_of_a_spell():
    case = families(periods=5)
    problem = Problem(
        case, Network(case), Options(), np.zeros((case.periods, len(case.scenarios)), dtype=int)
    )
    sets = unit_sets(problem, Units(case), True)
    counts = Counts(FirstStage(Program(open_solver("highs")), case, problem.network), sets, True)

    def offered(on):
        values = np.vstack([on, np.zeros(6)]) @ sets
        periods, chosen = np.unravel_index(counts.candidates(values), values.shape)
        return [
            (t, tuple(np.flatnonzero(sets[:, s]))) for t, s in zip(periods, chosen, strict=True)
        ]

    on = np.zeros((5, 6))
    on[:3, 0], on[4, 3] = 0.4, 0.9
    assert offered(on) == [(1, (0, 1, 2)), (4, (3, 4, 5))]
    on[:3, 2], on[4, 3] = 0.6, 1
    assert offered(on) == [(1, (2,)), (1, (0, 1))], "the families are whole now"


def test_a_start_keeps_its_rows_while_others_come_and_go():
    basic, at_upper = np.array([True, False]), np.array([False, True])
    start = Start.of(Basis(basic, at_upper, np.array([False, True, True])), np.array([2, 1, -4]))
    later = start.basis(3, np.array([1, 4, 3, -2, -4]))
    assert later.binding.tolist() == [True, False, False, False, True]
    assert later.basic.tolist() == [True, False, False]
    assert later.at_upper.tolist() == [False, True, False]


def test_a_neighbourhood_is_searched_again_if_the_cuts_misled(monkeypatch):
    solves = spy(monkeypatch, IntegerSearches, "_solve")
    case = families(2)
    assert_optimal(solve(case, tuning=Tuning(tree_work=0)), optimum(case))
    first, second = (settings for _, _, settings, _ in solves[:2])
    assert not first.proves
    assert not second.proves
    assert second.cutoff < first.cutoff


def test_a_wider_neighbourhood_moves_starts_and_stops_and_frees_quick_units():
    on = np.zeros((5, 6))
    on[:, 0] = [0, 0, 1, 1, 1]
    lower, upper = widened(*roundings(on), Units(families(periods=5)))
    assert (lower[:, 0].tolist(), upper[:, 0].tolist()) == ([0, 0, 0, 1, 1], [0, 1, 1, 1, 1])
    assert not upper[:, 1:3].any()
    assert upper[:, 3:].all()


@pytest.mark.parametrize("workers", [1, 2, 7, 300])
@pytest.mark.parametrize("count", [1, BATCH_SIZE, 24_000, 2_400_001])
def test_tasks_cover_a_pass_in_whole_batches(count, workers):
    parts = shrinking_parts(count, workers)
    assert [part.start for part in parts] == [0] + [part.stop for part in parts[:-1]]
    assert parts[-1].start < count <= parts[-1].stop
    assert all(part.stop % BATCH_SIZE == 0 for part in parts)
    assert len(parts) <= 300
