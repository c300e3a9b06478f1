"""The work behind a request, from bytes to bytes, so that it can be done in this process or in a helper."""

import json
from dataclasses import dataclass
from typing import Any

from wearout.reports.render import Document, Format, render
from wearout.schemas.catalog import CATALOG
from wearout.schemas.examples import examples
from wearout.schemas.operations import AnyOperation, Job
from wearout.schemas.parsing import parse_request

JSON = "application/json"


@dataclass(frozen=True)
class Upload:
    """What a caller sent: a JSON body, or a file and its options."""

    body: bytes
    file: bytes | None = None


@dataclass(frozen=True)
class View:
    """The form in which a result is wanted. No format means JSON."""

    format: Format | None = None
    table: str | None = None


def respond(operation: AnyOperation, request: Any, view: View) -> Document:
    """A direct operation's result, or the spec that a job is stored with."""
    if isinstance(operation, Job):
        return Document(operation.accept(request).model_dump_json().encode(), JSON, "")
    result = operation.answer(request)
    if view.format:
        return render(operation.route, request, result, view.format, view.table)
    return Document(result.__pydantic_serializer__.to_json(result), JSON, "")


def parse_and_respond(route: str, upload: Upload, view: View) -> Document:
    operation = CATALOG[route]
    return respond(operation, parse_request(operation.request, upload.body, upload.file), view)


def rehearse_direct_routes() -> None:
    """Answer the direct routes' examples, which compiles their kernels or loads them from the cache."""
    for route, operation in CATALOG.items():
        for example in () if isinstance(operation, Job) else examples(route):
            upload = Upload(json.dumps(example.request).encode(), example.file.read_bytes() if example.file else None)
            parse_and_respond(route, upload, View())


def report_job(route: str, spec: str, result: str, format: Format, table: str | None) -> Document:
    operation = CATALOG[route]
    assert isinstance(operation, Job)
    inputs = operation.spec.model_validate_json(spec)
    return render(route, inputs, operation.result.model_validate_json(result), format, table)
