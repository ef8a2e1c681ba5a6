import csv
import json
import os
import shutil
import subprocess
import sys
from contextlib import suppress

import pytest

import sucx
from tests.commands import SUCX, answer, invoke, query
from tests.paths import SMALL

pytestmark = pytest.mark.usefixtures("in_empty_folder")
ONE_BUS = SMALL / "one-bus"
MEDIUM = ("rts24", "--scenarios", 5, "--periods", 3)


def rows(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("method", ["adaptive", "extensive"])
def test_json_and_the_database_tell_the_same(method):
    found = answer("run", ONE_BUS, "--method", method, "--gap", 1e-9, "--label", "mine")
    assert (found["run_id"], found["status"], found["method"]) == (1, "optimal", method)
    for name in ("objective", "expected_cost", "lower_bound"):
        assert found[name] == pytest.approx(2165)
    names = "label case_name method solver status objective lower_bound gap seconds master_rows"
    stored = query("experiments.db", f"SELECT {', '.join(names.split())} FROM runs")
    assert stored == [tuple(found[name] for name in names.split())]
    assert query("experiments.db", "SELECT count(*) FROM iterations") == [(found["iterations"],)]
    assert query("experiments.db", "SELECT max(is_on) FROM commitments") == [(1,)]


def test_progress_goes_to_standard_error_and_the_summary_to_standard_output():
    done = invoke("run", ONE_BUS, "--gap", 1e-9)
    ((iterations,),) = query("experiments.db", "SELECT iterations FROM runs")
    assert len(done.stderr.splitlines()) == 2 + iterations
    assert "\x1b" not in done.output
    assert done.stdout.startswith("Run 1 of one-bus: optimal")
    assert "Expected cost 2,165.00 $ energy" in " ".join(done.stdout.split())
    assert invoke("run", ONE_BUS, "--quiet").stderr == ""


def test_out_holds_the_schedule_to_the_last_digit(tmp_path):
    found = answer("run", *MEDIUM, "--out", "new/result")
    folder, result = tmp_path / "new" / "result", sucx.load_run(1)
    for name, table in {
        "schedule": result.schedule,
        "wind": result.wind,
        "flows": result.flows,
    }.items():
        assert rows(folder / f"{name}.csv") == table.map(str).to_dict("records")
    assert {row["on"] for row in rows(folder / "schedule.csv")} == {"0", "1"}
    assert json.loads((folder / "summary.json").read_text()) == found
    assert len(list(folder.iterdir())) == 5


def test_a_name_that_looks_like_a_formula_stays_text(tmp_path):
    generators = shutil.copytree(ONE_BUS, tmp_path / "case") / "generators.csv"
    header, first, *rest = generators.read_text().splitlines()
    generators.write_text("\n".join([header, "=1+1" + first[first.index(",") :], *rest]))
    answer("run", "case", "--out", "result")
    assert rows(tmp_path / "result" / "schedule.csv")[0]["generator"] == "'=1+1"
    assert (tmp_path / "result" / "flows.csv").read_text() == "period,line,flow\n"


def test_out_replaces_an_earlier_result_aloud_and_never_a_users_file(tmp_path):
    answer("run", ONE_BUS, "--out", ".")
    assert "in place of an earlier result" in invoke("run", ONE_BUS, "--out", ".").stderr
    (tmp_path / "wind.csv").write_text("my measurements")
    done = invoke("run", ONE_BUS, "--out", ".")
    assert (done.exit_code, done.stdout) == (2, "")
    assert "wind.csv is in the way" in done.stderr
    assert (tmp_path / "wind.csv").read_text() == "my measurements"


def test_an_infeasible_case_exits_with_3_and_says_why(tmp_path):
    done = invoke("run", SMALL / "no-schedule", "--json", "--out", "result")
    found = json.loads(done.stdout)
    assert (done.exit_code, found["status"], found["objective"]) == (3, "infeasible", None)
    assert "period 2" in found["message"].lower()
    assert not (tmp_path / "result").exists()


def test_a_time_limit_with_no_schedule_exits_with_4_and_resumes_without_it():
    done = invoke("run", ONE_BUS, "--time-limit", 0, "--gap", 1e-9, "--json")
    found = json.loads(done.stdout)
    assert (done.exit_code, found["status"], found["objective"]) == (4, "time_limit", None)
    found = answer("resume", 1)
    assert (found["run_id"], found["objective"]) == (1, pytest.approx(2165))


def test_resume_tightens_a_gap_and_leaves_a_settled_run_alone():
    case = ("rts24", "--scenarios", 10, "--periods", 6)  # its first schedule leaves a gap
    loose = answer("run", *case, "--gap", 0.5)
    assert loose["gap"] > 1e-6
    assert answer("resume", 1) == loose
    stopped = answer("resume", 1, "--gap", 1e-6, "--time-limit", 0)
    assert stopped["status"] == "time_limit"
    assert stopped["objective"] == pytest.approx(loose["objective"])
    assert stopped["lower_bound"] == loose["lower_bound"]
    tight = answer("resume", 1)
    assert tight["gap"] <= 1e-6
    assert tight["seconds"] > loose["seconds"]
    assert tight["objective"] == pytest.approx(answer("run", *case, "--gap", 1e-6)["objective"])
    stored = query("experiments.db", "SELECT iteration FROM iterations WHERE run_id = 1")
    assert stored == [(number + 1,) for number in range(tight["iterations"])]


def test_subsets_are_stored_and_only_their_parent_resumes():
    assert answer("run", *MEDIUM, "--subsets", 2, "--workers", 1)["t1_seconds"] > 0
    children = "SELECT count(DISTINCT id) FROM runs JOIN schedules ON id = run_id WHERE parent_id"
    assert query("experiments.db", children) == [(2,)]
    assert "subset of run 1" in invoke("resume", 2).stderr
    assert answer("resume", 1, "--gap", 1e-6)["status"] == "optimal"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["run", "rts42"], "Did you mean 'rts24'"),
        (["run", ONE_BUS, "--scenarios", 4], "Cannot take 4 scenarios"),
        (["run", ONE_BUS, "--gap", "nan"], "gap must be a fraction"),
        (["run", ONE_BUS, "--out", ONE_BUS / "load.csv" / "result"], "load.csv is not a folder"),
        (["run", ONE_BUS, "--db", "missing/runs.db"], "There is no folder missing"),
        (["run", ONE_BUS, "--solver", "gurobi"], "gurobipy"),
        (["resume", 1], "There is no database experiments.db"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_no_file(arguments, cause, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "gurobipy", None)
    for name in [name for name in sys.modules if name.startswith("sucx.backends.gurobi")]:
        monkeypatch.delitem(sys.modules, name)
    done = invoke(*arguments)
    assert (done.exit_code, done.stdout) == (2, "")
    (message,) = done.stderr.splitlines()
    assert cause in message
    assert not list(tmp_path.iterdir())


def test_a_misspelt_command_gets_a_suggestion():
    done = invoke("reprot")
    assert done.exit_code == 2
    assert "Did you mean 'report'" in done.stderr


def test_a_terminal_gets_a_live_display_and_its_cursor_back():
    screen, terminal = os.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "80", "PYTHONUTF8": "1"}
    command = [*SUCX, "run", ONE_BUS, "--gap", "1e-9", "--json"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=terminal, env=environment) as run:
        os.close(terminal)
        shown = b""
        with os.fdopen(screen, "rb", 0) as stream, suppress(OSError):  # how a terminal ends
            while chunk := stream.read(4096):
                shown += chunk
        assert json.load(run.stdout)["status"] == "optimal"
    assert b"Ctrl-C stops" in shown
    assert b"2,165.00" in shown
    assert shown.rindex(b"\x1b[?25h") > shown.rindex(b"\x1b[?25l")


def test_a_name_with_a_semicolon_is_quoted(tmp_path):
    unit = {"name": "coal;2", "bus": "a", "p_max": 100, "energy_cost": 10}
    case = sucx.case_from_tables(generators=[unit], load={"period": [1], "a": [50]})
    sucx.solve(case).write(tmp_path / "out")
    assert '\n1,"coal;2",1,' in (tmp_path / "out" / "schedule.csv").read_text()
