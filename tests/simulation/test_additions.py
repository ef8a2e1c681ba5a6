"""Budgets, outages and own kinds, day after day."""

import numpy as np
import pytest

import sucx
from sucx.simulation import guide
from tests.simulation.systems import history_of

DAYS, LENGTH = 6, 4
PERIODS = np.arange(1, DAYS * LENGTH + 1)
# The last two days need the dearest unit, unless there is water.
LOAD = np.where(PERIODS > 16, 170.0, 110.0) + 10 * np.sin(PERIODS)
UNITS = [
    {"name": "coal", "p_max": 100, "energy_cost": 10, "co2": 1},
    {"name": "gas", "p_min": 5, "p_max": 30, "energy_cost": 40, "no_load_cost": 20, "co2": 0.4},
    {"name": "oil", "p_max": 200, "energy_cost": 150, "co2": 0.5},
]
WATER = {"limit": "budget", "name": "hydro"}
CO2 = [{"limit": "budget", "name": unit["name"], "weight": unit["co2"]} for unit in UNITS]


def system(**parts):
    tables = {
        "generators": [{"bus": "a", "p_min": 0, "no_load_cost": 0} | unit for unit in UNITS],
        "renewables": [{"name": "hydro", "bus": "a", "maximum": 50}],
        "load": {"period": PERIODS, "a": LOAD},
    }
    return sucx.case_from_tables(**tables | parts, period_minutes=360, shed_cost=1000)


def budget(terms, **bounds):
    return system(limits=[{"name": "budget", **bounds}], limit_terms=terms)


def simulate(case, error=0.0, **options):
    actual = LOAD + error * np.random.default_rng(0).normal(size=len(LOAD))
    options = {"policy": "perfect", "workers": 1, "time_limit": 60, "gap": 1e-6} | options
    return sucx.simulate(case, history=history_of(LOAD, actual, "a", LENGTH), **options)


def water_used(result, policy=None):
    return 6 * result.table("renewables", policy)["output"].sum()


@pytest.mark.parametrize(
    "most_with_units", [1000, pytest.param(0, marks=pytest.mark.slow)], ids=["units", "merit order"]
)
@pytest.mark.parametrize(
    "case",
    [
        budget([WATER], maximum=2000),
        budget([WATER], maximum=1000, violation_cost=90),
        budget(CO2, maximum=9_000),
        budget([{"limit": "budget", "name": "oil"}], minimum=900),
        budget([{"limit": "budget", "name": "gas", "quantity": "on"}], maximum=24),
    ],
    ids=["water", "soft", "co2", "take or pay", "hours"],
)
def test_a_budget_is_spent_where_it_is_worth_the_most(monkeypatch, case, most_with_units):
    monkeypatch.setattr(guide, "_MOST_WITH_UNITS", most_with_units)
    best, found = sucx.solve(case, gap=1e-6, workers=1), simulate(case)
    assert found.status == "optimal"
    assert best.objective * (1 - 1e-6) <= found.realised_cost <= best.objective * 1.02


def test_every_policy_keeps_the_budget_whatever_comes_true():
    found = simulate(budget([WATER], maximum=2000), error=12, policy="all", count=3, gap=1e-3)
    for policy in found.policies:
        assert 1900 <= water_used(found, policy) <= 2000 + 1e-4


def test_each_stretch_has_the_whole_budget(tmp_path):
    case, db = budget([WATER], maximum=500), tmp_path / "days.db"
    assert water_used(simulate(case, days=2, db=db)) == pytest.approx(500)
    assert water_used(simulate(case, days=3, start=[1, 4], db=db)) == pytest.approx(1000)


def test_a_limit_on_each_day():
    found = simulate(budget([WATER], span="day", maximum=120), error=12)
    by_day = found.table("renewables").groupby("day")["output"].sum()
    assert (6 * by_day).tolist() == pytest.approx([120] * DAYS)


def test_a_unit_is_not_started_too_close_to_its_outage():
    slow = {"name": "coal", "bus": "a", "p_max": 100, "energy_cost": 10, "min_up": 48}
    case = system(
        generators=[slow, {**UNITS[2], "bus": "a", "min_up": 0}],
        outages=[{"name": "coal", "start": 7, "end": 8}],
    )
    found = simulate(case, look_ahead=0)
    assert found.status == "optimal"
    assert found.schedule.query("generator == 'coal'")["on"].tolist() == [0] * 8 + [1] * 16


class Heater(sucx.Kind):
    def __init__(self, over=None):
        self.over = over

    def add(self, dispatch, rows):
        taken = dispatch.columns("taken", upper=9)
        dispatch.require(taken.sum(self.over) >= 4, "warmth")
        dispatch.inject(-taken, at="a")


def test_an_own_kind_whose_periods_stand_alone():
    assert simulate(system(kinds=[Heater("row")])).table("Heater")[
        "taken"
    ].tolist() == pytest.approx([4] * 24)


def test_an_own_kind_that_joins_periods_is_refused():
    with pytest.raises(sucx.InputError, match="'Heater', warmth joins periods"):
        simulate(system(kinds=[Heater("period")]))
