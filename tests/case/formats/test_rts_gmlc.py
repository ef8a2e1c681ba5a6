import pytest

from sucx.case.formats import convert
from sucx.errors import InputError
from tests.case.formats.sources import rts_gmlc


@pytest.fixture
def folder(tmp_path):
    return rts_gmlc(tmp_path)


def test_a_day_is_read_in_megawatts(folder):
    case = convert(folder, date="2020-03-05").case
    assert case.is_deterministic
    assert case.load.tolist() == [[30, 90]] * 24
    assert case.renewables.name == ("wind", "dam")
    assert case.renewables.maximum[2].tolist() == [23, 5]
    assert case.renewables.minimum[2].tolist() == [0, 5]
    assert case.spinning_requirement.tolist() == [5] * 24
    assert case.lines.reactance == pytest.approx([0.15])


def test_heat_rates_and_starts_become_costs(folder):
    case = convert(folder / "RTS_Data" / "SourceData", date="2020-03-05").case
    assert case.cost_curves[0].tolist() == [[50, 1250], [100, 2100], [200, 4000]]
    assert case.startup_costs[0].tolist() == [[2.2, 407], [10, 607]]
    assert (case.generators.ramp_up[0], case.generators.spinning_max[0]) == (180, 30)


def test_the_horizon_runs_on_into_the_next_day(folder):
    case = convert(folder, date="2020-03-05", hours=30).case
    assert case.load.sum(axis=1).tolist() == [120] * 24 + [124] * 6


def test_the_history_holds_hourly_means_of_real_time_wind(folder):
    history = convert(folder, date="2020-03-05").history
    assert len(history) == 12 * 24
    assert history.iloc[25].tolist() == ["2020-03-02", 2, "wind", 22, 18, 60]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "--date.*2020-03-01 to 2020-03-12"),
        ({"date": "2021-03-05"}, "2020-03-01 to 2020-03-12"),
        ({"date": "2020-03-12", "hours": 25}, "2020-03-13"),
        ({"date": "5/3/2020"}, "YYYY-MM-DD"),
    ],
)
def test_a_date_outside_the_data_is_explained(folder, options, message):
    with pytest.raises(InputError, match=message):
        convert(folder, **options)


def test_storage_and_hvdc_are_refused_by_name(folder):
    tables = folder / "RTS_Data" / "SourceData"
    (tables / "dc_branch.csv").write_text("UID,From Bus,To Bus,MW Load\nDC1,1,2,100\n")
    units = (tables / "gen.csv").read_text()
    (tables / "gen.csv").write_text(units.replace("dam,2,HYDRO", "dam,2,STORAGE"))
    with pytest.raises(InputError, match=r"(?s)storage.*dam.*HVDC.*DC1"):
        convert(folder, date="2020-03-05")
    assert convert(folder, date="2020-03-05", ignore=True).case.renewables.name == ("wind",)


def test_a_pointer_cannot_lead_out_of_the_folder(folder):
    pointers = folder / "RTS_Data" / "SourceData" / "timeseries_pointers.csv"
    (folder / "spin.csv").write_text("not part of the data")
    pointers.write_text(pointers.read_text().replace("../timeseries_data_files/Reserves", "../.."))
    with pytest.raises(InputError, match="outside"):
        convert(folder, date="2020-03-05")
