"""By how many MW a rule is broken, and how to say so."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from sucx.case.case import Case
from sucx.common.arrays import Floats, Ints
from sucx.common.linear import Linear
from sucx.kinds.statement import Rule
from sucx.model.network.grid import Network


@dataclass(frozen=True, eq=False)
class Slack(ABC):
    case: Case
    network: Network
    moments: Sequence[str]  # such as "period 2"
    period: Ints  # [moment]
    amount: Linear  # [moment, item]

    weight = 1.0

    @property
    def unit(self) -> str:
        return "MW"

    @abstractmethod
    def sentence(self, moment: int, item: int, amount: str, values: Floats) -> str: ...


class Shortage(Slack):
    """By island. A line is blamed first, since any MW of overload could be traded for this."""

    weight = 100.0

    def sentence(self, moment: int, item: int, amount: str, values: Floats) -> str:
        return f"{self._island(moment, item)} is {amount} short of its load"

    def _island(self, moment: int, island: int) -> str:
        islands = self.network.topology(self.period[moment]).island
        names = [repr(self.case.buses[bus]) for bus in np.flatnonzero(islands == island)]
        if len(names) == 1:
            return f"bus {names[0]}"
        if not islands.any():
            return "the system"
        more = f" and {len(names) - 3} more" if len(names) > 3 else ""
        return f"the island of buses {', '.join(names[:3])}{more}"


class Surplus(Shortage):
    def sentence(self, moment: int, item: int, amount: str, values: Floats) -> str:
        return f"{self._island(moment, item)} has {amount} more than its load can take"


@dataclass(frozen=True, eq=False)
class Missed(Slack):
    """One side of a kind's rule."""

    rule: Rule
    way: str

    @property
    def unit(self) -> str:
        return self.rule.unit

    def sentence(self, moment: int, item: int, amount: str, values: Floats) -> str:
        return f"{self.rule.items[item]} is {amount} {self.way}"


@dataclass(frozen=True, eq=False)
class Overload(Slack):
    """By owner of a limit."""

    injections: Linear  # [moment, bus]

    def sentence(self, moment: int, item: int, amount: str, values: Floats) -> str:
        lines, buses, limits = self.case.lines, self.case.buses, self.network.limits
        period = self.period[[moment]]
        flows = self.network.flows(self.injections[[moment]].value(values), period)
        number = limits.worst(flows, np.array([0]), np.array([item]), period=period)
        _, (side,), (state,), (regime,) = limits.parts(number)
        (bound,) = limits.select(number).bound
        if item >= len(lines):
            name = self.case.interfaces.name[item - len(lines)]
            limit = (
                f"under its minimum of {0 - bound:g}" if side else f"over its maximum of {bound:g}"
            )
            return f"interface {name!r} is {amount} {limit} MW"
        outage = limits.outage_name(state, regime)
        return (
            f"line {lines.name[item]!r} (bus {buses[lines.from_bus[item]]!r} to bus "
            f"{buses[lines.to_bus[item]]!r}) is {amount} over its "
            f"{'emergency ' * bool(outage)}capacity of {bound:g} MW"
            + (f" after the outage {outage!r}" if outage else "")
        )
