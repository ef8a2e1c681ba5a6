import numpy as np
import pytest

from sucx.clustering import METHODS, cluster
from sucx.clustering.kshape import shape_distances, unit_shapes
from sucx.clustering.scaling import scale_families
from sucx.errors import InputError

every_method = pytest.mark.parametrize("method", METHODS)


def together(labels):
    return np.equal.outer(labels, labels)


@pytest.mark.parametrize("seed", range(10))
def test_ward_equals_scikit_learn(seed):
    from sklearn.cluster import AgglomerativeClustering

    random = np.random.default_rng(seed)
    points = random.normal(size=(20, 4)) if seed % 2 else random.integers(0, 3, (20, 2))  # ties
    for count in (2, 3, 7, 19):
        expected = AgglomerativeClustering(count, linkage="ward").fit_predict(points)
        assert (together(cluster(points, count)) == together(expected)).all()


@every_method
def test_plain_groups_are_found(method):
    time = np.linspace(0, 2 * np.pi, 24)
    shapes = np.array([np.sin(time), np.sin(5 * time), np.abs(time - np.pi)])
    truth = np.tile([0, 1, 2], 6)
    points = shapes[truth] + np.random.default_rng(0).normal(0, 0.02, (18, 24))
    assert cluster(points, 3, method, 1).tolist() == truth.tolist()


@every_method
@pytest.mark.filterwarnings("error::RuntimeWarning", "error::UserWarning")
@pytest.mark.parametrize("count", [1, 2, 5, 6, 50])
@pytest.mark.parametrize(
    "points",
    [
        np.zeros((6, 3)),
        np.full((6, 3), 0.1),
        np.tile([1.0, 5.0, 2.0], (6, 1)),
        np.repeat([[1.0, 5.0, 2.0], [7.0, 7.0, 7.0]], 3, axis=0),
        np.arange(6.0)[:, None],
        np.empty((6, 0)),
    ],
    ids=["zero", "constant", "identical", "two kinds", "one attribute", "no attribute"],
)
def test_degenerate_points_get_gapless_labels(method, points, count):
    labels = cluster(points, count, method, 0)
    assert labels.shape == (6,)
    assert set(labels) == set(range(labels.max() + 1))
    assert labels.max() < count
    assert count < 6 or labels.tolist() == list(range(6))


@pytest.mark.parametrize("method", ["kmeans", "kshape"])
def test_the_seed_decides(method):
    points = np.random.default_rng(0).normal(size=(40, 8))
    first, again, other = (cluster(points, 6, method, seed).tolist() for seed in (3, 3, -4))
    assert first == again != other


def test_k_shape_ignores_lag_scale_and_offset():
    def series(pattern, lag, scale):
        return scale * np.roll(np.pad(np.array(pattern, float), (0, 30 - len(pattern))), lag) + lag

    spike, ripple = [1, 4, 1], [1, -1, 1, -1, 1, -1]
    moves = [(2, 1), (11, 50), (20, 0.1)]
    points = [series(pattern, *move) for move in moves for pattern in (spike, ripple)]
    assert cluster(points, 2, "kshape", 0).tolist() == [0, 1, 0, 1, 0, 1]


def test_shape_distance_equals_direct_correlation():
    series = unit_shapes(np.random.default_rng(0).normal(size=(5, 9)))
    distances, lags = shape_distances(series, series[:2])
    for point, centroid in np.ndindex(5, 2):
        correlation = np.correlate(series[point], series[centroid], "full")
        assert distances[point, centroid] == pytest.approx(1 - correlation.max())
        assert lags[point, centroid] == correlation.argmax() - 8


def test_own_function_gets_a_copy_and_a_feasible_count():
    def mine(points, count):
        points[:] = 0
        return [7.0, -1.0, 7.0, count + 4]

    points = np.ones((4, 2))
    assert cluster(points, 99, mine).tolist() == [0, 1, 0, 2]
    assert cluster(points, 3, mine).tolist() == [0, 1, 0, 0]
    assert points.all()


@pytest.mark.parametrize(
    ("answer", "fault"),
    [
        (None, "NoneType"),
        ([0, 1], r"shape \(2,\)"),
        ([[0, 1], [2]], "not an array of numbers"),
        (["a", "b", "c"], "not an array of numbers"),
        ([0, 0.5, 1], "label 0.5"),
        ([0, np.nan, 1], "label nan"),
        ([0, np.inf, 1], "label inf"),
    ],
)
def test_bad_labels_are_explained(answer, fault):
    with pytest.raises(InputError, match=f"{fault}.*each of the 3 points"):
        cluster(np.eye(3), 2, lambda points, count: answer)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((np.eye(3), 2, "ward"), "hierarchical, kmeans, kshape"),
        ((np.eye(3), 0), "1 or more"),
        ((np.ones(3), 2), "one row for each point"),
        ((np.full((3, 1), np.nan), 2), "NaN"),
    ],
)
def test_bad_arguments_are_explained(arguments, message):
    with pytest.raises(InputError, match=message):
        cluster(*arguments)


def test_each_family_is_scaled_by_its_own_extremes():
    spread, constant, rounding = [[-10, 0], [10, 30]], [[4], [4]], [[0.3], [0.1 + 0.2]]
    scaled = scale_families([spread, constant, np.empty((2, 0)), rounding, [[2], [1]]])
    assert scaled.tolist() == [[0, 0.25, 0, 0, 1], [0.5, 1, 0, 0, 0]]
