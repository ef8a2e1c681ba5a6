"""Forecast errors like those of a history."""

from __future__ import annotations

import numpy as np

from sucx.common.arrays import Floats, Ints
from sucx.scenarios.copula import correlated_ranks, draw_like, normal_scores, quantiles
from sucx.scenarios.history import History

LEVELS = 10  # an error is compared with the tenth of the history whose forecasts were most alike
FEWEST = 50  # but with no fewer values than this


def draw_errors(
    history: History, forecast: Floats, slots: Ints, count: int, random: np.random.Generator
) -> Floats:
    """Errors [count, period, series] for a forecast [period, series] at these slots of the clock.

    Where the history has forecasts, an error's distribution depends on the forecast's level: a farm
    forecast at full output can only fall short. Otherwise it depends on the period of the day.
    """
    periods = len(forecast)
    if history.forecast is None:
        samples = history.stretches(history.error, slots)
        draws = draw_like(samples, np.ones(len(samples)), count, random)
        return draws.reshape(count, periods, -1)

    scores = np.empty_like(history.error)
    past = [
        (history.forecast[..., series].ravel(), history.error[..., series].ravel())
        for series in range(len(history.names))
    ]
    for series, (levels, errors) in enumerate(past):
        scores[..., series] = _scores_by_level(levels, errors).reshape(scores.shape[:2])
    samples = history.stretches(scores, slots)
    draws = correlated_ranks(samples, np.full(len(samples), 1 / len(samples)), count, random)
    draws = draws.reshape(count, periods, -1)
    for (period, series), level in np.ndenumerate(forecast):
        alike = _errors_near(level, *past[series])
        draws[:, period, series] = quantiles(alike, np.ones(len(alike)), draws[:, period, series])
    return draws


def _sample_size(values: Floats) -> int:
    return min(len(values), max(len(values) // LEVELS, FEWEST))


def _scores_by_level(levels: Floats, errors: Floats) -> Floats:
    """Each error's normal score among those made at a like forecast."""
    size = _sample_size(levels)
    edges = np.sort(levels)[size - 1 : -size : size]
    band = np.searchsorted(edges, levels)
    scores = np.empty_like(errors)
    for members in (band == number for number in np.unique(band)):
        scores[members] = normal_scores(errors[members], np.ones(members.sum()))
    return scores


def _errors_near(level: float, levels: Floats, errors: Floats) -> Floats:
    distance = np.abs(levels - level)
    if np.count_nonzero(distance == 0) >= FEWEST:  # such as the nights of a solar plant
        return errors[distance == 0]
    # An idle plant says nothing of a working one, however near their forecasts are.
    if level != 0 and np.count_nonzero(levels) >= FEWEST:
        distance, errors = distance[levels != 0], errors[levels != 0]
    return errors[distance <= np.sort(distance)[_sample_size(distance) - 1]]
