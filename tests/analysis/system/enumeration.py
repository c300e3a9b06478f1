"""Random structures, and their analysis by visiting every state in exact arithmetic."""

from fractions import Fraction
from itertools import combinations, pairwise
from math import prod

from wearout.analysis.structure import KOfN, Network, Parallel, Series


def works(structure, failed):
    if isinstance(structure, str):
        return structure not in failed
    if isinstance(structure, Network):
        reached = {"in"}
        while fresh := {head for tail, head in structure.edges if tail in reached} - reached - failed:
            reached |= fresh
        return "out" in reached
    needed = structure.k if isinstance(structure, KOfN) else len(structure.of) if isinstance(structure, Series) else 1
    return sum(works(member, failed) for member in structure.of) >= needed


def subsets(ids):
    return [frozenset(chosen) for size in range(len(ids) + 1) for chosen in combinations(ids, size)]


def chance(states, unreliability):
    exact = {name: Fraction(q) for name, q in unreliability.items()}
    return sum(prod(q if name in state else 1 - q for name, q in exact.items()) for state in states)


def cut_sets(structure, ids):
    failing = {state for state in subsets(ids) if not works(structure, state)}
    return {state for state in failing if not any(state - {name} in failing for name in state)}


def random_network(rng, ids):
    path = ["in", *rng.sample(ids, rng.randint(1, len(ids))), "out"]
    extra = [(rng.choice(["in", *ids]), rng.choice([*ids, "out"])) for _ in range(rng.randint(0, 3 * len(ids)))]
    edges = [*pairwise(path), *(edge for edge in extra if edge != ("in", "out"))]
    return Network(tuple(rng.sample(edges, len(edges))))


def random_structure(rng, ids, depth=3):
    kind = rng.choice(["series", "parallel", "k_of_n", "network"])
    if depth == 0 or len(ids) == 1:
        return rng.choice(ids)
    if kind == "network":
        return random_network(rng, ids)
    count = rng.randint(2, min(4, len(ids)))
    shares = [ids[i::count] + rng.sample(ids, rng.choice([0, 0, 1, 2])) for i in range(count)]
    members = tuple(random_structure(rng, sorted(set(share)), depth - rng.randint(1, depth)) for share in shares)
    if kind == "k_of_n":
        return KOfN(rng.randint(1, count), members)
    return Series(members) if kind == "series" else Parallel(members)


def grid(rows, columns, two_way=True):
    """Fed along its first column and drained along its last."""
    edges = [edge for r in range(rows) for edge in (("in", f"{r}-0"), (f"{r}-{columns - 1}", "out"))]
    along = [(f"{r}-{c}", f"{r}-{c + 1}") for r in range(rows) for c in range(columns - 1)]
    across = [(f"{r}-{c}", f"{r + 1}-{c}") for r in range(rows - 1) for c in range(columns)]
    back = [(head, tail) for tail, head in across + (along if two_way else [])]
    return Network(tuple(edges + along + across + back))
