import math

import numpy as np
import pytest
from scipy import optimize, stats

from tests.analysis.life.naive import maximise
from wearout.analysis.recurrence import mean_cumulative, study_recurrence
from wearout.analysis.trend import Histories, fit_power_law, laplace_test, lewis_robinson_test


def fleet(seed, systems, shape=1.5, late=False, frailty=False):
    """Power-law processes that expect t^shape failures by age t, or a gamma multiple of that with mean 1."""
    generator = np.random.default_rng(seed)
    starts, ends = generator.uniform(-1, 1.5, systems).clip(0) * late, generator.uniform(2, 4, systems)
    rates = generator.gamma(2, 0.5, systems) if frailty else np.ones(systems)
    lists = [
        generator.uniform(a**shape, b**shape, generator.poisson(rate * (b**shape - a**shape))) ** (1 / shape)
        for a, b, rate in zip(starts, ends, rates, strict=True)
    ]
    return Histories.of(lists, ends, starts)


def test_laplace_for_one_system_by_hand():
    assert laplace_test(Histories.of([[9, 5, 8]], [10])).z == pytest.approx((22 / 3 - 5) / (10 / 6))
    assert laplace_test(Histories.of([[5, 8, 9, 10]], [10])).z == pytest.approx((22 / 3 - 5) / (10 / 6))


def test_laplace_is_standard_normal_for_constant_rates_that_differ():
    zs = [laplace_test(fleet(seed, 8, shape=1, late=True, frailty=True)).z for seed in range(500)]
    assert stats.kstest(zs, "norm").pvalue > 0.01


def test_lewis_robinson_keeps_its_level_where_laplace_does_not():
    ages = np.cumsum(np.random.default_rng(1).weibull(0.6, (600, 100)), axis=1)
    systems = [Histories.of([row], [row[-1]]) for row in ages]
    assert np.mean([laplace_test(system).trend(0.95) != "none" for system in systems]) > 0.2
    assert 0.025 < np.mean([lewis_robinson_test(system).trend(0.95) != "none" for system in systems]) < 0.075


def test_the_power_law_for_one_system_is_crows_closed_form():
    times = np.array([3.0, 11, 17, 19])
    shape = 4 / np.log(20 / times).sum()
    fit = fit_power_law(Histories.of([times], [20]))
    assert [fit.shape, fit.scale] == pytest.approx([shape, 20 / 4 ** (1 / shape)])


def test_the_power_law_and_its_bounds_match_a_naive_search():
    histories = fleet(2, 6, late=True)

    def log_likelihood(shape, scale):
        expected = ((histories.ends / scale) ** shape - (histories.starts / scale) ** shape).sum()
        return np.log(shape / scale * (histories.times / scale) ** (shape - 1)).sum() - expected

    process, oldest = study_recurrence(histories, 0.9).process, histories.ends.max()
    values, top = maximise(lambda x: log_likelihood(*x), [1.5, 1])
    fit = process.fit
    assert [fit.shape, fit.scale, fit.log_likelihood] == pytest.approx([*values, top], rel=1e-5)
    count = process.curve[-1][1]
    for bounds, parameters in [
        ((fit.shape_lower, fit.shape_upper), lambda held, x: (held, x)),
        ((process.scale.lower, process.scale.upper), lambda held, x: (x, held)),
        ((count.lower, count.upper), lambda held, x: (x, oldest / held ** (1 / x))),
        (
            (process.intensity.lower, process.intensity.upper),
            lambda held, x: (x, oldest / (held * oldest / x) ** (1 / x)),
        ),
    ]:
        for held in bounds:
            found = optimize.minimize_scalar(lambda x, h=held, p=parameters: -log_likelihood(*p(h, x)), bounds=(0.2, 4))
            assert 2 * (top + found.fun) == pytest.approx(stats.chi2.ppf(0.9, 1), abs=3e-4)


def test_the_mcf_and_its_variance_match_their_definitions():
    drawn = fleet(3, 7, late=True)
    lists = [np.ceil(drawn.times[drawn.owners == i] * 4) for i in range(7)]
    starts, ends = np.floor(drawn.starts * 4), np.ceil(drawn.ends * 4)
    mcf = mean_cumulative(Histories.of(lists, ends, starts), 0.95)
    watched = (starts[:, None] < mcf.times) & (mcf.times <= ends[:, None])
    failures = np.array([(times[:, None] == mcf.times).sum(axis=0) for times in lists])
    steps = failures.sum(axis=0) / watched.sum(axis=0)
    assert mcf.values == pytest.approx(steps.cumsum())
    residuals = (watched * (failures - steps) / watched.sum(axis=0)).cumsum(axis=1)
    assert mcf.std_errors == pytest.approx(np.sqrt((residuals**2).sum(axis=0)))


def test_mcf_bounds_cover_when_systems_differ():
    covered = []
    for seed in range(300):
        mcf = mean_cumulative(fleet(seed, 40, shape=1, frailty=True), 0.9)
        point = np.searchsorted(mcf.times, 2.5) - 1
        covered.append(mcf.lower[point] < 2.5 < mcf.upper[point])
    assert np.mean(covered) == pytest.approx(0.9, abs=0.045)


@pytest.mark.parametrize("frailty", [False, True])
def test_unlike_systems_are_flagged(frailty):
    warnings = study_recurrence(fleet(4, 50, frailty=frailty), 0.95).warnings
    assert ("systems_differ" in [warning.code for warning in warnings]) == frailty


def test_evenly_spaced_failures_have_no_lewis_robinson_statistic():
    assert math.isnan(lewis_robinson_test(Histories.of([[0.1, 0.2, 0.3, 0.4]], [0.45])).z)
