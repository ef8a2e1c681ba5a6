"""Global constraints and the bounds on a generator's energy, as limits over the horizon."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from math import inf

import numpy as np
import pandas as pd

from sucx.case.formats.elements import Limit, Store
from sucx.case.formats.pypsa.components import Components
from sucx.case.formats.pypsa.context import Context
from sucx.case.formats.pypsa.files import Network
from sucx.case.formats.pypsa.meters import Meters
from sucx.common.arrays import Floats
from sucx.errors import InputError
from sucx.tables.problems import quote

MOST_METERED = 1_000_000  # links times periods, for one limit
_ON_BUILDING = (
    "transmission_volume_expansion_limit",
    "transmission_expansion_cost_limit",
    "tech_capacity_expansion_limit",
)
_AT_MOST, _AT_LEAST, _EQUAL = ("<=", "<"), (">=", ">"), ("==", "=")


class _InexactError(Exception):
    """What a sum has that no limit can state."""


@dataclass
class _Sum:
    limit: Limit
    generators: dict[str, Floats]  # [period]: the weight of each MWh at the bus
    stores: dict[str, float] = field(default_factory=dict)  # of each MWh that the level falls


def add_limits(context: Context, network: Network, parts: Mapping[str, Components]) -> None:
    generators = parts["generators"]
    if not len(network.components["global_constraints"].static) and all(
        np.all(generators.by_scenario(name) == default)
        for name, default in (("e_sum_min", -inf), ("e_sum_max", inf))
    ):
        return
    draft, meters = context.draft, Meters(context.draft)
    reader = _SumReader(context, network, parts, meters)
    sums = [*reader.energy_bounds(), *reader.global_constraints()]
    of_generators: defaultdict[str, list[_Sum]] = defaultdict(list)
    for each in sums:
        for name in each.generators:
            of_generators[name].append(each)
    for name, own in of_generators.items():
        weights = np.array([each.generators[name] for each in own])
        for each, terms in zip(own, meters.of_generator(name, weights), strict=True):
            each.limit.terms += terms
    for store in draft.storage:
        if own := [each for each in sums if store.name in each.stores]:
            terms = meters.of_store(store)
            for each in own:
                rate = each.stores[store.name]
                each.limit.terms += [term._replace(weight=rate * term.weight) for term in terms]
    draft.limits += [each.limit for each in sums]


class _SumReader:
    def __init__(
        self, context: Context, network: Network, parts: Mapping[str, Components], meters: Meters
    ) -> None:
        self._draft, self._network, self._meters = context.draft, network, meters
        self._generators = items = parts["generators"]
        self._sign, self._efficiency = items.constants("sign"), items.by_scenario("efficiency")
        self._weight = network.snapshot_weightings["generators"].to_numpy(float) / context.hours
        if not np.isfinite(self._weight).all():
            raise InputError(f"{items.place}: every snapshot weighting must be a number.")
        carriers = [*parts["storage_units"].texts("carrier"), *parts["stores"].texts("carrier")]
        stores = zip(self._draft.storage, carriers, strict=True)
        self._stores = [(store, carrier) for store, carrier in stores if not store.cyclic]

    def energy_bounds(self) -> Iterator[_Sum]:
        items = self._generators
        least, most = items.constants("e_sum_min"), items.constants("e_sum_max")
        for index, name in items:
            if least[index] > -inf or most[index] < inf:
                limit = Limit(f"e_sum:{name}", "horizon", [], least[index], most[index])
                try:
                    yield self._checked(_Sum(limit, {name: self._weights(index)}))
                except _InexactError as error:
                    self._draft.cannot_model(f"e_sum_min or e_sum_max of {error}", name)

    def global_constraints(self) -> Iterator[_Sum]:
        table = self._network.components["global_constraints"].static
        for name, rows in table.groupby(table.index.get_level_values(-1), sort=False):
            if rows["type"].isin(_ON_BUILDING).all():
                continue
            try:
                found = self._checked(self._global_constraint(name, rows))
            except _InexactError as error:
                self._draft.cannot_model(f"global constraints with {error}", name)
                continue
            if found.generators or found.stores:
                yield found
            else:
                text = "As in PyPSA, a global constraint that counts nothing has no effect: {}."
                self._draft.note_of(name, text)

    def _global_constraint(self, name: str, rows: pd.DataFrame) -> _Sum:
        """`rows` has one for each scenario."""
        if rows["investment_period"].notna().any():
            raise _InexactError("an investment_period")
        rows = rows[["type", "carrier_attribute", "sense", "constant"]]
        if len(rows) != (len(self._draft.probability) or 1) or len(rows.drop_duplicates()) > 1:
            raise _InexactError("differences between scenarios")
        kind, attribute, sense, constant = rows.iloc[0]
        if kind not in ("primary_energy", "operational_limit"):
            raise _InexactError(f"the type {quote(kind)}, which PyPSA passes over")
        if sense not in (*_AT_MOST, *_AT_LEAST, *_EQUAL):
            raise self._error(name, f"the sense is {quote(sense)}. Write <=, >= or ==.")
        least, most = (
            -inf if sense in _AT_MOST else constant,
            inf if sense in _AT_LEAST else constant,
        )
        if not (least < inf and most > -inf):
            raise self._error(name, f"no sum is {sense} {constant:g}. Correct the constant.")

        is_primary, items = kind == "primary_energy", self._generators
        if is_primary and items.has_breakpoints("efficiency").any():  # which then bounds the output
            raise _InexactError("a generator whose efficiency is piecewise")
        rates = self._rates(name, attribute) if is_primary else {attribute: 1.0}
        generators = {
            generator: rates[carrier] * self._weights(index, is_primary)
            for (index, generator), carrier in zip(items, items.texts("carrier"), strict=True)
            if carrier in rates
        }
        stores = {_lossless(store): rates[of] for store, of in self._stores if of in rates}
        return _Sum(Limit(name, "horizon", [], least, most), generators, stores)

    def _rates(self, name: str, attribute: str) -> dict[str, float]:
        """By carrier, where it is not 0."""
        carriers = self._network.components["carriers"].static
        if attribute not in carriers:
            raise self._error(name, f"the carriers have no column {quote(attribute)}. Add it.")
        try:
            column = carriers[attribute].astype(float)
        except (ValueError, TypeError):
            raise self._error(name, f"the carriers' {attribute} must be numbers.") from None
        by_carrier = column.groupby(column.index.get_level_values(-1))
        if (by_carrier.nunique(dropna=False) > 1).any():
            raise _InexactError("differences between scenarios")
        given = {str(carrier): rate for carrier, rate in by_carrier.first().items() if rate}
        # A missing rate counts as 0, but one of storage makes PyPSA forget the initial levels.
        is_missing = [np.isnan(given[of]) for _, of in self._stores if of in given]
        if any(is_missing) and not all(is_missing):
            raise _InexactError(f"storage whose carrier's {attribute} is missing (NaN)")
        return {carrier: rate for carrier, rate in given.items() if not np.isnan(rate)}

    def _weights(self, index: int, is_primary: bool = False) -> Floats:
        """[period]: what PyPSA counts for each MWh of a generator at its bus."""
        efficiency = self._efficiency[:, :, index] if is_primary else np.ones((1, 1))
        if (efficiency != efficiency[0]).any():
            raise _InexactError("a generator whose efficiency differs between scenarios")
        if not (self._sign[index] * efficiency).all():
            raise _InexactError("a generator whose sign or efficiency is 0")
        weights: Floats = self._weight / (self._sign[index] * efficiency[0])
        return weights

    def _checked(self, found: _Sum) -> _Sum:
        counts = [
            len(np.unique(weights[self._meters.can_run(name)]))
            for name, weights in found.generators.items()
        ]
        if sum(count for count in counts if count > 1) * self._draft.periods > MOST_METERED:
            raise _InexactError("a generator whose weighting or efficiency takes too many values")
        return found

    def _error(self, name: str, message: str) -> InputError:
        return InputError(f"{self._generators.place}: global constraints, {quote(name)}: {message}")


def _lossless(store: Store) -> str:
    """Its name, if its last level follows from what it charges and discharges in all."""
    if store.standing_loss or store.inflow is not None:
        raise _InexactError("storage that has an inflow or a standing_loss, and is not cyclic")
    return store.name
