"""`sucx.Kind`, as a user meets it."""

import json
from dataclasses import replace

import numpy as np
import pytest

import sucx
from sucx.case.case import RECOURSES
from sucx.solving.verify import violations
from tests.commands import invoke
from tests.solving.test_properties import EACH_PATH

CO2 = {"coal": 0.9, "gas": 0.4, "peaker": 0.6}


class EmissionsCap(sucx.Kind):
    def __init__(self, tonnes):
        self.tonnes = tonnes

    def add(self, dispatch, rows):
        emitted = dispatch.quantity("generators.output") * dispatch.case.generators.co2
        dispatch.require(dispatch.hours * emitted.sum() <= self.tonnes, "cap")


class Electrolysers(sucx.Kind):
    table = sucx.Table(
        "electrolysers",
        bus=sucx.Bus(),
        maximum=sucx.Number("MW", minimum=0, varies=True),
        demand=sucx.Number("MWh", 0),
    )

    def add(self, dispatch, rows):
        taken = dispatch.columns("taken", upper=rows.maximum)
        dispatch.require(dispatch.hours * taken.sum("period") >= rows.demand, "demand")
        dispatch.inject(-taken, at=rows.bus)


PLANT = {"name": "h2", "bus": "coast", "maximum": 40, "demand": 100}


def small(**parts):
    from sucx.case.reading.starter import starter_case

    tables = sucx.case_to_tables(starter_case("small"))
    tables["generators"]["co2"] = list(CO2.values())
    return sucx.case_from_tables(**tables | parts)


def with_plant(**parts):
    return small(kinds=[Electrolysers()], **{"electrolysers": [PLANT]} | parts)


def solve(case, **options):
    result = sucx.solve(case, **{"gap": 1e-7, "workers": 1, "time_limit": 60} | options)
    assert result.status == "optimal", result.message
    return result


@pytest.mark.parametrize("method", EACH_PATH)
@pytest.mark.parametrize("recourse", RECOURSES)
def test_a_cap_as_a_kind_has_the_optimum_of_the_same_limit(recourse, method):
    terms = [{"limit": "cap", "name": name, "weight": co2} for name, co2 in CO2.items()]
    limited = small(limits=[{"name": "cap", "maximum": 950}], limit_terms=terms)
    free, best = (solve(case, recourse=recourse, method="extensive") for case in (small(), limited))
    assert best.objective > 1.01 * free.objective
    found = solve(small(kinds=[EmissionsCap(950)]), recourse=recourse, **method)
    assert found.objective == pytest.approx(best.objective, rel=1e-6)


@pytest.mark.parametrize("recourse", RECOURSES)
def test_an_electrolyser_is_a_store_that_must_be_filled(recourse):
    store = {"name": "h2", "bus": "coast", "energy_max": 1000, "charge_max": 40, "discharge_max": 0}
    twin = small(storage=[store | {"initial_energy": 0, "final_energy_min": 100}])
    found = solve(with_plant(), recourse=recourse)
    assert found.objective == pytest.approx(solve(twin, recourse=recourse).objective, rel=1e-6)
    assert found.electrolysers["taken"].sum() == pytest.approx(100)
    assert found.wide("electrolysers_taken").columns.tolist() == ["h2"]
    assert found.dispatch["electrolysers"].sum() == pytest.approx(-100)
    assert sucx.evaluate(found).expected_cost == pytest.approx(found.objective)


def test_its_costs_are_a_part_of_their_own():
    class Fees(sucx.Kind):
        def add(self, dispatch, rows):
            dispatch.pay(7 * dispatch.quantity("generators.on", of="coal") + 1)
            dispatch.require(dispatch.quantity("generators.starts").sum() >= 9, violation_cost=0.5)

    for recourse in RECOURSES:
        found = solve(small(kinds=[Fees()]), recourse=recourse)
        starts = (found.commitment.diff().fillna(found.commitment.iloc[0] - [1, 0, 0]) > 0).sum()
        assert found.costs["Fees"] == pytest.approx(6 * 8 + 0.5 * (9 - starts.sum()))


def test_it_reaches_workers_and_dask(dask_client):
    class Local(Electrolysers):
        pass

    case = replace(small(kinds=[Local()], electrolysers=[PLANT]), recourse="redispatch")
    best = solve(case).objective
    assert solve(case, workers=2).objective == pytest.approx(best)
    assert solve(case, workers=None, scheduler=dask_client).objective == pytest.approx(best)


def test_its_table_is_saved_changed_and_cut_down_like_any_other(tmp_path):
    series = {"name": "h2", "period": range(1, 7), "maximum": [40, 0, 40, 40, 40, 40]}
    for name in "folder", "book.xlsx":
        sucx.save_case(with_plant(electrolysers_series=series), tmp_path / name)
        case = sucx.load_case(tmp_path / name, periods=4, kinds=[Electrolysers()])
        assert case.part("electrolysers").maximum.ravel().tolist() == [40, 0, 40, 40]
        with pytest.raises(sucx.CaseError, match="needs the kind 'electrolysers'"):
            sucx.load_case(tmp_path / name)
    changed = sucx.change_case(case, {"electrolysers.h2.maximum": 30})
    assert changed.part("electrolysers").maximum.tolist() == [30]
    assert not len(sucx.change_case(case, without="h2").part("electrolysers"))


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"bus": "cost"}, "row 0, column bus.*Did you mean 'coast'"),
        ({"maximum": -1}, "row 0, column maximum: for 'h2', -1 lies outside 0 to inf"),
        ({"maximum": None}, "column maximum.*empty"),
    ],
)
def test_a_bad_cell_is_named(cells, message):
    with pytest.raises(sucx.CaseError, match=message):
        with_plant(electrolysers=[PLANT | cells])


@pytest.mark.parametrize("recourse", RECOURSES)
def test_a_stored_run_opens_without_it_and_asks_for_it_by_name(
    in_empty_folder, recourse, blank_figures
):
    first = sucx.solve(with_plant(), recourse=recourse, gap=0.2, workers=1, db="experiments.db")
    stored = sucx.load_run(1)
    assert stored.electrolysers.equals(first.electrolysers)
    stored.write("out")
    assert (in_empty_folder / "out" / "electrolysers_schedule.csv").exists()
    assert invoke("report", 1, "--html", "run.html").exit_code == 0
    assert json.loads(invoke("report", 1, "--json").stdout)
    for call in sucx.evaluate, sucx.prices, lambda run: sucx.resume(run, gap=0):
        with pytest.raises(sucx.InputError, match="needs the kind 'electrolysers'"):
            call(1)
    assert sucx.load_run(1).status == "optimal"
    with_code = sucx.load_run(1, kinds=[Electrolysers()])
    assert sucx.evaluate(with_code).expected_cost == pytest.approx(first.objective)
    best = solve(with_plant(), recourse=recourse).objective
    assert sucx.resume(1, gap=1e-7, kinds=[Electrolysers()]).objective == pytest.approx(best)


def test_a_kind_that_has_changed_cannot_take_over_the_cuts(tmp_path):
    for tonnes in 950, 1000:
        sucx.solve(small(kinds=[EmissionsCap(tonnes)]), gap=0.2, workers=1, db=tmp_path / "db")
    assert sucx.load_run(2, tmp_path / "db", kinds=[EmissionsCap(1000)]).run_id == 2
    with pytest.raises(sucx.InputError, match="'EmissionsCap' no longer states"):
        sucx.resume(1, tmp_path / "db", kinds=[EmissionsCap(1000)])


def test_the_verifier_checks_its_rules():
    result = solve(with_plant())
    short = replace(
        result.raw_schedule, electrolysers_taken=result.raw_schedule.electrolysers_taken / 2
    )
    found = list(map(str, violations(result.case, short)))
    assert "own rule: demand of electrolysers for 'h2' in period 6, by 50" in found
    assert any(each.startswith("power balance: bus 'coast'") for each in found)


@pytest.mark.parametrize("recourse", RECOURSES)
def test_a_rule_that_cannot_be_met_is_named(recourse):
    result = sucx.solve(with_plant(electrolysers=[PLANT | {"demand": 250}]), recourse=recourse)
    assert result.status == "infeasible"
    assert "demand of electrolysers for 'h2' is 10 short" in result.message


MISTAKES = {
    "multiplies or divides two columns": lambda d, x, rows: x * x,
    r"shape \(6,\) does not fit 6 periods × 2 rows. For values by period": (
        lambda d, x, rows: x * np.ones(6)
    ),
    "adds 2 rows, such as 'h2', to 3": lambda d, x, rows: x + d.quantity("generators.output"),
    "for 'h3', least has a number that is NaN": lambda d, x, rows: d.require(
        x * [1, np.nan] >= 1, "least"
    ),
    r"for 'h2', pay\(\) was given a number that is NaN or infinite in period 2": (
        lambda d, x, rows: d.pay(x * np.array([1, np.inf, 1, 1, 1, 1])[:, None])
    ),
    "for 'h2', the columns 'y' need finite bounds": lambda d, x, rows: d.columns("y"),
    "two sets of columns": lambda d, x, rows: d.columns("x", upper=1),
    "no quantity 'generators.outptu'. Did you mean 'generators.output'": (
        lambda d, x, rows: d.quantity("generators.outptu")
    ),
    "'col' is not in generators.on. Did you mean 'coal'": (
        lambda d, x, rows: d.quantity("generators.on", of=["col"])
    ),
    "no column 'maxmum'. Did you mean 'maximum'": lambda d, x, rows: rows.maxmum,
    "'sea' is not in the buses": lambda d, x, rows: d.inject(x, at="sea"),
    "needs a power for each period": lambda d, x, rows: d.inject(x.sum("period"), at=rows.bus),
    "rule 1 compares no column": lambda d, x, rows: d.require(True),
    "no truth value": lambda d, x, rows: 0 <= x <= 1,
    "must be linear": lambda d, x, rows: x < 1,
    'takes "period", "row" or nothing': lambda d, x, rows: x.sum("time"),
    "ZeroDivisionError": lambda d, x, rows: 1 / 0,
}


@pytest.mark.parametrize("message", MISTAKES)
def test_a_mistake_is_named_with_its_kind_and_line(message):
    class Wrong(Electrolysers):
        def add(self, dispatch, rows):
            MISTAKES[message](dispatch, dispatch.columns("x", upper=1), rows)

    plants = [PLANT, PLANT | {"name": "h3"}]
    start = r"In the kind 'electrolysers', line \d+ of test_own.py: .*"
    with pytest.raises(sucx.InputError, match=start + message):
        small(kinds=[Wrong()], electrolysers=plants)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: small(kinds=[Electrolysers]), r"Write Electrolysers\(\)"),
        (lambda: small(kinds=[Electrolysers()]), "electrolysers: is missing"),
        (lambda: small(kinds=[EmissionsCap(1), EmissionsCap(2)]), "exists already"),
        (lambda: sucx.Table("my table"), "letters, digits"),
        (lambda: sucx.Table("t", size=float), r"Write sucx.Number\(\)"),
    ],
)
def test_a_mistake_in_declaring_it(make, message):
    with pytest.raises(sucx.InputError, match=message):
        make()
