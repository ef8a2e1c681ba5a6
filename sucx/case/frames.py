"""Cases to and from DataFrames, and any table out of a file as a DataFrame."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from sucx.case.build import Draft, build_case
from sucx.case.case import Case
from sucx.case.columns import typed_table
from sucx.case.csv_reader import read_csv
from sucx.case.export import settings_of, sheets_of
from sucx.case.fields import Derived, Field, Kind, TableFormat
from sucx.case.files import StrPath
from sucx.case.layout import check_size
from sucx.case.problems import Findings, suggestion
from sucx.case.schema import FORMAT, SETTINGS, TABLES
from sucx.case.settings import typed_settings
from sucx.case.sheet import Column, Labels, Sheet, cell_text
from sucx.errors import InputError

if TYPE_CHECKING:
    import pandas as pd


def case_from_tables(**parts: Any) -> Case:
    """A case from keywords named like the tables and settings of the case format.

    A table is a DataFrame, or what makes one: a dict of columns or a list of dicts. A missing
    value counts as an empty cell. Messages count the rows from 0, as `iloc` does.
    """
    known = [*TABLES, *(setting.name for setting in SETTINGS)]
    for key in parts.keys() - set(known):
        raise InputError(f"A case has no table or setting '{key}'.{suggestion(key, known)}")
    findings = Findings()
    given = {"format": FORMAT} | {key: value for key, value in parts.items() if key not in TABLES}
    draft = Draft("case", typed_settings("settings", given, findings))
    for name, form in TABLES.items():
        if parts.get(name) is not None:
            draft.sheets[name] = _sheet(form, parts[name])
    case = build_case(draft, findings)
    findings.deliver()
    assert case is not None
    return case


def case_to_tables(case: Case) -> dict[str, Any]:
    """Settings and DataFrames to edit: `case_from_tables(**case_to_tables(case))` is the case."""
    parts: dict[str, Any] = settings_of(case)
    del parts["format"]
    for name, sheet in sheets_of(case).items():
        kinds = [field.kind for field in TABLES[name].fields]
        columns = []
        for index, column in enumerate(sheet.columns):
            kind = kinds[index] if index < len(kinds) else Kind.NUMBER
            columns.append(_array(column, kind))
        parts[name] = _frame(sheet.headings, columns)
    return parts


def read_table(
    path: StrPath,
    *,
    text: Sequence[str] = (),
    numbers: Sequence[str] = (),
    flags: Sequence[str] = (),
    optional: Sequence[str] = (),
    others: bool = False,
) -> pd.DataFrame:
    """A CSV file, however it was saved, indexed by the numbers of its rows in the file.

    The named columns are found whatever their case, and come back as str, float and 0.0 or 1.0.
    Those also named in `optional` may be absent or have empty cells, which become "" or NaN.
    With `others`, every further column is returned too, as numbers. Raises `CaseError`.
    """
    kinds = {Kind.NAME: text, Kind.NUMBER: numbers, Kind.FLAG: flags}
    fields = tuple(
        Field(name, kind, "", Derived("") if name in optional else None, "")
        for kind, names in kinds.items()
        for name in names
    )
    rest = Field("", Kind.NUMBER, "", None, "") if others else None
    findings = Findings()
    sheet = read_csv(path, str(path), fields, findings)
    table = typed_table(sheet, TableFormat("", "", fields, (), rest, required=True), findings)
    findings.raise_errors()
    columns: dict[str, Column] = {**table.text, **table.numbers, **table.series}
    frame = _frame(list(columns), [_array(column, Kind.NAME) for column in columns.values()])
    return frame.set_axis(table.rows.tolist()).rename_axis("row")


def _array(column: Column, kind: Kind) -> np.ndarray:
    if isinstance(column, Labels):
        dtype = np.int64 if kind is Kind.PERIOD else object
        return np.array(column.distinct, dtype=dtype)[column.codes]
    return column == 1 if kind is Kind.FLAG else column


def _frame(headings: Sequence[str], columns: Sequence[np.ndarray]) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(dict(enumerate(columns)), copy=True).set_axis(list(headings), axis=1)


def _sheet(form: TableFormat, data: Any) -> Sheet:
    import pandas as pd

    try:
        frame = data if isinstance(data, pd.DataFrame) else pd.DataFrame(data)
    except (ValueError, TypeError) as error:
        raise InputError(
            f"{form.name} is not a table ({error}). Give a DataFrame or a dict of columns."
        ) from None
    check_size(form.name, *frame.shape)
    headings = [cell_text(heading) for heading in frame.columns]
    series = [frame.iloc[:, index] for index in range(len(headings))]
    for field in form.fields:
        if field.name in form.key and not any(map(field.matches, headings)):
            # A key may be in the index, which needs no name if it is the only key.
            for level, name in enumerate(frame.index.names):
                is_counter = isinstance(frame.index, pd.RangeIndex) and field.name != "period"
                is_sole = name is None and len(form.key) == 1 and len(frame) and not is_counter
                if is_sole or field.matches(str(name)):
                    headings.insert(0, field.name)
                    series.insert(0, pd.Series(frame.index.get_level_values(level)))
    return Sheet(form.name, headings, [_column(one) for one in series], np.arange(len(frame)))


def _column(series: pd.Series) -> Column:
    if series.dtype.kind == "f" and not series.isna().any():
        return series.to_numpy(dtype=float)
    try:
        codes, distinct = series.factorize()
    except TypeError:  # cells such as lists, which are then reported as they print
        codes, distinct = series.astype(str).factorize()
    cells = [cell_text(value) for value in distinct]
    if (codes < 0).any():
        codes = np.where(codes < 0, len(cells), codes)
        cells.append("")
    return Labels(cells, codes.astype(np.int64)).renamed(cells)
