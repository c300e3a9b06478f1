"""What a route is, apart from HTTP. The service, the reports and the command line are all built from these."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from pydantic import BaseModel

from wearout.analysis.chunks import Json, Round, Work
from wearout.schemas.base import Input, Result

MEBIBYTE = 2**20

RequestT = TypeVar("RequestT", bound=Input)
SpecT = TypeVar("SpecT", bound=BaseModel)
ResultT = TypeVar("ResultT", bound=Result)
OutcomeT = TypeVar("OutcomeT")


@dataclass(frozen=True, kw_only=True)
class Operation(Generic[RequestT, ResultT]):
    """`POST /v1/<route>`. A request that is an UploadRequest arrives as multipart.

    `is_quick` says that a request takes a few milliseconds at most, so that the API process may serve it itself.
    Any other goes to a helper process, where it cannot hold up polling and health checks.
    """

    route: str
    tag: str
    summary: str
    description: str
    request: type[RequestT]
    result: type[ResultT]
    is_quick: Callable[[RequestT], bool] = lambda _: False
    max_body: int = 8 * MEBIBYTE


@dataclass(frozen=True, kw_only=True)
class Direct(Operation[RequestT, ResultT]):
    """Answered at once."""

    answer: Callable[[RequestT], ResultT]


@dataclass(frozen=True, kw_only=True)
class Job(Operation[RequestT, ResultT], Generic[RequestT, SpecT, ResultT]):
    """Answered by a durable job.

    `accept` does every check that can be done beforehand, the limit on work among them. It
    returns the spec: all that the job needs, which is stored as JSON and is therefore a stored format. For a
    simulation that is the request itself, with its seed drawn. `work` builds the work from a stored spec.
    `warm` compiles or loads the kernels ahead of the first job.
    """

    spec: type[SpecT]
    accept: Callable[[RequestT], SpecT]
    work: Callable[[SpecT], Work[ResultT]]
    warm: Callable[[], object] = lambda: None


class Presented(Generic[OutcomeT, ResultT]):
    """An analysis's work, with its outcome turned into a result."""

    def __init__(self, work: Work[OutcomeT], present: Callable[[OutcomeT], ResultT]) -> None:
        self._work, self._present = work, present

    def split(self, merged: Json | None) -> Round | None:
        return self._work.split(merged)

    def run(self, chunk: Json) -> Json:
        return self._work.run(chunk)

    def merge(self, merged: Json | None, part: Json) -> Json:
        return self._work.merge(merged, part)

    def finish(self, merged: Json) -> ResultT:
        return self._present(self._work.finish(merged))


AnyOperation = Direct[Any, Any] | Job[Any, Any, Any]
