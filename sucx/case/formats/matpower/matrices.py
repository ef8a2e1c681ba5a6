"""MATLAB's operations on matrices, as far as case files use them. Every value has two axes."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[Any]  # of floats, or of booleans where it is a mask

MAX_CELLS = 20_000_000

_OPERATORS: dict[str, np.ufunc] = {
    **{"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power},
    **{"==": np.equal, "~=": np.not_equal, "&": np.logical_and, "|": np.logical_or},
    **{"<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal},
}
_BY_CELL: dict[str, Callable[[Matrix], Matrix]] = {
    **{"sqrt": np.sqrt, "abs": np.abs, "exp": np.exp, "isinf": np.isinf, "isnan": np.isnan},
    **{"sin": np.sin, "cos": np.cos, "tan": np.tan},
    **{"asin": np.arcsin, "acos": np.arccos, "atan": np.arctan},
}


class UnreadableError(Exception):
    """Something that takes MATLAB to work out."""


def scalar(value: float) -> Matrix:
    return np.full((1, 1), value, dtype=float)


def operate(operator: str, left: Matrix, right: Matrix) -> Matrix:
    fits = {
        "*": 1 in (left.size, right.size),
        "/": right.size == 1,
        "^": left.size == right.size == 1,
    }.get(operator, 1 in (left.size, right.size) or left.shape == right.shape)
    if not fits:
        raise UnreadableError(f"{operator} between matrices")
    function = _OPERATORS[{"&&": "&", "||": "|"}.get(operator, operator.lstrip("."))]
    result: Matrix = function(left.astype(float), right.astype(float))
    return result


def call(name: str, arguments: list[Matrix]) -> Matrix:
    match name, arguments:
        case _, [value] if name in _BY_CELL:
            return _BY_CELL[name](value.astype(float))
        case "find", [mask]:
            found = np.flatnonzero(mask.ravel("F")) + 1.0
            return found[None, :] if len(mask) == 1 else found[:, None]
        case "sum", [value]:
            total: Matrix = value.sum(axis=int(len(value) == 1), keepdims=True, dtype=float)
            return total
        case "size", [value, axis] if _count(axis) in (1, 2):
            return scalar(value.shape[_count(axis) - 1])
        case "zeros" | "ones", [rows, columns] if _count(rows) * _count(columns) <= MAX_CELLS:
            return np.full((_count(rows), _count(columns)), float(name == "ones"))
    raise UnreadableError(f"{name}(...)")


def span(first: Matrix, last: Matrix, step: Matrix) -> Matrix:
    """`first:step:last`, of whole numbers."""
    return np.arange(_count(first), _count(last) + 1, _count(step, least=1), dtype=float)[None, :]


def joined(rows: list[list[Matrix]]) -> Matrix:
    filled = [cells for row in rows if (cells := [cell for cell in row if cell.size])]
    if sum(cell.size for row in filled for cell in row) > MAX_CELLS:
        raise UnreadableError("a matrix of that size")
    is_mask = all(cell.dtype == bool for row in rows for cell in row)  # the empty ones count
    try:
        return np.block(filled).astype(bool if is_mask else float) if filled else np.zeros((0, 0))
    except ValueError:
        raise UnreadableError("rows of different lengths") from None


def part(matrix: Matrix, subscripts: list[Matrix]) -> Matrix:
    picked: Matrix = matrix[_cells(matrix, subscripts)]
    if len(subscripts) == 2:
        return picked
    index = subscripts[0]
    if 1 in matrix.shape and matrix.size > 1 and 1 in index.shape:
        return picked[None, :] if len(matrix) == 1 else picked[:, None]
    if index.dtype == bool:
        return picked[None, :] if len(index) == 1 else picked[:, None]
    return picked.reshape(index.shape, order="F")


def with_part(matrix: Matrix, subscripts: list[Matrix], value: Matrix) -> Matrix:
    if matrix.dtype == bool and value.dtype != bool:  # MATLAB and Octave need not agree on it
        raise UnreadableError("a number among true and false")
    cells, changed = _cells(matrix, subscripts), matrix.copy()
    shape = changed[cells].shape
    if value.size > 1 and value.squeeze().shape == changed[cells].squeeze().shape:
        value = value.reshape(shape)
    elif value.size != 1 and (value.size or changed[cells].size):
        raise UnreadableError("a change of size")
    if value.size:
        changed[cells] = value.item() if value.size == 1 else value
    return changed


def _cells(matrix: Matrix, subscripts: list[Matrix]) -> tuple[Matrix, ...]:
    if len(subscripts) == 1 and matrix.size:
        return np.unravel_index(_positions(subscripts[0], matrix.size), matrix.shape, order="F")
    if len(subscripts) != 2 or subscripts[0].size * subscripts[1].size > MAX_CELLS:
        raise UnreadableError("such subscripts")
    return np.ix_(*map(_positions, subscripts, matrix.shape))


def _positions(subscript: Matrix, length: int) -> Matrix:
    numbers = subscript.ravel("F")
    if subscript.dtype == bool:
        numbers = np.flatnonzero(numbers) + 1
    if not ((numbers >= 1) & (numbers <= length) & (numbers % 1 == 0)).all():
        raise UnreadableError("a subscript outside its matrix")
    return numbers.astype(np.int64) - 1


def _count(value: Matrix, least: int = 0) -> int:
    if value.size != 1 or not least <= value.item() <= MAX_CELLS or value.item() % 1:
        raise UnreadableError("such a count")
    return int(value.item())
