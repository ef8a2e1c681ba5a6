"""Draws of the wind. The first at 100 scenarios is the case's own; the rest come from a copula."""

from pathlib import Path

import sucx


class Draws:
    def __init__(self, cases: dict[str, str], count: int, folder: Path) -> None:
        self._cases, self._count, self._folder = cases, count, folder

    def of(self, system: str, scenarios: int = 100) -> list[Path]:
        case = sucx.load_case(self._cases[system])
        folders = [self._folder / f"{system}-{scenarios}-{seed}" for seed in range(self._count)]
        for seed, folder in enumerate(folders):
            if not folder.exists():
                is_own = seed == 0 and scenarios == len(case.scenarios)
                drawn = case if is_own else sucx.generate_scenarios(case, scenarios, seed)
                sucx.save_case(drawn, folder)
        return folders
