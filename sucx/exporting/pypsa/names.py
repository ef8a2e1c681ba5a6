"""What things are called in an exported network."""

from collections import Counter
from collections.abc import Sequence

from sucx.case.case import Case
from sucx.case.formats.names import unused

GENERATORS = ("generators", "renewables", "wind_farms", "flexible_loads")  # all are PyPSA's


class Names:
    def __init__(self, case: Case) -> None:
        self._case = case
        self._uses = Counter(name for table in GENERATORS for name in case.part(table).name)
        self._taken = {*self._uses, *case.buses, *case.links.name}

    def of(self, table: str) -> list[str]:
        """Of one of `GENERATORS`. Where they share a name, only a unit keeps it."""
        names = self._case.part(table).name
        keeps = [table == "generators" or self._uses[name] == 1 for name in names]
        qualified = self.made_up(table, names)
        return [
            own if kept else other for own, other, kept in zip(names, qualified, keeps, strict=True)
        ]

    def made_up(self, role: str, names: Sequence[str]) -> list[str]:
        """Such as `shed:BUS`, for a component that is no row of the case."""
        return [unused(f"{role}:{name}", self._taken) for name in names]
