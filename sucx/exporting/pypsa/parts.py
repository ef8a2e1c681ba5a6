"""What each of a network's components does in a dispatch, found by its name.

The network is the one that the case was imported from, or the one that it was exported as. Both
ways split and rename some things, as `case/formats/pypsa` and the modules beside this one say.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Container, Sequence
from typing import Any

import numpy as np

from sucx.case.case import Case
from sucx.common.arrays import Floats
from sucx.exporting.pypsa.names import Names
from sucx.model.schedule import Schedule

ByName = dict[str, Floats]  # each is [period]


def by_name(names: Sequence[str], values: Floats) -> ByName:
    """A schedule has no columns for what its case lacks."""
    return dict(zip(names, values.T, strict=True)) if values.size else {}


def generation(case: Case, schedule: Schedule, present: Container[str]) -> ByName:
    """MW into the bus. An import makes two offers of a generator that also consumes."""
    names, found = Names(case), defaultdict[str, Any](float)
    for table, power in {
        "generators": schedule.output,
        "renewables": schedule.renewables,
        "wind_farms": schedule.wind,
        "flexible_loads": -schedule.flexible_loads,
    }.items():
        for own, exported, each in zip(
            case.part(table).name, names.of(table), power.T, strict=True
        ):
            found[exported if exported in present else own] += each
    for role, power in ("shed", schedule.shed), ("surplus", -schedule.surplus):
        found |= by_name(names.made_up(role, case.buses), power if power.size else 0 * case.load)
    arrived = case.storage.inflow - spill(case, schedule)
    return dict(found) | by_name(names.made_up("inflow", case.storage.name), arrived)


def link_flows(case: Case, schedule: Schedule) -> tuple[ByName, ByName]:
    """MW that each takes at its first bus, and that it gives at its second."""
    links, stores, made_up = case.links, case.storage, Names(case).made_up
    names = [*links.name, *made_up("charge", stores.name), *made_up("discharge", stores.name)]
    drawn = schedule.discharge / stores.discharge_efficiency
    taken = np.hstack([schedule.links, schedule.charge, drawn])
    efficiency = np.r_[links.efficiency, stores.charge_efficiency, stores.discharge_efficiency]
    return by_name(names, taken), by_name(names, taken * efficiency)


def line_flows(case: Case, schedule: Schedule, present: Container[str]) -> ByName:
    """An import may have taken a circuit out of a line, or made a link of it."""
    found, links = (
        by_name(case.lines.name, schedule.flows),
        by_name(case.links.name, schedule.links),
    )
    for name in [name for name in found if f"{name}:circuit" in found]:
        if f"{name}:circuit" not in present:
            found[name] = found[name] + found[f"{name}:circuit"]
    as_links = {k.removeprefix("line:"): v for k, v in links.items() if k.startswith("line:")}
    return as_links | found


def stored(case: Case, schedule: Schedule) -> Floats:
    """MW [period, store] by which each level rises, but for its standing loss."""
    rows, energy = case.storage, schedule.energy
    before = np.vstack([np.where(rows.cyclic, energy[-1], rows.initial_energy), energy[:-1]])
    return (energy - (1 - rows.standing_loss) ** case.period_hours * before) / case.period_hours


def spill(case: Case, schedule: Schedule) -> Floats:
    """MW [period, store]"""
    rows = case.storage
    net = rows.charge_efficiency * schedule.charge - schedule.discharge / rows.discharge_efficiency
    return np.clip(rows.inflow + net - stored(case, schedule), 0, rows.inflow)
