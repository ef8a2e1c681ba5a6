"""No "infeasible" is believed without a proof, and a user's gurobi.env cannot derail a search."""

import numpy as np
import pytest
from scipy.sparse import csr_array

from sucx.backends import open_solver
from sucx.backends.proofs import proves_infeasible
from sucx.common.stopping import Stop
from tests.commands import started
from tests.paths import FAULTS, SMALL
from tests.waiting import PATIENCE

INF = np.inf
SUM_AND_DIFFERENCE = csr_array([[1.0, 1.0], [1.0, -1.0]])


@pytest.mark.parametrize(
    ("ray", "most", "proves"),
    [
        ([1, 0], [2, 2], True),
        ([1, 1], [2.9, INF], True),
        ([1, 0], [2, 3], False),
        ([1, 0], [2, INF], False),
        ([-1, 0], [2, 2], False),
        ([0, 0], [2, 2], False),
    ],
)
def test_a_ray_proves_only_what_is_so(ray, most, proves):
    rows, columns = (np.array([5.0, 1]), np.full(2, INF)), (np.zeros(2), np.array(most))
    assert proves_infeasible(np.array(ray, float), SUM_AND_DIFFERENCE, rows, columns) == proves


@pytest.mark.parametrize("holds", [True, False])
def test_a_claim_whose_ray_does_not_hold_is_solved_again(name, monkeypatch, holds):
    solver = open_solver(name)
    solver.add_columns(np.ones(2), np.zeros(2), np.full(2, 9.0))
    solver.add_rows(SUM_AND_DIFFERENCE, np.array([5.0, 1]), np.full(2, INF))
    assert solver.solve_lp(Stop()).feasible
    warm = solver._highs if name == "highs" else solver._warm
    if not holds:
        monkeypatch.setattr(f"sucx.backends.{name}.proves_infeasible", lambda *_: False)
    solver.set_column_bounds(np.arange(2), np.zeros(2), np.array([2.8, 9]))
    assert not solver.solve_lp(Stop()).feasible
    assert ((solver._highs if name == "highs" else solver._warm) is warm) == holds


def test_a_model_with_rows_but_no_entries_has_a_basis(name):
    solver = open_solver(name)
    solver.add_columns(np.ones(1), np.zeros(1), np.ones(1))
    solver.add_rows(csr_array((2, 1)), np.full(2, -1.0), np.ones(2))
    assert solver.solve_lp(Stop()).objective == 0
    assert not solver.basis().binding.any()


def run_on_gurobi(folder, settings, *case):
    (folder / "gurobi.env").write_text(settings)
    with started("run", *case, "--solver", "gurobi", "--quiet", "--gap", 1e-6, cwd=folder) as run:
        return *run.communicate(timeout=PATIENCE), run.returncode


@pytest.mark.gurobi
@pytest.mark.parametrize("settings", ["TimeLimit 0", "SolutionLimit 1", "Method 2\nCrossover 0"])
@pytest.mark.parametrize("method", ["adaptive", "extensive"])
def test_a_limit_in_gurobi_env_is_named_and_not_used(tmp_path, settings, method):
    case = FAULTS / "price-series", "--method", method
    stdout, stderr, code = run_on_gurobi(tmp_path, settings, *case)
    assert code == 0
    assert "53,288.75" in stdout
    assert f"gurobi.env sets {settings.split()[-2]}" in stderr


@pytest.mark.gurobi
def test_a_memory_limit_in_gurobi_env_is_not_blamed_on_the_case(tmp_path):
    _, stderr, code = run_on_gurobi(tmp_path, "SoftMemLimit 1e-9", SMALL / "counterflow")
    assert code
    assert "SoftMemLimit" in stderr
