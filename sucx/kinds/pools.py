"""Names that may come from any of several tables."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from sucx.common.arrays import Ints
from sucx.tables.problems import listing, quote, suggestion
from sucx.tables.table import Table


class Pool:
    """Where two tables share a name, `table.name` tells them apart."""

    def __init__(self, names: Mapping[str, Sequence[str]]) -> None:
        self.tables, self._names = list(names), names
        self._places: dict[str, list[tuple[str, int]]] = {}
        for table, own in names.items():
            for position, name in enumerate(own):
                self._places.setdefault(name, []).append((table, position))

    def places(self, given: str) -> list[tuple[str, int]]:
        """Each table that has it, with its position there."""
        table, _, name = given.partition(".")
        qualified = [place for place in self._places.get(name, ()) if place[0] == table]
        plain = self._places.get(given, [])
        return plain if len(plain) == 1 or not qualified else qualified

    def written(self, table: str, position: int) -> str:
        name = self._names[table][position]
        return name if len(self._places[name]) == 1 else f"{table}.{name}"


def refer_to_any(
    table: Table, column: str, homes: Mapping[str, Table], preferred: str = ""
) -> tuple[np.ndarray, Ints]:
    """Each row's table and its position there; "" and -1 where that is reported as unclear.

    A bare name that the `preferred` table has is from there.
    """
    pool, labels = Pool({name: home.names for name, home in homes.items()}), table.text[column]
    found = [pool.places(name) for name in labels.distinct]
    found = [[place for place in places if place[0] == preferred] or places for places in found]
    counts = np.array(list(map(len, found)), dtype=np.int64)[labels.codes]
    if all(home.is_readable for home in homes.values()):
        sources = " or ".join(home.source for home in homes.values() if len(home))
        names = [name for home in homes.values() for name in home.names]
        table.error(
            table.first_of_each(column, counts == 0),
            column,
            lambda row: (
                f"{quote(labels[row])} is not in {sources or 'the case'}."
                + (suggestion(labels[row], names) or " Add it there, or correct it here.")
            ),
        )
    table.error(
        table.first_of_each(column, counts > 1),
        column,
        lambda row: (
            f"{quote(labels[row])} is in several tables. Write one of "
            f"{listing(pool.written(*place) for place in found[labels.codes[row]])}."
        ),
    )
    only = [places[0] if len(places) == 1 else ("", -1) for places in found]
    tables = np.array([name for name, _ in only], dtype=object)
    return tables[labels.codes], np.array([at for _, at in only], dtype=np.int64)[labels.codes]
