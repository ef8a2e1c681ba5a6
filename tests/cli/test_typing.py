"""Values, names and commands as people type them."""

import json

import pytest

import sucx
from tests.commands import answer, invoke, query
from tests.paths import SMALL

pytestmark = pytest.mark.usefixtures("in_empty_folder")

CASE = SMALL / "one-bus"


@pytest.mark.parametrize(
    ("option", "typed", "meant"),
    [
        ("gap", "1%", 0.01),
        ("gap", "0.07 %", 0.0007),
        ("cvar_weight", "50%", 0.5),
        ("time_limit", "90s", 90),
        ("time_limit", "5m", 300),
        ("time_limit", "2 Minutes", 120),
        ("time_limit", "1h30m", 5400),
        ("time_limit", "1.5h", 5400),
        ("time_limit", "1:30:00", 5400),
        ("solver", "HiGHS", "highs"),
        ("method", "Extensive", "extensive"),
    ],
)
def test_an_option_means_the_same_on_the_command_line_and_in_python(option, typed, meant):
    answer("run", CASE, "--" + option.replace("_", "-"), typed)
    ((stored,),) = query("experiments.db", "SELECT options FROM runs")
    assert json.loads(stored)[option] == meant
    assert getattr(sucx.Options(**{option: typed}), option) == meant


@pytest.mark.parametrize(
    ("option", "typed"),
    [
        *(("--gap", text) for text in ("%", "1%%", "-1%", "0,1%", "100%", "5m")),
        *(("--time-limit", text) for text in ("", "5ms", "-5m", "1:30", "1h30", "1.2.3m", "1%")),
    ],
)
def test_a_value_that_is_unclear_is_refused(option, typed):
    done = invoke("run", CASE, option, typed)
    assert (done.exit_code, done.stdout) == (2, "")


def test_the_other_commands_take_units_too():
    answer("run", CASE)
    found = answer("evaluate", 1, "--confidence", "90%", "--cvar-level", "80%")
    assert (found["confidence"], found["cvar_level"]) == (0.9, 0.8)
    assert answer("value", 1, "--gap", "1%", "--time-limit", "1m")["run_id"] == 1
    assert answer("report", 1, "--time-limit", "1m")["run_id"] == 1


@pytest.mark.parametrize("command", ["report", "resume", "evaluate", "prices", "value"])
def test_a_label_stands_for_its_run_even_beside_a_folder_of_that_name(command):
    answer("run", CASE)
    answer("run", CASE, "--label", "plan", "--out", "plan")
    answer("run", CASE)
    assert answer(command, "plan")["run_id"] == 2


def test_files_that_would_serve_come_before_a_label():
    answer("run", CASE, "--label", "plan", "--out", "plan")
    assert answer("evaluate", "plan", "--on", CASE)["run_id"] is None
    invoke("init", "mine")
    answer("run", CASE, "--label", "mine")
    assert answer("value", "mine")["case_name"] == "mine"


def test_a_label_must_name_one_run():
    for label in ("twice", "twice", "careful", "2030"):
        answer("run", CASE, "--label", label)
    assert "The runs 1, 2 all have" in invoke("db", "delete", "careful", "twice").stderr
    assert "The runs 1, 2 all have" in invoke("evaluate", "twice").stderr
    assert "Did you mean 'careful'" in invoke("report", "carful").stderr
    assert "with this label is 4" in invoke("report", 2030).stderr
    assert invoke("db", "delete", "careful", 3).stdout == "Deleted run 3.\n"
    assert query("experiments.db", "SELECT id FROM runs") == [(1,), (2,), (4,)]


@pytest.mark.parametrize(
    ("typed", "hint"),
    [
        ("solve", "'run'"),
        ("Run", "'run'"),
        ("reprot", "'report'"),
        ("eval", "'evaluate'"),
        ("list", "'report'"),
        ("merge", "'db merge'"),
        ("rts24", "'run rts24'"),
        ("db delte", "'delete'"),
        ("zzz", "There are: run, resume"),
    ],
)
def test_a_wrong_command_gets_a_suggestion(typed, hint):
    done = invoke(*typed.split())
    assert done.exit_code == 2
    assert hint in done.stderr


@pytest.mark.parametrize(
    "words",
    [
        ("run", CASE, "--out", "result.csv"),
        ("run", CASE, "--out", "result.XLS"),
        ("run", CASE, "--out", "model.mps"),
        ("scenarios", CASE, "--reduce", 1, "--out", "model.lp"),
        ("run", CASE, "--db", "runs.xlsx"),
        ("evaluate", 1, "--out", "costs.json"),
        ("prices", 1, "--out", "prices.csv"),
        ("report", 1, "--html", "report.pdf"),
        ("report", 1, "--figures", "figure.png"),
        ("init", "case.ods"),
        ("scenarios", CASE, "--reduce", 1, "--out", "case.zip"),
    ],
)
def test_a_name_that_promises_another_format_is_refused(words, tmp_path):
    answer("run", CASE)
    done = invoke(*words)
    assert done.exit_code == 2
    assert "is named like a" in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["experiments.db"]
    assert query("experiments.db", "SELECT count(*) FROM runs") == [(1,)]


def test_a_dot_alone_promises_nothing(tmp_path):
    answer("run", CASE, "--out", "gap-0.5", "--db", "runs.today")
    assert (tmp_path / "gap-0.5" / "schedule.csv").exists()
