"""The log-likelihood of any family for any life data.

A row adds ln f(t) if it is an exact failure, -H(t) if it is a suspension, -H(t) + ln(1 - exp(H(t) - H(upper))) if it
is an interval, and H(entry) in every case.

Many distinct ages are condensed: each term is smooth in ln(age), so it is evaluated at a few nodes whose weights are
summed once. Callers check the outcome against the plain sum.
"""

from functools import cached_property

import numpy as np

from wearout.analysis.arrays import Floats, Ints
from wearout.analysis.life.condensing import MANY_AGES, MANY_INTERVALS, condensed_intervals, interpolation
from wearout.analysis.life.data import LifeData
from wearout.analysis.life.families import Family

IMPOSSIBLE = -1e150  # Stands for minus infinity, on which the searches could not do arithmetic.
_NARROW = 1e-6  # An interval narrower than this share of its age would cancel: it is a density times a width.


class Likelihood:
    def __init__(self, data: LifeData, condense: bool = True) -> None:
        self.data = data
        widths = data.uppers - data.times
        point = widths <= _NARROW * data.times
        interval = data.failed & ~point
        middles = data.times[point] + widths[point] / 2
        intervals = data.times[interval], data.uppers[interval], data.counts[interval]
        many = condense and intervals[0].size > MANY_INTERVALS
        *limits, self._interval_counts = condensed_intervals(*intervals) if many else intervals
        groups = middles, data.times[~point], data.entries, *limits
        ages = np.unique(np.concatenate(groups))
        ages = ages[ages > 0]
        self.is_condensed = many or (condense and ages.size > MANY_AGES)
        nodes, carry = interpolation(np.log(ages), self.is_condensed)
        failed, survived, entered, lower, upper = (np.searchsorted(ages, group, side="right") for group in groups)

        def weights(rows: Ints, counts: Floats) -> Floats:
            return np.asarray(np.bincount(rows, counts, ages.size + 1) @ carry, dtype=np.float64)

        densities = weights(failed, data.counts[point])
        hazards = weights(entered, data.counts) - weights(survived, data.counts[~point])
        increments = carry[upper] - carry[lower]
        needed = np.union1d(np.flatnonzero(hazards), increments.indices)
        self._density_nodes, self._density_weights = nodes[densities != 0], densities[densities != 0]
        self._hazard_nodes, self._hazard_weights = nodes[needed], hazards[needed]
        self._increments = increments[:, needed]
        self._constant = float(data.counts[point] @ np.log(np.where(widths[point] > 0, widths[point], 1) / middles))

    @cached_property
    def plain(self) -> "Likelihood":
        """The same likelihood, summed over every row."""
        return Likelihood(self.data, condense=False)

    def __call__(self, family: Family, position: float, sharpness: float) -> float:
        total = self._constant
        if self._density_nodes.size:
            total += _dot(self._density_weights, family.log_density(self._density_nodes - position, sharpness))
        if self._hazard_nodes.size:
            hazards = family.cumulative_hazard(self._hazard_nodes - position, sharpness)
            total += _dot(self._hazard_weights, hazards)
            if self._interval_counts.size:
                total += _dot(self._interval_counts, np.log(-np.expm1(-(self._increments @ hazards))))
        return total if abs(total) < -IMPOSSIBLE else IMPOSSIBLE


def _dot(weights: Floats, values: Floats) -> float:
    """Without BLAS, whose threads cost more than they save at these sizes."""
    return float(np.add.reduce(weights * values))
