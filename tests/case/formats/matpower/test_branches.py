import math

import pytest

from sucx.errors import InputError
from tests.case.formats.matpower.files import branch, case_file, cost, gen, linear, notes, read

PER_DEGREE = 1000 * math.radians(1)  # MW, where x is 0.1


def two_buses(*branches, more=""):
    """Each MW that reaches bus 2 saves 40 of 7,500 $."""
    return case_file([0, 150], [gen(1, 300), gen(2, 300)], linear(10, 50), branches, more)


@pytest.mark.parametrize(
    ("line", "flow"),
    [
        (branch(angles=(0, 0)), 150),
        (branch(angles=(-3, 3)), 3 * PER_DEGREE),
        (branch(angles=(-9, 3)), 3 * PER_DEGREE),
        (branch(angles=(-360, 3), rate=40), 40),
        (branch(2, 1, angles=(-3, 360)), 3 * PER_DEGREE),
        (branch(2, 1, angles=(0, 30), rate=200), 0),
        (branch(x=-0.1, angles=(-2, 30)), 2 * PER_DEGREE),
        (branch(angles=(-3, 3), shift=-2), 5 * PER_DEGREE),
        (branch(x=0.001, angles=(-30, 30), shift=-12), 150),
    ],
)
def test_an_angle_limit_holds_each_way_on_its_own(tmp_path, line, flow):
    assert cost(tmp_path, two_buses(line)) == pytest.approx(7500 - 40 * flow)


def test_an_angle_limit_beyond_the_rating_adds_nothing(tmp_path):
    case = read(tmp_path, two_buses(branch(angles=(-30, 20), rate=100, shift=5))).case
    assert (case.lines.capacity.tolist(), len(case.interfaces)) == ([100], 0)


@pytest.mark.parametrize("r", [0, 0.01])
def test_a_branch_without_reactance_carries_nothing_under_powermodels(tmp_path, r):
    text = two_buses(branch(rate=100), branch(x=0, r=r))
    assert cost(tmp_path, text, susceptance="powermodels") == pytest.approx(3500)
    assert "on its angle: l2" in notes(tmp_path, text, susceptance="powermodels")
    with pytest.raises(InputError, match=r'row 2 of mpc.branch: x is 0.*="powermodels"'):
        read(tmp_path, text)


def test_an_interface_sums_its_branches_in_their_directions(tmp_path):
    more = "mpc.if.map = [7 1; 7 -3; 7 2; 8 1]; mpc.if.lims = [7 -Inf 90];"
    text = two_buses(branch(), branch(status=0), branch(2, 1), more=more)
    assert read(tmp_path, text).case.interfaces.name == ("if7",)
    assert cost(tmp_path, text) == pytest.approx(7500 - 40 * 90)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("mpc.if.map = [1 1; 1 -5]; mpc.if.lims = [1 0 9];", "row 2 of mpc.if.map: .* no row 5"),
        ("mpc.if.map = [1 1]; mpc.if.lims = [2 0 9];", "interface 2 has no branch"),
        ("mpc.if.map = [1 1];", "mpc.if.lims is missing"),
    ],
)
def test_a_faulty_interface_is_placed(tmp_path, more, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, two_buses(branch(), more=more))


@pytest.mark.parametrize(("rate_c", "flow"), [(0, 70), (100, 100)])
def test_after_an_outage_a_line_keeps_to_its_emergency_rating(tmp_path, rate_c, flow):
    text = two_buses(*[branch(rate=70, rate_c=rate_c)] * 2)
    assert cost(tmp_path, text, contingencies="all") == pytest.approx(7500 - 40 * flow)


def test_two_reference_buses_in_one_island_are_noted(tmp_path):
    text = two_buses(branch(), more="mpc.bus(2, 2) = 3;")
    assert "reference buses 1, 2 share an island" in notes(tmp_path, text)


def test_buses_that_no_branch_joins_serve_themselves(tmp_path):
    assert cost(tmp_path, two_buses(branch(status=0))) == pytest.approx(7500)


def test_one_bus_needs_no_branch(tmp_path):
    assert cost(tmp_path, case_file([50], [gen(1, 99)], linear(10), [])) == pytest.approx(500)


@pytest.mark.parametrize(
    ("directions", "reactances"),
    [("><", [0.1, 0.4]), ("><<", [0.4, 0.1, 0.1]), (">>", [0.1, 0.1])],
)
def test_powermodels_turns_a_transformer_that_opposes_others(tmp_path, directions, reactances):
    branches = [branch(1, 2) if way == ">" else branch(2, 1) for way in directions]
    text = two_buses(*branches, more="mpc.branch(:, 9) = 2;")
    case = read(tmp_path, text, susceptance="powermodels").case
    assert case.lines.reactance == pytest.approx(reactances)
