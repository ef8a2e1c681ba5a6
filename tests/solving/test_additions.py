"""Random cases with limits, outages, ratings that vary and the rest agree with the reference."""

import warnings

import pytest

from sucx.case import (
    CaseError,
    CaseWarning,
    case_from_bytes,
    case_from_tables,
    case_to_bytes,
    case_to_tables,
    content_hash,
)
from sucx.case.case import RECOURSES
from sucx.case.conflicts import unit_conflicts
from tests.case.writing.test_round_trip import assert_round_trips
from tests.random_cases import SEEDS, SEEDS_MOSTLY_SLOW, with_limits
from tests.reference import solve_reference
from tests.solving.test_properties import check, random_options, random_risk


def check_seed(seed, recourse, solver):
    case, risk = with_limits(seed, recourse), random_risk(seed) if seed % 5 == 0 else {}
    best = solve_reference(case, **risk)
    for options in ({"method": "extensive"}, {}, random_options(seed, len(case.scenarios))):
        found = check(case, best and best.objective, solver=solver, **risk, **options).incumbent
    if found:
        true = solve_reference(case, fixed=vars(found.schedule))
        assert found.expected_cost == pytest.approx(true.objective, rel=1e-6, abs=1e-3)


@pytest.mark.parametrize("recourse", RECOURSES)
@pytest.mark.parametrize("seed", SEEDS_MOSTLY_SLOW)
def test_random_cases(seed, recourse):
    check_seed(seed, recourse, "highs")


@pytest.mark.gurobi
@pytest.mark.parametrize("recourse", RECOURSES)
@pytest.mark.parametrize("seed", SEEDS[2::6])
def test_random_cases_on_gurobi(seed, recourse):
    check_seed(seed, recourse, "gurobi")


@pytest.mark.parametrize("seed", SEEDS_MOSTLY_SLOW)
def test_they_are_saved_and_stored_whole(seed):
    case = with_limits(seed)
    assert content_hash(case_from_bytes(case_to_bytes(case))) == content_hash(case)
    with warnings.catch_warnings(action="ignore", category=CaseWarning):
        try:
            case = case_from_tables(**case_to_tables(case))  # which puts the buses in order
        except CaseError as error:
            assert unit_conflicts(case), error
        else:
            assert_round_trips(case)
