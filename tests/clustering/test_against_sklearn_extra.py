"""Our PAM against scikit-learn-extra's, which needs NumPy 1 and so its own tox environment."""

import numpy as np
import pytest

from sucx.clustering.medoids import k_medoids

reference = pytest.importorskip(
    "sklearn_extra.cluster", reason="needs scikit-learn-extra and NumPy 1", exc_type=ImportError
)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("count", [2, 5, 10])
def test_same_cost_and_clusters(seed, count):
    points = np.random.default_rng(seed).normal(size=(120, 4))
    theirs = reference.KMedoids(count, method="pam", init="build").fit(points)
    medoids, labels = k_medoids(points, count)
    cost = np.linalg.norm(points - points[medoids[labels]], axis=1).sum()
    assert cost == pytest.approx(theirs.inertia_)
    assert (medoids[labels] == theirs.medoid_indices_[theirs.labels_]).all()
