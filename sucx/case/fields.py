"""The vocabulary in which `schema.py` describes the case format."""

from __future__ import annotations

import re
from dataclasses import dataclass
from enum import Enum


class Kind(Enum):
    """What a cell may hold. The values are the words of the manual."""

    NAME = "name"
    TEXT = "text"
    PERIOD = "period"
    FLAG = "yes or no"
    NUMBER = "number"
    AMOUNT = "number ≥ 0"
    POSITIVE = "number > 0"
    LIMIT = "number ≥ 0, or inf"

    @property
    def is_text(self) -> bool:
        return self in (Kind.NAME, Kind.TEXT, Kind.PERIOD)


@dataclass(frozen=True)
class Derived:
    """A default that depends on other fields, in words. It is NaN until the builder fills it."""

    rule: str


@dataclass(frozen=True)
class Field:
    name: str
    kind: Kind
    unit: str
    default: float | str | Derived | None  # None where a value is required
    meaning: str

    def matches(self, heading: str) -> bool:
        """Whether a heading such as `P max (MW)` means this field."""
        return fold(heading) in (fold(self.name), fold(self.name + self.unit))


@dataclass(frozen=True)
class TableFormat:
    name: str
    meaning: str
    fields: tuple[Field, ...]
    key: tuple[str, ...]  # the columns that no two rows may share
    series: Field | None = None  # further columns, each headed by the name of a bus or a farm
    required: bool = False


def fold(heading: str) -> str:
    """A heading without the case, spaces and punctuation in which people differ."""
    return re.sub(r"[\s_\-()\[\]]+", "", heading).casefold()
