"""`Result.to_pypsa` on networks that were imported."""

import numpy as np
import pandas as pd
import pytest

import sucx
from tests.case.formats.networks import one_bus, optimum, pypsa, quiet, solved

pytestmark = [quiet, pytest.mark.filterwarnings("error::sucx.CaseWarning")]


def renamed_and_split():
    """An import renames or splits most of this. Its optimum and its prices are unique."""
    network = pypsa.Network()
    network.set_snapshots(range(4))
    network.snapshot_weightings.loc[:, :] = 2.0
    network.snapshot_weightings["objective"] = 6.0
    network.add("Carrier", ["AC", "coal", "gas", "water"], color=["grey", "black", "red", "blue"])
    network.add("Bus", ["a", "b", "c", "far"])
    network.add("Line", "one", bus0="a", bus1="b", x=0.01, s_nom=70, num_parallel=2)
    network.add("Line", "two", bus0="b", bus1="c", x=0.02, s_nom=200)
    network.add("Line", "out", bus0="a", bus1="c", x=0.02, s_nom=200, active=False)
    network.add("Transformer", "one", bus0="a", bus1="c", x=2, s_nom=100, phase_shift=3)
    network.add("Link", "cable", bus0="c", bus1="far", p_nom=50, efficiency=0.9, marginal_cost=1)
    network.add("Load", "homes", bus="b", p_set=[31, 122, 143, 64])
    network.add("Load", "shops", bus="b", p_set=11)
    network.add("Load", "island", bus="far", p_set=[9, 13, 7, 5])
    prices = {"coal": [20, 21, 23, 22], "gas": [61, 67, 73, 59]}
    for name, bus in ("coal", "a"), ("gas", "b"):
        network.add("Generator", name, bus=bus, carrier=name, p_nom=400, marginal_cost=prices[name])
    network.add("Generator", "market", bus="c", p_nom=7, p_min_pu=-1, marginal_cost=[40, 5, 9, 45])
    network.add("Generator", "mill", bus="c", p_nom=3, sign=-1, marginal_cost=-90)
    dam = {"p_nom": 9, "max_hours": 2, "inflow": [30, 1, 0, 0], "efficiency_dispatch": 0.9}
    network.add("StorageUnit", "tank", bus="b", carrier="water", p_min_pu=0, **dam)
    network.add("Store", "tank", bus="b", e_nom=6, e_min_pu=-1, e_initial=2)
    return network


def test_the_series_balance_and_cost_what_the_result_does():
    network = renamed_and_split()
    result = solved(network)
    result.to_pypsa(network)
    assert network.objective == result.objective
    assert network.statistics.opex(round=9).sum() == pytest.approx(result.objective)
    assert network.generators_t.p["mill"].tolist() == pytest.approx([3] * 4)
    assert network.links_t.p1["cable"].tolist() == pytest.approx([-9, -13, -7, -5])
    assert network.buses_t.marginal_price["a"].tolist() == pytest.approx([20, 21, 23, 22])
    level = 2 - 2 * network.stores_t.p["tank"].cumsum()
    assert network.stores_t.e["tank"].tolist() == pytest.approx(level.tolist())


@pytest.mark.peers
def test_pypsa_s_own_solve_gives_the_same_series_statistics_and_plots():
    ours, theirs = renamed_and_split(), renamed_and_split()
    solved(ours).to_pypsa(ours)
    assert optimum(theirs) == pytest.approx(ours.objective)
    for kind, attributes in {
        "generators": ["p"],
        "loads": ["p"],
        "lines": ["p0", "p1"],
        "transformers": ["p0", "p1"],
        "links": ["p0", "p1"],
        "storage_units": ["p", "p_store", "p_dispatch", "state_of_charge", "spill"],
        "stores": ["p", "e"],
        "buses": ["p", "marginal_price"],
    }.items():
        for attribute in attributes:
            found, expected = (n.components[kind].dynamic[attribute] for n in (ours, theirs))
            expected = expected.reindex(columns=found.columns).fillna(0)
            np.testing.assert_allclose(found, expected, atol=1e-6, err_msg=f"{kind}.{attribute}")
    pd.testing.assert_frame_equal(ours.statistics(), theirs.statistics(), atol=1e-4)
    pytest.importorskip("matplotlib").use("Agg")
    assert ours.statistics.energy_balance.plot.area()
    assert ours.statistics.opex.plot.bar()


@pytest.mark.slow
def test_a_circuit_that_an_import_took_out_is_put_back():
    network = one_bus()
    network.add("Bus", "b")
    network.add("Generator", "cheap", bus="b", p_nom=500, marginal_cost=1)
    network.add("Line", "pair", bus0="b", bus1="a", x=0.1, s_nom=100, num_parallel=2)
    solved(network, contingencies="all").to_pypsa(network)
    assert network.lines_t.p0["pair"].tolist() == pytest.approx([30, 50, 50])


def test_each_scenario_gets_its_own_dispatch_and_prices():
    network = one_bus(load=(30, 120), peak=100)
    network.add("Generator", "wind", bus="a", p_nom=100, marginal_cost=1)
    network.set_scenarios({"calm": 0.25, "windy": 0.75})
    network.generators_t.p_max_pu["calm", "wind"] = [0, 0]
    network.generators_t.p_max_pu["windy", "wind"] = [1, 1]
    solved(network, shed_cost=900).to_pypsa(network)
    for table, name, calm, windy in (
        (network.generators_t.p, "wind", [0, 0], [30, 100]),
        (network.loads_t.p, "load", [30, 100], [30, 120]),
        (network.buses_t.marginal_price, "a", [100, 900], [1, 100]),
    ):
        assert [*table["calm", name], *table["windy", name]] == pytest.approx(calm + windy)


@pytest.mark.peers
def test_pypsa_s_own_prices_are_weighted_by_the_probability():
    network = one_bus(load=(30,))
    network.set_scenarios({"calm": 0.25, "windy": 0.75})
    optimum(network)
    assert network.buses_t.marginal_price.iloc[0].tolist() == pytest.approx([25, 75])


@pytest.mark.slow
def test_a_component_that_the_case_lacks_is_named():
    network = one_bus()
    result = solved(network)
    network.add("Generator", "new", bus="a", p_nom=10)
    with pytest.warns(sucx.CaseWarning, match="nothing for new"):
        result.to_pypsa(network)
    assert not network.generators_t.p["new"].any()


@pytest.mark.peers
def test_what_an_import_put_behind_a_meter_is_back_at_its_bus():
    ours, theirs = renamed_and_split(), renamed_and_split()
    for network in ours, theirs:
        network.generators.loc["market", "e_sum_max"] = -5
    result = solved(ours)
    assert "meter:market" in result.case.buses
    result.to_pypsa(ours)
    assert optimum(theirs) == pytest.approx(ours.statistics.opex(round=9).sum())
    pd.testing.assert_series_equal(*(n.statistics.energy_balance() for n in (ours, theirs)))
