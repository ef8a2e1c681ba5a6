"""The power system of a run as tables: what it holds, and what each part of it did."""

from __future__ import annotations

import numpy as np

from sucx.case.case import Case
from sucx.model.schedule import Schedule
from sucx.reports import calendar, energy, words
from sucx.reports.table import Table

_DROPPED = "Dropped: "  # how an import lists each loss, at the end of the description
_MOST_STORES = 12
_PLAN_ONLY = "This is the plan of the day before. Wind farms spill only in real time."


def description(case: Case) -> str:
    return case.description.split(_DROPPED)[0].strip()


def dropped(case: Case) -> list[str]:
    """What the source had, and the import left out."""
    return [part.strip() for part in case.description.split(_DROPPED)[1:]]


def system_table(case: Case) -> Table:
    def rated(count: int, power: float, energy: str = "") -> str:
        return f"{count:,}, with {power:,.0f} MW{energy}" if count else ""

    stores, minutes = case.storage, case.period_minutes
    length = f"{minutes:g} min" if minutes % 60 else f"{minutes / 60:g} h"
    operation = "dispatched anew" if case.is_redispatched else "balanced with reserves"
    figures = {
        "Dates": calendar.span(case),
        "Periods": f"{case.periods:,} of {length}",
        "Scenarios": len(case.scenarios) and f"{len(case.scenarios):,}, {operation}",
        "Peak load": f"{energy.load(case).sum(axis=1).max():,.0f} MW",
        "Units": rated(len(case.generators), case.by_period("p_max").max(axis=0).sum()),
        "Wind farms": rated(len(case.farms), case.farms.capacity.sum()),
        "Renewables": rated(len(case.renewables), case.renewables.maximum.max(axis=0).sum()),
        "Storage": rated(
            len(stores), stores.discharge_max.sum(), f" and {stores.energy_max.sum():,.0f} MWh"
        ),
        "Flexible loads": len(case.flexible_loads),
        "Buses": len(case.buses),
        "Lines": len(case.lines),
        "Links": len(case.links),
        "Contingencies": len(case.contingencies),
        "Interfaces": len(case.interfaces),
        "Reserve products": len(case.reserve_products),
    }
    rows = [
        [name, figure if isinstance(figure, str) else f"{figure:,}"]
        for name, figure in figures.items()
        if figure
    ]
    return Table("What was solved", [], rows)


def energy_table(case: Case, schedule: Schedule) -> Table | None:
    found, hours = energy.sources(case, schedule), case.period_hours
    made = hours * np.maximum(found.power, 0).sum(axis=0)
    # In a mean over scenarios a store both charges and discharges, so its net output is less.
    made[found.kind == energy.STORAGE] = hours * schedule.discharge.sum(axis=0)
    is_plan = not (case.is_redispatched or case.is_deterministic)
    amounts = {
        "MWh": made,
        "Curtailed in the plan [MWh]" if is_plan else "Unused [MWh]": hours
        * found.unused.sum(axis=0),
        "CO₂ [t]": made * found.co2,
    }
    amounts = {name: values for name, values in amounts.items() if values.sum() >= 0.5}
    if "MWh" not in amounts:
        return None
    totals = np.array(list(amounts.values()))  # [column, source]
    by_carrier = sorted(found.by_carrier(totals).items(), key=lambda item: -item[1][0])
    rows = [
        [carrier, f"{values[0] / made.sum():.1%}", *map(words.count, values)]
        for carrier, values in by_carrier
        if values.max() >= 0.5
    ]
    rows.append(["Total", "", *map(words.count, totals.sum(axis=1))])
    title = "Expected energy" if case.is_redispatched else "Scheduled energy"
    notes = [_PLAN_ONLY] * (is_plan and len(case.farms) > 0)
    return Table(title, ["Carrier", "Share", *amounts], rows, notes=notes)


def storage_table(case: Case, schedule: Schedule) -> Table | None:
    stores, hours = case.storage, case.period_hours
    taken, given = hours * schedule.charge.sum(axis=0), hours * schedule.discharge.sum(axis=0)
    columns = stores.energy_max, taken, hours * stores.inflow.sum(axis=0), given
    rows = [
        [stores.name[store], *(words.count(column[store]) for column in columns)]
        for store in np.argsort(-given, kind="stable")[:_MOST_STORES]
    ]
    header = ["Name", "Size", "Charged", "Inflow", "Output"]
    notes = words.and_more(len(stores) - len(rows))
    return Table("Storage [MWh]", header, rows, notes=notes) if rows else None


def products_table(case: Case, schedule: Schedule) -> Table | None:
    products = case.reserve_products
    held = schedule.products @ np.equal.outer(products.offer_product, np.arange(len(products)))
    short = np.maximum(products.requirement - held, 0)
    rows = [
        [name, "up" if is_up else "down", f"{required:,.1f}", f"{lacking:,.1f}"]
        for name, is_up, required, lacking in zip(
            products.name,
            products.is_up,
            products.requirement.max(axis=0),
            short.max(axis=0),
            strict=True,
        )
    ]
    header = ["Product", "Direction", "Most required", "Worst shortfall"]
    notes = ["The shortfall is that of the mean over the scenarios."] * case.is_redispatched
    return Table("Reserve products [MW]", header, rows, 2, notes) if rows else None
