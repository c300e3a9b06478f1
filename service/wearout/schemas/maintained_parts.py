"""Fields shared by the requests that describe parts and what it costs to keep them going."""

from collections.abc import Iterable
from typing import Annotated

from pydantic import AfterValidator, Field

from wearout.analysis.outcomes import Refusal
from wearout.schemas.base import SMALLEST, Input, NonNegative
from wearout.schemas.distributions import Life


def _zero_or_in_range(value: float) -> float:
    if 0 < value < SMALLEST:
        raise ValueError(f"Give 0, or at least {SMALLEST:g}")
    return value


ZeroOrPositive = Annotated[NonNegative, AfterValidator(_zero_or_in_range)]


class CostedLife(Input):
    """A part's life and the two prices of renewing it."""

    life: Life = Field(description="The time to failure of a new part.")
    preventive_cost: ZeroOrPositive = Field(description="The whole cost of one planned replacement.")
    corrective_cost: ZeroOrPositive = Field(
        description="The whole cost of one failure: parts, labour, damage and lost production."
    )


def require_distinct(field: str, ids: Iterable[str]) -> None:
    seen: dict[str, int] = {}
    for index, name in enumerate(ids):
        if seen.setdefault(name, index) != index:
            raise Refusal(f"{field}.{index}.id", f"{field}.{seen[name]} has the same id. Give each its own")
