import shutil

import pytest

import sucx
from tests.paths import SMALL
from tests.reports.examples import AWKWARD, awkward_case


@pytest.fixture(scope="session")
def four_runs(tmp_path_factory):
    db = tmp_path_factory.mktemp("runs") / "experiments.db"
    sucx.solve(SMALL / "one-bus", db=db, gap=1e-9, label="first")
    sucx.solve(SMALL / "one-bus", db=db, gap=1e-9, method="extensive")
    sucx.solve(awkward_case(), db=db, gap=1e-9, label=AWKWARD)
    sucx.solve(SMALL / "no-schedule", db=db)
    return db


@pytest.fixture
def db(four_runs, in_empty_folder):
    """A copy under the default name."""
    return shutil.copy(four_runs, in_empty_folder)
