"""What is wrong with a case, gathered so that a user hears of everything at once."""

from __future__ import annotations

import difflib
import warnings
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from itertools import islice

from sucx.errors import InputError, worded

SHOWN_IN_A_MESSAGE = 50
_COMPARED = 5000  # names, in looking for a suggestion


@dataclass(frozen=True)
class Problem:
    """One error or warning. `row` counts as an editor does: the first line of a file is 1."""

    file: str
    message: str
    row: int | None = None
    column: str | None = None

    def __str__(self) -> str:
        place = [self.file]
        if self.row is not None:
            place.append(f"row {self.row}")
        if self.column is not None:
            place.append(f"column {shorten(self.column)}")
        return f"{', '.join(place)}: {worded(self.message)}"


class CaseWarning(UserWarning):
    """Something in a case is legal, but probably not what was meant."""


class CaseError(InputError):
    """A case, or one of its tables, cannot be used. `problems` lists every cause."""

    def __init__(self, problems: Iterable[Problem]) -> None:
        self.problems = tuple(problems)
        super().__init__(self.problems)

    def __str__(self) -> str:
        count = len(self.problems)
        if count == 1:
            return str(self.problems[0])
        lines = [f"  {problem}" for problem in self.problems[:SHOWN_IN_A_MESSAGE]]
        if count > len(lines):
            lines.append(f"  ... and {count - len(lines)} more, which `sucx validate` lists")
        return "\n".join([f"{count} problems:", *lines])


def refuse(file: str, message: str, row: int | None = None) -> CaseError:
    """The error for a problem after which a file cannot be read any further."""
    return CaseError([Problem(file, message, row)])


@dataclass
class Findings:
    errors: list[Problem] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    def error(
        self, file: str, message: str, row: int | None = None, column: str | None = None
    ) -> None:
        self.errors.append(Problem(file, message, row, column))

    def warn(
        self, file: str, message: str, row: int | None = None, column: str | None = None
    ) -> None:
        self.warnings.append(Problem(file, message, row, column))

    def sort(self) -> None:
        for problems in (self.errors, self.warnings):
            problems.sort(key=lambda problem: (problem.file, problem.row or 0))

    def raise_errors(self) -> None:
        self.sort()
        if self.errors:
            raise CaseError(self.errors)

    def deliver(self) -> None:
        """Raise the errors, or pass the warnings to whoever called our caller."""
        self.raise_errors()
        for problem in self.warnings:
            warnings.warn(str(problem), CaseWarning, stacklevel=3)


def shorten(text: str) -> str:
    """A user's text, made fit for one line of a terminal."""
    text = text if len(text) <= 60 else text[:57] + "..."
    return text if text.isprintable() else repr(text)[1:-1]


def quote(text: str) -> str:
    return f"'{shorten(text)}'"


def closest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    folded = {choice.casefold()[:60]: choice for choice in islice(choices, _COMPARED)}
    matches = difflib.get_close_matches(word.casefold()[:60], folded, n=1, cutoff=cutoff)
    return folded[matches[0]] if matches else None


def misspelling_of(word: str, choices: Collection[str]) -> str | None:
    """The choice that `word` is so like that it must be a slip."""
    letters = sorted(word.casefold())
    shuffled = (choice for choice in choices if sorted(choice) == letters)
    return next(shuffled, None) or closest(word, choices, 0.75 if len(word) < 6 else 0.8)


def suggestion(word: str, choices: Iterable[str]) -> str:
    match = closest(word, choices)
    return "" if match is None else f" Did you mean {quote(match)}?"


def listing(items: Iterable[object], limit: int = 6) -> str:
    words = [shorten(str(item)) for item in items]
    more = f" and {len(words) - limit:,} more" if len(words) > limit else ""
    return ", ".join(words[:limit]) + more
