"""Egret's contingencies, of which each pays for its own excess over `rating_emergency`."""

from __future__ import annotations

import math

import numpy as np

from sucx.case.formats.draft import Draft
from sucx.case.formats.elements import Interface, Line
from sucx.case.formats.messages import counted
from sucx.common.arrays import Floats
from sucx.errors import InputError

MOST_PAIRS = 100_000  # of an outage and a rated line
_NOTHING = 1e-9


def price_outages(draft: Draft, price: float, is_exact: bool) -> None:
    if not draft.contingencies:
        return
    limits: list[Line | Interface] = [*draft.lines, *draft.interfaces]
    for name in (limit.name for limit in limits if limit.overload_cost < math.inf):
        draft.note_of(
            name,
            "Approximation: Egret checks no outage in a period in which a soft limit is exceeded "
            "({}). sucx does, so its cost can be higher.",
        )
    rated = [row for row, line in enumerate(draft.lines) if _is_rated(line)]
    if is_exact:
        _make_interfaces(draft, rated, price)
        return
    for line in (draft.lines[row] for row in rated):
        if line.overload_cost == math.inf:
            difference = "is a hard limit here, so the cost is higher where Egret would pay that."
        else:
            difference = (
                "is exceeded at the line's violation_penalty here, once for all outages. Where it "
                "is exceeded, the cost differs by those prices."
            )
        draft.note_of(
            line.name,
            f"Approximation: Egret lets each outage exceed rating_emergency at {price:g} $/MWh. "
            "That of {} " + difference + " --exact-outages pays as Egret does.",
        )


def _changes(line: Line) -> bool:
    return isinstance(line.emergency_capacity, np.ndarray) or bool(np.any(line.is_out))


def _is_rated(line: Line) -> bool:
    return bool(np.any(line.emergency_capacity != math.inf))


def _make_interfaces(draft: Draft, rated: list[int], price: float) -> None:
    """A flow after an outage is the line's own plus a share of the lost one: a soft interface."""
    if (pairs := len(rated) * len(draft.contingencies)) > MOST_PAIRS:
        raise InputError(
            f"--exact-outages would make {pairs:,} interfaces, one for each outage and rated "
            f"branch, and the limit is {MOST_PAIRS:,}. Leave it out."
        )
    changing = [x.name for x in draft.lines if _changes(x)]
    if changing:
        raise InputError(
            "--exact-outages makes interfaces, which are the same in every period, but the "
            f"planned_outage or rating_emergency of {counted(changing)} changes. Leave it out."
        )
    rows = {line.name: row for row, line in enumerate(draft.lines)}
    outages, draft.contingencies = draft.contingencies, []
    lost = [rows[outage.line] for outage in outages]
    for outage, row, moved in zip(outages, lost, _transfers(draft.lines, lost).T, strict=True):
        if abs(1 - moved[row]) < _NOTHING:  # it splits an island, and is skipped with a warning
            draft.contingencies.append(outage)
            continue
        for other in (other for other in rated if other != row):
            line, share = draft.lines[other], moved[other] / (1 - moved[row])
            weights = {line.name: 1.0} | ({outage.line: share} if abs(share) > _NOTHING else {})
            limit = float(line.emergency_capacity or 0.0)
            name = f"{line.name} after {outage.name}"
            draft.interfaces.append(Interface(name, weights, -limit, limit, price))
    draft.notes.append(
        "Each flow after an outage is a soft interface, LINE after OUTAGE. Its weights come from "
        "the reactances, so import the file again if the network changes."
    )


def _transfers(lines: list[Line], lost: list[int]) -> Floats:
    """[line, outage]: the flows of 1 MW that is sent from one end of a lost line to the other."""
    from scipy import sparse
    from scipy.sparse.csgraph import connected_components
    from scipy.sparse.linalg import splu

    buses, ends = np.unique([(line.from_bus, line.to_bus) for line in lines], return_inverse=True)
    starts, stops = ends.reshape(-1, 2).T
    each = sparse.eye_array(len(buses), format="csr")
    incidence = each[starts] - each[stops]
    _, island = connected_components(incidence.T @ incidence)
    _, references = np.unique(island, return_index=True)
    incidence = incidence[:, np.setdiff1d(np.arange(len(buses)), references)]
    per_angle = sparse.diags_array([1 / line.reactance for line in lines]) @ incidence
    try:
        factors = splu(sparse.csc_array(incidence.T @ per_angle))
    except RuntimeError:
        raise InputError(
            "The branches' reactances cancel around a loop, so no flow is determined. Correct them."
        ) from None
    return per_angle @ factors.solve(incidence[lost].T.toarray())
