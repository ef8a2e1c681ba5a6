"""The solver interface: minimise `cost · x` within bounds on `x` and on the rows `A x`."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from sucx.common.arrays import Bools, Floats, Ints
from sucx.common.stopping import Stop

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_INDIFFERENT = 1e-7  # a solver's tolerance on reduced costs


@dataclass(frozen=True, eq=False)
class LpSolution:
    """An optimum or a proof of infeasibility.

    `column_duals = cost - A' row_duals`, so a row at its lower bound has a dual of 0 or more.
    For an infeasible model only `ray` is set, if it was asked for. It has the signs of a row dual.
    Infeasibility has been checked by a ray, or confirmed by a careful solve from a cold start.
    A model with nothing below the cutoff may count as infeasible.
    A solve that may stop early leaves a part of its objective `unproven`. Its duals prove the rest.
    """

    feasible: bool
    objective: float
    values: Floats
    row_values: Floats
    row_duals: Floats
    column_duals: Floats
    ray: Floats | None = None
    work: float = 0.0  # see `simplex_work`
    unproven: float = 0.0

    @property
    def bound(self) -> float:
        return self.objective - self.unproven


def simplex_work(pivots: float, rows: int) -> float:
    """A measure of time that is the same in every run. To set a solve up is worth 100 pivots."""
    return (pivots + 100.0) * rows


@dataclass(frozen=True, eq=False)
class Basis:
    """Where the simplex method stood. Only a hint: one that does not fit just costs time."""

    basic: Bools  # [column]
    at_upper: Bools  # [column]
    binding: Bools  # [row]


def suits_upper(gain: Floats, was_there: Bools) -> Bools:
    """Which columns should begin at their upper bounds, by what they gain from rising.

    Given one column on the wrong side, HiGHS forgets the sides of all that are indifferent, and
    takes a pivot for each to find them again.
    """
    return np.where(np.abs(gain) > _INDIFFERENT, gain > 0, was_there)


@dataclass(frozen=True, eq=False)
class MipSettings:
    gap: float
    start: Floats | None = None  # a value for every column
    cutoff: float = math.inf  # only solutions that cost less are of interest
    node_limit: int | None = None
    heuristics: bool = True  # False where the start is good and only the proof is wanted
    restarts: bool = True  # False in a short solve, where HiGHS would spend its time on them
    proves: bool = True  # False where only solutions are wanted, and the bound is not read
    threads: int = 1
    seed: int = 0
    # Called with the objective and the values of each improving solution, from any thread.
    on_solution: Callable[[float, Floats], None] | None = None
    # Called with the proven bound as it rises, from any thread.
    on_bound: Callable[[float], None] | None = None


@dataclass(frozen=True, eq=False)
class MipSolution:
    """`bound` is proven whatever the status. `infeasible` means: nothing below the cutoff."""

    status: Literal["optimal", "infeasible", "stopped"]
    bound: float  # the cutoff if infeasible; minus infinity where nothing is known
    objective: float  # infinite without a solution
    values: Floats | None
    work: float = 0.0


class Model(ABC):
    """A linear model that can be changed."""

    @property
    @abstractmethod
    def column_count(self) -> int: ...

    @property
    @abstractmethod
    def row_count(self) -> int: ...

    @abstractmethod
    def add_columns(self, cost: Floats, lower: Floats, upper: Floats) -> None: ...

    @abstractmethod
    def add_rows(self, matrix: csr_array, lower: Floats, upper: Floats) -> None: ...

    @abstractmethod
    def delete_rows(self, rows: Ints) -> None:
        """Delete rows, given in any order. Later rows move up."""

    @abstractmethod
    def set_costs(self, columns: Ints, cost: Floats) -> None: ...

    @abstractmethod
    def set_column_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None: ...

    @abstractmethod
    def set_row_bounds(self, rows: Ints, lower: Floats, upper: Floats) -> None: ...


class Solver(Model):
    """One that stays warm between changes."""

    @abstractmethod
    def add_columns_to_rows(
        self, entries: csr_array, cost: Floats, lower: Floats, upper: Floats
    ) -> None:
        """New columns with `entries` [new column, row] in the rows that are there."""

    @abstractmethod
    def copy(self) -> Solver:
        """An independent model with the same data, which another thread may solve."""

    @abstractmethod
    def solve_lp(
        self, stop: Stop, *, want_ray: bool = False, cutoff: float = math.inf
    ) -> LpSolution:
        """Solve from the last basis. Raises `Stopped` when `stop` fires."""

    @abstractmethod
    def basis(self) -> Basis:
        """That of the optimum which `solve_lp` has just returned."""

    @abstractmethod
    def start_from(self, basis: Basis) -> None:
        """Begin the next linear solve here. The model must not change in between."""

    def expect_ties(self) -> None:
        """A hint that many bases are optimal, so that breaking ties anew would leave a good one."""

    def expect_few_pivots(self) -> None:
        """A hint that the start is near the optimum, so that a costly set-up would not pay."""

    @abstractmethod
    def solve_mip(self, integers: Ints, settings: MipSettings, stop: Stop) -> MipSolution:
        """Solve with these columns integer. The linear model and its basis stay as they are."""
