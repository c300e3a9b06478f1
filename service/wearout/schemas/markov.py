"""A caller's own continuous-time Markov chain."""

import math
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import Discriminator, Field, Tag

from wearout.analysis.arrays import Floats
from wearout.analysis.outcomes import Caveat, Refusal
from wearout.schemas.base import (
    MAX_TIMES,
    SMALLEST,
    Id,
    Input,
    NonNegative,
    NumberOrNull,
    Output,
    Probability,
    Request,
    Result,
    require_distinct,
)
from wearout.schemas.operations import MEBIBYTE, AnyOperation, Direct

if TYPE_CHECKING:
    from wearout.analysis.markov.chain import Rates

MAX_STATES = 10_000
MAX_TRANSITIONS = 200_000

_SUM_TOLERANCE = 1e-6


class MarkovState(Input):
    """One condition that the system can be in."""

    id: Id = Field(description="A name of its own.")
    up: bool = Field(description="Whether the system works in this state.")


class MarkovTransition(Input):
    """A move between states. Rates given more than once for the same pair add up."""

    source: Id = Field(description="The state that is left.")
    target: Id = Field(description="The state that is entered. It must differ from `source`.")
    rate: NonNegative = Field(description="Moves per unit of time spent in `source`. 0 means that there is none.")


def _initial_form(initial: Any) -> str:
    return "distribution" if isinstance(initial, dict) else "state"


Initial = Annotated[
    Annotated[Id, Tag("state")] | Annotated[dict[Id, Probability], Tag("distribution")], Discriminator(_initial_form)
]


class MarkovRequest(Request):
    """A chain with constant rates."""

    states: list[MarkovState] = Field(min_length=1, max_length=MAX_STATES, description="The states.")
    transitions: list[MarkovTransition] = Field(max_length=MAX_TRANSITIONS, description="The moves between them.")
    initial: Initial | None = Field(
        None, description="The state at time 0, or probabilities by state that sum to 1. The first state if absent."
    )
    times: list[NonNegative] = Field([], max_length=MAX_TIMES, description="The times of the points.")


class MarkovPoint(Output):
    """The chain at one time."""

    time: float = Field(description="The time.")
    probabilities: dict[str, float] = Field(description="The probability of each state, by id.")
    availability: float = Field(description="The probability of being in an up state.")
    unavailability: float = Field(description="The probability of being in a down state.")
    reliability: float = Field(description="The probability of not having been in a down state so far.")
    unreliability: float = Field(description="The probability of having been in one.")


class MarkovResult(Result):
    """How the chain behaves over time and in the long run."""

    points: list[MarkovPoint] = Field(description="One for each of `times`, in the same order.")
    steady_state: dict[str, float] | None = Field(
        description="The long-run probability of each state, starting from `initial`. Null, as are the three "
        "figures that follow from it, only with the warning `steady_state_unavailable`."
    )
    steady_state_availability: NumberOrNull = Field(description="The long-run probability of an up state.")
    steady_state_unavailability: NumberOrNull = Field(description="The long-run probability of a down state.")
    failure_frequency: NumberOrNull = Field(description="Long-run moves from up to down per unit of time.")
    mttf: NumberOrNull = Field(
        description="The mean time from `initial` to the first down state. Null if failure is not certain, "
        "or with the warning `mttf_unavailable`."
    )


def _position(positions: dict[str, int], state: str, field: str) -> int:
    if state not in positions:
        raise Refusal(field, f"{state!r} is not in states. Add it there or correct the id.")
    return positions[state]


def _rates(transitions: list[MarkovTransition], positions: dict[str, int]) -> "Rates":
    from scipy import sparse

    sources, targets, rates = [], [], []
    for i, move in enumerate(transitions):
        source = _position(positions, move.source, f"transitions.{i}.source")
        target = _position(positions, move.target, f"transitions.{i}.target")
        if source == target:
            raise Refusal(
                f"transitions.{i}.target",
                "A move from a state to itself changes nothing in continuous time. Correct the target or remove it.",
            )
        if 0 < move.rate < SMALLEST:
            raise Refusal(f"transitions.{i}.rate", f"A rate must be 0 or at least {SMALLEST:g}.")
        if move.rate:
            sources.append(source)
            targets.append(target)
            rates.append(move.rate)
    return sparse.csr_array((rates, (sources, targets)), shape=(len(positions), len(positions)), dtype=np.float64)


def _initial(request: MarkovRequest, positions: dict[str, int]) -> Floats:
    given = request.states[0].id if request.initial is None else request.initial
    initial = np.zeros(len(positions))
    if isinstance(given, str):
        initial[_position(positions, given, "initial")] = 1
        return initial
    for state, probability in given.items():
        initial[_position(positions, state, f"initial.{state}")] = probability
    total = math.fsum(given.values())
    if abs(total - 1) > _SUM_TOLERANCE:
        raise Refusal("initial", f"The probabilities sum to {total:.9g}. Make them sum to 1.")
    return initial / total


def markov(request: MarkovRequest) -> MarkovResult:
    # SciPy's sparse graphs and linear algebra are slow to import, and no other route needs them.
    from wearout.analysis.markov.chain import Chain
    from wearout.analysis.markov.solution import solve_chain

    require_distinct("states", (state.id for state in request.states))
    positions = {state.id: i for i, state in enumerate(request.states)}
    chain = Chain(_rates(request.transitions, positions), _initial(request, positions))
    found = solve_chain(chain, np.array([state.up for state in request.states]), request.times)
    warnings, long_run = list(found.warnings), found.long_run
    if repeats := sum(move.rate > 0 for move in request.transitions) - chain.rates.nnz:
        message = f"{repeats:,} of the transitions repeat the source and target of another. Their rates were added."
        warnings.append(Caveat("repeated_transitions", message))

    def by_id(probabilities: Floats) -> dict[str, float]:
        return dict(zip(positions, probabilities.tolist(), strict=True))

    return MarkovResult.model_validate(
        {
            "method": "Numerical: continuous-time Markov chain; long run and mttf by subtraction-free elimination, "
            "points by uniformization, squaring or implicit steps with error control",
            "warnings": warnings,
            "points": [vars(point) | {"probabilities": by_id(point.probabilities)} for point in found.points],
            "steady_state": by_id(long_run.probabilities) if long_run else None,
            "steady_state_availability": long_run.availability if long_run else None,
            "steady_state_unavailability": long_run.unavailability if long_run else None,
            "failure_frequency": long_run.failure_frequency if long_run else None,
            "mttf": found.mttf,
        }
    )


OPERATIONS: tuple[AnyOperation, ...] = (
    Direct(
        route="markov",
        tag="Systems",
        summary="How available and reliable is a system described by its states and rates?",
        description=(
            "Solves a continuous-time Markov chain of your own: state probabilities, availability and reliability "
            "at given times, the long-run distribution and the mean time to failure. The chain may be stiff, "
            "absorbing or reducible."
        ),
        request=MarkovRequest,
        result=MarkovResult,
        answer=markov,
        max_body=16 * MEBIBYTE,
    ),
)
