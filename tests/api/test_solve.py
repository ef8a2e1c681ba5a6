import gc
import os
import signal
import subprocess
import sys
import threading
import weakref
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import psutil
import pytest
from pandas.testing import assert_frame_equal

import sucx
from tests.commands import query
from tests.paths import SMALL, SMALL_OPTIMA
from tests.waiting import PATIENCE

pytestmark = pytest.mark.usefixtures("in_empty_folder")
MEDIUM = {"case": "rts24", "scenarios": 5, "periods": 3, "gap": 1e-6}


def test_a_solve_gives_labelled_tables_and_is_silent_on_disk_and_screen(tmp_path, capfd):
    case = sucx.load_case(SMALL / "counterflow")
    result = sucx.solve(case, gap=1e-9)
    assert (result.status, result.run_id) == ("optimal", None)
    assert result.objective == pytest.approx(SMALL_OPTIMA["counterflow"])
    assert sum(result.costs.values()) == pytest.approx(result.expected_cost)
    assert " ".join(result.schedule) == "period generator on output reserve_up reserve_down"
    supply = result.schedule.groupby("period").output.sum()
    supply += result.wind.groupby("period").scheduled.sum()
    assert supply.tolist() == pytest.approx(case.load.sum(axis=1))
    assert list(result.commitment) == list(case.generators.name)
    assert (result.commitment.to_numpy() == result.raw_schedule.on).all()
    assert set(result.flows.line) == set(case.lines.name)
    assert result.iterations.upper_bound.iloc[-1] == pytest.approx(result.objective)
    assert "28,797.00" in repr(result)
    assert not list(tmp_path.iterdir())
    assert capfd.readouterr() == ("", "")


def test_a_stored_run_loads_as_the_result_it_was():
    result = sucx.solve(SMALL / "islands", periods=1, db="runs.db", label="mine")
    loaded = sucx.load_run(result.run_id, "runs.db")
    assert loaded.to_dict() == result.to_dict()
    for table in ("schedule", "wind", "flows", "iterations"):
        assert_frame_equal(getattr(loaded, table), getattr(result, table))


def test_a_case_that_was_changed_in_python_is_checked_before_the_solve():
    case = sucx.load_case(SMALL / "one-bus")
    broken = replace(case.generators, p_min=case.generators.p_max + 1)
    with pytest.raises(sucx.CaseError, match="p_min"):
        sucx.solve(replace(case, generators=broken))


def test_an_infeasible_case_has_a_reason_and_empty_tables():
    result = sucx.solve(SMALL / "no-schedule")
    assert (result.status, result.objective, result.costs) == ("infeasible", None, {})
    assert "40" in result.message
    assert result.schedule.empty
    assert result.commitment.empty


def test_a_notebook_gets_a_summary_plots_and_a_report(tmp_path):
    result = sucx.solve(SMALL / "one-bus", gap=1e-9)
    assert "2,165" in result._repr_html_()
    assert result.plot().axes
    result.to_html("report.html")
    assert "2,165" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_ctrl_c_ends_a_solve_with_a_result_and_the_handlers_come_back():
    before = signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)
    result = sucx.solve(**MEDIUM, progress=lambda _: os.kill(os.getpid(), signal.SIGINT))
    assert result.status == "interrupted"
    assert (signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)) == before


def test_a_solve_works_off_the_main_thread():
    with ThreadPoolExecutor(1) as thread:
        result = thread.submit(sucx.solve, SMALL / "one-bus", gap=1e-9).result()
    assert result.objective == pytest.approx(2165)


def test_a_solve_that_raises_is_stored_as_failed_with_its_schedule_and_resumes():
    def fail_once_there_is_a_schedule(iteration):
        if iteration.upper_bound is not None:
            raise sucx.SolveError("A worker kept dying.")

    with pytest.raises(sucx.SolveError, match=r"dying\. Run 1 keeps its best schedule"):
        sucx.solve(**MEDIUM, db="runs.db", progress=fail_once_there_is_a_schedule)
    failed = sucx.load_run(1, "runs.db")
    assert (failed.status, len(failed.schedule)) == ("failed", 36)
    assert sucx.resume(1, "runs.db").objective == pytest.approx(sucx.solve(**MEDIUM).objective)


def test_a_run_with_a_users_clustering_resumes_only_with_it():
    def in_turn(points, count):
        return np.arange(len(points)) % count

    sucx.solve(**MEDIUM, db="runs.db", clustering=in_turn, time_limit=0)
    with pytest.raises(sucx.InputError, match="Pass it again"):
        sucx.resume(1, "runs.db")
    assert sucx.resume(1, "runs.db", clustering=in_turn).status == "optimal"


def test_a_script_with_no_main_guard_runs_once(tmp_path):
    script = tmp_path / "script.py"
    solve = f"sucx.solve({str(SMALL / 'counterflow')!r}, workers=2, gap=1e-9)"
    script.write_text(f"import sucx\nprint('start')\nprint(round({solve}.objective))\n")
    done = subprocess.run(
        [sys.executable, script], capture_output=True, text=True, timeout=PATIENCE
    )
    assert (done.stdout, done.stderr) == ("start\n28797\n", "")


@pytest.mark.parametrize("solves", [40, pytest.param(200, marks=pytest.mark.slow)])
def test_memory_is_flat_over_many_solves(solves):
    def solve_and_measure(times):
        for _ in range(times):
            result = sucx.solve(SMALL / "one-bus", db="runs.db", gap=0.5)
            cases.add(result.case)
        del result
        gc.collect()
        return process.memory_info().rss, process.num_fds()

    process, cases, threads = psutil.Process(), weakref.WeakSet(), threading.active_count()
    memory, files = solve_and_measure(10)
    later_memory, later_files = solve_and_measure(solves - 10)
    assert later_memory - memory < 5e6
    assert later_files <= files
    assert not cases
    assert threading.active_count() <= threads + 2


def test_storage_for_an_iteration_does_not_grow_with_the_scenarios():
    for count in (100, 1000):
        case = sucx.generate_scenarios(sucx.load_case("rts24", periods=2), count=count, seed=1)
        sucx.solve(case, db=f"{count}.db", workers=1)
    written = """
        SELECT (SELECT total(length(columns) + length(coefficients)) FROM cuts) / iterations
               + (SELECT length(state) FROM loop_states) FROM runs
    """
    ((few,),), ((many,),) = query("100.db", written), query("1000.db", written)
    assert many < 3 * few
