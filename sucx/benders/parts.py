"""The published algorithm and the tuned one are two choices of parts for the same loop."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sucx.arrays import Ints
from sucx.benders.groups import Groups, by_net_wind
from sucx.benders.period_subproblems import PeriodSubproblems
from sucx.benders.scenario_subproblems import ScenarioSubproblems
from sucx.benders.search import PublishedSearch, Search
from sucx.benders.subproblems import Subproblems
from sucx.benders.tuned_search import TunedSearch
from sucx.case.case import Case
from sucx.model.network import Network
from sucx.pools import Pool


@dataclass(frozen=True)
class Parts:
    search: type[Search]
    subproblems: Callable[[Case, Network, Groups, str, Pool], Subproblems]
    group: Callable[[Case, int], Ints]  # labels [block, scenario] for at most so many groups
    adaptive_groups: int | None  # how many groups the adaptive method clusters; None: scenarios
    pool_pays_from: int  # scenarios × periods × buses; below it, starting workers costs more

    def group_labels(self, case: Case, method: str) -> Ints:
        if case.is_deterministic:
            return np.zeros((1, 0), dtype=np.int64)
        count = {"single": 1, "adaptive": self.adaptive_groups}.get(method)
        return self.group(case, min(count or len(case.scenarios), len(case.scenarios)))


def _over_the_horizon(case: Case, count: int) -> Ints:
    return np.arange(len(case.scenarios))[None] % count


PUBLISHED = Parts(PublishedSearch, ScenarioSubproblems, _over_the_horizon, None, 10_000)
TUNED = Parts(TunedSearch, PeriodSubproblems, by_net_wind, 10, 400_000)
