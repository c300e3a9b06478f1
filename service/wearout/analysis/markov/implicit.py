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

_ORDER, _LOWER_ORDER = 16, 14
_ITERATES = 128  # The mean number in a step.

# An oscillation much faster than the step is averaged away by both sums alike. Early in the step they still differ.
_PROBES = (1.5, 8, 32)
_PROBE_WEIGHT = 0.01
_RULE_WORK = 300_000


def implicit_step(chain: Chain, pair: Floats, durations: Floats, budget: Budget) -> tuple[Floats, float]:
    """Advance the two rows of `pair`, each by its own order.

    Returns a pair for each of the rising durations, and the error that the step adds, summed over the states.
    """
    scale = durations[-1] / _ITERATES
    euler = Sojourns(chain.rates, np.full(len(chain.initial), 1 / scale), budget)
    count = _rule(_ITERATES, _ORDER)[0].stop
    budget.spend(2 * count * euler.solve_work + len(durations) * (_RULE_WORK + 4 * _ORDER * pair.shape[1]))
    iterates = np.empty((2, count, pair.shape[1]))
    iterates[:, 0] = pair
    for k in range(1, count):
        iterates[:, k] = euler.solve(iterates[:, k - 1]) / scale
    pairs, errors = [], []
    for mean in (*_PROBES, *(durations / scale)):
        (picks, weights), (fewer_picks, fewer_weights) = _rule(mean, _ORDER), _rule(mean, _LOWER_ORDER)
        best, lesser = weights @ iterates[0, picks], fewer_weights @ iterates[:, fewer_picks]
        pairs.append([best / best.sum(), lesser[1] / lesser[1].sum()])
        errors.append(np.abs(best - lesser[0]).sum())
    probes = len(_PROBES)
    return np.array(pairs[probes:]), float(max(_PROBE_WEIGHT * max(errors[:probes]), *errors[probes:]))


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
