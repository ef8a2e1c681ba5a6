"""Storage and its inflows."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from sucx.case import defaults
from sucx.case.parts import Storage
from sucx.tables.grids import series_by_name
from sucx.tables.periods import Horizon
from sucx.tables.table import Table, show


def build_storage(table: Table, series: Table, buses: Sequence[str], horizon: Horizon) -> Storage:
    low, high, cyclic = table["energy_min"], table["energy_max"], table["cyclic"] == 1
    table.check_order("energy_min", "energy_max")
    table.fill("initial_energy", defaults.initial_energy(table.numbers))
    table.fill("final_energy_min", defaults.final_energy_min(table.numbers))
    final = table["final_energy_min"]
    is_default = table.blank["final_energy_min"]
    for column, where in ("initial_energy", is_default), ("final_energy_min", ~is_default):
        table.error(
            where & (final > high) & (low <= high),
            column,
            lambda row: (
                f"it cannot end with {show(final[row])} MWh, which is above energy_max, "
                f"{show(high[row])}. Correct one of them."
            ),
        )
    _, values = series_by_name(series, table, horizon)
    columns = table.columns()
    columns |= {"cyclic": cyclic, "inflow": np.nan_to_num(values["inflow"])}
    return Storage(name=table.names, bus=table.text["bus"].positions_in(buses), **columns)
