"""One day of one policy: live through it, and then do its accounts."""

from __future__ import annotations

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from sucx.case.case import Case
from sucx.common.arrays import Floats
from sucx.common.memory import release_memory
from sucx.common.stopping import Stop
from sucx.errors import VerificationError
from sucx.kinds import LIMITS
from sucx.kinds.limits import is_budget
from sucx.model.schedule import Schedule
from sucx.runs.options import Options
from sucx.scenarios.generate import checked_generator
from sucx.scenarios.plants import with_renewables_as_farms
from sucx.simulation.accounts import costs_of, figures_of
from sucx.simulation.budgets import overdraft_cost
from sucx.simulation.course import Course
from sucx.simulation.money import settle
from sucx.simulation.packed import Packed
from sucx.simulation.pieces import Piece
from sucx.simulation.planning import Plan, Planner, plain_options
from sucx.simulation.reach import reach_of
from sucx.simulation.real_time import Prices
from sucx.simulation.rules import STOCHASTIC, Rules
from sucx.simulation.settled import Settled
from sucx.simulation.shift import Shift
from sucx.simulation.timeline import Timeline
from sucx.simulation.valuation import Valuation
from sucx.simulation.window import State, periods_to_plan, window
from sucx.solving.verify import describe
from sucx.solving.verify.limits import LimitRules

_LARGE_PLAN = 500  # periods × units, from which it pays to release the memory
_RESERVES = ("reserve_up", "reserve_down", "spinning", "products", "store_products")


class Operator:
    """Keeps nothing from day to day, so any worker can take any day."""

    def __init__(
        self,
        timeline: Timeline,
        rules: Rules,
        options: Options,
        valuations: Mapping[str, Valuation],  # by policy
        stretches: Sequence[range],
    ) -> None:
        self.timeline, self.rules, self.options = timeline, rules, options
        # A budget ends with its stretch, and so does any look-ahead then.
        self._stretches = stretches if is_budget(timeline.actual.limits).any() else ()
        self.reach = reach_of(timeline.actual, rules)
        self.valuations, self.shortfall_cost = valuations, rules.shortfall_price(timeline.actual)

    def options_of(self, policy: str) -> Options:
        return self.options if policy == STOCHASTIC else plain_options(self.options)

    def final_terms(self, policy: str, day: int, state: State) -> Floats:
        """What the day's plan takes stored energy to be worth, as `Valuation.terms` gives it."""
        return self.valuations[policy].terms(self._periods(day), state.of("storage"))

    def first_state(self, policy: str, piece: Piece) -> State:
        """The case's own. Only a store can take more than a warm-up day to forget that."""
        state = State.initial(self.timeline.actual)
        if not (piece.warm_up and "storage" in state.carried):
            return state
        period = self.timeline.calendar.periods(piece.lived).start
        levels = self.valuations[policy].likely_levels(period)
        return replace(state, carried={**state.carried, "storage": levels})

    def budget_days(self, day: int) -> range | None:
        """The stretch over which the day shares the budgets, if there are any."""
        return next((stretch for stretch in self._stretches if day in stretch), None)

    def check_scenarios(self, days: range) -> None:
        """Raise now what drawing them would raise on some later day."""
        for day in days:
            periods = self._periods(day)
            lessons = self.timeline.lessons(day, periods, self.rules.past_only)
            values = (periods.stop - periods.start) * len(lessons.names)
            checked_generator(self.rules.count, 0, values)
        with_renewables_as_farms(self.timeline.forecast, self.timeline.history)

    def operate(
        self, policy: str, day: int, state: State, rules: Rules, stop: Stop
    ) -> tuple[Plan, Settled]:
        """The rules are its own but for their margins. The plan is that of midnight."""
        began, timeline, periods = time.monotonic(), self.timeline, self._periods(day)
        valuation, course = self.valuations[policy], Course(timeline.calendar.label(day))
        outlook = valuation.priced(window(valuation.case, periods, state), periods)
        options = self.options_of(policy)
        planner = Planner(policy, day, periods, timeline, rules, options, course, stop)
        shift = Shift(planner, outlook, self.reach)
        shift.work()
        if outlook.pinned.size >= _LARGE_PLAN:
            release_memory()

        today = shift.as_it_came_true()
        dispatch, prices = Schedule(**_joined(shift.dispatches)), Prices(**_joined(shift.prices))
        if broken := list(LimitRules(today).broken(dispatch)):  # only now is its day whole
            raise VerificationError(f"A day breaks the rules of the model:\n{describe(broken)}")
        costs = self._costs(day, state, today, dispatch)
        gaps = [None if isinstance(plan.ending, str) else plan.ending.gap for plan in shift.plans]
        slacks = [plan.slack for plan in shift.plans]
        return shift.plans[0], Settled(
            packed=Packed(
                replace(dispatch, **dict.fromkeys(_RESERVES, np.zeros((today.periods, 0))))
            ),
            money=settle(today, dispatch, prices),
            figures=figures_of(today, dispatch, costs),
            costs=costs,
            status=course.status,
            plan_gap=None if None in gaps else fmean(gap or 0 for gap in gaps),
            plan_slack=None if None in slacks else sum(slack or 0 for slack in slacks),
            trouble=course.trouble,
            is_last_resort=course.is_last_resort,
            seconds=time.monotonic() - began,
            real_time_seconds=shift.real_time_seconds,
            fell_back=course.fell_back,
        )

    def _costs(self, day: int, state: State, today: Case, dispatch: Schedule) -> dict[str, float]:
        costs = costs_of(today, dispatch)
        if stretch := self.budget_days(day):
            limits, before = self.timeline.actual.limits, state.of(LIMITS.name)
            after = LIMITS.next_state(limits, replace(today, limits=limits), dispatch, before)
            overdraft = overdraft_cost(limits, before, after, day == stretch[-1])
            costs["limit_violation"] = costs.get("limit_violation", 0.0) + overdraft
        return costs

    def _periods(self, day: int) -> slice:
        today = self.timeline.calendar.periods(range(day, day + 1))
        periods = periods_to_plan(self.timeline.actual, today, self.rules.look_ahead)
        if stretch := self.budget_days(day):
            return slice(
                today.start, min(periods.stop, self.timeline.calendar.periods(stretch).stop)
            )
        return periods


def _joined(parts: Sequence[object]) -> dict[str, Floats]:
    return {name: np.vstack([vars(part)[name] for part in parts]) for name in vars(parts[0])}
