"""Replacement every T, with failures in between repaired to the condition that the part was in just before."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from wearout.analysis.arrays import Floats
from wearout.analysis.distributions import Weibull
from wearout.analysis.replacement.policy import Policy, unbounded

# A repaired part outlives every landmark of its first life. The optimum is near H(T) = Cp / Cc, at most 1e100.
_FAR_MULTIPLES = 2.0 ** np.concatenate([np.arange(1, 40), np.arange(40, 400, 4)])
_ROUNDING = 1 + 1e-13  # Keeps rounding in T h - H from passing for wear where the hazard has levelled off.


@dataclass(frozen=True)
class MinimalRepairPolicy(Policy):
    """C(T) = (Cp + Cc H(T)) / T, where H is the cumulative hazard."""

    @unbounded
    def rates(self, interval: Floats) -> tuple[Floats, Floats]:
        return 1 / interval, self.life.cumulative_hazard(interval) / interval

    @unbounded
    def slope(self, interval: Floats) -> Floats:
        wear = interval * self.life.hazard(interval) - _ROUNDING * self.life.cumulative_hazard(interval)
        return self.corrective_cost * wear - self.preventive_cost

    @cached_property
    def never_replacing(self) -> float:
        """The limit of C(T): repairs for ever, at the hazard of a very old part."""
        if not self.corrective_cost:
            return 0.0
        return math.inf if math.isfinite(self.life.longest) else self.corrective_cost * float(self.life.hazard(np.inf))

    @property
    def can_run_to_failure(self) -> bool:
        """A repair that costs less than a planned replacement cannot also be the price of a new part."""
        return self.corrective_cost >= self.preventive_cost

    @property
    def rate_to_beat(self) -> float:
        return self.run_to_failure if self.can_run_to_failure else self.never_replacing

    @property
    def may_pay(self) -> bool:
        return self.corrective_cost > 0

    def closed_form(self) -> float | None:
        life = self.life
        if not isinstance(life, Weibull) or life.location or not self.preventive_cost:
            return None
        if life.shape <= 1:
            return math.inf
        return float(life.scale * (self.preventive_cost / self.corrective_cost / (life.shape - 1)) ** (1 / life.shape))

    @unbounded
    def knots(self) -> Floats:
        times = super().knots()
        far = times[-1] * _FAR_MULTIPLES
        return np.concatenate([times, far[np.isfinite(far)]])
