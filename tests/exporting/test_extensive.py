"""MPS and LP files: other solvers read them back to our optimum."""

import re
from dataclasses import replace

import numpy as np
import pytest

import sucx
from sucx.case import check_case
from sucx.exporting import size
from tests.builders import make_case
from tests.commands import invoke
from tests.exporting.reading import gurobi_optimum, highs_optimum, read_by_highs
from tests.kinds.test_own import PLANT, Electrolysers, EmissionsCap, small, solve
from tests.paths import ADDITIONS, SMALL
from tests.random_cases import SEEDS, with_limits
from tests.reference import solve_reference

READERS = [highs_optimum, pytest.param(gurobi_optimum, marks=pytest.mark.gurobi)]
SOME_SEEDS = [pytest.param(seed, marks=[pytest.mark.slow] * (seed not in (1, 2))) for seed in SEEDS]
RECOURSES = ["reserves", "redispatch"]


def assert_read_back(read, case, expected, folder, **options):
    for name in ("model.mps", "model.lp"):
        sucx.export(case, folder / name, **options)
        assert read(folder / name) == (expected and pytest.approx(expected, rel=1e-7, abs=1e-6))
        assert "unnamed" not in (folder / name).read_text("ascii")


def names_in(path):
    model = read_by_highs(path).getLp()
    return model.col_names_, model.row_names_


@pytest.mark.parametrize("read", READERS)
@pytest.mark.parametrize("recourse", RECOURSES)
@pytest.mark.parametrize("seed", SOME_SEEDS)
def test_a_random_case_has_the_optimum_of_the_reference(seed, recourse, read, tmp_path):
    case, weight = with_limits(seed, recourse), 0.4 * (seed % 4 == 1)
    best = solve_reference(case, weight, 0.7)
    expected = best and best.objective
    try:
        check_case(case)
    except sucx.CaseError:  # as for an outage that a unit cannot stop in time for
        assert best is None
        return
    assert_read_back(read, case, expected, tmp_path, cvar_weight=weight, cvar_level=0.7)


@pytest.mark.parametrize("recourse", RECOURSES)
def test_a_user_s_kinds_are_written(recourse, tmp_path):
    case = small(kinds=[Electrolysers(), EmissionsCap(900)], electrolysers=[PLANT])
    expected = solve(case, recourse=recourse, method="extensive").objective
    assert_read_back(highs_optimum, case, expected, tmp_path, recourse=recourse)
    columns, rows = names_in(tmp_path / "model.lp")
    scenario = f",{case.scenarios.name[0]}" * (recourse == "redispatch")
    assert {"on(coal,3)", f"output(coal,3{scenario})"} <= set(columns)
    assert f"electrolysers.taken(h2,1{scenario})" in columns
    assert {f"electrolysers.demand(h2{scenario})", f"balance(coast,2{scenario})"} <= set(rows)


@pytest.mark.filterwarnings("ignore:.*would split an island")
def test_every_line_has_a_row_for_every_other_s_outage(tmp_path):
    sucx.export(ADDITIONS / "contingency", tmp_path / "model.mps")
    pairs = "l2,lose_1", "spur,lose_1", "l1,lose_2", "spur,lose_2"
    assert [row for row in names_in(tmp_path / "model.mps")[1] if "outage" in row] == [
        f"after_outage.{side}({pair},1)" for side in ("max", "min") for pair in pairs
    ]


@pytest.mark.parametrize("read", READERS)
def test_any_names_become_legal_and_stay_apart(read, tmp_path):
    names = ("a b", "a_b", "a-b", "Süd", "北京", "x" * 300, "x" * 301, "e1:<=+[*]\\", "(a,1)", "1")
    units = [{"bus": 0, "p_max": 10, "energy_cost": k, "no_load_cost": 1} for k in range(10)]
    case = make_case([[95.0]], units)
    case = replace(case, generators=replace(case.generators, name=names))
    assert_read_back(read, case, 10 * 36 + 5 * 9 + 10, tmp_path)
    columns, rows = names_in(tmp_path / "model.mps")
    assert columns[:5] == [f"on({x},1)" for x in ("a_b~2", "a_b", "a_b~3", "Sud", "u5317u4eac")]
    assert max(map(len, columns + rows)) <= 255


@pytest.mark.parametrize("read", READERS)
def test_a_row_without_terms_can_make_it_infeasible(read, tmp_path):
    unit = {"bus": 0, "p_max": 10, "spinning_max": 0}
    case = make_case([[5.0]], [unit], spinning_requirement=np.ones(1))
    assert_read_back(read, case, None, tmp_path)
    assert "zero()" in names_in(tmp_path / "model.lp")[0]


def test_the_command_replaces_a_file_only_when_asked(in_empty_folder):
    arguments = "export", SMALL / "one-bus", "--out", "Model.MPS"
    assert invoke(*arguments).stdout == "Wrote Model.MPS.\n"
    before = (in_empty_folder / "Model.MPS").read_bytes()
    refused = invoke(*arguments, "--scenarios", 1)
    assert (refused.exit_code, "--overwrite" in refused.stderr) == (2, True)
    assert (in_empty_folder / "Model.MPS").read_bytes() == before
    assert invoke(*arguments, "--scenarios", 1, "--overwrite").exit_code == 0
    assert [len(file.read_bytes()) < len(before) for file in in_empty_folder.iterdir()] == [True]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--out", "model.txt"], "End it in .mps or .lp"),
        (["--out", "."], "is a folder"),
        (["--out", "new/model.lp", "--scenarios", 99], "Cannot take 99 scenarios"),
        (["--out", "model.lp", "--cvar-weight", 2], "cvar"),
    ],
)
def test_bad_input_gets_one_message(arguments, message, in_empty_folder):
    done = invoke("export", SMALL / "one-bus", *arguments)
    assert (done.exit_code, done.stderr.count("\n"), message in done.stderr) == (2, 1, True)
    assert not list(in_empty_folder.iterdir())


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def cut_short(self, path, *_):
        return bool(path.write_text("NAME sucx\nROWS\n"))

    monkeypatch.setattr("sucx.backends.highs.HighsSolver.write", cut_short)
    (tmp_path / "model.mps").write_text("old")
    with pytest.raises(sucx.InputError, match="Nothing was changed"):
        sucx.export(SMALL / "one-bus", tmp_path / "model.mps", overwrite=True)
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


@pytest.mark.parametrize("recourse", RECOURSES)
def test_too_large_a_model_is_refused_with_a_count_that_fits(recourse, tmp_path, monkeypatch):
    monkeypatch.setattr(size, "MOST_ROWS_AND_COLUMNS", 5000)
    case, path = sucx.load_case("rts24", periods=3), tmp_path / "model.mps"
    with pytest.raises(sucx.InputError, match="at most 5,000") as refusal:
        sucx.export(case, path, recourse=recourse)
    fitting = int(re.search(r"scenarios=(\d+)", str(refusal.value))[1])
    sucx.export(case, path, recourse=recourse, scenarios=fitting)
    assert 2500 < sum(map(len, names_in(path))) < 6000
