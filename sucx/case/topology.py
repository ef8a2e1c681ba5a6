"""What follows from how the lines join the buses, whatever their reactances."""

from dataclasses import replace
from itertools import compress

import numpy as np

from sucx.case.parts import Contingencies, Lines
from sucx.common.arrays import Bools


def without(lines: Lines, outages: Contingencies, is_out: Bools) -> tuple[Lines, Contingencies]:
    """A line that is out keeps its place, as a loop at one bus: that carries nothing."""
    if not is_out.any():
        return lines, outages
    ends = np.where(is_out, lines.from_bus, lines.to_bus)
    counts = ~is_out[outages.line]
    return (
        replace(lines, to_bus=ends, shift_flow=lines.shift_flow * ~is_out),
        Contingencies(tuple(compress(outages.name, counts)), outages.line[counts]),
    )


def splits_an_island(lines: Lines, bus_count: int) -> Bools:
    """For each line, whether it is the only path between its ends (Tarjan's bridges)."""
    exits: list[list[tuple[int, int]]] = [[] for _ in range(bus_count)]
    for line, ends in enumerate(zip(lines.from_bus.tolist(), lines.to_bus.tolist(), strict=True)):
        exits[ends[0]].append((line, ends[1]))
        exits[ends[1]].append((line, ends[0]))

    is_bridge = np.zeros(len(lines), dtype=bool)
    depth = [-1] * bus_count
    reach = [0] * bus_count  # the least depth that a bus's subtree has a line to
    for root in range(bus_count):
        if depth[root] >= 0:
            continue
        depth[root], path = 0, [(root, -1)]
        while path:
            bus, entry = path[-1]
            if not exits[bus]:
                path.pop()
                if path:
                    is_bridge[entry] = reach[bus] == depth[bus]
                    reach[path[-1][0]] = min(reach[path[-1][0]], reach[bus])
                continue
            line, other = exits[bus].pop()
            if depth[other] < 0:
                depth[other] = reach[other] = len(path)
                path.append((other, line))
            elif line != entry:
                reach[bus] = min(reach[bus], depth[other])
    return is_bridge
