"""Identical quick units count as one, and the answers are those of the whole program."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from sucx.case.overrides import TRIPS, Overrides
from sucx.common.stopping import Stop
from sucx.model.network.grid import Network
from sucx.model.recourse.redispatch.coupling import CommitmentCoupling
from sucx.model.recourse.redispatch.duals import Lagrangian
from sucx.model.recourse.redispatch.families import Family
from sucx.model.recourse.redispatch.focus import Focus
from sucx.model.recourse.redispatch.folded import FoldedMatrix, FoldedProgram
from sucx.model.recourse.redispatch.matrix import DispatchMatrix
from sucx.model.recourse.redispatch.reduced import ReducedProgram
from tests.builders import make_case
from tests.solving.benders.examples import assert_optimal, optimum, solve, spy, unit

TURBINE = unit(30, bus=1, p_min=12, p_max=25, no_load_cost=90, startup_cost=150, quick_start=True)
RAMPED = {"ramp_up": 6, "ramp_down": 6, "startup_ramp": 14, "shutdown_ramp": 14}
NO_ROWS = np.zeros(0, dtype=np.int64)


def plant(seed=0, last=None, offer=8, periods=4, **turbine):
    """Three turbines behind a line. The `last` may differ."""
    dice, turbine = np.random.default_rng(seed), TURBINE | turbine
    return make_case(
        np.column_stack([np.full(periods, 20), dice.uniform(40, 115, periods)]),
        [unit(10, p_min=20, no_load_cost=50), turbine, turbine, turbine | (last or {})],
        lines=[{"capacity": 45}],
        farms=[{"bus": 1, "capacity": 30}],
        wind=dice.uniform(0, 30, (3, periods, 1)),
        products=[{"requirement": 6, "offers": {0: (3, 0), 1: (8, 0), 2: (8, 0), 3: (offer, 0)}}],
        recourse="redispatch",
    )


def matrix_of(case):
    return DispatchMatrix(Family.of_all(case, Network(case)))


def twins(case):
    """The sizes of the groups of quick units."""
    if (folded := FoldedMatrix.of(matrix := matrix_of(case))) is None:
        return None
    return sorted(np.unique(folded.column_class[matrix.integers[0]], return_counts=True)[1])


@pytest.mark.parametrize(
    "last",
    [{"bus": 0}, {"energy_cost": 30.01}, {"p_min": 11}, {"min_down": 2}, {"initial_hours": 5}],
    ids=str,
)
def test_a_unit_that_differs_stays_apart(last):
    assert twins(plant(last=last)) == [1, 2]


def test_an_offer_or_an_outage_parts_twins_but_a_past_that_is_forgotten_does_not():
    assert twins(plant(last={"initial_hours": -7})) == [3]
    assert twins(plant(offer=7)) == [1, 2]
    trips = Overrides.of_cells(4, np.array([0, 1]), np.array([1, 1]), np.array([1, 2]), 1)
    case = plant()
    assert twins(replace(case, scenarios=replace(case.scenarios, overrides={TRIPS: trips}))) is None


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("turbine", [{"min_up": 2}, RAMPED], ids=["free", "ramped"])
def test_the_relaxation_has_the_same_value_and_its_prices_prove_it(seed, turbine):
    case = plant(seed, **turbine)
    matrix, stop = matrix_of(case), Stop(60)
    focus, point = (
        Focus.blank(matrix.width),
        CommitmentCoupling(case).of_commitment(np.ones((4, 4))),
    )
    whole = ReducedProgram(matrix, np.arange(matrix.row_count), matrix.cost, "highs", focus)
    folded = FoldedProgram(FoldedMatrix.of(matrix), NO_ROWS, "highs", focus)
    for scenario, share in product(range(3), (1, 0.7)):
        bounds = matrix.column_bounds(share * point, scenario)
        expected, found = (each.solve(*bounds, stop) for each in (whole, folded))
        assert matrix.cost @ found.values == pytest.approx(matrix.cost @ expected.values)
        slopes, constant = Lagrangian(matrix).bounds(found.duals, np.array([scenario]), matrix.cost)
        assert constant + slopes @ (share * point).ravel() == pytest.approx(
            matrix.cost @ found.values
        )


@pytest.mark.parametrize(
    ("initial_hours", "counts", "expected"),
    [
        (-9, [1, 2, 1, 2, 0, 1], ["##...#", ".###..", "...#.."]),
        (9, [3, 2, 1, 2, 3, 1], ["#..##.", "##..##", "#####."]),
    ],
)
def test_twins_stop_in_the_order_in_which_they_started(initial_hours, counts, expected):
    output = {"initial_output": 12 * (initial_hours > 0)}
    folded = FoldedMatrix.of(matrix_of(plant(periods=6, initial_hours=initial_hours, **output)))
    values = np.zeros(folded.width)
    values[folded.integers[:, 0]] = counts
    on = folded.dealt_out(values)
    assert on.sum(axis=1).tolist() == counts
    assert ["".join(np.where(each, "#", ".")) for each in on.T] == expected


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("turbine", [{"min_up": 2, "min_down": 2}, RAMPED], ids=["free", "ramped"])
def test_a_solve_reaches_the_optimum(monkeypatch, seed, turbine):
    calls, case = spy(monkeypatch, FoldedMatrix, "dealt_out"), plant(seed, **turbine)
    assert_optimal(solve(case), optimum(case))
    assert calls
