"""Solves a core and has the blocks reply to its prices, in turns, until the two agree."""

from __future__ import annotations

import math
from copy import copy
from dataclasses import replace

import numpy as np

from sucx.backends.base import LpSolution
from sucx.backends.proofs import proves_infeasible
from sucx.backends.search import infeasible_lp
from sucx.backends.sifting.arrays import changed
from sucx.backends.sifting.blocks import Blocks, Map, Reply
from sucx.backends.sifting.box import Box
from sucx.backends.sifting.own_rows import NOISE
from sucx.backends.sifting.partition import Partition
from sucx.common.arrays import Bools, Floats, Ints
from sucx.common.stopping import Stop

Prices = tuple[Ints, Floats]  # the keys of rows, and their duals

_SPREAD = 0.03  # a column is free from the start if it moves with prices that are off by this share
_FIRST_BOX, _LATER_BOX = 2 * _SPREAD, 20 * _SPREAD
_GROWTH, _GROWTH_IN_A_STALL = 3, 30  # of a box
_MOST_STALLS = 8  # rounds in which a box grows, and nothing else happens
_RUNAWAY = 0.5  # prices that would make the core grow by this share are not to be trusted
_FAINT = 1e-3  # of the highest price: taken as a ray, the prices of other rows count as 0
_LEAST_GAIN = 1e-9  # $ for each unit that a block moves


class Pricing:
    def __init__(self, partition: Partition, blocks: Blocks, prices: Prices, map_: Map) -> None:
        self._partition, self._blocks, self._map = partition, blocks, map_
        self.prices = prices  # the last that were trusted
        self._is_cold, self._work = True, 0.0

    def copy(self, partition: Partition) -> Pricing:
        twin = copy(self)
        twin._partition, twin._blocks = partition, self._blocks.copy()
        return twin

    def rest(self, stop: Stop) -> bool:
        """Rest the columns that are the same at all prices near these. Says whether it could."""
        model, prices = self._partition.model, self._known_prices()
        replies = [self._reply(f * prices, stop) for f in (1, 1 - _SPREAD, 1 + _SPREAD)]
        values = np.array([reply.values for reply in replies if reply])
        if len(values):
            has_a_price = (model.cost != 0) & np.isfinite(model.upper - model.lower)
            is_steady = np.isclose(values, values[0], rtol=0, atol=NOISE).all(axis=0)
            self._partition.rest((~self._blocks.is_loose | has_a_price) & is_steady, values[0])
        return bool(len(values))

    def mend(self, stop: Stop) -> None:
        """Free what it takes for the blocks to keep bounds that have changed."""
        if (is_astray := self._partition.is_astray).any():
            reply = self._reply(self._known_prices(), stop)
            self._partition.free(is_astray | (reply is not None and self._moved(reply)))

    def solve(self, stop: Stop, cutoff: float, slack: float) -> LpSolution:
        self._work = 0.0
        self.mend(stop)
        return replace(self._agree(stop, cutoff, slack), work=self._work)

    def _agree(self, stop: Stop, cutoff: float, slack: float) -> LpSolution:
        partition, stalls, bound, reduced_costs = self._partition, 0, -math.inf, np.zeros(0)
        box, self._is_cold = self._box(_FIRST_BOX) if self._is_cold else None, False
        while stalls <= _MOST_STALLS:
            solution, stretched = partition.solve(stop, box, want_ray=box is None)
            self._work += solution.work
            if not solution.feasible:
                if solution.ray is not None and self._refutes(solution.ray, stop):
                    return infeasible_lp()
                if (reply := self._reply(self._known_prices(), stop)) is None:
                    return infeasible_lp()
                if not partition.free(self._moved(reply)) and box is not None:
                    break
                box = box or self._box(_LATER_BOX)
                continue
            is_feasible = stretched.max(initial=0) <= NOISE
            is_open = solution.objective < cutoff
            if is_feasible and is_open and slack == math.inf:
                return replace(solution, unproven=math.inf)

            prices = solution.row_duals[partition.linking]
            if (reply := self._reply(prices, stop)) is None:
                break
            gains, tempted = self._gains(solution, reply)
            if solution.objective - gains > bound:
                bound, reduced_costs = solution.objective - gains, reply.reduced_costs
            if bound >= cutoff:
                return infeasible_lp()
            unproven = max(solution.objective - bound, 0)
            is_close = is_open and unproven <= slack * abs(solution.objective)
            is_done = is_feasible and (is_close or not tempted.any())
            if box is None and not is_done and tempted.sum() > _RUNAWAY * partition.core_width:
                box = self._box(_LATER_BOX)
                continue
            self.prices = partition.model.row_keys[partition.linking], prices
            if is_done:
                return replace(solution, column_duals=reduced_costs, unproven=unproven)
            stalls = 0 if partition.free(tempted) else stalls + 1
            if stalls > 1 and self._refutes(solution.row_duals, stop, _FAINT):
                return infeasible_lp()
            if box is not None:
                box.move(prices, stretched, _GROWTH_IN_A_STALL if stalls else _GROWTH)
        # The whole model has the last word.
        partition.free(partition.rests, is_near=False)
        return partition.solve(stop, cutoff=cutoff)[0]

    def _known_prices(self) -> Floats:
        keys, (known, duals) = self._partition.model.row_keys[self._partition.linking], self.prices
        _, own, other = np.intersect1d(keys, known, assume_unique=True, return_indices=True)
        return changed(np.zeros(len(keys)), own, duals[other])

    def _box(self, share: float) -> Box:
        return Box(self._partition.model, self._partition.linking, self._known_prices(), share)

    def _reply(self, prices: Floats, stop: Stop, has_costs: bool = True) -> Reply | None:
        model = self._partition.model
        cost = has_costs * model.cost - prices @ model.matrix[self._partition.linking]
        reply = self._blocks.reply(np.stack([cost, model.lower, model.upper]), stop, self._map)
        self._work += reply.work if reply else 0
        return reply

    def _moved(self, reply: Reply) -> Bools:
        return self._partition.rests & (np.abs(reply.values - self._partition.resting) > NOISE)

    def _gains(self, solution: LpSolution, reply: Reply) -> tuple[float, Bools]:
        """What the blocks would gain by their reply, and the columns at rest that it takes."""
        blocks, values = self._blocks, solution.values
        label = np.append(blocks.label, np.arange(len(blocks.label), len(values)))
        is_loose = np.append(blocks.is_loose, np.ones(len(values) - len(blocks.label), dtype=bool))
        # A free loose column is at its best already.
        moves = values - np.where(is_loose & ~self._partition.rests, values, reply.values)
        gains = np.bincount(label, reply.costs * moves)
        gains[gains <= _LEAST_GAIN * (1 + np.bincount(label, np.abs(moves)))] = 0
        return float(gains.sum()), self._moved(reply) & (gains > 0)[label]

    def _refutes(self, row_duals: Floats, stop: Stop, faint: float = 0) -> bool:
        """Whether these duals, taken as a ray, prove that the whole model is infeasible."""
        model, ray = self._partition.model, row_duals / np.abs(row_duals).max(initial=NOISE)
        ray[np.abs(ray) < faint] = 0
        if (reply := self._reply(ray[self._partition.linking], stop, has_costs=False)) is None:
            return True
        ray[model.rows_of(self._blocks.rows.keys)] = reply.row_duals
        bounds = (model.row_lower, model.row_upper), (model.lower, model.upper)
        return proves_infeasible(ray, model.matrix, *bounds)
