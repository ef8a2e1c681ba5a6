import numpy as np
import pytest
from scipy.spatial.distance import cdist

from sucx.clustering import medoids as module
from sucx.clustering.medoids import k_medoids
from sucx.errors import InputError


def cost(points, medoids, weights=1):
    return (weights * cdist(points, points[medoids]).min(axis=1)).sum()


def test_points_on_a_line():
    medoids, labels = k_medoids(np.array([[0], [1], [3], [20], [21], [25]]), 2)
    assert medoids.tolist() == [1, 4]
    assert labels.tolist() == [0, 0, 0, 1, 1, 1]


def test_weight_pulls_the_medoid():
    points = np.array([[0], [1], [3]])
    assert k_medoids(points, 1)[0].tolist() == [1]
    assert k_medoids(points, 1, weights=[1, 1, 3])[0].tolist() == [2]


@pytest.mark.parametrize("seed", range(5))
def test_no_swap_improves_the_answer(seed):
    random = np.random.default_rng(seed)
    points, weights = random.normal(size=(25, 3)), random.random(25)
    medoids, labels = k_medoids(points, 4, weights=weights)
    assert (labels == cdist(points, points[medoids]).argmin(axis=1)).all()
    swaps = [np.append(np.delete(medoids, out), new) for out, new in np.ndindex(4, 25)]
    best = min(cost(points, swap, weights) for swap in swaps)
    assert cost(points, medoids, weights) == pytest.approx(best)


@pytest.mark.parametrize("limit", [4, 1000], ids=["sampled", "exact"])
@pytest.mark.parametrize("count", [1, 3, 8, 20])
def test_identical_points_leave_no_cluster_empty(monkeypatch, count, limit):
    monkeypatch.setattr(module, "PAM_LIMIT", limit)
    medoids, labels = k_medoids(np.ones((8, 2)), count, weights=[0, 0, 0, 0, 0, 0, 1, 1])
    assert labels[medoids].tolist() == list(range(min(count, 8)))


@pytest.mark.parametrize("count", [6, 40])
def test_sampling_comes_close_to_pam(monkeypatch, count):
    points = np.random.default_rng(0).normal(size=(400, 5))
    exact = cost(points, k_medoids(points, count)[0])
    monkeypatch.setattr(module, "PAM_LIMIT", 100)
    medoids, labels = k_medoids(points, count, seed=1)
    assert cost(points, medoids) < 1.1 * exact
    assert (labels == cdist(points, points[medoids]).argmin(axis=1)).all()
    assert (medoids == k_medoids(points, count, seed=1)[0]).all()


@pytest.mark.parametrize("weights", [[1, 1], [1, -1, 1], [0, 0, 0], [1, np.nan, 1]])
def test_bad_weights_are_refused(weights):
    with pytest.raises(InputError, match="3 finite numbers"):
        k_medoids(np.eye(3), 2, weights=weights)
