"""Works through the days. Each policy and stretch is a chain, and chains advance side by side."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass, field

from sucx.api.simulation.ledger import Ledger
from sucx.api.simulation.progress import Watcher
from sucx.common.stopping import Stop
from sucx.pools import Service
from sucx.simulation.day import Operator, Settled
from sucx.simulation.timeline import Timeline
from sucx.simulation.window import State


@dataclass
class Chain:
    policy: str
    days: range
    state: State
    timeline: Timeline
    settled: list[Settled] = field(default_factory=list)
    run_ids: list[int | None] = field(default_factory=list)

    @property
    def days_left(self) -> int:
        return len(self.days) - len(self.settled)

    @property
    def next_task(self) -> tuple[str, int, State]:
        return self.policy, self.days[len(self.settled)], self.state

    def add(self, run_id: int | None, settled: Settled) -> None:
        day = self.days[len(self.settled)]
        today = self.timeline.actual.during(self.timeline.calendar.periods(range(day, day + 1)))
        self.settled.append(settled)
        self.run_ids.append(run_id)
        self.state = self.state.after(today, settled.dispatch)

    def catch_up(self, ledger: Ledger) -> None:
        while self.days_left and (found := ledger.find(*self.next_task)):
            self.add(*found)


def advance(
    chains: Sequence[Chain],
    service: Service[Operator],
    ledger: Ledger | None,
    watcher: Watcher,
    stop: Stop,
) -> None:
    """A round at a time, so that whenever it is stopped the policies have days in common."""
    while unfinished := [chain for chain in chains if chain.days_left]:
        unfinished.sort(key=lambda chain: len(chain.settled))
        tasks = [chain.next_task for chain in unfinished]
        with closing(service.stream(Operator.operate, tasks, stop)) as answers:
            for position, (plan, settled) in answers:
                policy, day, state = tasks[position]
                run_id = ledger.enter(policy, day, state, plan, settled) if ledger else None
                unfinished[position].add(run_id, settled)
                watcher.day_ended(policy, day, settled)
