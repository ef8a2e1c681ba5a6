"""Fewer scenarios that stand for many."""

from __future__ import annotations

import numpy as np

from sucx.case.case import Case
from sucx.clustering.medoids import k_medoids
from sucx.errors import InputError
from sucx.scenarios.generate import check_whole, stacked


def reduce_scenarios(case: Case, count: int, seed: int = 0) -> Case:
    """The case with `count` of its scenarios, each taking the probability of those nearest to it.

    They are the weighted k-medoids, which seek the least Kantorovich distance to the whole set.
    """
    check_whole("number of scenarios to keep", count, 1)
    check_whole("seed", seed, 0)
    old = case.scenarios
    if count > len(old):
        raise InputError(
            f"Cannot reduce the {len(old):,} scenarios of case {case.name!r} to {count:,}. "
            "Keep fewer, or generate more first (--count)."
        )
    if not stacked(old).size:  # nothing is uncertain, so all are alike
        return case.with_scenarios(np.arange(count), np.ones(count))
    kept, nearest = k_medoids(stacked(old).reshape(len(old), -1), count, seed, old.probability)
    probability = np.bincount(nearest, old.probability, minlength=count)
    return case.with_scenarios(kept, probability.astype(np.float64))
