"""A store as a storage unit where that holds it, and else as a `Store` between two links."""

import numpy as np

from sucx.exporting.pypsa.builder import Builder, nominal, per_unit


def add_storage(builder: Builder, carrier: np.ndarray) -> None:
    case, rows, made_up = builder.case, builder.case.storage, builder.names.made_up
    if not len(rows):
        return
    bus = builder.buses(rows.bus)
    # PyPSA spares the initial level its standing loss.
    initial = rows.initial_energy * (1 - rows.standing_loss) ** case.period_hours * ~rows.cyclic
    is_unit = (rows.energy_min == 0) & (rows.final_energy_min <= 0) & (rows.charge_cost == 0)
    power = per_unit(-rows.charge_max, rows.discharge_max)
    builder.add(
        "StorageUnit",
        rows.name,
        is_unit,
        bus=bus,
        carrier=carrier,
        max_hours=rows.energy_max / power["p_nom"],
        efficiency_store=rows.charge_efficiency,
        efficiency_dispatch=rows.discharge_efficiency,
        standing_loss=rows.standing_loss,
        state_of_charge_initial=initial,
        cyclic_state_of_charge=rows.cyclic,
        marginal_cost=rows.discharge_cost,
        inflow=rows.inflow,
        **power,
    )

    inside, size = made_up("store", rows.name), nominal(rows.energy_max)
    floor = np.tile(rows.energy_min, (case.periods, 1)).astype(float)
    floor[-1] = np.maximum(floor[-1], rows.final_energy_min)
    builder.add("Bus", inside, ~is_unit, carrier=np.where(carrier == "", "AC", carrier))
    builder.add(
        "Store",
        rows.name,
        ~is_unit,
        bus=inside,
        carrier=carrier,
        e_nom=size,
        e_min_pu=floor / size,
        e_max_pu=rows.energy_max / size,
        e_initial=initial,
        e_cyclic=rows.cyclic,
        standing_loss=rows.standing_loss,
    )
    out = rows.discharge_efficiency  # a link is measured where it takes its power
    for role, ends, most, efficiency, price in (
        ("charge", (bus, inside), rows.charge_max, rows.charge_efficiency, rows.charge_cost),
        ("discharge", (inside, bus), rows.discharge_max / out, out, rows.discharge_cost * out),
    ):
        link = {"bus0": ends[0], "bus1": ends[1], "p_nom": most, "efficiency": efficiency}
        builder.add(
            "Link", made_up(role, rows.name), ~is_unit, carrier=carrier, marginal_cost=price, **link
        )
    flows_in = ~is_unit & rows.inflow.any(axis=0)
    inflow = per_unit(0 * rows.inflow, rows.inflow)
    builder.add(
        "Generator", made_up("inflow", rows.name), flows_in, bus=inside, carrier=carrier, **inflow
    )

    is_valued = (rows.final_energy_value != 0) | (rows.final_shortfall_cost != 0)
    builder.lose("prices on the last level of stores, which are left out", rows.name, is_valued)
