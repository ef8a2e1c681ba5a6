"""The figures that compare a study's cells."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from sucx.reports import words
from sucx.reports.layout import MEASURES, heading
from sucx.reports.plots import style
from sucx.reports.study import CellResult, describe, grouped

_WIDTH = 7.5


@style.styled
def curve(cells: Sequence[CellResult], x: str, y: str) -> Figure:
    """A measure against an option: the median of the repeats, with a bar over their range."""
    figure, (axes,) = style.panels(3.6, width=_WIDTH)
    settings = list(dict.fromkeys(cell.position[x] for cell in cells))
    numeric = not any(isinstance(setting, str | bool) for setting in settings)
    place = {setting: setting if numeric else n for n, setting in enumerate(settings)}
    entries, stopped = [], []
    for number, group in enumerate(grouped(cells, x)):
        group.sort(key=lambda cell: place[cell.position[x]])
        look = style.line_style(number)
        if not numeric:
            look["linestyle"] = "none"
        points = [(place[cell.position[x]], _value(cell, y)) for cell in group]
        (line,) = axes.plot(*zip(*points, strict=True), marker=style.marker(number), **look)
        entries.append((line, describe(group[0].position, without=[x])))
        for cell, point in zip(group, points, strict=True):
            if len(values := cell.values(y)) > 1:
                axes.vlines(point[0], min(values), max(values), color=look["color"], lw=0.9)
            if cell.at_limit and values:
                stopped.append((cell, point, look["color"]))
    axes.set(xlabel=heading(x), ylabel=style.literal(MEASURES[y].heading))
    if len(settings) <= 12 or not numeric:
        names = [style.literal(words.setting(setting), 20) for setting in settings]
        axes.set_xticks(list(place.values()), names)
    if "$" not in MEASURES[y].heading:
        axes.set_ylim(0, 1.1 * axes.dataLim.y1 or 1)
    else:
        axes.set_ylim(_widened(axes.get_ylim(), axes.dataLim.intervaly))
    style.with_commas(axes.yaxis)
    if y == "gap":
        axes.yaxis.set_major_formatter(lambda share, _: words.percent(share))
    _finish(figure, axes, entries, stopped)
    return figure


@style.styled
def frontier(cells: Sequence[CellResult]) -> Figure:
    """Expected cost against CVaR, with each point's weight on CVaR beside it."""
    figure, (axes,) = style.panels(4.0, width=_WIDTH)
    entries, stopped = [], []
    for number, group in enumerate(grouped(cells, "cvar_weight")):
        group.sort(key=lambda cell: cell.position["cvar_weight"])
        look = style.line_style(number)
        points = [(_value(cell, "expected_cost"), _value(cell, "cvar")) for cell in group]
        (line,) = axes.plot(*zip(*points, strict=True), marker=style.marker(number), **look)
        entries.append((line, describe(group[0].position, without=["cvar_weight"])))
        stopped += [
            (cell, point, look["color"])
            for cell, point in zip(group, points, strict=True)
            if cell.at_limit
        ]
        _label_weights(axes, group, points)
    levels = {run.risk.level for cell in cells for run in cell.finished if run.risk}
    level = f" at {words.percent(levels.pop())}" if len(levels) == 1 else ""
    axes.set_xlabel(style.literal("Expected cost [$]"))
    axes.set_ylabel(style.literal(f"CVaR{level} [$]"))
    axes.margins(0.14)
    axes.set(
        xlim=_widened(axes.get_xlim(), axes.dataLim.intervalx),
        ylim=_widened(axes.get_ylim(), axes.dataLim.intervaly),
    )
    axes.xaxis.set_major_locator(MaxNLocator(6))
    style.with_commas(axes.xaxis)
    style.with_commas(axes.yaxis)
    _finish(figure, axes, entries, stopped)
    return figure


def _value(cell: CellResult, measure: str) -> float:
    value = cell.value(measure)
    return float("nan") if value is None else value


def _widened(limits: tuple[float, float], costs: Any) -> tuple[float, float]:
    """At least a dollar each way, so that rounding noise is not drawn as a difference."""
    return min(limits[0], costs[0] - 1), max(limits[1], costs[1] + 1)


def _label_weights(
    axes: Axes, cells: Sequence[CellResult], points: Sequence[tuple[float, float]]
) -> None:
    """Neighbouring weights often give the same schedule, and then share a label."""
    across, up = 0.08 * axes.dataLim.width + 0.2, 0.04 * axes.dataLim.height + 0.1
    labels: list[tuple[tuple[float, float], list[str]]] = []
    for cell, (x, y) in zip(cells, points, strict=True):
        if not (labels and abs(x - labels[-1][0][0]) < across and abs(y - labels[-1][0][1]) < up):
            labels.append(((x, y), []))
        labels[-1][1].append(words.setting(cell.position["cvar_weight"]))
    for point, weights in labels:
        text = f"B = {', '.join(weights)}"
        axes.annotate(text, point, xytext=(6, 6), textcoords="offset points", fontsize=8)


def _finish(
    figure: Figure,
    axes: Axes,
    entries: list[tuple[Any, str]],
    stopped: Sequence[tuple[CellResult, tuple[float, float], str]],
) -> None:
    """Ring the points that hit the time limit, stack their gaps below them, add the legend."""
    entries = entries if len(entries) > 1 else []
    below: dict[float, int] = {}
    for cell, point, colour in stopped:
        (ring,) = axes.plot(*point, "o", ms=10, mfc="none", mec=style.INK, mew=0.9)
        below[point[0]] = below.get(point[0], 0) + 1
        gap = cell.worst_gap("time_limit")
        axes.annotate(
            "unknown" if gap is None else words.percent(gap),
            min((other for _, other, _ in stopped if other[0] == point[0]), default=point),
            xytext=(0, -6 - 10 * below[point[0]]),
            textcoords="offset points",
            ha="center",
            fontsize=7.5,
            color=colour,
            bbox={"facecolor": "white", "edgecolor": "none", "alpha": 0.8, "pad": 0.5},
        )
    if stopped:
        entries.append((ring, "Time limit, with its gap"))
    if entries:
        style.legend(figure, entries)
