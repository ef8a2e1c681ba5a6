"""Each slip gets exactly one message, which says where it is."""

import gzip
import os
import pickle

import pytest

from sucx.case import CaseError, load_case
from sucx.tables import csv_regular, limits
from sucx.tables.files import read_bytes
from tests.case.editing import Copy
from tests.paths import SMALL

# file, old text, new text, the place that the message gives, words of the message
ERRORS = [
    ("generators.csv", "80.5", "1300", "row 2, column p_min", "1300 is above p_max, 1250"),
    ("generators.csv", "80.5", "NaN", "row 2, column p_min", "'NaN' is not a number"),
    ("generators.csv", "80.5", "#REF!", "row 2, column p_min", "'#REF!' is not a number"),
    ("generators.csv", "80.5", "80 kW", "row 2, column p_min", "plain number in MW"),
    ("generators.csv", "1250", "", "row 2, column p_max", "empty"),
    ("generators.csv", "1250", "inf", "row 2, column p_max", "out of range"),
    ("generators.csv", ",200,", ",-200,", "row 2, column ramp_up", "negative"),
    ("generators.csv", "22.25", "", "row 2, column energy_cost", "no cost is given"),
    ("generators.csv", "24,1", "24,2", "row 2, column must_run", "not a flag"),
    ("generators.csv", "24,1", "24,maybe", "row 2, column must_run", "not a flag"),
    ("generators.csv", "p_max", "p_mx", "row 1, column p_mx", "Did you mean 'p_max'"),
    ("generators.csv", "p_min", "p_mni", "row 1, column p_mni", "Did you mean 'p_min'"),
    ("generators.csv", "energy_cost", "enery_cost", "row 1, column enery_cost", "'energy_cost'"),
    ("generators.csv", "ramp_up", "ramp_up (MW/min)", "row 1, column ramp_up (MW/min)", "MW/h"),
    ("generators.csv", "name", "unit", "row 1", "'name' is missing"),
    ("generators.csv", "min_down", "Min_Up", "row 1, column Min_Up", "twice"),
    ("generators.csv", "80.5", "80,5", "row 2", "more cells than the 17 headings"),
    ("generators.csv", "peaker", '"peaker', "row 4", "quote"),
    ("lines.csv", "l3", "l1", "row 4, column name", "row 2 has the same name"),
    ("lines.csv", "l1,Köln,01,0.125,1170,,0\nl2", '"l1,K,01,1,1,,0\n"l2', "row 2", "quote"),
    ("lines.csv", "l3", "", "row 4, column name", "empty"),
    ("lines.csv", "0.125", "0", "row 2, column reactance", "zero"),
    ("lines.csv", "1170", "nan", "row 2, column capacity", "not a number"),
    ("lines.csv", "name,", "l0,NA,01,1,5,,0\nname,", "row 1", "looks like data"),
    ("load.csv", "Köln", "Koln", "row 1, column Koln", "Did you mean 'Köln'"),
    ("load.csv", ",01,", ",1,", "row 1, column 1", "no line, unit or farm"),
    ("load.csv", ",01,Köln", ",01,01", "row 1, column 01", "twice"),
    ("load.csv", "210", "", "row 3, column 01", "empty"),
    ("load.csv", "\n3,", "\n5,", "column period", "period 3 to 4 is missing"),
    ("load.csv", "\n3,", "\n2.5,", "row 4, column period", "not a period"),
    ("load.csv", "-5\n", "-5\n1,0,0\n", "row 5, column period", "row 2 has the same period"),
    ("load.csv", ",Köln", ",", "row 1", "no heading"),
    ("scenarios.csv", "45.5", "50.5", "row 6, column w2", "above the farm's capacity, 50 MW"),
    ("scenarios.csv", "45.5", "-1", "row 6, column w2", "negative"),
    ("scenarios.csv", "45.5", "nan", "row 6, column w2", "not a number"),
    ("scenarios.csv", "calm,2,30,1.125\n", "", "column period", "2 is missing for scenario 'calm'"),
    ("scenarios.csv", "40\n", "40\ncalm,3,0,0\n", "row 8, column period", "row 4 has the same"),
    ("scenarios.csv", "40\n", "40\ncalm,4,0,0\n", "row 8, column period", "from 1 to 3"),
    ("probabilities.csv", "0.75", "0.7", "column probability", "sum to 0.95"),
    ("probabilities.csv", "0.25\nwindy,0.75", "25\nwindy,75", "column probability", "by 100"),
    ("probabilities.csv", "0.25\nwindy,0.75", "-1\nwindy,2", "row 2, column probability", "negat"),
    ("probabilities.csv", "0.25\nwindy,0.75", "1", "column scenario", "'windy' of scenarios.csv"),
    ("probabilities.csv", "0.75", "0.75\nwild,0", "row 4, column scenario", "'wild' is not in"),
    ("cost_curves.csv", "3600.6", "4600", "row 3, column cost", "not convex"),
    ("cost_curves.csv", "gas,150", "gas,140", "row 4, column output", "from 40 to 150 MW"),
    ("cost_curves.csv", "gas,100", "gas,40", "row 3, column output", "same output"),
    ("startup_costs.csv", "gas,2,0", "gas,2,1300", "row 3, column cost", "falls"),
    ("startup_costs.csv", "Kohle", "Kole", "row 4, column generator", "Did you mean 'Kohle'"),
    ("pinned.csv", "peaker,3", "peaker,1", "row 4, column period", "duplicate"),
    ("spinning_reserve.csv", "2,25\n", "", "column period", "period 2 is missing"),
    ("renewables.csv", "20.5", "", "row 3, column maximum", "no maximum"),
    ("renewables.csv", "20.5", "4", "row 3, column minimum", "above the maximum"),
    ("renewable_series.csv", "12.5", "", "row 3, column maximum", "no maximum"),
    ("renewable_series.csv", "solar,2,12.5\n", "", "column period", "period 2 is missing"),
    ("flexible_loads.csv", "NA", "N", "row 2, column bus", "no line, unit or farm"),
    ("flexible_load_series.csv", ",10,", ",41,", "row 2, column minimum", "above the maximum"),
    ("case.toml", "format = 1", "format = 4", "", "Upgrade"),
    ("case.toml", "format = 1", "", "", "'format' is missing"),
    ("case.toml", "shed_cost = 1500.5", "", "", "'shed_cost' is missing"),
    ("case.toml", "1500.5", "nan", "", "not a number"),
    ("case.toml", "1500.5", "[1]", "", "not a number"),
    ("case.toml", "1500.5", "", "", "line 4"),
    ("case.toml", "period_minutes", "period_minute", "", "Did you mean 'period_minutes'"),
    ("case.toml", "= 30", "= 0", "", "above 0"),
    ("case.toml", "name =", "encoding =", "", "encoding 'every-part' is not known"),
]

WARNINGS = [
    ("case.toml", "1500.5", "1e9", "will hurt the numerics"),
    ("case.toml", "1500.5", "50", "cheaper than using some reserve"),
    ("case.toml", "description", "author", "'author' is not a setting"),
    ("generators.csv", "must_run", "fuel", "column fuel: is not part of the format"),
    ("generators.csv", "80.5", "", "counts as 0"),
    ("generators.csv", "150,24", "1500,24", "outside 0 to p_max"),
    ("generators.csv", "0,-8,0", "50,-8,0", "say that it is off"),
    ("generators.csv", "0,-8,0", "0,0,0", "just switched off"),
    ("generators.csv", "peaker,NA", "peaker,na", "no line reaches 'na'"),
    ("lines.csv", "1170", "0", "allows no flow"),
    ("lines.csv", "0.125", "1e-12", "tiny"),
    ("lines.csv", "l3,Köln", "l3,NA", "same bus"),
    ("lines.csv", "0.2,,,0", "0.2", "fewer cells"),
    ("load.csv", "210", "210000", "in period 2 the load is"),
    ("pinned.csv", "peaker,1", "Kohle,1", "pinned off but must run"),
    ("pinned.csv", "gas,2,1\npeaker,1,0\npeaker,3,1\n", "", "no rows"),
]


@pytest.mark.parametrize(("name", "old", "new", "place", "words"), ERRORS)
def test_error(copy, name, old, new, place, words, monkeypatch):
    copy.replace(name, old, new)
    (error,) = copy.errors()
    assert error.startswith(f"{name}, {place}: " if place else f"{name}: ")
    assert words in error
    monkeypatch.setattr(csv_regular, "LARGE_BYTES", 0)
    (fast,) = copy.errors()
    assert fast.split(": ")[0] == error.split(": ")[0]


@pytest.mark.parametrize(("name", "old", "new", "words"), WARNINGS)
def test_warning(copy, name, old, new, words):
    assert copy.warnings() == []
    copy.replace(name, old, new)
    (warning,) = copy.warnings()
    assert words in warning


def test_wind_per_unit_is_warned_of(tmp_path):
    copy = Copy(tmp_path, SMALL / "one-bus")
    copy.write("scenarios.csv", "scenario,period,w1\ns1,1,0.2\ns2,1,0.5\ns3,1,1\n")
    (warning,) = copy.warnings()
    assert "per unit" in warning


def test_all_problems_are_reported_at_once(copy):
    copy.replace("generators.csv", "80.5", "1300")
    copy.replace("generators.csv", "ramp_up", "ramp_upp")
    copy.replace("lines.csv", "0.125", "0")
    copy.replace("scenarios.csv", "45.5", "x")
    copy.write("pinned.csv", b"\0\1\2" * 3 + b"binary")
    copy.remove("case.toml")
    with pytest.raises(CaseError, match="6 problems") as caught:
        load_case(copy.path)
    problems = pickle.loads(pickle.dumps(caught.value)).problems  # as it comes from a worker
    assert [(problem.file, problem.row, problem.column) for problem in problems] == [
        ("case.toml", None, None),
        ("generators.csv", 1, "ramp_upp"),
        ("generators.csv", 2, "p_min"),
        ("lines.csv", 2, "reactance"),
        ("pinned.csv", None, None),
        ("scenarios.csv", 6, "w2"),
    ]


def test_a_farm_under_another_name(copy):
    copy.replace("scenarios.csv", "w2", "W1")
    copy.replace("scenarios.csv", "w1", "w_2")
    unknown, missing = copy.errors()
    assert "column w_2: is not a farm" in unknown and "Did you mean 'w2'" in unknown
    assert "farm 'w2' is missing" in missing


def test_rows_are_counted_as_an_editor_does(copy):
    copy.replace("lines.csv", "l2,NA,01,0.1", "\nl2,NA,01,0")
    copy.write("lines.csv", "Title\n\n" + copy.read("lines.csv"))
    assert copy.errors()[0].startswith("lines.csv, row 6, column reactance: for 'l2',")


def test_a_flood_of_like_problems_is_counted(copy):
    rows = "".join(f"x{number},NA,01,0,,,0\n" for number in range(500))
    copy.write("lines.csv", copy.read("lines.csv") + rows)
    errors = copy.errors()
    assert len(errors) == 10 and "490 more rows" in errors[-1]


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("lines.csv", "second bus"),
        ("load.csv", "load.csv: is missing"),
        ("generators.csv", "generators.csv: is missing"),
        ("scenarios.csv", "no scenarios for the farms"),
        ("wind_farms.csv", "not a farm in wind_farms.csv"),
    ],
)
def test_a_missing_table(copy, name, words):
    copy.remove(name)
    assert words in copy.errors()[0]


def test_a_misspelt_or_empty_file_is_not_passed_over(copy):
    (copy.path / "probabilities.csv").rename(copy.path / "probabilites.csv")
    copy.write("pinned.csv", "")
    empty, misspelt = copy.errors()
    assert "is empty" in empty and "Did you mean probabilities.csv" in misspelt


@pytest.mark.parametrize(
    ("limit", "size"),
    [
        ("FILE_BYTES", 300),
        ("ROWS", 5),
        ("COLUMNS", 10),
        ("VALUES", 40),
        ("PERIODS", 2),
        ("ITEMS", 2),
        ("IRREGULAR_CELLS", 20),
    ],
)
def test_limits(copy, monkeypatch, limit, size):
    monkeypatch.setattr(limits, limit, size)
    assert "more than the limit" in copy.errors()[0]


def test_a_packed_file_is_measured_unpacked(tmp_path):
    path = tmp_path / "zeros.gz"
    path.write_bytes(gzip.compress(bytes(10**6)))
    assert read_bytes(path, 10**6) == bytes(10**6)
    with pytest.raises(CaseError, match="more than the limit"):
        read_bytes(path, 10**6 - 1)
    path.write_bytes(path.read_bytes()[:-20])
    with pytest.raises(CaseError, match="damaged gzip"):
        read_bytes(path)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_pipe_is_not_waited_for(copy):
    copy.remove("load.csv")
    os.mkfifo(copy.path / "load.csv")
    assert "not a regular file" in copy.errors()[0]
