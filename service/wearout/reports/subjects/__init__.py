"""For each route, what turns its inputs and result into a report."""

from collections.abc import Callable
from typing import Any

from wearout.reports.model import Report
from wearout.reports.subjects import (
    fleet,
    system,
    work_orders,
)

SUBJECTS: dict[str, Callable[[Any, Any], Report]] = {
    "system/reliability": system.report,
    "work-orders/read": work_orders.report,
    "fleet/plan": fleet.report,
    "fleet/plan-file": fleet.report,
}
