"""Real processes and real signals."""

import json
import os
import pty
import random
import resource
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager

import psutil
import pytest

import sucx
from tests.commands import SUCX, invoke, query, started, wait_for_row
from tests.paths import SMALL
from tests.pools.tasks import is_running
from tests.waiting import PATIENCE, wait_until

pytestmark = pytest.mark.usefixtures("with_a_terminal_s_signals")

# These soon have a schedule, and are far too long to end before the signal comes.
ENDLESS = ("--gap", 0, "--json", "--quiet")
LONG = ("run", "rts24", "--scenarios", 20, "--periods", 4, "--plain", "--method=single", *ENDLESS)
LONG_AND_TUNED = ("run", "rts96", *ENDLESS)
SHORT = {"case": "rts24", "scenarios": 5, "periods": 2, "gap": 1e-7, "workers": 1}
HAS_SCHEDULE = "SELECT 1 FROM incumbents"


@pytest.fixture
def db(in_empty_folder):
    return in_empty_folder / "experiments.db"


@pytest.mark.parametrize(
    ("number", "code"), [(signal.SIGINT, 130), (signal.SIGTERM, 143), (signal.SIGHUP, 129)]
)
@pytest.mark.parametrize("run", [LONG, pytest.param(LONG_AND_TUNED, marks=pytest.mark.slow)])
def test_a_signal_keeps_the_best_schedule(db, run, number, code):
    with started(*run, "--workers", 2, "--out", "result", start_new_session=True) as process:
        wait_for_row(db, HAS_SCHEDULE)
        os.killpg(process.pid, number)  # to the workers too, as a terminal or SLURM does
        stdout, stderr = process.communicate(timeout=PATIENCE)
    found = json.loads(stdout)
    assert (process.returncode, found["status"]) == (code, "interrupted")
    assert stderr == "Wrote the schedule to result.\n"
    assert found["lower_bound"] <= found["objective"]
    assert query(db, "SELECT status, objective FROM runs") == [("interrupted", found["objective"])]


@contextmanager
def on_a_terminal_that_closes(db, *arguments):
    near, far = pty.openpty()
    script = "import os, sys; os.login_tty(0); os.execvp(sys.argv[1], sys.argv[1:])"
    command = [sys.executable, "-c", script, *map(str, arguments)]
    with subprocess.Popen(command, stdin=far, env=os.environ | {"TERM": "xterm"}) as process:
        try:
            os.close(far)
            while not has_schedule(db):
                os.read(near, 2**16)
            os.close(near)
            yield process
        finally:
            process.kill()


def has_schedule(db):
    return db.exists() and query(db, "SELECT 1 FROM sqlite_master") and query(db, HAS_SCHEDULE)


def test_a_closed_terminal_interrupts_the_run(db):
    run = [word for word in LONG if word != "--quiet"]
    with on_a_terminal_that_closes(db, *SUCX, *run, "--workers", 2, "--out", "result") as process:
        assert process.wait(PATIENCE) == 129
    assert query(db, "SELECT status FROM runs") == [("interrupted",)]
    assert (db.parent / "result" / "schedule.csv").exists()


def test_a_script_that_ignores_the_hang_up_solves_on_without_its_display(db):
    script = (
        "import signal, sucx; signal.signal(signal.SIGHUP, signal.SIG_IGN);"
        "sucx.solve('rts24', scenarios=20, periods=4, plain=True, method='single', gap=0,"
        "           workers=1, db='experiments.db', progress=True)"
    )
    with on_a_terminal_that_closes(db, sys.executable, "-c", script) as process:
        ((done,),) = query(db, "SELECT iterations FROM runs")
        wait_for_row(db, f"SELECT 1 FROM runs WHERE iterations > {done + 3} OR status != 'running'")
        assert query(db, "SELECT status FROM runs") == [("running",)]
        process.terminate()
        process.wait(PATIENCE)
    assert query(db, "SELECT status FROM runs") == [("interrupted",)]


def test_after_kill_9_no_worker_is_left_and_the_run_is_shown_as_dead(db):
    with started(*LONG, "--workers", 2) as process:
        wait_for_row(db, "SELECT 1 FROM iterations")
        assert "still running" in invoke("resume", 1).stderr
        workers = psutil.Process(process.pid).children(recursive=True)
        process.kill()
        wait_until(lambda: sucx.load_run(1).status == "died")
    assert workers
    wait_until(lambda: not any(is_running(worker.pid) for worker in workers))
    assert "died" in invoke("report").stdout


def test_a_second_ctrl_c_quits_a_solve_that_does_not_stop(db):
    deaf = (
        "import time, sucx.solving.engine, sucx_cli.main;"
        "sucx.solving.engine.run = lambda *_: print(flush=True) or time.sleep(999);"
        "sucx_cli.main.main()"
    )
    command = [sys.executable, "-c", deaf, "run", SMALL / "one-bus"]
    with subprocess.Popen(command, stdout=subprocess.PIPE) as process:
        try:
            process.stdout.readline()
            wait_until(lambda: process.send_signal(signal.SIGINT) or process.poll())
        finally:
            process.kill()
    assert process.returncode == 130


def solve_until_killed(db, iteration, delay):
    def light_the_fuse(ended):
        if ended.iteration == iteration:
            threading.Timer(delay, os.kill, [os.getpid(), signal.SIGKILL]).start()

    sucx.solve(**SHORT, db=db, progress=light_the_fuse)


def test_twenty_runs_killed_at_random_moments_resume_to_the_same_optimum(tmp_path, processes):
    whole, dice, statuses = sucx.solve(**SHORT), random.Random(0), []
    for attempt in range(20):
        db = tmp_path / f"{attempt}.db"
        iteration = dice.randrange(1, len(whole.iterations))
        moment = (db, iteration, dice.uniform(0, 0.01))
        victim = processes.Process(target=solve_until_killed, args=moment)
        victim.start()
        victim.join(PATIENCE)
        assert victim.exitcode == -signal.SIGKILL
        killed = sucx.load_run(1, db)
        statuses.append(killed.status)
        assert len(killed.iterations) >= iteration
        resumed = sucx.resume(1, db)
        assert resumed.status == "optimal"
        assert resumed.objective == pytest.approx(whole.objective, rel=2e-7)
        kept = resumed.iterations.seconds[: len(killed.iterations)]
        assert kept.tolist() == killed.iterations.seconds.tolist()
        assert resumed.iterations.lower_bound.max() <= whole.objective * (1 + 1e-9)
        assert query(db, "SELECT count(*) FROM iterations") == [(len(resumed.iterations),)]
        assert query(db, "PRAGMA integrity_check") == [("ok",)]
    assert "died" in statuses


def run_with_files_limited_to(size):
    def limit():
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))

    arguments = ("rts24", "--scenarios", 8, "--periods", 3, "--json", "--out", "result")
    with started("run", *arguments, preexec_fn=limit) as process:
        return *process.communicate(timeout=PATIENCE), process.returncode


def test_a_disk_that_is_full_at_the_start_is_refused(db):
    stdout, stderr, code = run_with_files_limited_to(10_000)
    assert (code, stdout) == (2, "")
    (message,) = stderr.splitlines()
    assert "full" in message


def test_a_disk_that_fills_during_the_solve_does_not_cost_the_result(db):
    sucx.solve("rts24", scenarios=8, periods=3, db=db, time_limit=0)
    stdout, stderr, code = run_with_files_limited_to(db.stat().st_size + 4096)
    found = json.loads(stdout)
    assert (code, found["status"], found["run_id"]) == (0, "optimal", None)
    assert "the end of run 2 is not stored" in stderr
    assert len((db.parent / "result" / "schedule.csv").read_text().splitlines()) == 1 + 36
    assert query(db, "PRAGMA integrity_check") == [("ok",)]
    assert sucx.resume(2).objective == pytest.approx(found["objective"], rel=1e-3)
