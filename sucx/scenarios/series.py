"""The series of a case that a history can name."""

from __future__ import annotations

import numpy as np

from sucx.case.case import Case
from sucx.common.arrays import Floats
from sucx.tables.problems import quote, suggestion
from sucx.tables.table import Table


def match_names(table: Table, case: Case) -> tuple[str, ...]:
    """The names of a history. One may differ in case from the case's, if only one fits."""
    kinds = {"farm": case.farms.name, "renewable": case.renewables.name, "bus": case.buses}
    known = [name for names in kinds.values() for name in names]

    def spelt(name: str) -> str:
        fits = {each for each in known if each.casefold() == name.casefold()}
        return fits.pop() if len(fits) == 1 else name

    def fault(row: int) -> str:
        found = [kind for kind, names in kinds.items() if column[row] in names]
        what = f"both a {' and a '.join(found)}" if found else "no farm, renewable or bus"
        remedy = (
            "" if found else suggestion(column[row], known)
        ) or " Rename it, or remove its rows."
        return f"{quote(column[row])} is {what} of case {case.name!r}.{remedy}"

    column = table.text["name"] = table.text["name"].renamed(
        map(spelt, table.text["name"].distinct)
    )
    is_wrong = np.array([known.count(name) != 1 for name in column.distinct])
    table.error(table.first_of_each("name", is_wrong[column.codes]), "name", fault)
    table.findings.raise_errors()
    return tuple(sorted(column.distinct))


def forecast_of(case: Case, name: str) -> Floats:
    if name in case.farms.name:
        return case.scenarios.probability @ case.scenarios.wind[:, :, case.farms.name.index(name)]
    if name in case.renewables.name:
        return case.renewables.maximum[:, case.renewables.name.index(name)]
    return case.load[:, case.buses.index(name)]
