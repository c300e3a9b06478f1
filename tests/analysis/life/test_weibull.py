import math

import numpy as np
import pytest
from scipy import optimize, stats

from tests.analysis.life import naive
from wearout.analysis.life.data import LifeData
from wearout.analysis.life.weibull import fit_weibull, weibull_estimate
from wearout.analysis.outcomes import Refusal


@pytest.mark.parametrize("late", [False, True])
def test_the_fit_and_its_shape_bounds_match_a_naive_search(late):
    data = naive.sample(1, late=late, counts=True)
    fit = fit_weibull(data, 0.9)
    values, top = naive.maximise(lambda x: naive.log_likelihood("weibull", x, data), [2, 9])
    assert [fit.shape, fit.scale, fit.log_likelihood] == pytest.approx([*values, top], rel=1e-5)
    for shape in fit.shape_lower, fit.shape_upper:
        profile = optimize.minimize_scalar(lambda x, b=shape: -naive.log_likelihood("weibull", [b, x], data), (9, 10))
        assert 2 * (top + profile.fun) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=1e-6)


def test_two_failures_have_a_closed_form():
    # The score equation is x tanh(x) = 1, with x = shape ln(t2 / t1) / 2.
    x = optimize.brentq(lambda x: x * math.tanh(x) - 1, 1, 2)
    assert fit_weibull(LifeData.of([1e12, 1.000001e12])).shape == pytest.approx(2 * x / math.log(1.000001), rel=1e-8)


def test_resampling_may_leave_rows_out():
    times, counts, failures = np.array([3.0, 5, 8, 90]), np.array([2.0, 1, 3, 0]), np.array([1.0, 1, 1, 0])
    values, _ = naive.maximise(
        lambda x: naive.log_likelihood("weibull", x, LifeData.of([3, 3, 5, 8, 8], [1, 0, 1, 1, 0], [1, 1, 1, 1, 2])),
        [2, 9],
    )
    assert weibull_estimate(times, np.zeros(4), counts, failures) == pytest.approx(values, rel=1e-5)
    assert np.isnan(weibull_estimate(times, np.zeros(4), counts, np.zeros(4))).all()


@pytest.mark.parametrize(
    ("data", "field"),
    [
        (LifeData.of([5, 6], [0, 0]), "events"),
        (LifeData.of([5, 6], [0, 1]), "times"),
        (LifeData.of([5, 5, 5]), "times"),
        (LifeData.of([1.1, 1.2, 100], [1, 1, 0], entries=[1, 1, 1]), "entries"),
        (LifeData.of([1, 5], upper_times=[2, None]), "upper_times"),
    ],
)
def test_data_without_an_estimate_are_refused(data, field):
    with pytest.raises(Refusal) as refusal:
        fit_weibull(data)
    assert refusal.value.field == field


def test_late_entry_can_leave_the_shape_unbounded_below():
    assert fit_weibull(LifeData.of([11, 12, 13], entries=[10, 10, 10])).shape_lower == 0
