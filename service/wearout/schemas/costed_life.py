"""The fields that every request about replacing a part has."""

from pydantic import Field

from wearout.schemas.base import Input, ZeroOrPositive
from wearout.schemas.distributions import Life


class CostedLife(Input):
    """A part's life and the two prices of renewing it."""

    life: Life = Field(description="The time to failure of a new part.")
    preventive_cost: ZeroOrPositive = Field(description="The whole cost of one planned replacement.")
    corrective_cost: ZeroOrPositive = Field(
        description="The whole cost of one failure: parts, labour, damage and lost production."
    )
