from dataclasses import replace

import pytest

from sucx.case.formats import convert
from sucx.errors import InputError
from tests.case.formats.pglib_uc_rules import checked_cost
from tests.case.formats.sources import pglib_uc, solved, written


def test_ramps_act_above_the_minimum_also_in_a_start(tmp_path):
    # `cheap` makes 10 + 20 MW, then 50, after a start that costs 70. `dear` makes 20, then 15.
    source = pglib_uc()
    case = convert(written(tmp_path, source)).case
    outcome = solved(case)
    assert outcome.objective == pytest.approx(70 + 80 * 10 + 35 * 50)
    assert checked_cost(source, case, outcome.incumbent.schedule) == pytest.approx(
        outcome.objective
    )


def test_the_checker_catches_a_start_that_is_too_fast(tmp_path):
    source = pglib_uc()
    case = convert(written(tmp_path, source)).case
    schedule = solved(case).incumbent.schedule
    hasty = replace(schedule, output=schedule.output + [[1, -1], [0, 0]])  # noqa: RUF005
    with pytest.raises(AssertionError, match="cheap, hour 1: ramp up"):
        checked_cost(source, case, hasty)


def test_the_one_inexact_rule_is_stated_only_where_it_applies(tmp_path):
    source = pglib_uc()
    assert not any("Approximation" in note for note in convert(written(tmp_path, source)).notes)
    source["thermal_generators"]["dear"]["ramp_shutdown_limit"] = 90
    result = convert(written(tmp_path, source))
    assert result.case.generators.shutdown_ramp.tolist() == [10, 25]
    assert any("Approximation" in note and "dear" in note for note in result.notes)


def test_a_single_point_and_ends_off_by_rounding_are_accepted(tmp_path):
    source = pglib_uc()
    cheap, dear = source["thermal_generators"].values()
    cheap["piecewise_production"][-1]["mw"] -= 1e-14
    dear.update(power_output_maximum=5, piecewise_production=[{"mw": 5, "cost": 77}])
    units = convert(written(tmp_path, source)).case.generators
    assert units.energy_cost == pytest.approx([10, 0])
    assert units.no_load_cost == pytest.approx([0, 77])


def test_a_non_convex_curve_is_refused_or_made_convex(tmp_path):
    source = pglib_uc()
    source["thermal_generators"]["cheap"]["piecewise_production"].insert(1, {"mw": 50, "cost": 900})
    with pytest.raises(InputError, match=r"non-convex.*cheap"):
        convert(written(tmp_path, source))
    assert convert(written(tmp_path, source), ignore=True).case.generators.energy_cost[0] == 10


def test_the_reserve_offers_follow_their_options_and_leave_the_optimum(tmp_path):
    path = written(tmp_path, pglib_uc())
    case = convert(path, reserve_share=0.5, reserve_price=0.2, deploy_premium=0.3).case
    units = case.generators
    assert units.reserve_up_max.tolist() == [20, 47.5]
    assert units.reserve_down_max.tolist() == [20, 20]
    assert units.reserve_up_cost == pytest.approx([2, 10])
    assert units.deploy_up_cost == pytest.approx([13, 65])
    assert units.deploy_down_cost == pytest.approx([7, 35])
    assert solved(case).objective == pytest.approx(solved(convert(path).case).objective)
