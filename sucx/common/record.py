"""Arrays by name."""

from __future__ import annotations

from dataclasses import make_dataclass
from functools import cache, partial
from typing import TYPE_CHECKING, Any, ClassVar, Self

import numpy as np


class Record:
    """A frozen dataclass whose fields are whatever it is given, so `replace` and `vars` work."""

    def __new__(cls, **values: Any) -> Self:
        declared = _declared(cls)
        values = declared._completed(values)
        record: Self = object.__new__(_with_fields(declared, tuple(values)))
        vars(record).update(values)
        return record

    def __reduce__(self) -> tuple[Any, ...]:
        return partial(_declared(type(self)), **vars(self)), ()

    @classmethod
    def _completed(cls, values: dict[str, Any]) -> dict[str, Any]:
        return values

    if TYPE_CHECKING:
        __dataclass_fields__: ClassVar[dict[str, Any]]

        def __init__(self, **values: Any) -> None: ...
        def __getattr__(self, name: str) -> Any: ...


def make_read_only(values: dict[str, Any]) -> None:
    for value in values.values():
        if isinstance(value, np.ndarray):
            value.setflags(write=False)


def _declared(cls: Any) -> Any:
    return cls.__base__ if "__dataclass_fields__" in vars(cls) else cls


@cache
def _with_fields(declared: type, names: tuple[str, ...]) -> Any:
    return make_dataclass(
        declared.__name__, names, bases=(declared,), init=False, frozen=True, eq=False
    )
