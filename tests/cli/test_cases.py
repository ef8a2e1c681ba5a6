"""`sucx init` and `sucx validate`."""

import json

import pytest
from click.testing import CliRunner

from sucx.case import load_case
from sucx_cli.main import cli
from tests.case.editing import EVERY_PART, assert_same, every_part
from tests.commands import answer, invoke


def sucx(*words):
    return CliRunner().invoke(cli, [str(word) for word in words], catch_exceptions=False)


@pytest.mark.parametrize("name", ["north", "north.xlsx"])
def test_init_writes_a_case_that_is_valid_and_solves(tmp_path, name):
    assert sucx("init", tmp_path / name).exit_code == 0
    checked = sucx("validate", tmp_path / name)
    assert (checked.exit_code, checked.stderr) == (0, "")
    assert "valid. 3 generators, 3 buses, 3 lines, 1 farm, 3 scenarios" in checked.stdout
    assert load_case(tmp_path / name).name == "north"
    solved = sucx("run", tmp_path / name, "--json", "--time-limit", 60, "--db", tmp_path / "db")
    assert json.loads(solved.stdout)["status"] == "optimal"


def test_init_overwrites_nothing(copy):
    result = sucx("init", copy.path)
    assert result.exit_code == 2 and "already holds a case" in result.stderr
    assert_same(copy.load(), every_part())


def test_init_converts_a_case(tmp_path):
    assert sucx("init", tmp_path / "copy.xlsx", "--from", EVERY_PART).exit_code == 0
    assert_same(load_case(tmp_path / "copy.xlsx"), every_part())


def test_validate_lists_errors_and_warnings(copy):
    copy.replace("lines.csv", "1170", "0")
    result = sucx("validate", copy.path)
    assert result.exit_code == 0 and result.stderr.startswith("Warning: lines.csv, row 2")
    copy.replace("generators.csv", "80.5", "x")
    result = sucx("validate", copy.path)
    assert result.exit_code == 2 and "not valid, 1 error, 1 warning." in result.stderr

    result = sucx("validate", copy.path, "--json")
    verdict = json.loads(result.stdout)
    assert (result.exit_code, verdict["valid"], verdict["size"]) == (2, False, None)
    (error,) = verdict["errors"]
    assert (error["file"], error["row"], error["column"]) == ("generators.csv", 2, "p_min")


def test_the_starter_case_under_redispatch(in_empty_folder):
    assert invoke("init", "small").exit_code == 0
    found = answer("run", "small", "--recourse", "redispatch", "--gap", 1e-7)
    assert found["objective"] == pytest.approx(38_336.25)  # as the reference finds
