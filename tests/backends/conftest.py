import pytest

from sucx.backends import open_solver
from sucx.errors import SolverUnavailableError


@pytest.fixture(params=["highs", pytest.param("gurobi", marks=pytest.mark.gurobi)])
def name(request):
    try:
        open_solver(request.param)
    except SolverUnavailableError as error:
        pytest.skip(str(error))
    return request.param
