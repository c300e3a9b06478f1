"""A client for a wearout service. It needs HTTPX alone, so it starts at once."""

from wearout.client.calls import Client, Job
from wearout.client.errors import ClientError, Fault, JobCancelled, JobFailed, Refused, Unreachable, WaitTimeout

__all__ = [
    "Client",
    "ClientError",
    "Fault",
    "Job",
    "JobCancelled",
    "JobFailed",
    "Refused",
    "Unreachable",
    "WaitTimeout",
]
