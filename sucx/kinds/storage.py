"""Batteries, reservoirs and the like. Nothing forbids charging and discharging at once."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from sucx.common.arrays import Floats
from sucx.kinds.declaration import Case, Declaration, Listing, Panel, Schedule, Supply, Value
from sucx.kinds.fields import (
    AMOUNT,
    BUS,
    CARRIER,
    EFFICIENCY,
    FLAG,
    NUMBER,
    OWN_NAME,
    SHARE,
    series_of,
)
from sucx.kinds.rows import Rows
from sucx.tables.fields import Derived, Field, TableFormat
from sucx.tables.table import Table, show

if TYPE_CHECKING:
    from sucx.kinds.dispatch import Dispatch
    from sucx.kinds.expression import Expression

FINAL_TERMS = ("final_energy_target", "final_energy_value", "final_shortfall_cost")
_TOLERANCE = 1e-7  # MWh

# fmt: off
STORAGE = TableFormat("storage", "Batteries, reservoirs and other stores of energy.", (
    OWN_NAME,
    BUS,
    Field("energy_min", AMOUNT, "MWh", 0, "Lowest level"),
    Field("energy_max", AMOUNT, "MWh", None, "Highest level"),
    Field("charge_max", AMOUNT, "MW", None, "Most that it takes from the bus"),
    Field("discharge_max", AMOUNT, "MW", None, "Most that it gives to the bus"),
    Field("charge_efficiency", EFFICIENCY, "", 1, "Share of what it takes that is stored"),
    Field("discharge_efficiency", EFFICIENCY, "", 1, "Share of what is drawn that it gives"),
    Field("standing_loss", SHARE, "1/h", 0, "Share of the level that is lost in an hour"),
    Field("initial_energy", AMOUNT, "MWh", Derived("midway between the limits"),
          "Level before the first period"),
    Field("cyclic", FLAG, "", False, "The level at the start is free, and equals that at the end"),
    Field("final_energy_min", AMOUNT, "MWh", Derived("`initial_energy`; `energy_min` if cyclic"),
          "Lowest level after the last period"),
    Field("final_energy_target", AMOUNT, "MWh", 0, "The level from which the next two count",
          since=3),
    Field("final_energy_value", NUMBER, "$/MWh", 0,
          "Earned for ending above the target, and paid for ending below it", since=3),
    Field("final_shortfall_cost", AMOUNT, "$/MWh", 0, "Paid besides for ending below the target",
          since=3),
    Field("charge_cost", NUMBER, "$/MWh", 0, "Paid for what it takes"),
    Field("discharge_cost", NUMBER, "$/MWh", 0, "Paid for what it gives"),
    CARRIER,
    Field("reserve_hours", AMOUNT, "h", 1, "How long it must be able to give a reserve it holds",
          since=3),
), key=("name",), since=2)
_INFLOW = Field("inflow", AMOUNT, "MW", 0, "Arrives in the store, and may be spilt")
# fmt: on


def _initial_energy(stores: Mapping[str, Any]) -> Floats:
    return (stores["energy_min"] + stores["energy_max"]) / 2


def _final_energy_min(stores: Mapping[str, Any]) -> Floats:
    return np.choose(stores["cyclic"] == 1, [stores["initial_energy"], stores["energy_min"]])


def last_level(rows: Rows) -> Floats:
    """The least with which each store ends a long case."""
    first, last = rows.initial_energy, rows.final_energy_min
    return np.where(rows.cyclic, np.maximum(first, last), last)


def fullest(rows: Rows, hours: float) -> Floats:
    """The most with which each store can end."""
    return _charged(rows, hours, rows.initial_energy, rows.energy_max)[-1]


def _charged(rows: Rows, hours: float, energy: Floats, most: Floats | float) -> Floats:
    """[period, store]: the levels if each is charged as fast as it can be."""
    kept = (1 - rows.standing_loss) ** hours
    gains = hours * (rows.charge_efficiency * rows.charge_max + rows.inflow)
    return np.array([energy := np.minimum(kept * energy + gain, most) for gain in gains])


def _without_final_prices(rows: Rows) -> Rows:
    return rows.replaced(**dict.fromkeys(FINAL_TERMS, np.zeros(len(rows))))


class Storage(Declaration):
    table, noun, role = STORAGE, "store", "plant"
    series, always_by_period = series_of(STORAGE, "storage_series", _INFLOW, since=2), True
    defaults = {"initial_energy": _initial_energy, "final_energy_min": _final_energy_min}  # noqa: RUF012
    values = (
        Value("charge", "charge", "charge"),
        Value("discharge", "discharge", "discharge"),
        Value("energy", "energy", "energy", "MWh"),  # at the period's end
    )
    derived = ("both_ways",)  # the lesser of the two; a mean of dispatches would not show it
    output, file, label = "discharge", "storage_schedule", "storage"

    def add(self, dispatch: Dispatch, rows: Rows) -> None:
        hours = dispatch.hours
        charge = dispatch.columns("charge", upper=rows.charge_max)
        discharge = dispatch.columns("discharge", upper=rows.discharge_max)
        spill = dispatch.columns("spill", upper=rows.inflow)
        energy = dispatch.columns("energy", lower=rows.energy_min, upper=rows.energy_max)

        final = (energy * (np.arange(dispatch.periods) == dispatch.periods - 1)[:, None]).sum(
            "period"
        )
        initial = final * rows.cyclic + np.where(rows.cyclic, 0, rows.initial_energy)
        kept = (1 - rows.standing_loss) ** hours * energy.previous(initial)
        stored = rows.charge_efficiency * charge - discharge / rows.discharge_efficiency
        dispatch.require(energy == kept + hours * (stored + rows.inflow - spill), "energy balance")
        ends_higher = rows.final_energy_min > rows.energy_min
        dispatch.require(final >= rows.final_energy_min, "final energy", where=ends_higher)

        dispatch.inject(discharge - charge, at=rows.bus)
        dispatch.pay(hours * (rows.charge_cost * charge + rows.discharge_cost * discharge))
        if rows.final_energy_value.any() or rows.final_shortfall_cost.any():
            lack, price = rows.final_energy_target - final, rows.final_shortfall_cost
            apart = dispatch._charged_as("final_energy")
            apart.pay(rows.final_energy_value * lack)
            apart.require(lack <= 0, "final target", where=price > 0, violation_cost=price)

    @staticmethod
    def hold(dispatch: Dispatch, rows: Rows, up: Expression, down: Expression) -> None:
        """The room that the stores need for what they hold of reserve products."""
        charge, discharge, energy = (
            dispatch.quantity(f"storage.{name}") for name in ("charge", "discharge", "energy")
        )
        drawn = rows.reserve_hours / rows.discharge_efficiency * up
        stored = rows.reserve_hours * rows.charge_efficiency * down
        for held, rule in (
            (up, discharge - charge + up <= rows.discharge_max),
            (up, energy - drawn >= rows.energy_min),
            (down, charge - discharge + down <= rows.charge_max),
            (down, energy + stored <= rows.energy_max),
        ):
            dispatch.require(rule, "room of a store", where=held._linear.has_terms)

    def check(self, table: Table, series: Table) -> None:
        low, high, final = table["energy_min"], table["energy_max"], table["final_energy_min"]
        table.check_order("energy_min", "energy_max")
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
        level = table["initial_energy"]
        table.warn(
            ((level < low) | (level > high)) & (table["cyclic"] == 0),
            "initial_energy",
            lambda row: f"{show(level[row])} lies outside energy_min to energy_max.",
        )

    def first_state(self, rows: Rows) -> Floats:
        return rows.initial_energy

    def next_state(self, rows: Rows, day: Case, dispatch: Schedule, state: Floats) -> Floats:
        return dispatch.energy[-1]

    def in_window(self, rows: Rows, whole: Case, periods: slice, state: Floats) -> Rows:
        """It ends on the straight line from its first level to its last, or as near as it can."""
        first, last = rows.initial_energy, last_level(rows)
        due = first + (last - first) * periods.stop / whole.periods
        rows = rows.replaced(initial_energy=state.clip(rows.energy_min, rows.energy_max))
        due = np.minimum(due, fullest(rows, whole.period_hours))
        rows = rows.replaced(final_energy_min=np.maximum(due, rows.energy_min))
        rows = rows.replaced(cyclic=np.zeros(len(rows), dtype=bool))
        return rows if periods.stop == whole.periods else _without_final_prices(rows)

    def eased(self, rows: Rows, price: float) -> Rows:
        return rows.replaced(energy_min=0 * rows.energy_min, final_energy_min=0 * rows.energy_min)

    def in_hindsight(self, rows: Rows) -> Rows:
        free = rows.replaced(cyclic=np.zeros_like(rows.cyclic), final_energy_min=rows.energy_min)
        return _without_final_prices(free)

    def most_given(self, rows: Rows) -> float:
        return float(rows.discharge_max.sum())

    def conflicts(self, rows: Rows, case: Case) -> list[str]:
        charged, full = partial(_charged, rows, case.period_hours), rows.energy_max
        # A cyclic store can start no fuller than where its losses equal all that it can gain.
        lost = 1 - (1 - rows.standing_loss) ** (case.period_hours * case.periods)
        gained = charged(0 * full, np.inf)[-1]
        sustained = np.divide(gained, lost, out=np.full(len(rows), np.inf), where=lost > 0)
        start = np.minimum(charged(full, full)[-1], sustained)
        energy = charged(np.where(rows.cyclic, start, rows.initial_energy), full)
        needed = np.full(energy.shape, rows.energy_min)
        needed[-1] = np.maximum(rows.energy_min, rows.final_energy_min)
        is_short = energy < needed - _TOLERANCE
        return [
            f"In period {period + 1}, store {rows.name[store]!r} can hold at most "
            f"{energy[period, store]:.6g} MWh, but its "
            f"{'final_' * bool(needed[period, store] > rows.energy_min[store])}energy_min is "
            f"{needed[period, store]:g} MWh."
            for store, period in enumerate(is_short.argmax(axis=0))
            if is_short[period, store]
        ]

    def finish(self, case: Case, values: Mapping[str, Floats]) -> dict[str, Floats]:
        return {"both_ways": np.minimum(values["charge"], values["discharge"])}

    def size(self, rows: Rows) -> str:
        power, energy = rows.discharge_max.sum(), rows.energy_max.sum()
        return f"{len(rows):,}, with {power:,.0f} MW and {energy:,.0f} MWh"

    def supply(self, rows: Rows, schedule: Schedule) -> Supply:
        return Supply(
            rows.name, net := schedule.discharge - schedule.charge, schedule.discharge, 0 * net
        )

    def panels(self, rows: Rows, case: Case, schedule: Schedule) -> list[Panel]:
        start = np.where(rows.cyclic, schedule.energy[-1], rows.initial_energy)
        return [
            Panel("Discharge less charge [MW]", schedule.discharge - schedule.charge),
            Panel("Stored energy [MWh]", schedule.energy, start),
        ]

    def listing(self, rows: Rows, case: Case, schedule: Schedule) -> Listing:
        flows = schedule.charge, rows.inflow, schedule.discharge
        columns = np.array([rows.energy_max, *(case.period_hours * np.sum(flows, axis=1))])
        order = np.argsort(-columns[-1], kind="stable")
        lines = [[rows.name[store], *columns[:, store]] for store in order]
        return Listing("Storage [MWh]", ["Name", "Size", "Charged", "Inflow", "Output"], lines)
