"""Batteries, reservoirs and the like. Nothing forbids charging and discharging at once."""

import numpy as np

from sucx.case.case import Case
from sucx.case.parts import Storage
from sucx.model.equipment.base import Equipment
from sucx.model.linear import Linear
from sucx.model.network.grid import Network
from sucx.model.program import Program


def add_storage(program: Program, case: Case, network: Network) -> Equipment:
    stores, hours, shape = case.storage, case.period_hours, case.storage.inflow.shape
    charge = program.columns(shape, upper=stores.charge_max, where=stores.charge_max > 0)
    discharge = program.columns(shape, upper=stores.discharge_max)
    spill = program.columns(shape, upper=stores.inflow, where=stores.inflow > 0)
    energy = program.columns(shape, stores.energy_min, stores.energy_max)

    is_first = np.arange(case.periods)[:, None] == 0
    initial = energy[-1] * stores.cyclic + np.where(stores.cyclic, 0, stores.initial_energy)
    kept = (1 - stores.standing_loss) ** hours * (energy.lagged(1) + initial * is_first)
    stored = stores.charge_efficiency * charge - discharge * (1 / stores.discharge_efficiency)
    balance = program.equal(energy, kept + hours * (stored + stores.inflow - spill))
    ends_higher = stores.final_energy_min > stores.energy_min
    program.between(stores.final_energy_min, energy[-1], np.inf, where=ends_higher)
    cost = hours * (stores.charge_cost * charge + stores.discharge_cost * discharge)
    if stores.has_final_price.any():
        cost += _final_cost(program, stores, energy)

    return Equipment(
        (discharge - charge) @ network.at(stores.bus),
        cost.sum(),
        {"charge": charge, "discharge": discharge, "energy": energy},
        balance.ravel(),
    )


def _final_cost(program: Program, stores: Storage, energy: Linear) -> Linear:
    """[period, store]: what ending away from the target costs, all of it in the last period."""
    periods, target = energy.shape[0], stores.final_energy_target
    is_priced = (np.arange(periods)[:, None] == periods - 1) & stores.has_final_price
    above, below = (
        program.columns(energy.shape, upper=room.clip(min=0), where=is_priced)
        for room in (stores.energy_max - target, target - stores.energy_min)
    )
    program.equal(energy - above + below, target, where=is_priced)
    return stores.final_energy_value * (below - above) + stores.final_shortfall_cost * below
