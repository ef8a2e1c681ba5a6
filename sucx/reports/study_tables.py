"""A study as the tables that its file lays out, and as one record for each run."""

from __future__ import annotations

from typing import Any

from sucx.reports import words
from sucx.reports.layout import MEASURES, TableLayout, heading
from sucx.reports.study import CellResult, StudyResult, describe, grouped
from sucx.reports.table import Table

STATUS = "status"


def study_tables(study: StudyResult) -> list[Table]:
    return [_table(study, layout) for layout in study.tables]


def study_records(study: StudyResult) -> list[dict[str, Any]]:
    """Every measure of every run, not rounded, for CSV and JSON."""
    return [
        {
            **cell.position,
            "repeat": repeat,
            "run_id": None if run is None else run.id,
            "status": None if run is None else run.status,
            # `gap` can also be an option of the grid, and then needs a second name.
            **{
                f"final_{name}" if name in cell.position else name: run and measure.read(run)
                for name, measure in MEASURES.items()
            },
        }
        for cell in study.cells
        for repeat, run in enumerate(cell.runs, 1)
    ]


def _table(study: StudyResult, layout: TableLayout) -> Table:
    values = list(layout.values)
    if any(cell.status != "optimal" for cell in study.cells):
        values.append(STATUS)
    down = [option for option in study.cells[0].position if option != layout.columns]
    header = [heading(option) for option in down]
    rows = []
    if layout.columns is None:
        header += map(_heading, values)
        for cell in study.cells:
            rows.append([*_names(cell, down), *(_entry(cell, value) for value in values)])
    else:
        groups = grouped(study.cells, layout.columns)
        header += ["", *(describe(cell.position, without=down) for cell in groups[0])]
        for group in groups:
            for value in values:
                names = _names(group[0], down) if value == values[0] else [""] * len(down)
                rows.append([*names, _heading(value), *(_entry(cell, value) for cell in group)])
    notes = [study.conditions]
    if any(cell.at_limit for cell in study.cells):
        notes.append("† Stopped by the time limit, with the gap given under Status.")
    if lacking := [run for run in study.runs if "risk" in run.missing]:
        notes.append(
            f"{words.counted(len(lacking), 'run')} could not be evaluated, so CVaR is missing."
        )
    left_columns = len(down) + (layout.columns is not None)
    return Table(layout.title or study.title, header, rows, left_columns, notes)


def _names(cell: CellResult, options: list[str]) -> list[str]:
    return [words.setting(cell.position[option]) for option in options]


def _heading(value: str) -> str:
    return "Status" if value == STATUS else MEASURES[value].heading


def _entry(cell: CellResult, value: str) -> str:
    if value == STATUS:
        return cell.status
    number = cell.value(value)
    return ("† " if cell.at_limit and number is not None else "") + MEASURES[value].write(number)
