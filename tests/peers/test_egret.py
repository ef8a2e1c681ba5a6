"""Seeded random files cost the same in Egret, on HiGHS, as after an import."""

import json
import re

import numpy as np
import pytest

import sucx
from sucx.case.formats import convert
from sucx.case.formats.node import Node
from tests.case.formats.sources import written
from tests.case.formats.test_egret import OPTIMA
from tests.peers.egret_files import Maker
from tests.peers.seeds import SEEDS

pytestmark = [pytest.mark.peers, pytest.mark.filterwarnings("ignore")]  # Egret has many


def by_egret(path):
    """The solved file, or None if there is no schedule."""
    from benchmarks.egret_on_highs import ModelData, solve

    try:
        return solve(ModelData(json.loads(path.read_text())), gap=1e-9, time_limit=120)[0]
    except Exception as error:  # Egret raises nothing narrower
        # The second is Pyomo's word for no solution, once limits of lines have been added.
        if not re.search("termination_condition infeasible|bad status: error", str(error)):
            raise
        return None


def by_sucx(path, **options):
    result = sucx.solve(convert(path, **options).case, gap=1e-9, workers=1, time_limit=120)
    assert result.status in ("optimal", "infeasible")
    return result


def exceeds_a_soft_limit(solved):
    limits = [
        x for kind in ("branch", "interface") for x in solved["elements"].get(kind, {}).values()
    ]
    return any(
        np.abs(x["pf_violation"]["values"]).max() > 1e-6 for x in limits if "pf_violation" in x
    )


def exceeds_an_emergency_rating(solved):
    return any(
        abs(flow.get("pf_violation", 0)) > 1e-6
        for outage in solved["elements"]["contingency"].values()
        for period in outage.get("monitored_branches", {"values": []})["values"]
        for flow in period.values()
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_file(seed, tmp_path, record_property):
    maker = Maker(seed)
    source = maker.file()
    path = written(tmp_path, source)
    if maker.fault:
        with pytest.raises(sucx.InputError, match=maker.fault):
            convert(path)
    record_property("Egret", "refused" if maker.fault else verdict(source, path))


def verdict(source, path):
    """Only the differences that sucx tells of may show, and each in its own direction."""
    has_outages = "contingency" in source["elements"]
    solved, result = by_egret(path), by_sucx(path, exact_outages=has_outages)
    expected = np.inf if solved is None else solved["system"]["total_cost"]
    cost = np.inf if result.objective is None else result.objective
    same = pytest.approx(expected, rel=1e-7, abs=1e-4)
    if cost == same:
        is_hard = not any(x.get("violation_penalty") for x in source["elements"]["branch"].values())
        if solved and has_outages and is_hard and not exceeds_a_soft_limit(solved):
            assert exceeds_an_emergency_rating(solved) or by_sucx(path).objective == same
        return "equal"
    if cost < expected:
        is_capped = "no more than the p_max of the period before" in result.case.description
        assert is_capped or "The source of this case forbids it" in result.message, (cost, expected)
    else:
        assert has_outages and exceeds_a_soft_limit(solved), (cost, expected)
        assert "Egret checks no outage" in result.case.description
    return "warned"


def test_few_files_are_meant_to_be_refused():
    makers = [Maker(seed) for seed in range(500)]
    assert 0 < sum(bool(maker.file() and maker.fault) for maker in makers) <= 30


@pytest.mark.parametrize(("source", "optimum"), OPTIMA.values(), ids=OPTIMA)
def test_the_optima_of_the_quick_tests_are_egret_s(source, optimum, tmp_path):
    """Egret needs some fields that sucx lets a file leave out."""
    complete = json.loads(json.dumps(source))
    complete["system"] |= {"baseMVA": 1.0, "reference_bus": "a", "reference_bus_angle": 0.0}
    complete["system"]["time_period_length_minutes"] = 60
    for unit in complete["elements"]["generator"].values():
        unit |= {key: unit.get(key, 0) for key in ("min_up_time", "min_down_time")}
    for branch in complete["elements"].get("branch", {}).values():
        branch.setdefault("rating_long_term", None)
    for interface in complete["elements"].get("interface", {}).values():
        interface.setdefault("maximum_limit", 1e4)
    for store in complete["elements"].get("storage", {}).values():
        store |= {f"ramp_{x}_{y}put_60min": 1e4 for x in ("up", "down") for y in ("in", "out")}
    assert by_egret(written(tmp_path, complete))["system"]["total_cost"] == pytest.approx(optimum)


def test_the_random_files_have_every_field_that_is_read(tmp_path, monkeypatch):
    asked, given = set(), set()
    for method in ("raw", "__contains__"):

        def spy(node, key, *default, real=getattr(Node, method)):  # noqa: B008
            (given if key in set(node) else asked).add(key)
            return real(node, key, *default)

        monkeypatch.setattr(Node, method, spy)
    for seed in range(200):
        source = (maker := Maker(seed)).file()
        if not maker.fault:
            convert(written(tmp_path, source))
    refused = {
        "reserve_ramping_constraints",
        *("initial_p_min", "initial_shutdown_capacity", "min_charge_rate", "min_discharge_rate"),
        *("area", "zone"),  # which hold only such requirements
    }
    assert asked - given - {"thermal_generators"} == refused  # that key marks pglib-uc
