"""A group's Weibull life, and whether it shows wear-out."""

from dataclasses import dataclass

import numpy as np

from wearout.analysis.arrays import Floats
from wearout.analysis.distributions import Weibull
from wearout.analysis.fleet.evidence import ageing_p_value
from wearout.analysis.fleet.lives import Lives
from wearout.analysis.life.data import LifeData
from wearout.analysis.life.weibull import WeibullFit, fit_weibull
from wearout.analysis.outcomes import Refusal

WEAR_OUT_CONFIDENCE = 0.95
# What a request accepts as a Weibull, so that the fit can be pasted into one.
_SHAPES, _SCALES = (0.02, 1e6), (1e-50, 1e50)


@dataclass(frozen=True)
class LifeFit:
    """`entries` are the ages from which the fit counted each life."""

    life: Weibull
    shape_lower: float
    shape_upper: float
    wears_out: bool
    entries: Floats


def fit_life(lives: Lives, confidence: float) -> LifeFit | None:
    """The maximum-likelihood Weibull, or None where the lives admit none.

    Merging hides the earliest failures, which raises the shape. Where that could pass for wear-out and at least one
    failure is expected to be hidden, each life enters when its blind time ends. Wear-out is shown if both the lower
    bound on the shape and the test of ageing say so, each one-sided at 2.5 % or less.
    """
    entries = np.zeros_like(lives.length)
    fit = _fit(lives, entries, confidence)
    if fit is None:
        return None
    if fit.shape > 1:
        late = np.clip(lives.blind - lives.step / 2, 0, lives.length * (1 - 1e-9))
        sighted = _fit(lives, late, confidence)
        if sighted and Weibull(sighted.shape, sighted.scale).cumulative_hazard(late).sum() >= 1:
            fit, entries = sighted, late
    proof = max(confidence, WEAR_OUT_CONFIDENCE)
    strict = fit if proof == confidence else _fit(lives, entries, proof) or fit
    wears_out = strict.shape_lower > 1 and ageing_p_value(lives) < (1 - proof) / 2
    return LifeFit(Weibull(fit.shape, fit.scale), fit.shape_lower, fit.shape_upper, wears_out, entries)


def _fit(lives: Lives, entries: Floats, confidence: float) -> WeibullFit | None:
    try:
        fit = fit_weibull(LifeData.of(lives.length, lives.failed, entries=entries), confidence)
    except Refusal:
        return None
    return fit if _SHAPES[0] <= fit.shape <= _SHAPES[1] and _SCALES[0] <= fit.scale <= _SCALES[1] else None
