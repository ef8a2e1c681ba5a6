"""What a kind writes its rules with."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from sucx.common.arrays import Floats
from sucx.common.linear import Linear


class Mistake(Exception):
    """In what a kind states. Whoever called the kind adds its name."""


@dataclass(frozen=True, eq=False)
class Comparison:
    """`lower <= body <= upper`"""

    body: Expression
    lower: Floats | float = -np.inf
    upper: Floats | float = np.inf

    def __bool__(self) -> NoReturn:
        raise Mistake(
            "a comparison has no truth value before the solve. Pass it to require(), and write "
            "a <= x <= b as two."
        )


class Expression:
    """Linear in the quantities of a dispatch: period × row. An axis that is summed has length 1.

    Beside it, an array with one axis is by row, or by period once the rows are summed.
    """

    __array_ufunc__ = None  # `array * expression` must come here
    __pandas_priority__ = 10_000

    def __init__(self, linear: Linear, names: Sequence[str], sizes: tuple[int, int]) -> None:
        """`sizes` are the periods, and the rows of the kind that uses it."""
        self._linear, self._names, self._sizes = linear, tuple(names), sizes

    @property
    def shape(self) -> tuple[int, ...]:
        return self._linear.shape

    def sum(self, over: str | None = None) -> Expression:
        """Over "period", over "row", or over both."""
        if over not in ("period", "row", None):
            raise Mistake(f'sum() takes "period", "row" or nothing, not {over!r}.')
        linear, names = self._linear, self._names
        if over != "period":
            linear, names = linear.sum()[:, None], ()
        if over != "row":
            linear = linear.transposed().sum()[None]
        return Expression(linear, names, self._sizes)

    def previous(self, initial: Expression | ArrayLike = 0.0) -> Expression:
        """Its value a period earlier, which is `initial` in the first."""
        if self.shape[0] != self._sizes[0]:
            raise Mistake("previous() needs a value for each period, but these are summed.")
        is_first = np.arange(self.shape[0])[:, None] == 0
        first = initial if isinstance(initial, Expression) else self._array(initial)
        return self._like(self._linear.lagged(1)) + first * is_first

    def __add__(self, other: Expression | ArrayLike) -> Expression:
        if not isinstance(other, Expression):
            return self._like(self._linear + self._array(other))
        if self._names and other._names and not _broadcast(self.shape, other.shape):
            raise Mistake(
                f"it adds {self.shape[1]} rows, such as {self._names[0]!r}, to {other.shape[1]}, "
                f'such as {other._names[0]!r}. Pick rows by name, or take sum("row").'
            )
        wider = other if len(other._names) > len(self._names) else self
        return wider._like(self._linear + other._linear)

    def __mul__(self, factor: ArrayLike) -> Expression:
        with np.errstate(invalid="ignore"):
            return self._like(self._linear * self._array(factor))

    def __truediv__(self, divisor: ArrayLike) -> Expression:
        with np.errstate(divide="ignore"):
            return self * (1 / self._array(divisor))

    def __neg__(self) -> Expression:
        return self._like(-self._linear)

    def __sub__(self, other: Expression | ArrayLike) -> Expression:
        return self + (-other if isinstance(other, Expression) else -self._array(other))

    def __rsub__(self, other: ArrayLike) -> Expression:
        return -self + other

    __radd__ = __add__
    __rmul__ = __mul__

    def __le__(self, other: Expression | ArrayLike) -> Comparison:
        body, side = self._against(other)
        return Comparison(body, upper=side)

    def __ge__(self, other: Expression | ArrayLike) -> Comparison:
        body, side = self._against(other)
        return Comparison(body, lower=side)

    def __eq__(self, other: Any) -> Comparison:  # type: ignore[override]
        body, side = self._against(other)
        return Comparison(body, side, side)

    def _not_linear(self, *_: object) -> NoReturn:
        raise Mistake("a rule must be linear. Use only +, -, <=, >=, ==, and * or / by numbers.")

    __lt__ = __gt__ = __ne__ = __pow__ = __abs__ = __rtruediv__ = __bool__ = _not_linear

    def _against(self, other: Expression | ArrayLike) -> tuple[Expression, Floats | float]:
        if isinstance(other, Expression):
            return self - other, 0.0
        side = self._array(other)
        return self + np.zeros(side.shape), side

    def _like(self, linear: Linear) -> Expression:
        names = self._names if len(self._names) == linear.shape[1] else ()
        return Expression(linear, names, self._sizes)

    def _array(self, given: object) -> Floats:
        if isinstance(given, Expression):
            raise Mistake("it multiplies or divides two columns, but a rule must be linear.")
        periods, rows = self._sizes
        array = numbers(given)
        if array.shape == (periods,) and not self._names and self.shape == (periods, 1):
            if periods == rows > 1:
                raise Mistake(
                    f"{periods} values may be by period or by row. Write values[:, None] for "
                    "periods, or values[None] for rows."
                )
            array = array[:, None]
        whole = np.atleast_2d(array)
        is_by_period = len(whole) in (1, periods)
        if whole.ndim > 2 or not is_by_period or not _broadcast(self.shape, whole.shape):
            raise wrong_shape(array, periods, self.shape[1])
        return whole


def numbers(given: object) -> Floats:
    try:
        return np.asarray(given, dtype=float)
    except (TypeError, ValueError):
        raise Mistake(f"{given!r:.50} is not a number, nor an array of numbers.") from None


def wrong_shape(array: Floats, periods: int, rows: int) -> Mistake:
    hint = " For values by period, write values[:, None]." * (array.shape == (periods,))
    return Mistake(
        f"an array of shape {array.shape} does not fit {periods} periods × {rows} rows.{hint}"
    )


def _broadcast(one: tuple[int, ...], other: tuple[int, ...]) -> bool:
    return all(a == b or 1 in (a, b) for a, b in zip(one, other, strict=True))
