"""A simulation from start to end, for the command line and for Python."""

from __future__ import annotations

import logging
import os
import warnings
from collections.abc import Iterable, Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from sucx.api.simulation.chains import Chain
from sucx.api.simulation.crew import Crew
from sucx.api.simulation.inputs import (
    history_of,
    rules_and_options,
    with_default_effort,
    with_recourse_for_outages,
)
from sucx.api.simulation.result import Simulation
from sucx.api.simulation.tables import simulation_files
from sucx.api.simulation.trials import choose_margins, notes_on_trials
from sucx.api.solving import valid_case
from sucx.backends import open_solver
from sucx.case import Case
from sucx.common.paths import user_path
from sucx.common.signals import Interrupts
from sucx.common.stopping import Stop, Stopped
from sucx.common.tenancy import tenancy
from sucx.errors import InputError
from sucx.reports.words import counted
from sucx.runs.options import Options
from sucx.scenarios.history import HistorySource, read_history
from sucx.simulation import margins, pieces
from sucx.simulation.calendar import Start
from sucx.simulation.comparison import Comparison
from sucx.simulation.day import Operator
from sucx.simulation.reach import reach_of
from sucx.simulation.rules import (
    FORECAST,
    STOCHASTIC,
    Rules,
    chosen_policies,
    with_shed_cost,
)
from sucx.simulation.settled import Settled
from sucx.simulation.timeline import Timeline
from sucx.simulation.trajectory import check_trajectory
from sucx.simulation.valuation import check_values, valuations
from sucx.simulation.window import check_own_kinds
from sucx.store import Store
from sucx.tables.problems import CaseWarning

if TYPE_CHECKING:
    PathLike = str | os.PathLike[str]

log = logging.getLogger("sucx")


def simulate(
    case: Case | PathLike,
    *,
    history: HistorySource | None = None,
    policy: str | Iterable[str] = STOCHASTIC,
    start: Start | Iterable[Start] = (),
    days: int | None = None,
    piece: int | None = None,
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
        outages=False: units fail at random, from the seed, alike under every policy.

    What is known, and when:
        sight: the hours for which real time knows what comes true; by default the day.
        replan: plan anew every so many hours; by default once a day.
        step: the minutes in a step of real time; by default a period.

    How a day is planned and settled:
        count=100: scenarios for each day of the stochastic policy.
        past_only=False: learn them from earlier days only.
        margin=0, wind_margin=0: the forecast policy's reserve, as shares of load and of wind.
            margin="auto" takes those that cost least on other days.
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
        piece: cut stretches into pieces of so many days, which run side by side too.
        stop: a `Stop` whose `request()` ends the simulation.
    """
    policies = chosen_policies(policy)
    rules, chosen = rules_and_options(options, policies)
    starts = list(start) if isinstance(start, Iterable) and not isinstance(start, str) else [start]
    with tenancy(), ExitStack() as stack:
        stop = stop or stack.enter_context(Interrupts()).stop
        whole = with_shed_cost(valid_case(case), shed_cost)
        step, rules = rules.step, rules.fitted(whole)
        chosen, notes = with_recourse_for_outages(whole, rules, chosen, policies)
        past = read_history(history_of(case, history, rules.step is not None), whole, step)
        steps, failure_seed = rules.steps_in_a_period(whole), chosen.seed if rules.outages else None
        timeline = Timeline(whole, past, steps, failure_seed)
        if options.get("gap") is None:
            chosen, of_effort = with_default_effort(whole, chosen, policies)
            notes += of_effort
        stretches = timeline.calendar.stretches([s for s in starts if s is not None], days)
        parts, folds = pieces.cut(whole, stretches, piece), []
        if rules.margin_auto:
            folds = margins.folds(timeline.calendar.known_days(), stretches, rules.past_only)
            notes += notes_on_trials(whole, chosen)
        notes += [*timeline.calendar.notes(stretches, days is None), *timeline.notes]
        notes += [reach.note(whole)] if (reach := reach_of(whole, rules)) else []
        for note in notes:
            warnings.warn(note, CaseWarning, stacklevel=2)
        check_own_kinds(timeline.actual)
        # With several chains, the other cores are for the other chains.
        alone = len(policies) * len(parts) == 1
        each_solve = chosen if alone else replace(chosen, workers=1, scheduler=None)
        operator = Operator(timeline, rules, each_solve, {}, stretches)
        for stretch in stretches if STOCHASTIC in policies else ():
            operator.check_scenarios(stretch)
        check_values(whole, rules)
        if out is not None:
            simulation_files(whole.kinds).check(user_path(out))
        open_solver(chosen.solver)

        store, chains, choices = None, [], []
        if db is not None and str(db) != ":memory:":
            store = stack.enter_context(Store(db, "create"))
            store.check_writable()
        crew = partial(Crew, store=store, progress=progress, stop=stop)
        with suppress(Stopped):
            choices = choose_margins(operator, folds, partial(crew, sharing=chosen), stop)
            operator.valuations = valuations(timeline, rules, policies, stretches, stop)
            chains = [
                Chain.of(each, part, operator, partial(_rules_of, rules, choices, each))
                for each in policies
                for part in parts
            ]
            with crew(operator, Options(workers=1) if alone else chosen) as workers:
                workers.work(chains, _heading(whole, policies, parts))
    result = _result(policies, chains, choices, operator, [*past.notes, *notes])
    if out is not None and result.days:
        try:
            result.write(out)
        except InputError as error:
            log.warning("Warning: the result was not written to %s. %s", out, error)
    return result


def _rules_of(rules: Rules, choices: Sequence[margins.Choice], policy: str, day: int) -> Rules:
    own = (each.best for each in choices if policy == FORECAST and day in each.fold.judged)
    return next((replace(rules, **best._asdict()) for best in own), rules)


def _heading(case: Case, policies: Sequence[str], parts: Sequence[pieces.Piece]) -> str:
    days = counted(sum(len(part.days) for part in parts), "day")
    if warm_up := sum(part.warm_up for part in parts):
        days += f" in {len(parts)} pieces, with {counted(warm_up, 'warm-up day')},"
    return f"{case.name}: {days} under {', '.join(policies)}"


def _result(
    policies: Sequence[str],
    chains: Sequence[Chain],
    choices: Sequence[margins.Choice],
    operator: Operator,
    notes: Sequence[str],
) -> Simulation:
    """Of the days that every policy has finished."""
    timeline = operator.timeline
    lived = {
        chain.piece: min(len(other.settled) for other in chains if other.piece == chain.piece)
        for chain in chains
    }
    days: dict[str, list[Settled]] = {policy: [] for policy in policies}
    run_ids: dict[str, list[int | None]] = {policy: [] for policy in policies}
    for chain in chains:
        if (count := lived[chain.piece]) > (first := chain.piece.warm_up):
            own = check_trajectory(timeline, chain.days, chain.settled[:count], chain.first_state)
            days[chain.policy] += own[first:]
            run_ids[chain.policy] += chain.run_ids[first:count]
    done = {part: count - part.warm_up for part, count in lived.items() if count > part.warm_up}
    stretches = pieces.joined(done.items())
    labels = [timeline.calendar.label(day) for stretch in stretches for day in stretch]
    surprises = [timeline.surprise(day) for stretch in stretches for day in stretch]
    comparison = Comparison(stretches, labels, surprises, days, list(done), choices)
    is_finished = bool(chains) and not any(chain.days_left for chain in chains)
    return Simulation(comparison, operator, run_ids, is_finished, notes)
