"""A structure restated as the logic of its failure, and split into modules: parts that share no component."""

from collections import Counter, defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeAlias

from wearout.analysis.structure import SINK, SOURCE, KOfN, Network, Parallel, Series, Structure, reachable

_REDUCTION_ROUNDS = 8  # Each nests the logic deeper. What they leave is still solved exactly.


@dataclass(frozen=True, eq=False)
class Block:
    members: tuple["Logic", ...]

    @cached_property
    def mentions(self) -> Counter["Leaf"]:
        total: Counter[Leaf] = Counter()
        for member in self.members:
            total.update(mentions(member))
        return total


@dataclass(frozen=True, eq=False)
class Vote(Block):
    """Fails when at least `failures` members have failed."""

    failures: int


@dataclass(frozen=True, eq=False)
class Mesh(Block):
    """A network. Edges join positions in `members`; the two positions past the last are the source and the sink."""

    edges: frozenset[tuple[int, int]]


@dataclass(frozen=True, eq=False)
class Module:
    """Logic whose components appear nowhere else, so that outside it is one independent variable."""

    logic: Vote | Mesh


Leaf: TypeAlias = str | Module
Logic: TypeAlias = Leaf | Vote | Mesh


def mentions(logic: Logic) -> dict[Leaf, int]:
    return logic.mentions if isinstance(logic, Block) else {logic: 1}


def modular_logic(structure: Structure) -> Module:
    logic = _logic(structure)
    top = _modularise(logic, mentions(logic))
    return top if isinstance(top, Module) else Module(Vote((top,), 1))


def _logic(structure: Structure) -> Logic:
    if isinstance(structure, str):
        return structure
    if isinstance(structure, Network):
        return _mesh(structure)
    members = [_logic(member) for member in structure.of]
    if isinstance(structure, KOfN):
        return _vote(members, len(members) - structure.k + 1)
    assert isinstance(structure, Series | Parallel)
    return _vote(members, 1 if isinstance(structure, Series) else len(members))


def _vote(members: list[Logic], failures: int) -> Logic:
    """A vote, with series within series and parallel within parallel flattened."""
    if 1 < failures < len(members):
        return Vote(tuple(members), failures)
    flat: dict[Logic, None] = {}
    for member in members:
        if isinstance(member, Vote) and member.failures == (1 if failures == 1 else len(member.members)):
            flat.update(dict.fromkeys(member.members))
        else:
            flat[member] = None
    return Vote(tuple(flat), 1 if failures == 1 else len(flat)) if len(flat) > 1 else next(iter(flat))


def _mesh(network: Network) -> Logic:
    """The network without its dead ends, and with its chains and its parallel twins each made one member."""
    useful = reachable(network.edges, SOURCE) & reachable([(head, tail) for tail, head in network.edges], SINK)
    edges = [(tail, head) for tail, head in network.edges if tail != head and tail in useful and head in useful]
    members: dict[str, Logic] = {end: end for edge in edges for end in edge if end not in (SOURCE, SINK)}
    for _ in range(_REDUCTION_ROUNDS):
        before = len(members)
        edges = _merge(members, edges, _chains(edges), in_series=True)
        edges = _merge(members, edges, _twins(edges), in_series=False)
        if len(members) == before:
            break
    if len(members) == 1:
        return next(iter(members.values()))
    position = {name: i for i, name in enumerate([*members, SOURCE, SINK])}
    return Mesh(tuple(members.values()), frozenset((position[tail], position[head]) for tail, head in edges))


def _chains(edges: list[tuple[str, str]]) -> list[list[str]]:
    leaving, entering = Counter(tail for tail, _ in edges), Counter(head for _, head in edges)
    links = {
        tail: head for tail, head in edges if leaving[tail] == entering[head] == 1 and tail != SOURCE and head != SINK
    }
    followers = set(links.values())
    chains = [[first] for first in links if first not in followers]
    for chain in chains:
        while chain[-1] in links:
            chain.append(links[chain[-1]])
    return chains


def _twins(edges: list[tuple[str, str]]) -> list[list[str]]:
    tails: dict[str, set[str]] = defaultdict(set)
    heads: dict[str, set[str]] = defaultdict(set)
    for tail, head in edges:
        tails[head].add(tail)
        heads[tail].add(head)
    alike = defaultdict(list)
    for name in tails:
        alike[frozenset(tails[name]), frozenset(heads[name])].append(name)
    return [names for names in alike.values() if len(names) > 1]


def _merge(
    members: dict[str, Logic], edges: list[tuple[str, str]], groups: list[list[str]], in_series: bool
) -> list[tuple[str, str]]:
    """Replace each group in `members` by one member under its first name, and return the edges that remain."""
    renamed = {name: group[0] for group in groups for name in group}
    for first, *rest in groups:
        parts = [members[first], *(members.pop(name) for name in rest)]
        members[first] = _vote(parts, 1 if in_series else len(parts))
    moved = ((renamed.get(tail, tail), renamed.get(head, head)) for tail, head in edges)
    return list(dict.fromkeys((tail, head) for tail, head in moved if tail != head))


def _modularise(logic: Logic, everywhere: dict[Leaf, int]) -> Logic:
    if not isinstance(logic, Block):
        return logic

    def is_closed(part: Logic) -> bool:
        return all(everywhere[leaf] == count for leaf, count in mentions(part).items())

    members = list(logic.members)
    if isinstance(logic, Vote) and logic.failures in (1, len(members)):
        # Series and parallel are associative, so members that share only among themselves can be set apart.
        def join(parts: list[Logic]) -> Logic:
            return Vote(tuple(parts), 1 if logic.failures == 1 else len(parts)) if len(parts) > 1 else parts[0]

        groups = [(group, is_closed(join(group))) for group in _sharing_groups(members)]
        closed = [join(group) for group, alone in groups if alone]
        shared = [member for group, alone in groups if not alone for member in group]
        if closed and len(groups) > 1:
            joined = join([_modularise(part, everywhere) for part in ([join(closed), *shared] if shared else closed)])
            assert isinstance(joined, Vote)
            return joined if shared else Module(joined)
    block = replace(logic, members=tuple(_modularise(member, everywhere) for member in members))
    return Module(block) if is_closed(logic) else block


def _sharing_groups(members: list[Logic]) -> list[list[Logic]]:
    """The members, grouped so that no two groups have a component in common."""
    holders = defaultdict(list)
    for i, member in enumerate(members):
        for leaf in mentions(member):
            holders[leaf].append(i)
    groups, seen = [], set()
    for first in range(len(members)):
        if first not in seen:
            seen.add(first)
            group = [first]
            for i in group:
                fresh = {j for leaf in mentions(members[i]) for j in holders.pop(leaf, ())} - seen
                seen |= fresh
                group.extend(fresh)
            groups.append([members[i] for i in sorted(group)])
    return groups
