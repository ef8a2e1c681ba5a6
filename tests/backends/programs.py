"""Small models whose answers can be checked without a solver."""

from itertools import product

import numpy as np
from scipy.sparse import csr_array

from sucx.backends import open_solver

INF = np.inf


def build(name, cost, lower, upper, matrix, row_lower, row_upper):
    solver = open_solver(name)
    solver.add_columns(*(np.array(part, float) for part in (cost, lower, upper)))
    solver.add_rows(csr_array(matrix), np.array(row_lower, float), np.array(row_upper, float))
    return solver


def textbook(name):
    """Minimise x + 2y with x + y >= 4 and -1 <= x - y <= 2: the optimum is 5, at (3, 1)."""
    return build(name, [1, 2], [0, 0], [10, 10], [[1.0, 1], [1, -1]], [4, -1], [INF, 2])


def covering(name, seed, size=14):
    """A binary program, with its feasible points and their costs from the cheapest up."""
    random = np.random.default_rng(seed)
    matrix = random.integers(1, 40, (4, size)).astype(float)
    cost, need = matrix.sum(axis=0) + 20 * random.random(size), matrix.sum(axis=1) / 2
    points = np.array(list(product((0.0, 1.0), repeat=size)))
    points = points[(points @ matrix.T >= need).all(axis=1)]
    points = points[(points @ cost).argsort()]
    solver = build(name, cost, [0] * size, [1] * size, matrix, need, [INF] * 4)
    return solver, points, points @ cost


def market_split(name):
    """Cornuéjols and Dawande's program: solutions come at once, a proof practically never.

    The first 70 columns are integer.
    """
    shares = np.random.default_rng(0).integers(0, 100, (8, 70))
    matrix, half = np.hstack([shares, np.eye(8), -np.eye(8)]), shares.sum(axis=1) // 2
    return build(name, [0] * 70 + [1] * 16, [0] * 86, [1] * 70 + [INF] * 16, matrix, half, half)
