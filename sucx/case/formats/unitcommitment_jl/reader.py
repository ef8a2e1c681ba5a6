"""A UnitCommitment.jl file as a whole, or several as the scenarios of one case."""

from __future__ import annotations

import re

import numpy as np

from sucx.case.formats.draft import Draft
from sucx.case.formats.elements import Offer
from sucx.case.formats.node import Node
from sucx.case.formats.options import ImportOptions
from sucx.case.formats.unitcommitment_jl.network import add_network
from sucx.case.formats.unitcommitment_jl.reserves import add_reserves
from sucx.case.formats.unitcommitment_jl.scenarios import merge_scenarios
from sucx.case.formats.unitcommitment_jl.storage import add_storage
from sucx.case.formats.unitcommitment_jl.units import add_unit

_PENALTY = "Power balance penalty ($/MW)"
_SECTIONS = (
    *("Buses", "Generators", "Transmission lines", "Price-sensitive loads", "Storage units"),
    "Contingencies",
)
_HARMLESS = {
    *("SOURCE", "LICENSE", "Version", "Scenario name", "Scenario weight", "Latitude", "Longitude"),
    "Reactance (ohms)",
    *("Flexiramp penalty ($/MW)", "Provides flexible capacity?"),  # flexiramp itself is refused
    *("Provides spinning reserves?", "Reserve shortfall penalty ($/MW)"),  # unread since 0.3
}
_TERMS = {
    **dict.fromkeys(("p_min", "p_max", "cost_curves.output"), "Production cost curve (MW)"),
    "ramp_up": "Ramp up limit (MW)",
    "ramp_down": "Ramp down limit (MW)",
    "startup_ramp": "Startup limit (MW)",
    "shutdown_ramp": "Shutdown limit (MW)",
    "min_up": "Minimum uptime (h)",
    "min_down": "Minimum downtime (h)",
    "hours_off": "Startup delays (h)",
    "initial_hours": "Initial status (h)",
    "initial_output": "Initial power (MW)",
    "renewable_series.minimum": "Minimum power (MW)",
    "renewable_series.maximum": "Maximum power (MW)",
    "flexible_load_series.maximum": "Demand (MW)",
    "lines.capacity": "Normal flow limit (MW)",
    "emergency_capacity": "Emergency flow limit (MW)",
    "overload_cost": "Flow limit penalty ($/MW)",
    "energy_min": "Minimum level (MWh)",
    "energy_max": "Maximum level (MWh)",
    "charge_max": "Maximum charge rate (MW)",
    "discharge_max": "Maximum discharge rate (MW)",
    "charge_efficiency": "Charge efficiency",
    "discharge_efficiency": "Discharge efficiency",
    "standing_loss": "Loss factor",
    "initial_energy": "Initial level (MWh)",
    "final_energy_min": "Last period minimum level (MWh)",
    "requirement": "Amount (MW)",
    "shed_cost": _PENALTY,
}


def read(roots: list[Node], stems: list[str], options: ImportOptions) -> Draft:
    drafts = [_read_file(root, len(roots), options) for root in roots]
    if len(drafts) == 1:
        return drafts[0]
    parameters = [root.child("Parameters") for root in roots]
    names = [p.text("Scenario name", stem) for p, stem in zip(parameters, stems, strict=True)]
    weights = np.array([p.positive("Scenario weight", 1.0) for p in parameters])
    return merge_scenarios(drafts, names, weights, [root.place for root in roots])


def _read_file(root: Node, files: int, options: ImportOptions) -> Draft:
    parameters = root.child("Parameters")
    _check_version(parameters)
    sections = [root.members(section) for section in _SECTIONS]
    buses, generators, lines, loads, storage, contingencies = sections
    everything = [member for section in sections for member in section]
    minutes = parameters.positive("Time step (min)", 60.0)
    draft = Draft.sized(
        root.place, _horizon(parameters) / minutes, len(everything) * files, minutes
    )
    periods, hourly, draft.terms = draft.periods, 60 / minutes, _TERMS
    if recourse := options.recourse or (files > 1 and "redispatch"):
        draft.settings["recourse"] = recourse

    _check_buses({name for name, _ in buses}, everything)
    for name, node in buses:
        draft.add_load(name, node.series("Load (MW)", periods, 0.0))
    thermal = [(name, node) for name, node in generators if _is_thermal(node)]
    for name, node in thermal:
        add_unit(draft, name, node)
    for name, node in generators:
        if not _is_thermal(node):
            minimum = node.series("Minimum power (MW)", periods, 0.0)
            maximum = node.series("Maximum power (MW)", periods)
            price = hourly * node.series("Cost ($/MW)", periods)
            draft.renewables.append(Offer(name, node.text("Bus"), minimum, maximum, price))
    for name, node in loads:
        demand = node.series("Demand (MW)", periods)
        price = hourly * node.series("Revenue ($/MW)", periods)
        draft.flexible_loads.append(Offer(name, node.text("Bus"), np.zeros(periods), demand, price))
    add_reserves(draft, root, parameters, thermal)
    add_storage(draft, storage)
    add_network(draft, lines, contingencies)
    draft.merge_buses()

    penalty = hourly * parameters.series(_PENALTY, periods, 1000.0)
    draft.shed_cost = float(penalty.max())
    if files > 1:
        draft.shed_cost = draft.steady(penalty, _PENALTY, "Parameters")
    elif not options.exact_balance:
        draft.price_shedding(penalty)
        draft.notes.append(
            f"Shedding at {'up to ' * bool(np.ptp(penalty))}{draft.shed_cost:g} $/MWh is kept as "
            "the renewables shed:BUS. --exact-balance leaves them out."
        )

    for section in root.unread(_HARMLESS):
        held = root.raw(section)
        draft.cannot_model(section.lower(), *(held if isinstance(held, dict) else ["the file"]))
    for name, node in [("Parameters", parameters), *everything]:
        draft.account_for(node, name, _HARMLESS)
    return draft


def _check_version(parameters: Node) -> None:
    """Files of before 0.3 name none. In 0.5 sections and units are renamed."""
    version = str(parameters.raw("Version", "0.2"))
    if not re.fullmatch(r"v?0\.[1-4](\.\d+)?([-+].*)?", version.strip()):
        parameters.fail(
            "Version",
            f"is {version[:40]!r}, and sucx knows the format only up to 0.4. Write the file in "
            "that format",
        )


def _horizon(parameters: Node) -> float:
    """In minutes."""
    if "Time horizon (min)" in parameters:
        return parameters.positive("Time horizon (min)")
    return 60 * parameters.positive("Time (h)" if "Time (h)" in parameters else "Time horizon (h)")


def _is_thermal(node: Node) -> bool:
    kind = node.text("Type", "Thermal").lower()
    if kind not in ("thermal", "profiled"):
        node.fail("Type", f"must be Thermal or Profiled, and is {kind!r}")
    return kind == "thermal"


def _check_buses(buses: set[str], elements: list[tuple[str, Node]]) -> None:
    for _, node in elements:
        for key in ("Bus", "Source bus", "Target bus"):
            if key in node and node.text(key) not in buses:
                node.fail(key, f"{node.text(key)!r} is not among the Buses")
