"""What a case file assigns to the fields of `mpc`, once its arithmetic is worked out."""

from __future__ import annotations

import math
import re

import numpy as np

from sucx.case.formats.matpower import matrices
from sucx.case.formats.matpower.arithmetic import NAME, Expression, Value, numbers_of
from sucx.case.formats.matpower.columns import INDEX_FUNCTIONS
from sucx.case.formats.matpower.matrices import UnreadableError, scalar
from sucx.case.formats.matpower.statements import TEXT, line_ends, statements
from sucx.errors import InputError

_CONSTANTS = {
    **{"pi": math.pi, "Inf": math.inf, "inf": math.inf, "NaN": math.nan, "nan": math.nan},
    **{name: number for names in INDEX_FUNCTIONS.values() for name, number in names.items()},
}
_ASSIGNMENT = re.compile(rf"({NAME})\s*+([({{].*?)?(?<![=~<>])=(?!=)\s*(.*)", re.DOTALL)
_INDICES = re.compile(r"\[([\w\s,~]*)\]\s*=\s*(idx_\w+)(\(\))?")
_NO_EFFECT = re.compile(
    r"define_constants|(disp|fprintf|warning)\s*\(.*"
    r"|(\w+)\s*=\s*toggle_(dcline|iflims|reserves)\(\s*\2\s*,\s*'on'\s*\)",  # they always are
    re.DOTALL,
)
_BLOCKS = ("if", "for", "parfor", "while", "switch", "try")
_MAX_CELLS = 5 * matrices.MAX_CELLS  # in all the values of a file


def fields_of(text: str, place: str) -> dict[str, Value]:
    """By name, such as `bus` or `if.map`. One that takes MATLAB to work out holds the reason."""
    script = _Script()
    for line, statement in statements(text, place):
        try:
            with np.errstate(all="ignore"):
                if not script.follow(line, statement):
                    break
        except UnreadableError as error:
            raise refusal(place, _placed(error, line)) from None
    roots = [name.split(".")[0] for name in script.names if name.endswith((".bus", ".baseMVA"))]
    prefix = f"{script.output if script.output in roots or not roots else roots[0]}."
    return {k.removeprefix(prefix): v for k, v in script.names.items() if k.startswith(prefix)}


def refusal(place: str, error: UnreadableError) -> InputError:
    what, line = error.args
    return InputError(
        f"{place}, line {line}: sucx cannot work out {what}, and the data depend on it. It reads "
        "numbers and plain arithmetic, and runs no MATLAB. Correct the line, or load the case in "
        "MATPOWER and write it out with savecase."
    )


class _Script:
    def __init__(self) -> None:
        self.names: dict[str, Value] = {name: scalar(value) for name, value in _CONSTANTS.items()}
        self.names |= {"true": scalar(1) != 0, "false": scalar(0) != 0}  # masks, not positions
        self.output = "mpc"
        self._has_begun = False
        self._cells = 0
        # For each open block: whether this branch runs, and whether a later one still may.
        self._blocks: list[tuple[bool, bool]] = []

    def follow(self, line: int, statement: str) -> bool:
        """Returns whether the function goes on."""
        word, rest = re.split(r"(?!\w)", statement, maxsplit=1)
        is_first, self._has_begun = not self._has_begun, True
        is_running = all(runs for runs, _ in self._blocks)
        if word == "function":
            self.output = rest.partition("=")[0].strip("[] \t")
            return is_first
        if word in ("end", "endif", "endfor", "endwhile", "endfunction") and not rest:
            return bool(self._blocks and self._blocks.pop())
        if word in _BLOCKS:
            if is_running and word != "if":
                raise UnreadableError(f"a block that begins with {word!r}")
            runs = is_running and self._holds(rest)
            self._blocks.append((runs, is_running and not runs))
        elif (word == "elseif" or statement == "else") and self._blocks:
            _, is_open = self._blocks.pop()
            runs = is_open and (word == "else" or self._holds(rest))
            self._blocks.append((runs, is_open and not runs))
        elif word == "else":
            raise UnreadableError("a statement on the line of its 'else'")
        elif is_running and statement == "return":
            return False
        elif is_running and not _NO_EFFECT.fullmatch(statement):
            self._assign(line, statement)
        return True

    def _holds(self, condition: str) -> bool:
        try:
            value = Expression(condition, self.names).value()
        except RecursionError:
            raise UnreadableError("so many brackets") from None
        return bool(value.size and value.all())

    def _assign(self, line: int, statement: str) -> None:
        if (match := _INDICES.fullmatch(statement)) and match[2] in INDEX_FUNCTIONS:
            numbers = map(scalar, INDEX_FUNCTIONS[match[2]].values())
            self.names.update(zip(match[1].replace(",", " ").split(), numbers, strict=False))
            return
        match = _ASSIGNMENT.fullmatch(statement)
        if not match or (match[1] == self.output and not re.fullmatch(r"struct(\(\))?", match[3])):
            raise UnreadableError(repr(" ".join(statement[:60].split())))
        name, subscripts, formula = match.groups()
        value: Value
        try:
            value = self._value(name, subscripts, formula)
        except RecursionError:
            value = UnreadableError("so many brackets", line)
        except UnreadableError as error:  # which matters only if the case needs this value
            value = _placed(error, line + _lines_before(error, statement))
        self._cells += value.size if isinstance(value, np.ndarray) and not subscripts else 0
        if self._cells > _MAX_CELLS:
            raise UnreadableError("so many numbers")
        for field in [field for field in self.names if field.startswith(f"{name}.")]:
            del self.names[field]
        self.names[name] = value

    def _value(self, name: str, subscripts: str | None, formula: str) -> Value:
        if subscripts:
            old = numbers_of(name, self.names)
            cells = Expression(subscripts, self.names).subscripts(old)
            return matrices.with_part(old, cells, Expression(formula, self.names).value())
        if formula.startswith(("{", "'", '"')):
            return [text[1:-1].replace("''", "'") for text in re.findall(TEXT, formula)]
        return Expression(formula, self.names).value()


def _placed(error: UnreadableError, line: int) -> UnreadableError:
    """With the line where it first arose."""
    return error if len(error.args) > 1 else UnreadableError(error.args[0], line)


def _lines_before(error: UnreadableError, statement: str) -> int:
    """How far down a table the cell is that the error quotes."""
    cell = re.search(rf"(?<![^\s,;[]){re.escape(error.args[0][1:-1])}(?![^\s,;\]])", statement)
    return line_ends(statement[: cell.start()]) if cell else 0
