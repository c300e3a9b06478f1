"""Compact curves for a group's charts."""

import math
from dataclasses import dataclass

import numpy as np

from wearout.analysis.arrays import Floats
from wearout.analysis.distributions import Weibull
from wearout.analysis.fleet.events import Events
from wearout.analysis.fleet.lives import Lives
from wearout.analysis.replacement.weibull import weibull_cost_rate

POINTS = 40


@dataclass(frozen=True)
class Curve:
    times: list[float]
    values: list[float]


@dataclass(frozen=True)
class Charts:
    cost_curve: Curve | None = None
    probability_plot: Curve | None = None
    failure_history: Curve | None = None


def cost_curve(life: Weibull, interval: float, preventive_cost: float, corrective_cost: float) -> Curve:
    """From a quarter of the interval, if there is one, to an age that most parts do not reach."""
    low, high = life.quantile([0.1, 0.95])
    if math.isnan(interval):
        ages = np.linspace(max(low, high / 25), high, POINTS)
    else:
        ages = np.union1d(np.geomspace(interval / 4, max(high, 1.5 * interval), POINTS - 1), [interval])
    return Curve(
        ages.tolist(), weibull_cost_rate(ages, life.shape, life.scale, preventive_cost, corrective_cost).tolist()
    )


def probability_plot(lives: Lives) -> Curve:
    """The middle of each Kaplan-Meier step, thinned evenly along the axis of Weibull paper."""
    steps = lives.survival_to(lives.failed)
    failed = 1 - steps.plotted
    return _thinned(steps.times, failed, np.log(-np.log1p(-failed)))


def failure_history(events: Events, since: float) -> Curve:
    times = np.sort(events.start[events.failed]) - since
    counts = np.arange(1.0, len(times) + 1)
    return _thinned(times, counts, counts)


def _thinned(times: Floats, values: Floats, axis: Floats) -> Curve:
    if len(times) > POINTS:
        kept = np.unique(np.searchsorted(axis, np.linspace(axis[0], axis[-1], POINTS)))
        times, values = times[kept], values[kept]
    return Curve(times.tolist(), values.tolist())
