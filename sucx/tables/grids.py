"""Puts the rows of a table in their places, and finds those that are doubled or missing."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import compress

import numpy as np

from sucx.common.arrays import Floats, Ints
from sucx.tables import limits
from sucx.tables.periods import Horizon
from sucx.tables.problems import listing, quote, refuse, suggestion
from sucx.tables.table import LISTED_ERRORS, Table
from sucx.tables.times import is_local_time

_WITH_UNIT = re.compile(r"(.+?)(?: ?\(MW\)| ?\[MW\]|[ _]MW)", re.IGNORECASE)


def check_values(source: str, what: str, *shape: int) -> None:
    """Refuses an array before it is made."""
    if np.prod(shape, dtype=float) > limits.VALUES:
        size = " x ".join(f"{length:,}" for length in shape)
        message = f"{what} make {size} values, above the limit of {limits.VALUES:,}. Use fewer."
        raise refuse(source, message)


def report_repeats(table: Table, keys: Ints, column: str, what: str) -> None:
    """No two rows may share a key. A negative key stands for one that is reported already."""
    if (np.diff(keys) > 0).all():
        return
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    original = first[group]

    def message(row: int) -> str:
        label, remedy = table.text[column][row], "Change or delete one of the two."
        if column == "period" and is_local_time(label):
            remedy = (
                "If the clocks go back here, give every time its UTC offset, such as +02:00 "
                "before the change and +01:00 after it, or number the periods. If not, correct it."
            )
        earlier = table.rows[original[row]]
        return f"{quote(label)} is a duplicate: row {earlier} has the same {what}. {remedy}"

    table.error((original != np.arange(len(keys))) & (keys >= 0), column, message)


def report_repeated_names(table: Table, column: str = "name") -> None:
    labels = table.text[column]
    keys = np.where(labels.positions_in([""]) == 0, -1, labels.codes)
    report_repeats(table, keys, column, column)
    if len(table) > limits.ITEMS:
        raise refuse(table.source, f"has more than the limit of {limits.ITEMS:,} rows. Use fewer.")


def row_grid(
    table: Table, horizon: Horizon, column: str, owner: Ints, names: Sequence[str]
) -> Ints:
    """[owner, period] -> row, or -1. Each owner that has a row must have all periods."""
    period = horizon.locate(table)
    check_values(table.source, f"{column}s and periods", len(names), len(horizon))
    usable = (owner >= 0) & (period >= 0)
    keys = np.where(usable, owner * len(horizon) + period, -1)
    report_repeats(table, keys, "period", f"{column} and period" if column else "period")
    grid = np.full((len(names), len(horizon)), -1)
    grid[owner[usable], period[usable]] = np.flatnonzero(usable)
    incomplete = np.flatnonzero((grid < 0).any(axis=1) & (grid >= 0).any(axis=1))
    for index in incomplete[:LISTED_ERRORS]:
        missing = listing(compress(horizon.labels, grid[index] < 0))
        whose = f" for {column} {quote(names[index])}" if column else ""
        message = f"period {missing} is missing{whose}. Add a row for every period."
        if index == incomplete[:LISTED_ERRORS][-1] and len(incomplete) > LISTED_ERRORS:
            message += f" ({len(incomplete) - LISTED_ERRORS:,} more are like this.)"
        table.findings.error(table.source, message, column="period")
    return grid


def rows_by_period(table: Table, horizon: Horizon) -> Ints:
    """[period] -> row, for a table that has one row for each."""
    return row_grid(table, horizon, "", np.zeros(len(table), dtype=np.int64), [""])[0]


def series_by_name(series: Table, home: Table, horizon: Horizon) -> tuple[Ints, dict[str, Floats]]:
    """Each row's position in `home`, and each column as [period, position], NaN where not given."""
    owner = series.refer("name", home.names, home)
    grid = row_grid(series, horizon, "name", owner, home.names).T
    return owner, {name: np.append(values, np.nan)[grid] for name, values in series.numbers.items()}


def refer_to_pairs(
    table: Table, first: tuple[str, Table], second: tuple[str, Table]
) -> tuple[Ints, Ints]:
    """Each row's positions in two other tables. No two rows may name the same pair."""
    one, other = (table.refer(column, home.names, home) for column, home in (first, second))
    keys = np.where((one >= 0) & (other >= 0), one * len(second[1]) + other, -1)
    report_repeats(table, keys, second[0], f"{first[0]} and {second[0]}")
    return one, other


def match_series(table: Table, names: Sequence[str], unknown: str | None) -> dict[int, str]:
    """Position in `names` -> heading. A heading may differ in case if only one name fits."""
    position = {name: index for index, name in enumerate(names)}
    folded: dict[str, list[int]] = {}
    for name, index in position.items():
        if name not in table.series:
            folded.setdefault(name.casefold(), []).append(index)
    matched: dict[int, str] = {}
    strangers = []
    for heading in table.series:
        fits = [position[heading]] if heading in position else folded.get(heading.casefold(), [])
        if not fits and (bare := _WITH_UNIT.fullmatch(heading)):
            fits = folded.get(bare[1].casefold(), [])
        if len(fits) == 1 and fits[0] not in matched:
            matched[fits[0]] = heading
        else:
            strangers.append(heading)
    free = [name for name, index in position.items() if index not in matched]
    for heading in strangers[: 2 * LISTED_ERRORS] if unknown else ():
        hint = suggestion(heading, free) or " Correct the heading, or delete the column."
        table.heading_error(heading, f"{unknown}{hint}")
    return dict(sorted(matched.items()))
