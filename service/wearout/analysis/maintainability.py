"""How long maintenance takes and how often it comes (Dvornik and Dvornik, equations 1 to 9)."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wearout.analysis.distributions import Distribution
from wearout.analysis.outcomes import Caveat, Refusal

_CURVE_POINTS = 51
_CURVE_END = 0.99
_REPAIR_MISMATCH = 1.25


@dataclass(frozen=True)
class Tasks:
    """One kind of maintenance on one part: how often it comes in operating time, and its observed active times."""

    rate: float
    times: Sequence[float]

    @property
    def mean_time(self) -> float:
        return math.fsum(self.times) / len(self.times) if self.times else math.nan

    @property
    def load(self) -> float:
        """Active maintenance time per unit of operating time."""
        return self.rate * self.mean_time if self.rate else 0.0


@dataclass(frozen=True)
class Maintainability:
    """What is undefined, such as the mean time of tasks that never occur, is NaN."""

    failure_rate: float
    preventive_rate: float
    mean_corrective_time: float
    mean_preventive_time: float
    mean_active_time: float
    mtbf: float
    mtbm: float
    inherent_availability: float
    achieved_availability: float
    downtime_shares: list[float]


def maintainability(corrective: Sequence[Tasks], preventive: Sequence[Tasks]) -> Maintainability:
    """Means weighted by how often each task comes. Availability is 1 / (1 + the sum of rate * mean time)."""
    failure_rate, preventive_rate = (math.fsum(tasks.rate for tasks in kind) for kind in (corrective, preventive))
    repairing, servicing = (math.fsum(tasks.load for tasks in kind) for kind in (corrective, preventive))
    if not failure_rate + preventive_rate:
        raise Refusal("parts", "Every rate is 0, so there is no maintenance to describe. Give at least one rate")
    load = repairing + servicing
    return Maintainability(
        failure_rate=failure_rate,
        preventive_rate=preventive_rate,
        mean_corrective_time=_ratio(repairing, failure_rate),
        mean_preventive_time=_ratio(servicing, preventive_rate),
        mean_active_time=load / (failure_rate + preventive_rate),
        mtbf=_ratio(1, failure_rate),
        mtbm=1 / (failure_rate + preventive_rate),
        inherent_availability=1 / (1 + repairing),
        achieved_availability=1 / (1 + load),
        downtime_shares=[_ratio(a.load + b.load, load) for a, b in zip(corrective, preventive, strict=True)],
    )


def repair_curve(
    corrective: Sequence[Tasks], repair: Distribution | None, times: Sequence[float] | None
) -> list[tuple[float, float]]:
    """(t, M(t)), the chance that a repair is over by t: from `repair`, or else from the observed times."""
    if repair is not None:
        at = np.linspace(0, float(repair.quantile(_CURVE_END)), _CURVE_POINTS) if times is None else np.array(times)
        return list(zip(at.tolist(), repair.cdf(at).tolist(), strict=True))
    occurring = [tasks for tasks in corrective if tasks.rate]
    if not occurring:
        if times:
            raise Refusal("times", "No part fails, so there are no repair times. Give a repair distribution")
        return []
    observed = np.concatenate([tasks.times for tasks in occurring])
    weights = np.repeat([t.rate / len(t.times) for t in occurring], [len(t.times) for t in occurring])
    order = np.argsort(observed)
    done = np.append(0, np.cumsum(weights[order]))
    at = np.linspace(0, observed.max(), _CURVE_POINTS) if times is None else np.array(times)
    chances = done[np.searchsorted(observed[order], at, side="right")] / done[-1]
    return list(zip(at.tolist(), chances.tolist(), strict=True))


def repair_caveats(repair: Distribution | None, observed_mean: float) -> list[Caveat]:
    if repair is None or math.isnan(observed_mean):
        return []
    if max(repair.mean, observed_mean) <= _REPAIR_MISMATCH * min(repair.mean, observed_mean):
        return []
    message = (
        f"The repair distribution's mean is {repair.mean:.4g} and the observed mean is {observed_mean:.4g}. M(t) "
        "follows the distribution; every other figure follows the observations."
    )
    return [Caveat("repair_distribution_disagrees", message)]


def unrated_caveats(ids: Sequence[str], corrective: Sequence[Tasks], preventive: Sequence[Tasks]) -> list[Caveat]:
    rows = zip(ids, corrective, preventive, strict=True)
    unrated = [name for name, *kinds in rows if any(tasks.times and not tasks.rate for tasks in kinds)]
    if not unrated:
        return []
    message = f"Times with a rate of 0 carry no weight. Parts with such times: {len(unrated)}, first {unrated[0]}."
    return [Caveat("times_without_rate", message)]


def _ratio(amount: float, per: float) -> float:
    return amount / per if per else math.nan
