"""Value, risk and replications through the Python API, against figures derived on paper.

one-bus has a load of 150 and wind of 20, 50 or 80 with probabilities 0.2, 0.5 and 0.3. Energy
costs 20. Up reserve costs 3, and 25 to deploy; down reserve costs 2, and refunds 15.

The optimum is p = 100 and r+ = r- = 30, at 2150 a day ahead. The scenarios then cost 2900, 2150
and 1700 in all, and 2165 on average.
"""

import numpy as np
import pytest
from scipy import stats

import sucx
from sucx.case.formats import import_case
from sucx.common.stopping import Stopped
from tests.builders import make_case
from tests.paths import SHARED, SMALL, needs_shared
from tests.random_cases import optimum, random_case
from tests.reference import solve_reference

ONE_BUS = SMALL / "one-bus"
EXACT = {"gap": 1e-9}


def test_value_on_paper(in_empty_folder):
    # The mean wind is 53, so its schedule is p = 97 with no reserve, at 1940. It sheds 33 and 3 MW
    # in the first two scenarios: 1940 + 0.2 * 33000 + 0.5 * 3000 = 10040.
    # With foresight p = 150 - wind, which also costs 20 * 97 = 1940 on average.
    found = sucx.value(ONE_BUS, **EXACT)
    assert [found.vss, *found.vss_interval] == pytest.approx([10040 - 2165] * 3)
    assert [found.evpi, *found.evpi_interval] == pytest.approx([2165 - 1940] * 3)
    assert found.mean_scenario_cost == pytest.approx(1940)
    assert list(in_empty_folder.iterdir()) == []


@pytest.mark.parametrize("method", ["adaptive", "extensive"])
@pytest.mark.parametrize(
    ("weight", "objective", "expected_cost", "cvar"),
    [(0.2, 2312, 2165, 2900), (0.5, 2472.5, 2225, 2720)],
)
def test_cvar_on_paper(method, weight, objective, expected_cost, cvar):
    # At the level 0.8 the CVaR is the first scenario's cost. Moving 1 MW from r+ to p, with 1 MW
    # more r-, lowers that by 6 and raises the mean by 2, which pays above a weight of 1/4. Then
    # p = 130 and r- = 60, and the scenarios cost 2720, 2270 and 1820.
    result = sucx.solve(ONE_BUS, method=method, cvar_weight=weight, cvar_level=0.8, **EXACT)
    found = sucx.evaluate(result)
    assert result.objective == pytest.approx(objective)
    assert (found.expected_cost, found.cvar) == pytest.approx((expected_cost, cvar))


def test_no_vss_where_the_mean_schedule_cannot_be_balanced():
    unit = {"energy_cost": 10, "reserve_down_cost": 1, "reserve_up_cost": 1}
    found = sucx.value(make_case([50], [unit], uncertain_load={0: [[60], [40]]}), **EXACT)
    assert (found.vss, found.vss_interval) == (None, None)
    assert "1 of 2 scenarios, such as 's2' in period 1" in found.vss_reason
    assert found.evpi == pytest.approx(10)  # reserve one way, not both
    assert found.vss_reason in repr(found)


@pytest.mark.parametrize("seed", [4, *range(6, 12)])
def test_the_evpi_interval_of_loose_solves_holds_the_true_value(seed):
    case, best = random_case(seed), optimum(seed)
    assert best is not None and not case.is_deterministic, (
        "choose a seed that has something to test"
    )
    foresight = sum(
        probability * solve_reference(case.with_scenarios([s], np.ones(1))).objective
        for s, probability in enumerate(case.scenarios.probability)
    )
    found = sucx.value(case, gap=0.3)
    low, high = found.evpi_interval
    assert low - 1e-4 <= best.objective - foresight <= high + 1e-4
    assert low <= found.evpi <= high
    low, high = found.vss_interval
    assert low - 1e-4 <= found.mean_schedule_cost - best.objective <= high + 1e-4


def test_replications_tell_a_poor_schedule_from_the_best():
    case = sucx.load_case(ONE_BUS)
    settings = {"on": case, "replications": 12, "sample_size": 200, **EXACT}
    # Made for a wind of 50 alone, p = 100 sheds 30 MW with probability 0.2: 8000 in all.
    poor = sucx.replicate(sucx.solve(case.with_scenarios([1]), **EXACT), **settings)
    assert poor.mean_gap == pytest.approx(8000 - 2165, rel=0.1)
    margin = stats.t.ppf(0.95, 11) * stats.sem(poor.gaps)
    assert poor.gap_bound == pytest.approx(np.mean(poor.gaps) + margin)
    assert sucx.replicate(sucx.solve(case, **EXACT), **settings).gap_bound < 5


def test_replications_are_seeded():
    result = sucx.solve(ONE_BUS)
    first, again, other = (
        sucx.replicate(result, replications=3, sample_size=4, seed=seed).gaps for seed in (1, 1, 2)
    )
    assert first == again != other


def test_no_gap_bound_for_a_schedule_that_cannot_be_balanced():
    case = make_case([50], [{"reserve_down_cost": 1}], uncertain_load={0: [[50], [40]]})
    found = sucx.replicate(sucx.solve(case.with_scenarios([0])), on=case, replications=2)
    assert found.gap_bound is None
    assert "cannot be balanced in 2 of 2 samples" in repr(found)


@pytest.mark.parametrize("plain", [False, True])
@pytest.mark.parametrize(("recourse", "cost"), [("reserves", 2 * 5 + 1000 / 2), ("redispatch", 11)])
def test_a_case_with_no_units_and_no_farms(recourse, cost, plain):
    sun = {"maximum": 9, "price": 2}
    case = make_case([5], [], renewables=[sun], uncertain_load={0: [[5], [6]]}, recourse=recourse)
    result = sucx.solve(case, plain=plain)
    assert [
        each.expected_cost for each in (result, sucx.evaluate(result), sucx.prices(result))
    ] == (pytest.approx([cost] * 3))


def test_workers_give_the_same_answers():
    result = sucx.solve(ONE_BUS, **EXACT)
    assert sucx.evaluate(result, workers=2).expected_cost == pytest.approx(2165)
    assert list(sucx.prices(result, workers=2).real_time.price) == pytest.approx([40, 19, 25 / 3])
    assert sucx.value(result, workers=2).evpi == pytest.approx(225)


@pytest.mark.parametrize("call", [sucx.evaluate, sucx.value, sucx.replicate, sucx.prices])
def test_a_stop_ends_every_analysis(call):
    with pytest.raises(Stopped):
        call(sucx.solve(ONE_BUS), stop=sucx.Stop(0))


@needs_shared
@pytest.mark.parametrize(
    ("number", "expected"), [(1, [50, 50]), (2, [50, 60]), (3, [50, 70, 100]), (4, [50, 70, 90])]
)
def test_the_prices_of_unitcommitment_jl(number, expected):
    case = import_case(SHARED / f"public/unitcommitment_jl/lmp_simple_test_{number}.json.gz")
    prices = sucx.prices(sucx.solve(case, **EXACT)).day_ahead.set_index("bus").price
    assert prices.to_dict() == pytest.approx(dict(zip("ABC", expected, strict=False)))
