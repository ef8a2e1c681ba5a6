"""Networks with infinite sizes, odd signs and disordered series. The optima are PyPSA 1.4's own."""

import numpy as np
import pandas as pd
import pytest

import sucx
from sucx.case.formats import convert
from tests.case.formats.networks import one_bus, pypsa, quiet, refusal, solved
from tests.paths import FAULTS

pytestmark = [quiet, pytest.mark.filterwarnings("ignore::sucx.CaseWarning")]


def with_plant(load=(30, 120, 60), kind="Generator", peak=500, **given):
    network = one_bus(load, peak)
    network.add(kind, "x", bus="a", **given)
    return network


def triangle(carriers=("AC", "AC", "AC")):
    network = pypsa.Network()
    network.add("Bus", list("abc"), carrier=list(carriers), v_nom=100)
    network.add("Load", "load", bus="c", p_set=100)
    network.add("Generator", ["cheap", "peak"], bus=["a", "c"], p_nom=200, marginal_cost=[10, 100])
    ends = {"bus0": list("aba"), "bus1": list("bcc")}
    network.add("Line", ["ab", "bc", "ac"], **ends, x=10, r=[1, 1, 5], s_nom=[200, 200, 40])
    return network


def with_wind(shares, snapshots):
    network = with_plant(p_nom=100, marginal_cost=1)
    network.generators_t.p_max_pu = pd.DataFrame({"x": shares}, index=snapshots)
    return network


def unlimited_store():
    network = with_plant([90] * 48, peak=0, p_nom=np.inf, marginal_cost=[1] + [50] * 47)
    network.add("Store", "s", bus="a", e_nom=np.inf)
    return network


def unlimited_export():
    network = with_plant((5, 5), peak=5, p_nom=1, p_max_pu=[4000, 3000])
    network.add("Generator", "export", bus="a", p_nom=np.inf, sign=-1, marginal_cost=-30)
    return network


def scenarios_with_a_dear_unit():
    network = with_plant((100,), p_nom=200, marginal_cost=3000)
    network.set_scenarios({"x": 0.5, "y": 0.5})
    return network


def scenarios_with_a_dear_link():
    network = one_bus((100, 100), peak=10)
    network.generators.loc["peak", "marginal_cost"] = 1
    network.add("Bus", "b")
    network.add("Generator", "far", bus="b", p_nom=500)
    network.add("Link", "k", bus0="b", bus1="a", p_nom=500, marginal_cost=50)
    network.snapshot_weightings["objective"] = 365.0
    network.set_scenarios({"x": 0.3, "y": 0.7})
    network.loads_t.p_set["y", "load"] = [50.0, 50.0]
    return network


def line_without_circuits(angle=np.inf):
    network = triangle()
    network.lines.loc["ab", "v_ang_max"] = angle
    network.lines.loc["ab", ["type", "length", "num_parallel"]] = (
        "Al/St 240/40 2-bundle 220.0",
        10,
        0,
    )
    return network


def idle_pump():
    """The pump takes the 10 MW that cannot be sold, and stores nothing."""
    network = with_plant((30,), p_nom=40, p_min_pu=1, marginal_cost=2)
    network.add("StorageUnit", "dam", bus="a", p_nom=20, efficiency_store=0)
    return network


DAM = {"p_nom": 20, "max_hours": 3, "inflow": [30, 5, 0], "efficiency_store": 0}
REVERSED = {"sign": -1, "p_min_pu": -1, "p_max_pu": 0, "ramp_limit_up": 0.1}
LOW_START = {"committable": True, "p_min_pu": 0.5, "ramp_limit_up": 0.5, "p_init": 10}
OPTIMA = {
    "an unlimited store": (unlimited_store, 4320),
    "unlimited export": (unlimited_export, -209_700),
    "a series in another order": (lambda: with_wind([0.1, 1, 0.3], [1, 2, 0]), 11_100),
    "a series that is too long": (lambda: with_wind([0.3, 0.1, 1, 0.3], range(4)), 11_100),
    "scenarios with a dear unit": (scenarios_with_a_dear_unit, 10_000),
    "scenarios with a dear link": (scenarios_with_a_dear_link, 2_014_800),
    "mixed carriers": (lambda: triangle(("AC", "low voltage", "AC")), 4600),
    "the first bus decides": (lambda: triangle(("DC", "AC", "AC")), 1000),
    "a dam without a pump": (lambda: with_plant(kind="StorageUnit", **DAM), 17_500),
    "endless hours of no power": (
        lambda: with_plant(kind="StorageUnit", max_hours=np.inf, state_of_charge_initial=5),
        21_000,
    ),
    "a pump that stores nothing": (idle_pump, 80),
    "a line without circuits": (line_without_circuits, 1000),
    "whose angle limit allows no flow": (lambda: line_without_circuits(30.0), 6400),
    "a ramp with a negative sign": (
        lambda: with_plant((10, 100, 100), p_nom=100, marginal_cost=-10, **REVERSED),
        2100,
    ),
    "an initial output below the minimum": (
        lambda: with_plant((60, 60, 60), p_nom=100, marginal_cost=200, **LOW_START),
        23_000,
    ),
    "a workbook": (lambda: FAULTS / "pypsa-network.xlsx", 10_821.594),
}


@pytest.mark.parametrize(("make", "cost"), OPTIMA.values(), ids=OPTIMA)
def test_pypsa_s_own_optimum(make, cost):
    result = solved(make())
    assert result.objective == pytest.approx(cost)
    assert not result.message


def test_a_workbook_is_no_case_yet():
    with pytest.raises(sucx.InputError, match="is a PyPSA network, not a case"):
        sucx.load_case(FAULTS / "pypsa-network.xlsx")


def test_buses_that_differ_by_a_space_are_not_merged():
    network = one_bus()
    network.add("Bus", "a ")
    network.add("Generator", "g", bus="a ", p_nom=100, marginal_cost=10)
    assert "'a', 'a '. Rename them" in refusal(network, ignore=True)


@pytest.mark.parametrize(
    ("snapshots", "words"), [([2, 0], "no row for the snapshots 1"), ([0, 0], "two rows for")]
)
def test_a_series_that_does_not_fit_the_snapshots_is_refused(snapshots, words):
    assert f"p_max_pu of the generators has {words}" in refusal(with_wind([1, 1], snapshots))


def test_a_file_that_pypsa_would_read_by_position_is_refused(tmp_path):
    one_bus().export_to_csv_folder(tmp_path)
    heading, *rows = (tmp_path / "loads-p_set.csv").read_text().splitlines()
    (tmp_path / "loads-p_set.csv").write_text("\n".join([heading, *rows[::-1]]))
    assert "rows of loads-p_set are in another order" in refusal(tmp_path)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"p_nom": np.inf, "p_min_pu": 0.1}, "asks for infinite power"),
        ({"marginal_cost": np.inf}, "marginal_cost is infinite"),
        ({"p_nom": 9, "sign": 0, "marginal_cost": -1}, "a sign of 0 and a cost: x"),
        ({"p_nom": 9, "committable": True, **REVERSED}, "a commitment and a sign below 0: x"),
    ],
)
def test_an_odd_generator_is_refused(given, words):
    assert words in refusal(with_plant(**given))


def test_columns_that_pypsa_ignores_are_noted():
    network = with_plant(kind="StorageUnit", p_nom=5, committable=True, state_of_charge_cyclic=True)
    network.generators_t["availability"] = pd.DataFrame({"peak": [1, 0, 1]})
    notes = " ".join(convert(network).notes)
    assert "storage units, so they have no effect: 'committable', 'state_of_charge_cyclic'" in notes
    assert "generators, so they have no effect: 'availability'" in notes
    network = triangle()
    network.calculate_dependent_values()
    assert "no effect" not in " ".join(convert(network).notes)


@pytest.mark.parametrize(("circuits", "carried"), [(1, 90), (2, 45), (3, 60)])
def test_an_outage_takes_one_circuit(circuits, carried):
    """With a single circuit the line is radial, and its outage is skipped."""
    network = one_bus((100,))
    network.add("Bus", "b")
    network.add("Generator", "far", bus="b", p_nom=100)
    network.add("Line", "ab", bus0="a", bus1="b", x=0.1, s_nom=90, num_parallel=circuits)
    assert solved(network, contingencies="all").objective == pytest.approx(100 * (100 - carried))


def test_the_chords_of_an_unlimited_unit_do_not_depend_on_its_stand_in():
    network = with_plant(p_nom=np.inf, marginal_cost=1, marginal_cost_quadratic=0.1)
    assert solved(network).objective == pytest.approx(2100, rel=1e-3)


def test_a_store_that_reaches_its_stand_in_below_0_is_named():
    network = with_plant(kind="Store", e_nom=np.inf, e_min_pu=-1)
    assert not solved(network).message
    network.add("Generator", "export", bus="a", p_nom=np.inf, sign=-1, marginal_cost=-30)
    assert "is reached by 'x'" in solved(network).message


def test_a_stand_in_that_only_one_scenario_reaches_is_named():
    """The mean of the scenarios is far from it."""
    network = with_plant((10,), p_nom=np.inf, sign=-1, marginal_cost=-30)
    network.add("Generator", "wind", bus="a", p_nom=np.inf)
    network.set_scenarios({"calm": 0.99, "gale": 0.01})
    network.generators_t.p_max_pu["calm", "wind"] = [0.0]
    network.generators_t.p_max_pu["gale", "wind"] = [1.0]
    assert "is reached by 'wind'" in solved(network).message


def test_links_that_reach_it_in_opposite_directions_are_named():
    network = one_bus()
    network.add("Bus", "b")
    both_ways = {"bus0": "a", "bus1": "b", "p_nom": np.inf, "p_min_pu": -1}
    network.add("Link", ["k", "l"], marginal_cost=[1, 2], **both_ways)
    assert "is reached by 'k', 'l'" in solved(network).message


def test_a_store_that_reaches_it_by_burning_power_is_named():
    network = with_plant(p_nom=np.inf, marginal_cost=-1)
    network.add("StorageUnit", "s", bus="a", p_nom=np.inf, max_hours=0, efficiency_store=0.9)
    assert "is reached by 's'" in solved(network).message
