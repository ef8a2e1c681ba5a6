import re
from dataclasses import replace

import numpy as np
import pytest

from sucx.analysis import diagnose
from sucx.analysis.diagnose import explain_infeasibility
from sucx.case import load_case
from sucx.case.case import RECOURSES
from sucx.case.conflicts import unit_conflicts
from sucx.common.stopping import Stop
from sucx.kinds.storage import Storage
from tests.builders import UNIT, make_case
from tests.paths import SMALL
from tests.random_cases import SEEDS, Dice, optimum, random_case
from tests.reference import solve_reference

ON = {"initial_hours": 1, "initial_output": 80}
SPARE = {"p_max": 500}


def explain(case):
    assert solve_reference(case) is None
    return explain_infeasibility(case, "highs", Stop())


def test_the_small_case_names_period_line_and_amount():
    text = explain(load_case(SMALL / "no-schedule"))
    assert "In period 2, line 'l1' (bus 'a' to bus 'b') is 40 MW over" in text
    assert "period 1" not in text


@pytest.mark.parametrize(
    ("unit", "pins", "expected"),
    [
        (
            {"must_run": True, "initial_hours": -1, "min_down": 3},
            [],
            "1.*min_down of 3 h.*must run",
        ),
        ({"must_run": True}, [-1, 0], "2.*pinned off.*must run"),
        ({"min_up": 3}, [1, -1, 0], "3.*pinned off.*min_up of 3 h"),
        ({"p_min": 30, "startup_ramp": 20}, [-1, 1], "2.*startup_ramp is below p_min by 10 MW"),
        (ON | {"ramp_down": 10, "shutdown_ramp": 45}, [-1, -1, 0], "3.*shutdown_ramp by 15 MW"),
        (ON | {"p_min": 95, "ramp_up": 10, "min_up": 2}, [], "1.*misses p_min by 5 MW.*min_up"),
    ],
)
def test_a_unit_at_odds_with_itself(unit, pins, expected):
    pinned = np.full((3, 2), -1)
    pinned[: len(pins), 1] = pins
    text = explain(make_case([100] * 3, [SPARE, unit], pinned=pinned))
    assert re.search(f"In period {expected}", text), text
    assert "unit 'g2'" in text


@pytest.mark.parametrize(
    ("case", "expected"),
    [
        (make_case([50, 130], [{}]), "In period 2, bus 'b1' is 30 MW short"),
        (make_case([[50, 0, 7]], [{}], lines=[{}]), "In period 1, bus 'b3' is 7 MW short"),
        (make_case([[50, 60]], [{}], lines=[{}]), "In period 1, the system is 10 MW short"),
        (make_case([50], [ON | {"ramp_down": 5, "shutdown_ramp": 5}]), "has 25 MW more"),
        # Only whole commitments fail here.
        (make_case([30], [{"p_min": 42}]), "In period 1, bus 'b1' has 12 MW more"),
        (
            make_case([50, 90], [{}], spinning_requirement=np.array([30.0, 30.0])),
            "In period 2, the spinning reserve is 20 MW short",
        ),
        (
            make_case([50], [{"reserve_down_max": 10}], uncertain_load={0: [[45], [22]]}),
            "In period 1 of scenario 's2', bus 'b1' has 18 MW more",
        ),
        (
            make_case([[0, 50]], [{}], lines=[{}, {"emergency_capacity": 42}], outages=[0]),
            "line 'l2' (bus 'b1' to bus 'b2') is 8 MW over its emergency capacity of 42 MW after "
            "the outage 'c1'",
        ),
        (
            make_case([[0, 50]], [{}], lines=[{}], interfaces=[{"lines": {0: -1}, "minimum": -30}]),
            "interface 'i1' is 20 MW under its minimum of -30 MW",
        ),
        (
            make_case([50], [{}], products=[{"requirement": 30, "offers": {0: (25, 0)}}]),
            "the reserve product 'p1' is 5 MW short",
        ),
        (
            make_case([50], [{}], storage=[{"charge_max": 10, "final_energy_min": 25}]),
            "store 'e1' can hold at most 10 MWh, but its final_energy_min is 25 MWh",
        ),
        (
            make_case(
                [50],
                [{"p_min": 40, "must_run": True}],
                uncertain_load={0: [[45], [22]]},
                recourse="redispatch",
            ),
            "In period 1 of scenario 's2', bus 'b1' has 18 MW more",
        ),
    ],
)
def test_a_system_rule_is_named_with_its_amount(case, expected):
    text = explain(case)
    assert expected in text
    assert text.count("In period") == 1


def test_a_scenario_that_overloads_a_line():
    case = make_case(
        [[0, 30]],
        [{"bus": 1}, {"reserve_down_max": 0}],
        lines=[{"capacity": 10}],
        uncertain_load={0: [[0], [-14]]},
    )
    assert "period 1 of scenario 's2', line 'l1' (bus 'b1' to bus 'b2') is 4 MW" in explain(case)


@pytest.mark.parametrize("recourse", RECOURSES)
@pytest.mark.parametrize("seeds", [SEEDS[:20], pytest.param(SEEDS[20:], marks=pytest.mark.slow)])
def test_every_infeasible_random_case_is_explained(recourse, seeds):
    infeasible = [seed for seed in seeds if optimum(seed, recourse) is None]
    assert infeasible
    for seed in infeasible:
        text = explain_infeasibility(random_case(seed, recourse), "highs", Stop())
        assert "In period" in text, seed


def test_store_conflicts_agree_with_the_reference():
    conflicts = 0
    for seed in SEEDS:
        dice = Dice(seed)
        store = {
            "energy_min": dice.pick(0, 30),
            "initial_energy": 40,
            "final_energy_min": dice.between(30, 70),
            "charge_max": dice.between(0, 12),
            "standing_loss": dice.pick(0, 0.2),
            "cyclic": dice.chance(0.5),
            "inflow": dice.between(0, 5, 3),
        }
        case = make_case([0] * 3, [SPARE], storage=[store])
        assert bool(Storage().conflicts(case.storage, case)) == (solve_reference(case) is None), (
            seed
        )
        conflicts += len(Storage().conflicts(case.storage, case))
    assert 10 < conflicts < len(SEEDS) - 10


def test_unit_conflicts_agree_with_the_reference():
    generator, conflicts = np.random.default_rng(0), 0
    for seed in SEEDS:
        whole = random_case(seed)
        unit = {key: getattr(whole.generators, key)[-1] for key in UNIT}
        case = make_case([0] * 4, [unit | {"bus": 0}], flexible_loads=[{"maximum": 500}])
        pinned = generator.choice([-1, -1, 0, 1], (4, 1))
        case = replace(case, pinned=pinned, period_minutes=whole.period_minutes)
        assert bool(unit_conflicts(case)) == (solve_reference(case) is None), seed
        conflicts += len(unit_conflicts(case))
    assert 10 < conflicts < len(SEEDS) - 10


def test_a_search_that_is_stopped_says_so():
    assert "cut short" in explain_infeasibility(make_case([130], [{}]), "highs", Stop(0))


def test_without_time_to_sharpen_the_relaxation_is_reported_as_such(monkeypatch):
    case = make_case([130], [{"startup_ramp": 90}])
    assert "40 MW short" in explain(case)
    monkeypatch.setattr(diagnose, "SECONDS_TO_SHARPEN", 0)
    assert re.search("even with no ramps.*\n.*30 MW short", explain(case))
