"""Importance measures, found without subtracting one probability from another.

With Q the system's unreliability, q a component's, and Q0 and Q1 the system's given that it works or has failed:
Birnbaum B = Q1 - Q0 is the probability of a diagram of its own, "fails with the component and not without". Q0 is
a sum over paths, and Q1 = Q0 + B.
"""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from wearout.analysis.arrays import Floats, Ints
from wearout.analysis.compiler import compiled
from wearout.analysis.system.cut_sets import completions
from wearout.analysis.system.diagram import Diagram
from wearout.analysis.system.evaluation import NEGLIGIBLE, Forest
from wearout.analysis.system.nodes import FALSE, HIGH, LOW, TooLarge

MAX_FUSSELL_VESELY_STEPS = 2_000_000
SMALLEST_DIVISOR = 1e-290  # Below it, what evaluation neglects would show in a ratio.

_COUNTED, _UNKNOWN = -1, -2  # In place of a variable's diagram of completions.


@dataclass(frozen=True)
class Importance:
    """A row for each component and a column for each time. NaN where undefined or unknown."""

    birnbaum: Floats
    criticality: Floats
    fussell_vesely: Floats
    risk_achievement_worth: Floats
    risk_reduction_worth: Floats


class Sensitivity:
    """The diagrams that importance needs, built once for all times. `families` is None if the cut sets are unknown."""

    def __init__(self, diagram: Diagram, families: Ints | None) -> None:
        self._diagram = diagram
        nodes, roots = diagram.nodes, np.array([part.root for part in diagram.parts])
        own = nodes.below(roots)
        critical = nodes.choose(nodes.rows[own, LOW], FALSE, nodes.rows[own, HIGH])
        completed = self._completions(families)
        self.has_fussell_vesely = bool((completed != _UNKNOWN).all())
        self.forest = Forest.of(nodes, np.concatenate([roots, critical, completed[completed >= 0]]), diagram.sources)
        numbers = self.forest.numbers
        self._own, self._critical = numbers[own], numbers[critical]
        self._completed = np.where(completed >= 0, numbers[np.maximum(completed, 0)], completed)
        # A row for each module, outermost first: root, first and last variable + 1, and its variable in its parent.
        variable_of = {source: variable for variable, source in enumerate(diagram.sources.tolist())}
        self._modules = np.array(
            [
                (
                    diagram.forest.numbers[part.root],
                    part.variables.start,
                    part.variables.stop,
                    variable_of.get(part.root, -1),
                )
                for part in reversed(diagram.parts)
            ]
        )

    def _completions(self, families: Ints | None) -> Ints:
        nodes = self._diagram.nodes
        nodes.allow(MAX_FUSSELL_VESELY_STEPS)
        completed = np.full(len(self._diagram.sources), _UNKNOWN)
        for part in sorted(self._diagram.parts, key=lambda part: len(part.variables)):
            variables = slice(part.variables.start, part.variables.stop)
            if part.is_vote:
                completed[variables] = _COUNTED
            elif families is not None:
                with suppress(TooLarge):
                    completed[variables] = completions(nodes, part, int(families[part.root]))
        return completed

    def measures(self, working: Floats, failed: Floats) -> Importance:
        """From the components' probabilities, a column for each time."""
        diagram, plain = self._diagram, self._diagram.forest
        is_component = diagram.sources < 0
        # A component that lies on no path of a network has no variable, and changes nothing.
        birnbaum, if_working, completed = np.zeros((3, *working.shape))
        system = np.empty(working.shape[1])
        for columns, false, true in self.forest.evaluate(working, failed):
            for lane, column in enumerate(range(columns.start, columns.stop)):
                node_failed = true[self._own, lane]
                system[column] = if_working[:, column] = node_failed[plain.numbers[diagram.root]]
                sources = np.where(is_component, ~diagram.sources, len(working) + np.cumsum(~is_component) - 1)
                module_roots = self.forest.sources[~is_component]
                p = np.concatenate([working[:, column], false[module_roots, lane]])[sources]
                q = np.concatenate([failed[:, column], true[module_roots, lane]])[sources]
                edges = (plain.low, plain.high, plain.starts)
                local = _within_modules(edges, self._modules, p, q, node_failed, true[self._critical, lane])
                # Where a module only counts failures, any that suffice hold a minimal cut set with the variable.
                counted = np.where(self._completed == _COUNTED, local[0] + local[1], np.nan)
                local[2] = np.where(self._completed >= 0, true[np.maximum(self._completed, 0), lane], counted)
                _through_modules(self._modules, local)
                rows = ~diagram.sources[is_component]
                birnbaum[rows, column], if_working[rows, column], completed[rows, column] = local[:, is_component]
        return _ratios(system, failed, birnbaum, if_working, completed)


@np.errstate(over="ignore")
def _ratios(system: Floats, failed: Floats, birnbaum: Floats, if_working: Floats, completed: Floats) -> Importance:
    system = np.where(system > SMALLEST_DIVISOR, system, np.nan)
    return Importance(
        birnbaum=np.minimum(birnbaum, 1),
        criticality=np.minimum(birnbaum / system * failed, 1),
        fussell_vesely=np.minimum(completed / system * failed, 1),
        risk_achievement_worth=np.maximum((if_working + birnbaum) / system, 1),
        risk_reduction_worth=np.maximum(system / np.where(if_working > SMALLEST_DIVISOR, if_working, np.nan), 1),
    )


@compiled()
def _within_modules(
    edges: tuple[Ints, Ints, Ints], modules: Ints, p: Floats, q: Floats, failed: Floats, critical: Floats
) -> Floats:
    """Rows 0 and 1: B and Q0 of each variable for its own module, from the chance of reaching each node."""
    low, high, starts = edges
    count = len(p)
    local, skipped = np.zeros((3, count)), np.zeros(2 * count)
    reach, variable_of = np.zeros(len(low)), np.full(len(low), -1)
    for variable in range(count):
        variable_of[starts[variable] : starts[variable + 1]] = variable
    for root, first, stop, _ in modules:
        reach[root] = 1.0
        _add_to_range(skipped, variable_of[root] + 1, stop, failed[root])
        for variable in range(stop - 1, first - 1, -1):
            for node in range(starts[variable], starts[variable + 1]):
                if reach[node] > NEGLIGIBLE:
                    local[0, variable] += reach[node] * critical[node]
                    local[1, variable] += reach[node] * failed[low[node]]
                    for child, chance in ((low[node], p[variable]), (high[node], q[variable])):
                        flow = reach[node] * chance
                        reach[child] += flow
                        # A path that skips a variable fails whether or not that one works.
                        _add_to_range(skipped, max(variable_of[child] + 1, first), variable, flow * failed[child])
    for cell in range(2, 2 * count):
        skipped[cell] += skipped[cell // 2]
    for variable in range(count):
        local[1, variable] += skipped[count + variable]
    return local


@compiled()
def _add_to_range(tree: Floats, first: int, stop: int, amount: float) -> None:
    """Add to a range of a segment tree's leaves. A running sum would have to subtract at the range's end."""
    first, stop = first + len(tree) // 2, stop + len(tree) // 2
    while first < stop:
        if first & 1:
            tree[first] += amount
        if stop & 1:
            tree[stop - 1] += amount
        first, stop = (first + 1) // 2, stop // 2


@compiled()
def _through_modules(modules: Ints, local: Floats) -> None:
    """Turn each variable's B, Q0 and chance of completion from its module's into the system's, by the chain rule."""
    for _, first, stop, parent in modules[1:]:
        for variable in range(first, stop):
            local[1, variable] = local[1, parent] + local[0, parent] * local[1, variable]
            local[0, variable] *= local[0, parent]
            local[2, variable] *= local[2, parent]
