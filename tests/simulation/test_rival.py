"""A fair rival: its margins are tuned on other days, and all plans know the rules of real time."""

import sqlite3
from contextlib import closing

import numpy as np
import pytest

import sucx
from sucx.api.simulation.progress import Tally
from sucx.simulation.margins import folds
from tests.simulation.systems import flat_days

BASE = {"p_max": 60.0, "energy_cost": 10.0, "initial_hours": 24.0, "initial_output": 60.0}
SPARE = {"p_max": 50.0, "energy_cost": 50.0, "no_load_cost": 5.0, "min_up": 2.0, "min_down": 2.0}
CALM, TRUE = [40, 10, 40, 40], [40] * 4


def simulate(winds, **options):
    case, history = flat_days([BASE, SPARE], TRUE * len(winds), np.concatenate(winds))
    options = {"policy": "forecast", "margin": "auto", "look_ahead": 0, "workers": 1} | options
    return sucx.simulate(case, history=history, **options)


@pytest.mark.parametrize(
    ("judged", "other", "margin", "unserved"), [(CALM, TRUE, 0, 180), (TRUE, CALM, 0.1, 0)]
)
def test_the_margin_is_the_cheapest_on_the_other_days(judged, other, margin, unserved):
    found = simulate([judged, other], days=1).to_dict()
    assert (found["margin"], found["wind_margin"]) == (0, margin)
    assert found["unserved_energy"] == unserved
    (choice,) = found["margins"]
    assert (choice["days"], choice["trial_days"]) == (["day 1"], ["day 2"])
    assert choice["tried"][0]["realised_cost"] == 14_400 + 180_000 * (other == CALM)


def test_where_all_days_are_judged_each_half_chooses_for_the_other(tmp_path):
    result = simulate([CALM, TRUE], wind_margin=0.0, db=tmp_path / "db")
    assert [each["wind_margin"] for each in result.to_dict()["margins"]] == [0, 0.1]
    assert result.daily["realised_cost"].tolist() == [14_400 + 180_000, 14_400 + 24 * 5]
    assert "Half 2: chosen" in repr(result)
    result.write(tmp_path / "result.xlsx")


@pytest.mark.parametrize("past_only", [False, True])
@pytest.mark.parametrize("stretches", [[range(100, 107)], [range(3, 366)], [range(2, 4)]])
def test_no_trial_lives_through_a_day_that_it_chooses_for(stretches, past_only):
    found = folds(range(366), stretches, past_only)
    assert sorted(day for fold in found for day in fold.judged) == list(stretches[0])
    for fold in found:
        lived = {day for piece in fold.trials for day in piece.lived}
        assert 0 < len(lived) <= 24 and lived.isdisjoint(fold.judged)
        assert not past_only or max(lived) < min(fold.judged)


def test_plans_know_which_units_are_quick_and_what_reserve_is_for(tmp_path):

    short = SPARE | {"min_up": 1.0, "min_down": 1.0}
    case, history = flat_days([BASE | {"min_up": 8.0}, short], TRUE * 4, TRUE * 4)
    case = sucx.case_from_tables(
        **sucx.case_to_tables(case),
        reserve_products=[{"name": "flex", "direction": "up", "for_forecast_errors": True}],
        reserve_requirements={"period": np.arange(1, 17), "flex": [10.0] * 16},
        reserve_offers=[{"product": "flex", "generator": "g2"}],
    )
    options = {"history": history, "policy": "all", "days": 1, "count": 2, "workers": 1}
    result = sucx.simulate(case, recourse="redispatch", sight=6, db=tmp_path / "db", **options)
    assert sucx.load_run("stochastic day 1", tmp_path / "db").case.is_quick.tolist() == [0, 1]
    assert result.totals["realised_cost"].tolist() == [14_400, 14_400 + 24 * 5, 14_400]
    assert not result.totals["reserve_shortfall"].any()


def test_a_stop_during_the_trials_leaves_a_result_without_days(monkeypatch):
    stop = sucx.Stop()
    monkeypatch.setattr(Tally, "day_ended", lambda *_: stop.request())
    result = simulate([CALM, TRUE], stop=stop)
    assert (result.to_dict()["status"], result.days) == ("interrupted", 0)
    assert "0 days" in repr(result)


def test_a_result_without_days_has_its_columns_and_its_folder_serves_again(monkeypatch, tmp_path):
    stop = sucx.Stop()
    with monkeypatch.context() as patched:
        patched.setattr(Tally, "day_ended", lambda *_: stop.request())
        stopped = simulate([CALM, TRUE], stop=stop, out=tmp_path)
    whole = simulate([CALM, TRUE], out=tmp_path)
    assert (stopped.days, whole.days) == (0, 2)
    assert (tmp_path / "days.csv").read_text().count("\nday ") == len(whole.daily)
    assert list(stopped.daily) == list(whole.daily)
    assert "interval" in stopped.differences


def test_a_large_case_tries_its_margins_at_a_loose_gap_and_says_so(tmp_path):
    case, history = flat_days([BASE, *[SPARE] * 30], TRUE * 2, TRUE * 2)
    options = {"policy": "forecast", "margin": "auto", "look_ahead": 0, "days": 1, "workers": 1}
    with pytest.warns(sucx.CaseWarning, match="margins are tried on plans that are solved to 1%"):
        sucx.simulate(case, history=history, gap=1e-4, db=tmp_path / "db", **options)
    with closing(sqlite3.connect(tmp_path / "db")) as db:
        runs = db.execute("SELECT DISTINCT label, json_extract(options, '$.gap') FROM runs")
        assert dict(runs) == {"trial of a margin day 2": 0.01, "forecast day 1": 1e-4}
