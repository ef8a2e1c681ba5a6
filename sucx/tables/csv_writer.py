"""CSV that is exact to the last digit, and safe to open in a spreadsheet."""

from __future__ import annotations

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TextIO

import numpy as np

from sucx.tables.files import StrPath
from sucx.tables.sheet import Column, Labels, cell_text, protect

if TYPE_CHECKING:
    import pandas as pd

_NEEDS_QUOTES = re.compile(r'[,;|"\t\r\n]|^[ #]')
_BATCH_CELLS = 200_000


def write_csv(frame: pd.DataFrame, target: StrPath | TextIO) -> None:
    """Writes a DataFrame, without its index, to a path or an open file.

    Text such as `=1+1` gets a leading apostrophe, which `read_table` takes off again.
    Flags become 0 and 1, and missing values empty cells.
    """
    columns: list[Column] = []
    for _, series in frame.items():
        if series.dtype.kind in "fb":
            columns.append(series.to_numpy(dtype=float, na_value=np.nan))
        else:
            codes, distinct = series.factorize()
            cells = [_cell(value) for value in distinct]
            columns.append(Labels([*cells, ""], codes))  # a missing value has the code -1
    headings = [str(heading) for heading in frame.columns]
    if not isinstance(target, str | PathLike):
        _write(target, headings, columns)
        return
    with Path(target).open("w", encoding="utf-8", newline="") as file:
        _write(file, headings, columns)


def write_columns(path: Path, headings: Sequence[str], columns: Sequence[Column]) -> None:
    escaped = [
        Labels([_cell(cell) for cell in column.distinct], column.codes)
        if isinstance(column, Labels)
        else column
        for column in columns
    ]
    with path.open("w", encoding="utf-8", newline="") as file:
        _write(file, headings, escaped)


def _cell(value: object) -> str:
    if isinstance(value, int | float | np.number):
        return cell_text(value)
    return text_cell(str(value))


def text_cell(text: str) -> str:
    """Quoted if any program could take a part of it for a separator."""
    text = protect(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _write(file: TextIO, headings: Sequence[str], columns: Sequence[Column]) -> None:
    """Text columns hold finished cells."""
    file.write(",".join(map(_cell, headings)) + "\n")
    step = max(_BATCH_CELLS // max(len(columns), 1), 1)
    for start in range(0, len(columns[0]) if columns else 0, step):
        cells = [_cells(column, slice(start, start + step)) for column in columns]
        file.write("\n".join(map(",".join, zip(*cells, strict=True))) + "\n")


def _cells(column: Column, rows: slice) -> list[str]:
    if isinstance(column, Labels):
        return [column.distinct[code] for code in column.codes[rows].tolist()]
    values = (column[rows] + 0.0).tolist()  # adding 0 turns -0 into 0
    return [repr(value).removesuffix(".0") if value == value else "" for value in values]
