import pytest

from sucx.errors import InputError
from sucx.scenarios import reduce_scenarios
from tests.builders import make_case


def line_of(*values, probability=None):
    wind = [[[value]] for value in values]
    return make_case([50], [{}], farms=[{}], wind=wind, probability=probability)


def test_each_kept_scenario_takes_the_probability_of_its_neighbours():
    kept = reduce_scenarios(line_of(1, 2, 3, 80, 90, 91, 92, 99), 2).scenarios
    assert kept.name == ("s2", "s6")
    assert kept.probability == pytest.approx([3 / 8, 5 / 8])


def test_a_likely_scenario_draws_the_medoid_to_it():
    assert reduce_scenarios(line_of(1, 2, 9, probability=[1, 1, 8]), 1).scenarios.name == ("s3",)


def test_uncertain_load_counts_in_the_distance():
    case = make_case([50], [{}], uncertain_load={0: [[40], [41], [42], [70]]})
    kept = reduce_scenarios(case, 2).scenarios
    assert kept.load.ravel().tolist() == [41, 70]
    assert kept.probability.tolist() == [0.75, 0.25]


@pytest.mark.parametrize("count", [0, 4])
def test_an_impossible_count_is_refused(count):
    with pytest.raises(InputError, match=str(count)):
        reduce_scenarios(line_of(1, 2, 3), count)
