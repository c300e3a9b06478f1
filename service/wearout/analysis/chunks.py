"""The one way that long work is split and merged.

Work proceeds in rounds. `split` looks at all that is merged so far and names the next chunks; they run anywhere, in any
order and perhaps twice; `merge` folds their parts in chunk order. Each step depends on its arguments alone, so the
result is the same on any number of workers. Chunks, parts and merged states are plain JSON, with no NaN or infinity,
because unfinished jobs store them: their layout is a stored format.
"""

import json
import math
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias, TypeVar

Json: TypeAlias = Any
Outcome = TypeVar("Outcome", covariant=True)

CHUNK_SECONDS = 1.0
MAX_CHUNKS = 2_000
MAX_JOB_SECONDS = 7_200.0


@dataclass(frozen=True)
class Round:
    """Chunks to run next, and the share of the whole work that is done once they are merged."""

    chunks: list[Json]
    progress: float = 1.0


class Work(Protocol[Outcome]):
    """Long work. One instance may serve several threads at once. Any step may raise a Refusal, failing the job."""

    def split(self, merged: Json | None) -> Round | None:
        """The next round, or None when `merged` is complete. `merged` is None at the start."""

    def run(self, chunk: Json) -> Json:
        """The part of the work that `chunk` names."""

    def merge(self, merged: Json | None, part: Json) -> Json:
        """Fold in one more part. May change `merged` in place."""

    def finish(self, merged: Json) -> Outcome:
        """The result."""


def split_histories(first: int, count: int, seconds_each: float) -> list[dict[str, int]]:
    """Cut `count` histories, numbered from `first`, into near-equal chunks of about CHUNK_SECONDS.

    `seconds_each` is estimated from the request alone and never measured, so that every machine splits alike.
    """
    pieces = math.ceil(count * seconds_each / CHUNK_SECONDS)
    if pieces > 1:
        pieces += pieces % 2  # An odd piece would leave half of a small machine idle.
    pieces = max(1, min(pieces, count, MAX_CHUNKS))
    edges = [first + count * i // pieces for i in range(pieces + 1)]
    return [{"first": edges[i], "count": edges[i + 1] - edges[i]} for i in range(pieces)]


def complete(work: Work[Outcome]) -> Outcome:
    """Do the work in this thread, through JSON as a job does."""
    merged = None
    while (step := work.split(merged)) is not None:
        for chunk in step.chunks:
            merged = _as_stored(work.merge(merged, _as_stored(work.run(_as_stored(chunk)))))
    return work.finish(merged)


def _as_stored(value: Json) -> Json:
    return json.loads(json.dumps(value, allow_nan=False))
