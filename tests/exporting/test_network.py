"""PyPSA networks: what goes across, what is named, and that it comes back."""

import sys
from dataclasses import replace

import numpy as np
import pytest

import sucx
from tests.case.formats.networks import optimum, quiet, solved
from tests.commands import invoke
from tests.exporting.cases import exported, held_by_pypsa
from tests.kinds.test_own import CO2, PLANT, Electrolysers, small, solve
from tests.paths import ADDITION_OPTIMA, ADDITIONS, SMALL
from tests.peers.seeds import SEEDS

pytestmark = [quiet, pytest.mark.filterwarnings("ignore::sucx.CaseWarning")]


@pytest.mark.peers
@pytest.mark.parametrize("seed", SEEDS)
def test_where_nothing_is_named_pypsa_has_our_optimum(seed, tmp_path):
    case, expected = held_by_pypsa(seed)
    network, lost = exported(case, tmp_path / "case.nc")
    if lost:
        pytest.skip(lost[0])
    assert optimum(network) == pytest.approx(expected, rel=1e-7, abs=1e-6)

    solve(case, gap=1e-9).to_pypsa(network)
    opex = network.statistics.opex(round=9, drop_zero=False)
    if network.has_scenarios:
        opex = opex.groupby("scenario").sum() * network.scenario_weightings["weight"]
    assert opex.sum() == pytest.approx(expected, rel=1e-7, abs=1e-5)
    assert network.statistics.energy_balance(round=9).sum() == pytest.approx(0, abs=1e-5)


@pytest.mark.peers
@pytest.mark.parametrize("seed", SEEDS)
def test_an_import_of_a_random_case_comes_back_to_its_optimum(seed, tmp_path):
    case, expected = held_by_pypsa(seed)
    if lost := exported(case, tmp_path / "case.nc")[1]:
        pytest.skip(lost[0])
    assert solved(tmp_path / "case.nc").objective == pytest.approx(expected, rel=1e-7, abs=1e-6)


@pytest.mark.peers
def test_a_cap_and_a_price_on_co2_go_across(tmp_path):
    terms = [{"limit": "cap", "name": name, "weight": co2} for name, co2 in CO2.items()]
    case = small(limits=[{"name": "cap", "maximum": 900}], limit_terms=terms, co2_price=5)
    risk = {"recourse": "redispatch", "cvar_weight": 0.5, "cvar_level": 0.6}
    network, lost = exported(case, tmp_path / "case.nc", **risk)
    assert set(network.global_constraints["carrier_attribute"]) == {"co2_emissions"}
    assert "set_risk_preference(alpha=0.6, omega=0.5)" in lost[-1]
    assert lost[0].startswith("one commitment for all scenarios")

    case = case.mean_scenario()
    network, lost = exported(case, tmp_path / "mean.nc", recourse="redispatch")
    assert not lost
    assert optimum(network) == pytest.approx(solve(case, recourse="redispatch").objective, rel=1e-7)


def test_an_import_comes_back_to_the_optimum(tmp_path):
    sucx.export(ADDITIONS / "storage", tmp_path / "case.nc")
    assert solved(tmp_path / "case.nc").objective == pytest.approx(ADDITION_OPTIMA["storage"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("folder", "words"),
    [
        (ADDITIONS / "contingency", "contingencies, which are left out: lose-1"),
        (ADDITIONS / "interface", "interfaces"),
        (ADDITIONS / "products", "reserve products"),
        (ADDITIONS / "units-online", "limits that"),
        (SMALL / "one-bus", "the recourse `reserves`"),
    ],
)
def test_what_pypsa_cannot_hold_is_named(folder, words, tmp_path):
    network, lost = exported(folder, tmp_path / "case.nc")
    assert any(words in line for line in lost)
    assert network.meta["not_held"] == lost


@pytest.mark.slow
def test_a_user_s_kind_is_named_on_the_way_out_and_back(tmp_path):
    case = small(kinds=[Electrolysers()], electrolysers=[PLANT])
    case = replace(case.mean_scenario(), recourse="redispatch")
    network, lost = exported(case, tmp_path / "case.nc")
    assert lost == ["kinds of your own, which are left out: electrolysers"]
    with pytest.warns(sucx.CaseWarning, match="something at the buses coast"):
        solve(case).to_pypsa(network)
    assert np.isfinite(network.buses_t.marginal_price).all(axis=None)


def test_without_pypsa_the_extra_is_named(in_empty_folder, monkeypatch):
    monkeypatch.setitem(sys.modules, "pypsa", None)
    done = invoke("export", SMALL / "one-bus", "--out", "case.nc")
    assert (done.exit_code, "pip install 'sucx[pypsa]'" in done.stderr) == (2, True)
    assert not list(in_empty_folder.iterdir())
