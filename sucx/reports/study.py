"""What a report knows of a study: its cells, each with the runs that it has so far."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from statistics import median
from typing import Any

from sucx.reports import words
from sucx.reports.layout import MEASURES, FigureLayout, TableLayout, heading
from sucx.reports.run import Run

# A run in any other state stopped by accident, so its time and size mean nothing.
FINISHED = ("optimal", "heuristic", "time_limit", "infeasible")


def describe(position: Mapping[str, Any], without: Collection[str | None] = ()) -> str:
    """A place in the grid, such as `ϱ = 5, ζ = 0.75`. A word needs no heading."""
    return ", ".join(
        value if isinstance(value, str) else f"{heading(option)} = {words.setting(value)}"
        for option, value in position.items()
        if option not in without
    )


@dataclass(frozen=True, eq=False)
class CellResult:
    position: Mapping[str, Any]  # what sets it apart from the other cells
    runs: Sequence[Run | None]  # one for each repeat; None where none has been started

    @property
    def name(self) -> str:
        return describe(self.position) or "only cell"

    @property
    def finished(self) -> list[Run]:
        return [run for run in self.runs if run is not None and run.status in FINISHED]

    @property
    def at_limit(self) -> bool:
        return any(run.status == "time_limit" for run in self.finished)

    @property
    def typical(self) -> Run | None:
        """The repeat of median time."""
        runs = sorted(self.finished, key=lambda run: run.seconds or 0)
        return runs[(len(runs) - 1) // 2] if runs else None

    def values(self, measure: str) -> list[float]:
        found = (MEASURES[measure].read(run) for run in self.finished)
        return [value for value in found if value is not None]

    def value(self, measure: str) -> float | None:
        values = self.values(measure)
        return median(values) if values else None

    def worst_gap(self, status: str) -> float | None:
        gaps = [run.gap for run in self.finished if run.status == status]
        known = [gap for gap in gaps if gap is not None]
        return max(known) if known and len(known) == len(gaps) else None

    @property
    def status(self) -> str:
        """`optimal`, or every other way in which a repeat ended."""
        states = ["not run" if run is None else run.status for run in self.runs]
        parts = []
        for state in dict.fromkeys(states):
            if state != "optimal":
                text = words.verdict(state, self.worst_gap(state)) if state in FINISHED else state
                share = f" ({states.count(state)} of {len(states)})" if len(states) > 1 else ""
                parts.append(text + share)
        return "; ".join(parts) or "optimal"


@dataclass(frozen=True, eq=False)
class StudyResult:
    name: str
    title: str
    description: str
    case_name: str
    scenarios: int
    periods: int
    options: Mapping[str, Any]  # those that the file sets for every cell
    cells: Sequence[CellResult]
    tables: Sequence[TableLayout]
    figures: Sequence[FigureLayout]

    @property
    def repeats(self) -> int:
        return len(self.cells[0].runs)

    @property
    def runs(self) -> list[Run]:
        return [run for cell in self.cells for run in cell.runs if run is not None]

    @property
    def conditions(self) -> str:
        size = (
            f"{words.counted(self.scenarios, 'scenario')}, {words.counted(self.periods, 'period')}"
        )
        options = f"; {words.settings(self.options)}" if self.options else ""
        repeats = f" Medians of {self.repeats} repeats." if self.repeats > 1 else ""
        return f"Case {self.case_name}, {size}{options}.{repeats}"


def grouped(cells: Iterable[CellResult], across: str | None) -> list[list[CellResult]]:
    """The cells in sets that differ only in the option `across`, in the study's order."""
    groups: dict[tuple[Any, ...], list[CellResult]] = {}
    for cell in cells:
        key = tuple(value for option, value in cell.position.items() if option != across)
        groups.setdefault(key, []).append(cell)
    return list(groups.values())
