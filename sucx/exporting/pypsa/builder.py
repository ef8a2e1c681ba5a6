"""Adds arrays to a network as components, and keeps a list of what does not fit."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from sucx.case.case import Case
from sucx.case.formats.messages import counted
from sucx.case.formats.pypsa.files import Network
from sucx.common.arrays import Floats, Ints
from sucx.exporting.pypsa.names import Names


class Builder:
    def __init__(self, network: Network, case: Case) -> None:
        self.network, self.case, self.names = network, case, Names(case)
        self.lost: list[str] = []
        self._by_scenario: list[tuple[str, str, pd.Index, Floats]] = []

    def lose(self, what: str, names: Sequence[str], where: ArrayLike = True) -> None:
        """`where` is [name] or [period, name]."""
        is_lost = np.broadcast_to(np.atleast_2d(where).any(axis=0), len(names))
        if is_lost.any():
            self.lost.append(f"{what}: {counted(compress(names, is_lost))}")

    def buses(self, positions: Ints) -> list[str]:
        return [self.case.buses[bus] for bus in positions]

    def add(self, kind: str, names: Sequence[str], where: ArrayLike = True, **given: Any) -> None:
        """Each attribute is the last axes of [scenario, period, name]. Few stay series."""
        chosen = np.broadcast_to(np.asarray(where, dtype=bool), len(names))
        if not chosen.any():
            return
        index = pd.Index(list(compress(names, chosen)), name="name")
        static, series = {}, {}
        for attribute, each in given.items():
            values = np.broadcast_to(each, (*np.shape(each)[:-1], len(names)))[..., chosen]
            if values.ndim == 3:
                differs = (values != values[0]).any(axis=(0, 1))
                self._by_scenario.append((kind, attribute, index[differs], values[..., differs]))
                values = values[0]
            if values.ndim == 2:
                varies = (values != values[0]).any(axis=0)
                series[attribute] = pd.DataFrame(
                    values[:, varies], self.network.snapshots, index[varies]
                )
                values = values[0]
            static[attribute] = pd.Series(values, index)
        self.network.add(kind, index, **static)
        dynamic = self.network.components[kind].dynamic
        for attribute, table in series.items():
            dynamic[attribute] = _joined(dynamic[attribute], table)

    def branch_into_scenarios(self) -> None:
        """Once all is added."""
        given, network = self.case.scenarios, self.network
        network.set_scenarios(pd.Series(given.probability, list(given.name)))
        for kind, attribute, names, values in self._by_scenario:
            columns = pd.MultiIndex.from_product([given.name, names], names=["scenario", "name"])
            table = pd.DataFrame(np.hstack(list(values)), network.snapshots, columns)
            dynamic = network.components[kind].dynamic
            dynamic[attribute] = _joined(dynamic[attribute], table)


def _joined(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    if old.empty or new.empty:
        return old if new.empty else new
    return pd.concat([old.loc[:, ~old.columns.isin(new.columns)], new], axis=1)


def nominal(*limits: Floats) -> Floats:
    """[name]: the largest finite limit, by which the others are per unit; 1 if there is none."""
    sizes = [np.abs(each).reshape(int(np.prod(each.shape[:-1])), each.shape[-1]) for each in limits]
    largest = np.nan_to_num(np.vstack(sizes), posinf=0).max(axis=0, initial=0)
    return np.where(largest > 0, largest, 1.0)


def per_unit(low: Floats, high: Floats) -> dict[str, Floats]:
    size = nominal(low, high)
    return {"p_nom": size, "p_min_pu": low / size + 0.0, "p_max_pu": high / size + 0.0}
