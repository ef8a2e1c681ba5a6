import numpy as np
import pytest
from scipy.stats import spearmanr

from sucx.errors import InputError
from sucx.scenarios import generate_scenarios
from sucx.scenarios.generate import round_scenarios, stacked
from tests.builders import make_case


def windy_case(wind, capacity=100.0, **settings):
    _, periods, farms = np.shape(wind)
    return make_case(
        [50] * periods, [{}], farms=[{"capacity": capacity}] * farms, wind=wind, **settings
    )


def correlated_wind(count, periods, farms):
    """Skewed, persistent in time, and shared in part between the farms."""
    random = np.random.default_rng(1)
    noise = random.normal(size=(count, periods, farms)) + random.normal(size=(count, periods, 1))
    return 100 / (1 + np.exp(1 - noise.cumsum(axis=1) / 3))


@pytest.mark.parametrize("samples", [40, 400], ids=["more series", "more samples"])
def test_marginals_and_correlation_in_time_and_space_are_kept(samples):
    wind = correlated_wind(samples, 24, 3)
    drawn = generate_scenarios(windy_case(wind), 8000, seed=3).scenarios.wind
    assert drawn.shape == (8000, 24, 3)
    assert (drawn >= wind.min(axis=0)).all()
    assert (drawn <= wind.max(axis=0)).all()
    assert drawn.mean(axis=0) == pytest.approx(wind.mean(axis=0), abs=1.5)
    for share in (0.1, 0.5, 0.9):
        level = np.quantile(wind, share, axis=0, method="hazen")
        assert (drawn <= level).mean(axis=0) == pytest.approx(share, abs=0.025)
    old, new = (spearmanr(x.reshape(len(x), -1)).statistic for x in (wind, drawn))
    assert old.mean() > 0.3
    assert np.abs(new - old).mean() < 0.04


def test_probabilities_weigh_the_marginals():
    case = windy_case([[[0]], [[50]], [[100]], [[77]]], probability=[0.8, 0.15, 0.05, 0])
    drawn = generate_scenarios(case, 40_000).scenarios
    assert drawn.wind.mean() == pytest.approx(12.5, abs=0.4)
    assert np.median(drawn.wind) == 0
    assert drawn.probability == pytest.approx(1 / 40_000)


def test_probabilities_weigh_the_correlation():
    wind = [[[0, 0]], [[100, 100]], [[0, 100]], [[100, 0]]]
    for weight, sign in ([9, 9, 1, 1], 1), ([1, 1, 9, 9], -1):
        drawn = generate_scenarios(windy_case(wind, probability=weight), 2000).scenarios.wind
        assert sign * np.corrcoef(drawn[:, 0].T)[0, 1] > 0.5


def test_uncertain_load_keeps_its_tie_to_the_wind():
    wind = correlated_wind(60, 4, 1)
    case = windy_case(wind, uncertain_load={0: 500 - 2 * wind[:, :, 0]})
    drawn = generate_scenarios(case, 50).scenarios
    assert list(drawn.load_bus) == [0]
    assert drawn.load == pytest.approx(500 - 2 * drawn.wind)


def test_load_can_be_the_only_uncertainty():
    case = make_case([50, 60], [{}], uncertain_load={0: [[40, 60], [55, 60]]})
    drawn = generate_scenarios(case, 200).scenarios
    assert drawn.wind.shape == (200, 2, 0)
    assert (drawn.load[:, 0].min(), drawn.load[:, 0].max()) == (40, 55)
    assert (drawn.load[:, 1] == 60).all()


def test_one_scenario_is_repeated():
    drawn = generate_scenarios(windy_case([[[3, 4], [5, 6]]]), 3).scenarios
    assert drawn.name == ("s1", "s2", "s3")
    assert drawn.wind.tolist() == [[[3, 4], [5, 6]]] * 3


def test_the_seed_decides_and_a_longer_draw_begins_with_the_shorter():
    case = windy_case(correlated_wind(20, 5, 2))
    short, long, other = (
        stacked(generate_scenarios(case, count, seed).scenarios)
        for count, seed in [(5, 7), (50, 7), (5, 8)]
    )
    assert short == pytest.approx(long[:5])
    assert np.abs(short - other).max() > 1


def test_rounding_stays_within_capacity():
    case = round_scenarios(windy_case([[[9.996], [1.234]]], capacity=9.996))
    assert case.scenarios.wind.ravel().tolist() == [9.996, 1.23]


@pytest.mark.parametrize(
    ("count", "seed", "message"),
    [(0, 0, "count"), (2.5, 0, "count"), (5, -1, "seed"), (10**12, 0, "too many")],
)
def test_bad_requests_are_refused(count, seed, message):
    with pytest.raises(InputError, match=message):
        generate_scenarios(windy_case([[[1]]]), count, seed)


def test_a_deterministic_case_points_to_the_history():
    with pytest.raises(InputError, match="history="):
        generate_scenarios(make_case([50], [{}]), 5)
