"""One day as its operator lives it: the loop of decisions in time.

A plan is made whenever one is due, and real time decides whenever it has learnt something. With no
sight, replanning or failure, that is once each, at midnight.
"""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from sucx.case.case import Case
from sucx.common.arrays import Bools
from sucx.model.schedule import Schedule
from sucx.simulation import variants
from sucx.simulation.budgets import with_days_as_budgets, without_budgets
from sucx.simulation.failures import Failures
from sucx.simulation.guide import guide_through
from sucx.simulation.knowledge import Knowledge
from sucx.simulation.planning import Plan, Planner, plain_options
from sucx.simulation.reach import Reach
from sucx.simulation.real_time import Desk, Prices
from sucx.simulation.rules import PERFECT
from sucx.simulation.valuation import Valuation
from sucx.simulation.window import State, in_hindsight, window
from sucx.solving.verify import Verifier

SETTLEMENT_GAP = 1e-3  # at most: it decides only which quick-start units start
STEP_GAP = 1e-4  # with a sight, where each of many steps could lose that much
MOST_CHOICES = 50  # that are whole, if later steps are to be decided again; more can take minutes


class Shift:
    """Its moments count the steps since midnight."""

    def __init__(self, planner: Planner, outlook: Case, reach: Reach | None) -> None:
        """The outlook is the day and its look-ahead, as the policy expects them a day ahead."""
        self._planner, self._outlook, self._course = planner, outlook, planner.course
        timeline, periods, rules = planner.timeline, planner.periods, planner.rules
        self._reach, self._steps = reach, (steps := timeline.steps.count)
        self._midnight = steps * timeline.calendar.length(planner.day)
        self._is_perfect = planner.policy == PERFECT  # which has nothing to learn
        self._sight = None if self._is_perfect else rules.steps_of("sight", outlook)
        self._replan = None if self._is_perfect else rules.steps_of("replan", outlook)

        self._by_period = with_days_as_budgets(outlook)
        self._real = self._in_real_time(self._by_period)
        self._knowledge = Knowledge(timeline, periods, steps)
        self._truth = self._knowledge.expected(self._real.periods)
        self._failures = Failures.during(timeline.is_failed, periods, steps)
        self._state = State.initial(self._real)
        self.plans: list[Plan] = []
        self.prices: list[Prices] = []
        self.dispatches: list[Schedule] = []
        self.real_time_seconds = 0.0

    def work(self) -> None:
        now, on = 0, np.zeros(self._real.pinned.shape, dtype=bool)
        is_planned = np.arange(self._midnight) % (self._replan or self._midnight) == 0
        is_news = is_planned | self._failures.is_news[: self._midnight] & (not self._is_perfect)
        if self._reach:
            is_news[:: self._reach.kept * self._steps] = True
        for change in [*np.flatnonzero(is_news)[1:].tolist(), self._midnight]:
            if is_planned[now]:
                on[now:] = self._plan(now).repeat(self._steps, axis=0)
            began = time.monotonic()
            if (now := self._dispatch(now, change, on[now:])) < change:
                self._course.take_last_resort()
                if (now := self._dispatch(now, change, None)) < change:
                    raise self._course.dead_end()
            self.real_time_seconds += time.monotonic() - began

    def as_it_came_true(self) -> Case:
        """The day until midnight, with the rules and prices of real time."""
        real = self._in_real_time(self._outlook)
        real = variants.as_last_resort(real) if self._course.is_last_resort else real
        today = self._truth.laid_over(real.first_periods(self._midnight))
        return self._failures.in_scenarios(in_hindsight(without_budgets(today)))

    def _in_real_time(self, case: Case) -> Case:
        case = self._planner.timeline.steps.refined(case).without_quick_starts()
        return variants.in_real_time(case, self._planner.rules.shortfall_price(case))

    def _plan(self, now: int) -> Bools:
        planner, period, outlook, certainty = self._planner, now // self._steps, self._outlook, None
        if now:
            outlook = window(self._by_period, slice(period, outlook.periods), self._state)
        if self._replan:
            knowledge = Knowledge(planner.timeline, planner.periods, 1)
            known = (now + (self._sight or 0)) // self._steps
            outlook = knowledge.expected(known).during(slice(period, None)).laid_over(outlook)
            certainty = knowledge.certainty(known)[period:]
        failures = Failures.during(planner.timeline.is_failed, planner.periods)
        plan, on = planner.plan(outlook, failures.known_at(period, self._is_perfect), certainty)
        self.plans.append(plan)
        return on

    def _dispatch(self, first: int, last: int, on: Bools | None) -> int:
        """Keep a commitment, or with none ease the rules. Returns the moment that it got to."""
        end = self._real.periods
        if self._reach:
            end = min(last + self._reach.ahead * self._steps, end)
        case = window(self._real, steps := slice(first, end), self._state)
        if end < self._real.periods and len(case.storage):
            case = self._valuation(first, on).priced(case, steps)
        case = self._under(case, on, self._failures.known_at(first, self._is_perfect))
        options = plain_options(self._planner.options)
        if on is not None:
            options = replace(
                options, gap=min(options.gap, STEP_GAP if self._sight else SETTLEMENT_GAP)
            )
        desk = Desk(case, self._knowledge.widest().during(steps), options, self._planner.stop)
        most_choices = MOST_CHOICES if self._sight else None
        while (now := first + desk.now) < last:
            seen, kept = (now + self._sight, now + 1) if self._sight else (end, last)
            expected = self._knowledge.expected(self._known(now), is_corrected=bool(self._sight))
            decision = desk.decide(expected.during(steps), seen - first, kept - first, most_choices)
            if decision is None:
                break
            found, prices = decision
            self._course.note_gap(
                "last resort" if on is None else "settlement", found.status, found.gap
            )
            self.prices.append(prices)
        if desk.now:
            self._keep(self._truth.during(steps).laid_over(case.first_periods(desk.now)), desk)
        return now

    def _known(self, now: int) -> int:
        """The moment up to which real time knows what comes true."""
        if self._sight:
            return now + self._sight
        return self._real.periods if self._is_perfect else self._midnight

    def _under(self, case: Case, on: Bools | None, failures: Failures) -> Case:
        if self._course.is_last_resort:
            case = variants.as_last_resort(case)
        if on is not None:
            marked, hours = self._outlook.generators.quick_start, self._planner.rules.quick_start
            case = variants.with_commitment_kept(case, on[: case.periods], marked, hours)
        return failures.in_scenarios(failures.entered(case))

    def _valuation(self, now: int, on: Bools | None) -> Valuation:
        """Of stored energy, from the rest of the day and its look-ahead in whole periods."""
        planner, steps = self._planner, self._steps
        periods = slice(now // steps, self._outlook.periods)
        case = window(self._by_period, periods, self._state).without_quick_starts()
        case = variants.in_real_time(case, planner.rules.shortfall_price(case))
        knowledge = Knowledge(planner.timeline, planner.periods, 1)
        expected = knowledge.expected(self._known(now) // steps, is_corrected=bool(self._sight))
        failures = Failures.during(planner.timeline.is_failed, planner.periods)
        case = self._under(
            expected.during(periods).laid_over(case),
            None if on is None else on[::steps],
            failures.known_at(periods.start, self._is_perfect),
        )
        guide = guide_through(case, slice(periods.start * steps, self._real.periods), planner.stop)
        return Valuation(self._real, np.full(len(case.storage), np.nan), {0: guide})

    def _keep(self, case: Case, desk: Desk) -> None:
        dispatch, verifier = desk.dispatched(), Verifier(in_hindsight(without_budgets(case)))
        verifier.check(dispatch)
        verifier.check(dispatch, scenario=0)
        self.dispatches.append(dispatch)
        self._state = self._state.after(case, dispatch)
