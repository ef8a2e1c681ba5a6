import json
import subprocess
import sys

import pytest

import sucx
from sucx_cli.main import COMMANDS
from tests.commands import invoke
from tests.paths import ROOT, SMALL
from tests.surface import surface

PUBLIC = {
    *("solve", "resume", "load_run", "sweep", "Options", "Result", "Stop"),
    *("Case", "load_case", "save_case", "case_from_tables", "case_to_tables", "validate_case"),
    *("import_case", "export", "change_case", "Kind", "Table", "Number", "Bus", "Name"),
    *("generate_scenarios", "reduce_scenarios", "scenarios_from_history"),
    *("evaluate", "value", "replicate", "prices", "simulate", "write_report"),
    *("SucxError", "InputError", "StoreError", "SolverUnavailableError"),
    *("SolveError", "VerificationError", "CaseError", "CaseWarning"),
}


def packages_loaded_by(*arguments):
    command = [sys.executable, "-X", "importtime", "-m", "sucx_cli", *map(str, arguments)]
    log = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    return {line.rpartition("|")[2].strip().partition(".")[0] for line in log.splitlines()}


def test_the_public_names_are_these_and_all_exist():
    assert set(sucx.__all__) == PUBLIC
    assert all(getattr(sucx, name).__name__ == name for name in PUBLIC)
    assert not hasattr(sucx, "solv")


def test_all_that_was_released_is_still_there():
    released = json.loads((ROOT / "tests" / "released-surface.json").read_text("utf-8"))
    assert sorted(set(released) - surface()) == []


@pytest.mark.parametrize("name", COMMANDS)
def test_each_command_has_help(name):
    assert invoke(name, "--help").stdout.startswith(f"Usage: cli {name} ")


@pytest.mark.parametrize("arguments", [["--help"], ["run", "--help"]])
def test_help_loads_no_numerical_library(arguments):
    loaded = packages_loaded_by(*arguments)
    assert "click" in loaded
    assert not loaded & {"numpy", "rich", "sqlite3"}


def test_a_run_loads_only_what_it_needs(in_empty_folder):
    loaded = packages_loaded_by("run", SMALL / "one-bus", "--out", "result")
    assert "highspy" in loaded
    assert not loaded & {"pandas", "matplotlib", "rich", "sqlite_utils", "distributed", "openpyxl"}
