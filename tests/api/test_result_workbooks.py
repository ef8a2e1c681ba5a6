"""`--out` with a name that ends in .xlsx."""

from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import sucx
from sucx.tables import limits
from tests.commands import answer, invoke
from tests.paths import SMALL

pytestmark = pytest.mark.usefixtures("in_empty_folder")

CASE = SMALL / "counterflow"


@pytest.mark.parametrize("command", ["resume", "evaluate", "prices"])
def test_a_workbook_holds_what_the_folder_holds(command, tmp_path):
    answer("run", CASE)
    answer(command, 1, "--out", "result")
    for _ in range(2):
        found = answer(command, 1, "--out", "result.xlsx")
    sheets = pd.read_excel("result.xlsx", sheet_name=None)
    summary = sheets.pop("summary").set_index("figure")["value"]
    assert summary["expected_cost"] == found["expected_cost"]
    files = {path.stem: path for path in (tmp_path / "result").glob("*.csv")}
    assert sheets.keys() == files.keys()
    for name, sheet in sheets.items():
        table = pd.read_csv(files[name], float_precision="round_trip")
        pd.testing.assert_frame_equal(sheet, table, check_dtype=False, rtol=1e-14, atol=0)


@pytest.mark.parametrize("case", [CASE, Path(__file__).parents[1] / "case" / "every-part"])
def test_the_schedule_in_a_workbook_costs_what_its_run_does(case):
    run = answer("run", case, "--out", "result.xlsx")
    found = answer("evaluate", "result.xlsx", "--on", case)
    assert found["expected_cost"] == pytest.approx(run["expected_cost"], rel=1e-9)


def test_a_workbook_without_a_schedule_is_refused():
    invoke("init", "case.xlsx")
    assert "has no sheet schedule" in invoke("evaluate", "case.xlsx", "--on", CASE).stderr


def test_no_text_becomes_a_formula():
    answer("run", CASE, "--label", "=1+1\a", "--out", "result.xlsx")
    rows = openpyxl.load_workbook("result.xlsx")["summary"].iter_rows()
    label = next(value for name, value in rows if name.value == "label")
    assert (label.value, label.data_type) == ("=1+1\ufffd", "s")


def with_a_sheet_of_the_user(path):
    sucx.solve(CASE, out=path)
    book = openpyxl.load_workbook(path)
    book.create_sheet("my notes")
    book.save(path)


@pytest.mark.parametrize(
    "make",
    [
        lambda path: path.write_text("no workbook"),
        lambda path: sucx.save_case(sucx.load_case(CASE), path),
        lambda path: pd.DataFrame({"a": [1]}).to_excel(path, sheet_name="schedule"),
        lambda path: sucx.prices(sucx.solve(CASE), out=path),
        with_a_sheet_of_the_user,
    ],
)
def test_any_other_workbook_is_left_alone(make, tmp_path):
    make(path := tmp_path / "mine.xlsx")
    before = path.read_bytes()
    done = invoke("run", CASE, "--out", path)
    assert (done.exit_code, done.stdout, path.read_bytes()) == (2, "", before)
    assert "in the way" in done.stderr


def test_a_table_that_is_too_long_for_a_sheet_is_not_cut_short(monkeypatch, tmp_path):
    monkeypatch.setattr(limits, "SHEET_ROWS", 2)
    with pytest.raises(sucx.InputError, match="too many for a workbook"):
        sucx.solve(CASE).write("result.xlsx")
    assert not any(tmp_path.iterdir())
