"""The tables of docs/case-format.md follow the field table.

To write them again: python -m tests.case.test_manual
"""

import re
from dataclasses import fields

from sucx.case.parts import Farms, Generators, Lines
from sucx.case.schema import SETTINGS, TABLES
from sucx.tables import limits
from sucx.tables.fields import Derived, Kind
from tests.paths import ROOT

PAGE = ROOT / "docs" / "case-format.md"
GENERATED = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)


def markdown(headings, rows):
    lines = [f"| {' | '.join(row)} |" for row in [headings, *rows]]
    lines.insert(1, "|---" * len(headings) + "|")
    return "\n".join(lines) + "\n"


def default(field):
    if field.default is None:
        return "**required**"
    if isinstance(field.default, Derived):
        return field.default.rule
    return ("yes" if field.default else "no") if field.kind is Kind.FLAG else str(field.default)


def field_table(heading, named, series=None):
    labelled = [(f"`{field.name}`", field) for field in named]
    labelled += [(f"*{series.name}*", series)] if series else []
    rows = [
        [label, field.kind.value, field.unit, default(field), field.meaning]
        for label, field in labelled
    ]
    # A bare $ would open a formula on GitHub.
    return markdown([heading, "Type", "Unit", "Default", "Meaning"], rows).replace("$", r"\$")


def blocks():
    sections = [
        f"### `{name}.csv`\n\n{table.meaning}{' Required.' * table.required}\n\n"
        + field_table("Column", table.fields, table.series)
        for name, table in TABLES.items()
    ]
    sizes = [
        ["A file, unpacked", f"{limits.FILE_BYTES >> 30} GiB"],
        ["A workbook, unpacked", f"{limits.WORKBOOK_BYTES >> 20} MiB"],
        ["A worksheet", f"{limits.SHEET_ROWS:,} rows, {limits.SHEET_CELLS:,} cells"],
        ["`case.toml`", f"{limits.SETTINGS_BYTES >> 20} MiB"],
        ["A table", f"{limits.ROWS:,} rows, {limits.COLUMNS:,} columns"],
        ["A grid", f"{limits.BUSES:,} buses, {limits.LINES:,} lines"],
        ["Units, farms, renewables, flexible loads or scenarios", f"{limits.ITEMS:,} each"],
        [
            "Different cells in a table with titles, gaps or anything but plain numbers",
            f"{limits.IRREGULAR_CELLS:,}",
        ],
        ["Periods", f"{limits.PERIODS:,}"],
        ["Values in a table or array, such as scenarios × periods × farms", f"{limits.VALUES:,}"],
        ["A number, unless it may be `inf`", f"±{limits.MAGNITUDE:g}"],
    ]
    return {
        "settings": field_table("Setting", SETTINGS),
        "tables": "\n".join(sections),
        "limits": markdown(["What", "At most"], sizes),
    }


def refreshed(text):
    fresh = blocks()
    text = GENERATED.sub(lambda match: f"{match[1]}\n{fresh.pop(match[2])}\n{match[3]}", text)
    assert not fresh, "the page has lost a generated block"
    return text


def test_the_manual_is_in_step():
    text = PAGE.read_text(encoding="utf-8")
    assert text == refreshed(text), "run: python -m tests.case.test_manual"


def test_the_case_has_an_attribute_for_each_column():
    kinds = {"generators": Generators, "lines": Lines, "wind_farms": Farms}
    for name, kind in kinds.items():
        attributes = {each.name for each in fields(kind)} | vars(kind).keys()
        assert attributes >= {each.name for each in TABLES[name].fields}


if __name__ == "__main__":
    PAGE.write_text(refreshed(PAGE.read_text(encoding="utf-8")), encoding="utf-8")
