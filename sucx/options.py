"""The options of a solve: one dataclass for the API, the command line, sweeps and the store."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from sucx.arrays import Floats, Ints
    from sucx.benders.policies import CutPolicy


@dataclass(frozen=True)
class Options:
    method: str = "adaptive"  # adaptive, multi, single, extensive
    solver: str = "highs"  # highs, gurobi
    gap: float = 1e-3
    time_limit: float | None = None
    workers: int | None = None  # None: all cores, where that pays
    seed: int = 0
    plain: bool = False
    attribute: str = "duals"  # duals, wind, objective
    clustering: str | Callable[[Floats, int], Ints] = "hierarchical"  # kmeans, kshape
    clusters: int | None = None  # None: the controller chooses
    initial_clusters: int = 1
    alpha: float = 0.01
    zeta: float = 0.75
    rho: int = 5
    kappa: int = 0
    subsets: int = 1
    gamma: float = 1.0
    subset_use: str = "fix"  # fix, warm-start
    cvar_weight: float = 0.0
    cvar_level: float = 0.95
    scheduler: str | Any | None = None  # a Dask address or Client
    cut_policy: CutPolicy | None = None
