"""Mixed-integer rounding with complemented binaries."""

from typing import NamedTuple

import numpy as np

from sucx.common.arrays import Bools, Floats

_LEAST_FRACTION = 0.01  # nearer to a whole number, rounding would amplify errors


class Rounded(NamedTuple):
    """`weights · x + slack >= least`"""

    weights: Floats
    least: float
    depth: float  # the distance by which it cuts the point off


def round_row(weights: Floats, least: float, x: Floats, slack: float) -> Rounded | None:
    """The deepest cut from `weights · x + slack >= least`, for binary `x` and `slack >= 0`."""
    is_open = np.abs(x - x.round()) > 1e-6
    sizes = np.unique(np.abs(weights[is_open]))
    sizes = sizes[sizes > 1e-3]
    if not len(sizes):
        return None
    divisors = np.unique(np.outer(sizes, [1, 1 / 2]))
    choices = x > 0.5, x > 1 - 1e-6, x > 1e-6
    found = [_deepest(weights, least, x, slack, divisors, flipped) for flipped in choices]
    return max(found, key=lambda cut: cut.depth)


def _deepest(
    weights: Floats, least: float, x: Floats, slack: float, divisors: Floats, flipped: Bools
) -> Rounded:
    sign = 1 - 2.0 * flipped
    rounded, bound, is_sound = rounded_by(
        sign * weights, float(least - weights @ flipped), divisors
    )
    rounded = sign * rounded
    bound += rounded @ flipped
    depth = (bound - rounded @ x - slack) / np.sqrt((rounded**2).sum(axis=1) + 1)
    depth[~is_sound] = -np.inf
    best = depth.argmax()
    return Rounded(rounded[best], bound[best], depth[best])


def rounded_by(weights: Floats, least: float, divisors: Floats) -> tuple[Floats, Floats, Bools]:
    """For each divisor: the rounded weights and right side, and whether they are fit for use."""
    whole, part = np.divmod(weights, divisors[:, None])
    below, rest = np.divmod(least, divisors)
    is_sound = np.abs(rest / divisors - 0.5) <= 0.5 - _LEAST_FRACTION
    return whole * rest[:, None] + np.minimum(part, rest[:, None]), rest * (below + 1), is_sound
