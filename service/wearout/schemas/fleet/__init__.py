"""From work orders, or an export of them, to a maintenance plan."""

import numpy as np

from wearout.analysis.life.data import LifeData
from wearout.analysis.life.weibull import fit_weibull, weibull_estimate
from wearout.schemas.fleet.accept import accept_file, accept_orders
from wearout.schemas.fleet.request import FleetPlanFileOptions, FleetPlanRequest
from wearout.schemas.fleet.result import FleetPlanResult
from wearout.schemas.fleet.spec import FleetSpec
from wearout.schemas.fleet.work import FleetWork
from wearout.schemas.operations import MEBIBYTE, AnyOperation, Job
from wearout.schemas.work_orders import MAX_UPLOAD_BYTES

MAX_PLAN_BYTES = 256 * MEBIBYTE  # A million orders with every field.


def _warm() -> None:
    times, ones = np.array([1.0, 2.0]), np.ones(2)
    fit_weibull(LifeData.of(times))
    weibull_estimate(times, np.zeros(2), ones, ones)


PLAN = Job(
    route="fleet/plan",
    tag="Work orders",
    summary="What should be replaced, and when, given these work orders?",
    description=(
        "Builds the lives of each group of like parts, tests them for trend and fits a Weibull. It recommends "
        "`replace` only where wear-out is shown with confidence, with the interval, its bootstrap bounds and the "
        "yearly saving; otherwise `run_to_failure`, or `insufficient_data` with what is missing. Assets are ranked by "
        "their probability of failing in the next 30 days. Costs come from the request, or else from the orders."
    ),
    request=FleetPlanRequest,
    result=FleetPlanResult,
    spec=FleetSpec,
    accept=accept_orders,
    work=FleetWork,
    warm=_warm,
    max_body=MAX_PLAN_BYTES,
)

PLAN_FILE = Job(
    route="fleet/plan-file",
    tag="Work orders",
    summary="What should be replaced, and when, given this export?",
    description=(
        "`work-orders/read` and `fleet/plan` in one request. `options` takes the options of both, and the plan's "
        "`export` says how the file was read and which rows were skipped."
    ),
    request=FleetPlanFileOptions,
    result=FleetPlanResult,
    spec=FleetSpec,
    accept=accept_file,
    work=FleetWork,
    warm=_warm,
    max_body=MAX_UPLOAD_BYTES,
)

OPERATIONS: tuple[AnyOperation, ...] = (PLAN, PLAN_FILE)
