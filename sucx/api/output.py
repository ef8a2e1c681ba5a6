"""A result as labelled columns, and as the folder that `--out` writes."""

from __future__ import annotations

import json
from collections.abc import Mapping, Sequence
from dataclasses import fields
from pathlib import Path
from typing import Any

import numpy as np

from sucx.analysis.congestion import BindingLimit
from sucx.api.result_files import ResultFiles
from sucx.case.case import Case
from sucx.common.extensions import is_workbook
from sucx.model.schedule import Schedule
from sucx.runs.records import Iteration, relative_gap
from sucx.tables.csv_writer import text_cell

Columns = dict[str, list[Any]]

_ROUNDING = 1e-9  # MW

# table -> the part of the case that it lists, the column of its names, and column -> schedule field
TABLES = {
    "schedule": (
        "generators",
        "generator",
        {name: name for name in ("on", "output", "reserve_up", "reserve_down", "spinning")},
    ),
    "wind": ("farms", "farm", {"scheduled": "wind"}),
    "flows": ("lines", "line", {"flow": "flows"}),
    "renewable_schedule": ("renewables", "renewable", {"scheduled": "renewables"}),
    "flexible_load_schedule": ("flexible_loads", "load", {"scheduled": "flexible_loads"}),
    "storage_schedule": (
        "storage",
        "storage",
        {name: name for name in ("charge", "discharge", "energy")},
    ),
    "link_schedule": ("links", "link", {"flow": "links"}),
}
ALWAYS_WRITTEN = ("schedule", "wind", "flows")
RUN_FILES = ResultFiles(
    {
        f"{table}.csv": f"period,{label},{next(iter(values))}"
        for table, (_, label, values) in TABLES.items()
    }
    | {"product_schedule.csv": "period,product,generator", "binding_limits.csv": "period,kind,name"}
    | {"imbalance.csv": "period,bus,shed,surplus", "timestamps.csv": "period,time"}
    | {"iterations.csv": "iteration,phase,lower_bound", "summary.json": '{\n  "run_id"'}
)


def schedule_columns(table: str, case: Case, schedule: Schedule | None) -> Columns:
    """One row for each period and item; no row without a schedule."""
    part, label, values = TABLES[table]
    names = getattr(case, part).name
    periods = range(1, case.periods + 1) if schedule else ()
    columns: Columns = {
        "period": [period for period in periods for _ in names],
        label: list(names) * len(periods),
    }
    for column, field in values.items():
        if field == "spinning" and not case.spinning_requirement.any():
            continue
        # Adding zero makes `on` a number, and turns a solver's -0.0 into 0.0.
        columns[column] = (getattr(schedule, field) + 0).ravel().tolist() if schedule else []
    return columns


def product_columns(case: Case, schedule: Schedule | None) -> Columns:
    """One row for each period and reserve offer."""
    offers, periods = case.reserve_products, range(1, case.periods + 1) if schedule else ()
    return {
        "period": [period for period in periods for _ in offers.offer_product],
        "product": [offers.name[each] for each in offers.offer_product] * len(periods),
        "generator": [case.generators.name[each] for each in offers.offer_generator] * len(periods),
        "held": (schedule.products + 0).ravel().tolist() if schedule else [],
    }


def _imbalance_columns(case: Case, schedule: Schedule) -> Columns:
    """Under redispatch, a row wherever some scenario sheds load or has a surplus."""
    where = period, bus = np.nonzero(np.maximum(schedule.shed, schedule.surplus) > _ROUNDING)
    return {
        "period": (period + 1).tolist(),
        "bus": [case.buses[each] for each in bus],
        "shed": (schedule.shed[where] + 0).tolist(),
        "surplus": (schedule.surplus[where] + 0).tolist(),
    }


def limit_columns(limits: Sequence[BindingLimit]) -> Columns:
    names = [field.name for field in fields(BindingLimit)]
    return {name: [getattr(limit, name) for limit in limits] for name in names}


def iteration_columns(iterations: Sequence[Iteration]) -> Columns:
    names = [field.name for field in fields(Iteration) if field.name != "commitment"]
    columns = {name: [getattr(line, name) for line in iterations] for name in names}
    gaps = [relative_gap(line.upper_bound, line.lower_bound) for line in iterations]
    return {name: columns.pop(name) for name in names[:4]} | {"gap": gaps} | columns


def write_folder(
    folder: Path,
    case: Case,
    schedule: Schedule,
    limits: Sequence[BindingLimit],
    iterations: Sequence[Iteration],
    summary: Mapping[str, Any],
) -> None:
    tables = {table: schedule_columns(table, case, schedule) for table in TABLES}
    tables["product_schedule"] = product_columns(case, schedule)
    tables["binding_limits"] = limit_columns(limits)
    tables["imbalance"] = _imbalance_columns(case, schedule)
    periods = list(range(1, len(case.timestamps) + 1))
    tables["timestamps"] = {"period": periods, "time": list(case.timestamps)}
    tables = {name: t for name, t in tables.items() if t["period"] or name in ALWAYS_WRITTEN}
    tables["iterations"] = iteration_columns(iterations)
    if is_workbook(folder):
        RUN_FILES.write_workbook(folder, tables, summary)
        return
    texts = {f"{table}.csv": _csv(columns) for table, columns in tables.items()}
    texts["summary.json"] = json.dumps(summary, indent=2) + "\n"
    with RUN_FILES.replacing(folder) as draft:
        for name, text in texts.items():
            (draft / name).write_text(text, encoding="utf-8", newline="")


def _csv(columns: Columns) -> str:
    rows = [columns, *zip(*columns.values(), strict=True)]
    return "".join(",".join(map(_cell, row)) + "\n" for row in rows)


def _cell(value: object) -> str:
    return "" if value is None else text_cell(value) if isinstance(value, str) else str(value)
