"""The log-likelihood of any family for any life data.

A row adds ln f(t) if it is an exact failure, -H(t) if it is a suspension, -H(t) + ln(1 - exp(H(t) - H(upper))) if it
is an interval, and H(entry) in every case.

Many distinct ages are condensed: ln f and H are smooth in ln(age), so they are evaluated at about a thousand nodes and
carried to the ages by piecewise polynomials, whose weights are summed once. Callers check the outcome against the
plain sum.
"""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from wearout.analysis.arrays import Floats, Ints
from wearout.analysis.life.data import LifeData
from wearout.analysis.life.families import Family

if TYPE_CHECKING:
    from scipy.sparse import csr_array

IMPOSSIBLE = -1e150  # Stands for minus infinity, on which the searches could not do arithmetic.
_CONDENSE_ABOVE = 1500
_NARROW = 1e-6  # An interval narrower than this share of its age would cancel: it is a density times a width.
_PANEL_NODES = (1 - np.cos(np.linspace(0, np.pi, 7))) / 2


class Likelihood:
    def __init__(self, data: LifeData, condense: bool = True) -> None:
        self.data = data
        widths = data.uppers - data.times
        point = widths <= _NARROW * data.times
        interval = data.failed & ~point
        middles = data.times[point] + widths[point] / 2
        groups = middles, data.times[~point], data.entries, data.times[interval], data.uppers[interval]
        ages = np.unique(np.concatenate(groups))
        ages = ages[ages > 0]
        self.is_condensed = condense and ages.size > _CONDENSE_ABOVE
        nodes, carry = _interpolation(np.log(ages), self.is_condensed)
        failed, survived, entered, lower, upper = (np.searchsorted(ages, group, side="right") for group in groups)

        def weights(rows: Ints, counts: Floats) -> Floats:
            return np.asarray(np.bincount(rows, counts, ages.size + 1) @ carry, dtype=np.float64)

        densities = weights(failed, data.counts[point])
        hazards = weights(entered, data.counts) - weights(survived, data.counts[~point])
        increments = carry[upper] - carry[lower]
        needed = np.union1d(np.flatnonzero(hazards), increments.indices)
        self._density_nodes, self._density_weights = nodes[densities != 0], densities[densities != 0]
        self._hazard_nodes, self._hazard_weights = nodes[needed], hazards[needed]
        self._increments, self._interval_counts = increments[:, needed], data.counts[interval]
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


def _interpolation(logs: Floats, condense: bool) -> tuple[Floats, "csr_array"]:
    """Nodes, and the matrix that carries values at them to age 0 (a row of zeros) and then to each of `logs`."""
    from scipy import sparse

    if not condense:
        return logs, sparse.eye_array(logs.size + 1, logs.size, k=-1, format="csr")
    # Panels are narrow both in rank and in ln(age), and narrowest at the two ends, where a sharp life is decided.
    from_end = np.geomspace(4, logs.size, 24).astype(np.int64)
    by_rank = np.linspace(0, logs.size, 49).astype(np.int64)
    by_age = np.searchsorted(logs, np.linspace(logs[0], logs[-1], 65))
    cuts = np.unique(np.concatenate([from_end, logs.size - from_end, by_rank, by_age]))
    nodes, blocks = zip(*(_panel(panel) for panel in np.split(logs, cuts[1:-1])), strict=True)
    return np.concatenate(nodes), sparse.csr_array(sparse.block_diag([np.zeros((1, 0)), *blocks], format="csr"))


def _panel(logs: Floats) -> tuple[Floats, Floats]:
    """Chebyshev nodes across the panel with Lagrange's weights, or the points themselves if they are few."""
    width = logs[-1] - logs[0]
    if logs.size <= _PANEL_NODES.size:
        return logs, np.eye(logs.size)
    if width == 0:
        return logs[:1], np.ones((logs.size, 1))
    x, weights = (logs - logs[0]) / width, np.ones((_PANEL_NODES.size, logs.size))
    for weight, node in zip(weights, _PANEL_NODES, strict=True):
        for other in _PANEL_NODES[node != _PANEL_NODES]:
            weight *= (x - other) / (node - other)
    return logs[0] + width * _PANEL_NODES, weights.T
