"""A case as DataFrames."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from sucx.case.case import Case
from sucx.case.reading.frames import DEFAULTS
from sucx.case.schema import tables_with
from sucx.case.writing.export import following_rows, settings_of, sheets_of
from sucx.tables.fields import Kind
from sucx.tables.frames import column_array, frame_of


def case_to_tables(case: Case) -> dict[str, Any]:
    """Settings and DataFrames to edit: `case_from_tables(**case_to_tables(case))` is the case.

    A cell that was left to a derived default shows its number, and follows until it is edited.
    """
    parts: dict[str, Any] = settings_of(case)
    del parts["format"]
    if case.kinds:
        parts["kinds"] = [kind.code or kind for kind in case.kinds]
    if case.timestamps:
        parts["timestamps"] = list(case.timestamps)
    # The tables count their periods from 1, as results do.
    sheets, forms = sheets_of(replace(case, timestamps=())), tables_with(case.kinds)
    for name, sheet in sheets.items():
        kinds = {field.name: field.kind for field in forms[name].fields}
        columns = [
            column_array(column, kinds.get(heading, Kind.NUMBER))
            for heading, column in zip(sheet.headings, sheet.columns, strict=True)
        ]
        parts[name] = frame_of(sheet.headings, columns)
    for name, column, rows in following_rows(case, sheets):
        noted = parts[name].loc[rows, [*forms[name].key, column]].dropna()
        cells = frozenset(noted.itertuples(index=False, name=None))
        parts[name].attrs.setdefault(DEFAULTS, {})[column] = cells
    return parts
