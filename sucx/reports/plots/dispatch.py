"""Where the energy comes from, the reserve around it, and the wind that it must cope with."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from sucx.case.case import Case
from sucx.common.arrays import Floats, Ints
from sucx.model.schedule import Schedule
from sucx.reports import energy, words
from sucx.reports.plots import carriers, series, style

_MOST_LAYERS = 6
_NOISE = 1e-6  # MW

Layer = tuple[str, Floats, Any]  # a name, power [period, source], and a colour


@style.styled
def dispatch(case: Case, schedule: Schedule) -> Figure:
    """The stack of sources, with charging below zero and the reserve as bands around the top."""
    figure, (axes,) = style.panels(3.6)
    entries = []
    top = bottom = np.zeros(case.periods)
    for name, power, colour in _layers(case, schedule):
        fed, taken = np.maximum(power, 0).sum(axis=1), np.minimum(power, 0).sum(axis=1)
        bands = [
            series.band(axes, base, base + part, facecolor=colour)
            for base, part in ((top, fed), (bottom, taken))
            if np.abs(part).max() > _NOISE
        ]
        entries += [(band, name) for band in bands[:1]]
        top, bottom = top + fed, bottom + taken
    up, down = schedule.reserve_up.sum(axis=1), schedule.reserve_down.sum(axis=1)
    spinning = schedule.spinning.sum(axis=1)
    hatched = {"facecolor": (1, 1, 1, 0.45), "hatch": "/////"}
    reserves: list[tuple[str, Floats, Floats, dict[str, Any]]] = [
        ("Reserve up", top, top + up, hatched | {"edgecolor": style.GREY}),
        (
            "Reserve down",
            top - down,
            top,
            hatched | {"edgecolor": style.VERMILION, "hatch": "xxxx"},
        ),
        ("Spinning reserve", top + up, top + up + spinning, hatched | {"edgecolor": style.PURPLE}),
    ]
    for name, low, high, look in reserves:
        if (high - low).max() > _NOISE:
            entries.append((series.band(axes, low, high, **look), name))
    load = energy.load(case).sum(axis=1)
    load += sum(kind.demand(rows, schedule) for kind, rows in case.parts())
    entries.append((series.steps(axes, load, color=style.INK), "Load"))
    series.finish(axes, case, "Power [MW]")
    style.legend(figure, entries, columns=6)
    return figure


@style.styled
def wind_fan(case: Case, schedule: Schedule) -> Figure:
    """The spread of the total wind over the scenarios, and how much the schedule counts on."""
    figure, (axes,) = style.panels(2.8)
    total = case.scenarios.wind.sum(axis=2)  # [scenario, period]
    order = np.argsort(total, axis=0)
    ranked = np.take_along_axis(total, order, axis=0)
    reached = np.cumsum(case.scenarios.probability[order], axis=0)

    def quantile(share: float) -> Floats:
        return ranked[(reached >= share - 1e-12).argmax(axis=0), np.arange(case.periods)]

    used = "Used, on average" if case.is_redispatched else "Scheduled"
    everything = f"Range of {words.counted(len(total), 'scenario')}"
    entries = [
        (series.band(axes, ranked[0], ranked[-1], facecolor="#dcf1ea"), everything),
        (series.band(axes, quantile(0.05), quantile(0.95), facecolor="#aadfce"), "5% to 95%"),
        (series.band(axes, quantile(0.25), quantile(0.75), facecolor="#5fc2a5"), "25% to 75%"),
        (
            series.steps(axes, quantile(0.5), color="#00543d", linestyle="--", linewidth=1.2),
            "Median",
        ),
        (series.steps(axes, schedule.wind.sum(axis=1), color=style.INK), used),
    ]
    series.finish(axes, case, "Wind, all farms [MW]")
    style.legend(figure, entries)
    return figure


def _layers(case: Case, schedule: Schedule) -> list[Layer]:
    """By carrier. Units that name none go by price, the cheapest at the bottom."""
    sources = energy.sources(case, schedule)
    is_shown = np.abs(sources.power).max(axis=0, initial=0) > _NOISE
    layers = []
    if not any(case.generators.carrier):
        is_shown &= sources.kind != energy.UNITS
        groups = _price_groups(case, schedule)
        shades = colormaps["Blues"](np.linspace(0.92, 0.3, len(groups)))
        layers = [
            (name, schedule.output[:, members], shade)
            for (name, members), shade in zip(groups, shades, strict=True)
        ]
    layers += [
        (words.capital(carrier), sources.power[:, is_shown & (sources.carrier == carrier)], colour)
        for carrier, colour in carriers.stacked(sources.carrier[is_shown]).items()
    ]
    return [*layers, ("Shed load", schedule.shed, "#e0002a")]


def _price_groups(case: Case, schedule: Schedule) -> list[tuple[str, Ints]]:
    """Each unit that runs or, if there are many, each range of prices."""
    price = case.price("energy_cost").mean(axis=0)
    for unit, curve in case.cost_curves.items():
        if curve[-1, 0] > curve[0, 0]:
            price[unit] += (curve[-1, 1] - curve[0, 1]) / (curve[-1, 0] - curve[0, 0])
    running = np.flatnonzero(schedule.output.max(axis=0) > _NOISE)
    running = running[np.argsort(price[running], kind="stable")]
    if len(running) <= _MOST_LAYERS:
        return [(case.generators.name[unit], np.array([unit])) for unit in running]
    groups = []
    for prices in np.array_split(np.unique(price[running]), _MOST_LAYERS):
        members = running[np.isin(price[running], prices)]
        if len(members):
            span = " to ".join(
                dict.fromkeys(
                    f"{end:,.3g}" if end < 100 else f"{end:,.0f}" for end in prices[[0, -1]]
                )
            )
            groups.append((f"{words.counted(len(members), 'unit')}, {span} $/MWh", members))
    return groups
