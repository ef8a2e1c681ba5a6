"""Where a day of steps is too large, real time looks only some hours ahead in them."""

from dataclasses import replace

import numpy as np
import pytest

import sucx
from sucx.simulation import reach, shift
from sucx.simulation.rules import Rules
from tests.simulation.systems import hourly_day, in_steps, windy_days
from tests.simulation.test_timeline import BASE, EMPTY, QUICK, SLOW, by_unit, simulate

pytestmark = pytest.mark.filterwarnings("ignore:A day in such short steps")


@pytest.fixture
def lengths(monkeypatch):
    """Every case is too large. Gives the steps of each program of real time."""
    seen, desk = [], shift.Desk
    monkeypatch.setattr(reach, "MOST", 0)
    monkeypatch.setattr(
        shift, "Desk", lambda case, *more: seen.append(case.periods) or desk(case, *more)
    )
    return seen


@pytest.mark.parametrize(("step", "expected"), [(60, None), (15, None), (5, reach.Reach(1, 2))])
def test_the_bundled_year_needs_it_only_for_the_shortest_steps(step, expected):
    assert reach.reach_of(sucx.load_case("rts-gmlc", periods=24), Rules(step=step)) == expected


@pytest.mark.parametrize(("sight", "unserved"), [(1, 32.5), (6, 10), (8, 0), (None, 0)])
def test_a_store_is_filled_for_what_is_known_beyond_the_steps(lengths, sight, unserved):
    """35 MWh are missing at noon, and 5 MW are spare before."""
    actual = np.where(np.arange(24) == 12, 0, 40)
    case, history = hourly_day([BASE], 40, actual, load=95.0, storage=[EMPTY])
    result = simulate(case, in_steps(history, 2), step=30, sight=sight)
    assert lengths == [6] * 22 + [4, 2]
    assert result.unserved_energy == pytest.approx(unserved, abs=1e-6)
    assert "at least 2 hours ahead" in result.notes[0]


def test_it_reaches_as_far_as_a_unit_needs_to_ramp_down_to_its_stop(lengths):
    ramps = {"ramp_up": 8.0, "ramp_down": 8.0, "startup_ramp": 10.0, "shutdown_ramp": 10.0}
    cheap = SLOW | ramps | {"energy_cost": 1.0, "initial_hours": 24.0, "initial_output": 50.0}
    case, history = hourly_day([BASE, cheap], 40, 40)
    pinned = case.pinned.copy()
    pinned[12:, 1] = 0
    result = simulate(replace(case, pinned=pinned), in_steps(history, 2), step=30, sight=0.5)
    assert max(lengths) == 2 * (1 + 5)
    assert result.status == "optimal"
    assert by_unit(result, "output")[13:25, 1].tolist() == pytest.approx([*range(50, 9, -4), 0])


def test_it_reaches_past_the_minimum_time_of_a_quick_unit_that_is_due_to_be_off(lengths):
    actual = np.where(np.arange(24) == 8, 20, 40)
    case, history = hourly_day([BASE, QUICK | {"min_up": 6.0}], 40, actual)
    pinned = case.pinned.copy()
    pinned[13:, 1] = 0
    result = simulate(replace(case, pinned=pinned), in_steps(history, 2), step=30, sight=0.5)
    assert max(lengths) < 48
    assert result.status == "optimal" and result.unserved_energy == pytest.approx(20)


def test_a_limit_on_the_day_keeps_the_day_whole(lengths):
    case = sucx.case_from_tables(
        generators=[{"name": "coal", "bus": "a", "p_max": 200, "energy_cost": 10}],
        load={"period": np.arange(1, 25), "a": np.full(24, 100.0)},
        limits=[{"name": "fuel", "span": "day", "maximum": 3000}],
        limit_terms=[{"limit": "fuel", "name": "coal"}],
    )
    assert reach.reach_of(case, Rules(step=30)) is None


@pytest.mark.parametrize("options", [{"outages": True}, {"replan": 8}])
def test_what_comes_true_later_changes_nothing(lengths, options):
    case, history = windy_days(days=3)
    units = replace(case.generators, forced_outage_rate=np.full(3, 0.2))
    other = history.copy()
    other.loc[22:, "actual"] = 150 - other.loc[22:, "actual"]  # from 20:00 on the second day
    options = {"start": 2, "days": 1, "sight": 4, "step": 60, **options}
    first, second = (
        simulate(
            replace(case, generators=units), in_steps(each.assign(capacity=150.0), 2), **options
        )
        .table("storage")["energy"]
        .tolist()
        for each in (history, other)
    )
    assert max(lengths) < 24
    assert first[:17] == second[:17] and first != second
