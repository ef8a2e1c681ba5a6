"""What the readers of all components share: the weight of costs, and a finite limit for none."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sucx.case.formats.draft import Draft
from sucx.case.formats.pypsa.components import Components, times
from sucx.case.formats.stand_ins import NO_LIMIT
from sucx.common.arrays import Floats


@dataclass(frozen=True)
class Context:
    draft: Draft
    weight: Floats  # [period, 1]: what the objective counts each hour as
    ample: float  # MW or MWh: more than every finite limit, and than the network is likely to use
    is_solved: bool  # extendable components take their solved capacity

    @property
    def hours(self) -> float:
        return self.draft.period_minutes / 60

    def steady_price(self, items: Components, attribute: str) -> Floats:
        """[component]: a weighted price that sucx holds constant."""
        is_uneven = (self.weight != self.weight[0]).any()
        name = f"{attribute} times the objective weighting" if is_uneven else attribute
        return items.steady(items.series(attribute) * self.weight, name)

    def finite(self, power: Floats) -> Floats:
        """With `ample` in place of infinity. That serves for MWh too."""
        if np.isinf(power).any() and (note := NO_LIMIT.note(self.ample)) not in self.draft.notes:
            self.draft.notes.append(note)
        return np.where(np.isinf(power), np.sign(power) * self.ample, power) + 0.0


def ample_size(draft: Draft, parts: Mapping[str, Components]) -> float:
    """A power of ten, well above what the loads and the limited components can move.

    Prices could still drive an unlimited component to it, so each result is checked.
    """
    loads = [np.abs(load).max() for load in (draft.load | draft.uncertain_load).values()]
    powers = [_largest(parts[kind], "p") for kind in ("generators", "links", "storage_units")]
    hours, stores = draft.period_minutes / 60, _largest(parts["stores"], "e")
    levels = np.append(stores, times(parts["storage_units"].by_scenario("max_hours"), powers[-1]))
    starts = parts["stores"].by_scenario("e_initial")[:, 0]
    starts = np.append(starts, parts["storage_units"].by_scenario("state_of_charge_initial")[:, 0])

    def finite(*sizes: Floats) -> Floats:
        return np.nan_to_num(np.abs(np.concatenate(sizes)), posinf=0)

    total = finite(np.array(loads), *powers, stores / hours).sum()
    if np.isinf(levels).any():  # one period may then do the work of all
        inflow = parts["storage_units"].by_scenario("inflow").max(axis=(0, 1))
        total = (total + finite(inflow).sum()) * draft.periods * max(hours, 1)
    highest = finite(levels, starts, starts / hours).max(initial=1)
    return 10.0 ** math.ceil(math.log10(max(10 * total, 2 * highest)))


def _largest(items: Components, symbol: str) -> Floats:
    """[component]: the size of its widest limit, at the bus."""
    sizes = [np.abs(items.by_scenario(f"{symbol}_nom{end}")) for end in ("", "_opt")]
    shares = [np.abs(items.by_scenario(f"{symbol}_{end}_pu")) for end in ("min", "max")]
    sign = np.abs(items.by_scenario("sign")) if items.kind == "generators" else 1
    largest: Floats = times(np.fmax(*shares) * sign, np.fmax(*sizes)).max(axis=(0, 1))
    return largest
