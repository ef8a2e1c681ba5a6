"""All that a kind says of itself. Only `table` and `add` are needed."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, TypeAlias

import numpy as np

from sucx.common.arrays import Floats
from sucx.kinds.fields import BUSES, FLAG
from sucx.kinds.rows import Rows
from sucx.tables.fields import Field, TableFormat
from sucx.tables.periods import Horizon
from sucx.tables.sheet import Column, Labels
from sucx.tables.table import Table

if TYPE_CHECKING:
    from sucx.kinds.dispatch import Dispatch

# These two are made of kinds, so they lie above this package.
Case: TypeAlias = Any
Schedule: TypeAlias = Any

Cells = list[tuple[str, Column]]  # a table to be written, by heading
Default = Callable[[Mapping[str, Any]], Floats]  # from the other columns

_TYPES = {"fi": float, "i": np.int64, "b": bool, "O": object}


class Array(NamedTuple):
    """What a column of `Rows` must be."""

    kinds: str = "fi"  # NumPy's
    home: str = ""  # the part in which it holds positions
    like: str = "name"  # the column that it is as long as
    by_period: bool | None = False  # None: only where it varies
    unused: Any = None  # if it holds only this, it is not stored; None if it always is
    since: int = 1  # the first format that has it

    def is_unused(self, values: Any) -> bool:
        return self.unused is not None and bool(np.all(np.asarray(values) == self.unused))


class Value(NamedTuple):
    """A result: [period, row]."""

    quantity: str  # other kinds ask for it as "table.quantity"
    field: str  # its name in a `Schedule`
    column: str  # in the file of `--out`
    unit: str = "MW"


class Supply(NamedTuple):
    """What a kind gave, in MW [period, source]."""

    name: Sequence[str]

    power: Floats
    given: Floats  # without what they took, which in a mean over scenarios may be at the same time
    unused: Floats  # what was there, and was not taken


class Panel(NamedTuple):
    """A part of a kind's figure."""

    label: str
    values: Floats  # [period, row]
    start: Floats | None = None  # [row], for a level at the end of each period


@dataclass(frozen=True)
class Listing:
    """A table of a report."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str | float]]  # the most telling first
    digits: int = 0


class Declaration(ABC):
    # Its tables
    table: TableFormat
    series: TableFormat | None = None  # of the columns that may vary
    members: tuple[TableFormat, ...] = ()  # further tables, for `read_members` and `write_members`
    always_by_period = False  # its varying columns are [period, row] even where they are constant
    defaults: Mapping[str, Default] = {}  # for empty cells, in the order in which they are needed
    noun: str  # for one row
    # A plant or a wire makes its buses exist; anything else must find them there.
    role: Literal["plant", "wire", "other"] = "other"
    remedy = ""  # for a case that its rules make infeasible; without one they are never loosened
    can_be_out = False  # `outages` may name its rows

    # Its results
    values: Sequence[Value] = ()
    derived: tuple[str, ...] = ()  # further fields of a `Schedule`, which are in no file
    output: str | None = None  # the quantity that a limit on `output` means
    file = ""  # of `--out`
    label = "name"  # the column of the names there

    @property
    def name(self) -> str:
        return self.table.name

    @property
    def plural(self) -> str:
        return f"{self.noun}s"

    @property
    def title(self) -> str:
        return self.name.replace("_", " ").capitalize()

    @property
    def fields(self) -> tuple[str, ...]:
        """All that it has in a `Schedule`."""
        return *(value.field for value in self.values), *self.derived

    @property
    def opening(self) -> str:
        """How its `file` begins, which tells that from a user's. Nothing, if it has none."""
        return f"period,{self.label},{self.values[0].column}" if self.values else ""

    @property
    def forms(self) -> tuple[TableFormat, ...]:
        return self.table, *filter(None, [self.series]), *self.members

    @abstractmethod
    def add(self, dispatch: Dispatch, rows: Rows) -> None:
        """Join a dispatch: the day-ahead plan or, under redispatch, any scenario."""

    def field_of(self, quantity: str, unit: str) -> str:
        """The name in a `Schedule` of some of its columns; none if they are no result."""
        return next((value.field for value in self.values if value.quantity == quantity), "")

    # Reading and writing

    @cached_property
    def arrays(self) -> dict[str, Array]:
        varying = self.series.fields[2:] if self.series else ()
        by_period = dict.fromkeys((field.name for field in varying), self.always_by_period or None)
        return {
            field.name: _array(field)._replace(by_period=by_period.get(field.name, False))
            for field in (*varying, *self.table.fields[1:])
        }

    def completed(self, rows: Rows, periods: int) -> Rows:
        """An unused column follows the table's length, so that no program need know of it."""
        columns, given = {}, vars(rows)
        for name, array in self.arrays.items():
            values: Any = given.get(name)
            length = len(given.get(array.like, ())) if len(rows) else 0
            shape = (periods, length) if array.by_period else (length,)
            is_open = values is None or not len(rows) or array.is_unused(values)
            if is_open and (np.shape(values) != shape or not isinstance(values, np.ndarray)):
                filling = "" if array.kinds == "O" else array.unused or 0
                columns[name] = np.full(shape, filling, _TYPES[array.kinds])
            elif array.kinds == "O" and getattr(values, "dtype", None) != np.dtype(object):
                columns[name] = np.array(values, dtype=object)
        return rows.replaced(**columns) if columns else rows

    def check(self, table: Table, series: Table) -> None:  # noqa: B027 (optional)
        """Report what is wrong or suspect. Defaults are filled in, and a series is complete."""

    def read_members(self, tables: Mapping[str, Table], horizon: Horizon) -> dict[str, Any]:
        """The columns that come from `members`, or are not as `table` has them."""
        return {}

    def constants(self, rows: Rows) -> dict[str, Any]:
        """The cells of `table` that are not simply the columns, or their first period."""
        return {}

    def write_members(self, rows: Rows, case: Case, periods: Labels) -> dict[str, Cells]:
        return {}

    # Day after day

    def first_state(self, rows: Rows) -> Floats | None:
        """What it carries over midnight, as that is before the first day: [row]."""
        return None

    def next_state(self, rows: Rows, day: Case, dispatch: Schedule, state: Floats) -> Floats:
        return state

    def in_window(self, rows: Rows, whole: Case, periods: slice, state: Floats) -> Rows:
        """Its rows for some periods of a long case, which begin in this state."""
        return rows

    def eased(self, rows: Rows, price: float) -> Rows:
        """Without what can leave no dispatch at all. What must not be free gets the price."""
        return rows

    def in_hindsight(self, rows: Rows) -> Rows:
        """What days that were settled one by one must obey together."""
        return rows

    # Explaining

    def most_given(self, rows: Rows) -> Floats | float:
        """MW [period] that they can add to the system at most."""
        return 0.0

    def conflicts(self, rows: Rows, case: Case) -> list[str]:
        """Where its own figures cannot be met, whatever the rest of the system does."""
        return []

    def finish(self, case: Case, values: Mapping[str, Floats]) -> dict[str, Floats]:
        """The `derived` fields of one dispatch."""
        return {}

    def size(self, rows: Rows) -> str:
        return f"{len(rows):,}"

    def supply(self, rows: Rows, schedule: Schedule) -> Supply | None:
        """Only a kind that counts among the sources of energy has one."""
        return None

    def demand(self, rows: Rows, schedule: Schedule) -> Floats | float:
        """MW [period] that count as load."""
        return 0.0

    def panels(self, rows: Rows, case: Case, schedule: Schedule) -> list[Panel]:
        return []

    def results(self, rows: Rows, case: Case, schedule: Schedule | None) -> dict[str, list[Any]]:
        """Its `file`, by column: a row for each period and item, and none without a schedule."""
        return long_table(self.label, rows.name, {v.column: v.field for v in self.values}, schedule)

    def legend(self, rows: Rows, case: Case) -> Sequence[str]:
        return rows.name

    def listing(self, rows: Rows, case: Case, schedule: Schedule) -> Listing | None:
        return None


def long_table(
    label: str, names: Sequence[str], fields: Mapping[str, str], schedule: Schedule | None
) -> dict[str, list[Any]]:
    """`fields` has the field of the schedule for each column."""
    periods = range(1, len(schedule.on) + 1) if schedule else ()
    columns: dict[str, list[Any]] = {
        "period": [period for period in periods for _ in names],
        label: list(names) * len(periods),
    }
    for column, field in fields.items():
        # Adding zero makes `on` a number, and turns a solver's -0.0 into 0.0.
        columns[column] = (getattr(schedule, field) + 0).ravel().tolist() if schedule else []
    return columns


def names_at(names: Sequence[str], positions: np.ndarray) -> Labels:
    used, codes = np.unique(positions, return_inverse=True)
    return Labels(names, codes).renamed(names[position] for position in used)


def _array(field: Field) -> Array:
    unused = field.default if field.is_label or field.since > 1 else None
    if field.refers == BUSES:
        return Array("i", home="buses")
    kinds = "O" if field.kind.is_text else "b" if field.kind is FLAG else "fi"
    return Array(kinds, unused=unused, since=field.since)
