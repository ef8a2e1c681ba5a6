"""Settings for every test."""

import multiprocessing
import os
import signal

import pytest

from sucx.errors import SolverUnavailableError
from tests.pools.clusters import local_cluster

# As the command line does: the tests run side by side, and BLAS threads would fight for the cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")


def pytest_runtest_setup(item):
    if item.get_closest_marker("gurobi"):
        from sucx.backends import open_solver  # loads NumPy, so not before the settings above

        try:
            open_solver("gurobi")
        except SolverUnavailableError as error:
            pytest.skip(str(error))


@pytest.fixture
def with_a_terminal_s_signals():
    """Under `nohup`, or in the background, children would inherit that these are ignored."""
    numbers = [n for n in (signal.SIGHUP, signal.SIGINT) if signal.getsignal(n) == signal.SIG_IGN]
    for number in numbers:
        signal.signal(number, lambda *_: None)  # unlike SIG_IGN, a handler is not inherited
    yield
    for number in numbers:
        signal.signal(number, signal.SIG_IGN)


@pytest.fixture
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def blank_figures(monkeypatch):
    """For tests of a page's words: drawing is nearly all of its time."""
    monkeypatch.setattr("sucx.reports.pages._inline_svg", lambda *_: "")


@pytest.fixture
def copy(tmp_path):
    from tests.case.editing import Copy  # loads NumPy, so not before the settings above

    return Copy(tmp_path)


@pytest.fixture(scope="module")
def dask_client():
    with local_cluster(workers=2, threads=1) as cluster:
        from distributed import Client

        with Client(cluster, set_as_default=False) as client:
            yield client


@pytest.fixture
def processes():
    """Makes real processes cheaply: each is forked from a server that has imported sucx."""
    context = multiprocessing.get_context("forkserver")
    context.set_forkserver_preload(["pytest", "sucx.api.solving", "scipy.sparse", "highspy"])
    before = set(multiprocessing.active_children())
    yield context
    for process in set(multiprocessing.active_children()) - before:
        process.kill()
