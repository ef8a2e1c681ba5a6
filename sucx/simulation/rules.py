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
ALL, AUTO = "all", "auto"

# With more units than this, some days take minutes to prove the usual gap, and a year takes days.
MANY_UNITS, LOOSE_GAP = 30, 0.01
PLAN_SECONDS = 120.0  # for so many units, if some are quick and no gap or time limit is given

_ROUNDING = 1e-3  # five minutes may be typed as 0.0833 hours
_SHARE, _HOURS = "a share from 0 to 1 (0.1 is 10%)", "a number of hours, 0 or more"
_PRICE = "a price in $/MWh, 0 or more"
_LENGTHS = {"sight": "hours", "replan": "hours", "step": "minutes"}
_NUMBERS = {
    "margin": (1.0, _SHARE),
    "wind_margin": (1.0, _SHARE),
    "look_ahead": (math.inf, _HOURS),
    "quick_start": (math.inf, _HOURS),
    "shortfall_cost": (math.inf, _PRICE),
    "shed_cost": (math.inf, _PRICE),
    "storage_value": (math.inf, _PRICE),
    **{name: (math.inf, f"a number of {unit} above 0") for name, unit in _LENGTHS.items()},
}
# The rules that only one policy reads.
OWNERS = {"count": STOCHASTIC, "past_only": STOCHASTIC, "margin": FORECAST, "wind_margin": FORECAST}
# These are named only where they are used, so that days which were stored without them are found.
_OPTIONAL = ("storage_value", "sight", "replan", "step", "outages", "margin_auto")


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
    sight: float | None = None  # hours; None: the day
    replan: float | None = None  # hours; None: once a day
    step: float | None = None  # minutes; None: a period
    outages: bool = False
    margin_auto: bool = False  # the margins are still to be chosen, or were

    def __post_init__(self) -> None:
        check_whole("scenario count", self.count, 1)
        object.__setattr__(self, "count", int(self.count))
        for name in ("past_only", "outages"):
            if not isinstance(flag := getattr(self, name), bool):
                raise InputError(f"The option {name} must be true or false, not {flag!r}.")
        for name in _NUMBERS:
            if isinstance(value := getattr(self, name, None), Mapping) and name == "storage_value":
                prices = {str(store): _number(name, price) for store, price in value.items()}
                object.__setattr__(self, name, prices)
            elif value is not None:
                object.__setattr__(self, name, _number(name, value))

    @property
    def are_agreed(self) -> bool:
        """Whether plans take the quick units and the reserves as real time does."""
        return any(getattr(self, name) for name in _OPTIONAL[1:])

    def fitted(self, case: Case) -> Rules:
        """Checked against the case's periods, and without what says nothing."""
        minutes, step = case.period_minutes, self.step or case.period_minutes
        if not _is_whole(minutes / step):
            raise InputError(
                f"A --step of {step:g} minutes does not divide the case's periods of {minutes:g}. "
                "Choose one that does."
            )
        if self.sight is not None and 60 * self.sight < step * (1 - _ROUNDING):
            raise InputError(
                f"A --sight of {self.sight:g} hours is shorter than a step of {step:g} minutes, so "
                f"real time would not see the step that it decides. Give at least {step / 60:.4g}."
            )
        if self.replan and not (self.replan <= 24 and _is_whole(60 * self.replan / minutes)):
            raise InputError(
                f"A plan cannot be made every {self.replan:g} hours. Give --replan a whole number "
                f"of the case's periods of {minutes:g} minutes, and at most 24 hours."
            )
        replan = None if self.replan == 24 else self.replan
        return replace(self, replan=replan, step=None if step == minutes else step)

    def steps_in_a_period(self, case: Case) -> int:
        return round(case.period_minutes / (self.step or case.period_minutes))

    def steps_of(self, name: str, case: Case) -> int | None:
        """The whole steps in the sight, or between plans."""
        if (hours := getattr(self, name)) is None:
            return None
        return int(60 * hours / (self.step or case.period_minutes) + 2 * _ROUNDING)

    def shortfall_price(self, case: Case) -> float:
        return case.shed_cost / 2 if self.shortfall_cost is None else self.shortfall_cost

    def of_policy(self, policy: str) -> dict[str, Any]:
        rules = {k: value for k, value in vars(self).items() if OWNERS.get(k, policy) == policy}
        unused = (name for name in _OPTIONAL if rules[name] is None or rules[name] is False)
        for name in list(unused):
            del rules[name]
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


def _is_whole(count: float) -> bool:
    return count >= 1 - _ROUNDING and abs(count - round(count)) <= _ROUNDING


def _number(name: str, given: Any) -> float:
    (most, wanted), value = _NUMBERS[name], given
    try:
        if isinstance(given, str) and wanted == _SHARE:
            value = share_of_percentage(given)
    except ValueError:
        value = None
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    is_valid = is_number and math.isfinite(value) and 0 <= value <= most
    if not is_valid or (name in _LENGTHS and not value):
        raise InputError(f"The option {name} must be {wanted}, not {given!r}.")
    return float(value)
