"""Every analysis that the service offers, by route."""

from wearout.schemas import (
    availability,
    comparison,
    failure_rate,
    finite_horizon,
    fleet,
    life,
    maintainability,
    markov,
    overhaul,
    redundancy,
    replacement,
    system,
    trend,
    work_orders,
)
from wearout.schemas.operations import AnyOperation

_SUBJECTS = (
    replacement.OPERATIONS,
    finite_horizon.OPERATIONS,
    maintainability.OPERATIONS,
    failure_rate.OPERATIONS,
    redundancy.OPERATIONS,
    overhaul.OPERATIONS,
    system.OPERATIONS,
    markov.OPERATIONS,
    availability.OPERATIONS,
    comparison.OPERATIONS,
    life.OPERATIONS,
    trend.OPERATIONS,
    work_orders.OPERATIONS,
    fleet.OPERATIONS,
)

CATALOG: dict[str, AnyOperation] = {operation.route: operation for subject in _SUBJECTS for operation in subject}
