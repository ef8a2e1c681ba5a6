"""The immutable `Case`. Values are as the user gave them: MW, $/MWh and hours.

`docs/model.md` says what each field means.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from numbers import Real

import numpy as np

from sucx.case.parts import (
    Contingencies,
    Farms,
    Generators,
    GeneratorSeries,
    Interfaces,
    Lines,
    Links,
    Offers,
    ReadOnlyArrays,
    ReserveProducts,
    Scenarios,
    Storage,
)
from sucx.common.arrays import Floats, Ints
from sucx.tables.times import is_at_odds

FREE = -1  # in `Case.pinned`: the commitment is left to the solver
RESERVES, REDISPATCH = RECOURSES = ("reserves", "redispatch")


@dataclass(frozen=True, eq=False, repr=False)
class Case(ReadOnlyArrays):
    """A power system, its horizon and its scenarios."""

    name: str
    description: str
    shed_cost: float
    period_minutes: float
    buses: tuple[str, ...]
    generators: Generators
    lines: Lines
    farms: Farms
    renewables: Offers
    flexible_loads: Offers
    load: Floats  # [period, bus]
    scenarios: Scenarios
    cost_curves: Mapping[int, Floats]  # unit -> [point, (MW, $/h)], by rising MW
    startup_costs: Mapping[int, Floats]  # unit -> [step, (hours off, $)], by rising hours
    pinned: Ints  # [period, unit]: 0, 1 or FREE
    spinning_requirement: Floats  # [period]
    spinning_shortfall_cost: float  # infinite where the requirement is hard
    spinning_limits_ramp_down: bool
    spinning_limits_shutdown: bool = True
    products_limit_ramp_down: bool = False
    recourse: str = RESERVES
    surplus_cost: float = np.inf
    storage: Storage = field(default_factory=lambda: Storage.none(0))
    links: Links = field(default_factory=Links.none)
    contingencies: Contingencies = field(default_factory=Contingencies.none)
    interfaces: Interfaces = field(default_factory=Interfaces.none)
    reserve_products: ReserveProducts = field(default_factory=lambda: ReserveProducts.none(0))
    generator_series: GeneratorSeries = field(default_factory=lambda: GeneratorSeries.none(0))
    timestamps: tuple[str, ...] = ()  # one for each period, such as "2030-01-31 13:00", or none
    # "table.column" -> the names of the rows whose cell was left to a default that is derived
    defaulted: Mapping[str, frozenset[str]] = field(default_factory=dict, compare=False)

    def __post_init__(self) -> None:
        # A part that the case lacks still has series, which must be as long as the horizon.
        for name in ("storage", "reserve_products", "generator_series"):
            if not len(part := getattr(self, name)) and np.ndim(self.load):
                object.__setattr__(self, name, part.none(self.periods))
        if not self._fits_timestamps():  # as after `replace` has changed the horizon
            object.__setattr__(self, "timestamps", ())
        super().__post_init__()

    def _fits_timestamps(self) -> bool:
        if np.shape(self.load)[:1] != (len(self.timestamps),):
            return False
        first = [str(label) for label in self.timestamps[:2]]
        return not (
            isinstance(self.period_minutes, Real) and is_at_odds(first, self.period_minutes)
        )

    @property
    def periods(self) -> int:
        return len(self.load)

    @property
    def period_hours(self) -> float:
        return self.period_minutes / 60

    @property
    def is_deterministic(self) -> bool:
        return len(self.scenarios) == 0

    @property
    def is_redispatched(self) -> bool:
        """Whether there are scenarios, and each is dispatched anew."""
        return self.recourse == REDISPATCH and not self.is_deterministic

    @property
    def may_shed(self) -> bool:
        return bool(np.isfinite(self.shed_cost))

    @property
    def shed_price(self) -> float:
        """`shed_cost` as a factor: 0 where nothing may be shed."""
        return self.shed_cost if self.may_shed else 0.0

    def sheddable(self, load: Floats) -> Floats:
        return np.maximum(load, 0) * self.may_shed

    def by_period(self, column: str) -> Floats:
        """A figure of the units that `generator_series` may change: [period, unit]."""
        values = np.tile(getattr(self.generators, column), (self.periods, 1)).astype(float)
        listed, series = self.generator_series.generator, getattr(self.generator_series, column)
        values[:, listed] = np.where(np.isnan(series), values[:, listed], series)
        return values

    def stop_limits(self) -> Floats:
        """The greatest output from which a unit can stop in each period: [period, unit]."""
        return np.vstack([self.generators.shutdown_ramp, self.by_period("shutdown_ramp")[:-1]])

    def with_scenarios(
        self, chosen: Sequence[int] | Ints, probability: Floats | None = None
    ) -> Case:
        """The case with only the chosen scenarios, their probabilities rescaled to sum to 1."""
        index = np.asarray(chosen, dtype=np.int64)
        old = self.scenarios
        weight = old.probability[index] if probability is None else probability
        scenarios = replace(
            old,
            name=tuple(old.name[position] for position in index),
            probability=weight / weight.sum(),
            wind=old.wind[index],
            load=old.load[index],
        )
        return replace(self, scenarios=scenarios)

    def mean_scenario(self) -> Case:
        """The case with one scenario: the mean wind and load."""
        old = self.scenarios
        wind, load = (np.tensordot(old.probability, x, 1)[None] for x in (old.wind, old.load))
        mean = replace(old, name=("mean",), probability=np.ones(1), wind=wind, load=load)
        return replace(self, scenarios=mean)

    def first_periods(self, count: int) -> Case:
        return self.during(slice(count))

    def during(self, periods: slice) -> Case:
        """The case with only these periods, and the same initial state."""
        old, products = self.scenarios, self.reserve_products
        return replace(
            self,
            storage=replace(self.storage, inflow=self.storage.inflow[periods]),
            reserve_products=replace(products, requirement=products.requirement[periods]),
            generator_series=self.generator_series.during(periods),
            load=self.load[periods],
            scenarios=replace(old, wind=old.wind[:, periods], load=old.load[:, periods]),
            renewables=self.renewables.during(periods),
            flexible_loads=self.flexible_loads.during(periods),
            pinned=self.pinned[periods],
            timestamps=self.timestamps[periods],
            spinning_requirement=self.spinning_requirement[periods],
        )

    def __repr__(self) -> str:
        return (
            f"<Case {self.name!r}: {len(self.generators)} units, {len(self.buses)} buses, "
            f"{len(self.scenarios)} scenarios, {self.periods} periods>"
        )
