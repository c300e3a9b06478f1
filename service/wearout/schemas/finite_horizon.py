"""Maintenance decisions over a finite horizon."""

from typing import Annotated

from pydantic import Field

from wearout.analysis.finite_horizon import MAX_PERIODS, HorizonModel, plan_horizons
from wearout.schemas.base import WHOLE, Output, Positive, Request, Result
from wearout.schemas.costed_life import CostedLife
from wearout.schemas.operations import AnyOperation, Direct

MAX_PERIODS_IN_SERVICE = 1_000_000


class FiniteHorizonRequest(Request, CostedLife):
    """A unit that can be maintained at the start of each period."""

    period: Positive = Field(description="The time between decisions, such as 730 h for a month.")
    max_periods: Annotated[int, Field(ge=1, le=MAX_PERIODS), WHOLE] = Field(
        description="The longest horizon. Every horizon from 1 period to this is solved."
    )
    periods_in_service: Annotated[int, Field(ge=0, le=MAX_PERIODS_IN_SERVICE), WHOLE] = Field(
        0, description="The unit's age at the first decision, in whole periods."
    )


class HorizonStrategy(Output):
    """The best decisions for one horizon."""

    periods: int = Field(description="The length of the horizon.")
    strategy: str = Field(description="A letter a period while nothing fails: `O` to maintain first, `N` not to.")
    expected_cost: float = Field(description="The expected cost of failures and maintenance within the horizon.")
    unit_cost: float = Field(description="(`preventive_cost` + `expected_cost`) / `periods`.")
    first_maintenance: int | None = Field(description="The periods that pass before the first `O`. Null if none.")


class MaintenanceBand(Output):
    """A run of ages at which to maintain."""

    periods_left: int = Field(description="The periods to the end of the horizon, this one included.")
    first_age: int = Field(description="The youngest age of the run, in periods.")
    last_age: int = Field(description="The oldest age of the run.")


class FiniteHorizonResult(Result):
    """When to maintain within each horizon."""

    best: HorizonStrategy | None = Field(description="The least unit cost among horizons with exactly one `O`.")
    longest_without_maintenance: int | None = Field(
        description="The horizon before the first that holds an `O`. Null if none up to `max_periods` does."
    )
    justified_extension: int | None = Field(
        description="The periods by which service may outlast the period of the best maintenance, if it then ends: "
        "`longest_without_maintenance` - (`best.first_maintenance` + 1), and at least 0."
    )
    horizons: list[HorizonStrategy] = Field(description="Every horizon from 1 to `max_periods`.")
    policy_map: list[MaintenanceBand] = Field(
        description="The whole optimal policy, for use after a failure too. Maintain inside a band, and not outside. "
        "It covers the ages that can occur within `max_periods`."
    )


def _answer(request: FiniteHorizonRequest) -> FiniteHorizonResult:
    costs = request.preventive_cost, request.corrective_cost
    model = HorizonModel(request.life.build(), *costs, request.period, request.max_periods, request.periods_in_service)
    method = "Exact: Pilch's decision-random model, by dynamic programming over whole periods"
    return FiniteHorizonResult.model_validate({**vars(plan_horizons(model)), "method": method})


FINITE_HORIZON = Direct(
    route="replacement/finite-horizon",
    tag="Replacement",
    summary="When should a unit be maintained before a known end, and how long can that wait?",
    description="Decides for each period whether to maintain, for every horizon up to `max_periods`. Gives the best "
    "time for one maintenance, and how far service can be extended without it.",
    request=FiniteHorizonRequest,
    result=FiniteHorizonResult,
    answer=_answer,
)

OPERATIONS: tuple[AnyOperation, ...] = (FINITE_HORIZON,)
