"""Workbooks as people keep them."""

from datetime import datetime

import openpyxl
import pytest

from sucx.case import case_from_tables, load_case, save_case, validate_case
from sucx.errors import InputError
from sucx.tables import limits
from tests.case.editing import assert_same, every_part


@pytest.fixture
def path(tmp_path):
    save_case(every_part(), tmp_path / "case.xlsx")
    return tmp_path / "case.xlsx"


def errors_after(book, path):
    book.save(path)
    return [str(error) for error in validate_case(path).errors]


def test_a_row_may_end_in_empty_cells(tmp_path):
    unit = {"bus": "a", "p_max": 50, "energy_cost": 9}
    units = [unit | {"name": "coal", "co2": 1, "carrier": "coal"}, unit | {"name": "#2"}]
    line = {"from_bus": "a", "to_bus": "b", "reactance": 1}
    lines = [line | {"name": "one", "capacity": 9, "shift_flow": 1}, line | {"name": "two"}]
    case = case_from_tables(generators=units, lines=lines, load={"period": [1], "b": [5]})
    save_case(case, path := tmp_path / "case.xlsx")
    assert validate_case(path).warnings == ()
    assert_same(load_case(path), case)


def test_titles_notes_dates_and_merged_cells(path):
    book = openpyxl.load_workbook(path)
    book.create_sheet("Notes", 0)["A1"] = "Checked on Monday"
    book["wind_farms"].title = "Wind farms"
    for name in ("case", "lines"):
        book[name].insert_rows(1, 2)
        book[name].insert_cols(1)
        book[name]["B1"] = "A title"
    book["scenarios"].merge_cells("A2:A4")
    for row, (hour, minute) in enumerate([(8, 0), (8, 30), (9, 0)], start=2):
        book["spinning_reserve"].cell(row, 1, datetime(2030, 1, 1, hour, minute))
    book["pinned"]["C2"] = True
    book["load"]["B2"] = "180,5"
    assert errors_after(book, path) == []
    assert validate_case(path).warnings == ()
    assert_same(load_case(path), every_part())


@pytest.mark.parametrize(
    ("value", "words"),
    [
        ("=100*2", "sheet lines: the formula in E2 has no stored result"),
        ("#DIV/0!", "sheet lines, row 2, column capacity: for 'l1', '#DIV/0!' is not a number"),
        (datetime(2030, 5, 1), "sheet lines, row 2, column capacity"),
    ],
)
def test_a_cell_without_a_number_does_not_pass_for_an_empty_one(path, value, words):
    book = openpyxl.load_workbook(path)
    book["lines"]["E2"] = value
    (error,) = errors_after(book, path)
    assert error.startswith(words)


@pytest.mark.parametrize("text", ["3.000", "3,000", "3.000 MW"])
@pytest.mark.parametrize(("sheet", "cell"), [("lines", "E2"), ("load", "B2")])
def test_text_that_could_hold_either_mark_is_not_guessed(path, sheet, cell, text):
    book = openpyxl.load_workbook(path)
    book[sheet][cell] = text
    (error,) = errors_after(book, path)
    assert error.startswith(f"sheet {sheet}, row 2") and "Write 3.0000 or 3000" in error


@pytest.mark.parametrize(("other", "capacity"), [("20,5", 3000), ("20.5", 3)])
def test_only_other_text_decides_the_mark_and_only_for_text(path, other, capacity):
    book = openpyxl.load_workbook(path)
    book["lines"]["E2"], book["lines"]["E3"], book["lines"]["D2"] = "3.000", other, 1.125
    assert errors_after(book, path) == []
    lines = load_case(path).lines
    assert (*lines.capacity[:2], lines.reactance[0]) == (capacity, 20.5, 1.125)


def test_a_setting_that_could_hold_either_mark(path):
    book = openpyxl.load_workbook(path)
    cell = next(value for name, value in book["case"].rows if name.value == "shed_cost")
    cell.value = "1.500"
    assert "Write 1.5000 or 1500" in errors_after(book, path)[0]
    cell.value = 999.125
    assert errors_after(book, path) == []
    assert validate_case(path).case.shed_cost == 999.125


def test_a_table_that_is_not_read_is_warned_of(path):
    book = openpyxl.load_workbook(path)
    book.create_sheet("Batteries").append(["name", "bus"])
    book.create_sheet("Sheet1")
    assert errors_after(book, path) == []
    (warning,) = validate_case(path).warnings
    assert str(warning).startswith("sheet Batteries: is not a table of the case format")


def test_missing_and_misspelt_sheets(path):
    book = openpyxl.load_workbook(path)
    del book["case"]
    book["pinned"].title = "pined"
    missing, misspelt = errors_after(book, path)
    assert "sheet case: is missing" in missing and "Did you mean sheet pinned" in misspelt


def test_names_stay_text(tmp_path):
    units = {"name": ["=1+1", "01"], "bus": "1", "p_max": 0.1 + 0.2, "energy_cost": 1}
    case = case_from_tables(generators=units, load={"1": [0.25]})
    save_case(case, tmp_path / "case.xlsx")
    page = openpyxl.load_workbook(tmp_path / "case.xlsx")["generators"]
    cells = [(page[place].value, page[place].data_type) for place in ("A2", "A3", "B2", "D2")]
    assert cells == [("=1+1", "s"), ("01", "s"), ("1", "s"), (0.1 + 0.2, "n")]


def test_limits(path, monkeypatch):
    monkeypatch.setattr(limits, "SHEET_CELLS", 50)
    assert "beyond the limit" in str(validate_case(path).errors[0])
    monkeypatch.setattr(limits, "WORKBOOK_BYTES", path.stat().st_size + 1)
    assert "more than the limit" in str(validate_case(path).errors[0])
    monkeypatch.setattr(limits, "SHEET_ROWS", 5)
    with pytest.raises(InputError, match="too large for a workbook"):
        save_case(every_part(), path.with_name("other.xlsx"))
