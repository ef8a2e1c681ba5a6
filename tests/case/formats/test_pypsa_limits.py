"""PyPSA's sums over the horizon, and its series on branches. Each optimum is found on paper."""

import numpy as np
import pytest

import sucx
from sucx.case.formats import convert
from tests.case.formats.networks import one_bus, quiet, refusal, solved

pytestmark = quiet

ALL_PEAK = 150 * 100  # each MWh of coal saves 80 $ of this


def with_coal(**coal):
    network = one_bus((50, 50, 50))
    network.add("Carrier", "coal", co2_emissions=0.4)
    given = {"bus": "a", "p_nom": 50, "marginal_cost": 20, "carrier": "coal"}
    network.add("Generator", "coal", **given | coal)
    return network


def capped(constant, sense="<=", kind="primary_energy", **coal):
    network = with_coal(**coal)
    attribute = "co2_emissions" if kind == "primary_energy" else "coal"
    given = {"type": kind, "carrier_attribute": attribute, "sense": sense, "constant": constant}
    network.add("GlobalConstraint", "cap", **given)
    return network


def weighted(network, **weightings):
    for column, values in weightings.items():
        network.snapshot_weightings[column] = values
    return network


def with_storage(kind, **given):
    """The cap allows 20 MWh of coal, or of a fall in the level."""
    network = capped(8)
    network.add(kind, "heap", bus="a", carrier="coal", **given)
    return network


def behind(kind, **given):
    network = with_coal()
    network.add("Bus", "b")
    network.generators.loc["coal", "bus"] = "b"
    network.add(kind, "wire", bus0="b", bus1="a", **given)
    return network


PUMPED = {"p_nom": 50, "efficiency_dispatch": 0.9, "state_of_charge_initial": 45}
OPTIMA = {
    "e_sum_max": (lambda: with_coal(e_sum_max=70), ALL_PEAK - 70 * 80),
    "e_sum_min": (lambda: with_coal(e_sum_min=70, marginal_cost=110), ALL_PEAK + 700),
    "a consumer": (lambda: with_coal(e_sum_min=10, sign=-1), ALL_PEAK + 10 * 120),
    "CO2": (lambda: capped(30, efficiency=0.5), ALL_PEAK - 37.5 * 80),
    "by period": (lambda: capped(35, efficiency=[0.2, 0.8, 0.4]), ALL_PEAK - (50 + 10) * 80),
    "at least": (lambda: capped(8, ">=", marginal_cost=110), ALL_PEAK + 200),
    "exactly": (lambda: capped(9, "==", "operational_limit"), ALL_PEAK - 9 * 80),
    "weightings": (
        lambda: weighted(with_coal(e_sum_max=140), generators=[4.0, 2, 4], objective=3.0),
        3 * (ALL_PEAK - (50 + 10) * 80),
    ),
    "a store": (lambda: with_storage("Store", e_nom=90, e_initial=45), ALL_PEAK - 2000),
    "a storage unit": (lambda: with_storage("StorageUnit", **PUMPED), ALL_PEAK - 1800),
    "a cycle": (lambda: with_storage("Store", e_nom=90, e_cyclic=True), ALL_PEAK - 1600),
    "a line": (lambda: behind("Line", s_nom=40, x=1, s_max_pu=[1, 0, 0.5]), ALL_PEAK - 60 * 80),
    "a link": (
        lambda: behind(
            "Link", p_nom=40, p_min_pu=[0, 0.25, 0], p_max_pu=[1, 1, 0.5], marginal_cost=[0, 90, 5]
        ),
        ALL_PEAK - 40 * 80 + 10 * 10 - 20 * 75,
    ),
}


QUICK = ("a consumer", "by period", "a storage unit", "a link")  # a network takes half a second


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=() if name in QUICK else pytest.mark.slow) for name in OPTIMA]
)
def test_the_optimum(name):
    make, cost = OPTIMA[name]
    assert solved(make()).objective == pytest.approx(cost)


def test_an_efficiency_counts_only_while_the_generator_can_run():
    case = convert(capped(8, efficiency=[0.5, 0.1, 0.5], p_max_pu=[1, 0, 1])).case
    assert (len(case.links), case.part("limits").term_weight.tolist()) == (0, [0.8])


def test_a_limit_holds_in_each_scenario():
    network = capped(8)
    network.set_scenarios({"mild": 0.5, "cold": 0.5})
    network.loads_t.p_set["mild", "load"] = [5, 0, 0]
    assert solved(network).objective == pytest.approx((100 + ALL_PEAK - 1600) / 2)
    network.global_constraints.loc[("cold", "cap"), "constant"] = 9
    assert "global constraints with differences between scenarios: cap" in refusal(network)


def test_what_storage_loses_or_spills_cannot_be_summed():
    network = with_storage("StorageUnit", inflow=[1, 2, 3], **PUMPED)
    assert "an inflow or a standing_loss, and is not cyclic: cap" in refusal(network)
    assert not len(convert(network, ignore=True).case.part("limits"))


def test_a_missing_rate_of_storage_is_named():
    network = with_storage("StorageUnit", **PUMPED)
    network.add("Carrier", "water")
    network.carriers.loc["water", "co2_emissions"] = np.nan
    network.add("StorageUnit", "dam", bus="a", carrier="water")
    assert "carrier's co2_emissions is missing (NaN): cap" in refusal(network)


def test_too_many_meters_are_refused(monkeypatch):
    monkeypatch.setattr("sucx.case.formats.pypsa.limits.MOST_METERED", 8)
    assert "too many values: cap" in refusal(capped(35, efficiency=[0.2, 0.8, 0.4]))


def test_a_circuit_has_its_share_of_a_changing_rating(tmp_path):
    network = behind("Line", s_nom=40, x=1, s_max_pu=[1, 0.25, 0.5], num_parallel=2)
    convert(network, contingencies="all").save(tmp_path / "case")
    result = sucx.solve(sucx.load_case(tmp_path / "case"), workers=1, time_limit=60)
    assert result.objective == pytest.approx(ALL_PEAK - 35 * 80)
