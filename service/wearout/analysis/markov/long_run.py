"""Where the chain ends up, and how long it takes to be absorbed."""

import numpy as np
from scipy.sparse import csgraph

from wearout.analysis.arrays import Bools, Floats, Ints
from wearout.analysis.markov.chain import Budget, Chain, Rates, row_sums
from wearout.analysis.markov.elimination import Sojourns

_ATTEMPTS = 6


class OutOfRange(Exception):
    """The answer turns on events too rare for floating point."""


def closed_classes(rates: Rates) -> list[Ints]:
    """The sets of states that lead to each other and are never left."""
    count, labels = csgraph.connected_components(rates, connection="strong")
    entries = rates.tocoo()
    is_left = np.zeros(count, dtype=np.bool_)
    is_left[labels[entries.row[labels[entries.row] != labels[entries.col]]]] = True
    members = np.split(np.argsort(labels, kind="stable"), np.cumsum(np.bincount(labels))[:-1])
    return [members[label] for label in np.flatnonzero(~is_left)]


def limiting_distribution(chain: Chain, budget: Budget) -> Floats:
    """Each closed class's stationary distribution, weighted by the chance of ending in that class."""
    classes = closed_classes(chain.rates)
    arrivals = np.ones(len(chain.initial))
    if len(classes) > 1:
        is_transient = np.ones(len(chain.initial), dtype=np.bool_)
        is_transient[np.concatenate(classes)] = False
        arrivals = chain.initial + _sojourns(chain, is_transient, budget) @ chain.rates[is_transient]
    limit = np.zeros(len(chain.initial))
    for states in classes:
        within = _stationary(chain.rates[states][:, states], budget) if len(states) > 1 else 1.0
        limit[states] = arrivals[states].sum() * within
    return np.asarray(limit / limit.sum())


def mean_absorption_time(chain: Chain, budget: Budget) -> float:
    """For a chain whose only closed class is its last state."""
    return float(_sojourns(chain, np.arange(len(chain.initial)) < len(chain.initial) - 1, budget).sum())


def _sojourns(chain: Chain, states: Bools, budget: Budget) -> Floats:
    if not states.any():
        return np.empty(0)
    leaving = chain.rates[states]
    sojourns = Sojourns(leaving[:, states], row_sums(leaving[:, ~states]), budget)
    if sojourns.trap() is not None:
        raise OutOfRange
    return np.asarray(sojourns.solve(chain.initial[None, states])[0])


def _stationary(rates: Rates, budget: Budget) -> Floats:
    """Probabilities are in proportion to the time in each state between visits to one, which must not be too rare."""
    home = int(row_sums(rates).argmin())
    for _ in range(_ATTEMPTS):
        away = np.arange(rates.shape[0]) != home
        leaving = rates[away]
        sojourns = Sojourns(leaving[:, away], row_sums(leaving[:, ~away]), budget)
        trap = sojourns.trap()
        if trap is None:
            departures = rates[~away].toarray()[:, away]
            times = np.insert(sojourns.solve(departures / departures.sum())[0], home, 1 / departures.sum())
            return np.asarray(times / times.sum())
        home = int(np.flatnonzero(away)[trap])
        del sojourns  # Its factors may fill half a gigabyte.
    raise OutOfRange
