"""Says why a case has no schedule, in the user's names and in MW."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from sucx.analysis.elastic import ElasticModel, Slack
from sucx.analysis.evaluation import evaluate_schedule
from sucx.analysis.unit_conflicts import unit_conflicts
from sucx.arrays import Floats
from sucx.backends import MipSettings
from sucx.case.case import Case
from sucx.options import Options
from sucx.stopping import Stop, Stopped

SECONDS = 60.0  # for the whole search
SECONDS_TO_SHARPEN = 10.0  # for exact figures, once the relaxation has found the cause
SHOWN = 8
_NEGLIGIBLE = 1e-5  # MW
_SITUATIONS_PER_ROUND = 20
_REMEDIES = (
    "Check the load against the units' output limits, ramps, minimum times and initial state.",
    "Lower the requirement, or allow a shortfall by giving spinning_shortfall_cost.",
    "Raise the capacity of such a line, or make its limit soft by giving it an overload_cost.",
    "Every scenario must be balanced, however unlikely. Allow more reserve, make the lines' limits "
    "soft with an overload_cost, or correct the scenario.",
)


def explain_infeasibility(case: Case, solver: str, stop: Stop) -> str:
    if conflicts := unit_conflicts(case):
        return _listed("A unit's own rules contradict each other.", conflicts, "Relax one of them.")
    search = _Search(ElasticModel(case, solver), solver, Stop(SECONDS, stop))
    try:
        # The relaxation is quick and nearly always enough, so it has the first try at every rule.
        found = search.find(relaxed=True) or search.find(relaxed=False)
    except Stopped:
        return "The search for the cause was cut short. Try fewer periods or scenarios to find it."
    return found or "No rule misses by more than rounding. Look for limits that are only just met."


class _Search:
    def __init__(self, model: ElasticModel, solver: str, stop: Stop) -> None:
        self._model, self._stop = model, stop
        self._options = Options(solver=solver, workers=1)
        self._balancing: list[Slack] = []
        self._added = np.zeros(model.case.scenarios.wind.shape[:2], bool)  # [scenario, period]

    def find(self, *, relaxed: bool) -> str | None:
        """Make the rules hard one kind after another, until one kind cannot be met."""
        model = self._model
        model.forbid([slack for level in model.levels for slack in level], forbidden=False)
        for level, remedy in zip(model.levels, _REMEDIES, strict=False):
            if any(slack.amount.has_terms.any() for slack in level):
                found, _ = self._least(level, remedy, relaxed)
                if found:
                    return found
                model.forbid(level)
        while True:
            found, values = self._least(self._balancing, _REMEDIES[-1], relaxed)
            if found or values is None or not self._add_failing_situations(values):
                return found

    def _least(
        self, slacks: Sequence[Slack], remedy: str, relaxed: bool
    ) -> tuple[str | None, Floats | None]:
        """The explanation, if these slacks are proven to be needed, and the values found."""
        self._model.set_costs(0.0, slacks)
        solver, stop = self._model.program.solver, self._stop
        values, proven = None, False
        if relaxed:
            solution = solver.solve_lp(stop)
            if not solution.feasible:
                return None, None
            values, proven = solution.values, solution.objective > _NEGLIGIBLE
            if not proven:
                return None, values
            stop = Stop(SECONDS_TO_SHARPEN, stop)
        whole = solver.solve_mip(self._model.stage.integers, MipSettings(gap=1e-4), stop)
        if whole.status == "optimal" or not proven:
            if whole.status == "infeasible":
                return None, None
            values, proven = whole.values, proven or whole.bound > _NEGLIGIBLE
            found = "" if whole.status == "optimal" else " that was found"
            heading = f"The nearest schedule{found} breaks these limits."
        else:
            heading = "These limits are broken even if units may be partly on."
        if not proven or values is None:
            self._stop.check()
            return None, values
        return _listed(heading, _sentences(slacks, values), remedy), values

    def _add_failing_situations(self, values: Floats) -> bool:
        model, stage = self._model, self._model.stage
        if model.case.is_deterministic:
            return False
        # A unit that is partly on keeps its reserves.
        schedule = replace(
            stage.schedule(values),
            reserve_up=np.maximum(stage.operation.reserve_up.value(values), 0),
            reserve_down=np.maximum(stage.operation.reserve_down.value(values), 0),
        )
        evaluation = evaluate_schedule(model.case, schedule, self._options, self._stop)
        failing = np.argwhere(evaluation.infeasible_periods & ~self._added)
        if not len(failing):
            return False
        spread = np.unique(np.linspace(0, len(failing) - 1, _SITUATIONS_PER_ROUND).astype(int))
        scenario, period = failing[spread].T
        self._added[scenario, period] = True
        self._balancing += model.add_balancing(period, scenario)
        return True


def _sentences(slacks: Sequence[Slack], values: Floats) -> list[str]:
    """The largest first."""
    found = []
    for slack in slacks:
        amount = slack.amount.value(values)
        for moment, item in np.argwhere(amount > _NEGLIGIBLE / 1000):
            megawatts = amount[moment, item]
            sentence = slack.sentence(item, f"{megawatts:.6g} MW")
            found.append((round(megawatts, 6), f"In {slack.moments[moment]}, {sentence}."))
    found.sort(key=lambda entry: -entry[0])
    return [sentence for megawatts, sentence in found if megawatts >= 1e-6 * found[0][0]]


def _listed(heading: str, sentences: Sequence[str], remedy: str) -> str:
    more = [f"And {len(sentences) - SHOWN} more."] if len(sentences) > SHOWN else []
    return "\n".join([heading, *(f"  {line}" for line in [*sentences[:SHOWN], *more]), remedy])
