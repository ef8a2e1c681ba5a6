"""The tables for a draft's storage, links, network limits and reserve products, and its labels."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from sucx.case.formats.draft import Draft
from sucx.common.arrays import Floats

Row = dict[str, Any]


def with_additions(tables: dict[str, Any], draft: Draft) -> dict[str, Any]:
    """The keywords of `case_from_tables`, with all that goes beyond units, lines and offers."""
    tables = {**tables, **_equipment(draft), **_reserve_products(draft), **draft.settings}
    for row, offer in zip(tables.get("renewables") or [], draft.renewables, strict=True):
        row.update(carrier=offer.carrier, co2=offer.co2)
    for row, farm in zip(tables.get("wind_farms") or [], draft.farms, strict=False):
        row.update(carrier=farm.carrier)
    if draft.has_islands and not draft.lines:  # it is an empty table that allows them
        tables["lines"] = {column: [] for column in ("name", "from_bus", "to_bus", "reactance")}
    if draft.times is not None:
        stamps = [str(time) for time in draft.times]
        tables["load"] = tables["load"] | {"period": stamps}
        # A table that has every period may go on counting them, but this one has only some.
        for row in tables.get("pinned") or []:
            row["period"] = stamps[row["period"] - 1]
    return {
        name: [_given(row) for row in table] if isinstance(table, list) else table
        for name, table in tables.items()
        if name == "generators" or not _is_absent(table)
    }


def _is_absent(table: object) -> bool:
    return table is None or (isinstance(table, list) and not table)


def _equipment(draft: Draft) -> dict[str, list[Row]]:
    inflows = {s.name: {"inflow": s.inflow} for s in draft.storage if s.inflow is not None}
    return {
        "storage": _rows(draft.storage, "inflow"),
        "storage_series": _series(inflows),
        "generator_series": _series(draft.unit_series),
        "links": _rows(draft.links),
        "contingencies": _rows(draft.contingencies),
        "interfaces": _rows(draft.interfaces, "weights"),
        "interface_lines": [
            {"interface": interface.name, "line": line, "weight": weight}
            for interface in draft.interfaces
            for line, weight in interface.weights.items()
        ],
    }


def _reserve_products(draft: Draft) -> dict[str, Any]:
    if not (products := draft.reserve_products):
        return {}
    requirements = {product.name: product.requirement for product in products}
    return {
        "reserve_products": _rows(products, "requirement", "offers"),
        "reserve_requirements": {"period": range(1, draft.periods + 1)} | requirements,
        "reserve_offers": [{"product": p.name} | vars(o) for p in products for o in p.offers],
    }


def _rows(elements: Iterable[object], *left_out: str) -> list[Row]:
    return [{k: v for k, v in vars(element).items() if k not in left_out} for element in elements]


def _series(by_name: Mapping[str, Mapping[str, Floats]]) -> list[Row]:
    return [
        {"name": name, "period": period} | dict(zip(columns, values, strict=True))
        for name, columns in by_name.items()
        for period, values in enumerate(zip(*columns.values(), strict=True), 1)
    ]


def _given(row: Row) -> Row:
    return {column: value for column, value in row.items() if value is not None}
