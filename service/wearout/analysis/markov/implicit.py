"""Long steps for a chain that is too large to square and too stiff to take step by step.

The implicit Euler step M = (I - g Q)^-1 is found without subtraction, and p M^k is the exact solution averaged over
a gamma-distributed time with shape k and scale g. A weighted sum of such iterates whose time has no spread, up to
some moment, gives the solution at one time. Two sums of different order are carried along, and their difference
estimates the error.
"""

import math

import numpy as np

from wearout.analysis.arrays import Floats
from wearout.analysis.markov.chain import Budget, Chain
from wearout.analysis.markov.elimination import Sojourns

_ITERATES = 256  # The mean number in a step.
_ORDERS = (14, 12)


def implicit_step(chain: Chain, pair: Floats, durations: Floats, budget: Budget) -> Floats:
    """Advance the two rows of `pair`, each by its own order. The result has a pair for each of the rising durations."""
    scale = durations[-1] / _ITERATES
    euler = Sojourns(chain.rates, np.full(len(chain.initial), 1 / scale), budget)
    rules = [[_rule(duration / scale, order) for order in _ORDERS] for duration in durations]
    count = max(picks.stop for both in rules for picks, _ in both)
    budget.spend(2 * count * euler.solve_work)
    iterates = np.empty((count, *pair.shape))
    iterates[0] = pair
    for k in range(1, count):
        iterates[k] = euler.solve(iterates[k - 1]) / scale
    pairs = np.array([[weights @ iterates[picks, i] for i, (picks, weights) in enumerate(both)] for both in rules])
    return np.asarray(pairs / pairs.sum(axis=2, keepdims=True))


def _rule(mean: float, order: int) -> tuple[slice, Floats]:
    """Which iterates to add, and their weights, to be exact for a polynomial of that order at the time `mean` g.

    The gamma's moments are rising factorials of k, so the weights must act on polynomials in k as a distribution
    would whose n-th cumulant is -(-1)^n mean.
    """
    stride = max(1, round(0.6 * math.sqrt(mean)))
    first = max(0, round(mean) - stride * order // 2)
    picks = slice(first, first + stride * order + 1, stride)
    unit = stride * order / 2
    cumulants = [0.0, 0.0, *(-mean / (-unit) ** n for n in range(2, order + 1))]
    moments = [1.0]
    for n in range(1, order + 1):
        moments.append(sum(math.comb(n - 1, j - 1) * cumulants[j] * moments[n - j] for j in range(1, n + 1)))
    offsets = (np.arange(picks.start, picks.stop, stride) - mean) / unit
    return picks, np.asarray(np.linalg.solve(np.vander(offsets, increasing=True).T, moments), dtype=np.float64)
