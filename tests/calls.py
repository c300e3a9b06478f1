"""Call an operation as the service does, without a server."""

import json
from pathlib import Path

from wearout.analysis.chunks import complete
from wearout.schemas.operations import Job

EXAMPLES = Path(__file__).parents[1] / "openapi" / "examples"


def call(operation, request, file=None):
    """The result as JSON data. Bad input raises pydantic's ValidationError or a Refusal."""
    parsed = operation.request.model_validate_json(json.dumps(request))
    if file is not None:
        parsed.attach(file)
    if isinstance(operation, Job):
        spec = operation.spec.model_validate_json(operation.accept(parsed).model_dump_json())
        return json.loads(complete(operation.work(spec)).model_dump_json())
    return json.loads(operation.answer(parsed).model_dump_json())


def example(route, name):
    return json.loads((EXAMPLES / route / f"{name}.json").read_text())


def codes(result):
    return set(codes_in_order(result))


def codes_in_order(result):
    return [warning["code"] for warning in result["warnings"]]
