"""The load that comes true."""

import numpy as np

from sucx.case.case import Case
from sucx.common.arrays import Floats, Ints


def true_loads(case: Case, scenarios: slice | Ints = slice(None)) -> Floats:
    """[scenario, period, bus]"""
    uncertain = case.scenarios.load[scenarios]
    load = np.tile(case.load, (len(uncertain), 1, 1))
    load[:, :, case.scenarios.load_bus] = uncertain
    return load


def most_load(case: Case) -> Floats:
    """The highest in any scenario, and at least 0: [period, bus]."""
    load = case.load.copy()
    load[:, case.scenarios.load_bus] = case.scenarios.load.max(axis=0, initial=0)
    return np.maximum(load, 0)
