"""The axes and type of every array in a `Case`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields
from numbers import Real

import numpy as np

from sucx.case.case import Case

GROUPS = ("generators", "lines", "farms", "renewables", "flexible_loads", "scenarios")
NEWER_GROUPS = (  # those of format 2
    *("storage", "links", "contingencies", "interfaces", "reserve_products", "generator_series"),
)
NUMBERS = ("shed_cost", "period_minutes", "spinning_shortfall_cost")
POINTS = ("cost_curves", "startup_costs")

# The columns that hold positions, and in what.
_POSITIONS = {
    **dict.fromkeys(("bus", "from_bus", "to_bus", "load_bus"), "buses"),
    **dict.fromkeys(("line", "member_line"), "lines"),
    **dict.fromkeys(("generator", "offer_generator"), "generators"),
    "member_interface": "interfaces",
    "offer_product": "reserve_products",
}
_KINDS = (
    dict.fromkeys(_POSITIONS, "i")
    | dict.fromkeys(("must_run", "cyclic", "is_up"), "b")
    | {"carrier": "O"}
)
_WORDS = {"i": "whole numbers", "b": "booleans", "fi": "numbers", "O": "text"}


def has_newer_part(case: Case) -> bool:
    """Whether a table of the case holds what a reader of format 1 would pass over."""
    is_free = bool(case.generators.free_initial_output.any())
    return is_free or any(len(getattr(case, group)) for group in NEWER_GROUPS)


def expected_arrays(case: Case) -> Iterator[tuple[str, object, tuple[int, ...], str]]:
    """Each array's path, its value, the shape that it should have, and its NumPy kinds."""
    periods = len(case.load)
    yield "load", case.load, (periods, len(case.buses)), "fi"
    yield "pinned", case.pinned, (periods, len(case.generators)), "i"
    yield "spinning_requirement", case.spinning_requirement, (periods,), "fi"
    for group in (*GROUPS, *NEWER_GROUPS):
        items = getattr(case, group)
        for column in (field.name for field in fields(items) if field.name != "name"):
            shape, kinds = _shape(case, group, column), _KINDS.get(column, "fi")
            yield f"{group}.{column}", getattr(items, column), shape, kinds


def _shape(case: Case, group: str, column: str) -> tuple[int, ...]:
    periods, count = len(case.load), len(getattr(case, group))
    match group, column:
        case "scenarios", "wind":
            return count, periods, len(case.farms)
        case "scenarios", "load":
            return count, periods, np.size(case.scenarios.load_bus)
        case "scenarios", "load_bus":
            return (np.size(case.scenarios.load_bus),)
        case "interfaces", _ if column.startswith("member_"):
            return (np.size(case.interfaces.member_line),)
        case "reserve_products", _ if column.startswith("offer_"):
            return (np.size(case.reserve_products.offer_generator),)
        case (
            ("renewables" | "flexible_loads", "minimum" | "maximum" | "price")
            | ("generator_series", "p_min" | "p_max" | "energy_cost")
            | ("generator_series", "startup_ramp" | "shutdown_ramp")
            | ("generator_series", "deploy_up_cost" | "deploy_down_cost")
            | (_, "inflow" | "requirement")
        ):
            return periods, count
    return (count,)


def structural_faults(case: Case) -> Iterator[str]:
    """What keeps the arrays from fitting together, whatever their values mean."""
    if np.ndim(case.load) != 2 or not len(case.load):
        yield "load must have a row for each period, at least one, and a column for each bus."
        return
    for name in NUMBERS:
        if not isinstance(getattr(case, name), Real):
            yield f"{name} must be a number."
    for path, array, shape, kinds in expected_arrays(case):
        home = _POSITIONS.get(path.rpartition(".")[2])
        if not isinstance(array, np.ndarray) or array.dtype.kind not in kinds:
            yield f"{path} must be a NumPy array of {_WORDS[kinds]}."
        elif array.shape != shape:
            yield f"{path} has the shape {array.shape}, but the rest of the case needs {shape}."
        elif home and ((array < 0) | (array >= (size := len(getattr(case, home))))).any():
            yield f"{path} must hold positions in {home}, from 0 to {size - 1}."
        elif kinds == "O" and not all(isinstance(text, str) for text in array):
            yield f"{path} must hold text."
    if not all(isinstance(label, str) for label in case.timestamps):
        yield "timestamps must be text."
    for group in ("buses", *GROUPS, *NEWER_GROUPS):
        names = case.buses if group == "buses" else getattr(getattr(case, group), "name", ())
        if not all(isinstance(name, str) for name in names):
            yield f"the names of the {group} must be text."
        elif group in ("buses", "scenarios") and len(set(names)) < len(names):
            yield f"the names of the {group} must differ from each other."
    for group in POINTS:
        for unit, points in getattr(case, group).items():
            if unit not in range(len(case.generators)):
                yield f"{group} has the key {unit!r}, which is not the position of a unit."
            elif np.ndim(points) != 2 or np.shape(points)[1] != 2 or not len(points):
                yield f"{group}[{unit}] must have two columns and at least one row."
            elif (np.diff(np.asarray(points)[:, 0]) < 0).any():
                yield f"{group}[{unit}] must be sorted by its first column."
