"""Slack units, and costs and sizes over many orders of magnitude, on both solvers."""

from dataclasses import replace

import numpy as np
import pytest

from sucx.case import load_case
from sucx.case.case import RECOURSES
from sucx.model.units.usable import usable_capacity
from sucx.runs.options import Options
from sucx.solving.engine import run
from tests.paths import FAULTS
from tests.random_cases import SEEDS, Dice, optimum, random_case, rescaled, with_a_slack_unit
from tests.reference import solve_reference
from tests.solving.benders.examples import assert_valid_bounds
from tests.solving.test_properties import EXACT, METHODS, SOLVERS, check

SOME = [pytest.param(seed, marks=[pytest.mark.slow] * (seed % 10 > 0)) for seed in SEEDS]
AMPLE = 5000  # MW; more than a random case can use, and little enough for the reference


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("method", METHODS[:3], ids=["extensive", "tuned", "plain"])
@pytest.mark.parametrize("recourse", RECOURSES)
@pytest.mark.parametrize("name", ["slack-unit", "larger-slack-unit", "empty-system"])
@pytest.mark.filterwarnings("ignore::sucx.CaseWarning")
def test_the_cases_that_went_wrong(name, recourse, method, solver):
    case = replace(load_case(FAULTS / name), recourse=recourse)
    best = 0 if name == "empty-system" else 14_810 / 3
    check(case, best, solver=solver, **method)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("recourse", RECOURSES)
@pytest.mark.parametrize("seed", SOME)
def test_a_slack_unit(seed, recourse, solver):
    case = random_case(seed, recourse)
    best = solve_reference(with_a_slack_unit(case, seed, AMPLE))
    case = with_a_slack_unit(case, seed)
    for method in METHODS[:2]:
        if best is None or np.isfinite(usable_capacity(case)[0]):
            check(case, best and best.objective, solver=solver, **method)
        else:  # the gap may stay open, but nothing false may be claimed
            outcome = run(case, Options(**EXACT, solver=solver, **method))
            assert_valid_bounds(outcome, best.objective)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("recourse", RECOURSES)
@pytest.mark.parametrize("seed", SOME)
def test_other_orders_of_magnitude(seed, recourse, solver):
    dice, best = Dice([seed, 4]), optimum(seed, recourse)
    megawatts, dollars = 10.0 ** dice.between(-2, 3), 10.0 ** dice.between(-2, 3)
    case = rescaled(random_case(seed, recourse), megawatts, dollars)
    for method in METHODS[:2]:
        check(case, best and best.objective * megawatts * dollars, solver=solver, **method)


@pytest.mark.parametrize("recourse", RECOURSES)
@pytest.mark.parametrize("seed", SOME)
def test_no_load_may_be_shed(seed, recourse):
    case = replace(random_case(seed, recourse), shed_cost=np.inf)
    best = solve_reference(case)
    for method in METHODS[:3]:
        check(case, best and best.objective, **method)
