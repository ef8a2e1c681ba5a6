"""What a day leaves in a store is worth something."""

from dataclasses import replace

import numpy as np
import pytest

import sucx
from sucx.simulation import guide
from sucx.simulation.merit_order import as_merit_order
from tests.builders import make_case
from tests.commands import answer, invoke
from tests.paths import FAULTS
from tests.simulation.systems import history_of

UNITS = [
    {"p_min": 20.0, "p_max": 60.0, "energy_cost": 20.0, "no_load_cost": 200.0}
    | {"startup_cost": 500.0, "min_up": 12.0, "min_down": 12.0},
    {"p_min": 10.0, "p_max": 40.0, "energy_cost": 50.0, "no_load_cost": 100.0},
    {"p_max": 200.0, "energy_cost": 150.0},
]
BATTERY = {"energy_max": 120.0, "charge_max": 15.0, "discharge_max": 15.0, "charge_efficiency": 0.9}
SEASONS = ("wet then dry", "dry then wet", "dear later", "with a battery", "pumped", "overflowing")


def seasons(kind, days=8, length=4):
    """A dam that holds a good part of all its inflow, and a history that comes true."""
    hours = np.arange(days * length) * 24 / length
    is_late = hours >= 12 * days
    load = 100 + 30 * np.sin((hours - 7) * np.pi / 12) + 10 * np.sin(hours / 17)
    dam = {"energy_max": 400.0 * days, "charge_max": 0.0, "discharge_max": 70.0}
    dam["inflow"] = np.where(is_late, 2.0, 55.0)
    parts = {}
    if kind == "dry then wet":
        level = dict.fromkeys(("initial_energy", "final_energy_min"), 300.0 * days)
        dam |= {"inflow": np.where(is_late, 55.0, 2.0), **level}
    elif kind == "dear later":
        dam["inflow"] = np.full(len(hours), 20.0)
        parts["series"] = {1: {"energy_cost": np.where(is_late, 120.0, 30.0)}}
    elif kind == "pumped":
        dam |= {"inflow": 0 * hours, "charge_max": 40.0, "charge_efficiency": 0.75}
        dam["standing_loss"], load = 1e-4, load + np.where(is_late, 10, -50)
    elif kind == "overflowing":
        dam |= {"inflow": np.where(is_late, 0.0, 120.0), "energy_max": 200.0 * days}
    stores = [dam, *[BATTERY] * (kind == "with a battery")]
    case = make_case(load, UNITS, storage=stores, period_minutes=1440 / length, **parts)
    return case, history_of(load, load, "b1", length)


def excess(case, history):
    best = sucx.solve(case, gap=1e-4, method="extensive", workers=1, time_limit=60)
    found = sucx.simulate(case, history=history, policy="perfect", workers=1, time_limit=60)
    assert found.status == "optimal"
    assert found.realised_cost >= best.lower_bound * (1 - 1e-6), "it cannot beat the optimum"
    return found.realised_cost / best.objective - 1


@pytest.mark.parametrize(
    "kind", [*SEASONS[:2], *(pytest.param(kind, marks=pytest.mark.slow) for kind in SEASONS[2:])]
)
def test_a_seasonal_reservoir_is_run_within_a_hundredth_of_the_optimum(kind):
    assert excess(*seasons(kind)) < 0.01


@pytest.mark.slow
@pytest.mark.parametrize("kind", SEASONS)
def test_also_where_the_guide_sees_only_a_sample_of_the_periods(kind, monkeypatch):
    monkeypatch.setattr(guide, "_MOST", 400)
    assert excess(*seasons(kind, days=30, length=8)) < 0.01


def test_also_where_the_guide_has_only_a_merit_order(monkeypatch):
    monkeypatch.setattr(guide, "_MOST_WITH_UNITS", 0)
    assert excess(*seasons("dear later")) < 0.01


def test_a_merit_order_costs_what_units_do_at_their_best():
    curve = np.array([[10.0, 300.0], [40.0, 600.0], [60.0, 1200.0]])
    unit = {"p_min": 10.0, "p_max": 60.0, "energy_cost": 0.0, "no_load_cost": 200.0}
    case = make_case([20.0, 50.0], [unit], cost_curves={0: curve})
    offers = as_merit_order(case).renewables
    assert (offers.maximum[0].tolist(), offers.price[0].tolist()) == ([40, 20], [20, 30])


def test_water_is_not_spilt_while_the_dam_has_room():
    assert sucx.simulate(FAULTS / "full-dam", policy="perfect").realised_cost == 0


@pytest.mark.parametrize(("value", "cost"), [("90", 0), ("dam=110", 72 * 10 * 100)])
def test_water_is_kept_if_the_user_values_it_above_oil(value, cost):
    words = "--policy=forecast", "--db=:memory:", "--storage-value", value
    assert answer("simulate", FAULTS / "full-dam", *words)["realised_cost"] == pytest.approx(cost)


@pytest.mark.parametrize(
    ("values", "message"),
    [
        (["dan=1"], "Did you mean 'dam'"),
        (["1", "dam=2"], "one price for all"),
        (["-1"], "0 or more"),
    ],
)
def test_a_bad_value_is_refused(values, message):
    words = [f"--storage-value={value}" for value in values]
    done = invoke("simulate", FAULTS / "full-dam", "--policy=perfect", "--db=:memory:", *words)
    assert done.exit_code == 2 and message in done.stderr


def test_the_last_level_is_reached_however_little_water_is_worth():
    case, history = seasons("dry then wet", days=6)
    result = sucx.simulate(case, history=history, policy="perfect", storage_value=0)
    assert result.to_dict()["policies"]["perfect"]["stored_energy"] >= 300 * 6 - 1e-6


def test_a_stored_day_is_found_again_only_under_the_same_values(tmp_path):
    case, history = seasons("wet then dry", days=3)

    def runs(**options):
        options |= {"history": history, "policy": "perfect", "db": tmp_path / "db"}
        return sucx.simulate(case, **options).daily["run_id"].tolist()

    assert [runs(days=1), runs(days=2), runs(days=1, storage_value=5)] == [[1], [1, 2], [3]]


def test_load_is_not_shed_to_keep_to_the_guide():
    dam = {"energy_max": 9000.0, "initial_energy": 4000.0, "final_energy_min": 4000.0}
    dam |= {"charge_max": 0.0, "inflow": np.full(24, 20.0)}
    load = np.full(24, 100.0)
    case = make_case(load, [{"p_max": 90.0, "energy_cost": 20.0}], storage=[dam])
    history = history_of(load, load + 40 * (np.arange(24) < 4), "b1", 4)
    result = sucx.simulate(replace(case, period_minutes=360.0), history=history, policy="forecast")
    assert result.unserved_energy == 0
