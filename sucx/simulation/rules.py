"""How each day of a simulation is planned and settled."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from sucx.case.case import Case
from sucx.common.quantities import share_of_percentage
from sucx.errors import InputError
from sucx.scenarios.generate import check_whole
from sucx.tables.problems import suggestion

STOCHASTIC, FORECAST, PERFECT = POLICIES = ("stochastic", "forecast", "perfect")
ALL = "all"

# With more units than this, some days take minutes to prove the usual gap, and a year takes days.
MANY_UNITS, LOOSE_GAP = 30, 0.01

_SHARE, _HOURS = "a share from 0 to 1 (0.1 is 10%)", "a number of hours, 0 or more"
_PRICE = "a price in $/MWh, 0 or more"
_NUMBERS = {
    "margin": (1.0, _SHARE),
    "wind_margin": (1.0, _SHARE),
    "look_ahead": (math.inf, _HOURS),
    "quick_start": (math.inf, _HOURS),
    "shortfall_cost": (math.inf, _PRICE),
    "shed_cost": (math.inf, _PRICE),
    "storage_value": (math.inf, _PRICE),
}
# The rules that only one policy reads.
OWNERS = {"count": STOCHASTIC, "past_only": STOCHASTIC, "margin": FORECAST, "wind_margin": FORECAST}


@dataclass(frozen=True)
class Rules:
    """`docs/simulate.md` explains each field; a bad one raises `InputError`."""

    count: int = 100  # scenarios for each day
    past_only: bool = False
    margin: float = 0.0  # a share of the load
    wind_margin: float = 0.0  # a share of the forecast wind
    look_ahead: float = 12.0  # hours
    quick_start: float = 1.0  # hours
    shortfall_cost: float | None = None  # None: half of the case's `shed_cost`
    storage_value: float | Mapping[str, float] | None = None  # $/MWh, for all stores or by name

    def __post_init__(self) -> None:
        check_whole("scenario count", self.count, 1)
        object.__setattr__(self, "count", int(self.count))
        if not isinstance(self.past_only, bool):
            raise InputError(f"The option past_only must be true or false, not {self.past_only!r}.")
        for name in _NUMBERS:
            if isinstance(value := getattr(self, name, None), Mapping) and name == "storage_value":
                prices = {str(store): _number(name, price) for store, price in value.items()}
                object.__setattr__(self, name, prices)
            elif value is not None:
                object.__setattr__(self, name, _number(name, value))

    def shortfall_price(self, case: Case) -> float:
        return case.shed_cost / 2 if self.shortfall_cost is None else self.shortfall_cost

    def of_policy(self, policy: str) -> dict[str, Any]:
        rules = {k: value for k, value in vars(self).items() if OWNERS.get(k, policy) == policy}
        if self.storage_value is None:  # so that days which were stored without it are found
            del rules["storage_value"]
        return rules


def with_shed_cost(case: Case, given: float | None) -> Case:
    if given is not None:
        return replace(case, shed_cost=_number("shed_cost", given))
    if not case.may_shed:
        raise InputError(
            f"Case {case.name!r} lets no load be shed, but in a simulation a day can go wrong. "
            "Give unserved energy a price in $/MWh with --shed-cost."
        )
    return case


def chosen_policies(given: str | Iterable[str]) -> tuple[str, ...]:
    words = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    chosen: list[str] = []
    for word in words or [""]:
        if (name := str(word).lower()) not in (*POLICIES, ALL):
            raise InputError(
                f"The policy must be {', '.join(POLICIES)} or {ALL}, not {word!r}."
                + suggestion(name, POLICIES)
            )
        chosen += POLICIES if name == ALL else [name]
    return tuple(dict.fromkeys(chosen))


def _number(name: str, given: Any) -> float:
    (most, wanted), value = _NUMBERS[name], given
    try:
        if isinstance(given, str) and wanted == _SHARE:
            value = share_of_percentage(given)
    except ValueError:
        value = None
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and math.isfinite(value) and 0 <= value <= most):
        raise InputError(f"The option {name} must be {wanted}, not {given!r}.")
    return float(value)
