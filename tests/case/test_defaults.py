"""A default follows what it is derived from: through series, changes, saving and loading."""

import warnings
from dataclasses import replace

import numpy as np
import pytest

import sucx
from sucx.case import case_from_bytes, case_to_bytes
from tests.paths import FAULTS
from tests.reference import solve_reference
from tests.solving.test_properties import EACH_PATH, check

PRICE_SERIES = FAULTS / "price-series"
UNIT = {"name": "g", "bus": "a", "p_min": 10, "p_max": 100, "energy_cost": 5, "ramp_up": 20}
SYSTEM = {
    "generators": [UNIT | {"initial_hours": 3}],
    "load": {"period": [1, 2], "a": [30, 45]},
    "storage": [{"name": "s", "bus": "a", "energy_max": 8, "charge_max": 1, "discharge_max": 1}],
    "links": [{"name": "k", "from_bus": "a", "to_bus": "b", "maximum": 5}],
}
RISING_MINIMUM = {"name": "g", "period": [1, 2], "p_min": [10, 40]}


def saved(case, path):
    sucx.save_case(case, path)
    return sucx.load_case(path)


@pytest.fixture(params=["itself", "folder", "workbook", "tables", "bytes"])
def copied(request, tmp_path):
    return {
        "itself": lambda case: case,
        "folder": lambda case: saved(case, tmp_path / "case"),
        "workbook": lambda case: saved(case, tmp_path / "case.xlsx"),
        "tables": lambda case: sucx.case_from_tables(**sucx.case_to_tables(case)),
        "bytes": lambda case: case_from_bytes(case_to_bytes(case)),
    }[request.param]


@pytest.mark.parametrize("method", EACH_PATH)
def test_deploy_costs_follow_a_series_of_prices(method):
    check(sucx.load_case(PRICE_SERIES), 53_288.75, **method)


@pytest.mark.parametrize("method", EACH_PATH)
def test_deploy_costs_that_differ_by_period(method):
    tables = sucx.case_to_tables(sucx.load_case(PRICE_SERIES))
    tables["generator_series"]["energy_cost"] = [120, 20, 90, 20, 120, 45]
    case = sucx.case_from_tables(**tables)
    assert case.by_period("deploy_up_cost")[:, 1].tolist() == [120, 20, 90, 20, 120, 45]
    check(case, solve_reference(case).objective, **method)


def test_deploy_costs_follow_a_change(copied):
    case = copied(sucx.load_case(PRICE_SERIES))
    assert (case.by_period("deploy_down_cost") == [22, 120, 75]).all()
    changed = sucx.change_case(case, {"generators.*.energy_cost": 60})
    assert (changed.by_period("deploy_down_cost") == 60).all()
    assert (changed.by_period("deploy_up_cost") == 60).all()


def test_every_other_default_follows_a_change(copied):
    changes = {"generators.g.p_min": 25, "storage.s.energy_max": 20, "links.k.maximum": 9}
    changed = sucx.change_case(copied(sucx.case_from_tables(**SYSTEM)), changes)
    units, stores = changed.generators, changed.storage
    assert (units.startup_ramp[0], units.initial_output[0]) == (25, 25)
    assert (stores.initial_energy[0], stores.final_energy_min[0]) == (10, 10)
    assert changed.links.minimum[0] == -9


def test_the_ramp_of_a_start_follows_a_series(copied):
    case = copied(sucx.case_from_tables(**SYSTEM, generator_series=RISING_MINIMUM))
    assert case.by_period("startup_ramp").ravel().tolist() == [20, 40]


def test_a_value_that_is_given_stays(copied):
    case = sucx.case_from_tables(**SYSTEM)
    case = sucx.change_case(case, {"links.k.minimum": -5})  # as the default was
    case = replace(case, generators=replace(case.generators, deploy_up_cost=np.array([7.0])))
    changed = sucx.change_case(copied(case), {"links.k.maximum": 9, "generators.g.energy_cost": 6})
    assert (changed.links.minimum[0], changed.generators.deploy_up_cost[0]) == (-5, 7)


def test_a_case_that_was_saved_in_format_2_keeps_its_numbers(tmp_path):
    (tmp_path / "case.toml").write_text("format = 2")
    (tmp_path / "load.csv").write_text("period,a\n1,30\n2,45\n")
    (tmp_path / "generator_series.csv").write_text("name,period,p_min\ng,1,10\ng,2,40\n")
    (tmp_path / "generators.csv").write_text(
        "name,bus,p_min,p_max,ramp_up,energy_cost,deploy_up_cost,deploy_down_cost,initial_hours\n"
        "g,a,10,100,20,5,5,5,3\n"
    )
    with pytest.warns(sucx.CaseWarning, match="Set format = 3"):
        case = sucx.load_case(tmp_path)
    for each in case, saved(case, tmp_path / "again"):
        assert each.by_period("startup_ramp").ravel().tolist() == [20, 20]


def test_a_default_that_follows_a_series_is_saved_as_format_3(tmp_path):
    sucx.save_case(sucx.load_case(PRICE_SERIES), tmp_path)
    assert "format = 3\n" in (tmp_path / "case.toml").read_text()


def test_given_deploy_costs_that_are_left_behind_get_a_warning():
    case = sucx.load_case("rts24", scenarios=2, periods=2)
    with pytest.warns(sucx.CaseWarning, match="for 'g1', energy_cost has moved"):
        sucx.change_case(case, {"generators.g1.energy_cost": 50})
    series = {"name": "g1", "period": [1, 2], "energy_cost": [13, 50]}
    with pytest.warns(sucx.CaseWarning, match="'g1', in period 2 energy_cost has moved"):
        sucx.case_from_tables(**sucx.case_to_tables(case), generator_series=series)
    with warnings.catch_warnings(action="error"):
        sucx.change_case(case, {"generators.g1.energy_cost": 14})
