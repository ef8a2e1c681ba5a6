"""Draws of the wind. The first at 100 scenarios is the case's own; the rest come from a copula."""

from functools import cache
from pathlib import Path

import sucx


class Draws:
    def __init__(self, cases: dict[str, str], count: int, folder: Path) -> None:
        self._cases, self._count, self._folder = cases, count, folder

    @cache  # noqa: B019 - there is one instance, and it lives as long as the process
    def of(self, system: str, scenarios: int = 100) -> list[Path]:
        case, folders = sucx.load_case(self._cases[system]), []
        for seed in range(self._count):
            is_own = seed == 0 and scenarios == len(case.scenarios)
            folders.append(self._folder / f"{system}-{scenarios}-{seed}")
            drawn = case if is_own else sucx.generate_scenarios(case, scenarios, seed)
            sucx.save_case(drawn, folders[-1])
        return folders
