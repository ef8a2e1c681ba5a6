"""The parts of the search that only larger cases reach, held against the reference optimum."""

from collections import Counter
from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from sucx.backends import open_solver
from sucx.backends.sifting import solver as sifting
from sucx.common.stopping import Stop
from sucx.model.network.grid import Network
from sucx.model.program import Program
from sucx.model.recourse.reserves.balancing import BATCH_SIZE
from sucx.model.recourse.reserves.stage import FirstStage
from sucx.model.units.figures import Units
from sucx.runs.options import Options
from sucx.solving.benders.cuts import CutBook
from sucx.solving.benders.master import Master
from sucx.solving.benders.problem import Problem
from sucx.solving.benders.recourses import recourse_of, reserves
from sucx.solving.benders.search.counts import Counts, unit_sets
from sucx.solving.benders.search.heuristics import whole
from sucx.solving.benders.search.heuristics.near import Near
from sucx.solving.benders.search.lanes import Lanes
from sucx.solving.benders.search.nodes import Node, Queue
from sucx.solving.benders.search.pace import Pace
from sucx.solving.benders.subproblems.by_period import PeriodSubproblems, shrinking_parts
from sucx.solving.benders.subproblems.by_scenario import ScenarioSubproblems
from sucx.solving.tally import STALLED
from tests.builders import make_case
from tests.solving.benders.examples import (
    assert_optimal,
    assert_valid_bounds,
    families,
    optimum,
    parts,
    phases,
    solve,
    spy,
    switch_off,
    unit,
    windy,
)

MANY = 2 * reserves._SAMPLE + 12


def trace(outcome):
    return [(i.phase, i.lower_bound, i.upper_bound, i.active_cuts) for i in outcome.iterations]


@pytest.mark.parametrize("uncertain_load", [False, True])
def test_sampled_passes_reach_the_optimum(monkeypatch, uncertain_load):
    estimates = spy(monkeypatch, PeriodSubproblems, "estimate")
    case = windy(MANY, 1, uncertain_load)
    assert_optimal(solve(case), optimum(case))
    assert {size for _, size, _ in estimates} >= {reserves._SAMPLE_FOR_A_SKETCH, reserves._SAMPLE}


@pytest.mark.parametrize(("weight", "level"), [(0.5, 0.9), (1.0, 0.6)])
def test_cvar_over_many_scenarios(weight, level):
    case = windy(MANY, 1, True)
    outcome = solve(case, cvar_weight=weight, cvar_level=level)
    assert_optimal(outcome, optimum(case, weight, level))
    assert outcome.incumbent.expected_cost < outcome.objective


def test_even_a_sample_of_one_proves_only_what_is_true(monkeypatch):
    monkeypatch.setattr(reserves, "_SAMPLE", 1)
    monkeypatch.setattr(reserves, "_SAMPLE_FOR_A_SKETCH", 1)
    case = windy(uncertain_load=True)
    assert_optimal(solve(case), optimum(case))


def test_a_unit_that_costs_nothing_to_commit_is_wholly_on_in_the_relaxation():
    case = make_case([40, 70, 5], [unit(10, p_min=20), unit(50, startup_cost=1)])
    options = Options()
    problem = Problem(case, Network(case), options, recourse_of(case, options).group_labels())
    master = Master(problem, CutBook(), FirstStage)
    before = master.solve(Stop())
    master.favour_free_units(0.03)
    after = master.solve(Stop())
    assert after.values[master.first_stage.on_columns[:, 0]] == pytest.approx([1, 1, 5 / 20])
    assert before.objective - 0.03 <= after.objective < before.objective


def test_the_parts_account_for_the_run():
    outcome = solve(families(7, periods=4))
    efforts = parts(outcome)
    assert efforts.keys() >= {"sketch", "relaxation", "rounding", Near.name, "tree"}
    assert sum(each.seconds for each in efforts.values()) <= outcome.seconds
    first = next(line for line in outcome.iterations if line.upper_bound)
    saved = sum(each.cost_saved for each in efforts.values())
    assert 0 < saved <= first.upper_bound - outcome.objective + 1e-6
    assert efforts["tree"].bound_raised > 0


def test_a_part_that_finds_nothing_waits_ever_longer():
    pace = Pace(share=1, least_share=1 / 4)
    for wait in 20, 40, 40:
        pace.settle(100, own_work=10, has_earned=False)
        assert (pace.is_due(99 + wait), pace.is_due(100 + wait)) == (False, True)
    pace.settle(100, own_work=10, has_earned=True)
    assert pace.is_due(110)


def test_sets_are_single_units_and_then_like_units_that_lie_close():
    case = families()
    problem = Problem(
        case, Network(case), Options(), np.zeros((case.periods, len(case.scenarios)), dtype=int)
    )
    sets = [tuple(np.flatnonzero(members)) for members in unit_sets(problem, Units(case)).T]
    assert sets[:6] == [(0,), (1,), (2,), (3,), (4,), (5,)]
    assert set(sets[6:]) == {(0, 1), (0, 1, 2), (4, 5), (3, 4, 5)}


@pytest.mark.parametrize(
    "risk", [{}, {"cvar_weight": 0.6, "cvar_level": 0.5}], ids=["mean", "cvar"]
)
def test_the_tree_branches_on_counts(monkeypatch, risk):
    calls, case = spy(monkeypatch, Lanes, "_solve"), families()
    switch_off(monkeypatch, Near)
    outcome = solve(case, **risk)
    assert_optimal(outcome, optimum(case, **risk))
    assert "branching" in phases(outcome)
    assert any(limits[0, :, len(case.generators) :].any() for *_, limits, _ in calls)


@pytest.mark.parametrize("seed", [5, 7])
def test_the_tree_proves_the_gap_alone(monkeypatch, seed):
    """It cannot if it closes a node at a bound from before the latest cuts."""
    switch_off(monkeypatch, Near)
    case = families(seed, periods=4)
    outcome = solve(case)
    assert_optimal(outcome, optimum(case))
    assert whole.Whole.name not in parts(outcome)


@pytest.mark.parametrize("scenarios", [0, 4])
def test_the_solver_gets_its_turn_at_the_whole_master(monkeypatch, scenarios):
    monkeypatch.setattr(whole, "Pace", lambda share, first: Pace(share))
    case = families(2, periods=6 - scenarios // 2, scenarios=scenarios)
    outcome = solve(case)
    assert_optimal(outcome, optimum(case))
    assert parts(outcome)[whole.Whole.name].bound_raised > 0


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


@pytest.mark.parametrize("seed", [0, 2])
def test_the_tree_solves_a_deterministic_case(seed):
    case = families(seed, periods=6, scenarios=0)
    outcome = solve(case)
    assert_optimal(outcome, optimum(case))
    assert "tree" in parts(outcome)


def test_a_small_deterministic_search_soon_asks_the_solver():
    random = np.random.default_rng(0)
    units = [
        unit(20 + random.uniform(), p_min=0.9 * mw, p_max=mw, no_load_cost=4 * mw, startup_cost=mw)
        for mw in random.uniform(40, 90, 16)
    ]
    outcome = solve(make_case(random.uniform(300, 700, 24), units), gap=2e-3)
    assert outcome.status == "optimal"
    assert whole.Whole.name in parts(outcome)
    assert parts(outcome)["tree"].calls < 30


def test_a_branch_bounds_a_whole_family_in_the_middle_of_a_spell():
    case = families(periods=5)
    problem = Problem(
        case, Network(case), Options(), np.zeros((case.periods, len(case.scenarios)), dtype=int)
    )
    sets = unit_sets(problem, Units(case))
    counts = Counts(FirstStage(Program(open_solver("highs")), case, problem.network), sets)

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


@pytest.mark.parametrize("workers", [1, 2, 7, 300])
@pytest.mark.parametrize("count", [1, BATCH_SIZE, 24_000, 2_400_001])
def test_tasks_cover_a_pass_in_whole_batches(count, workers):
    parts = shrinking_parts(count, workers)
    assert [part.start for part in parts] == [0] + [part.stop for part in parts[:-1]]
    assert parts[-1].start < count <= parts[-1].stop
    assert all(part.stop % BATCH_SIZE == 0 for part in parts)
    assert len(parts) <= 300


def test_a_node_that_was_put_off_waits_for_all_others():
    queue, (late, early) = Queue(), (Node(0, estimate, (), None) for estimate in (1, 2))
    late.is_put_off = True
    queue.push(late), queue.push(early)
    assert (queue.pop(2), queue.pop(2)) == ([early], [late])


def test_no_solution_is_offered_from_a_master_that_has_gained_rows_since(monkeypatch):
    """The tree may add a line's row while the solver works on an older copy."""
    case, revisions = families(2), count()
    assert "integer" in phases(solve(case))
    monkeypatch.setattr(Master, "row_revision", property(lambda _: next(revisions)))
    monkeypatch.setattr(Master, "revision", property(lambda self: self._book.next_id))
    outcome = solve(case)
    assert_optimal(outcome, optimum(case))
    assert "integer" not in phases(outcome)


def test_a_poor_node_does_not_hold_the_bound_back(monkeypatch):
    """In a sifted master it has the root's bound until it gets a proof of its own."""
    monkeypatch.setattr(sifting, "FEWEST_CHUNKS", 0)
    switch_off(monkeypatch, whole.Whole)
    on_the_way = []
    for case in (families(seed, periods=6, scenarios=0) for seed in (2, 4)):
        assert_optimal(outcome := solve(case), optimum(case))
        root = max(line.lower_bound for line in outcome.iterations if line.phase == "relaxation")
        bounds = [line.lower_bound for line in outcome.iterations if line.phase == "bound"]
        on_the_way += [each for each in bounds if root + 1 < each < outcome.objective - 1]
    assert on_the_way
