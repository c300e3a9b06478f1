"""The one entry point: a route's inputs and result as a page, a CSV file or a workbook."""

from dataclasses import dataclass
from typing import Literal

from pydantic import BaseModel

from wearout.schemas.base import Result

Format = Literal["html", "csv", "xlsx"]

MEDIA_TYPES: dict[Format, str] = {
    "html": "text/html; charset=utf-8",
    "csv": "text/csv; charset=utf-8",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}


@dataclass(frozen=True)
class Document:
    content: bytes
    media_type: str
    filename: str


def render(route: str, inputs: BaseModel, result: Result, format: Format, table: str | None = None) -> Document:
    """`inputs` is the request or, for a job, its spec. `table` names the table of a CSV file."""
    raise NotImplementedError
