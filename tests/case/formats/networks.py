"""PyPSA for the tests, which skip without it."""

import pytest

import sucx
from sucx.case.formats import convert

pypsa = pytest.importorskip("pypsa", reason="needs the extra `pypsa`")
pypsa.options.general.allow_network_requests = False  # it would look for a newer release

# PyPSA and linopy announce their own coming changes.
quiet = pytest.mark.filterwarnings("ignore::FutureWarning", "ignore::DeprecationWarning")


def one_bus(load=(30, 120, 60), peak=500):
    network = pypsa.Network()
    network.set_snapshots(range(len(load)))
    network.add("Bus", "a")
    network.add("Load", "load", bus="a", p_set=list(load))
    network.add("Generator", "peak", bus="a", p_nom=peak, marginal_cost=100)
    return network


def solved(source, **options):
    return sucx.solve(convert(source, **options).case, gap=1e-9, workers=1, time_limit=120)


def refusal(source, **options):
    with pytest.raises(sucx.InputError) as caught:
        convert(source, **options)
    return str(caught.value)


def optimum(network):
    """PyPSA's own, on HiGHS. None if there is no schedule."""
    options = {"mip_rel_gap": 1e-9, "time_limit": 120, "output_flag": False}
    _, condition = network.optimize(solver_name="highs", solver_options=options)
    assert condition in ("optimal", "infeasible")
    return network.objective if condition == "optimal" else None
