import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from wearout.analysis.chunks import CHUNK_SECONDS, MAX_CHUNKS, Round, complete, split_histories


class Squares:
    """Lists squares, two a round, until there are six."""

    def split(self, merged):
        done = len(merged or [])
        return Round([done, done + 1]) if done < 6 else None

    def run(self, chunk):
        return (chunk**2,)

    def merge(self, merged, part):
        return (merged or []) + part  # A list only because the part has been through JSON.

    def finish(self, merged):
        return merged


class Undefined(Squares):
    def run(self, chunk):
        return [math.nan]


@given(st.integers(0, 10**6), st.integers(1, 10**9), st.floats(0, 100))
def test_chunks_hold_each_history_once(first, count, seconds_each):
    chunks = split_histories(first, count, seconds_each)
    sizes = [chunk["count"] for chunk in chunks]
    ends = [chunk["first"] + chunk["count"] for chunk in chunks]
    assert [chunk["first"] for chunk in chunks] == [first, *ends[:-1]]
    assert ends[-1] == first + count
    assert min(sizes) >= max(max(sizes) - 1, 1) and len(chunks) <= MAX_CHUNKS


@pytest.mark.parametrize(("seconds", "chunks"), [(0.5, 1), (2.5, 4), (1e6, 1000)])
def test_the_number_of_chunks_follows_the_work(seconds, chunks):
    assert len(split_histories(0, 1000, seconds * CHUNK_SECONDS / 1000)) == chunks


def test_complete_merges_every_round_in_order():
    assert complete(Squares()) == [0, 1, 4, 9, 16, 25]


def test_a_part_that_cannot_be_stored_is_an_error():
    with pytest.raises(ValueError, match="JSON"):
        complete(Undefined())
