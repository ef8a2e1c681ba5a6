"""A table of finished text, and how to write it for a terminal, Markdown and LaTeX."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from sucx.reports.words import printable


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]  # empty for a list of names and values
    rows: Sequence[Sequence[str]]
    left_columns: int = 1  # these are aligned left, and the others right
    notes: Sequence[str] = ()

    @property
    def width(self) -> int:
        return len(self.header or self.rows[0])


def _aligned(table: Table, escape: Callable[[str], str]) -> list[list[str]]:
    """The header, if there is one, and the rows, escaped and padded to equal widths."""
    from rich.cells import cell_len

    lines = [[escape(text) for text in line] for line in (table.header, *table.rows) if line]
    widths = [max(3, *map(cell_len, column)) for column in zip(*lines, strict=True)]

    def pad(text: str, column: int) -> str:
        space = " " * (widths[column] - cell_len(text))
        return text + space if column < table.left_columns else space + text

    return [[pad(text, column) for column, text in enumerate(line)] for line in lines]


def to_text(table: Table) -> str:
    from rich.cells import cell_len

    lines = _aligned(table, printable)
    if table.header:
        lines.insert(1, ["-" * cell_len(text) for text in lines[0]])
    title = [printable(table.title)] if table.title else []
    notes = [textwrap.fill(printable(note), 100) for note in table.notes]
    return "\n".join([*title, *("  ".join(line).rstrip() for line in lines), *notes]) + "\n"


def _markdown_text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|$&~])", r"\\\1", printable(text))


def to_markdown(table: Table) -> str:
    lines = _aligned(table, _markdown_text)
    if not table.header:
        lines.insert(0, [" " * len(text) for text in lines[0]])
    rule = [
        "-" * max(2, len(text) - 1) + ("-" if column < table.left_columns else ":")
        for column, text in enumerate(lines[0])
    ]
    body = "\n".join(f"| {' | '.join(line)} |" for line in (lines[0], rule, *lines[1:]))
    title = [f"**{_markdown_text(table.title.strip())}**"] if table.title else []
    return "\n\n".join([*title, body, *map(_markdown_text, table.notes)]) + "\n"


_LATEX = str.maketrans(
    {character: "\\" + character for character in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        # At the start of a row these would be read as arguments of the line break before it.
        "[": "{[}",
        "]": "{]}",
        "*": "{*}",
        "†": r"\dag{}",
        "α": r"$\alpha$",
        "γ": r"$\gamma$",
        "ζ": r"$\zeta$",
        "κ": r"$\kappa$",
        "ϱ": r"$\varrho$",
    }
)


def _latex_text(text: str) -> str:
    return printable(text).translate(_LATEX)


def to_latex(table: Table) -> str:
    """A `table` float for the booktabs package."""
    rows = [" & ".join(line) + r" \\" for line in _aligned(table, _latex_text)]
    if table.header:
        rows.insert(1, r"\midrule")
    columns = ("l" * table.left_columns).ljust(table.width, "r")
    lines = [
        r"\begin{table}",
        r"\centering",
        *([rf"\caption{{{_latex_text(table.title)}}}"] if table.title else []),
        rf"\begin{{tabular}}{{@{{}}{columns}@{{}}}}",
        r"\toprule",
        *rows,
        r"\bottomrule",
        r"\end{tabular}",
        *(rf"\par\smallskip{{\footnotesize {_latex_text(note)}}}" for note in table.notes),
        r"\end{table}",
    ]
    return "\n".join(lines) + "\n"


WRITERS = {"text": to_text, "markdown": to_markdown, "latex": to_latex}
