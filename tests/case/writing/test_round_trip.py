"""Writing a case and reading it again changes nothing, and loses none of a user's files."""

import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from sucx.case import (
    case_from_bytes,
    case_from_tables,
    case_to_bytes,
    case_to_tables,
    content_hash,
    load_case,
    save_case,
)
from sucx.errors import InputError
from sucx.runs.options import Options
from sucx.store import Store
from sucx.tables.sheet import trim
from tests.case.editing import EVERY_ADDITION, EVERY_PART, assert_same, every_addition, every_part
from tests.paths import SMALL

pytestmark = pytest.mark.filterwarnings("ignore::sucx.case.CaseWarning")

ADDITIONS = sorted((SMALL / "additions").iterdir())
AWKWARD = [
    *("NA", "01", "1", "1.0", "1e5", "nan", "True", "period", "scenario", "name", "time", "MW"),
    *("=1+1", "'=1+1", "-1", "-", "@a", "'", "#1", "```", "a,b", "a;b", 'a"b', "a\tb", "a\nb"),
    *("a", "A", "Köln", "風", "_x0041_", "perod", "bus"),
]
TEXT = st.text(st.characters(exclude_categories=["C"]), min_size=1, max_size=4).map(trim)
NAME = st.sampled_from(AWKWARD) | TEXT.filter(bool)
AMOUNT = st.floats(0, 1e6) | st.sampled_from([0.0, 1.234, 0.1 + 0.2])
NUMBER = AMOUNT | st.floats(-1e6, 0)
LIMIT = AMOUNT | st.none()


@st.composite
def cases(draw):
    def names(least, most):
        return draw(st.lists(NAME, min_size=least, max_size=most, unique=True))

    def rows(keys, **columns):
        return [key | {name: draw(values) for name, values in columns.items()} for key in keys]

    def named(items):
        return [{"name": name} for name in items]

    def wide(keys, headings, values):
        cells = [[*key.values(), *(draw(values) for _ in headings)] for key in keys]
        return pd.DataFrame(cells, columns=[*keys[0], *headings]) if keys else None

    units, buses = names(1, 3), names(1, 3)
    periods = [{"period": period + 1} for period in range(draw(st.integers(1, 3)))]
    generators = rows(
        named(units),
        bus=st.sampled_from(buses),
        p_min=st.floats(0, 10),
        p_max=st.floats(10, 100),
        ramp_up=LIMIT,
        startup_ramp=LIMIT,
        spinning_max=LIMIT,
        energy_cost=NUMBER,
        no_load_cost=NUMBER,
        initial_hours=NUMBER,
        must_run=st.booleans(),
    )
    buses = sorted({unit["bus"] for unit in generators})
    bus, some = st.sampled_from(buses), st.lists(st.sampled_from(buses), unique=True)
    scenarios = [{"scenario": name} for name in names(0, 3)]
    farms = names(0, 2) if scenarios else []
    grid = [scenario | period for scenario in scenarios for period in periods]
    weights = [draw(st.floats(0.1, 1)) for _ in scenarios]
    tables = {}
    for table, series in ("renewables", "renewable"), ("flexible_loads", "flexible_load"):
        offers = named(names(0, 2))
        tables[table] = rows(offers, bus=bus, maximum=AMOUNT, price=NUMBER)
        keys = [offer | period for offer in offers[:1] for period in periods]
        tables[f"{series}_series"] = rows(keys, maximum=LIMIT, price=NUMBER | st.none())
    unit = {"generator": units[-1]}
    lines = names(0, 2)
    if draw(st.booleans()):
        share, line = st.floats(0.1, 1), st.sampled_from(lines)
        stores, interfaces, products = named(names(0, 2)), names(0, 2), names(0, 2)
        tables["storage"] = rows(
            stores,
            bus=bus,
            **dict.fromkeys(["energy_max", "charge_max", "discharge_max"], AMOUNT),
            charge_efficiency=share,
            standing_loss=share,
            cyclic=st.booleans(),
            carrier=NAME | st.none(),
        )
        tables["storage_series"] = rows([s | p for s in stores[:1] for p in periods], inflow=LIMIT)
        tables["links"] = rows(
            named(names(0, 2)), from_bus=bus, to_bus=bus, maximum=AMOUNT, efficiency=share
        )
        tables["contingencies"] = rows(named(names(0, 2) if lines else []), line=line)
        tables["interfaces"] = rows(named(interfaces), maximum=LIMIT, overload_cost=LIMIT)
        members = [{"interface": one, "line": other} for one in interfaces for other in lines]
        tables["interface_lines"] = rows(members, weight=NUMBER)
        tables["reserve_products"] = rows(
            named(products), direction=st.sampled_from(["up", "down"]), shortfall_cost=LIMIT
        )
        tables["reserve_requirements"] = wide(periods, products, AMOUNT) if products else None
        tables["reserve_offers"] = rows([unit | {"product": p} for p in products], maximum=LIMIT)
        tables["generator_series"] = rows(
            [{"name": units[0]} | period for period in periods],
            p_max=st.floats(10, 100) | st.none(),
            energy_cost=NUMBER | st.none(),
        )
        tables["recourse"] = draw(st.sampled_from(["reserves", "redispatch"]))
    return case_from_tables(
        name=draw(NAME),
        description=draw(NAME | st.just("")),
        shed_cost=draw(NUMBER),
        period_minutes=draw(st.floats(1, 120)),
        spinning_shortfall_cost=draw(LIMIT),
        spinning_limits_ramp_down=draw(st.booleans()),
        generators=generators,
        load=wide(periods, draw(some), NUMBER),
        lines=rows(
            named(lines),
            emergency_capacity=LIMIT,
            from_bus=bus,
            to_bus=bus,
            reactance=NUMBER.filter(bool),
            capacity=LIMIT,
            overload_cost=LIMIT,
            shift_flow=NUMBER,
        ),
        wind_farms=rows(named(farms), bus=bus, capacity=st.just(1e6)),
        scenarios=wide(grid, farms, AMOUNT),
        load_scenarios=wide(grid, draw(some), NUMBER),
        probabilities=[
            key | {"probability": weight / sum(weights)}
            for key, weight in zip(scenarios, weights, strict=True)
        ],
        cost_curves=rows([unit | {"output": 0}, unit | {"output": 100}], cost=NUMBER),
        startup_costs=rows([unit], hours_off=AMOUNT, cost=NUMBER),
        pinned=rows([unit | period for period in periods[1:]], on=st.booleans()),
        spinning_reserve=rows(periods, requirement=AMOUNT),
        **tables,
    )


@settings(
    max_examples=40,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
@given(cases())
def test_writing_then_reading_changes_nothing(case):
    assert_round_trips(case)


@pytest.mark.parametrize("folder", [EVERY_ADDITION, *ADDITIONS], ids=lambda folder: folder.name)
def test_the_additions_come_back(folder):
    assert_round_trips(load_case(folder))


def test_the_additions_come_back_from_a_database(tmp_path):
    case = every_addition()
    with Store(tmp_path / "runs.db", "create") as store:
        store.start_run(case, Options()).fail("only its case is wanted")
    with Store(tmp_path / "runs.db") as store:
        assert_same(store.case(content_hash(case)), case)


@pytest.mark.parametrize("folder", ADDITIONS, ids=lambda folder: folder.name)
def test_a_newer_format_is_written_only_where_it_is_needed(tmp_path, folder):
    save_case(load_case(folder), tmp_path)
    is_newest = "format = 3" in (folder / "case.toml").read_text()
    expected = 1 if folder.name == "part-hours" else 2 + is_newest
    assert f"format = {expected}\n" in (tmp_path / "case.toml").read_text()


def test_a_free_initial_output_needs_format_2(tmp_path):
    case = every_part()
    output = np.where(case.generators.initial_hours > 0, np.nan, 0)
    free = replace(case, generators=replace(case.generators, initial_output=output))
    save_case(free, tmp_path)
    assert "format = 2\n" in (tmp_path / "case.toml").read_text()
    assert_round_trips(free)


def test_labels_keep_a_case_in_format_1(tmp_path):
    case = every_part()
    units = replace(case.generators, carrier=["coal", "gas", ""], co2=np.array([0.9, 0.4, 0]))
    labelled = replace(case, generators=units, timestamps=("08:00", "08:30", "09:00"))
    save_case(labelled, tmp_path)
    assert "format = 1\n" in (tmp_path / "case.toml").read_text()
    assert_round_trips(labelled)


def assert_round_trips(case):
    copies = [case_from_bytes(case_to_bytes(case)), case_from_tables(**case_to_tables(case))]
    with tempfile.TemporaryDirectory() as folder:
        for name in ("folder", "book.xlsx"):
            save_case(case, Path(folder) / name)
            copies.append(load_case(Path(folder) / name))
    for copy in copies:
        assert_same(copy, case)
        assert content_hash(copy) == content_hash(case)


def test_bytes_stored_by_the_first_version_stay_readable_and_keep_their_hash():
    stored = case_from_bytes((EVERY_PART.parent / "every-part.v1").read_bytes())
    assert_same(stored, every_part())
    assert content_hash(stored) == (
        "c1f1db29a8c2a5186f858daf34a56e635d5a2602e8e781b226f7a8eebcc1c432"
    )


def test_the_hash_sees_any_change():
    case = every_part()
    others = [
        case.first_periods(2),
        case.with_scenarios([1, 0]),
        replace(case, name="other"),
        replace(case, shed_cost=1500.5000000001),
        replace(case, spinning_limits_ramp_down=False),
        replace(case, startup_costs={2: case.startup_costs[0], 1: case.startup_costs[1]}),
    ]
    assert len({content_hash(each) for each in [case, *others]}) == 7


@pytest.mark.parametrize("name", ["folder", "book.xlsx"])
def test_a_case_is_overwritten_only_on_request(tmp_path, name):
    small = load_case(SMALL / "one-bus")
    save_case(every_part(), tmp_path / name)
    with pytest.raises(InputError, match="already"):
        save_case(small, tmp_path / name)
    assert_same(load_case(tmp_path / name), every_part())
    save_case(small, tmp_path / name, overwrite=True)
    assert_same(load_case(tmp_path / name), small)


def test_other_files_are_left_alone(tmp_path):
    (tmp_path / "notes.txt").write_text("mine")
    save_case(load_case(SMALL / "one-bus"), tmp_path, overwrite=True)
    assert (tmp_path / "notes.txt").read_text() == "mine"
    assert len(list(tmp_path.iterdir())) == 7
    for target in (tmp_path / "notes.txt", tmp_path / "notes.txt" / "below"):
        with pytest.raises(InputError, match="notes"):
            save_case(every_part(), target)


def test_an_invalid_case_is_not_written(tmp_path):
    with pytest.raises(InputError, match="shed_cost"):
        save_case(replace(every_part(), shed_cost=float("nan")), tmp_path / "out")
    assert list(tmp_path.iterdir()) == []
