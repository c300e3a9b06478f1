"""The routes that find long-run replacement intervals."""

from wearout.schemas.operations import MEBIBYTE, AnyOperation, Direct
from wearout.schemas.replacement import interval, parts

INTERVAL = Direct(
    route="replacement/interval",
    tag="Replacement",
    summary="How often should this part be replaced?",
    description="Finds the interval with the least long-run cost per unit of time, for any life distribution and four "
    "policies. When no interval beats running to failure, that is the answer. The result has the saving, the range "
    "that costs within 1 % of the best, and the cost curve.",
    request=interval.ReplacementIntervalRequest,
    result=interval.ReplacementIntervalResult,
    answer=interval.answer_interval,
    is_quick=interval.is_quick_interval,
)
COMMON_INTERVAL = Direct(
    route="replacement/common-interval",
    tag="Replacement",
    summary="Which one interval suits several parts?",
    description="Finds the multiple of `step` with the least total cost when the parts share a stop and its "
    "`setup_cost`. A part that costs less running to failure is left out of the stop. Each part's penalty is what it "
    "pays over its own best interval.",
    request=parts.CommonIntervalRequest,
    result=parts.CommonIntervalResult,
    answer=parts.answer_common_interval,
)
BATCH = Direct(
    route="replacement/batch",
    tag="Replacement",
    summary="How often should each of many parts be replaced?",
    description="Gives each part its own interval, as `replacement/interval` would, in a compact form. A valid part "
    "that has no sound answer gets an `error` and a warning, and the others are still answered.",
    request=parts.ReplacementBatchRequest,
    result=parts.ReplacementBatchResult,
    answer=parts.answer_batch,
    max_body=16 * MEBIBYTE,
)

OPERATIONS: tuple[AnyOperation, ...] = (INTERVAL, COMMON_INTERVAL, BATCH)
