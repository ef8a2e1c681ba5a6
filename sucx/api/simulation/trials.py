"""Lives through the days on which `--margin auto` tries its margins."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from sucx.api.simulation.chains import Chain
from sucx.api.simulation.crew import Crew
from sucx.case import Case
from sucx.common.stopping import Stop
from sucx.runs.options import Options
from sucx.simulation.day import Operator
from sucx.simulation.margins import Choice, Fold, Margins, choose
from sucx.simulation.rules import FORECAST, LOOSE_GAP, MANY_UNITS
from sucx.simulation.valuation import valuations


def choose_margins(
    operator: Operator, folds: Sequence[Fold], crew_of: Callable[[Operator], Crew], stop: Stop
) -> list[Choice]:
    timeline, rules, choices = operator.timeline, operator.rules, []
    gap = _gap_of_trials(timeline.actual, operator.options)
    options = replace(operator.options, gap=gap, workers=1, scheduler=None)
    given = rules.wind_margin or (None if timeline.is_wind.any() else 0.0)
    for fold in folds:
        stretches = [piece.lived for piece in fold.trials]
        values = valuations(timeline, rules, [FORECAST], stretches, stop)
        own = Operator(timeline, rules, options, values, stretches)
        with crew_of(own) as crew:
            choices.append(choose(fold, partial(_cost, own, crew, fold), given))
    return choices


def notes_on_trials(case: Case, options: Options) -> list[str]:
    if (gap := _gap_of_trials(case, options)) == options.gap:
        return []
    return [
        f"With more than {MANY_UNITS} units, margins are tried on plans that are solved to "
        f"{gap:.0%}. Only the days that are compared get the gap that was asked for."
    ]


def _gap_of_trials(case: Case, options: Options) -> float:
    """Trial days can outnumber those that are judged, and a close gap takes minutes for each."""
    return max(options.gap, LOOSE_GAP) if len(case.generators) > MANY_UNITS else options.gap


def _cost(operator: Operator, crew: Crew, fold: Fold, margins: Margins) -> float:
    rules = replace(operator.rules, **margins._asdict())
    chains = [
        Chain.of(FORECAST, piece, operator, lambda _: rules, is_trial=True) for piece in fold.trials
    ]
    crew.work(
        chains, "Trying a margin of {:.1%} of the load and {:.0%} of the wind".format(*margins)
    )
    counted = (day for chain in chains for day in chain.settled[chain.piece.warm_up :])
    return sum(day.figures["realised_cost"] for day in counted)
