"""What the client raises."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple, Self


class Fault(NamedTuple):
    """One thing that is wrong with a request: the field's dotted path, and what to change."""

    field: str
    message: str


class ClientError(Exception):
    """Any failure. The attributes are those of the service's problem, where it sent one, and the job concerned."""

    def __init__(
        self,
        detail: str,
        *,
        status: int | None = None,
        code: str | None = None,
        errors: Sequence[Fault] = (),
        details: Mapping[str, Any] | None = None,
        job_id: str | None = None,
    ) -> None:
        super().__init__(detail)
        self.detail, self.status, self.code = detail, status, code
        self.errors, self.details, self.job_id = list(errors), details, job_id

    @classmethod
    def from_problem(cls, problem: Mapping[str, Any]) -> Self:
        return cls(
            problem["detail"],
            status=problem["status"],
            code=problem["code"],
            errors=[Fault(fault["field"], fault["message"]) for fault in problem.get("errors", [])],
            details=problem.get("details"),
        )

    def __str__(self) -> str:
        return f"Job {self.job_id}: {self.detail}" if self.job_id else self.detail


class Refused(ClientError):
    """The service answered with a problem."""


class Unreachable(ClientError):
    """No answer came, or it came from something else, such as a proxy."""


class JobFailed(ClientError):
    """The job ended with a problem."""


class JobCancelled(ClientError):
    """The job was cancelled before it ended."""


class WaitTimeout(ClientError):
    """The time to wait is up. The job goes on: wait for `job_id` again, or cancel it."""
