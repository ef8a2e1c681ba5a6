"""Carriers, emissions and limits. In PyPSA they hang together.

A global constraint weighs a generator's output by an attribute of its carrier, over its
efficiency. So the efficiency carries a generator's CO2, and a carrier is split in two where its
generators differ in any other way that a constraint must see.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from sucx.case.formats.names import unused
from sucx.common.arrays import Floats
from sucx.exporting.pypsa.builder import Builder
from sucx.kinds import LIMITS
from sucx.kinds.limits import spans

_PLANTS = ("generators", "renewables", "wind_farms")  # whose output a constraint can sum
_DIGITS = 12  # to which two weights are the same

Labels = dict[str, dict[str, Any]]  # table -> attributes of its components


def add_labels(builder: Builder) -> Labels:
    case, tables = builder.case, (*_PLANTS, "storage")
    parts = [case.part(table) for table in tables]
    keys = [
        (f"{t}.output", name) for t, part in zip(tables, parts, strict=True) for name in part.name
    ]
    keys[len(keys) - len(case.storage) :] = [("", "")] * len(
        case.storage
    )  # PyPSA sums no discharge
    given = np.concatenate([part.carrier for part in parts]).tolist()
    co2 = np.concatenate([getattr(part, "co2", np.zeros(len(part))) for part in parts])

    least, most = np.full((2, len(keys)), [[-np.inf], [np.inf]])
    shared = []
    for name, weight, low, high in _sums(builder, keys):
        if np.count_nonzero(weight) == 1:
            (own,) = weight.nonzero()[0]
            low, high = sorted([low / weight[own], high / weight[own]])
            least[own], most[own] = max(least[own], low), min(most[own], high)
        elif weight.any():
            shared.append((name, weight, low, high))
        elif not low <= 0 <= high:
            builder.lose("a limit that nothing can meet, which is left out", [name])

    cleanest = {
        label: min(c for own, c in zip(given, co2, strict=True) if own == label and c)
        for label in set(np.compress(co2 != 0, given))
    }
    fuel = np.array(
        [cleanest[label] if own else 0.0 for label, own in zip(given, co2, strict=True)]
    )
    efficiency = np.divide(fuel, co2, out=np.ones(len(keys)), where=co2 != 0)
    attributes = {"co2_emissions": fuel}
    for name, weight, low, high in shared:
        attribute = (
            "co2_emissions" if np.array_equal(weight, co2) else f"weight_in_{len(attributes)}"
        )
        attributes.setdefault(attribute, weight * efficiency)
        _add_constraint(builder, name, attribute, low, high)

    columns = {"carrier": _add_carriers(builder, given, attributes), "efficiency": efficiency}
    columns |= {"e_sum_min": least, "e_sum_max": most}
    ends = np.cumsum([len(part) for part in parts])
    return {
        table: {name: values[end - len(part) : end] for name, values in columns.items()}
        for table, part, end in zip(tables, parts, ends, strict=True)
    }


def _sums(builder: Builder, keys: list[tuple[str, str]]) -> list[tuple[str, Floats, float, float]]:
    """The limits that PyPSA can hold: each one's name, weights and bounds."""
    case, rows = builder.case, builder.case.limits
    if not len(rows):
        return []
    position = {key: place for place, key in enumerate(keys)}
    terms = np.array([position.get(key, -1) for key in LIMITS.quantities(rows, case)])
    found, is_lost = [], np.zeros(len(rows), dtype=bool)
    for limit, name in enumerate(rows.name):
        own, span = rows.term_limit == limit, rows.span[limit]
        _, share = spans(span, case.periods, case.period_hours)
        low, high = (np.atleast_2d(bound)[:, limit] for bound in (rows.minimum, rows.maximum))
        if np.isinf([low, high]).all():
            continue
        if len(share) > 1 or (terms[own] < 0).any() or np.isfinite(rows.violation_cost[limit]):
            is_lost[limit] = True
            continue
        energy = share[0] * (case.period_hours if span == "period" else 1)
        weight = np.bincount(terms[own], rows.term_weight[own], len(keys)).astype(float)
        found.append((name, weight, energy * low[0], energy * high[0]))
    what = "limits that are soft, hold by day or period, or count more than the plants' output"
    builder.lose(f"{what}, which are left out", rows.name, is_lost)
    return found


def _add_constraint(builder: Builder, name: str, attribute: str, low: float, high: float) -> None:
    sides = {"==": low} if low == high else {">=": low, "<=": high}
    sides = {sense: bound for sense, bound in sides.items() if np.isfinite(bound)}
    for sense, bound in sides.items():
        is_second = sense == ">=" and len(sides) > 1
        own = unused(f"{name}:minimum", builder.case.limits.name) if is_second else name
        settings: dict[str, Any] = {
            "carrier_attribute": attribute,
            "sense": sense,
            "constant": bound,
        }
        builder.add("GlobalConstraint", [own], type="primary_energy", **settings)


def _add_carriers(builder: Builder, given: list[str], attributes: dict[str, Floats]) -> np.ndarray:
    """Returns each component's. Those with a label of none get a carrier only if they need one."""
    values = np.column_stack(list(attributes.values()))
    nothing = (0.0,) * len(attributes)
    carriers: dict[tuple[str, tuple[float, ...]], str] = {("", nothing): "", ("AC", nothing): "AC"}
    rows, found = {"AC": np.array(nothing)}, []
    for label, own in zip(given, values, strict=True):
        key = label, tuple(own.round(_DIGITS).tolist())
        if key not in carriers:
            name, number = label or "other", 1
            while name in rows or (name != label and name in given):
                name = f"{label or 'other'} {(number := number + 1)}"
            carriers[key], rows[name] = name, own
        found.append(carriers[key])
    table = np.array(list(rows.values()))
    builder.add("Carrier", list(rows), **dict(zip(attributes, table.T, strict=True)))
    return np.array(found, dtype=object)
