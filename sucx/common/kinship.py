"""Which rows of an array are alike."""

from collections.abc import Iterator

import numpy as np

from sucx.common.arrays import Ints


def alike(rows: np.ndarray) -> tuple[Ints, Ints]:
    """The first row of each sort, in their order, and each row's sort."""
    sorts: dict[bytes, int] = {}
    sort = np.array([sorts.setdefault(row.tobytes(), len(sorts)) for row in rows], dtype=np.int64)
    return np.unique(sort, return_index=True)[1], sort


def members(labels: Ints) -> Iterator[tuple[int, Ints]]:
    """Each label that occurs, with its positions."""
    return ((label, np.flatnonzero(labels == label)) for label in np.unique(labels).tolist())


def regrouped_order(labels: Ints) -> Ints:
    """Where each position is found once the `members` are put one after another."""
    return labels.argsort(kind="stable").argsort()
