import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from wearout.analysis.estimates import Moments, proportion


@given(st.integers(1, 49))
def test_merged_moments_match_scipy_despite_a_large_offset(cut):
    samples = 1e8 + np.random.default_rng(1).normal(size=(50, 2))
    stored = json.loads(json.dumps(Moments.of(samples[:cut]).to_json()))
    found = (Moments.from_json(stored) + Moments.of(samples[cut:])).estimate(1, 0.9)
    assert found.std_error == pytest.approx(stats.sem(samples[:, 1]), rel=1e-6)
    expected = stats.ttest_1samp(samples[:, 1], 0).confidence_interval(0.9)
    assert_allclose([found.lower, found.upper], expected, rtol=0, atol=1e-6)


def test_an_interval_stays_within_the_possible_range():
    found = Moments.of(np.array([[0.0], [1.0]])).estimate(0, 0.95, least=0, most=1)
    assert (found.lower, found.value, found.upper) == (0, 0.5, 1)


def test_one_history_has_no_interval():
    found = Moments.of(np.array([[3.0]])).estimate(0, 0.95)
    assert found.value == 3 and math.isnan(found.std_error) and math.isnan(found.lower)


@pytest.mark.parametrize(("hits", "count"), [(0, 10), (3, 10), (10, 10), (1, 10**9)])
def test_proportion_is_wilsons_interval(hits, count):
    found = proportion(hits, count, 0.95)
    expected = stats.binomtest(hits, count, hits / count).proportion_ci(0.95, "wilson")
    assert_allclose([found.lower, found.upper], expected, rtol=1e-9)
