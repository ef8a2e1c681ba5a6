"""Bad input in limits, outages and series is named by cell."""

import pytest

import sucx
from tests.kinds.test_own import small, solve

CAP = {"name": "cap", "maximum": 900}
TERM = {"limit": "cap", "name": "coal"}
STORE = {"name": "coal", "bus": "city", "energy_max": 10, "charge_max": 5, "discharge_max": 5}
EVERY_PERIOD = {"period": range(1, 7)}


def limit(*terms, **cells):
    return {"limits": [CAP | cells], "limit_terms": [TERM | term for term in terms or [{}]]}


FAULTS = {
    "limit_terms, row 0, column name.*'col'.*Did you mean 'coal'": limit({"name": "col"}),
    "limit_terms, row 0, column limit.*Did you mean 'cap'": limit({"limit": "caps"}),
    "limit_terms, row 0, column quantity.*only a unit has 'on'": limit(
        {"name": "offshore", "quantity": "on"}
    ),
    "limit_terms, row 0, column quantity.*Write output, on, starts": limit({"quantity": "power"}),
    "limit_terms, row 1, column name": limit({}, {"name": "generators.coal"}),
    "limit_terms, row 0, column name.*storage.coal": limit() | {"storage": [STORE]},
    "limits, row 0, column name.*'cap' has no term": {"limits": [CAP]},
    "limits, row 0, column span.*Write horizon, day, period": limit(span="week"),
    "limits, row 0, column minimum.*above": limit(minimum=1000),
    "limit_series, row 0, column name.*only a limit whose span is period": limit()
    | {"limit_series": EVERY_PERIOD | {"name": "cap", "maximum": 5}},
    "outages, row 0, column name.*Did you mean 'west-city'": {"outages": [{"name": "westcity"}]},
    "outages, row 0, column end": {"outages": [{"name": "gas", "start": 4, "end": 2}]},
    "outages, row 0, column start": {"outages": [{"name": "gas", "start": 9}]},
    "outages, row 0, column start.*'coal'.*cannot be off": {
        "outages": [{"name": "coal", "start": 1}]
    },
    "line_series, row 0, column capacity": {
        "line_series": EVERY_PERIOD | {"name": "west-city", "capacity": -1}
    },
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_fault_is_named(message):
    with pytest.raises(sucx.CaseError, match=message):
        small(**FAULTS[message])


@pytest.mark.parametrize(("recourse", "periods_on"), [("reserves", 5), ("redispatch", 1)])
def test_a_limit_that_cannot_be_kept_is_named(recourse, periods_on):
    # Coal cannot stop at once, and gives at least 80 MW. Only a redispatch may shed the peak.
    result = sucx.solve(small(**limit(maximum=50)), recourse=recourse, time_limit=60)
    assert result.status == "infeasible"
    assert f"the limit 'cap' is {80 * periods_on - 50} over" in result.message


@pytest.mark.parametrize("recourse", ["reserves", "redispatch"])
def test_a_schedule_is_evaluated_under_limits_and_outages(recourse):
    outages = [{"name": "west-coast", "start": 2, "end": 3}, {"name": "peaker", "end": 2}]
    result = solve(small(**limit(violation_cost=5), outages=outages), recourse=recourse)
    assert result.costs["limit_violation"] > 0
    assert (result.wide("flows")["west-coast"].iloc[1:3] == 0).all()
    assert sucx.evaluate(result).expected_cost == pytest.approx(result.objective)
