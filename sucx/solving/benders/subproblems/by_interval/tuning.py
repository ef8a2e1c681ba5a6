"""The settings of the tuned passes under redispatch. They are not options."""

from dataclasses import dataclass


@dataclass(frozen=True)
class IntervalTuning:
    clusters: int = 12  # of scenarios, for the adaptive method
    # Period cuts miss quick units' starts, and those leave a cluster one cut for the whole horizon.
    clusters_with_dear_starts: int = 48
    by_duals: bool = True  # otherwise the scenarios are dealt out to the clusters in turn
    opening_prices: int = 8  # flat prices of energy that give the first cuts
    made_up: int = 12  # scenarios dispatched in a pass that is not exact
    nudge: float = 1e-4  # how far every unit is on where cuts are made
    penalty_cap: float = 200  # times the dearest price of output
    joint_loss: float = 0.3  # the share of the gap that cutting the horizon into intervals may lose
    watched: int = 4  # scenarios that fell short lately, and are tried in every pass
    extensive_columns: int = 250_000  # the largest extensive form that takes a proof over
