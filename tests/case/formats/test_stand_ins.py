"""What an import makes up is told with each result that it bears on, also after a save."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sucx
from sucx.case.formats import convert
from sucx.scenarios import scenarios_from_history
from tests.case.formats import sources
from tests.case.formats.matpower.files import branch, case_file, gen, linear, read
from tests.case.formats.sources import solved, written
from tests.paths import FAULTS

TRADERS = [gen(1, "Inf", "-Inf"), gen(2, "Inf", "-Inf")]


@pytest.mark.parametrize("name", ["case", "case.xlsx"])
def test_a_limit_that_stands_for_none_is_named_where_it_is_reached(tmp_path, name):
    read(tmp_path, case_file([0, 100], TRADERS, linear(10, 11))).save(tmp_path / name)
    message = solved(sucx.load_case(tmp_path / name)).message
    assert "200 MW or MWh that the import put for no limit is reached by 'g1'" in message


def test_a_load_in_segments_reaches_it_together(tmp_path):
    gens = [gen(1, "Inf"), gen(1, "Inf"), gen(2, 0, "-Inf")]
    costs = [*["2 0 0 2 10 0 0 0 0 0"] * 2, "1 0 0 3 -150 -4000 -50 -2000 0 0"]
    case = read(tmp_path, case_file([0, 100], gens, costs)).case
    assert "'g3:1', 'g3:2'" in solved(case).message


def test_it_may_be_why_there_is_no_schedule(tmp_path):
    case = read(tmp_path, case_file([0, 100], [gen(1, "Inf")], linear(10), [branch()])).case
    result = sucx.solve(replace(case, load=3 * case.load), workers=1, time_limit=60)
    assert result.status == "infeasible"
    assert "200 MW or MWh for no limit, which may be the cause" in result.message


def test_storage_that_burns_power_is_told_to_be_against_the_source():
    outcome = solved(convert(FAULTS / "egret-burn.json").case)
    assert outcome.objective == pytest.approx(4800)  # Egret's is 6,760
    assert "at once, which loses 4 MWh" in outcome.message
    assert "The source of this case forbids it" in outcome.message


def test_so_is_storage_that_is_paid_to_go_both_ways(tmp_path):
    source = sources.egret()
    sizes = dict.fromkeys(("energy_capacity", "max_charge_rate", "max_discharge_rate"), 500)
    source["elements"]["storage"] = {"s": {"bus": "a", "charge_cost": -1} | sizes}
    assert "at once, which earns" in solved(convert(written(tmp_path, source)).case).message


def windy(folder, **options):
    result = convert(folder, date="2020-03-05", hours=2, **options)
    return scenarios_from_history(result.case, result.history, 3, seed=1)


def test_assumed_prices_of_balancing_are_named_until_they_are_given(tmp_path):
    folder = sources.rts_gmlc(tmp_path)
    case = windy(folder)
    assert "shed_cost of 1,000 $/MWh and reserve prices of 10% of" in solved(case).message
    assert "assumed reserve prices of 10%" in solved(replace(case, shed_cost=900)).message
    given = windy(folder, shed_cost=1000, reserve_price=0.1)
    assert "balancing" not in solved(given).message


def test_under_redispatch_an_assumed_shed_cost_is_named_if_load_is_shed(tmp_path):
    case = replace(windy(sources.rts_gmlc(tmp_path)), recourse="redispatch")
    assert "shed" not in solved(case).message
    short = replace(case, load=case.load * [1, 4])
    assert "are shed, at a shed_cost of 1,000 $/MWh that the import" in solved(short).message


def test_an_assumed_initial_state_is_named_until_it_is_given(tmp_path):
    case = convert(sources.rts_gmlc(tmp_path), date="2020-03-05", hours=2).case
    assert "every unit begins on at its minimum" in solved(case).message
    units = replace(case.generators, initial_output=np.array([80.0]))
    assert not solved(replace(case, generators=units)).message


def test_deploy_costs_are_left_to_follow_the_energy_cost(tmp_path):
    convert(written(tmp_path, sources.pglib_uc())).save(tmp_path / "case")
    table = tmp_path / "case" / "generators.csv"
    pd.read_csv(table).assign(energy_cost=[7, 8]).to_csv(table, index=False)
    assert sucx.load_case(tmp_path / "case").generators.deploy_up_cost.tolist() == [7, 8]
