"""The inputs and result that a report is made from, as the service hands them over."""

import json
from functools import cache

from tests.calls import EXAMPLES, example
from wearout.analysis.chunks import complete
from wearout.schemas.catalog import CATALOG
from wearout.schemas.operations import Job

HISTORIES = 1_000


def answer(route, request, file=None):
    operation = CATALOG[route]
    if "histories" in operation.request.model_fields:
        request = request | {"histories": min(request.get("histories", HISTORIES), HISTORIES)}
    parsed = operation.request.model_validate_json(json.dumps(request))
    if file is not None:
        parsed.attach(file)
    if not isinstance(operation, Job):
        return parsed, operation.answer(parsed)
    spec = operation.spec.model_validate_json(operation.accept(parsed).model_dump_json())
    return spec, operation.result.model_validate_json(complete(operation.work(spec)).model_dump_json())


def examples():
    return [(route, path.stem) for route in CATALOG for path in sorted((EXAMPLES / route).glob("*.json"))]


@cache
def answered(route, name):
    file = EXAMPLES / route / f"{name}.csv"
    return answer(route, example(route, name), file.read_bytes() if file.exists() else None)
