"""A simulation from start to end, for the command line and for Python."""

from __future__ import annotations

import logging
import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from contextlib import ExitStack, suppress
from copy import copy
from dataclasses import fields, replace
from typing import TYPE_CHECKING, Any

from sucx.api.simulation.chains import Chain, advance
from sucx.api.simulation.ledger import Ledger
from sucx.api.simulation.progress import Tally, showing
from sucx.api.simulation.result import Simulation, simulation_files
from sucx.api.solving import valid_case
from sucx.backends import is_licensed, open_solver
from sucx.case import Case
from sucx.case.formats import history_beside
from sucx.case.schema import SETTINGS_FILE
from sucx.common.paths import user_path
from sucx.common.signals import Interrupts
from sucx.common.stopping import Stop, Stopped
from sucx.common.tenancy import tenancy
from sucx.errors import InputError
from sucx.pools import core_count, open_pool
from sucx.reports.words import counted
from sucx.runs.option_rules import check_keywords
from sucx.runs.options import Options
from sucx.scenarios.history import HistorySource, read_history
from sucx.simulation.calendar import Start
from sucx.simulation.comparison import Comparison
from sucx.simulation.day import Operator, Settled
from sucx.simulation.rules import (
    LOOSE_GAP,
    MANY_UNITS,
    OWNERS,
    STOCHASTIC,
    Rules,
    chosen_policies,
    with_shed_cost,
)
from sucx.simulation.timeline import Timeline
from sucx.simulation.trajectory import check_trajectory
from sucx.simulation.valuation import check_values, valuations
from sucx.simulation.window import State, check_own_kinds
from sucx.store import Store
from sucx.tables.problems import CaseWarning

if TYPE_CHECKING:
    PathLike = str | os.PathLike[str]

log = logging.getLogger("sucx")

_WORTH_A_POOL = 2_000  # periods × units, over all days that are left


def simulate(
    case: Case | PathLike,
    *,
    history: HistorySource | None = None,
    policy: str | Iterable[str] = STOCHASTIC,
    start: Start | Iterable[Start] = (),
    days: int | None = None,
    shed_cost: float | None = None,
    db: PathLike | None = None,
    out: PathLike | None = None,
    progress: bool = False,
    stop: Stop | None = None,
    **options: Any,
) -> Simulation:
    """Operate a long case day after day: plan each day, and settle it on what came true.

    No file is written without `db` or `out`. Ctrl-C ends it, and the finished days are returned.

    What is simulated:
        history: a path or a DataFrame; by default the history.csv beside the case.
        policy="stochastic": or "forecast", "perfect", a list of these, or "all".
        start: the first day, as a date or a number from 1. Each of a list begins a stretch.
        days: so many from each start; by default all.

    How a day is planned and settled:
        count=100: scenarios for each day of the stochastic policy.
        past_only=False: learn them from earlier days only.
        margin=0, wind_margin=0: the forecast policy's reserve, as shares of load and of wind.
        look_ahead=12: the hours that a plan covers beyond midnight.
        quick_start=1: units whose minimum times are at most so many hours may start in real time.
        storage_value: $/MWh for what a plan leaves in a store, or a dict of these by name.
            By default each day has its own, from a rough solve of the whole case.
        shed_cost: the price of unserved energy, in place of the case's.
        shortfall_cost: the price of missing a hard reserve requirement; half of `shed_cost`.
        gap: for each plan; 0.001, or 0.01 for a case of more than 30 units.
        The other options of `solve`, such as recourse and seed. A time_limit is for each solve.

    What is kept and shown:
        db: store each day in this SQLite file, and take the days that it holds already.
        out: write the dispatch to this folder, or to this .xlsx workbook.
        progress: True for a display.
        workers, scheduler: run policies and stretches side by side.
        stop: a `Stop` whose `request()` ends the simulation.
    """
    policies = chosen_policies(policy)
    rules, chosen = _rules_and_options(options, policies)
    starts = list(start) if isinstance(start, Iterable) and not isinstance(start, str) else [start]
    with tenancy(), ExitStack() as stack:
        stop = stop or stack.enter_context(Interrupts()).stop
        whole = with_shed_cost(valid_case(case), shed_cost)
        timeline = Timeline(whole, read_history(_history(case, history), whole))
        if options.get("gap") is None and len(timeline.actual.generators) > MANY_UNITS:
            chosen = replace(chosen, gap=LOOSE_GAP)
        stretches = timeline.calendar.stretches([s for s in starts if s is not None], days)
        notes = [*timeline.calendar.notes(stretches, days is None), *timeline.notes]
        for note in notes:
            warnings.warn(note, CaseWarning, stacklevel=2)
        check_own_kinds(timeline.actual)
        state = State.initial(timeline.actual)
        chains = [Chain(each, days, state, timeline) for each in policies for days in stretches]
        # With several chains, the other cores are for the other chains.
        alone = len(chains) == 1
        each_solve = chosen if alone else replace(chosen, workers=1, scheduler=None)
        operator = Operator(timeline, rules, each_solve, {}, stretches)
        for stretch in stretches if STOCHASTIC in policies else ():
            operator.check_scenarios(stretch)
        check_values(whole, rules)
        if out is not None:
            simulation_files(whole.kinds).check(user_path(out))
        open_solver(chosen.solver)

        store = None
        if db is not None and str(db) != ":memory:":
            store = stack.enter_context(Store(db, "create"))
            store.check_writable()
        with suppress(Stopped):
            operator.valuations = valuations(timeline, rules, policies, stretches, stop)
            ledger = None if store is None else Ledger(store, operator)
            if ledger is not None:
                for chain in chains:
                    chain.catch_up(ledger)
            _work(chains, operator, Options(workers=1) if alone else chosen, ledger, progress, stop)
    result = _result(chains, operator, [*timeline.history.notes, *notes])
    if out is not None and result.days:
        try:
            result.write(out)
        except InputError as error:
            log.warning("Warning: the result was not written to %s. %s", out, error)
    return result


def _rules_and_options(given: Mapping[str, Any], policies: Sequence[str]) -> tuple[Rules, Options]:
    names = [field.name for field in fields(Rules)]
    check_keywords(given, [*names, *(field.name for field in fields(Options))])
    rules = Rules(**{name: given[name] for name in names if given.get(name) is not None})
    for name in ("margin", "wind_margin"):
        if getattr(rules, name) and OWNERS[name] not in policies:
            raise InputError(
                f"The option {name} has no effect without the policy {OWNERS[name]}. "
                "Add that policy, or leave the option out."
            )
    return rules, Options.from_keywords({k: v for k, v in given.items() if k not in names})


def _history(case: Case | PathLike, given: HistorySource | None) -> HistorySource:
    if given is not None:
        return given
    if isinstance(case, Case):
        raise InputError("A Case holds no history. Pass history=, as a path or a DataFrame.")
    path = user_path(case)
    path = history_beside(path.parent if path.name.lower() == SETTINGS_FILE else path)
    if not path.is_file():
        raise InputError(
            f"There is no {path}, so what came true is not known. Write one with the columns day, "
            "period, name, forecast and actual, or name one with --history."
        )
    return path


def _work(
    chains: Sequence[Chain],
    operator: Operator,
    sharing: Options,
    ledger: Ledger | None,
    progress: bool,
    stop: Stop,
) -> None:
    case, calendar = operator.timeline.actual, operator.timeline.calendar
    left = dict.fromkeys((chain.policy for chain in chains), 0)
    for chain in chains:
        left[chain.policy] += chain.days_left
    total = sum(len(chain.days) for chain in chains)
    heading = f"{case.name}: {counted(total // len(left), 'day')} under {', '.join(left)}"
    tally = Tally(heading, total, left, calendar.label)

    pays = sum(left.values()) * calendar.usual_length * len(case.generators) >= _WORTH_A_POOL
    busy = sum(chain.days_left > 0 for chain in chains)
    workers = max(1, min(busy, sharing.workers or (core_count() if pays else 1)))
    licensed = is_licensed(sharing.solver)
    with ExitStack() as stack:
        pool = stack.enter_context(open_pool(workers, sharing.scheduler, licensed=licensed))
        if progress:
            stack.enter_context(showing(tally))
        service = pool.host(copy, operator)
        advance(chains, service, ledger, tally, stop)


def _result(chains: Sequence[Chain], operator: Operator, notes: Sequence[str]) -> Simulation:
    """Of the days that every policy has finished."""
    timeline = operator.timeline
    done = {
        chain.days: min(len(other.settled) for other in chains if other.days == chain.days)
        for chain in chains
    }
    days: dict[str, list[Settled]] = {chain.policy: [] for chain in chains}
    run_ids: dict[str, list[int | None]] = {policy: [] for policy in days}
    for chain in chains:
        if count := done[chain.days]:
            days[chain.policy] += check_trajectory(timeline, chain.days, chain.settled[:count])
            run_ids[chain.policy] += chain.run_ids[:count]
    stretches = [stretch[:count] for stretch, count in done.items() if count]
    labels = [timeline.calendar.label(day) for stretch in stretches for day in stretch]
    surprises = [timeline.surprise(day) for stretch in stretches for day in stretch]
    is_finished = not any(chain.days_left for chain in chains)
    return Simulation(
        Comparison(stretches, labels, surprises, days), operator, run_ids, is_finished, notes
    )
