"""Writes dispatches and prices to a network, where PyPSA's own solve would put them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress

import numpy as np
import pandas as pd

from sucx.case.case import Case
from sucx.case.formats.messages import counted
from sucx.case.formats.pypsa.files import KINDS, Network
from sucx.common.arrays import Floats
from sucx.exporting.pypsa import parts
from sucx.exporting.pypsa.names import Names
from sucx.exporting.pypsa.parts import ByName, by_name
from sucx.model.schedule import Schedule
from sucx.tables.sheet import trim

_SIZES = {"generators": "p", "storage_units": "p", "links": "p", "stores": "e"}
_SIZES |= {"lines": "s", "transformers": "s"}
_COMMITMENT = ("status", "start_up", "shut_down")
_BALANCED = 1e-3  # MW


@dataclass(frozen=True, eq=False)
class Operated:
    schedule: Schedule
    load: Floats  # [period, bus], like the next
    prices: Floats


def write_solution(
    network: Network, case: Case, operated: Sequence[Operated], objective: float | None
) -> list[str]:
    """`operated` has one for each of the network's scenarios. Returns what the user should know."""
    scenarios = list(network.scenarios) if network.has_scenarios else [None]
    found = [_Scenario(network, case, *each) for each in zip(scenarios, operated, strict=True)]
    for kind in (*KINDS, "buses"):
        component = network.components[kind]
        _forget_last_solve(component)
        for attribute in found[0].outputs[kind]:
            tables = [each.outputs[kind][attribute] for each in found]
            table = tables[0]
            if network.has_scenarios:
                table = pd.concat(tables, axis=1, keys=scenarios, names=["scenario", "name"])
            component.dynamic[attribute] = table
    for kind, symbol in _SIZES.items():
        static, size = network.components[kind].static, f"{symbol}_nom"
        static[f"{size}_opt"] = static[f"{size}_opt"].where(
            static[f"{size}_extendable"], static[size]
        )
    network._objective, network._objective_constant = objective, 0.0  # it has no public setter

    remarks = []
    if strangers := [name for each in found for name in each.strangers]:
        remarks.append(f"The result has nothing for {counted(strangers)}, so they stand idle.")
    if buses := [bus for each in found for bus in each.unbalanced]:
        remarks.append(
            f"The case has something at the buses {counted(buses)} that the network lacks, so "
            "PyPSA's energy balance does not close there."
        )
    return remarks


def _forget_last_solve(component: Network) -> None:
    is_output = component.defaults["status"] == "Output"
    for attribute in component.defaults.index[is_output].difference(_COMMITMENT):
        if attribute in component.dynamic:
            component.dynamic[attribute] = component.dynamic[attribute].iloc[:, :0]


class _Scenario:
    """Arrays are [period, component]."""

    def __init__(self, network: Network, case: Case, name: str | None, operated: Operated) -> None:
        self._network, self._case, self._name = network, case, name
        self._schedule = operated.schedule
        self.outputs: dict[str, dict[str, pd.DataFrame]] = defaultdict(dict)
        self.strangers: list[str] = []
        self._buses = self._static("buses").index
        self._injected = np.zeros((case.periods, len(self._buses)))

        self._write_generators()
        self._write_storage_units()
        self._write_stores()
        self._write_links()
        self._write_loads(operated.load)
        self._put("buses", p=self._injected.copy())
        self._write_lines()
        self._write_prices(operated.prices)
        self.unbalanced = list(
            compress(self._buses, np.abs(self._injected).max(axis=0) > _BALANCED)
        )

    def _write_generators(self) -> None:
        power = parts.generation(self._case, self._schedule, set(self._names("generators")))
        static, given = self._static("generators"), self._gathered("generators", power)
        output = _ratio(given, static["sign"].to_numpy())
        self._put("generators", p=output)
        self._inject("generators", "bus", given)
        curves = getattr(self._network.components["generators"], "piecewise", {})
        if not (curves := curves.get("marginal_cost", pd.DataFrame())).empty:
            cost = np.zeros(output.shape)
            for name in curves.columns.unique(0):
                own = static.index.get_loc(name)
                share, slope = curves[name][["p_pu", "marginal_cost"]].dropna().to_numpy(float).T
                points = share * static["p_nom"].iloc[own]
                totals = np.append(0, np.cumsum(slope[1:] * np.diff(points)))
                cost[:, own] = np.interp(output[:, own], points, totals)
            self._put("generators", marginal_cost_piecewise_opt=_ratio(cost, output))

    def _write_storage_units(self) -> None:
        case, schedule, kind = self._case, self._schedule, "storage_units"
        values = schedule.charge, schedule.discharge, schedule.energy, parts.spill(case, schedule)
        charge, discharge, level, spill = (
            self._gathered(kind, by_name(case.storage.name, each)) for each in values
        )
        pumps = by_name(case.flexible_loads.name, schedule.flexible_loads)
        charge += self._found(pumps, [f"pump:{name}" for name in self._names(kind)])
        self._put(kind, p=discharge - charge, p_store=charge, p_dispatch=discharge)
        self._put(kind, state_of_charge=level, spill=spill)
        self._inject(kind, "bus", discharge - charge)

    def _write_stores(self) -> None:
        case, static, rows = self._case, self._static("stores"), self._case.storage
        prefix = self._prefix("storage_units", "stores", "store:")

        def gathered(values: Floats) -> Floats:
            every = np.broadcast_to(values, (case.periods, len(rows)))
            return self._gathered("stores", by_name(rows.name, every), prefix)

        # An import counts the level from the lowest that it may have, where that is below 0.
        size = static["e_nom"].where(~static["e_nom_extendable"], static["e_nom_opt"]).to_numpy()
        shares = self._dense("stores", "e_min_pu")[0]
        floor = np.multiply(shares, size, out=np.zeros(len(size)), where=shares * (size > 0) != 0)
        is_cyclic, initial = static["e_cyclic"].to_numpy(bool), static["e_initial"].to_numpy()
        origin = np.minimum(np.minimum(floor, initial * ~is_cyclic), 0)
        level, power = (
            gathered(self._schedule.energy),
            gathered(-parts.stored(case, self._schedule)),
        )
        endless = np.where(is_cyclic, -level.max(axis=0), initial - gathered(rows.initial_energy))
        origin = np.where(np.isinf(origin), endless, origin) * static["active"].to_numpy(bool)
        self._put("stores", p=power, e=level + origin)
        self._inject("stores", "bus", power)

    def _write_links(self) -> None:
        flows = parts.link_flows(self._case, self._schedule)
        taken, given = (self._gathered("links", each) for each in flows)
        further = self._network.components["links"].additional_ports
        self._put("links", p=taken, p0=taken, p1=-given, **{f"p{k}": 0 * taken for k in further})
        self._inject("links", "bus0", -taken)
        self._inject("links", "bus1", given)

    def _write_loads(self, load: Floats) -> None:
        """Where the case serves another load than is set, the loads at the bus share the change."""
        case, static = self._case, self._static("loads")
        shedders = Names(case).made_up("shed", case.buses)
        if self._schedule.shed.size:
            load = load - self._schedule.shed * ~np.isin(shedders, self._names("generators"))
        sign, is_active = static["sign"].to_numpy(), static["active"].to_numpy(bool)
        drawn = -sign * self._dense("loads", "p_set") * is_active
        buses = pd.Index([trim(bus) for bus in static["bus"]])

        def at_its_bus(values: Floats) -> Floats:
            return pd.DataFrame(values.T).groupby(buses).transform("sum").to_numpy().T

        if len(static):
            weight = np.where(at_its_bus(np.abs(drawn)) > 0, np.abs(drawn), is_active)
            change = self._found(by_name(case.buses, load), list(buses)) - at_its_bus(drawn)
            drawn = drawn + change * _ratio(weight, at_its_bus(weight))
        self._put("loads", p=_ratio(-drawn, sign))
        self._inject("loads", "bus", -drawn)

    def _write_lines(self) -> None:
        present = {*self._names("lines"), *self._names("transformers")}
        flows = parts.line_flows(self._case, self._schedule, present)
        clash = self._prefix("lines", "transformers", "transformer:")
        for kind, prefix in ("lines", ""), ("transformers", clash):
            flow = self._gathered(kind, flows, prefix)
            self._put(kind, p0=flow, p1=-flow)
            self._inject(kind, "bus0", -flow)
            self._inject(kind, "bus1", flow)

    def _write_prices(self, prices: Floats) -> None:
        """A bus that the case lacks has none. An import has scaled the prices by the weighting."""
        known = by_name(self._case.buses, prices)
        weight = self._network.snapshot_weightings["objective"].to_numpy(float)[:, None]
        found = self._found(known, self._names("buses"), np.nan)
        self._put("buses", marginal_price=_ratio(found * self._case.period_hours, weight))

    def _static(self, kind: str) -> pd.DataFrame:
        static = self._network.components[kind].static
        if self._name is None:
            return static
        return static[static.index.get_level_values(0) == self._name].droplevel(0)

    def _dense(self, kind: str, attribute: str) -> Floats:
        static, series = self._static(kind), self._network.components[kind].dynamic[attribute]
        values = np.tile(static[attribute].to_numpy(float), (self._case.periods, 1))
        keys = static.index if self._name is None else [(self._name, k) for k in static.index]
        for place, key in enumerate(keys):
            if key in series:
                values[:, place] = series[key].reindex(self._network.snapshots)
        return values

    def _names(self, kind: str) -> list[str]:
        return [trim(name) for name in self._static(kind).index]

    def _prefix(self, first: str, second: str, prefix: str) -> str:
        """What an import puts before the names of the second kind."""
        one, other = (
            set(np.compress(self._static(kind)["active"], self._names(kind)))
            for kind in (first, second)
        )
        return prefix * bool(one & other)

    def _gathered(self, kind: str, values: ByName, prefix: str = "") -> Floats:
        names = [prefix + name for name in self._names(kind)]
        is_active = self._static(kind)["active"].to_numpy(bool)
        self.strangers += [name for name in np.compress(is_active, names) if name not in values]
        return self._found(values, names) * is_active

    def _found(self, values: ByName, names: Sequence[str], default: float = 0.0) -> Floats:
        found = np.full((self._case.periods, len(names)), default)
        for place, name in enumerate(names):
            found[:, place] = values.get(name, default)
        return found

    def _put(self, kind: str, **outputs: Floats) -> None:
        if len(names := self._static(kind).index):
            for attribute, values in outputs.items():
                self.outputs[kind][attribute] = pd.DataFrame(
                    values + 0.0, self._network.snapshots, names
                )

    def _inject(self, kind: str, end: str, power: Floats) -> None:
        np.add.at(
            self._injected.T, self._buses.get_indexer(pd.Index(self._static(kind)[end])), power.T
        )


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.zeros(np.shape(above)), where=below != 0)
