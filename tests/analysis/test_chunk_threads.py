"""`complete` on several threads."""

import threading

import pytest

from wearout.analysis.chunks import Round, complete
from wearout.analysis.outcomes import Refusal


class Overtaking:
    """Each even chunk ends only after the next has, so one thread alone could not do it."""

    def __init__(self, refused=None):
        self.ended, self.refused = [threading.Event() for _ in range(40)], refused
        self.started, self.most_ahead = [], 0

    def split(self, merged):
        return None if merged else Round(list(range(40)))

    def run(self, chunk):
        self.started.append(chunk)
        if chunk == self.refused:
            raise Refusal("chunk", "No sound answer.")
        assert chunk % 2 or self.refused or self.ended[chunk + 1].wait(60)
        self.ended[chunk].set()
        return chunk

    def merge(self, merged, part):
        self.most_ahead = max(self.most_ahead, len(self.started) - part)
        return [*(merged or []), part]

    def finish(self, merged):
        return merged


def test_parts_are_merged_in_order_and_few_are_held():
    work, shares = Overtaking(), []
    assert complete(work, shares.append, threads=2) == list(range(40))
    assert work.most_ahead <= 4 and shares == [done / 40 for done in range(1, 41)]


def test_a_refusal_stops_the_rest():
    work = Overtaking(refused=3)
    with pytest.raises(Refusal):
        complete(work, threads=2)
    assert max(work.started) < 3 + 4
