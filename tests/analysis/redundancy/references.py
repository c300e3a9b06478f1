"""Independent answers for redundant groups, by the plainest methods."""

import math
import random
from collections import defaultdict

import mpmath
import numpy as np
from scipy import stats

MODES = "lack_of_cover", "spares_exhausted"


def exponential(rate):
    return {"type": "exponential", "rate": rate}


def weibull(shape, scale, location=0):
    return {"type": "weibull", "shape": shape, "scale": scale, "location": location}


WEAR = {"type": "competing", "of": [exponential(0.011), weibull(2.8, 70)]}  # Dimitrov's equation 7.


def group(active=3, required=2, spares=2, life=WEAR, rate=80, times=(60,), **more):
    units = {"active": active, "required": required, "spares": spares}
    return units | {"life": life, "reconfiguration_rate": rate, "times": list(times)} | more


def generators(active, required, spares):
    """Transition counts for a unit hazard and a unit switching rate. The last two states are the two modes."""
    states = [(running, left) for left in range(spares, -1, -1) for running in range(active, required - 1, -1)]
    failing, switching = np.zeros((2, len(states) + 2, len(states) + 2))
    for i, (running, left) in enumerate(states):
        failing[i, states.index((running - 1, left)) if running > required else -2 if left else -1] = running
        if left and running < active:
            switching[i, states.index((running + 1, left - 1))] = min(active - running, left)
    return [matrix - np.diag(matrix.sum(axis=1)) for matrix in (failing, switching)]


def constant_hazard(active, required, spares, hazard, rate, time):
    """Both modes and the mean life, by the matrix exponential and a linear solve in 120 digits."""
    with mpmath.workdps(120):
        failing, switching = (mpmath.matrix(matrix.tolist()) for matrix in generators(active, required, spares))
        matrix = failing * hazard + switching * rate
        chances, n = mpmath.expm(matrix * time), matrix.rows - 2
        mean = mpmath.lu_solve(-matrix[:n, :n], mpmath.ones(n, 1))[0]
        return float(chances[0, n]), float(chances[0, n + 1]), float(mean)


def erlang_exhaustion(active, required, spares, phases, mean_ticks):
    """With instant switching and gamma lives of whole shape, each unit is a counter of Poisson ticks."""
    chances, failed, total = {((0,) * active, spares): 1.0}, 0.0, 0.0
    for ticks in range(1, 40 + phases * (active + spares)):
        following = defaultdict(float)
        for (ages, left), chance in chances.items():
            following[ages, left] += chance * (1 - len(ages) / active)
            for j, age in enumerate(ages):
                others, lasts = ages[:j] + ages[j + 1 :], age + 1 < phases
                if lasts or left:
                    following[tuple(sorted((*others, (age + 1) % phases))), left - (not lasts)] += chance / active
                elif len(others) >= required:
                    following[others, 0] += chance / active
                else:
                    failed += chance / active
        chances = following
        total += failed * stats.poisson.pmf(ticks, active * mean_ticks)
    return total


def naive_modes(request, draw_life, histories):
    """Unweighted histories, with an event for every failure, switch and renewal. Units have their own ages."""
    rng = random.Random(1)
    ends = [_naive_history(request, lambda: draw_life(rng), rng) for _ in range(histories)]
    return {mode: ends.count(mode) / histories for mode in MODES}


def _naive_history(request, life, rng):
    preventive = request.get("preventive", {"policy": "age", "interval": math.inf})
    interval, left, arrivals = preventive["interval"], request["spares"], []

    def new_unit(now):
        return now + life(), now + interval if preventive["policy"] == "age" else (now // interval + 1) * interval

    units = [new_unit(0.0) for _ in range(request["active"])]
    while (now := min([*map(min, units), *arrivals])) <= request["times"][0]:
        if now in arrivals:
            arrivals.remove(now)
            units.append(new_unit(now))
            left -= 1
        else:
            units = [new_unit(now) if unit[1] == now else unit for unit in units if unit[0] != now]
        if len(units) < request["required"]:
            return MODES[left == 0]
        while len(arrivals) < min(request["active"] - len(units), left):
            arrivals.append(now + rng.expovariate(request["reconfiguration_rate"]))
    return None
