"""Every exact combination of options reaches the optimum of `tests/reference.py`."""

import pytest

from sucx.case import load_case
from sucx.case.case import RECOURSES
from sucx.runs.options import Options
from sucx.solving.engine import run
from tests.paths import ADDITION_OPTIMA, ADDITIONS, SMALL, SMALL_OPTIMA
from tests.random_cases import SEEDS, SEEDS_MOSTLY_SLOW, Dice, optimum, random_case
from tests.reference import solve_reference

SOLVERS = ["highs", pytest.param("gurobi", marks=pytest.mark.gurobi)]
EXACT = {"gap": 1e-7, "workers": 1, "time_limit": 120}
METHODS = [{"method": "extensive"}] + [
    {"method": method, "plain": plain}
    for method in ("adaptive", "multi", "single")
    for plain in (False, True)
]
EACH_PATH = [
    pytest.param(METHODS[0], id="extensive"),
    pytest.param(METHODS[1], id="tuned"),
    pytest.param(METHODS[2], id="plain", marks=pytest.mark.slow),
]


def random_options(seed, scenarios):
    dice = Dice([seed, 1])
    options = {
        "method": dice.pick("adaptive", "adaptive", "adaptive", "multi", "single"),
        "plain": dice.chance(0.5),
        "kappa": dice.pick(0, 0, 1, 2),
        "seed": seed,
    }
    if options["method"] == "adaptive":
        options["attribute"] = dice.pick("duals", "wind", "objective")
        options["clustering"] = dice.pick("hierarchical", "kmeans", "kshape")
        options["clusters"] = dice.pick(None, None, 1, 2, 3, 50)
    if scenarios > 2 and dice.chance(0.25):
        options |= {"subsets": dice.pick(2, 3), "subset_use": "warm-start"}
        options["gamma"] = dice.pick(1.0, 0.5)
    return options


def random_risk(seed):
    dice = Dice([seed, 2])
    return {"cvar_weight": dice.pick(0.3, 0.7, 1.0), "cvar_level": dice.pick(0.2, 0.5, 0.8, 0.95)}


def check(case, expected, **options):
    """Solve, and hold the outcome and every logged bound against the true optimum."""
    outcome = run(case, Options(**EXACT | options))
    if expected is None:
        assert (outcome.status, outcome.incumbent) == ("infeasible", None), options
        return outcome
    slack = 1e-6 * abs(expected) + 1e-4
    assert outcome.status == "optimal", (options, outcome.message)
    assert outcome.objective == pytest.approx(expected, abs=slack), options
    assert outcome.lower_bound == pytest.approx(expected, abs=slack), options
    for line in outcome.iterations:
        assert line.lower_bound is None or line.lower_bound <= expected + slack, options
        assert line.upper_bound is None or line.upper_bound >= expected - slack, options
    return outcome


def check_random(seed, recourse, risk, /, **options):
    case, best = random_case(seed, recourse), optimum(seed, recourse, **risk)
    outcome = check(case, best and best.objective, **risk, **options)
    if found := outcome.incumbent:
        true = solve_reference(case, fixed=vars(found.schedule))
        assert true is not None, f"the schedule cannot be balanced: {options}"
        assert found.expected_cost == pytest.approx(true.objective, rel=1e-6, abs=1e-3), options
        assert sum(found.costs.values()) == pytest.approx(found.expected_cost, abs=1e-3), options


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("method", METHODS, ids=lambda method: "-".join(map(str, method.values())))
@pytest.mark.parametrize("name", SMALL_OPTIMA)
def test_small_cases(name, method, solver):
    check(load_case(SMALL / name), SMALL_OPTIMA[name], solver=solver, **method)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("method", METHODS, ids=lambda method: "-".join(map(str, method.values())))
@pytest.mark.parametrize("name", ADDITION_OPTIMA)
def test_each_addition_to_the_model(name, method, solver):
    check(load_case(ADDITIONS / name), ADDITION_OPTIMA[name], solver=solver, **method)


def check_seed(seed, recourse, risk, solver):
    sampled = random_options(seed, len(random_case(seed).scenarios))
    for options in ({"method": "extensive"}, {}, sampled):
        check_random(seed, recourse, risk, solver=solver, **options)


@pytest.mark.parametrize("recourse", RECOURSES)
@pytest.mark.parametrize("seed", SEEDS_MOSTLY_SLOW)
def test_random_cases(seed, recourse):
    check_seed(seed, recourse, random_risk(seed) if seed % 2 else {}, "highs")


@pytest.mark.gurobi
@pytest.mark.parametrize("recourse", RECOURSES)
@pytest.mark.parametrize("seed", SEEDS[::4])
def test_random_cases_on_gurobi(seed, recourse):
    check_seed(seed, recourse, {} if seed % 2 else random_risk(seed), "gurobi")


@pytest.mark.parametrize("recourse", RECOURSES)
@pytest.mark.parametrize("seed", SEEDS_MOSTLY_SLOW[1::3])
def test_fixing_what_subsets_agree_on_claims_no_more_than_it_proves(seed, recourse):
    case, best = random_case(seed, recourse), optimum(seed, recourse)
    subsets = min(2, max(len(case.scenarios), 1))
    outcome = run(case, Options(**EXACT, subsets=subsets, subset_use="fix"))
    if best is None:
        assert outcome.status == "infeasible"
        return
    slack = 1e-6 * abs(best.objective) + 1e-4
    assert outcome.objective >= best.objective - slack
    assert outcome.status == "heuristic" or outcome.objective <= best.objective + slack
    for line in [outcome, *outcome.iterations]:
        assert line.lower_bound is None or line.lower_bound <= best.objective + slack
