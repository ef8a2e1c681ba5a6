"""PyPSA's optimum for each of many draws.

PyPSA takes seconds to build a model, however small. So it builds one for all the draws, as islands
of one network, and HiGHS solves each island's rows and columns apart.
"""

import highspy
import numpy as np

from tests.peers.pypsa_draws import joined

_STATUS = highspy.HighsModelStatus


def optima(draws):
    """inf where there is no schedule, and -inf where there is no least cost."""
    model = joined(draws).optimize.create_model()
    model.constraints.sanitize_zeros()  # as a solve does
    model.constraints.sanitize_infinities()
    matrices = model.matrices
    seed_of = np.full(matrices.vlabels.max() + 1, -1)
    for _, variable in model.variables.items():
        labels = variable.labels.transpose(..., "name")
        seeds = [int(name.partition("/")[0]) for name in labels["name"].to_numpy()]
        is_there = labels.to_numpy() >= 0
        seed_of[labels.to_numpy()[is_there]] = np.broadcast_to(seeds, labels.shape)[is_there]
    seed_of = seed_of[matrices.vlabels]
    matrix, sense, side = matrices.A.tocsr(), matrices.sense, matrices.b
    lower, upper = np.where(sense == "<", -np.inf, side), np.where(sense == ">", np.inf, side)
    is_empty = np.diff(matrix.indptr) == 0
    assert (seed_of >= 0).all() and (lower[is_empty] <= 0).all() and (upper[is_empty] >= 0).all()
    by_column = np.array([matrices.c, matrices.lb, matrices.ub, matrices.vtypes != "C"])
    found = []
    for draw in draws:
        columns = np.flatnonzero(seed_of == draw.seed)
        rows = np.flatnonzero(np.diff(matrix[:, columns].indptr))
        block = matrix[rows][:, columns]
        assert block.nnz == matrix[rows].nnz  # no row joins two draws
        found.append(_least(block, lower[rows], upper[rows], *by_column[:, columns]))
    return found


def _least(matrix, lower, upper, cost, least, most, is_whole):
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "mip_rel_gap": 1e-9, "time_limit": 120.0}.items():
        highs.setOptionValue(option, value)
    everything = np.arange(len(cost))
    highs.addVars(len(cost), least, most)
    highs.changeColsCost(len(cost), everything, cost)
    highs.changeColsIntegrality(len(cost), everything, is_whole.astype(np.uint8))
    added = highs.addRows(
        len(lower), lower, upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
    )
    assert added != highspy.HighsStatus.kError
    highs.run()
    status = highs.getModelStatus()
    if status == _STATUS.kOptimal:
        return highs.getObjectiveValue()
    assert status in (_STATUS.kInfeasible, _STATUS.kUnbounded, _STATUS.kUnboundedOrInfeasible)
    if not cost.any():
        return np.inf
    # Presolve does not always tell the two apart.
    return -np.inf if _least(matrix, lower, upper, 0 * cost, least, most, is_whole) == 0 else np.inf
