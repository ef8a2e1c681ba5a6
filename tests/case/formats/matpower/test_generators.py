import pytest

from sucx.errors import InputError
from tests.case.formats.matpower.files import branch, case_file, cost, gen, linear, notes, read
from tests.case.formats.sources import solved, written


@pytest.fixture
def profile(tmp_path):
    return {"load_profile": written(tmp_path, "period,factor\n1,0.5\n2,1\n3,0.25\n", "day.csv")}


@pytest.mark.parametrize("dear", ["2 0 0 2 50 0 0 0", "1 0 0 2 0 0 10 500"])
def test_pmax_may_be_infinite(tmp_path, dear):
    text = case_file([0, 150], [gen(1, 100), gen(2, "Inf")], ["2 0 0 2 10 0 0 0", dear])
    assert cost(tmp_path, text) == pytest.approx(3500)
    assert "Limits of 300 MW or MWh and more stand in for none" in notes(tmp_path, text)


def test_pmin_may_be_infinite(tmp_path):
    text = case_file([0, 1], [gen(1, 5000), gen(2, 0, "-Inf")], linear(10, 11))
    assert cost(tmp_path, text) == pytest.approx(10 - 4999)


def test_endless_units_may_trade_up_to_a_rating(tmp_path):
    gens = [gen(1, "Inf", "-Inf"), gen(2, "Inf", "-Inf")]
    outcome = solved(
        read(tmp_path, case_file([0, 100], gens, linear(10, 11), [branch(rate=150)])).case
    )
    assert (outcome.objective, outcome.message) == (pytest.approx(1500 - 550), "")


def test_an_endless_load_may_have_a_part_that_must_be_served(tmp_path):
    text = case_file([0, 1], [gen(1, "Inf"), gen(2, -500, "-Inf")], linear(10, 4))
    assert cost(tmp_path, text) == pytest.approx(5010 - 2000)


def test_a_profile_scales_a_dispatchable_load(tmp_path, profile):
    text = case_file([0, 0], [gen(1, 300), gen(2, 0, -200)], linear(10, 1000))
    assert cost(tmp_path, text, **profile) == pytest.approx(-346_500)


def test_a_profile_in_mw_counts_dispatchable_loads(tmp_path):
    text = case_file([0, 50], [gen(1, 300), gen(2, 0, -150)], linear(10, 1000))
    case = read(tmp_path, text, load_profile=written(tmp_path, "load\n100\n200\n", "mw.csv")).case
    assert case.load.sum(axis=1).tolist() == [25, 50]
    assert case.flexible_loads.maximum.ravel().tolist() == [75, 150]


@pytest.mark.parametrize(("p_max", "p_min"), [(0, -200), (-50, -200), (-200, -200)])
def test_a_profile_scales_all_of_a_load_and_of_its_cost(tmp_path, profile, p_max, p_min):
    costs = ["2 0 0 2 10 0 0 0", "1 0 0 2 -200 0 0 1000"]  # to go without costs 5 $/MWh
    text = case_file([0, 0], [gen(1, 300), gen(2, p_max, p_min)], costs)
    hour = 1000 - 5 * p_max
    assert cost(tmp_path, text) == pytest.approx(hour)
    assert cost(tmp_path, text, **profile) == pytest.approx(1.75 * hour)


def test_a_unit_that_can_also_pump_is_not_scaled_and_says_so(tmp_path, profile):
    text = case_file([0, 0], [gen(1, 300), gen(2, 80, -100)], linear(10, 30))
    assert cost(tmp_path, text, **profile) == pytest.approx(3 * -2000)
    assert "does not scale them: g2" in notes(tmp_path, text, **profile)


def test_fuels_become_carriers(tmp_path):
    gens = [gen(1, 9, status=0), gen(1, 99), gen(2, 99)]
    text = case_file([0, 9], gens, linear(1, 2, 3), more="mpc.genfuel = {'oil'; 'coal'; 'ng'};")
    assert list(read(tmp_path, text).case.generators.carrier) == ["coal", "ng"]


@pytest.mark.parametrize(("p_max", "p_min"), [(5, 10), (-10, -5), ("Inf", "Inf")])
def test_limits_that_cross_are_placed(tmp_path, p_max, p_min):
    with pytest.raises(InputError, match=r"row 2 of mpc.gen: Pmin is"):
        read(tmp_path, case_file([0, 9], [gen(1, 99), gen(2, p_max, p_min)], linear(1, 2)))
