"""The statements of a file are worked out, or the file is refused. None is passed over."""

import pytest

from sucx.case.formats.matpower.script import fields_of
from sucx.errors import InputError
from tests.case.formats.matpower.files import case_file, cost, gen, linear, read
from tests.paths import FAULTS


def with_statements(text):
    return case_file([0, 400], [gen(1, 999)], linear(20), more=text)


@pytest.mark.parametrize(
    "statements",
    [
        "mpc.bus(:, [3 4]) = mpc.bus(:, [3 4]) / 1e3;",
        "define_constants; mpc.bus(:, PD:QD) = 1e-3 * mpc.bus(:, PD:QD);",
        "[PQ, PV, REF, NONE, I, TYPE, ...\n P] = idx_bus;\nmpc.bus(:, P) = mpc.bus(:, P) ./ 10^3;",
        "pf = 0.8; mpc.bus(end, 3) = sin(acos(pf)) / 1.5;",
        "k = find(mpc.bus(:, 3) > 0); mpc.bus(k, 3) = 40 / mpc.baseMVA;",
        "kw = 1;\nif kw\n mpc.bus(2, 3) = .4;\nelse\n mpc = other(mpc);\nend",
        "k = [false; true]; mpc.bus(k, 3) = 0.4;",
        "k = [true; true]; mpc.bus(k, 3) = mpc.bus(k, 3) / 1e3;",
        "k = mpc.bus(:, 3) > 0; k(1) = true; mpc.bus(k, 3) = mpc.bus(k, 3) / 1e3;",
        "mpc.bus(true + true, 3) = 0.4 * true;",
        "unused = rand(3); mpc.bus(2, 3) = 0.4;\nreturn\nmpc.bus(2, 3) = 7;",
    ],
)
def test_arithmetic_on_the_tables_is_worked_out(tmp_path, statements):
    assert cost(tmp_path, with_statements(statements)) == pytest.approx(8)


def test_true_is_no_position(tmp_path):
    assert cost(tmp_path, (FAULTS / "mask.m").read_text()) == pytest.approx(2000)


@pytest.mark.parametrize("ignore", [False, True])
@pytest.mark.parametrize(
    "statement",
    [
        "mpc = scale_load(2, mpc);",
        "mpc.bus(:, 3) = mpc.bus(:, 3) * rand(1);",
        "share = rand(1); mpc.bus(:, 3) = share * mpc.bus(:, 3);",
        "for k = 1:2, mpc.bus(k, 3) = 1; end",
        "mpc.bus(3, 3) = 1;",
        "mpc.gen(1, :) = [];",
        "k = [true; false]; k(2) = 1; mpc.bus(k, 3) = 1;",
        "convert_units",
    ],
)
def test_code_that_may_change_the_data_is_refused_even_with_ignore(tmp_path, statement, ignore):
    with pytest.raises(InputError, match=r"grid.m, line 8: .*savecase") as caught:
        read(tmp_path, with_statements(statement), ignore=ignore)
    assert "ignore=True" not in str(caught.value)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("[1 -2, 1 - 2, 1-2]", [[1, -2, -1, -1]]),
        ("[-2^2 2^-1 2^3^2]", [[-4, 0.5, 64]]),
        ("[50/3*3 (1 + 2)*2 12/sqrt(4)]", [[50, 6, 6]]),
        ("[1 2; 3 4]'", [[1, 3], [2, 4]]),
        ("[ones(1, 2); 1:2:3]", [[1, 1], [1, 3]]),
        ("[1d2 .5 5.]", [[100, 0.5, 5]]),
    ],
)
def test_an_expression_means_what_it_does_in_matlab(formula, value):
    assert fields_of(f"mpc.bus = {formula};", "grid.m")["bus"].tolist() == value
