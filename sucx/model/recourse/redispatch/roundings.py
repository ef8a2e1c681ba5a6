"""From a scenario's relaxation to whole quick starts, by a short search among its roundings.

Few of its commitments are fractional, so the solver's integer program is small (RENS, Berthold
2014). It comes close to the best quick starts in a fiftieth of the time, but proves nothing.
"""

import numpy as np

from sucx.backends import MipSettings
from sucx.common.arrays import Bools, Floats
from sucx.common.stopping import Stop
from sucx.model.recourse.redispatch.reduced import Matrix, ReducedProgram

_WHOLE = 1e-9
_NODES = 200
_ATTEMPTS = 4
_WIDE = 1e-3  # to round up seldom comes within a narrower gap
_POOR = 0.03  # above the relaxation: the roundings may have held nothing good


class Roundings:
    """Within one scenario's bounds on the columns. Its answers are values for all of those."""

    def __init__(
        self, matrix: Matrix, program: ReducedProgram, lower: Floats, upper: Floats
    ) -> None:
        self._cost, self._program, self._lower, self._upper = matrix.cost, program, lower, upper
        self._on = matrix.integers  # [period, quick unit]; if folded, they count units

    def is_whole(self, values: Floats) -> bool:
        return not self._is_open(values).any()

    def whole(self, relaxed: Floats, known: Bools | None, gap: float, stop: Stop) -> Floats | None:
        """The `known` quick starts, or the first found within the gap, or the best found."""
        if self.is_whole(relaxed):
            return relaxed
        if known is not None:
            return self.with_these(known, stop)
        values = self.rounded_up(relaxed, stop) if gap >= _WIDE else None
        allowed = gap * abs(self._cost @ relaxed)
        if values is not None and self._cost @ (values - relaxed) <= allowed:
            return values
        # A closer search takes hardly longer, and saves a second one.
        return self.search(relaxed, min(gap / 10, _POOR), stop)

    def with_these(self, on: Bools | Floats, stop: Stop) -> Floats | None:
        return self._program.solve(*self._bounds(on, on), stop).values

    def rounded_up(self, relaxed: Floats, stop: Stop) -> Floats | None:
        """Quicker than a search, and dearer. Too much may be on for there to be a dispatch."""
        values: Floats | None = relaxed
        least = self._lower[self._on]
        while values is not None and not self.is_whole(values):
            least = np.maximum(least, np.ceil(values[self._on] - _WHOLE))
            values = self._program.solve(*self._bounds(least, self._upper[self._on]), stop).values
        return values

    def search(self, relaxed: Floats, gap: float, stop: Stop) -> Floats | None:
        """None if it finds nothing. The gap is a share of the cost."""
        on, is_open, floor = relaxed[self._on].round(), self._is_open(relaxed), self._cost @ relaxed
        best, least, allowed = None, np.inf, gap * abs(floor)
        for _ in range(_ATTEMPTS):
            limits = (np.where(is_open, side[self._on], on) for side in (self._lower, self._upper))
            settings = MipSettings(
                gap, node_limit=_NODES, heuristics=False, restarts=False, proves=False
            )
            found = self._program.search(*self._bounds(*limits), self._on[is_open], settings, stop)
            values = None if found is None else self.with_these(found[self._on].round(), stop)
            if (cost := np.inf if values is None else float(self._cost @ values)) < least:
                best, least = values, cost
            # The search sees only the limits and columns that the linear solves have called for.
            if found is not None and abs(cost - self._cost @ found) > allowed:
                continue
            if least <= floor + _POOR * abs(floor) or is_open.all():
                break
            is_open = _widened(is_open)
        return best

    def _is_open(self, values: Floats) -> Bools:
        return np.abs(values[self._on] - values[self._on].round()) > _WHOLE

    def _bounds(self, least: Floats | Bools, most: Floats | Bools) -> tuple[Floats, Floats]:
        lower, upper = self._lower.copy(), self._upper.copy()
        lower[self._on], upper[self._on] = least, most
        return lower, upper


def _widened(is_open: Bools) -> Bools:
    """First the whole day of the units that are open, and then all units."""
    of_those_units = is_open | is_open.any(axis=0)
    return of_those_units | (of_those_units == is_open).all()
