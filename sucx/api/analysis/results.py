"""What the analyses return."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from copy import deepcopy
from typing import TYPE_CHECKING, Any

import numpy as np

from sucx.analysis.evaluation import Evaluation
from sucx.analysis.prices import Prices
from sucx.analysis.real_time import real_time_operation
from sucx.api.analysis import summaries
from sucx.api.analysis.export import PRICE_FILES, evaluation_files, write_tables
from sucx.api.analysis.subject import PathLike, Subject
from sucx.api.output import limit_columns
from sucx.api.wide import by_time, check_table
from sucx.case import Case
from sucx.common.arrays import Floats, Ints
from sucx.common.paths import user_path
from sucx.common.stopping import Stop
from sucx.errors import InputError
from sucx.tables.problems import suggestion

if TYPE_CHECKING:
    from pandas import DataFrame

ScenarioNames = str | Iterable[str]
SCENARIO_FIGURES = (
    "cost",
    "unserved_energy",
    "loss_of_load_hours",
    "spilled_wind",
    "deployed_up",
    "deployed_down",
    "ramp_breaks",
    "worst_ramp_break",
)


class Figures:
    """Each key of `--json` is an attribute. Printing it gives the command's summary."""

    def __init__(self, kind: str, figures: Mapping[str, Any]) -> None:
        self._kind, self._figures = kind, dict(figures)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return deepcopy(self._figures)

    def __getattr__(self, name: str) -> Any:
        if not name.startswith("_") and name in self._figures:
            return self._figures[name]
        raise AttributeError(f"{type(self).__name__} has no attribute {name!r}")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self._figures]

    def __repr__(self) -> str:
        return summaries.describe(self._kind, self._figures)

    def _repr_html_(self) -> str:
        return summaries.describe_in_html(self._kind, self._figures)


class EvaluationResult(Figures):
    def __init__(
        self, figures: Mapping[str, Any], evaluation: Evaluation, subject: Subject, solver: str
    ) -> None:
        super().__init__("evaluate", figures)
        self._evaluation, self._subject, self._solver = evaluation, subject, solver

    @property
    def scenarios(self) -> DataFrame:
        """A row for each scenario. One that cannot be balanced has no figures."""
        from pandas import DataFrame

        found = self._evaluation
        return DataFrame(
            {"scenario": found.names, "probability": found.probability, "feasible": found.feasible}
            | {
                name: np.where(found.feasible, getattr(found, name), np.nan)
                for name in SCENARIO_FIGURES
            }
        )

    @property
    def expected_flows(self) -> DataFrame:
        """period, line, flow: the mean of the real-time flows."""
        case = self._subject.case
        axes = {"period": _periods(case), "line": case.lines.name}
        return _long(axes, flow=self._evaluation.flows)

    @property
    def binding_limits(self) -> DataFrame:
        """The limits that are reached in real time, and with what probability."""
        from pandas import DataFrame

        return DataFrame(limit_columns(self._evaluation.binding))

    def wide(self, name: str = "flows") -> DataFrame:
        """Time by line: the mean real-time `flows`, or the probability of being `at_limit`."""
        case, found = self._subject.case, self._evaluation
        tables = {"flows": found.flows, "at_limit": found.at_limit}
        check_table(name, tables)
        return by_time(case, tables[name], case.lines.name, "line")

    def real_time(self, scenarios: ScenarioNames) -> dict[str, DataFrame]:
        """The tables `dispatch`, `wind`, `shed` and `flows` of the named scenarios, in MW.

        Under redispatch also `surplus` and one for each kind, such as `renewables`, where the case
        has them.
        """
        case, schedule = self._subject.case, self._subject.schedule
        chosen = scenario_positions(case, scenarios)
        found = real_time_operation(case, schedule, chosen, self._solver, Stop())
        axes = {"scenario": [case.scenarios.name[s] for s in chosen], "period": _periods(case)}
        tables = {
            "dispatch": _long(
                axes | {"generator": case.generators.name},
                output=found.output,
                deployed_up=found.deployed_up,
                deployed_down=found.deployed_down,
            ),
            "wind": _long(
                axes | {"farm": case.farms.name},
                available=case.scenarios.wind[chosen],
                spilled=found.spill,
            ),
            "shed": _long(axes | {"bus": case.buses}, shed=found.shed),
            "flows": _long(axes | {"line": case.lines.name}, flow=found.flows),
        }
        if not case.is_redispatched:
            return tables
        adapted = {
            kind.name: _long(
                axes | {kind.label: rows.name},
                **{value.quantity: found.kinds[value.field] for value in kind.values},
            )
            for kind, rows in case.parts()
            if kind.values
        }
        if np.isfinite(case.surplus_cost):
            adapted["surplus"] = _long(axes | {"bus": case.buses}, surplus=found.surplus)
        return tables | {name: table for name, table in adapted.items() if len(table)}

    def write(self, folder: PathLike, export: ScenarioNames = ()) -> None:
        """Write the files of `--out`, with the real-time tables of the scenarios in `export`."""
        real_time = self.real_time(names) if (names := scenario_names(export)) else {}
        tables = {f"real_time_{name}.csv": table for name, table in real_time.items()}
        tables["scenario_costs.csv"] = self.scenarios
        if len(self._subject.case.lines):
            tables["expected_flows.csv"] = self.expected_flows
            tables["real_time_limits.csv"] = self.binding_limits
        write_tables(user_path(folder), tables, evaluation_files(self._subject.case), self._figures)


class PriceResult(Figures):
    def __init__(self, figures: Mapping[str, Any], prices: Prices, case: Case) -> None:
        super().__init__("prices", figures)
        self._prices, self._case = prices, case

    @property
    def day_ahead(self) -> DataFrame:
        """period, bus, price"""
        axes = {"period": _periods(self._case), "bus": self._case.buses}
        return _long(axes, price=self._prices.day_ahead)

    @property
    def real_time(self) -> DataFrame:
        """scenario, period, bus, price"""
        case = self._case
        axes = {"scenario": case.scenarios.name, "period": _periods(case), "bus": case.buses}
        return _long(axes, price=self._prices.real_time)

    @property
    def limits(self) -> DataFrame:
        """limit, start, end, price"""
        return self._records("limits", "limit_prices.csv")

    @property
    def reserve_products(self) -> DataFrame:
        """period, product, price"""
        prices = self._figures["reserve_products"]
        axes = {"period": _periods(self._case), "product": list(prices)}
        return _long(axes, price=np.array(list(prices.values())).T)

    @property
    def revenue(self) -> DataFrame:
        """generator, energy, balancing, reserves, revenue"""
        return self._records("revenue", "revenue.csv")

    def _records(self, key: str, file: str) -> DataFrame:
        from pandas import DataFrame

        return DataFrame(self._figures[key], columns=PRICE_FILES.openings[file].split(","))

    def wide(self, scenario: str | None = None) -> DataFrame:
        """Time by bus: the day-ahead prices, or the real-time ones of a scenario."""
        case, prices = self._case, self._prices.day_ahead
        if scenario is not None:
            prices = self._prices.real_time[scenario_positions(case, str(scenario))[0]]
        return by_time(case, prices, case.buses, "bus")

    def to_dict(self) -> dict[str, Any]:
        names, prices = list(self._case.scenarios.name), self._prices.real_time.tolist()
        return super().to_dict() | {"scenarios": names, "real_time": prices}

    def write(self, folder: PathLike) -> None:
        """Write the files of `--out`."""
        tables = {
            "day_ahead_prices.csv": self.day_ahead,
            "real_time_prices.csv": self.real_time,
            "revenue.csv": self.revenue,
        }
        optional = {"limit_prices.csv": self.limits, "product_prices.csv": self.reserve_products}
        tables |= {name: table for name, table in optional.items() if len(table)}
        if spinning := self._figures["spinning_reserve"]:
            periods = {"period": _periods(self._case)}
            tables["spinning_prices.csv"] = _long(periods, price=np.array(spinning))
        summary = {name: self._figures[name] for name in ("run_id", "case_name", "expected_cost")}
        write_tables(user_path(folder), tables, PRICE_FILES, summary)


def scenario_names(names: ScenarioNames) -> list[str]:
    return [str(name) for name in ([names] if isinstance(names, str | int) else names)]


def scenario_positions(case: Case, names: ScenarioNames) -> Ints:
    known = {name: position for position, name in enumerate(case.scenarios.name)}
    wanted = list(dict.fromkeys(scenario_names(names)))
    for name in wanted:
        if name not in known:
            first = f" The first is {case.scenarios.name[0]!r}." if known else ""
            hint = suggestion(name, case.scenarios.name) or first
            raise InputError(f"The case {case.name!r} has no scenario {name!r}.{hint}")
    if not wanted:
        raise InputError("Name at least one scenario.")
    return np.array([known[name] for name in wanted])


def _periods(case: Case) -> range:
    return range(1, case.periods + 1)


def _long(axes: Mapping[str, Sequence[Any]], **arrays: Floats) -> DataFrame:
    """A row for each element of the arrays, labelled by their axes."""
    from pandas import DataFrame, MultiIndex

    index = MultiIndex.from_product([list(labels) for labels in axes.values()], names=list(axes))
    return DataFrame({name: array.ravel() for name, array in arrays.items()}, index).reset_index()
