"""Dispatches scenarios anew, on a pool of workers. A whole commitment's dispatches are verified."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TypeVar

import numpy as np

from sucx.case.case import Case
from sucx.common.arrays import Bools, Floats, Ints
from sucx.common.kinship import members
from sucx.common.stopping import Stop
from sucx.model.costs import dispatch_costs
from sucx.model.recourse.redispatch.duals import Duals
from sucx.model.recourse.redispatch.families import Family
from sucx.model.recourse.redispatch.focus import Focus
from sucx.model.recourse.redispatch.folded import FoldedMatrix, FoldedProgram
from sucx.model.recourse.redispatch.matrix import DispatchMatrix
from sucx.model.recourse.redispatch.reduced import ReducedProgram, Start
from sucx.model.recourse.redispatch.roundings import Roundings
from sucx.model.schedule import Schedule
from sucx.pools import Pool
from sucx.solving.mean_dispatch import MeanDispatch
from sucx.solving.verify import Verifier

Value = TypeVar("Value")

TASK_SIZE = 25  # scenarios; not set by the worker count, which must not change the answer
_MANY_PIVOTS = 500  # a scenario that takes more from its neighbour's basis keeps its own


@dataclass(frozen=True, eq=False)
class QuickPlan:
    """How the quick units are made whole."""

    gap: float  # by which a scenario's rounding may cost more than its relaxation
    known: Mapping[int, Bools]  # by scenario: [period, quick unit], in place of a search

    def only(self, scenarios: Ints) -> QuickPlan:
        return QuickPlan(self.gap, _only(self.known, scenarios))


@dataclass(frozen=True, eq=False)
class Redispatched:
    """The arrays follow the scenarios that were asked for."""

    costs: Floats  # with the quick units relaxed; infinite where there is no dispatch
    duals: Duals  # on the rows of the scenario's own family; a ray where there is no dispatch
    is_excessive: Bools  # the dispatch is one of a relaxation, and does not count
    true_costs: Floats  # of the verified dispatches; infinite where none was sought or found
    mean: MeanDispatch  # of those
    work: float

    @property
    def feasible(self) -> Bools:
        return np.isfinite(self.costs)


@dataclass(eq=False)
class Lessons:
    """What solves of a family have shown. All workers are told the same."""

    focus: Focus
    lazy_rows: Ints  # those that have been broken
    starts: dict[int, Start] = field(default_factory=dict)  # by scenario

    def only(self, scenarios: Ints) -> Lessons:
        return Lessons(self.focus, self.lazy_rows, _only(self.starts, scenarios))


def is_worth_a_pool(case: Case, passes: int) -> bool:
    """Whether so many passes over the scenarios outlast the start of workers."""
    size = len(case.scenarios) * case.periods * len(case.generators)
    return case.is_redispatched and passes * size >= 1_000_000


class Redispatch:
    def __init__(
        self, case: Case, matrices: Sequence[DispatchMatrix], solver: str, pool: Pool
    ) -> None:
        self._service = pool.host(_dispatchers, case, matrices, solver)
        self.lessons = [Lessons(Focus.blank(m.width), np.zeros(0, np.int64)) for m in matrices]
        self._family, self._rank = np.zeros((2, len(case.scenarios)), dtype=np.int64)
        for number, family in enumerate(matrix.family for matrix in matrices):
            self._family[family.members] = number
            self._rank[family.members] = like_after_like(family).argsort()

    def solve(
        self,
        point: Floats,
        stop: Stop,
        scenarios: Ints | None = None,
        plan: QuickPlan | None = None,
    ) -> Redispatched:
        """At a point [period, entry], which may be fractional.

        Quick units stay relaxed, unless the point is whole and there is a `plan` for them.
        """
        is_full = scenarios is None
        scenarios = np.arange(len(self._rank)) if scenarios is None else scenarios
        tasks, places = [], []
        for family, own in members(self._family[scenarios]):
            for batch in in_tasks(own[self._rank[scenarios[own]].argsort()]):
                chosen = scenarios[batch]
                told = plan and plan.only(chosen), self.lessons[family].only(chosen)
                tasks.append((family, point, chosen, *told))
                places.append(batch)
        parts, lessons = zip(*self._service.map(_solve, tasks, stop), strict=True)
        for family, own in members(np.array([task[0] for task in tasks])):
            self._learn(self.lessons[family], [lessons[each] for each in own], is_full)
        back = np.concatenate(places).argsort()
        return Redispatched(
            np.concatenate([part.costs for part in parts])[back],
            Duals.joined([part.duals for part in parts])[back],
            np.concatenate([part.is_excessive for part in parts])[back],
            np.concatenate([part.true_costs for part in parts])[back],
            MeanDispatch(part.mean for part in parts),
            sum(part.work for part in parts),
        )

    @staticmethod
    def _learn(known: Lessons, new: list[Lessons], is_full: bool) -> None:
        focus = new[0].focus
        for each in new:
            focus |= each.focus
            known.starts |= each.starts
        known.focus = focus.over(known.focus) if is_full else focus | known.focus
        known.lazy_rows = np.unique(np.concatenate([each.lazy_rows for each in new]))


class Dispatcher:
    """Of one family. It keeps nothing between tasks, so an answer does not depend on who is asked.

    Scenarios are numbered as in the whole case.
    """

    def __init__(self, case: Case, matrix: DispatchMatrix, solver: str) -> None:
        self._case, self.matrix, self._solver = case, matrix, solver
        self._verifier: Verifier | None = None

    def solve(
        self, point: Floats, scenarios: Ints, plan: QuickPlan | None, lessons: Lessons, stop: Stop
    ) -> tuple[Redispatched, Lessons]:
        matrix, program, has_quick = self.matrix, self._program(lessons), self._case.is_quick.any()
        wants_schedules = (point % 1 == 0).all() and (plan is not None or not has_quick)
        costs, true_costs = np.full((2, len(scenarios)), np.inf)
        is_excessive, duals, mean = np.zeros(len(scenarios), dtype=bool), [], MeanDispatch()
        starts = {}
        program.prepare_for(lessons.starts.values())
        for place, scenario in enumerate(scenarios.tolist()):
            bounds = self._bounds(point, scenario)
            solved = program.solve(*bounds, stop, lessons.starts.get(scenario))
            duals.append(solved.duals)
            if (values := solved.values) is None:
                continue
            if solved.pivots > _MANY_PIVOTS or scenario in lessons.starts:
                starts[scenario] = program.start()
            costs[place], is_excessive[place] = matrix.cost @ values, matrix.is_excessive(values)
            if is_excessive[place] or not wants_schedules:
                continue
            if plan is not None:
                values = self._whole(program, bounds, values, plan, scenario, stop)
                is_excessive[place] = values is None or matrix.is_excessive(values)
                if values is None or is_excessive[place]:
                    continue
            schedule = self._verified(scenario, values)
            parts = dispatch_costs(self._in(scenario), schedule, matrix.true.network.limits)
            mean.add(self._case, scenario, schedule, parts)
            true_costs[place] = sum(parts.values())
            if values is solved.values:
                costs[place] = true_costs[place]
        found = Redispatched(
            costs, Duals.joined(duals), is_excessive, true_costs, mean, program.work
        )
        return found, Lessons(program.focus, program.lazy_rows, starts)

    def dispatches(
        self, point: Floats, scenarios: Ints, stop: Stop
    ) -> Iterator[tuple[Schedule | None, Duals]]:
        """Each scenario's own dispatch of a whole commitment of all units, where it has one."""
        program = self._program(Lessons(Focus.blank(self.matrix.width), scenarios[:0]))
        for scenario in scenarios.tolist():
            solved = program.solve(*self._bounds(point, scenario), stop)
            values = solved.values
            yield None if values is None else self._verified(scenario, values), solved.duals

    @cached_property
    def _folded(self) -> FoldedMatrix | None:
        return FoldedMatrix.of(self.matrix)

    def _program(self, lessons: Lessons) -> ReducedProgram | FoldedProgram:
        if self._folded is not None:
            return FoldedProgram(self._folded, lessons.lazy_rows, self._solver, lessons.focus)
        rows = np.append(np.arange(self.matrix.row_count), lessons.lazy_rows)
        return ReducedProgram(self.matrix, rows, self.matrix.cost, self._solver, lessons.focus)

    def _whole(
        self,
        program: ReducedProgram | FoldedProgram,
        bounds: tuple[Floats, Floats],
        relaxed: Floats,
        plan: QuickPlan,
        scenario: int,
        stop: Stop,
    ) -> Floats | None:
        known = plan.known.get(scenario)
        if isinstance(program, FoldedProgram):
            return program.whole(bounds, relaxed, known, plan.gap, stop)
        return Roundings(self.matrix, program, *bounds).whole(relaxed, known, plan.gap, stop)

    def _bounds(self, point: Floats, scenario: int) -> tuple[Floats, Floats]:
        member = int(np.searchsorted(self.matrix.family.members, scenario))
        return self.matrix.column_bounds(point, member)

    def _in(self, scenario: int) -> Case:
        return self._case.in_scenario(scenario) if self._case.scenarios.overrides else self._case

    def _verified(self, scenario: int, values: Floats) -> Schedule:
        dispatch = self.matrix.dispatch
        schedule = dispatch.schedule(dispatch.commitment.on.value(values) > 0.5, values)
        self._verifier = self._verifier or Verifier(self._case)
        self._verifier.check(schedule, scenario)
        return schedule


def _dispatchers(case: Case, matrices: Sequence[DispatchMatrix], solver: str) -> list[Dispatcher]:
    return [Dispatcher(case, matrix, solver) for matrix in matrices]


def _solve(
    dispatchers: list[Dispatcher],
    family: int,
    point: Floats,
    scenarios: Ints,
    plan: QuickPlan | None,
    lessons: Lessons,
    stop: Stop,
) -> tuple[Redispatched, Lessons]:
    return dispatchers[family].solve(point, scenarios, plan, lessons, stop)


def _only(by_scenario: Mapping[int, Value], scenarios: Ints) -> dict[int, Value]:
    return {each: by_scenario[each] for each in scenarios.tolist() if each in by_scenario}


def in_tasks(items: Ints) -> list[Ints]:
    return np.array_split(items, -(-len(items) // TASK_SIZE))


def like_after_like(family: Family) -> Ints:
    """Its scenarios in an order in which each one's basis suits the next."""
    net = family.surplus

    def halved(own: Ints) -> list[Ints]:
        if len(own) <= 2:
            return [own]
        centred = net[own] - net[own].mean(axis=0)
        widest = np.linalg.eigh(centred.T @ centred)[1][:, -1]
        ranked = own[np.argsort(centred @ widest, kind="stable")]
        return [*halved(ranked[: len(ranked) // 2]), *halved(ranked[len(ranked) // 2 :])]

    return np.concatenate(halved(np.arange(len(net))))
