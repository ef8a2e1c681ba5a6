"""Random cases, cut down to what PyPSA can hold."""

import warnings
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

import sucx
from sucx.case.case import FREE
from sucx.case.parts import Contingencies, Interfaces
from sucx.kinds.limits import chosen
from sucx.kinds.rows import Rows
from tests.case.formats.networks import pypsa
from tests.random_cases import with_limits
from tests.reference import solve_reference


def exported(case, path, **options):
    """The network in the file, and what was named as lost."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        sucx.export(case, path, **options)
    told = [str(each.message) for each in caught if each.category is sucx.CaseWarning]
    return pypsa.Network(path), [line.strip() for text in told for line in text.splitlines()[1:]]


def held_by_pypsa(seed):
    """With its optimum. It keeps as many of its limits and outages as leave it a schedule."""
    whole = _cut_down(seed)
    each = [chosen(whole.limits, np.array([k])) for k in range(len(whole.limits))]
    open_lines = replace(whole.lines, capacity=np.full(len(whole.lines), np.inf))
    free = replace(whole, lines=open_lines, outages={}, pinned=np.full_like(whole.pinned, FREE))
    for base, limits in product((whole, free), (whole.limits, *each, Rows())):
        if best := solve_reference(case := replace(base, limits=limits)):
            return case, best.objective
    return pytest.skip("no schedule")


def _cut_down(seed):
    """By turns it is deterministic, has one scenario, or has several and no unit to commit."""
    case = with_limits(seed, "redispatch")
    given, units, lines, limits = case.scenarios, case.generators, case.lines, case.limits
    if seed % 4 < 2 or case.is_deterministic:
        none = {"probability": np.zeros(0), "load_bus": np.zeros(0, dtype=int)}
        nothing = np.zeros((0, case.periods, 0))
        farms = replace(case.farms, name=(), bus=none["load_bus"], capacity=np.zeros(0))
        case = replace(
            case, farms=farms, scenarios=replace(given, name=(), wind=nothing, load=nothing, **none)
        )
    elif seed % 4 == 2:
        case = case.mean_scenario()
    always = np.full(len(units), len(case.scenarios) > 1)
    is_summed = ~np.isin(limits.term_name, [*case.links.name, *case.storage.name])
    is_summed &= limits.term_quantity == "output"
    kept = [k for k in range(len(limits)) if is_summed[limits.term_limit == k].all()]
    limits = chosen(limits, np.array(kept, dtype=int))
    series, hours = case.generator_series, case.period_hours
    unset = np.nan * series.p_min
    return replace(
        case,
        generators=replace(
            units,
            must_run=always | units.must_run & (units.initial_hours > 0),
            initial_hours=np.where(
                always,
                24.0,
                np.sign(units.initial_hours) * np.maximum(np.abs(units.initial_hours), hours),
            ),
            initial_output=np.maximum(
                units.initial_output, units.p_min * (always | (units.initial_hours > 0))
            ),
            startup_ramp=np.minimum(units.startup_ramp, units.p_min + hours * units.ramp_up),
            shutdown_ramp=np.minimum(units.shutdown_ramp, units.p_min + hours * units.ramp_down),
        ),
        generator_series=replace(series, startup_ramp=unset, shutdown_ramp=unset),
        cost_curves={
            g: curve
            for g, curve in case.cost_curves.items()
            if (case.is_deterministic and g not in series.generator) or len(curve) < 3
        },
        startup_costs={g: steps[:1] for g, steps in case.startup_costs.items()},
        pinned=np.where((case.pinned == 0) & ~always & ~units.must_run, 0, FREE),
        outages={
            k: out & ~(always | units.must_run) if k == "generators" else out
            for k, out in case.outages.items()
            if k != "lines"
        },
        lines=replace(
            lines,
            overload_cost=np.full(len(lines), np.inf),
            capacity=np.maximum(lines.capacity, 20),
        ),
        limits=limits.replaced(
            span=np.full(len(kept), "horizon", dtype=object),
            violation_cost=np.full(len(kept), np.inf),
            minimum=np.atleast_2d(limits.minimum)[0],
            maximum=np.atleast_2d(limits.maximum)[0],
        )
        if kept
        else Rows(),
        contingencies=Contingencies.none(),
        interfaces=Interfaces.none(),
        reserve_products=Rows(),
        spinning_requirement=np.zeros(case.periods),
    )
