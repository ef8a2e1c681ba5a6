"""CSV files as people save them. A clean one goes through NumPy's C parser."""

from __future__ import annotations

import csv
import io
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice

import numpy as np

from sucx.case.fields import Field
from sucx.case.files import StrPath, read_bytes, to_utf8
from sucx.case.layout import HEAD_ROWS, Row, check_size, filled, find_headings, sheet_from_rows
from sucx.case.problems import CaseError, Findings, refuse
from sucx.case.sheet import Column, Labels, Sheet, trim, unprotect

_DELIMITERS = ",;\t|"
_HEAD_BYTES = 2**21


def read_csv(
    path: StrPath,
    source: str,
    fields: Sequence[Field],
    findings: Findings,
    code_page: str | None = None,
) -> Sheet:
    """The table in a file. `fields` help to find its headings, and say which columns are text."""
    data = to_utf8(read_bytes(path, label=source), source, findings, code_page)
    check_size(source, data.count(b"\n") - 1, 0)
    sheet = _read_clean(data, source, fields)
    if sheet is None:
        delimiter = _find_delimiter(data, source, fields)
        sheet = sheet_from_rows(source, _rows(data, source, delimiter), fields, findings, delimiter)
    return replace(
        sheet,
        headings=[unprotect(heading) for heading in sheet.headings],
        columns=[_unprotected(column) for column in sheet.columns],
    )


def _unprotected(column: Column) -> Column:
    if isinstance(column, Labels) and "'" in "".join(column.distinct):
        return column.renamed(map(unprotect, column.distinct))
    return column


def _rows(data: bytes, source: str, delimiter: str) -> Iterator[Row]:
    lines = io.TextIOWrapper(io.BytesIO(data), encoding="utf-8", errors="replace", newline="\n")
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    number = 1
    try:
        for cells in reader:
            if reader.line_num > number and any(_swallows_rows(cell, delimiter) for cell in cells):
                raise refuse(source, 'opens a quote (") that does not close. Remove it.', number)
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        message = f'cannot be read as CSV ({error}). Is a quote (") left open?'
        raise refuse(source, message, number) from None


def _swallows_rows(cell: str, delimiter: str) -> bool:
    return cell.endswith("\n") and delimiter in cell


def _find_delimiter(data: bytes, source: str, fields: Sequence[Field]) -> str:
    """The one that reveals the most headings or, failing that, gives the most even rows."""

    def merit(delimiter: str) -> tuple[int, bool, int]:
        head: list[Row] = []
        with suppress(CaseError):
            head.extend(islice(filled(_rows(data[:_HEAD_BYTES], source, delimiter)), HEAD_ROWS))
        if not head:
            return 0, False, 0
        position, score = find_headings(head, fields)
        width = len(head[position][1])
        return score, width > 1, sum(len(cells) == width for _, cells in head[position:])

    return max(_DELIMITERS, key=merit)


def _read_clean(data: bytes, source: str, fields: Sequence[Field]) -> Sheet | None:
    """None unless the headings come first, and every line has all its cells and plain numbers."""
    stream = io.BytesIO(data)
    headings = [trim(cell) for cell in stream.readline().decode().split(",")]
    end = len(data) - (len(data[-1000:]) - len(data[-1000:].rstrip(b"\n")))
    count = data.count(b"\n", 0, end)
    if not count or b'"' in data or b"\n#" in data or not all(headings):
        return None
    check_size(source, count, len(headings))
    is_text = [any(f.kind.is_text and f.matches(cell) for f in fields) for cell in headings]
    if all(is_text) or not any(is_text) or not data[stream.tell() : stream.tell() + 99].strip():
        return None
    layout = np.dtype([("", object if text else np.float64) for text in is_text])
    try:
        table = np.loadtxt(stream, layout, delimiter=",", comments=None, encoding="utf-8", ndmin=1)
    except ValueError:
        return None
    if len(table) != count:  # empty lines would shift the row numbers
        return None
    columns: list[Column] = []
    for name, text in zip(layout.names or (), is_text, strict=True):
        labels = Labels.of(table[name].tolist()) if text else None
        columns.append(
            table[name] if labels is None else labels.renamed(map(trim, labels.distinct))
        )
    return Sheet(source, headings, columns, np.arange(2, count + 2), heading_row=1)
