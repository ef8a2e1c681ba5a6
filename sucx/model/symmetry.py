"""Finds the rows and columns of a linear program that nothing tells apart, by colour refinement.

The mean over each such class of a solution is a solution of the same cost, so a class needs only
one row or column (Grohe, Kersting, Mladenov and Selman 2014).
"""

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from sucx.common.arrays import Floats, Ints

Hashes = NDArray[np.uint64]


def classes_of(matrix: sparse.csr_array, of_rows: Floats, of_columns: Floats) -> tuple[Ints, Ints]:
    """The classes of the rows and of the columns, numbered in the order of their first members.

    Those in one class also have the same traits, which are [trait, row] and [trait, column].
    """
    terms = sparse.coo_array(matrix)
    factors, rows, columns = _hashed(terms.data[None]), _hashed(of_rows), _hashed(of_columns)
    classes = 0
    while classes < (classes := len(np.unique(rows)) + len(np.unique(columns))):
        np.add.at(rows := _mixed(rows), terms.row, _mixed(factors + columns[terms.col]))
        np.add.at(columns := _mixed(columns), terms.col, _mixed(factors + rows[terms.row]))
    return _numbered(rows), _numbered(columns)


def _hashed(traits: Floats) -> Hashes:
    hashes = np.zeros(traits.shape[1], dtype=np.uint64)
    for trait in traits:
        hashes = _mixed(hashes + (trait + 0.0).view(np.uint64))  # no -0.0
    return hashes


def _mixed(hashes: Hashes) -> Hashes:
    """SplitMix64 (Steele, Lea and Flood 2014)."""
    hashes = hashes + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in (30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB), (31, 1):
        hashes = (hashes ^ (hashes >> np.uint64(shift))) * np.uint64(factor)
    return hashes


def _numbered(hashes: Hashes) -> Ints:
    _, first, label = np.unique(hashes, return_index=True, return_inverse=True)
    return first.argsort().argsort()[label]
