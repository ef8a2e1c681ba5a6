"""Matches a sheet's columns to the fields of its table, and checks each cell on its own."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sucx.arrays import Bools, Floats
from sucx.case import limits
from sucx.case.fields import Derived, Field, Kind, TableFormat, fold
from sucx.case.numbers import AmbiguousNumberError, decimal_mark, parse_flag, parse_number
from sucx.case.problems import Findings, closest, listing, quote, suggestion
from sucx.case.sheet import Column, Labels, Sheet, cell_text
from sucx.case.table import Table, show

MISSPELT = 0.8  # how alike two words must be for one to count as a slip for the other


def empty_table(form: TableFormat, source: str, findings: Findings) -> Table:
    table = Table(source, np.zeros(0, dtype=np.int64), findings)
    _read_fields(table, form.fields, {}, ".")
    return table


def typed_table(sheet: Sheet, form: TableFormat, findings: Findings) -> Table:
    table = Table(sheet.source, sheet.rows, findings, sheet.heading_row)
    known, others = _match(sheet, form.fields)
    absent = [field for field in form.fields if field.name not in known]
    if not sheet.headings:
        if form.required:
            table.heading_error(None, "is empty. Give it a row of headings, then the data.")
        lacking = [field.name for field in absent] if form.required else []
    else:
        lacking = _report_headings(table, form, absent, others)
    if not sheet.headings or any(field.kind.is_text for field in absent if field.name in lacking):
        table = empty_table(form, sheet.source, findings)
        table.is_readable = not lacking
        return table

    series = [(heading, column) for heading, column in others if heading and form.series]
    numeric = [known.get(field.name) for field in form.fields if not field.kind.is_text]
    numeric += [column for _, column in series]
    cells = (cell for column in numeric if isinstance(column, Labels) for cell in column.distinct)
    mark = decimal_mark(cells, sheet.delimiter)
    _read_fields(table, form.fields, known, mark)
    for name in lacking:
        table.blank[name] = np.zeros(len(table), dtype=bool)
    for heading, column in series:
        assert form.series is not None
        if heading in table.series:
            table.heading_error(heading, "appears twice. Keep one of the two.")
        table.series[heading], _ = read_numbers(table, heading, column, form.series, mark)
    return table


def _match(
    sheet: Sheet, fields: Sequence[Field]
) -> tuple[dict[str, Column], list[tuple[str, Column]]]:
    """Each field takes the first column that fits, so that a farm may be called `period`."""
    known = {}
    others = list(zip(sheet.headings, sheet.columns, strict=True))
    for field in fields:
        fits = [index for index, (heading, _) in enumerate(others) if heading == field.name]
        fits = fits or [index for index, (name, _) in enumerate(others) if field.matches(name)]
        if fits:
            known[field.name] = others.pop(fits[0])[1]
    return known, others


def _report_headings(
    table: Table, form: TableFormat, absent: list[Field], others: list[tuple[str, Column]]
) -> list[str]:
    """Returns the fields that are misspelt, or required and missing."""
    unused = {fold(field.name): field for field in absent}
    lacking, ignored = [], []
    for heading, column in others:
        stem = fold(heading.split("(")[0].split("[")[0])
        if not heading:
            if not _is_row_counter(column):
                table.heading_error(None, "a column has no heading. Name it, or delete it.")
        elif match := closest(stem, unused, MISSPELT):
            field = unused.pop(match)
            unit = f", in {field.unit}" if field.unit else ""
            table.heading_error(heading, f"is not known. Did you mean '{field.name}'{unit}?")
            lacking.append(field.name)
        elif form.series is None:
            if any(field.matches(heading) for field in form.fields):
                table.heading_error(heading, "appears twice. Keep one of the two.")
            else:
                ignored.append(heading)
    for field in unused.values():
        if field.default is None:
            found = listing(quote(heading) for heading, _ in others)
            hint = f" Add it, or rename one of {found}." if others else " Add it."
            table.heading_error(None, f"the column '{field.name}' is missing.{hint}")
            lacking.append(field.name)
    for heading in ignored[:20]:
        hint = suggestion(heading, [field.name for field in unused.values()])
        message = f"is not part of the format, and is ignored.{hint}"
        table.findings.warn(table.source, message, table.heading_row, heading)
    return lacking


def _is_row_counter(column: Column) -> bool:
    """Whether this is the index that pandas or R writes in front of a table."""
    cells = column.cells() if isinstance(column, Labels) else list(map(cell_text, column))
    return all(cell.isdigit() for cell in cells) and len(set(cells)) == len(cells)


def _read_fields(
    table: Table, fields: Sequence[Field], known: dict[str, Column], mark: str | None
) -> None:
    for field in fields:
        name, column = field.name, known.get(field.name)
        if field.kind.is_text:
            if not isinstance(column, Labels):
                column = Labels.of(map(cell_text, () if column is None else column.tolist()))
            table.text[name] = column
            if field.default is None and "" in column.distinct:
                table.error(column.positions_in([""]) == 0, name, "is empty. Fill it in.")
        elif column is None:
            table.numbers[name] = np.full(len(table), _constant_default(field))
            table.blank[name] = np.ones(len(table), dtype=bool)
        else:
            table.numbers[name], table.blank[name] = read_numbers(table, name, column, field, mark)


def _constant_default(field: Field) -> float:
    return np.nan if isinstance(field.default, Derived | None) else float(field.default)


def read_numbers(
    table: Table, heading: str, column: Column, field: Field, mark: str | None
) -> tuple[Floats, Bools]:
    """The values, NaN where they are unusable, and where the cells were empty."""
    if isinstance(column, Labels):
        values, blank = _parse(table, heading, column, field, mark)
    else:
        values, blank = np.ascontiguousarray(column), np.zeros(len(column), dtype=bool)
        table.error(np.isnan(values), heading, "NaN is not a number. Give a value.")
    for is_wrong, cause in _range_rules(field.kind, values):
        if is_wrong.any():
            table.error(is_wrong, heading, lambda row: f"{show(values[row])} {cause}")  # noqa: B023
            values = np.where(is_wrong, np.nan, values)
    return values, blank


def _range_rules(kind: Kind, values: Floats) -> list[tuple[Bools, str]]:
    if kind is Kind.FLAG:
        return [((values != 0) & (values != 1) & ~np.isnan(values), "is not a flag. Use 0 or 1.")]
    rules = []
    if kind is not Kind.LIMIT:
        too_large = (values > limits.MAGNITUDE) | (values < -limits.MAGNITUDE)
        rules.append((too_large, f"is out of range. Keep it within ±{limits.MAGNITUDE:g}."))
    if kind is Kind.POSITIVE:
        rules.append((values <= 0, "is not allowed. It must be above 0."))
    elif kind is not Kind.NUMBER:
        rules.append((values < 0, "is negative. It must be 0 or more."))
    return rules


def _parse(
    table: Table, heading: str, column: Labels, field: Field, mark: str | None
) -> tuple[Floats, Bools]:
    parse = parse_flag if field.kind is Kind.FLAG else parse_number
    values = np.full(len(column.distinct), np.nan)
    faults: dict[int, str] = {}
    for code, cell in enumerate(column.distinct):
        try:
            if not cell and field.default is not None:
                values[code] = _constant_default(field)
            elif field.name == "probability" and cell.endswith("%"):
                values[code] = parse(cell[:-1].rstrip(), mark) / 100
            else:
                values[code] = parse(cell, mark)
        except AmbiguousNumberError:
            whole, fraction = cell[:-4], cell[-3:]
            faults[code] = (
                f"{quote(cell)} may have a decimal mark or a thousands mark. "
                f"Write {whole}.{fraction}0 or {whole}{fraction}."
            )
        except ValueError:
            faults[code] = _fault(cell, field)
    if faults:
        is_faulty = np.isin(column.codes, list(faults))
        table.error(is_faulty, heading, lambda row: faults[int(column.codes[row])])
    return values[column.codes], column.positions_in([""]) == 0


def _fault(cell: str, field: Field) -> str:
    if not cell:
        return "the cell is empty. Give a value."
    if field.kind is Kind.FLAG:
        return f"{quote(cell)} is not a flag. Write yes or no, true or false, 1 or 0."
    unit = f" in {field.unit}" if field.unit else ""
    default = "" if field.default is None else ", or leave the cell empty for the default"
    return f"{quote(cell)} is not a number. Write a plain number{unit}{default}."
