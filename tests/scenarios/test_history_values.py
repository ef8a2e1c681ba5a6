"""Values that cannot be MW are named by their cell, and a slight excess is clipped."""

import numpy as np
import pytest

from sucx.case import CaseError, CaseWarning
from sucx.scenarios.history import read_history
from tests.builders import make_case
from tests.simulation.systems import history_of

FORECAST = 1500 + 1000 * np.sin(np.arange(48))
CASE = make_case(
    FORECAST[:24],
    [{}],
    renewables=[{"maximum": FORECAST[:24]}],
    farms=[{"capacity": 3000.0}],
    wind=FORECAST[None, :24, None],
)
NAMES = ("w1", "r1", "b1")  # with a capacity, without one, and a load


def read(name, actual, forecast=FORECAST):
    return read_history(history_of(forecast, actual, name), CASE)


def with_one(value):
    return np.where(np.arange(48) == 7, value, FORECAST)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize("mark", [-9999, -999, -99, -999.9, 9999, 1e6])
def test_a_mark_for_a_gap(name, mark):
    with pytest.raises(CaseError, match=r"^The history, row 7, column actual: .*marks a gap"):
        read(name, with_one(mark))


def test_a_mark_among_errors():
    history = history_of(FORECAST, FORECAST, "b1")[["day", "period", "name"]]
    with pytest.raises(CaseError, match="row 7, column error"):
        read_history(history.assign(error=np.where(np.arange(48) == 7, -999, FORECAST / 50)), CASE)


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.parametrize(("factor", "unit"), [(1000, "kW"), (1 / 3000, "per unit"), (1e-3, "GW")])
def test_a_column_in_another_unit(name, factor, unit):
    with pytest.raises(CaseError, match=rf"^The history, row \d+, column actual: .*{unit}"):
        read(name, factor * FORECAST)
    with pytest.raises(CaseError, match=rf"column forecast: .*{unit}"):
        read(name, factor * FORECAST, factor * FORECAST)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "actual"),
    [("w1", with_one(999)), ("r1", 0 * FORECAST), ("r1", with_one(4000)), ("b1", with_one(-300))],
)
def test_what_is_only_unusual_is_kept(name, actual):
    assert (read(name, actual).error.ravel() == actual - FORECAST).all()


def test_a_slight_excess_is_clipped_and_counted():
    with pytest.warns(CaseWarning, match="row 7, column actual: for 'w1', 2 values are slightly"):
        history = read("w1", np.append(-2, with_one(3100)[1:]))
    assert (history.forecast + history.error).ravel()[[0, 7]] == pytest.approx([0, 3000])
