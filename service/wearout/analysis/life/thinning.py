"""Which points of a long step curve to return."""

import numpy as np

from wearout.analysis.arrays import Ints

MAX_CURVE_POINTS = 2_000


def thinned(size: int) -> Ints:
    """Every index if there are few. Otherwise an even spread, with more at both ends, where plots stretch the curve."""
    if size <= MAX_CURVE_POINTS:
        return np.arange(size)
    ends = np.geomspace(1, size, MAX_CURVE_POINTS // 8).astype(np.int64)
    even = np.linspace(0, size - 1, MAX_CURVE_POINTS - 2 * ends.size).astype(np.int64)
    return np.unique(np.concatenate([ends - 1, size - ends, even]))
