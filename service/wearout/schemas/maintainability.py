"""Maintenance times, their frequency, and the availability that they leave."""

from pydantic import Field

from wearout.analysis.maintainability import Tasks, maintainability, repair_caveats, repair_curve, unrated_caveats
from wearout.analysis.outcomes import Refusal
from wearout.schemas.base import (
    Id,
    Input,
    NonNegative,
    NumberOrNull,
    Output,
    Request,
    Result,
    ZeroOrPositive,
    require_distinct,
)
from wearout.schemas.distributions import Distribution
from wearout.schemas.operations import AnyOperation, Direct

MAX_PARTS = 10_000
MAX_TASK_TIMES = 10_000


class MaintainabilityPart(Input):
    """A part whose maintenance stops the system."""

    id: Id = Field(description="A name for the part, unique in the request.")
    failure_rate: ZeroOrPositive = Field(0.0, description="Failures per unit of operating time.")
    corrective_times: list[NonNegative] = Field(
        [], max_length=MAX_TASK_TIMES, description="Observed active repair times."
    )
    preventive_rate: ZeroOrPositive = Field(0.0, description="Preventive tasks per unit of operating time.")
    preventive_times: list[NonNegative] = Field(
        [], max_length=MAX_TASK_TIMES, description="Their observed active times."
    )


class MaintainabilityRequest(Request):
    """A system's parts, with how often and for how long each is maintained."""

    parts: list[MaintainabilityPart] = Field(min_length=1, max_length=MAX_PARTS, description="The parts.")
    repair: Distribution | None = Field(
        None, description="The repair time for M(t). By default, the observed times weighted by failure rate."
    )
    times: list[NonNegative] | None = Field(
        None,
        max_length=MAX_TASK_TIMES,
        description="Where to evaluate M(t). By default, across the range of repair times.",
    )


class PartMaintenanceTimes(Output):
    """One part's means."""

    id: str = Field(description="The part.")
    mean_corrective_time: NumberOrNull = Field(description="The mean of its repair times.")
    mean_preventive_time: NumberOrNull = Field(description="The mean of its preventive times.")
    downtime_share: NumberOrNull = Field(description="Its share of all active maintenance time.")


class MaintainabilityPoint(Output):
    """One point of M(t)."""

    time: float = Field(description="The time since the repair began.")
    maintainability: float = Field(description="The chance that the repair is over by then.")


class MaintainabilityResult(Result):
    """The system's maintenance times. A mean of tasks that never occur is null."""

    mean_corrective_time: NumberOrNull = Field(description="The mean time to repair, weighted by failure rate.")
    mean_preventive_time: NumberOrNull = Field(description="The mean preventive time, weighted by task rate.")
    mtbm: float = Field(description="The mean operating time between maintenance of either kind.")
    mean_active_time: float = Field(description="The mean time of maintenance of either kind.")
    failure_rate: float = Field(description="The sum of the parts' failure rates.")
    preventive_rate: float = Field(description="The sum of the parts' preventive rates.")
    mtbf: NumberOrNull = Field(description="The mean operating time between failures.")
    inherent_availability: float = Field(description="MTBF / (MTBF + mean corrective time): repairs only.")
    achieved_availability: float = Field(description="MTBM / (MTBM + mean active time): both kinds, without delays.")
    parts: list[PartMaintenanceTimes] = Field(description="Each part, in the order given.")
    points: list[MaintainabilityPoint] = Field(description="The maintainability function M(t).")


def _tasks(rate: float, times: list[float], field: str) -> Tasks:
    if rate and not times:
        raise Refusal(field, "The rate of these tasks is above 0, so give at least one time for them")
    return Tasks(rate, times)


def _answer(request: MaintainabilityRequest) -> MaintainabilityResult:
    parts = request.parts
    require_distinct("parts", (part.id for part in parts))
    corrective = [
        _tasks(p.failure_rate, p.corrective_times, f"parts.{i}.corrective_times") for i, p in enumerate(parts)
    ]
    preventive = [
        _tasks(p.preventive_rate, p.preventive_times, f"parts.{i}.preventive_times") for i, p in enumerate(parts)
    ]
    system, repair = maintainability(corrective, preventive), request.repair.build() if request.repair else None
    rows = zip(parts, corrective, preventive, system.downtime_shares, strict=True)
    return MaintainabilityResult.model_validate(
        {
            **vars(system),
            "method": "Exact: means of the observed active times, weighted by how often each task occurs",
            "warnings": [
                *unrated_caveats([part.id for part in parts], corrective, preventive),
                *repair_caveats(repair, system.mean_corrective_time),
            ],
            "parts": [
                PartMaintenanceTimes(
                    id=part.id,
                    mean_corrective_time=repairs.mean_time,
                    mean_preventive_time=services.mean_time,
                    downtime_share=share,
                )
                for part, repairs, services, share in rows
            ],
            "points": [{"time": t, "maintainability": m} for t, m in repair_curve(corrective, repair, request.times)],
        }
    )


MAINTAINABILITY = Direct(
    route="maintainability",
    tag="Replacement",
    summary="How long does maintenance take, and what availability does that leave?",
    description="Weights each part's observed repair and preventive times by how often they occur. Gives the mean "
    "times, the mean time between maintenance, inherent and achieved availability, and the chance M(t) that a repair "
    "is over by a given time.",
    request=MaintainabilityRequest,
    result=MaintainabilityResult,
    answer=_answer,
)

OPERATIONS: tuple[AnyOperation, ...] = (MAINTAINABILITY,)
