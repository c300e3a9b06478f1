"""How much work a history is, judged from the model alone. It sizes chunks and refuses what would never end."""

import math
from collections import Counter
from dataclasses import dataclass
from functools import cache

import numpy as np

from wearout.analysis.availability.model import Component, Model
from wearout.analysis.distributions import Distribution, Gamma
from wearout.analysis.outcomes import Refusal
from wearout.analysis.sampling.table import causes
from wearout.analysis.structure import Network, Standby, Structure, component_ids

MAX_HISTORY_SECONDS = 10.0  # A history cannot be interrupted.

# Seconds on one core. Only their order of magnitude matters.
_HISTORY, _RESET_UNIT, _EVENT, _DRAW, _STEP = 2e-7, 5e-8, 1e-8, 1e-8, 1.5e-9
_GRID = np.append(0.0, 2.0 ** (np.arange(-100, 1) / 2))


@dataclass(frozen=True)
class Effort:
    """Of one history."""

    events: float
    seconds: float


@np.errstate(divide="ignore", over="ignore", invalid="ignore")
def estimate_effort(model: Model) -> Effort:
    """Refuses a model in which time cannot advance, or advances too slowly for one history to finish."""
    load_of = cache(lambda component: _load(component, model.horizon))
    loads = {name: load_of(component) for name, component in model.components.items()}
    steps: Counter[str] = Counter()
    mentions = Counter(model.mentions)
    nodes = _count_steps(model, model.structure, 0, steps, mentions)
    # While the system is down each event visits the units that are down, and planned work stops many at once.
    crowd = sum(load.down + len(model.components[name].planned) / 16 for name, load in loads.items())
    shared = _EVENT + _STEP * (math.log2(len(loads)) + crowd)
    seconds = {name: load.events * (shared + _STEP * steps[name] + load.draw_seconds) for name, load in loads.items()}
    total = _HISTORY + _RESET_UNIT * (len(loads) + len(model.crews) + len(model.spares)) + 4 * _STEP * nodes
    total += sum(seconds.values()) + sum(load.draw_seconds + _STEP * steps[name] for name, load in loads.items())
    if not total <= MAX_HISTORY_SECONDS:
        busiest = max(seconds, key=seconds.__getitem__)
        raise _too_busy(busiest, loads[busiest].events)
    return Effort(sum(load.events for load in loads.values()), total)


def _too_busy(name: str, events: float) -> Refusal:
    if events > 1e13:
        return Refusal(
            f"components.{name}",
            "Time cannot advance: this component would fail or be maintained over and over in next to no time. "
            "Lengthen its life, repair or intervals. If its life has an end, raise restoration or replace it in time.",
        )
    return Refusal(
        "horizon",
        f"One history would take more than the limit of {MAX_HISTORY_SECONDS:g} s: component {name!r} alone has "
        f"about {events:.0e} events in it. Shorten the horizon, or check that all times are in the same unit.",
    )


@dataclass(frozen=True)
class _Load:
    """A component on its own: its events in a history, the share of time that it is down, and the cost of a draw."""

    events: float
    down: float
    draw_seconds: float


def _load(component: Component, horizon: float) -> _Load:
    repair = _mean_within(component.repair, horizon)
    # A hidden failure waits for an inspection, so there is at most one in each interval.
    failures = min(_failures(component, horizon), horizon / repair + 1)
    if component.inspection:
        failures = min(failures, horizon / np.float64(component.inspection.interval) + 1)
    planned = sum(horizon / plan.interval for plan in component.planned)
    times = [component.life, component.repair, *(plan.duration for plan in component.planned)]
    each = 2 + bool(component.crew) + bool(component.spare)
    down = min(failures * repair / horizon, 1.0) if repair else 0.0
    aged = component.restoration < 1 or component.initial_age > 0
    return _Load(float(each * (failures + planned)), float(down), max(_draw_seconds(time, aged) for time in times))


def _failures(component: Component, horizon: float) -> np.float64:
    """Failures if repairs took no time, to within a factor of about 2."""
    life, plan, kept = component.life, component.preventive, 1 - component.restoration
    span = horizon
    if plan and plan.offset <= plan.interval and not (plan.run_while_waiting and (component.crew or component.spare)):
        span = min(horizon, plan.interval)
    as_new = horizon / _mean_within(life, span) * life.cdf(span) + 1
    if kept == 0:
        return np.float64(as_new)
    # Minimal repair has as many failures as the cumulative hazard grows.
    start = component.initial_age if not plan or plan.policy == "block" or component.initial_age < span else 0.0
    end = span if plan and plan.policy == "age" and span < horizon else start + span
    first, last, fresh = life.cumulative_hazard([start, end, span])
    grown = life.hazard(start) * span if 1e12 < first < math.inf else last - first  # The difference may cancel.
    as_old = (grown if last < math.inf else math.inf) + (horizon / span - 1) * (fresh if span < horizon else 0)
    # Partial repair settles at the age of failure a for which H(a) - H(kept * a) is about 1.
    ages = end * _GRID[1:]
    before, after = life.cumulative_hazard([kept * ages, ages])
    settled = ages[~(after - before < 1)]
    partial = math.inf
    if settled.size:  # A unit that starts older than that first fails its way down to it.
        partial = (horizon / settled[0] + np.log(max(start / settled[0], 1))) / component.restoration
    return np.float64(max(as_new, min(as_old, partial)))


def _mean_within(time: Distribution, limit: float) -> np.float64:
    """Roughly E[min(T, limit)], at a small part of the cost of `restricted_mean`."""
    ages = limit * _GRID
    return np.float64(np.diff(ages) @ time.survival(ages[1:] / 1.19))


def _draw_seconds(time: Distribution, aged: bool) -> float:
    """An old gamma life is drawn by inverting its hazard, which sums about sqrt(shape) terms several times."""
    return _DRAW * sum(
        30 + 4 * math.sqrt(cause.shape) if aged and isinstance(cause, Gamma) else 1 + aged for cause in causes(time)
    )


def _count_steps(model: Model, structure: Structure, above: int, steps: Counter[str], mentions: Counter[str]) -> int:
    """Add to `steps` what a change of each component costs in the diagram, and return the cost of resetting it."""
    if isinstance(structure, str):
        steps[structure] += above
        return 1
    own = 8 if model.has_capacities else 1
    if isinstance(structure, Network):
        names = component_ids(structure)
        own += (len(structure.edges) + len(names)) * (2 + model.has_capacities * math.isqrt(len(names)))
        steps.update(dict.fromkeys(names, above + own))
        return own
    if isinstance(structure, Standby):
        own += 20 + len(structure.of) + 20 * max(sum(mentions[n] for n in component_ids(m)) for m in structure.of)
    return own + sum(_count_steps(model, member, above + own, steps, mentions) for member in structure.of)
