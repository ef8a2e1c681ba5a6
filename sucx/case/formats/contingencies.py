"""`--contingencies all`: the outage of one circuit of each line."""

from __future__ import annotations

from dataclasses import replace

from sucx.case.formats.draft import Draft
from sucx.case.formats.elements import Contingency, Line


def list_every_outage(draft: Draft) -> None:
    lines, draft.lines, draft.contingencies = draft.lines, [], []
    for line in lines:
        lost = line
        if (circuits := draft.circuits.get(line.name, 1)) > 1:
            lost = _share(line, f"{line.name}:circuit", 1 / circuits)
            draft.lines.append(_share(line, line.name, 1 - 1 / circuits))
            for weights in (x.weights for x in draft.interfaces if line.name in x.weights):
                weights[lost.name] = weights[line.name]
            draft.note_of(
                line.name,
                "An outage takes one circuit. So that of {} is a line of its own, NAME:circuit, "
                "with its share of the rating and of the admittance.",
            )
        draft.lines.append(lost)
        draft.contingencies.append(Contingency(line.name, lost.name))
    if not lines:
        draft.notes.append("The source has no lines, so --contingencies adds nothing.")


def _share(line: Line, name: str, share: float) -> Line:
    emergency = line.emergency_capacity
    return replace(
        line,
        name=name,
        reactance=line.reactance / share,
        capacity=line.capacity * share,
        shift_flow=line.shift_flow * share,
        emergency_capacity=None if emergency is None else emergency * share,
    )
