import pytest

from wearout.analysis.outcomes import Refusal
from wearout.analysis.structure import (
    KOfN,
    Network,
    Parallel,
    Series,
    Standby,
    check_structure,
    component_ids,
    reachable,
    walk,
)

LINE = (("in", "a"), ("a", "out"))


def test_walk_gives_paths_with_parents_first():
    paths = [path for path, _ in walk(Series(("b", Network(LINE))), "top")]
    assert paths == ["top", "top.of.0", "top.of.1", "top.of.1.edges.0.1", "top.of.1.edges.1.0"]


def test_a_shared_component_is_listed_once():
    assert component_ids(Parallel((Series(("p", "b")), Series(("p", Network(LINE)))))) == ["p", "b", "a"]


def test_reachable_follows_direction_through_cycles():
    assert reachable([("a", "b"), ("b", "c"), ("c", "b"), ("d", "a")], "a") == {"a", "b", "c"}


@pytest.mark.parametrize(
    ("structure", "field"),
    [
        (Series(("a", Parallel(("b", "x")))), "structure.of.1.of.1"),
        (KOfN(3, ("a", "b")), "structure.k"),
        (Standby(3, ("a", "b")), "structure.active"),
        (Network((*LINE, ("a", "x"))), "structure.edges.2.1"),
        (Network((*LINE, ("out", "b"))), "structure.edges.2"),
        (Network((*LINE, ("b", "in"))), "structure.edges.2"),
        (Network((*LINE, ("in", "out"))), "structure.edges.2"),
        (Network((("in", "a"), ("b", "a"), ("b", "out"))), "structure.edges"),
    ],
)
def test_refusal_names_the_place(structure, field):
    with pytest.raises(Refusal) as refusal:
        check_structure(structure, {"a", "b"})
    assert refusal.value.field == field


def test_ends_of_a_network_are_reserved_only_beside_one():
    check_structure(Series(("in", "a")), {"in", "a"})
    with pytest.raises(Refusal, match="ends of a network"):
        check_structure(Network(LINE), {"in", "a"})
