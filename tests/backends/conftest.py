import pytest


@pytest.fixture(params=["highs", pytest.param("gurobi", marks=pytest.mark.gurobi)])
def name(request):
    return request.param
