"""The verdict on a case."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from typing import Any

from sucx.case.case import Case
from sucx.kinds import BUILT_IN
from sucx.tables.problems import Problem


@dataclass(frozen=True)
class Validation:
    """Everything that is wrong with a case. `case` is None if there are errors."""

    case: Case | None
    errors: tuple[Problem, ...]
    warnings: tuple[Problem, ...]

    def to_dict(self) -> dict[str, Any]:
        return {
            "valid": self.case is not None,
            "errors": [asdict(problem) for problem in self.errors],
            "warnings": [asdict(problem) for problem in self.warnings],
            "size": None if self.case is None else _size(self.case),
        }

    def __str__(self) -> str:
        doubts = f", {_count(len(self.warnings), 'warnings')}" if self.warnings else ""
        if self.case is None:
            return f"not valid, {_count(len(self.errors), 'errors')}{doubts}."
        sizes = ", ".join(_count(size, what) for what, size in _size(self.case).items() if size)
        return f"valid{doubts}. {sizes} of {self.case.period_minutes:g} minutes."


def _size(case: Case) -> dict[str, int]:
    groups = (
        *("generators", "buses", "lines", "contingencies", "interfaces", "farms"),
        *(kind.name for kind in case.all_kinds),
        "scenarios",
    )
    return {group: len(case.part(group)) for group in groups} | {"periods": case.periods}


def _count(size: int, plural: str) -> str:
    plural = {kind.name: kind.plural for kind in BUILT_IN}.get(plural, plural)
    irregular = {"buses": "bus", "contingencies": "contingency"}
    singular = irregular.get(plural, plural.removesuffix("s"))
    return f"{size:,} {singular if size == 1 else plural}".replace("_", " ")
