"""Tests of ageing, of the fit, and of whether assets are alike. Each allows for suspensions."""

import math

import numpy as np
from scipy import special

from wearout.analysis.arrays import Floats, Ints
from wearout.analysis.distributions import Distribution
from wearout.analysis.fleet.lives import Lives

_FAILURES_A_CELL = 10
_LEAST_EXPECTED = 3.0


def ageing_p_value(lives: Lives) -> float:
    """The one-sided p-value of a constant hazard against a rising one, by the total time on test.

    Under a constant hazard the r failures fall uniformly along the total time on test, so their shares u of it give
    z = (sum(u) - (r + 1) / 2) / sqrt((r - 1) / 12); the last share may be 1 by construction. Only time in which a
    failure could have been seen counts, and so do only failures that no preventive order led up to. Otherwise
    merging would pass for wear-out: it leaves a gap at low ages and a heap at the preventive interval.
    """
    exposed = np.maximum(lives.length - lives.blind, 0)
    ordered, at = np.sort(exposed), exposed[lives.failed_first]
    if len(at) < 2 or ordered[-1] <= 0:
        return 1.0
    totals = np.concatenate([[0.0], np.cumsum(ordered)])
    ended = np.searchsorted(ordered, at)
    shares = (totals[ended] + at * (len(ordered) - ended)) / totals[-1]
    return float(special.ndtr(-(shares.sum() - (len(at) + 1) / 2) / math.sqrt((len(at) - 1) / 12)))


def expected_failures(lives: Lives, life: Distribution, entries: Floats) -> Floats:
    """The hazard that each life was exposed to, from its entry age to its end."""
    return life.cumulative_hazard(lives.length) - life.cumulative_hazard(entries)


def misfit_p_value(lives: Lives, life: Distribution, entries: Floats) -> float:
    """A chi-square test of the failures seen against those expected, in up to eight bands of age.

    The bands' degrees of freedom are cut by one only, which is conservative for two fitted parameters.
    """
    ages = lives.length[lives.failed]
    bands = min(8, len(ages) // _FAILURES_A_CELL)
    if bands < 3:
        return 1.0
    # A life dated in whole days failed up to half a day either side, so an edge goes between two days.
    edges = np.unique(np.quantile(ages, np.arange(1, bands) / bands, method="lower")) + lives.step.max() / 2
    edges = np.append(edges, np.inf)
    limits = life.cumulative_hazard(edges)
    entered, ended = life.cumulative_hazard(entries), life.cumulative_hazard(lives.length)
    expected = np.diff([(np.minimum(ended, h) - np.minimum(entered, h)).sum() for h in limits], prepend=0.0)
    return _chi_square(np.bincount(np.searchsorted(edges, ages), minlength=len(edges)), expected)


def likeness_p_value(lives: Lives, expected: Floats) -> float:
    """A chi-square test of each asset's failures against those that the group's life leads one to expect."""
    asset = np.unique(lives.asset, return_inverse=True)[1]
    return _chi_square(np.bincount(asset, lives.failed), np.bincount(asset, expected).astype(np.float64))


def _chi_square(seen: Floats | Ints, expected: Floats) -> float:
    """Each term is scaled by the larger of seen and expected, since a cell that ends on a failure has heavy tails."""
    variance = np.maximum(seen, expected)
    counted = variance >= _LEAST_EXPECTED
    if counted.sum() < 2:
        return 1.0
    return float(special.chdtrc(counted.sum() - 1, ((seen - expected)[counted] ** 2 / variance[counted]).sum()))
