"""The series of a case that a history can name."""

from __future__ import annotations

from collections.abc import Iterable

from sucx.case.case import Case
from sucx.common.arrays import Floats
from sucx.errors import InputError


def check_names(case: Case, names: Iterable[str], place: str) -> None:
    kinds = {"farm": case.farms.name, "renewable": case.renewables.name, "bus": case.buses}
    for name in names:
        found = [kind for kind, known in kinds.items() if name in known]
        if len(found) != 1:
            what = f"both a {' and a '.join(found)}" if found else "no farm, renewable or bus"
            raise InputError(
                f"{place}: {name!r} is {what} of case {case.name!r}. Rename it, or remove its rows."
            )


def forecast_of(case: Case, name: str) -> Floats:
    if name in case.farms.name:
        return case.scenarios.probability @ case.scenarios.wind[:, :, case.farms.name.index(name)]
    if name in case.renewables.name:
        return case.renewables.maximum[:, case.renewables.name.index(name)]
    return case.load[:, case.buses.index(name)]
