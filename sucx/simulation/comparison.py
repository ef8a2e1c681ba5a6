"""The policies' records side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import stdtrit

from sucx.common.arrays import Bools, Floats
from sucx.simulation.accounts import FIGURES
from sucx.simulation.margins import Choice
from sucx.simulation.pieces import Piece
from sucx.simulation.settled import Settled

CONFIDENCE = 0.95
# What a difference is put down to, and the parts of the cost that count towards each.
SOURCES = {
    "fuel": ("energy", "no_load", "outage_refund"),
    "starts": ("startup", "shutdown"),
    "shedding": ("shed",),
    "other_penalties": (
        *("surplus", "spinning_shortfall", "product_shortfall", "overload", "limit_violation"),
    ),
}
PENALTIES = ("shedding", "other_penalties")  # of those sources
_MONTH = 30  # days, where they have no dates


@dataclass(frozen=True)
class Difference:
    """What `policy` cost beyond `baseline`, over all days."""

    policy: str
    baseline: str
    cost: float
    share: float | None  # of the baseline's cost
    interval: tuple[float, float] | None
    cheaper_days: int
    dearer_days: int
    fallback_days: int  # on which either policy gave no plan of its own
    cost_without_penalties: float
    interval_without_penalties: tuple[float, float] | None
    sources: dict[str, float]  # of the cost: the `SOURCES`, and `all_else`
    months: dict[str, float]  # of the cost
    explained_by_gaps: float | None  # the $ of it that better plans of the dearer might make up


@dataclass(frozen=True, eq=False)
class Comparison:
    """Every policy has the same days, in stretches of days that follow each other."""

    stretches: Sequence[range]
    labels: Sequence[str]  # [day]
    surprises: Sequence[float]  # [day]; MWh of wind less load, beyond the forecast
    days: Mapping[str, Sequence[Settled]]  # by policy
    pieces: Sequence[Piece] = ()
    choices: Sequence[Choice] = ()  # of the margins

    @property
    def policies(self) -> list[str]:
        return list(self.days)

    def daily(self, policy: str, figure: str = "realised_cost") -> Floats:
        return np.array([day.figures[figure] for day in self.days[policy]], dtype=float)

    def totals(self, policy: str) -> dict[str, float]:
        return {name: sum(day.figures[name] for day in self.days[policy]) for name in FIGURES}

    def costs(self, policy: str) -> dict[str, float]:
        parts = dict.fromkeys(part for day in self.days[policy] for part in day.costs)
        return {part: sum(day.costs.get(part, 0.0) for day in self.days[policy]) for part in parts}

    def by_source(self, policy: str) -> dict[str, Floats]:
        """$ [day]"""
        days = [sources_of(day.costs) for day in self.days[policy]]
        found = {source: np.array([day[source] for day in days]) for source in SOURCES}
        return found | {"all_else": self.daily(policy) - sum(found.values())}

    def months(self) -> dict[str, Bools]:
        """Each with its days [day]."""
        numbers = [day // _MONTH * _MONTH for days in self.stretches for day in days]
        names = [
            f"days {first + 1} to {first + _MONTH}" if label.startswith("day") else label[:7]
            for label, first in zip(self.labels, numbers, strict=True)
        ]
        return {name: np.array(names) == name for name in dict.fromkeys(names)}

    def slack(self, policy: str) -> float | None:
        """The $ by which its plans may be above their optima, if each has a bound."""
        slacks = [day.plan_slack for day in self.days[policy]]
        return None if None in slacks else float(sum(slack or 0 for slack in slacks))

    def mean_gap(self, policy: str) -> float | None:
        """Of the plans that have one."""
        gaps = [day.plan_gap for day in self.days[policy] if day.plan_gap is not None]
        return float(np.mean(gaps)) if gaps else None

    def money(self, policy: str) -> dict[str, float] | None:
        """None if a day has no prices."""
        known = [day.money.totals for day in self.days[policy] if day.money]
        if len(known) < len(self.labels) or not known:
            return None
        return {name: sum(day[name] for day in known) for name in known[0]}

    def fell_back(self, policy: str) -> Bools:
        return np.array([day.fell_back for day in self.days[policy]], dtype=bool)

    def stored_energy(self, policy: str) -> float:
        """The MWh with which the stretches end, which no cost accounts for."""
        lasts = np.cumsum([len(days) for days in self.stretches], dtype=int) - 1
        return float(sum(self.days[policy][last].dispatch.energy[-1].sum() for last in lasts))

    def troubles(self) -> list[tuple[str, str, str]]:
        """The day, the policy and the note."""
        return [
            (label, policy, days[place].trouble)
            for place, label in enumerate(self.labels)
            for policy, days in self.days.items()
            if days[place].trouble
        ]

    def differences(self) -> list[Difference]:
        pairs = combinations(self.days, 2) if self.labels else ()
        return [self._difference(policy, baseline) for policy, baseline in pairs]

    def _difference(self, policy: str, baseline: str) -> Difference:
        base = self.daily(baseline)
        extra, lengths = self.daily(policy) - base, [len(days) for days in self.stretches]
        own, others = self.by_source(policy), self.by_source(baseline)
        sources = {source: own[source] - others[source] for source in own}
        unpunished = extra - sum(sources[source] for source in PENALTIES)
        slack = self.slack(policy if extra.sum() > 0 else baseline)
        return Difference(
            policy,
            baseline,
            cost=float(extra.sum()),
            share=float(extra.sum() / abs(base.sum())) if base.sum() else None,
            interval=paired_interval(extra, lengths),
            cheaper_days=int((extra.round(2) < 0).sum()),
            dearer_days=int((extra.round(2) > 0).sum()),
            fallback_days=int((self.fell_back(policy) | self.fell_back(baseline)).sum()),
            cost_without_penalties=float(unpunished.sum()),
            interval_without_penalties=paired_interval(unpunished, lengths),
            sources={source: float(costs.sum()) for source, costs in sources.items()},
            months={name: float(extra[days].sum()) for name, days in self.months().items()},
            explained_by_gaps=None if slack is None else min(slack, abs(float(extra.sum()))),
        )


def sources_of(costs: Mapping[str, float]) -> dict[str, float]:
    return {name: sum(costs.get(part, 0.0) for part in parts) for name, parts in SOURCES.items()}


def paired_interval(extra: Floats, lengths: Sequence[int]) -> tuple[float, float] | None:
    """Student's interval for the sum of so many daily differences.

    Weather lasts, so `n` days with a correlation `r` from one to the next count as
    `n (1 - r) / (1 + r)`, and as no more than `n`.
    """
    count = len(extra)
    if count < 2:
        return None
    centred = extra - extra.mean()
    stretches = np.split(centred, np.cumsum(lengths)[:-1])
    pairs, correlation = count - len(stretches), 0.0
    if pairs and centred.any():
        seen = sum(days[1:] @ days[:-1] for days in stretches) / pairs / centred.var()
        correlation = np.clip(seen + (1 + 3 * seen) / count, 0, 1)  # a short record understates it
    effective = max(count * (1 - correlation) / (1 + correlation), 2.0)
    quantile = stdtrit(effective - 1, (1 + CONFIDENCE) / 2)
    reach = count * quantile * extra.std() / np.sqrt(effective - 1)
    return float(extra.sum() - reach), float(extra.sum() + reach)
