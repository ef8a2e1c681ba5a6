"""`sucx.Kind`: a user's own table, columns, rules and costs."""

from __future__ import annotations

import keyword
import math
import traceback
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sucx.common.arrays import Floats
from sucx.errors import InputError, SucxError
from sucx.kinds.declaration import Case, Declaration, Panel, Schedule, Supply, Value
from sucx.kinds.fields import BOUND, BUSES, NAME, NUMBER, OWN_NAME, series_of
from sucx.kinds.rows import Rows
from sucx.tables.fields import Field, TableFormat
from sucx.tables.problems import suggestion
from sucx.tables.table import Table as Cells
from sucx.tables.table import show

if TYPE_CHECKING:
    from sucx.kinds.dispatch import Dispatch


@dataclass(frozen=True)
class Number:
    """A column of numbers. Without a `default` every cell needs one.

    With `varies`, the table `<name>_series` may give it by period.
    """

    unit: str = ""
    default: float | None = None
    _: KW_ONLY
    minimum: float = -math.inf
    maximum: float = math.inf
    varies: bool = False


@dataclass(frozen=True)
class Bus:
    """A column of the case's buses."""


@dataclass(frozen=True)
class Name:
    """A column of names from another table, such as "generators"."""

    table: str


class Table:
    """A kind's table: its name, and its columns beside `name`."""

    def __init__(self, name: str, /, **columns: Number | Bus | Name) -> None:
        self.name, self.columns = _identifier(name, "A table"), columns
        for column, holds in columns.items():
            if column in ("name", "period", "scenario") or hasattr(Rows, column):
                raise InputError(f"The table {name!r} cannot have a column {column!r}. Rename it.")
            if not isinstance(holds, Number | Bus | Name):
                raise InputError(
                    f"The column {column!r} of the table {name!r} is {holds!r}. "
                    "Write sucx.Number(), sucx.Bus() or sucx.Name(table)."
                )
            _identifier(column, "A column")


class Kind(ABC):
    """Subclass it, and pass an instance to `load_case` or `case_from_tables` among `kinds`.

    A kind without a `table` has one row, and is known by the name of its class.
    """

    table: Table | None = None

    @abstractmethod
    def add(self, dispatch: Dispatch, rows: Rows) -> None:
        """State its columns, rules, injections and costs. `rows` has an array for each column."""


class OwnKind(Declaration):
    """A user's kind as all else sees it. That of a stored case has no code."""

    remedy = "Loosen such a rule of your kind, or make it soft by giving it a violation_cost."
    noun = "row"

    def __init__(self, table: Table, has_table: bool, code: Kind | None) -> None:
        self._given, self.has_table, self.code = table, has_table, code
        self._values: dict[str, Value] = {}  # known once it has been added
        self.stored_fingerprint = ""
        columns = tuple(_field(name, holds) for name, holds in table.columns.items())
        self.table = TableFormat(table.name, "", (OWN_NAME, *columns), ("name",), since=3)
        if varying := [name for name, holds in self._numbers().items() if holds.varies]:
            self.series = series_of(self.table, f"{table.name}_series", *varying, since=3)
        self.file, self.derived = f"{table.name}_schedule", (f"{table.name}__power",)

    @classmethod
    def of(cls, kind: object) -> OwnKind:
        if isinstance(kind, OwnKind):
            return kind if kind.code is None else cls.of(kind.code)
        if not isinstance(kind, Kind):
            is_class = isinstance(kind, type) and issubclass(kind, Kind)
            remedy = f"Write {kind.__name__}()." if is_class else "Subclass sucx.Kind."  # type: ignore[attr-defined]
            raise InputError(f"kinds takes instances of sucx.Kind, not {kind!r:.60}. {remedy}")
        if not isinstance(kind.table, Table | None):
            raise InputError(f"The table of {type(kind).__name__} must be a sucx.Table, or None.")
        own_name = type(kind).__name__.strip("_")
        return cls(kind.table or Table(own_name), kind.table is not None, kind)

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> OwnKind:
        holders = {each.__name__: each for each in (Number, Bus, Name)}
        columns = {name: holders[holds](**given) for name, holds, given in record["columns"]}
        kind = cls(Table(record["name"], **columns), bool(record["has_table"]), None)
        for quantity, unit in record["values"]:
            kind.field_of(quantity, unit)
        kind.stored_fingerprint = str(record["fingerprint"])
        return kind

    def record(self, case: Case) -> dict[str, Any]:
        """What is stored of it: JSON, and no code."""
        fingerprint, columns = self.fingerprint(case), self._given.columns.items()
        return {
            "name": self.name,
            "has_table": self.has_table,
            "columns": [(name, type(holds).__name__, vars(holds)) for name, holds in columns],
            "values": [(value.quantity, value.unit) for value in self.values],
            "fingerprint": fingerprint,
        }

    def fingerprint(self, case: Case) -> str:
        return self.stored_fingerprint or case.statement.fingerprint(self.name)

    @property
    def values(self) -> list[Value]:  # type: ignore[override]
        return list(self._values.values())

    @property
    def plural(self) -> str:
        return self.name

    @property
    def forms(self) -> tuple[TableFormat, ...]:
        return super().forms if self.has_table else ()

    def field_of(self, quantity: str, unit: str) -> str:
        if _identifier(quantity, "A set of columns") in ("period", "name", "scenario"):
            raise InputError(f"Columns cannot be called {quantity!r}. Rename them.")
        value = Value(quantity, f"{self.name}_{quantity}", quantity, str(unit))
        return self._values.setdefault(quantity, value).field

    def add(self, dispatch: Dispatch, rows: Rows) -> None:
        from sucx.kinds.expression import Mistake

        if self.code is None:
            raise InputError(
                f"This needs the kind {self.name!r}, and a database holds no code. In Python, "
                "pass it among `kinds` to sucx.load_run or sucx.resume."
            )
        try:
            self.code.add(dispatch, rows)
        except Exception as error:
            cause = str(error)
            if isinstance(error, AttributeError) and error.obj is rows:
                hint = suggestion(str(error.name), vars(rows)) or " Add it to its Table."
                cause = f"its table has no column {error.name!r}.{hint}"
            elif not isinstance(error, Mistake | SucxError):
                cause = f"{type(error).__name__}: {error}"
            raise InputError(f"In the kind {self.name!r}{_line(error)}: {cause}") from error

    def check(self, table: Cells, series: Cells) -> None:
        for column, holds in self._numbers().items():
            for each in (table, series)[: 1 + holds.varies]:
                values, bounds = each[column], f"{show(holds.minimum)} to {show(holds.maximum)}"
                each.error(
                    ((values < holds.minimum) | (values > holds.maximum)) & ~each.blank[column],
                    column,
                    lambda row: f"{show(values[row])} lies outside {bounds}. Correct it.",  # noqa: B023
                )

    def most_given(self, rows: Rows) -> float:
        return math.inf

    def finish(self, case: Case, values: Mapping[str, Floats]) -> dict[str, Floats]:
        """What it gives in all, so that a report can show that without its code."""
        power = np.zeros((case.periods, 1))
        if (stated := case.statement.injections.get(self.name)) is not None:
            power += stated.value(case.statement.values(values)).sum(axis=1, keepdims=True)
        return {self.derived[0]: power}

    def supply(self, rows: Rows, schedule: Schedule) -> Supply | None:
        power = getattr(schedule, self.derived[0])
        return Supply([self.name], power, power.clip(min=0), 0 * power) if power.any() else None

    def panels(self, rows: Rows, case: Case, schedule: Schedule) -> list[Panel]:
        return [
            Panel(
                value.quantity + f" [{value.unit}]" * bool(value.unit),
                getattr(schedule, value.field),
            )
            for value in self.values[:3]
        ]

    def _numbers(self) -> dict[str, Number]:
        columns = self._given.columns.items()
        return {name: holds for name, holds in columns if isinstance(holds, Number)}


def _field(name: str, holds: Number | Bus | Name) -> Field:
    if isinstance(holds, Number):
        may_be_infinite = holds.default is not None and np.isinf(holds.default)
        return Field(name, BOUND if may_be_infinite else NUMBER, holds.unit, holds.default, "")
    refers = BUSES if isinstance(holds, Bus) else (holds.table,)
    return Field(name, NAME, "", None, "", refers=refers)


def _identifier(name: object, what: str) -> str:
    if (
        not isinstance(name, str)
        or not name.isidentifier()
        or keyword.iskeyword(name)
        or name[0] == "_"
    ):
        raise InputError(f"{what} cannot be called {name!r}. Use letters, digits and underscores.")
    return name


def _line(error: Exception) -> str:
    """That of the user's `add`."""
    frames = traceback.extract_tb(error.__traceback__)[1:2]
    return "".join(f", line {frame.lineno} of {Path(frame.filename).name}" for frame in frames)
