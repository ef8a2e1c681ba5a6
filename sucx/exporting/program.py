"""A program that keeps its names, and holds only rows that every reader takes in the same way."""

import errno
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from sucx.backends.highs import HighsSolver, open_solver
from sucx.case.case import Case
from sucx.common.arrays import Ints
from sucx.common.linear import Linear
from sucx.exporting.names import Block, Namer
from sucx.model.program import Name, Program

_NEGLIGIBLE = 1e-9  # HiGHS drops such a coefficient
_LAST_LINES = (b"ENDATA", b"end")
# The buses' balances imply these rows, which would take a share of their prices.
_IMPLIED = ("island_balance", "islands")


class NamedProgram(Program):
    def __init__(self, case: Case) -> None:
        super().__init__(open_solver(threads=1))
        self._namer = Namer(case)
        self._columns: list[Block] = []
        self._rows: list[Block] = []

    def columns(
        self,
        shape: tuple[int, ...],
        lower: ArrayLike = 0.0,
        upper: ArrayLike = np.inf,
        where: ArrayLike = True,
        name: Name = "",
    ) -> Linear:
        columns = super().columns(shape, lower, upper, where)
        self._columns.append(self._namer.block(name, columns.has_terms, self.scenario))
        return columns

    def between(
        self,
        lower: ArrayLike,
        body: Linear,
        upper: ArrayLike,
        where: ArrayLike = True,
        name: Name = "",
    ) -> Ints:
        """A range becomes two rows, since an LP file has none. A row that says nothing goes."""
        if name == _IMPLIED:
            return np.full(body.shape, -1)
        low, high = (np.broadcast_to(bound, body.shape) for bound in (lower, upper))
        is_empty = (abs(body.matrix) > _NEGLIGIBLE).sum(axis=1).reshape(body.shape) == 0
        is_met = (low - _NEGLIGIBLE <= body.constant) & (body.constant <= high + _NEGLIGIBLE)
        has_low, has_high = np.isfinite(low), np.isfinite(high)
        used = np.logical_and(where, (has_low | has_high) & ~(is_empty & is_met))
        if (used & is_empty).any():  # it makes the model infeasible, and must be read as such
            body = body + self.columns((1,), upper=0, name=("zero", "nothing"))[0] * is_empty

        is_range = has_low & has_high & (low != high)
        title, of = (name, "units") if isinstance(name, str) else name
        rows = np.full(body.shape, -1)
        for ending, least, most, chosen in (
            ("", low, high, used & ~is_range),
            (".min", low, np.inf, used & is_range),
            (".max", -np.inf, high, used & is_range),
        ):
            if chosen.any():
                rows = np.maximum(rows, super().between(least, body, most, chosen))
                self._rows.append(self._namer.block((title + ending, of), chosen, self.scenario))
        return rows

    def write(self, path: Path, integers: Ints) -> None:
        assert isinstance(self.solver, HighsSolver)
        draft = path.with_name(f"draft{path.suffix.lower()}")  # HiGHS is choosy about names
        draft.touch()  # and would not say why it cannot
        is_written = self.solver.write(
            draft, integers, *self._namer.names(self._columns, self._rows)
        )
        with draft.open("rb") as file:  # nor does it notice a full disk
            file.seek(max(draft.stat().st_size - 16, 0))
            if not (is_written and file.read().rstrip().endswith(_LAST_LINES)):
                raise OSError(errno.EIO, "HiGHS did not write all of it")
        draft.replace(path)
