"""What the routes share: the `format` parameters, and replies made of bytes that are already JSON."""

from typing import Annotated, Literal

from fastapi import Query, Response

from wearout.api.answers import JSON, View
from wearout.reports.render import Document
from wearout.schemas.jobs import JobSummary

FormatQuery = Annotated[
    Literal["json", "html", "csv", "xlsx"],
    Query(description="`html` gives a printable report, `csv` one table of the result and `xlsx` all of them."),
]
TableQuery = Annotated[
    str | None, Query(max_length=100, description="With `format=csv`, the table's name. The main one by default.")
]

_REPORT_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def view_of(format: FormatQuery, table: str | None) -> View:
    return View(None if format == "json" else format, table)


def document_response(document: Document) -> Response:
    if document.media_type == JSON:
        return Response(document.content, media_type=JSON)
    disposition = "inline" if document.media_type.startswith("text/html") else "attachment"
    headers = {
        "Content-Disposition": f'{disposition}; filename="{document.filename}"',
        "Content-Security-Policy": _REPORT_POLICY,
    }
    return Response(document.content, headers=headers, media_type=document.media_type)


def job_response(job: JobSummary, result: str | None, status: int = 200, location: str | None = None) -> Response:
    """The stored result goes out as it is: it may be large, and it must not change with the release."""
    body = f'{job.model_dump_json()[:-1]},"result":{result or "null"}}}'
    return Response(body, status, {"Cache-Control": "no-store", **({"Location": location} if location else {})}, JSON)
