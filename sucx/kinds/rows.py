"""The rows of a kind's table, as a case holds them."""

from __future__ import annotations

from typing import Any, Self

import numpy as np

from sucx.common.record import Record, make_read_only


class Rows(Record):
    """`name`, and an array for each column: [row], or [period, row] where it varies.

    A bus is a position in `Case.buses`.
    """

    name: tuple[str, ...]

    def __len__(self) -> int:
        return len(self.name)

    def replaced(self, **columns: Any) -> Self:
        return type(self)(**vars(self) | columns)

    def during(self, periods: slice) -> Self:
        return self.replaced(
            **{name: each[periods] for name, each in self._arrays().items() if each.ndim == 2}
        )

    def chosen(self, rows: np.ndarray) -> Self:
        """Only these rows, of a kind that has no table of members."""
        kept = {name: each[..., rows] for name, each in self._arrays().items()}
        return self.replaced(name=tuple(np.array(self.name, dtype=object)[rows]), **kept)

    def _arrays(self) -> dict[str, np.ndarray]:
        return {name: each for name, each in vars(self).items() if isinstance(each, np.ndarray)}

    @classmethod
    def _completed(cls, values: dict[str, Any]) -> dict[str, Any]:
        make_read_only(values)
        return {"name": ()} | values
