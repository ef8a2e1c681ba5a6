"""One kind of a network's components as arrays, which remembers the attributes that were read."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from sucx.case.formats.curves import SAME_MW
from sucx.case.formats.draft import Draft
from sucx.case.formats.messages import counted
from sucx.case.formats.pypsa.files import Network
from sucx.common.arrays import Bools, Floats
from sucx.errors import InputError
from sucx.tables.fields import fold
from sucx.tables.problems import quote

# The inputs that cannot change a dispatch in one investment period, with every capacity fixed.
_HARMLESS = {
    *("name", "type", "carrier", "control", "q_set", "weight", "build_year", "lifetime"),
    *("capital_cost", "overnight_cost", "discount_rate", "fom_cost", "length", "terrain_factor"),
    *(f"{x}_nom_{suffix}" for x in "pes" for suffix in ("min", "max", "set", "mod")),
    *("maintenance_duration", "maintenance_pu", "maintenance_events"),  # see `maintainable`
    *("state_of_charge_initial_per_period", "cyclic_state_of_charge_per_period"),
    *("e_initial_per_period", "e_cyclic_per_period"),
}
_DERIVED = ("v_nom",)  # `calculate_dependent_values` adds it to the lines


class Components:
    """The active components of one kind, such as `generators`."""

    def __init__(self, network: Network, kind: str, place: str, draft: Draft) -> None:
        self.kind, self.place, self.draft = kind, place, draft
        self._source = network.components[kind]
        self._scenarios = list(network.scenarios) if network.has_scenarios else []
        self.all_buses = network.components["buses"].static.index.unique("name")
        self._snapshots = network.snapshots
        self._read = {"active"}
        static = self._source.static
        first = static.xs(self._scenarios[0]) if self._scenarios and len(static) else static
        self._check_names(first.index)
        self.names: list[str] = list(first.index)
        self._rows = static.index.get_indexer(self._keys())
        if self.names:
            self.names = self._named(self.flags("active"))
            self._rows = static.index.get_indexer(self._keys())

    def __len__(self) -> int:
        return len(self.names)

    def __iter__(self) -> Iterator[tuple[int, str]]:
        return enumerate(self.names)

    @property
    def attributes(self) -> list[str]:
        return list(self._source.defaults.index)

    def texts(self, attribute: str) -> list[str]:
        self._read.add(attribute)
        return self._static(attribute)[0].tolist()

    def buses(self, attribute: str) -> list[str]:
        buses = self.texts(attribute)
        for name in self._named(~pd.Index(buses).isin(self.all_buses)):
            bus = buses[self.names.index(name)]
            fault = f"{quote(bus)}, which is not among the buses" if bus else "empty"
            raise self._error(name, f"{attribute} is {fault}. Correct it in the network.")
        return buses

    def flags(self, attribute: str) -> Bools:
        return self.constants(attribute) != 0

    def constants(self, attribute: str, where: Bools | bool = True) -> Floats:
        """[component]. Only `where` need the attribute be constant."""
        return self.steady(self.series(attribute), attribute, where)

    def steady(self, values: Floats, attribute: str, where: Bools | bool = True) -> Floats:
        what = f"changes over time in {attribute} (the first value is kept)"
        self.cannot_model(what, _differ(values, values[0]) & where)
        return values[0]

    def series(self, attribute: str) -> Floats:
        """[period, component]"""
        return self.certain(self.by_scenario(attribute), attribute)

    def if_set(self, attribute: str) -> Floats:
        """Like `series`, but NaN at the default, which for some was a number in older releases."""
        values = self.series(attribute)
        return np.where(values == self._default(attribute), np.nan, values)

    def certain(self, values: Floats, attribute: str, where: Bools | bool = True) -> Floats:
        what = f"differences between scenarios in {attribute} (the first scenario's is kept)"
        if len(values) > 1:
            self.cannot_model(what, _differ(values, values[0]) & where)
        return values[0]

    def by_scenario(self, attribute: str) -> Floats:
        """[scenario, period, component], with one scenario in a network that has none."""
        self._read.add(attribute)
        static = self._numbers(self._static(attribute), attribute)[:, None, :]
        values = np.broadcast_to(static, (len(static), self.draft.periods, len(self)))
        table = self._source.dynamic.get(attribute)
        if table is not None and not table.empty:
            table = self._by_snapshot(table, attribute)
            positions = table.columns.get_indexer(self._keys()).reshape(static.shape)
            series = self._numbers(table.to_numpy(), attribute)[:, positions[:, 0]]
            values = np.where(positions >= 0, series.transpose(1, 0, 2), values)
        if not pd.isna(self._default(attribute)):
            for name in self._named(np.isnan(values)):
                raise self._error(name, f"{attribute} is missing (NaN) somewhere. Fill it in.")
        for name in self._named(np.isinf(values) & ("cost" in attribute)):
            raise self._error(name, f"{attribute} is infinite. Give a number.")
        return values

    def capacity(self, attribute: str, is_solved: bool) -> Floats:
        """`p_nom`, `e_nom` or `s_nom`; where it is extendable, its solved value if `is_solved`."""
        given, is_extendable = self.constants(attribute), self.flags(f"{attribute}_extendable")
        if is_solved:
            return np.where(is_extendable, self.constants(f"{attribute}_opt"), given)
        remedy = (
            "sucx plans operation only. Solve the network in PyPSA and use --solved-capacities, "
            f"or set {attribute}_extendable to False."
        )
        names = self._named(is_extendable)
        self.draft.refuse(f"{self._words} with {attribute}_extendable", *names, remedy=remedy)
        return given

    def breakpoints(self, attribute: str) -> dict[str, Floats]:
        """By name, the [point, (per unit of capacity, value)] of a piecewise attribute."""
        self._read.add(f"piecewise {attribute}")
        table = self._piecewise().get(attribute, pd.DataFrame())
        names = set(table.columns.get_level_values(0)).intersection(self.names)
        return {name: table[name][["p_pu", attribute]].dropna().to_numpy(float) for name in names}

    def has_breakpoints(self, attribute: str) -> Bools:
        table = self._piecewise().get(attribute, pd.DataFrame())
        return np.isin(self.names, table.columns.get_level_values(0))

    def cannot_model(self, what: str, where: Bools) -> None:
        self.draft.cannot_model(f"{self._words} with {what}", *self._named(where))

    def check_range(self, low: Floats, high: Floats) -> None:
        for name in self._named((low == np.inf) | (high == -np.inf)):
            fault = "with an infinite p_nom, p_min_pu or p_max_pu asks for infinite power."
            raise self._error(name, f"{fault} Give a finite p_nom, or let the range reach 0.")

    def check_set_points(self, fixed: Floats, low: Floats, high: Floats) -> None:
        for name in self._named((fixed < low - SAME_MW) | (fixed > high + SAME_MW)):
            fault = "p_set lies outside the range that p_min_pu and p_max_pu allow."
            raise self._error(name, f"{fault} Correct one of them.")

    def account(self, *harmless: str) -> None:
        """Names every input that has not been read and is not at its default."""
        defaults, passed = self._source.defaults, self._read.union(_HARMLESS, harmless)
        inputs = defaults[defaults["status"].str.startswith("Input")]
        for attribute, default in inputs["default"].items():
            if attribute in passed or attribute not in self._source.static:
                continue
            if isinstance(default, str):
                self.cannot_model(attribute, np.array(self.texts(attribute), dtype=str) != default)
            else:
                self.cannot_model(attribute, _differ(self.by_scenario(attribute), default))
        self._account_for_strangers(inputs.index)
        for attribute in self._piecewise():
            if attribute not in _HARMLESS and f"piecewise {attribute}" not in passed:
                self.cannot_model(f"a piecewise {attribute}", self.has_breakpoints(attribute))

    def _account_for_strangers(self, inputs: pd.Index) -> None:
        """Columns and series that PyPSA does not know."""
        meant = {fold(name): name for name in inputs if name not in _HARMLESS}
        known, dynamic = {*self.attributes, *_DERIVED}, self._source.dynamic
        given = {
            key: ~pd.isna(self._static(key)) for key in self._source.static if key not in known
        }
        for key in (key for key in dynamic if key not in known):
            given[key] = np.isin(self.names, dynamic[key].columns.get_level_values(-1))
        for column, where in given.items():
            if attribute := meant.get(fold(str(column))):
                what = f"a column {quote(column)}, which PyPSA does not take for {attribute}"
                self.cannot_model(what, where)
            elif where.any():
                text = f"PyPSA does not know these columns of {self._words}, so they have no effect"
                self.draft.note_of(quote(str(column)), text + ": {}.")

    @property
    def _words(self) -> str:
        return self.kind.replace("_", " ")

    def _default(self, attribute: str) -> Any:
        return self._source.defaults["default"].get(attribute, np.nan)

    def _named(self, where: Bools) -> list[str]:
        """The components are the last axis of `where`, which need hold in only one place."""
        return [self.names[index] for index in np.unique(np.nonzero(where)[-1])]

    def _by_snapshot(self, table: pd.DataFrame, attribute: str) -> pd.DataFrame:
        """PyPSA goes by a row's label, and a snapshot without a row has NaN."""
        if table.index.equals(self._snapshots):
            return table
        series = f"series of {attribute} of the {self._words}"
        start = f"{self.place}: the {series} has"
        for label in table.index[table.index.duplicated()]:
            raise InputError(f"{start} two rows for the snapshot {label}. Delete one of them.")
        if lacking := counted(map(str, self._snapshots[~self._snapshots.isin(table.index)])):
            if not pd.isna(self._default(attribute)):
                raise InputError(f"{start} no row for the snapshots {lacking}. Add them.")
            self.draft.note_of(series, "As in PyPSA, nothing is set where the {} has no row.")
        if not table.index.isin(self._snapshots).all():
            self.draft.note_of(series, "As in PyPSA, rows of no snapshot are passed over: {}.")
        return table.reindex(self._snapshots)

    def _piecewise(self) -> dict[str, pd.DataFrame]:
        tables = getattr(self._source, "piecewise", {})
        return {attribute: table for attribute, table in tables.items() if not table.empty}

    def _keys(self) -> pd.Index:
        if self._scenarios:
            return pd.MultiIndex.from_product([self._scenarios, self.names])
        return pd.Index(self.names)

    def _static(self, attribute: str) -> np.ndarray:
        """[scenario, component]. An attribute that this release of PyPSA lacks is NaN."""
        static, shape = self._source.static, (len(self._scenarios) or 1, len(self))
        if attribute not in static:
            return np.full(shape, np.nan)
        values: np.ndarray = static[attribute].to_numpy()[self._rows]
        return values.reshape(shape)

    def _numbers(self, values: Any, attribute: str) -> Floats:
        try:
            return np.asarray(values, dtype=float)
        except (ValueError, TypeError) as error:
            raise InputError(
                f"{self.place}: the {attribute} of the {self._words} is not all numbers ({error}). "
                "Correct it in the network."
            ) from None

    def _check_names(self, names: pd.Index) -> None:
        for name in names[names.duplicated()]:
            raise self._error(name, "the name is there twice. Rename one of the two.")
        inputs = self._source.defaults["status"].str.startswith("Input")
        for attribute, table in self._source.dynamic.items():
            if inputs.get(attribute, False):
                for name in table.columns[table.columns.duplicated()].get_level_values(-1):
                    raise self._error(name, f"it has two series of {attribute}. Delete one.")
                for name in table.columns.get_level_values(-1).difference(names):
                    message = f"it has a series of {attribute}, but no row. Correct the name."
                    raise self._error(name, message)

    def _error(self, name: str, message: str) -> InputError:
        return InputError(f"{self.place}: {self._words}, {quote(str(name))}: {message}")


def times(per_unit: Floats, capacity: Floats) -> Floats:
    """Their product, which is 0 where either is, though the other be infinite."""
    return np.where(capacity == 0, 0, per_unit) * np.where(per_unit == 0, 0, capacity)


def _differ(one: Floats, other: Floats | float) -> Bools:
    return (one != other) & ~(np.isnan(one) & np.isnan(other))


def unique_names(first: Components, second: Components, prefix: str) -> list[str]:
    """The names of two kinds that share a table. If any clash, the second's get the prefix."""
    prefix = "" if set(first.names).isdisjoint(second.names) else prefix
    return [*first.names, *(prefix + name for name in second.names)]
