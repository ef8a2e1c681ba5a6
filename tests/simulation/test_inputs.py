"""Which days are taken, and what is refused."""

from dataclasses import replace

import pandas as pd
import pytest

import sucx
from sucx.api.simulation.inputs import with_default_effort
from sucx.runs.options import Options
from sucx.scenarios.history import read_history
from sucx.simulation.timeline import Timeline
from tests.builders import make_case
from tests.simulation.systems import flat_days

UNIT = {"p_max": 200.0, "energy_cost": 1.0}
DATES = ["2020-02-28", "2020-02-29", "2020-03-01", "2020-03-02"]


def rising_wind(stamped=False, days=None):
    """Day `d` has `10 d` MW of wind, so it costs `24 (100 - 10 d)`."""
    case, history = flat_days([UNIT], [20] * 16, [10] * 4 + [20] * 4 + [30] * 4 + [40] * 4)
    if stamped:
        moments = pd.date_range(DATES[0], periods=16, freq="6h")
        case = replace(case, timestamps=tuple(moments.strftime("%Y-%m-%d %H:%M")))
    if days:
        history["day"] = [day for day in days for _ in range(4)]
    return case, history


def costs(case, history, **options):
    daily = sucx.simulate(case, history=history, policy="forecast", **options).daily
    return dict(zip(daily["day"], daily["realised_cost"].round(), strict=True))


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y 00:00"])
def test_days_are_matched_by_date(form):
    days = pd.date_range("2020-02-27", periods=4).strftime(form).tolist()
    case, history = rising_wind(stamped=True, days=days)
    assert costs(case, history[::-1], days=2) == {DATES[0]: 1920, DATES[1]: 1680}


@pytest.mark.parametrize("days", [[1, 2, 3, 4], [0, 1, 2, 3], DATES, list("dcba")])
def test_days_are_else_matched_by_number(days):
    assert costs(*rising_wind(days=days), days=2) == {"day 1": 2160, "day 2": 1920}


def test_dates_that_cannot_be_read_are_warned_of():
    days = ["Friday", "Saturday", "Sunday", "Monday"]
    with pytest.warns(sucx.CaseWarning, match="taken to be 2020-02-28"):
        assert costs(*rising_wind(stamped=True, days=days), days=1) == {DATES[0]: 2160}


def test_each_start_begins_a_stretch():
    found = costs(*rising_wind(stamped=True, days=DATES), start=["2020-03-02", 2], days=1)
    assert found == {DATES[1]: 1920, DATES[3]: 1440}


def test_the_error_of_an_area_comes_true_at_its_buses():
    case, history = flat_days([UNIT], [0] * 16, [0] * 16, load=[[25, 75]] * 16, lines=[{}])
    errors = history[["day", "period"]].assign(name="all", error=20)
    case = replace(case, bus_areas=("all", "all"))
    assert Timeline(case, read_history(errors, case)).actual.load.tolist() == [[30, 90]] * 16


def test_a_history_of_errors_is_laid_over_the_forecast_of_the_case():
    case, history = rising_wind()
    errors = history[["day", "period", "name"]].assign(error=history["actual"] - 20)
    assert costs(case, errors) == costs(case, history)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"days": 5}, "only 4 until the end of the case"),
        ({"days": 0}, "number of days"),
        ({"start": [1, 2], "days": 2}, "only 1 until the next start"),
        ({"start": "2021-01-01"}, "a date from 2020-02-28 to 2020-03-02"),
        ({"policy": "stochastik"}, "Did you mean 'stochastic'"),
        ({"margin": 0.1}, "no effect without the policy forecast"),
        ({"margin": 10, "policy": "forecast"}, "a share from 0 to 1"),
        ({"look_ahead": -1}, "a number of hours"),
        ({"lookahead": 1}, "look_ahead"),
        ({"count": 0}, "scenario count"),
        ({"past_only": True}, "begin later with start="),
        ({"history": None}, "Pass history="),
    ],
)
def test_a_bad_request_is_refused_before_anything_is_stored(tmp_path, options, message):
    case, history = rising_wind(stamped=True, days=DATES)
    with pytest.raises(sucx.InputError, match=message):
        sucx.simulate(case, db=tmp_path / "db", **{"history": history} | options)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda history: history.query("day != 3"), "no values for day 3"),
        (lambda history: history.query("period < 3"), "2 periods a day, but the case has 4"),
        (lambda history: history.assign(name="r2"), "no farm, renewable or bus"),
    ],
)
def test_a_history_that_does_not_fit_is_refused(change, message):
    case, history = rising_wind()
    with pytest.raises(sucx.InputError, match=message):
        costs(case, change(history))


@pytest.mark.parametrize(
    ("units", "given", "gap"), [(30, None, 1e-3), (31, None, 0.01), (31, 0, 0)]
)
def test_a_large_case_has_a_looser_gap_unless_one_is_given(units, given, gap):
    case, history = flat_days([UNIT] * units, [20] * 4, [20] * 4)
    assert sucx.simulate(case, history=history, policy="perfect", gap=given).to_dict()["gap"] == gap


def test_a_case_that_was_changed_without_its_history_is_warned_of():
    case, history = rising_wind()
    with pytest.warns(sucx.CaseWarning, match="different forecasts for"):
        costs(case, history.assign(forecast=10.0), days=1)


@pytest.mark.parametrize(
    ("is_quick", "given", "limit"), [(True, None, 120), (True, 5.0, 5), (False, None, None)]
)
def test_many_units_with_quick_starts_get_a_time_limit_and_a_note(is_quick, given, limit):
    case = make_case([10.0], [{"quick_start": is_quick}] * 31, recourse="redispatch")
    options, notes = with_default_effort(case, Options(time_limit=given), ["stochastic"])
    assert (options.gap, options.time_limit, len(notes)) == (0.01, limit, limit == 120)
