"""What a store's last level is worth, in every method."""

from dataclasses import replace

import numpy as np
import pytest

import sucx
from sucx.case import content_hash
from tests.builders import make_case
from tests.random_cases import random_case
from tests.reference import solve_reference


def priced(case, **terms):
    columns = {f"final_{k}": np.full(len(case.storage), float(v)) for k, v in terms.items()}
    return replace(case, storage=replace(case.storage, **columns))


@pytest.mark.parametrize(
    ("value", "shortfall", "cost"),
    [(40, 0, 40 * 40), (40, 20, 40 * 50), (60, 0, 90 * 50 - 50 * 60)],
)
def test_a_store_is_drawn_on_while_that_pays(tmp_path, value, shortfall, cost):
    case = make_case([70.0], [{"energy_cost": 50.0}], storage=[{"initial_energy": 80.0}])
    case = priced(case, energy_target=50, energy_value=value, shortfall_cost=shortfall)
    sucx.save_case(case, tmp_path / "case")
    assert content_hash(sucx.load_case(tmp_path / "case")) == content_hash(case)
    assert sucx.solve(case).objective == pytest.approx(cost)


@pytest.mark.parametrize("recourse", ["reserves", "redispatch"])
@pytest.mark.parametrize("options", [{}, {"plain": True}, {"method": "extensive"}], ids=str)
def test_random_cases_have_the_optimum_of_the_reference(recourse, options):
    drawn = (random_case(seed, recourse) for seed in range(40))
    solved = 0
    for case in [case for case in drawn if len(case.storage)][:3]:
        case = priced(case, energy_target=20, energy_value=25, shortfall_cost=15)
        if best := solve_reference(case):
            found = sucx.solve(case, gap=1e-7, workers=1, time_limit=60, **options)
            assert found.objective == pytest.approx(best.objective, rel=1e-6, abs=1e-3)
            solved += 1
    assert solved
