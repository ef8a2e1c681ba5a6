from dataclasses import astuple, replace

import numpy as np
import pytest
from scipy import stats

from sucx.analysis import risk
from sucx.analysis.completion import complete_schedule
from sucx.analysis.evaluation import evaluate_schedule
from sucx.analysis.real_time import Balancer, Redispatcher, real_time_operation
from sucx.case import load_case
from sucx.common.stopping import Stop
from sucx.runs.options import Options
from sucx.solving.verify import check_schedule
from tests.builders import make_case, make_schedule
from tests.paths import SMALL
from tests.random_cases import SEEDS, optimum_or_skip, random_case
from tests.reference import solve_reference

UNCERTAIN = [seed for seed in SEEDS if not random_case(seed).is_deterministic]


def test_one_bus_on_paper():
    # p = 100, r+ = 20 and r- = 10 cost 2000 + 60 + 20 = 2080 a day ahead.
    #   wind 20 (0.2): 20 up at 25, 10 shed at 1000    12580
    #   wind 50 (0.5): nothing                          2080
    #   wind 80 (0.3): 10 down at -15, 20 spilled       1930
    case = load_case(SMALL / "one-bus")
    schedule = make_schedule(case, output=[100], reserve_up=[20], reserve_down=[10], wind=[50])
    found = evaluate_schedule(case, schedule, Options(cvar_level=0.6))
    assert found.cost == pytest.approx([12580, 2080, 1930])
    summary = found.summary()
    expected = {
        "expected_cost": 4135,
        "day_ahead_cost": 2080,
        "cvar": (12580 + 2080) / 2,
        "worst_cost": 12580,
        "expected_unserved_energy": 2,
        "loss_of_load_probability": 0.2,
        "expected_spilled_wind": 6,
        "expected_deployed_up": 4,
        "expected_deployed_down": 3,
        "reserve_up_use": 0.2,
        "reserve_down_use": 0.3,
        "infeasible_count": 0,
    }
    assert {key: summary[key] for key in expected} == pytest.approx(expected)
    assert list(summary["quantiles"].values()) == [1930, 1930, 2080, 2080, 12580, 12580]

    half = evaluate_schedule(replace(case, period_minutes=30.0), schedule).summary()
    assert half["expected_unserved_energy"] == pytest.approx(1)
    assert half["expected_loss_of_load_hours"] == pytest.approx(0.1)
    assert half["reserve_up_use"] == pytest.approx(0.2)


def test_scenarios_that_cannot_be_balanced_are_named_and_leave_no_expected_cost():
    case = make_case([50, 50], [{"energy_cost": 1}], uncertain_load={0: [[50, 51], [50, 40]]})
    found = evaluate_schedule(case, make_schedule(case, output=[50, 50]))
    summary = found.summary()
    assert found.infeasible_periods.tolist() == [[False, False], [False, True]]
    assert (summary["expected_cost"], summary["expected_cost_interval"]) == (None, None)
    assert (summary["infeasible_scenarios"], summary["infeasible_probability"]) == (["s2"], 0.5)
    assert summary["expected_cost_if_feasible"] == pytest.approx(1100)

    none = evaluate_schedule(case.with_scenarios([1]), make_schedule(case, output=[50, 50]))
    assert none.summary()["cvar"] is None


@pytest.mark.parametrize("seed", SEEDS[:30])
def test_the_reference_schedule_costs_the_reference_optimum(seed, monkeypatch):
    monkeypatch.setattr(Balancer, "task_size", 3)
    case, best = random_case(seed), optimum_or_skip(seed)
    assert evaluate_schedule(case, best.schedule).expected_cost == pytest.approx(best.objective)

    given = ("on", "output", "reserve_up", "reserve_down")
    filled = complete_schedule(
        case, {key: 1.0 * getattr(best.schedule, key) for key in given}, "highs"
    )
    check_schedule(case, filled)
    if not (len(case.renewables) or len(case.flexible_loads) or len(case.lines) or seed % 3):
        assert evaluate_schedule(case, filled).expected_cost == pytest.approx(best.objective)


@pytest.mark.parametrize("seed", UNCERTAIN[:15])
def test_real_time_flows_balance_every_bus(seed):
    case, best = random_case(seed), optimum_or_skip(seed)
    plan, last = best.schedule, len(case.scenarios) - 1
    dispatch = real_time_operation(case, plan, np.array([last]), "highs", Stop())
    load = case.load.copy()
    load[:, case.scenarios.load_bus] = case.scenarios.load[last]
    net = (dispatch.shed[0] - load).T
    for bus, power in (
        (case.generators.bus, dispatch.output[0]),
        (case.farms.bus, case.scenarios.wind[last] - dispatch.spill[0]),
        (case.renewables.bus, plan.renewables),
        (case.flexible_loads.bus, -plan.flexible_loads),
        (case.lines.from_bus, -dispatch.flows[0]),
        (case.lines.to_bus, dispatch.flows[0]),
        (case.storage.bus, plan.discharge - plan.charge),
        (case.links.from_bus, -plan.links),
        (case.links.to_bus, plan.links * case.links.efficiency),
    ):
        np.add.at(net, bus, power.T)
    assert np.abs(net).max() < 1e-5


@pytest.mark.parametrize("seed", UNCERTAIN[:20])
def test_a_commitment_made_with_reserves_costs_what_the_reference_says_when_redispatched(
    seed, monkeypatch
):
    monkeypatch.setattr(Redispatcher, "task_size", 2)
    case, best = replace(random_case(seed), recourse="redispatch"), optimum_or_skip(seed)
    summary = evaluate_schedule(case, best.schedule).summary()
    true = solve_reference(case, fixed={"on": best.schedule.on})
    assert summary["expected_cost"] == pytest.approx(true and true.objective)
    assert not summary["ramp_break_probability"]


def test_deployment_can_break_a_ramp():
    # The plan stays at 50 MW. In s1 the unit goes from 70 to 35, where it can fall by 30.
    unit = {"initial_hours": 1, "initial_output": 50, "ramp_up": 30, "ramp_down": 30}
    case = make_case([50] * 3, [unit], uncertain_load={0: [[70, 35, 50], [50, 60, 50]]})
    plan = make_schedule(case, output=[50] * 3, reserve_up=[20] * 3, reserve_down=[20] * 3)
    check_schedule(case, plan)
    summary = evaluate_schedule(case, plan).summary()
    figures = ("ramp_break_probability", "expected_ramp_breaks", "worst_ramp_break")
    assert [summary[name] for name in figures] == pytest.approx([0.5, 0.5, 5])


def test_the_outage_that_binds_is_named_with_its_probability():
    case = make_case(
        [[0, 50]],
        [{"energy_cost": 1}, {"bus": 1, "energy_cost": 9}],
        lines=[{}, {"emergency_capacity": 42}],
        outages=[0],
        uncertain_load={1: [[30], [60]]},
        probability=[1, 3],
        recourse="redispatch",
    )
    found = evaluate_schedule(case, make_schedule(case, on=[1, 1]))
    assert [astuple(limit) for limit in found.binding] == [(1, "line", "l2", "c1", 42, 0.75)]
    assert found.flows.ravel() == pytest.approx([(15 + 3 * 21) / 4] * 2)


def test_the_interval_is_students_for_equal_weights():
    values = np.array([3.0, 9, 4, 7, 12])
    expected = stats.t.interval(0.9, 4, values.mean(), stats.sem(values))
    assert risk.mean_interval(values, np.full(5, 0.2), 0.9) == pytest.approx(expected)
    assert risk.mean_interval(values[:2], np.array([1.0, 0]), 0.9) is None


def test_quantiles_ignore_rounding_and_impossible_scenarios():
    values, probability = np.arange(11.0), np.append(np.full(10, 0.1), 0)
    assert [risk.quantile(values, probability, level) for level in (0, 0.8, 1)] == [0, 7, 9]
    assert risk.cvar(values, probability, 0.75) == pytest.approx((9 + 8 + 7 / 2) / 2.5)
