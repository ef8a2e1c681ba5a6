"""The prices of limits and reserves, and the units' revenue."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import sucx
from sucx.analysis.prices import compute_prices, rule_figures
from sucx.case.case import RECOURSES
from tests.kinds.test_own import CO2, EmissionsCap, small, solve
from tests.random_cases import SEEDS_MOSTLY_SLOW, with_limits
from tests.reference import solve_reference

STEP = 0.01


def two_units(**parts):
    units = [
        {"name": "coal", "p_max": 100, "energy_cost": 10},
        {"name": "gas", "p_max": 100, "energy_cost": 30},
    ]
    load = [{"period": period, "town": 90} for period in (1, 2)]
    generators = [unit | {"bus": "town", "must_run": True} for unit in units]
    return sucx.case_from_tables(generators=generators, load=load, period_minutes=30, **parts)


@pytest.mark.parametrize(
    ("limit", "name", "spans"),
    [
        ({"maximum": 120}, "coal", [(1, 2, 10)]),  # a MWh moves to gas for every 2 t
        ({"span": "period", "maximum": 120}, "coal", [(1, 1, 10), (2, 2, 10)]),
        ({"span": "day", "minimum": 24 * 60}, "gas", [(1, 2, -10)]),
        ({"maximum": 120, "violation_cost": 4}, "coal", [(1, 2, 4)]),
        ({"maximum": 500}, "coal", [(1, 2, 0)]),
        ({"maximum": 0}, "gas", [(1, 2, 0)]),
    ],
)
def test_a_limit_on_paper(limit, name, spans):
    terms = [{"limit": "cap", "name": name, "weight": 2}]
    prices = sucx.prices(solve(two_units(limits=[{"name": "cap"} | limit], limit_terms=terms)))
    found = prices.limits[["start", "end", "price"]].to_numpy()
    assert found == pytest.approx(np.array(spans))


def test_a_product_and_the_revenue_on_paper(tmp_path):
    # Coal holds 25 MW, so gas makes 15 MW and sets the price. Coal forgoes 20 $/MWh, and asks 1.
    case = two_units(
        reserve_products=[{"name": "fast", "direction": "up"}],
        reserve_requirements=[{"period": period, "fast": 25} for period in (1, 2)],
        reserve_offers=[{"product": "fast", "generator": "coal", "price": 1}],
    )
    prices = sucx.prices(solve(case), out=tmp_path)
    assert prices.to_dict()["reserve_products"] == {"fast": pytest.approx([21, 21])}
    written = pd.read_csv(tmp_path / "revenue.csv", index_col="generator")
    assert written.loc["coal"].tolist() == pytest.approx([75 * 30, 0, 25 * 21, 2775])
    assert written.loc["gas"].tolist() == pytest.approx([15 * 30, 0, 0, 450])
    assert pd.read_csv(tmp_path / "product_prices.csv")["price"].tolist() == pytest.approx([21, 21])
    assert not (tmp_path / "limit_prices.csv").exists()
    assert "fast" in str(prices) and "2,775.00" in prices._repr_html_()


@pytest.mark.parametrize("recourse", RECOURSES)
def test_a_rule_of_the_users_has_the_price_of_the_same_limit(recourse):
    terms = [{"limit": "cap", "name": name, "weight": co2} for name, co2 in CO2.items()]
    cases = (
        small(limits=[{"name": "cap", "maximum": 950}], limit_terms=terms),
        small(kinds=[EmissionsCap(950)]),
    )
    ours, theirs = (sucx.prices(solve(case, recourse=recourse)).limits for case in cases)
    assert ours["price"].item() > 1
    assert theirs["price"].item() == pytest.approx(ours["price"].item())


@pytest.mark.parametrize("recourse", RECOURSES)
@pytest.mark.parametrize("seed", SEEDS_MOSTLY_SLOW)
def test_they_are_slopes_of_the_reference_cost(seed, recourse):
    case = with_limits(seed, recourse)
    best = solve_reference(case) or pytest.skip("This seed's case is infeasible.")
    figures = rule_figures(case, compute_prices(case, best.schedule.on))
    limits, products, hours = case.limits, case.reserve_products, case.period_hours
    generator = np.random.default_rng(seed)

    shift = STEP * generator.uniform(-1, 1, len(limits))
    slope = 0.0
    for row in figures["limits"]:
        limit = limits.name.index(row["limit"])
        # A short day's bounds move by its share of a day.
        share = (row["end"] - row["start"] + 1) * hours / 24
        per_step = {"period": hours, "horizon": 1, "day": share}
        slope -= row["price"] * shift[limit] * per_step[limits.span[limit]]
    more = STEP * generator.uniform(-1, 1, products.requirement.shape) * (products.requirement > 0)
    slope += hours * np.sum(np.array(list(figures["reserve_products"].values())).T * more)
    for sign in (1, -1):
        bounds = {side: getattr(limits, side) + sign * shift for side in ("minimum", "maximum")}
        moved = replace(
            case,
            limits=replace(limits, **bounds),
            reserve_products=replace(products, requirement=products.requirement + sign * more),
        )
        if found := solve_reference(moved, fixed={"on": best.schedule.on}):
            assert found.objective - best.objective >= sign * slope - 1e-5
