"""What a report says of the power system."""

import re
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from matplotlib.figure import Figure

from sucx.api.reports.analyses import with_limits, with_risk
from sucx.reports import calendar, run_tables, system
from sucx.reports.congestion import congestion_table
from sucx.reports.plots import carriers, dispatch, equipment, fonts, series, style
from tests.builders import make_case, make_schedule
from tests.reports.examples import made_up_run, texts
from tests.small_grid import small_grid, solved_grid


def test_the_page_opens_with_the_system_and_ends_with_the_solver(in_empty_folder):
    solved_grid("redispatch").to_html("page.html")
    page = Path("page.html").read_text("utf-8")
    assert re.findall(r'data-chart="(\w+)"', page) == [
        *("dispatch", "storage", "links", "prices", "commitment", "wind", "costs", "congestion"),
        "convergence",
    ]
    opening = page[: page.index("<svg")]
    assert "1 Mar 2030, 06:00 to 09:00" in opening and "3 scenarios under redispatch" in opening
    assert "The import dropped: two shunts." in opening
    assert "<dt>Probability of shedding load</dt><dd>0%</dd>" in opening
    assert "<td>lose-west</td>" in page


def test_energy_by_carrier():
    case = replace(small_grid("redispatch"), period_minutes=30)
    schedule = make_schedule(
        case, output=[[40, 20]] * 3, wind=[20] * 3, charge=[5, 0, 0], discharge=[0, 0, 60]
    )
    table = system.energy_table(case, schedule)
    assert table.header == ["Carrier", "Share", "MWh", "Unused [MWh]", "CO₂ [t]"]
    assert table.rows[0] == ["coal", "40.0%", "60", "0", "60"]
    assert ["wind", "20.0%", "30", "14", "0"] in table.rows  # of a mean of 265 / 3 / 2 MWh
    assert table.rows[-1] == ["Total", "", "150", "14", "75"]


def test_a_quantity_has_one_figure():
    case = small_grid("redispatch")
    schedule = make_schedule(case, wind=[20] * 3, charge=[5, 9, 0], discharge=[0, 20, 60])
    spilled = run_tables._spilled_wind(with_risk(made_up_run(case=case, schedule=schedule)))
    rows = {row[0]: row for row in system.energy_table(case, schedule).rows}
    assert (rows["wind"][3], spilled) == ("28", "28.3")
    stores = next(system.kind_tables(case, schedule))
    assert rows["battery"][2] == stores.rows[0][-1] == "80"


def test_the_stack_goes_by_carrier_and_charging_lies_below_zero():
    case = small_grid()
    schedule = make_schedule(
        case, output=[[40, 20]] * 3, wind=[5] * 3, charge=[5, 0, 0], discharge=[0, 0, 9]
    )
    figure = dispatch.dispatch(case, schedule)
    tops = [band.get_data().values.tolist() for band in figure.axes[0].patches]
    assert tops == [[40] * 3, [60] * 3, [65] * 3, [65, 65, 74], [-5, 0, 0]]
    assert {"Coal", "Gas", "Wind", "Battery", "07:00"} <= set(texts(figure))


def test_kindred_carriers_lie_together_in_shades_of_their_own():
    colours = carriers.stacked(["Pumped Hydro", "onwind", "heating", "NG", "Wind", "Hydro"])
    assert list(colours) == ["Hydro", "NG", "heating", "onwind", "Wind", "Pumped Hydro"]
    assert len(set(colours.values())) == 6


def test_many_stores_are_summed_and_start_from_their_initial_energy():
    case = make_case([1], [{}], storage=[{"initial_energy": 10}] * 8)
    schedule = make_schedule(case, discharge=np.arange(8), energy=10 - np.arange(8))
    ((kind, rows),) = case.parts()
    figure = equipment.of_kind(case, kind.panels(rows, case, schedule), kind.legend(rows, case))
    assert list(figure.axes[1].lines[-1].get_ydata()) == [30, 27]
    assert {"e8", "3 others, summed"} <= set(texts(figure))


def test_a_limit_that_binds_only_in_real_time_is_listed_with_its_direction():
    units = [{"energy_cost": 10}]
    farms, lines = [{"bus": 1}], [{"capacity": 30}]
    case = make_case([[50, 0]], units, farms=farms, lines=lines, wind=[10, 90], probability=[3, 1])
    case = replace(case, generators=replace(case.generators, deploy_down_cost=np.array([9.0])))
    schedule = make_schedule(case, output=[40], reserve_down=[40], wind=[10], flows=[-10])
    run = with_risk(with_limits(made_up_run(case=case, schedule=schedule)))
    assert congestion_table(run).rows == [["l1", "b2 to b1", "30", "0.0", "0.2"]]
    assert run.real_time.flows.tolist() == [[pytest.approx(-15)]]


@pytest.mark.parametrize(
    ("first", "minutes", "periods", "span", "labels"),
    [
        ("2030-01-31 00:00", 60, 24, "31 Jan 2030", ["31 Jan", "06:00", "12:00", "18:00", "1 Feb"]),
        (
            "2030-01-30 00:00",
            60,
            72,
            "30 Jan 2030 to 1 Feb 2030",
            ["30 Jan", "31 Jan", "1 Feb", "2 Feb"],
        ),
        ("2030-01-31 06:10", 60, 2, "31 Jan 2030, 06:10 to 08:10", ["06:10", "07:10", "08:10"]),
    ],
)
def test_dates_are_told_and_label_the_axis(first, minutes, periods, span, labels):
    times = np.datetime64(first) + np.timedelta64(minutes, "m") * np.arange(periods)
    case = make_case([1] * periods, [{}], timestamps=tuple(map(str, times)))
    axes = Figure().subplots()
    series.time_axis(axes, case, 4)
    assert calendar.span(case) == span
    assert [label.get_text() for label in axes.get_xticklabels()] == labels


def named(name):
    case = make_case([50], [{}])
    case = replace(case, generators=replace(case.generators, name=(name,)))
    return dispatch.dispatch(case, make_schedule(case, output=[50]))


def test_a_name_is_drawn_with_another_font_where_the_first_lacks_it(caplog):
    name = "\N{CIRCLED LATIN CAPITAL LETTER A}"  # in the STIX fonts, which come with matplotlib
    figure = named(name)
    with warnings.catch_warnings(action="error"):
        figure.draw_without_rendering()
    style.render(figure, "png", dpi=20)
    assert not caplog.text


def test_a_name_that_no_font_has_stays_text_on_a_page_and_gets_one_warning(caplog, monkeypatch):
    monkeypatch.setattr(fonts, "_family_with", lambda character: None)
    figure = named("風力")
    assert "風力" in texts(figure) and not caplog.text
    style.render(figure, "png", dpi=20)
    assert caplog.text.count("no installed font has 風力") == 1
