"""A network as a draft: its snapshots, scenarios and loads, and then each kind of component."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from importlib.metadata import version
from typing import Any

import numpy as np
import pandas as pd

from sucx.case.case import REDISPATCH
from sucx.case.formats.draft import Draft
from sucx.case.formats.options import ImportOptions
from sucx.case.formats.pypsa import branches, generators, limits, storage
from sucx.case.formats.pypsa.components import Components
from sucx.case.formats.pypsa.context import Context, ample_size
from sucx.case.formats.pypsa.files import KINDS, Network, quiet_pypsa
from sucx.common.arrays import Floats
from sucx.errors import InputError

_TERMS = {
    "p_min": "p_min_pu times p_nom",
    "p_max": "p_max_pu times p_nom",
    "minimum": "p_min_pu times p_nom",
    "maximum": "p_max_pu times p_nom",
    "lines.capacity": "s_max_pu times s_nom",
    "limits.minimum": "e_sum_min",
    "limits.maximum": "e_sum_max",
    "energy_cost": "marginal_cost",
    "price": "marginal_cost",
    "initial_output": "p_init",
    "startup_ramp": "ramp_limit_start_up",
    "shutdown_ramp": "ramp_limit_shut_down",
    "charge_efficiency": "efficiency_store",
    "discharge_efficiency": "efficiency_dispatch",
}


def read(network: Network, place: str, options: ImportOptions) -> Draft:
    _check_whole(network, place, options)
    size = sum(len(network.components[kind].static) for kind in KINDS)
    draft = Draft.sized(place, len(network.snapshots), size)
    draft.terms = _TERMS
    if network.has_scenarios:
        weights = network.scenario_weightings["weight"]
        draft.probability = dict(weights / weights.sum())
    parts = {kind: Components(network, kind, place, draft) for kind in KINDS}
    has_storage = bool(len(parts["storage_units"]) + len(parts["stores"]))
    weight = _read_snapshots(network, place, draft, has_storage)
    _add_loads(draft, parts["loads"])
    context = Context(draft, weight, ample_size(draft, parts), options.solved_capacities)

    emissions = _column(network, "carriers", "co2_emissions")
    generators.add_generators(context, parts["generators"], emissions, options.segments)
    storage.add_storage(context, parts["storage_units"], parts["stores"])
    branches.add_links(context, parts["links"])
    for kind in ("lines", "transformers"):  # so that an unknown bus is named by us
        parts[kind].buses("bus0"), parts[kind].buses("bus1")
    with quiet_pypsa(place):
        network.calculate_dependent_values()  # applies the standard types
    carriers = _column(network, "buses", "carrier")
    branches.add_lines(context, parts["lines"], parts["transformers"], carriers)
    limits.add_limits(context, network, parts)  # by now a store has its bus's carrier

    draft.has_islands = True
    _note_the_rest(network, draft, options)
    return draft


def _check_whole(network: Network, place: str, options: ImportOptions) -> None:
    if network.components["buses"].static.empty:
        raise InputError(f"{place} has no buses. Give a network that PyPSA has exported.")
    if isinstance(network.snapshots, pd.MultiIndex):
        raise InputError(
            f"{place} has investment periods, and sucx plans the operation of one. "
            "Give a network with the snapshots and the assets of a single period."
        )
    if options.solved_capacities and not network.is_solved:
        raise InputError(
            f"{place} has not been solved, so it has no solved capacities. "
            "Run optimize() in PyPSA first, or leave --solved-capacities out."
        )


def _column(network: Network, kind: str, attribute: str) -> dict[str, Any]:
    column = network.components[kind].static[attribute]
    return dict(zip(column.index.get_level_values(-1), column, strict=True))


def _read_snapshots(network: Network, place: str, draft: Draft, has_storage: bool) -> Floats:
    """Sets the periods' length and times. Returns the weight of an hour's cost: [period, 1]."""
    weightings = network.snapshot_weightings
    objective = weightings["objective"].to_numpy(float)
    lengths = weightings["stores" if has_storage else "generators"].to_numpy(float)
    if not (np.isfinite([objective, lengths]).all() and (lengths > 0).all()):
        raise InputError(f"{place}: every snapshot weighting must be a number above 0.")
    hours = float(lengths.min())
    if has_storage and not np.allclose(lengths, hours, rtol=1e-9, atol=0):
        remedy = "sucx's periods are all of one length. Resample the network to equal snapshots."
        draft.refuse("storage with snapshot weightings that vary", "stores", remedy=remedy)
    draft.period_minutes = round(hours * 60, 9)

    if isinstance(snapshots := network.snapshots, pd.DatetimeIndex):
        steps = (snapshots[1:] - snapshots[:-1]).total_seconds()
        if np.allclose(steps, hours * 3600, rtol=0, atol=1e-2):
            draft.times = list(snapshots)
        else:
            draft.notes.append(
                f"The snapshots are not {hours:g} h apart, as their weightings say, so the "
                "periods are numbered."
            )
    if (objective != hours).any():
        draft.notes.append(
            f"A period lasts {hours:g} h. Prices are scaled, so that each costs what its "
            "objective weighting says."
        )
    return (objective / hours)[:, None]


def _add_loads(draft: Draft, loads: Components) -> None:
    drawn = -loads.by_scenario("p_set") * loads.constants("sign")
    by_bus: dict[str, Any] = defaultdict(float)
    for index, bus in enumerate(loads.buses("bus")):
        by_bus[bus] += drawn[:, :, index]
    for bus, load in by_bus.items():
        if (load != load[0]).any():
            draft.uncertain_load[bus] = load
            draft.add_load(bus, np.array(list(draft.probability.values())) @ load)
        else:
            draft.add_load(bus, load[0])
    loads.account()


def _note_the_rest(network: Network, draft: Draft, options: ImportOptions) -> None:
    if "Process" in network.all_components:
        active = _column(network, "processes", "active")
        draft.cannot_model("processes", *filter(active.get, active))
    release = version("pypsa")
    if tuple(map(int, re.findall(r"\d+", release)[:2])) < (1, 4):
        draft.notes.append(
            f"The case is the problem that PyPSA 1.4 solves. Your {release} may treat ramps, phase "
            "shifts and angle limits otherwise, so its cost can differ either way."
        )
    if options.solved_capacities:
        draft.notes.append("Extendable components have their solved capacity, at no capital cost.")
        if network.transformers.s_nom_extendable.any():
            draft.notes.append(
                "Extended transformers keep the impedance that they were solved with. PyPSA's "
                "fix_optimal_capacities() would rescale it with s_nom, and so give other flows."
            )
    if not network.has_scenarios:
        return

    draft.shed_cost = math.inf
    draft.settings["recourse"] = REDISPATCH
    draft.notes.append(
        "Each scenario is dispatched anew. As in PyPSA no load is shed, unless --shed-cost gives "
        "that a price."
    )
    if not all(unit.must_run for unit in draft.units):
        draft.notes.append(
            "Approximation: PyPSA commits the units anew in each scenario, and sucx once for all "
            "of them. Expect a cost that is higher by the value of perfect information."
        )
    if network.has_risk_preference:
        risk = network.risk_preference
        draft.notes.append(
            "Approximation: a case holds no risk preference. For this network's, run it with "
            f"--cvar-weight {risk['omega']:g} --cvar-level {risk['alpha']:g}."
        )
