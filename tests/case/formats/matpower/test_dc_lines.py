import pytest

from sucx.errors import InputError
from tests.case.formats.matpower.files import case_file, cost, gen, linear, read


def islands(ends="1 2", p_min=0, p_max=100, loss0=0, loss1=0, price=""):
    """Power costs 10 $/MWh at bus 1, and 50 at bus 2, which needs 150 MW."""
    more = f"mpc.dcline = [{ends} 1 0 0 0 0 1 1 {p_min} {p_max} 0 0 0 0 {loss0} {loss1}];"
    more += f"mpc.dclinecost = [{price}];"
    return case_file([20, 150], [gen(1, 300), gen(2, 300)], linear(10, 50), [], more)


@pytest.mark.parametrize(
    ("line", "sent", "received", "paid"),
    [
        ({}, 100, 100, 0),
        ({"p_max": "Inf"}, 150, 150, 0),
        ({"loss0": 2, "loss1": 0.1}, 100, 88, 0),
        ({"ends": "2 1", "p_min": -80}, 80, 80, 0),
        ({"ends": "2 1", "p_min": 10}, -10, -10, 0),
        ({"p_min": -100, "loss0": 2, "loss1": 0.1, "price": "2 0 0 2 3 0"}, 100, 88, 300),
        ({"ends": "2 1", "p_min": -80, "loss0": 2, "loss1": 0.1}, 80, 78 / 0.9, 0),
        ({"price": "2 0 0 2 7 25"}, 100, 100, 725),
        ({"p_min": 10, "price": "1 0 0 3 0 0 60 300 100 2300"}, 60, 60, 300),
        ({"p_min": 30, "p_max": 30, "price": "2 0 0 2 7 0"}, 30, 30, 210),
    ],
)
def test_a_dc_line_has_its_limits_losses_and_cost(tmp_path, line, sent, received, paid):
    expected = 10 * (20 + sent) + 50 * (150 - received) + paid
    assert cost(tmp_path, islands(**line)) == pytest.approx(expected)


def test_a_line_out_of_service_carries_and_loses_nothing(tmp_path):
    text = islands(loss0=5) + "mpc.dcline = [mpc.dcline; mpc.dcline]; mpc.dcline(1, 3) = 0;"
    assert cost(tmp_path, text) == pytest.approx(10 * 120 + 50 * 55)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ({"ends": "1 9"}, "row 1 of mpc.dcline: mpc.bus has no bus 9"),
        ({"p_min": 200}, "Pmin is 200 and Pmax 100"),
        ({"p_min": "-Inf", "loss1": 0.1}, "losses and no limit backward"),
        ({"loss1": 3}, "column 17 of mpc.dcline: loss1 is a share"),
        ({"price": "3 0 0 1 1"}, "row 1 of mpc.dclinecost"),
    ],
)
def test_a_faulty_dc_line_is_placed(tmp_path, line, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, islands(**line))
