"""Dispatches a commitment step by step, and prices each step."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from sucx.backends import open_solver
from sucx.case.case import Case
from sucx.common.arrays import Floats, Ints
from sucx.common.stopping import Stop
from sucx.kinds.products import PRODUCTS
from sucx.model.network.grid import Network
from sucx.model.network.limit_rows import LimitRows, by_injections
from sucx.model.recourse.redispatch.scenario import ScenarioDispatch
from sucx.model.recourse.redispatch.stage import CommitmentStage
from sucx.model.schedule import Schedule
from sucx.runs.options import Options
from sucx.simulation.knowledge import Series
from sucx.simulation.real_time.rolling import RollingProgram, Solution
from sucx.simulation.real_time.starts import Found, StartSearch, WholeCase, add_counts

_MARGIN = 0.05  # a limit that is found missing costs a new solve, so those near it come too
_RESERVES = ("spinning_reserve", PRODUCTS.name)


@dataclass(frozen=True, eq=False)
class Prices:
    """In $/MWh."""

    energy: Floats  # [step, bus]
    reserves: Floats  # [step, reserve]: the spinning reserve, and then each product


class Desk:
    """For a case with one scenario. Its program is written once, and only bounds change."""

    def __init__(self, case: Case, widest: Series, options: Options, stop: Stop) -> None:
        """No series will be above the `widest`, which must tell nothing of what will come true."""
        self._given, self._options, self._stop, self.now = case, options, stop, 0
        scenarios = replace(case.scenarios, load_bus=widest.buses, load=widest.load[None])
        case = widest.laid_over(replace(case.without_quick_starts(), scenarios=scenarios))
        self._case, self._network = case, Network(case)
        self._program = program = RollingProgram(open_solver(options.solver))
        stage = CommitmentStage(program, case, self._network)
        self._on = stage.on_columns
        self._dispatch = dispatch = ScenarioDispatch(
            program, case, self._network, stage.units, stage.commitment
        )
        program.pay(dispatch.cost)
        self._counts = add_counts(program, stage.commitment.on, case.generators.p_max)

        plants = dispatch.values["renewables"] if len(widest.plants) else dispatch.overload
        self._moving = np.append(dispatch.uncertain, plants.columns[:, widest.plants])
        self._reserve_rows = np.hstack([self._rows_of(kind) for kind in _RESERVES])
        program.begin(self._moving, np.append(dispatch.balance_rows, self._reserve_rows))
        self._first_limit_row = program.row_count
        loading = by_injections(dispatch.injections, self._network)
        self._limits = LimitRows(program, self._network, loading, dispatch.overload)
        self._values = program.lower.copy()

    def decide(
        self, expected: Series, seen: int, kept: int, most_choices: int | None = None
    ) -> tuple[Found, Prices] | None:
        """Solve from now on, and keep the steps before `kept`. None if there is no dispatch.

        Units are wholly on or off in those, and in later ones up to `seen` as far as
        `most_choices` of on or off reach. Beyond that they may be partly on, which stands for
        starts to come.
        """
        program, steps = self._program, range(self.now, kept)
        lower, upper = self._dispatch.bounds(expected.load[:, :0], expected.load)
        lower, upper = np.append(lower, expected.minimum), np.append(upper, expected.maximum)
        is_ahead = program.period[self._moving] >= self.now
        program.bound(self._moving[is_ahead], lower[is_ahead], upper[is_ahead])

        choices = self._on[program.lower[self._on] < program.upper[self._on]]
        free = choices[program.period[choices] < seen]
        if most_choices is not None and len(free) > most_choices:
            free = free[program.period[free] < max(program.period[free[most_choices]], kept)]
        counts = self._counts[self.now : program.period[free].max(initial=-1) + 1]
        integers = counts[counts >= 0], free
        search = StartSearch(program, self._add_violated_rows, *integers, self._options, self._stop)
        whole = None
        if not self.now and len(free) == len(choices):
            whole = WholeCase(expected.laid_over(self._given), self._on)
        if (found := search.run(is_hurried := len(steps) == 1, whole)) is None and self.now:
            program.forget(self.now)
            found = search.run(is_hurried)
        if found is None:
            return None
        self._values, self.now = found.solution.values, kept
        program.pass_periods(steps, self._values)
        return found, self._prices(found.solution, np.array(steps))

    def dispatched(self) -> Schedule:
        """The steps that were kept."""
        whole = self._dispatch.schedule(self._values[self._on] > 0.5, self._values)
        return Schedule(**{name: np.array(each[: self.now]) for name, each in vars(whole).items()})

    def _rows_of(self, kind: str) -> Ints:
        """[step, reserve]: those of its requirement, or -1."""
        if written := self._dispatch.stated.written(kind, "requirement"):
            return written.rows
        count = len(self._case.reserve_products) if kind == PRODUCTS.name else 1
        return np.full((self._case.periods, count), -1)

    def _add_violated_rows(self, values: Floats) -> int:
        if not self._network.limits.is_limited.any():
            return 0
        flows = self._network.flows(self._dispatch.injections.value(values))
        step, number = self._limits.wanted(flows, values, _MARGIN)
        return self._limits.add(step[step >= self.now], number[step >= self.now])

    def _prices(self, solution: Solution, steps: Ints) -> Prices:
        case, network, duals = self._case, self._network, solution.duals / self._case.period_hours
        energy = network.at_buses(duals[self._dispatch.balance_rows[steps]], steps)
        on_limits = duals[self._first_limit_row :]
        step, number = (each[: len(on_limits)] for each in self._limits.held)
        if (binds := (on_limits != 0) & np.isin(step, steps)).any():
            factors = network.factors(network.limits.select(number[binds]))
            np.add.at(energy, step[binds] - steps[0], on_limits[binds, None] * factors)
        rows = self._reserve_rows[steps]
        # A shortfall's column ends at the whole requirement, and what that bound adds is no price.
        most = np.append(case.spinning_shortfall_cost, case.reserve_products.shortfall_cost)
        return Prices(energy + 0.0, np.where(rows >= 0, duals[rows], 0).clip(0, most) + 0.0)
