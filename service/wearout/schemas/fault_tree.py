"""Fault trees as callers write them. A tree says when the system fails; it is turned into the block diagram."""

from collections.abc import Collection, Iterator
from typing import Annotated, Literal, TypeAlias

from pydantic import Discriminator, Field, Tag

from wearout.analysis import structure as maths
from wearout.analysis.outcomes import Refusal
from wearout.schemas.base import Id, Input
from wearout.schemas.structure import MAX_COMPONENTS, MAX_NODES, MemberCount, node_type

Inputs = Annotated[list["FaultTree"], Field(min_length=1, max_length=MAX_COMPONENTS)]


class AndGate(Input):
    """Occurs when all its inputs have occurred."""

    type: Literal["and"] = Field(description="The kind of gate.")
    of: Inputs = Field(description="Gates, or component ids, each meaning that the component has failed.")


class OrGate(Input):
    """Occurs when any of its inputs has occurred."""

    type: Literal["or"] = Field(description="The kind of gate.")
    of: Inputs = Field(description="Gates, or component ids, each meaning that the component has failed.")


class AtLeastGate(Input):
    """Occurs when at least `k` of its inputs have occurred."""

    type: Literal["at_least"] = Field(description="The kind of gate.")
    k: MemberCount = Field(
        description="How many inputs must occur. It counts failures, where `k_of_n` counts survivors."
    )
    of: Inputs = Field(description="Gates, or component ids, each meaning that the component has failed.")


FaultTree: TypeAlias = Annotated[
    Annotated[Id, Tag("component")]
    | Annotated[AndGate, Tag("and")]
    | Annotated[OrGate, Tag("or")]
    | Annotated[AtLeastGate, Tag("at_least")],
    Discriminator(
        node_type,
        custom_error_type="fault_tree",
        custom_error_message="Give a component id, or a gate of type and, or or at_least",
    ),
]
for _gate in (AndGate, OrGate, AtLeastGate):
    _gate.model_rebuild()


def build_fault_tree(tree: FaultTree, components: Collection[str], field: str = "fault_tree") -> maths.Structure:
    """The structure that works until the top event occurs, checked against the ids in `components`."""
    structure = _dual(tree, field, iter(range(MAX_NODES, 0, -1)))
    maths.check_structure(structure, components, field)
    return structure


def _dual(event: FaultTree, path: str, room: Iterator[int]) -> maths.Structure:
    if not next(room, 0):
        raise Refusal(path.partition(".")[0], f"The limit is {MAX_NODES:,} gates and events. Split the model.")
    if isinstance(event, str):
        return event
    members = tuple(_dual(member, f"{path}.of.{i}", room) for i, member in enumerate(event.of))
    if not isinstance(event, AtLeastGate):
        return maths.Parallel(members) if isinstance(event, AndGate) else maths.Series(members)
    if event.k > len(members):
        raise Refusal(f"{path}.k", f"{event.k} is more than the {len(members)} inputs. Lower it or add inputs.")
    return maths.KOfN(len(members) - event.k + 1, members)
