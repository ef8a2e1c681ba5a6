"""The rows of an .xlsx workbook's sheets, as text."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.utils import column_index_from_string

from sucx.tables import limits
from sucx.tables.fields import Field
from sucx.tables.files import read_bytes, too_large
from sucx.tables.layout import HEAD_ROWS, Row, sheet_from_rows
from sucx.tables.problems import CaseError, Findings, refuse, shorten
from sucx.tables.sheet import Sheet, cell_text

# Read-only worksheets tell of neither of these, and either would pass for an empty cell.
_MERGED_DOWN = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):\1(\d{1,7})"')
_UNCALCULATED = re.compile(
    rb'<c r="(\w+)"(?![^<>]* t="str")[^<>]*><f[^<>]*>(?:[^<]*</f>)?(?:<v ?/>|<v></v>)?</c>'
)


def worksheets(path: Path) -> list[Any]:
    content = io.BytesIO(read_bytes(path, limits.WORKBOOK_BYTES))
    with reading_workbook(str(path)):
        # A zip file is never unpacked beyond the sizes that it declares.
        if sum(part.file_size for part in zipfile.ZipFile(content).infolist()) > (
            limits.WORKBOOK_BYTES
        ):
            raise too_large(str(path), limits.WORKBOOK_BYTES)
        book = openpyxl.load_workbook(content, read_only=True, data_only=True, keep_links=False)
    return book.worksheets


@contextmanager
def reading_workbook(source: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # openpyxl's, about styles that it does not support
            yield
    except (CaseError, MemoryError):
        raise
    except Exception as error:  # a damaged workbook makes openpyxl raise nearly any type
        raise refuse(
            source,
            f"cannot be read as a workbook ({shorten(str(error))}). "
            "Save it again as .xlsx, without a password.",
        ) from None


def page_sheet(page: Any, source: str, fields: Sequence[Field], findings: Findings) -> Sheet:
    exact: set[str] = set()
    with reading_workbook(source):
        sheet = sheet_from_rows(source, _padded(page_rows(page, source, exact)), fields, findings)
    return replace(sheet, delimiter=None, exact=exact)


def _padded(rows: Iterator[Row]) -> Iterator[Row]:
    """A workbook does not store the empty cells that end a row, so no row of it is short."""
    width = 0
    for number, cells in rows:
        width = max(width, len(cells))
        yield number, cells + [""] * (width - len(cells)) if any(cells) else cells


def holds_a_table(page: Any) -> bool:
    """Whether a sheet has cells side by side, which an empty one or a page of notes has not."""
    with suppress(CaseError), reading_workbook(page.title):
        page.reset_dimensions()
        head = page.iter_rows(max_row=HEAD_ROWS, values_only=True)
        return any(len(row) - row.count(None) > 1 for row in head)
    return True


def page_rows(page: Any, source: str, exact: set[str]) -> Iterator[Row]:
    """Adds to `exact` the text of each fraction that is stored as a number."""
    with page._get_source() as part:
        xml = part.read()
    if formula := _UNCALCULATED.search(xml):
        raise refuse(
            source,
            f"the formula in {formula[1].decode()} has no stored result. "
            "Open the workbook in a spreadsheet and save it, or type the value.",
        )
    merged: dict[int, list[tuple[int, int]]] = {}  # first row -> (column, last row)
    for letters, first, last in _MERGED_DOWN.findall(xml):
        column = column_index_from_string(letters.decode()) - 1
        merged.setdefault(int(first), []).append((column, int(last)))
    del xml

    page.reset_dimensions()  # the size that a sheet declares is often wrong
    carried: dict[int, tuple[str, int]] = {}  # column -> (text, last row)
    size = 0
    for number, values in enumerate(page.iter_rows(values_only=True), start=1):
        size += len(values)
        if number > limits.SHEET_ROWS or size > limits.SHEET_CELLS:
            raise refuse(
                source,
                f"reaches beyond the limit of {limits.SHEET_ROWS:,} rows or "
                f"{limits.SHEET_CELLS:,} cells. Use a folder of CSV files.",
            )
        cells = [_text(value) for value in values]
        exact.update(
            cell for cell, value in zip(cells, values, strict=True) if isinstance(value, float)
        )
        carried = {column: held for column, held in carried.items() if held[1] >= number}
        for column, (text, _) in carried.items() if any(cells) else ():
            cells += [""] * (column + 1 - len(cells))
            cells[column] = text
        for column, end in merged.get(number, ()):
            carried[column] = (cells[column] if column < len(cells) else "", end)
        yield number, cells


def _text(value: object) -> str:
    if isinstance(value, timedelta):  # how 24:00 arrives
        return "{}:{:02}".format(*divmod(round(value.total_seconds() / 60), 60))
    return cell_text(value)
