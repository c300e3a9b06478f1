"""Integration and inversion of functions of time that hold at any time scale."""

from collections.abc import Callable

import numpy as np

from wearout.analysis.arrays import Floats

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(12)
_INFINITY_BITS = np.float64(np.inf).view(np.int64)


def panel_integrals(function: Callable[[Floats], Floats], lower: Floats, upper: Floats) -> Floats:
    """The integral over each (lower, upper) by Gauss-Legendre. The function must be smooth inside each."""
    half = (upper - lower) / 2
    points = (lower + half)[..., None] + half[..., None] * _NODES
    return np.asarray(half * (function(points) @ _WEIGHTS))


def with_octaves(knots: Floats) -> Floats:
    """Add to ordered knots so that, past the first positive one, none is more than twice the one before."""
    positive = knots[knots > 0]
    if positive.size == 0:
        return knots
    exponents = np.arange(np.ceil(np.log2(positive[0])), np.log2(positive[-1]))
    return np.union1d(knots, 2.0**exponents)


class RunningIntegral:
    """The integral from 0 to t of a function that is smooth between `knots` and 0 beyond the last."""

    def __init__(self, function: Callable[[Floats], Floats], knots: Floats) -> None:
        self._function = function
        self._knots = with_octaves(knots)
        self._totals = np.concatenate([[0.0], np.cumsum(panel_integrals(function, self._knots[:-1], self._knots[1:]))])

    def __call__(self, t: Floats) -> Floats:
        t = np.asarray(np.minimum(t, self._knots[-1]))
        panel = np.searchsorted(self._knots, t, side="right") - 1
        return np.asarray(self._totals[panel] + panel_integrals(self._function, np.asarray(self._knots[panel]), t))


def first_crossing(rising: Callable[[Floats], Floats], levels: Floats) -> Floats:
    """The least t >= 0 with rising(t) >= level, to the last bit.

    Non-negative floats are ordered as their bit patterns are, so bisecting those needs no bracket and no scale.
    """
    below = np.full(levels.shape, -1, dtype=np.int64)
    above = np.full(levels.shape, _INFINITY_BITS, dtype=np.int64)
    for _ in range(63):
        middle = np.asarray(above - (above - below) // 2)
        reached = rising(middle.view(np.float64)) >= levels
        below, above = np.where(reached, below, middle), np.where(reached, middle, above)
    return above.view(np.float64)
