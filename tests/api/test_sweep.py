import gc
import json
import os
import shutil
import signal
from pathlib import Path

import pytest

import sucx
from sucx.api.sweep import jobs as sweeping
from sucx.common.stopping import Stop
from sucx.pools import Service
from sucx.runs.records import Outcome
from sucx.solving import engine
from sucx.store import Store
from sucx.studies.plan import plan_study
from sucx.studies.reading import load_study, shipped_names
from tests.commands import answer, invoke, query, started, wait_for_row
from tests.paths import SMALL, SMALL_OPTIMA
from tests.waiting import PATIENCE

pytestmark = pytest.mark.usefixtures("in_empty_folder")

DB = Path("experiments.db")
METHODS = "options = {gap = 1e-9}\ngrid = {method = ['single', 'multi', 'extensive']}"


def write(text, name="mine.toml", case=SMALL / "islands"):
    Path(name).write_text(f"case = '{case}'\n{text}")
    return name


def run_ids(*arguments):
    return [run["run_id"] for run in answer("sweep", *arguments)["runs"]]


def test_every_repeat_is_solved_once_with_its_own_seed():
    file = write("repeats = 2\n" + METHODS)
    runs = answer("sweep", file)["runs"]
    assert [run["objective"] for run in runs] == pytest.approx([SMALL_OPTIMA["islands"]] * 6)
    stored = query(DB, "SELECT method, seed, study FROM runs ORDER BY id")
    assert stored == [
        (m, seed, "mine") for seed in (0, 1) for m in ("single", "multi", "extensive")
    ]
    again = invoke("sweep", file, "--json")
    assert "6 runs, 6 already in the database" in again.stderr
    assert json.loads(again.stdout)["runs"] == runs == answer("report", "--study", file)["runs"]


def test_a_cell_is_its_case_content_and_options():
    shutil.copytree(SMALL / "one-bus", "copy")
    assert run_ids(write(METHODS, case=SMALL / "one-bus")) == [1, 2, 3]
    other = write("cells = [{name = 'a', method = 'multi'}, {name = 'b'}]", "b.toml", "copy")
    assert run_ids(other, "--gap", 1e-9) == [2, 4]
    assert run_ids(other, "--gap", 1e-8) == [5, 6]
    Path("copy/load.csv").write_text("period,a\n1,151\n")
    assert run_ids(other, "--gap", 1e-9) == [7, 8]
    assert [run["run_id"] for run in answer("report", "--study", "b")["runs"]] == [7, 8]
    assert [run["run_id"] for run in answer("report", "--study", 2)["runs"]] == [2, 4]


def test_a_new_time_limit_repeats_only_the_runs_that_it_could_change():
    file = write("")
    assert "† " in invoke("sweep", file, "--time-limit", 0).stdout
    assert run_ids(file, "--time-limit", 0) == [1]
    assert run_ids(file, "--time-limit", 9000) == [2]
    assert run_ids(file, "--time-limit", 8000) == run_ids(file) == [2]
    assert run_ids(file, "--time-limit", 1e-9) == [3]


def test_a_failing_cell_is_survived_and_tried_again(monkeypatch):
    real = engine.run

    def failing(case, options, *rest):
        if options.method == "multi":
            raise ZeroDivisionError("surprise")
        return real(case, options, *rest)

    with monkeypatch.context() as patch:
        patch.setattr(engine, "run", failing)
        done = invoke("sweep", write(METHODS))
    assert (done.exit_code, "surprise" in done.stderr, "failed" in done.stdout) == (1, True, True)
    assert run_ids("mine.toml") == [1, 4, 3]


def test_another_case_is_cut_to_the_file_s_size_if_it_is_larger():
    file = write("scenarios = 2\nperiods = 24")
    shown = answer("sweep", file, "--case", SMALL / "islands")
    assert (shown["scenarios"], shown["periods"]) == (2, 2)
    for asked in ((), ("--case", SMALL / "islands", "--periods", 24)):
        assert "Cannot take 24 periods" in invoke("sweep", file, *asked).stderr


def test_an_infeasible_cell_is_an_answer():
    file = write("", case=SMALL / "no-schedule")
    assert [answer("sweep", file)["runs"][0]["status"], run_ids(file)] == ["infeasible", [1]]


@pytest.mark.skipif(os.name != "posix", reason="needs signals")
@pytest.mark.parametrize(
    ("number", "code", "status"), [("SIGINT", 130, "interrupted"), ("SIGKILL", -9, "died")]
)
def test_a_stopped_sweep_keeps_what_it_finished(number, code, status):
    quick, endless = "{name = 'quick', time_limit = 0}", "{name = 'slow', plain = true, gap = 0}"
    file = write(f"cells = [{quick}, {endless}, {{name = 'later'}}]", case="rts24")
    with started("sweep", file) as process:
        wait_for_row(DB, "SELECT 1 FROM runs WHERE cell = 'slow'")
        process.send_signal(getattr(signal, number))
        _, errors = process.communicate(timeout=PATIENCE)
    assert (process.returncode, "Traceback" in errors) == (code, False)
    states = [run["status"] for run in answer("report", "--study", "mine")["runs"]]
    assert states == ["time_limit", status, None]

    counts, stop, watcher = [], Stop(), sweeping.Watcher()
    watcher.sweep_began = lambda *numbers: (counts.extend(numbers), stop.request())
    with Store(DB, "write") as store:
        sweeping.run_sweep(
            plan_study(load_study(file), sucx.load_case("rts24")), store, watcher, stop, None
        )
    assert counts == [3, 2]


@pytest.mark.parametrize("pool", ["processes", "dask"])
def test_cells_run_side_by_side_and_only_the_driver_stores(pool, request):
    where = {"scheduler": request.getfixturevalue("dask_client")} if pool == "dask" else {}
    runs = sucx.sweep(write(METHODS), db=DB, workers=2, **where)
    assert list(runs["objective"]) == pytest.approx([SMALL_OPTIMA["islands"]] * 3)
    assert query(DB, "SELECT DISTINCT process ->> 'pid' FROM runs") == [(os.getpid(),)]
    assert query(DB, "SELECT count(DISTINCT run_id) FROM cuts") == [(2,)]
    assert run_ids("mine.toml") == list(runs["run_id"])


def test_a_cell_that_keeps_killing_its_worker_fails_alone():
    class Deadly(Service):
        """Fails as a pool does: without saying which task it was."""

        def host(self, factory, case):
            self.case = case
            return self

        def stream(self, function, tasks, stop):
            for position, (options, changes) in enumerate(tasks):
                if options.method == "multi":
                    raise sucx.SolveError("A worker died")
                yield position, function(self.case, options, changes, stop=stop)

    study = load_study(write(METHODS))
    with Store(DB, "create") as store:
        case = sucx.load_case(study.case)
        sweeping.run_sweep(plan_study(study, case), store, sweeping.Watcher(), Stop(), Deadly())
    stored = query(DB, "SELECT method, status FROM runs ORDER BY id")
    assert stored == [("single", "optimal"), ("multi", "failed"), ("extensive", "optimal")]


def test_a_sweep_keeps_no_earlier_outcome_alive():
    alive, watcher = [], sweeping.Watcher()

    def count(job):
        gc.collect()
        alive.append(sum(type(thing) is Outcome for thing in gc.get_objects()))

    watcher.job_began = count
    study = load_study(write("repeats = 3"))
    with Store(DB, "create") as store:
        sweeping.run_sweep(
            plan_study(study, sucx.load_case(study.case)), store, watcher, Stop(), None
        )
    assert alive == [alive[0]] * 3


def test_the_frontier_trades_cost_for_risk():
    runs = sucx.sweep("frontier", case=SMALL / "one-bus", gap=1e-9, db=DB)
    weight = runs["cvar_weight"]
    mixed = (1 - weight) * runs["expected_cost"] + weight * runs["cvar"]
    assert list(mixed) == pytest.approx(list(runs["objective"]))
    assert runs["expected_cost"][0] == pytest.approx(2165)
    assert list(runs["cvar"].iloc[[0, -1]]) == pytest.approx([2900, 2600])
    assert (runs["cvar"].diff().dropna() < 1e-6).all()
    assert (runs["expected_cost"].diff().dropna() > -1e-6).all()
    invoke("report", "--study", "frontier", "--figures", ".", "--figure-format", "svg")
    assert "CVaR at 90% [$]" in Path("frontier-frontier.svg").read_text(encoding="utf-8")


def test_every_shipped_study_runs_cut_down_and_shares_its_cells(monkeypatch):
    # On one core, subsets start no processes.
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: {0}, raising=False)
    for name in set(shipped_names()) - {"frontier"}:
        runs = sucx.sweep(name, case=SMALL / "one-bus", db=DB)
        assert list(runs["objective"]) == pytest.approx([2165] * len(runs)), name
    # The files have 95 cells, of which 19 repeat another.
    assert query(DB, "SELECT count(*) FROM runs WHERE parent_id IS NULL") == [(76,)]


DATA = """
[grid]
scale_load = [1, 2]
without = ["none", "cheap"]
generators.dear.energy_cost = [70]

[[tables]]
columns = "scale_load"
values = ["objective"]

[[figures]]
kind = "curve"
x = "generators.dear.energy_cost"
y = "objective"
"""


@pytest.fixture
def two_units():
    units = {"name": ["cheap", "dear"], "bus": "a", "p_max": [60, 200], "energy_cost": [10, 50]}
    sucx.save_case(sucx.case_from_tables(generators=units, load={"a": [50]}), "two")
    return "two"


@pytest.mark.parametrize("workers", [1, 2])
def test_a_study_varies_the_data(two_units, workers):
    file = write(DATA, case=two_units)
    runs = answer("sweep", file, "--workers", workers)["runs"]
    assert [(run["scale_load"], run["without"], run["objective"]) for run in runs] == [
        (1, "none", 500),
        (1, "cheap", 3500),
        (2, "none", 3400),
        (2, "cheap", 7000),
    ]
    assert answer("sweep", file)["runs"] == runs == answer("report", "--study", file)["runs"]
    assert sucx.load_run(runs[3]["run_id"], db=DB).case.generators.name == ("dear",)
    assert invoke("report", "--study", file, "--html", "page.html").exit_code == 0


def test_a_change_that_does_not_fit_the_case_stops_the_sweep_before_it_starts(two_units):
    cells = "cells = [{name = 'a'}, {name = 'b', without = ['dear', 'chep']}]"
    done = invoke("sweep", write(cells, case=two_units))
    assert (done.exit_code, DB.exists()) == (2, False)
    assert "cell b: without: the case has nothing called 'chep'. Did you mean" in done.stderr


def test_cells_of_another_recourse_are_found_again():
    file = write("grid = {recourse = ['reserves', 'redispatch']}", case=SMALL / "one-bus")
    assert run_ids(file) == [1, 2] == run_ids(file)
