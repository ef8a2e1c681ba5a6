"""What an import puts where its source has nothing.

Each is a sentence of the case's description, so that it stays with the case through files and the
store. `solving/cautions.py` looks for them, and tells where one bears on a result.
"""

from __future__ import annotations

import re
from dataclasses import dataclass

from sucx.case.case import Case


@dataclass(frozen=True)
class StandIn:
    sentence: str  # with `{}` for its value, if it has one

    def note(self, value: float = 0.0) -> str:
        return self.sentence.format(f"{value:.15g}")

    def is_in(self, case: Case) -> bool:
        return self._match(case) is not None

    def value_in(self, case: Case) -> float | None:
        return float(match[1]) if (match := self._match(case)) else None

    def _match(self, case: Case) -> re.Match[str] | None:
        number = r"(\d+(?:\.\d+)?(?:e[-+]\d+)?)"
        return re.search(number.join(map(re.escape, self.sentence.split("{}"))), case.description)


NO_LIMIT = StandIn("Limits of {} MW or MWh and more stand in for none.")
SHED_COST = StandIn("A shed_cost of {} $/MWh stands in for one of the source's.")
RESERVE_PRICE = StandIn("A price of {} times their marginal cost stands in for their offers.")
INITIAL_STATE = StandIn("The source has no initial state.")
ONE_WAY_STORAGE = StandIn("Approximation: unlike in the source,")
