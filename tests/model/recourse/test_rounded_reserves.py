"""The rounded requirements cut off parts of units, and never a whole commitment."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from sucx.case.overrides import TRIPS, Overrides
from sucx.model.network.grid import Network
from sucx.model.recourse.redispatch.families import Family
from sucx.model.recourse.redispatch.matrix import DispatchMatrix
from tests.builders import make_case
from tests.solving.benders.examples import assert_optimal, optimum, solve, unit


def holding(offers, need, quick=False, **requirement):
    """A cheap unit meets the load. The others would run only for the reserve."""
    holders = [unit(50, no_load_cost=10 * each, quick_start=quick) for each in offers]
    offered = {number: (each, 0) for number, each in enumerate(offers, 1)}
    return make_case(
        [50],
        [unit(10), *holders],
        products=[{"requirement": need, "offers": offered, **requirement}],
        uncertain_load={0: [[40], [60]]},
        recourse="redispatch",
    )


@pytest.mark.parametrize("seed", range(10))
def test_no_whole_commitment_breaks_a_row(seed):
    dice = np.random.default_rng(seed)
    offers = dice.choice([7, 12, 20, 33, 41.4], 6)
    need = dice.uniform(0.1, 0.9) * offers.sum()
    case = holding(offers, need, shortfall_cost=500)
    matrix = DispatchMatrix(Family.of_all(case, Network(case)))
    rounded, (rule,) = matrix.rounded, matrix.dispatch.stated.rules
    assert len(rounded) > 1
    for on in product([0, 1], repeat=len(offers)):
        values = np.zeros(matrix.width)
        values[matrix.dispatch.running.columns[0, 1:]] = on
        values[rule.below.columns] = max(need - offers @ on, 0)
        assert (rounded.body @ values >= rounded.least - 1e-9).all()


@pytest.mark.parametrize("quick", [False, True], ids=["ahead", "quick"])
@pytest.mark.parametrize("shortfall_cost", [np.inf, 500])
@pytest.mark.parametrize(("need", "units"), [(10, 1), (40, 2)])
def test_the_relaxation_pays_for_whole_units(quick, shortfall_cost, need, units):
    case = holding([33, 33, 33], need, quick, shortfall_cost=shortfall_cost)
    outcome, best = solve(case), 10 * 50 + 330 * units
    assert optimum(case) == pytest.approx(best)
    assert_optimal(outcome, best)
    relaxed = [line for line in outcome.iterations if line.phase in ("relaxation", "rough")]
    assert relaxed[-1].lower_bound == pytest.approx(best, rel=1e-3)


def test_the_master_learns_of_a_holder_s_outage_before_any_full_pass():
    case = holding([20, 33, 40], 10)
    trips = Overrides.of_cells(1, np.array([0, 1]), np.array([0, 0]), np.array([1, 2]), 1)
    case = replace(case, scenarios=replace(case.scenarios, overrides={TRIPS: trips}))
    outcome, best = solve(case), 10 * 50 + (200 + 330) / 2
    assert optimum(case) == pytest.approx(best)
    assert_optimal(outcome, best)
    first = next(line for line in outcome.iterations if line.phase != "relaxation")
    assert first.lower_bound == pytest.approx(best, rel=1e-2)
