"""Trend in the failures of repairable systems."""

from pydantic import Field

from wearout.analysis.outcomes import Refusal
from wearout.analysis.recurrence import MeanCumulative, Process, study_recurrence
from wearout.analysis.trend import Histories, Trend
from wearout.schemas.base import (
    BoundedValue,
    Bounds,
    Caveat,
    Confidence,
    Id,
    Input,
    NonNegative,
    NumberOrNull,
    Output,
    Positive,
    Request,
    Result,
    require_distinct,
)
from wearout.schemas.operations import MEBIBYTE, AnyOperation, Direct

MAX_SYSTEMS = 100_000
MAX_FAILURES = 1_000_000


class RepairableSystem(Input):
    """One system's failures, as ages of the system and not as times between failures."""

    id: Id | None = Field(None, description="A name, different for each system: all its failures go in one list.")
    failure_times: list[Positive] = Field(
        max_length=MAX_FAILURES, description="The age at each failure, in any order. Empty if it never failed."
    )
    end: Positive | None = Field(
        None,
        description="The age when observation ended. If absent, or equal to the last failure, observation is taken "
        "to have stopped because of that failure.",
    )
    start: NonNegative = Field(0.0, description="The age when observation began.")


class TrendRequest(Request):
    """The failure histories of one or more like systems that are repaired and kept in service."""

    systems: list[RepairableSystem] = Field(
        min_length=1, max_length=MAX_SYSTEMS, description="The systems, those that never failed included."
    )
    confidence: Confidence = Field(0.95, description="The level of the two-sided tests and bounds.")


class CumulativePoint(Output):
    """Failures a system by an age, counted from the earliest start."""

    time: float = Field(description="The age.")
    value: NumberOrNull = Field(description="The mean number of failures.")
    lower: NumberOrNull = Field(description="The lower confidence bound; null if there is none.")
    upper: NumberOrNull = Field(description="The upper confidence bound; null if there is none.")


class McfPoint(CumulativePoint):
    """A step of the mean cumulative function. Its bounds are null until the systems' records differ."""

    std_error: NumberOrNull = Field(description="The robust standard error.")
    at_risk: int = Field(description="How many systems were watched at this age.")


class PowerLawProcess(Output):
    """The Crow-AMSAA model: a system expects (t / scale) ^ shape failures by age t."""

    shape: float = Field(description="Beta. Above 1 failures come faster with age; below 1, slower.")
    scale: float = Field(description="The age by which one failure is expected.")
    shape_lower: NumberOrNull = Field(description="The lower bound on the shape; null if there is none.")
    shape_upper: NumberOrNull = Field(description="The upper bound on the shape.")
    scale_lower: NumberOrNull = Field(description="The lower bound on the scale; null if there is none.")
    scale_upper: NumberOrNull = Field(description="The upper bound on the scale; null if there is none.")
    log_likelihood: float = Field(description="The natural logarithm of the likelihood at its maximum.")
    intensity: BoundedValue = Field(description="A system's failures per unit of time at the greatest age observed.")
    curve: list[CumulativePoint] = Field(description="The expected failures, to draw over `mcf`.")
    bounds: Bounds = Field(description="How these bounds were found.")


class TrendResult(Result):
    """Whether failures come faster or slower with age."""

    trend: Trend = Field(description="The Laplace test's verdict. `none` means that no trend was shown.")
    laplace_z: float = Field(description="Standard normal under a constant rate; positive if failures come faster.")
    laplace_p_value: float = Field(description="Its two-sided p-value.")
    lewis_robinson_z: NumberOrNull = Field(
        description="The Laplace statistic corrected for the scatter of the times between failures: standard normal "
        "under any renewal process. Null with fewer than 3 such times, or if they are all equal."
    )
    lewis_robinson_p_value: NumberOrNull = Field(description="Its two-sided p-value.")
    systems: int = Field(description="How many systems there were.")
    failures: int = Field(description="How many failures there were.")
    power_law: PowerLawProcess | None = Field(description="The fitted process; null, with a warning, if none exists.")
    mcf: list[McfPoint] = Field(description="The mean cumulative function, at each age with a failure.")
    bounds: Bounds = Field(description="How the bounds of `mcf` were found.")


def _histories(systems: list[RepairableSystem]) -> Histories:
    if sum(len(system.failure_times) for system in systems) > MAX_FAILURES:
        raise Refusal("systems", f"The limit is {MAX_FAILURES:,} failures in all")
    require_distinct("systems", (system.id for system in systems))
    for index, system in enumerate(systems):
        if system.end is None and not system.failure_times:
            raise Refusal(f"systems.{index}.end", "A system without failures needs the age when observation ended")
    ends = [system.end or max(system.failure_times) for system in systems]
    return Histories.of([system.failure_times for system in systems], ends, [system.start for system in systems])


def _power_law(process: Process, confidence: float) -> PowerLawProcess:
    fit = process.fit
    return PowerLawProcess(
        shape=fit.shape,
        scale=fit.scale,
        shape_lower=fit.shape_lower or None,
        shape_upper=fit.shape_upper,
        scale_lower=process.scale.lower or None,
        scale_upper=process.scale.upper,
        log_likelihood=fit.log_likelihood,
        intensity=BoundedValue.model_validate(process.intensity),
        curve=[CumulativePoint(time=time, **vars(count)) for time, count in process.curve],
        bounds=Bounds(level=confidence, sides=2, method="Profile likelihood ratio, assuming a Poisson process"),
    )


def _mcf(mcf: MeanCumulative) -> list[McfPoint]:
    columns = mcf.times, mcf.values, mcf.lower, mcf.upper, mcf.std_errors, mcf.at_risk
    return [
        McfPoint(time=time, value=value, lower=lower, upper=upper, std_error=error, at_risk=at_risk)
        for time, value, lower, upper, error, at_risk in zip(*(column.tolist() for column in columns), strict=True)
    ]


def _answer(request: TrendRequest) -> TrendResult:
    histories, confidence = _histories(request.systems), request.confidence
    found = study_recurrence(histories, confidence)
    return TrendResult(
        method="Numerical: Laplace and Lewis-Robinson tests, the power-law process by maximum likelihood, and "
        "Nelson's mean cumulative function",
        warnings=[Caveat.model_validate(warning) for warning in found.warnings],
        trend=found.laplace.trend(confidence),
        laplace_z=found.laplace.z,
        laplace_p_value=found.laplace.p_value,
        lewis_robinson_z=found.lewis_robinson.z,
        lewis_robinson_p_value=found.lewis_robinson.p_value,
        systems=len(request.systems),
        failures=histories.times.size,
        power_law=_power_law(found.process, confidence) if found.process else None,
        mcf=_mcf(found.mcf),
        bounds=Bounds(level=confidence, sides=2, method="Pointwise, Lawless-Nadeau robust variance on the log scale"),
    )


TREND = Direct(
    route="life/trend",
    tag="Life data",
    summary="Are these repairable systems failing more often as they age?",
    description="Tests the failure histories of one or many systems for trend, fits the power-law (Crow-AMSAA) "
    "process, and gives the mean cumulative function with robust bounds. Ask this before `life/fit`: times between "
    "failures that show a trend are not a sample of one life distribution.",
    request=TrendRequest,
    result=TrendResult,
    answer=_answer,
    max_body=32 * MEBIBYTE,
)

OPERATIONS: tuple[AnyOperation, ...] = (TREND,)
