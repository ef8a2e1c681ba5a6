"""Optima that were found by other code."""

from dataclasses import replace

import pytest

from sucx.case import load_case
from sucx.common.stopping import Stop
from tests.paths import SHARED, needs_shared
from tests.solving.benders.examples import assert_optimal, solve

OUTSIDE = [pytest.mark.slow, needs_shared]


@needs_shared
@pytest.mark.parametrize(("scenarios", "best"), [(10, 90_838.2865), (50, 94_216.8971)])
def test_rts24_for_ten_hours(scenarios, best):
    case = load_case(SHARED / "cases" / "rts24-dk", scenarios, 10)
    assert_optimal(solve(case), best)


@needs_shared
def test_a_tight_gap_gives_the_optimum_to_the_cent():
    case = load_case(SHARED / "cases" / "rts24-dk", 50, 10)
    assert round(solve(case, gap=1e-6).objective, 2) == 94_216.90


@pytest.mark.slow
@needs_shared
def test_rts24_in_full():
    outcome = solve(load_case(SHARED / "cases" / "rts24-dk"), stop=Stop(3600))
    assert_optimal(outcome, 306_201.19)


@pytest.mark.slow
@needs_shared
def test_rts96_in_full():
    outcome = solve(load_case(SHARED / "cases" / "rts96-dk"), gap=1e-3, stop=Stop(3600))
    assert outcome.status == "optimal"
    assert 765_159.54 <= outcome.objective <= 765_291.93 / (1 - 1e-3)
    assert all((line.lower_bound or 0) <= 765_291.93 for line in outcome.iterations)


@needs_shared
def test_rts24_for_ten_hours_under_redispatch():
    case = load_case(SHARED / "cases" / "rts24-dk", 10, 10)
    assert_optimal(solve(replace(case, recourse="redispatch")), 74_289.5917)


@pytest.mark.parametrize(
    ("source", "scenarios", "gap", "least", "most"),
    [
        ("wecc", None, 1e-3, 61_097.22, 61_116.46),
        pytest.param("wecc", None, 1e-5, 61_097.22, 61_116.46, marks=pytest.mark.slow),
        pytest.param(SHARED / "cases/wecc-3", None, 1e-5, 64_140.48, 64_140.85, marks=OUTSIDE),
        pytest.param(SHARED / "cases/wecc-10", None, 1e-5, 61_382.87, 61_384.06, marks=OUTSIDE),
        pytest.param(
            SHARED / "cases/wecc-wind-1000", 20, 1e-5, 47_263.16, 47_315.97, marks=OUTSIDE
        ),
    ],
)
def test_wecc_lies_between_the_known_bounds(source, scenarios, gap, least, most):
    outcome = solve(load_case(source, scenarios), gap=gap, stop=Stop(1800))
    assert outcome.status == "optimal"
    assert least <= outcome.objective <= most / (1 - gap)
    assert all((line.lower_bound or 0) <= most for line in outcome.iterations)
