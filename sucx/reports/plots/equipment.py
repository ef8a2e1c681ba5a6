"""What the rows of a kind do."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from sucx.case.case import Case
from sucx.common.arrays import Floats
from sucx.kinds.declaration import Panel
from sucx.reports import words
from sucx.reports.plots import series, style

_MOST_LINES = 6


@style.styled
def of_kind(case: Case, panels: Sequence[Panel], names: Sequence[str]) -> Figure:
    """The busiest rows by the first panel, and the others together."""
    figure, all_axes = style.panels(2.4 if len(panels) == 1 else 2.8, columns=len(panels))
    entries, groups = [], _busiest(names, panels[0].values)
    for panel, axes in zip(panels, all_axes, strict=True):
        for number, (name, members) in enumerate(groups):
            look, values = style.line_style(number), panel.values[:, members].sum(axis=1)
            if panel.start is None:
                entries.append((series.steps(axes, values, **look), name))
            else:
                levels = np.append(panel.start[members].sum(), values)
                axes.plot(series.edges(case.periods), levels, **look)
        series.finish(axes, case, panel.label, most=12 // len(panels))
    style.legend(figure, entries[: len(groups)])
    return figure


def _busiest(names: Sequence[str], power: Floats) -> list[tuple[str, list[int]]]:
    order = np.argsort(-np.abs(power).sum(axis=0), kind="stable").tolist()
    alone = order if len(order) <= _MOST_LINES else order[: _MOST_LINES - 1]
    groups = [(names[item], [item]) for item in alone]
    if others := order[len(alone) :]:
        groups.append((f"{words.counted(len(others), 'other')}, summed", others))
    return groups
