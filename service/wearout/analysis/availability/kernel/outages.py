"""The system's stops: counting them, pausing the ageing clock, and sharing out the downtime."""

import math

from wearout.analysis.availability.kernel.state import LEAF, STANDBY, Plant, Unit
from wearout.analysis.availability.tallies import (
    BLAME,
    DOWN_CHANGE,
    DOWNTIME,
    FAILED,
    FAILURES,
    FIRST_FAILURES,
    HEAD_START,
    PLANNED_STOPS,
    SWITCHING,
    TRIPS,
)
from wearout.analysis.linking import called, inlined

_ON_THE_POINT = 1 - 1e-12  # A change that misses a point of the curve only by rounding counts at that point.


@inlined
def begin_outage(plant: Plant, unit: Unit, by_failure: bool) -> None:
    plant.up, plant.paused, plant.down_since = False, plant.pauses, plant.now
    point = _enter_in_curve(plant, 1.0)
    if by_failure:
        plant.curve[FIRST_FAILURES, point] += 1 - plant.tally[FAILED]
        plant.tally[FAILED] = 1
        plant.tally[FAILURES] += 1
        unit.tally[TRIPS] += 1
    else:
        plant.tally[PLANNED_STOPS] += 1


@inlined
def end_outage(plant: Plant) -> None:
    plant.up, plant.paused = True, False
    plant.lag = plant.now - plant.clock
    plant.tally[DOWNTIME] += plant.now - plant.down_since
    _enter_in_curve(plant, -1.0)


@inlined
def _enter_in_curve(plant: Plant, change: float) -> int:
    point: int = math.ceil(plant.now * (plant.points_per_time * _ON_THE_POINT))
    plant.curve[DOWN_CHANGE, point] += change
    plant.curve[HEAD_START, point] += change * (point * plant.time_per_point - plant.now)
    return point


@called
def share_downtime(plant: Plant, duration: float) -> None:
    """A block that is down divides its share equally among its members that are down."""
    node, pending = plant.nodes[0], 0
    share, excused = duration, False
    while True:
        while node.kind != LEAF:
            excused |= node.kind == STANDBY and node.down <= node.tolerated
            share /= node.down
            for place in range(1, node.down):
                member = plant.nodes[plant.down_members[node.first + place]]
                member.share, member.excused, plant.pending[pending] = share, excused, member.number
                pending += 1
            node = plant.nodes[plant.down_members[node.first]]
        unit = plant.units[node.unit]
        unit.tally[BLAME] += share
        plant.causes[SWITCHING if excused else unit.condition] += share
        if pending == 0:
            return
        pending -= 1
        node = plant.nodes[plant.pending[pending]]
        share, excused = node.share, node.excused
