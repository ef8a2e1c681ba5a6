"""The tables of format 2: their defaults, and one message for each slip."""

from dataclasses import replace

import numpy as np
import pytest

import sucx
from sucx.case import CaseError, case_from_tables, check_case, content_hash
from tests.case.editing import EVERY_ADDITION, Copy, assert_same, every_addition

# table, old text, new text, the place that the message gives, words of the message
ERRORS = [
    ("storage", "city,4,", "city,41,", "row 2, column energy_min", "41 is above energy_max, 40"),
    ("storage", "0.92", "92", "row 2, column charge_efficiency", "such as 0.9 or 90%"),
    ("storage", "0.85", "0", "row 3, column discharge_efficiency", "above 0"),
    ("storage", "0.01", "-0.01", "row 2, column standing_loss", "negative"),
    ("storage", "no,50", "no,250", "row 3, column final_energy_min", "cannot end with 250 MWh"),
    ("storage", "60,no,50", "260,no,", "row 3, column initial_energy", "cannot end with 260 MWh"),
    ("storage", "4,40,30", "4,40,", "row 2, column charge_max", "empty"),
    ("storage", "battery,city", "dam,city", "row 3, column name", "duplicate"),
    ("storage_series", "dam,3,0\n", "", "column period", "has 2 different periods"),
    ("storage_series", "12.5", "-1", "row 3, column inflow", "negative"),
    ("storage_series", ",0\n", ",0\ndan,1,0\n", "row 5, column name", "Did you mean 'dam'"),
    ("links", "isle,,25", "isle,-5,25", "row 2, column minimum", "cannot run backwards"),
    ("links", "city,,20", "city,,-20", "row 3, column maximum", "swap the buses"),
    ("links", "city,,20", "city,30,20", "row 3, column minimum", "30 is above maximum, 20"),
    ("lines", "150.5", "-1", "row 2, column emergency_capacity", "negative"),
    ("contingencies", ",west-city", ",west-cty", "row 2, column line", "mean 'west-city'"),
    ("interfaces", "-50", "150", "row 3, column minimum", "150 is above maximum, 145"),
    ("interfaces", "-50,145", "inf,", "row 3, column minimum", "no flow meets inf"),
    ("interface_lines", "coast-city", "west-city", "row 3, column line", "same interface and line"),
    ("interface_lines", "into-city", "city", "row 2, column interface", "not in interfaces.csv"),
    ("reserve_products", ",up,", ",both,", "row 2, column direction", "Write up or down"),
    ("reserve_requirements", "20.5", "-2", "row 3, column raise", "negative"),
    ("reserve_requirements", "3,20,12\n", "", "column period", "but load.csv has 3"),
    ("reserve_requirements", "3,20", "4,20", "column period", "not evenly spaced"),
    ("reserve_offers", "raise,gas", "raise,coal", "row 3, column generator", "duplicate"),
    ("reserve_offers", "raise,gas", "rise,gas", "row 3, column product", "Did you mean 'raise'"),
    ("reserve_offers", "raise,gas", "raise,dame", "row 3, column generator", "not in generators"),
    ("generator_series", ",180,", ",30,", "row 4, column p_min", "40 is above p_max, 30"),
    ("generator_series", ",160,", ",170,", "row 7, column p_max", "from 15 to 160 MW"),
    ("generator_series", "00,15,", "00,10,", "row 5, column p_min", "beyond the cost curve"),
    ("generator_series", "gas,2030-01-31 17:30,20,,\n", "", "column period", "17:30 is missing"),
    ("generators", "0.95", "much", "row 2, column co2", "not a number"),
]
WARNINGS = [
    ("storage.csv", "60,no", "260,no", "260 lies outside energy_min to energy_max"),
    ("links.csv", "tie,west", "tie,city", "both ends are at the same bus"),
    ("lines.csv", "150.5", "100", "it is below capacity"),
    ("lines.csv", "west-coast,west,coast", "west-coast,west,city", "would split an island"),
    ("interfaces.csv", "145,\n", "145,\nempty,,,\n", "'empty' has no line in interface_lines.csv"),
    ("interfaces.csv", "90", "1e9", "hurt the numerics"),
    ("reserve_offers.csv", "lower,coal,8,1\n", "", "no unit offers 'lower'"),
    ("reserve_products.csv", "70", "1e9", "hurt the numerics"),
    ("case.toml", "300", "1e9", "surplus_cost hurts the numerics"),
    ("case.toml", "1500", "0", "shedding load costs nothing"),
    ("load.csv", "260", "2600", "so some is shed"),
]


@pytest.fixture
def copy(tmp_path):
    return Copy(tmp_path, EVERY_ADDITION)


@pytest.mark.parametrize(("table", "old", "new", "place", "words"), ERRORS)
def test_error(copy, table, old, new, place, words):
    copy.replace(f"{table}.csv", old, new)
    (error,) = [error for error in copy.errors() if error.startswith(table + ".csv")]
    assert error.startswith(f"{table}.csv, {place}: ")
    assert words in error


@pytest.mark.parametrize(("name", "old", "new", "words"), WARNINGS)
def test_warning(copy, name, old, new, words):
    assert copy.warnings() == []
    copy.replace(name, old, new)
    (warning,) = copy.warnings()
    assert words in warning


def test_a_product_needs_its_requirement(copy):
    copy.write("reserve_requirements.csv", "period,raise\n1,1\n2,1\n3,1\n")
    assert "the column for product 'lower' is missing" in copy.errors()[0]
    copy.remove("reserve_requirements.csv")
    assert "has no requirements for reserve_products.csv" in copy.errors()[0]


def test_defaults():
    case = every_addition()
    assert case.storage.initial_energy.tolist() == [22, 60]
    assert case.storage.final_energy_min.tolist() == [4, 50]
    assert case.storage.inflow.T.tolist() == [[0, 0, 0], [10, 12.5, 0]]
    assert case.links.minimum.tolist() == [0, -20]
    assert case.lines.emergency_limit.tolist() == [150.5, 140, np.inf]
    assert case.interfaces.minimum.tolist() == [-np.inf, -50]
    assert case.by_period("p_max").T.tolist() == [[250, 200.5, 180], [150, 150, 160], [40] * 3]
    assert case.generators.carrier.tolist() == ["coal", "gas", ""]
    assert (case.timestamps[0], case.period_minutes) == ("2030-01-31 17:00", 30)


def test_they_are_read_under_format_1_and_with_shares_in_per_cent(copy):
    copy.replace("case.toml", "format = 2", "format = 1")
    copy.replace("storage.csv", "0.85", "85%")
    copy.replace("reserve_products.csv", ",up,", ",Up,")
    assert_same(copy.load(), every_addition())


def test_a_case_may_have_links_but_no_lines_and_no_units():
    case = case_from_tables(
        renewables=[{"name": "dam", "bus": "north", "maximum": 50}],
        links=[{"name": "cable", "from_bus": "north", "to_bus": "south", "maximum": 40}],
        load={"south": [30]},
    )
    assert (case.buses, len(case.generators), check_case(case)) == (("north", "south"), 0, ())


def test_a_shorter_horizon_shortens_every_series():
    case = every_addition().first_periods(2)
    assert check_case(case) == ()
    assert case.timestamps == ("2030-01-31 17:00", "2030-01-31 17:30")


@pytest.mark.parametrize(
    ("group", "column"),
    [
        ("storage", "inflow"),
        ("links", "price"),
        ("contingencies", "line"),
        ("interfaces", "member_weight"),
        ("reserve_products", "requirement"),
        ("generator_series", "p_max"),
        ("generators", "co2"),
        ("lines", "emergency_capacity"),
    ],
)
def test_a_change_in_memory_is_hashed_and_checked(group, column):
    case = every_addition()
    part = getattr(case, group)

    def with_values(values):
        return replace(case, **{group: replace(part, **{column: values})})

    assert content_hash(with_values(getattr(part, column) + 1)) != content_hash(case)
    with pytest.raises(CaseError, match=rf"{group}\.{column} has the shape"):
        check_case(with_values(getattr(part, column)[1:] + 1))


def slow_unit(**given):
    unit = {"name": "slow", "bus": "a", "p_max": 100, "energy_cost": 10, "ramp_up": 10, **given}
    dear = {"name": "dear", "bus": "a", "p_max": 200, "energy_cost": 50}
    return case_from_tables(generators=[unit, dear], load={"a": [60, 90]})


@pytest.mark.parametrize("options", [{}, {"plain": True}, {"method": "extensive"}])
def test_a_free_initial_output_frees_only_the_first_ramp(options):
    case = slow_unit(free_initial_output=True)
    assert sucx.solve(case, workers=1, **options).objective == pytest.approx(130 * 10 + 20 * 50)


@pytest.mark.parametrize("given", [{"initial_output": 5}, {"initial_hours": -3}])
def test_a_free_initial_output_is_for_a_unit_that_was_on(given):
    with pytest.raises(CaseError, match="only for a unit that was on"):
        slow_unit(free_initial_output=True, **given)
