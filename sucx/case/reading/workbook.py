"""A case as one .xlsx workbook: a sheet for each table, and the sheet `case` for the settings."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from sucx.case.reading.build import Draft
from sucx.case.reading.folder import NOT_YET_IMPORTED, report_stray
from sucx.case.reading.settings import STAND_INS, typed_settings
from sucx.case.schema import FORMAT, SETTINGS_SHEET, tables_with
from sucx.kinds.own import OwnKind
from sucx.tables.fields import fold
from sucx.tables.layout import filled
from sucx.tables.problems import CaseError, Findings, quote, refuse, shorten
from sucx.tables.workbook_reader import (
    holds_a_table,
    page_rows,
    page_sheet,
    reading_workbook,
    worksheets,
)


def read_workbook(path: Path, findings: Findings, kinds: tuple[OwnKind, ...] = ()) -> Draft:
    names = {fold(name): name for name in (SETTINGS_SHEET, *tables_with(kinds))}
    pages, strays = {}, []
    if is_pypsa_workbook(sheets := worksheets(path)):
        raise refuse(str(path), NOT_YET_IMPORTED)
    for page in sheets:
        name = names.get(fold(page.title).removesuffix(".csv"))
        if name is None:
            strays.append(page)
        elif name in pages:
            findings.error(f"sheet {page.title}", "is there twice. Keep one of the two.")
        else:
            pages[name] = page

    source, given = f"sheet {SETTINGS_SHEET}", STAND_INS
    if SETTINGS_SHEET in pages:
        with reading_workbook(source):
            given = _settings(pages.pop(SETTINGS_SHEET), source, findings)
    else:
        findings.error(source, f"is missing. Add it, with format in A1 and {FORMAT} in B1.")
    draft = Draft(path.stem, typed_settings(source, given, findings), "sheet {}", kinds=kinds)
    for name, page in pages.items():
        source = f"sheet {page.title}"
        try:
            draft.sheets[name] = page_sheet(page, source, draft.forms[name].fields, findings)
        except CaseError as error:
            findings.errors.extend(error.problems)
            draft.sheets[name] = None
    for page in strays:
        source = f"sheet {shorten(page.title)}"
        report_stray(source, page.title, holds_a_table(page), draft, findings)
    return draft


def is_pypsa_workbook(pages: list[Any]) -> bool:
    titles = {fold(page.title).removesuffix(".csv") for page in pages}
    return "buses" in titles and titles.isdisjoint({SETTINGS_SHEET, "load"})


def _settings(page: Any, source: str, findings: Findings) -> dict[str, object]:
    given: dict[str, object] = {}
    exact: set[str] = set()
    for number, cells in filled(page_rows(page, source, exact)):
        start = next(index for index, cell in enumerate(cells) if cell)
        key, value = [*cells[start:], ""][:2]
        if value and key in given:
            findings.error(source, f"{quote(key)} is set twice. Keep one of the two.", number)
        elif value and not (value.casefold() == "value" and not given):  # no title, no heading
            given[key] = float(value) if value in exact else value
    return given
