import math

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from wearout.analysis.distributions import Competing, Empirical, Gamma, Lognormal, Normal, Uniform, Weibull
from wearout.analysis.replacement.age import AgePolicy, DiscountedAgePolicy
from wearout.analysis.replacement.block import ApproximateBlockPolicy, BlockPolicy
from wearout.analysis.replacement.minimal_repair import MinimalRepairPolicy
from wearout.analysis.replacement.search import optimum
from wearout.analysis.replacement.weibull import weibull_optima

POLICIES = [AgePolicy, BlockPolicy, ApproximateBlockPolicy, MinimalRepairPolicy]


def close(value, rel):
    return pytest.approx(value, rel=rel, abs=0)


def bisected_weibull_age(shape, preventive, corrective):
    """The root of h(T) M(T) - F(T) = Cp / (Cc - Cp) at unit scale, in 150 digits."""
    with mpmath.workdps(150):
        a, ratio = 1 / mpmath.mpf(shape), mpmath.mpf(preventive) / (mpmath.mpf(corrective) - preventive)
        low, high = mpmath.mpf(-300), mpmath.mpf(4)
        for _ in range(55):
            x = mpmath.exp(middle := (low + high) / 2)
            short = x ** (1 - a) * mpmath.gammainc(a, 0, x) + mpmath.expm1(-x) < ratio
            low, high = (middle, high) if short else (low, middle)
        return float(x**a)


@pytest.mark.parametrize(
    ("shape", "ratio"), [(2.2, 8), (1.001, 1e4), (1.1, 4), (1.5, 1e90), (50, 1.01), (1e6, 2), (1e6, 1e40)]
)
def test_the_three_weibull_solvers_agree_with_bisection(shape, ratio):
    expected, life = close(300 * bisected_weibull_age(shape, 1, ratio), 1e-9), Weibull(shape, 300)
    assert weibull_optima([shape], 300, 1, ratio).interval[0] == expected
    assert optimum(AgePolicy(life, 1, ratio)).interval == expected
    assert optimum(AgePolicy(Competing((life,)), 1, ratio)).interval == expected


def test_weibull_parts_that_should_run_to_failure():
    shapes = np.array([0.5, 1, 1.02, 3, 3])
    found = weibull_optima(shapes, 10, 1, [5, 5, 5, 1, 0.5])
    assert np.isinf(found.interval).all()
    assert found.cost_rate == close([5, 5, 5, 1, 0.5] / stats.weibull_min.mean(shapes, scale=10), 1e-12)


@pytest.mark.parametrize(
    ("life", "survival"),
    [
        (Lognormal(3, 0.5), stats.lognorm(0.5, scale=math.exp(3)).sf),
        (Lognormal(3, 1.0), stats.lognorm(1.0, scale=math.exp(3)).sf),
        (Gamma(3, 10), stats.gamma(3, scale=10).sf),
        (Normal(30, 12), stats.truncnorm(-2.5, np.inf, 30, 12).sf),
        (Weibull(0.7, 30, 8), stats.weibull_min(0.7, 8, 30).sf),
        (Competing((Weibull(0.6, 900), Weibull(4, 30))), lambda t: np.exp(-((t / 900) ** 0.6) - (t / 30) ** 4)),
        (  # Two local minima: before the early cause, and before the late one.
            Competing((Lognormal(2, 0.05), Weibull(9, 60), Weibull(0.5, 1e4, 3))),
            lambda t: (
                stats.lognorm.sf(t, 0.05, 0, math.exp(2)) * np.exp(-((t / 60) ** 9) - ((t - 3).clip(0) / 1e4) ** 0.5)
            ),
        ),
    ],
)
@pytest.mark.parametrize(("corrective", "discount"), [(1.5, 0), (20, 0), (20, 0.05)])
def test_age_optimum_matches_a_dense_scan(life, survival, corrective, discount):
    t = np.union1d(np.geomspace(1e-6, 2e4, 100_000), [0, 3, 8])
    kept, weight = survival(t), np.exp(-discount * t)
    failures = np.cumsum(-np.diff(kept) * (weight[1:] + weight[:-1]) / 2)
    costs = ((weight * kept)[1:] + corrective * failures) / integrate.cumulative_trapezoid(weight * kept, t)
    policy = DiscountedAgePolicy(life, 1, corrective, discount) if discount else AgePolicy(life, 1, corrective)
    found = optimum(policy)
    assert found.cost_rate == close(costs.min(), 3e-6)
    assert found.interval == (close(t[1 + costs.argmin()], 1e-3) if costs.min() < costs[-1] * (1 - 1e-9) else math.inf)


def test_uniform_life_has_its_closed_form():
    # T^2 / 2 = r (1 - T) on (0, 1), with r = Cp / (Cc - Cp).
    assert optimum(AgePolicy(Uniform(0, 1), 1, 5)).interval == close(0.5, 1e-12)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("life", [Uniform(1.25, 3), Weibull(0.8, 5, 1.25), Weibull(3, 1e-30, 1.25), Empirical((1.25,))])
def test_dear_failures_are_avoided_at_the_end_of_the_failure_free_time(policy, life):
    found = optimum(policy(life, 1, 1e12))
    assert (found.interval, found.cost_rate) == close((1.25, 0.8), 1e-8)


@given(st.lists(st.integers(1, 30), min_size=1, max_size=8), st.floats(1.1, 30))
def test_empirical_optima_match_enumeration(values, corrective):
    lives, life = np.array(values), Empirical(tuple(map(float, values)))
    ages = [np.where(lives < t, corrective, 1).mean() / np.minimum(lives, t).mean() for t in values]
    counts = [0.0]
    for t in range(1, 400):
        counts.append(sum(1 + counts[t - value] for value in values if value <= t) / len(values))
    blocks = [(1 + corrective * count) / t for t, count in enumerate(counts, 1)]
    for policy, costs in (AgePolicy, ages), (BlockPolicy, blocks):
        assert optimum(policy(life, 1, corrective)).cost_rate == close(min(*costs, corrective / lives.mean()), 3e-9)


def test_block_optimum_for_an_erlang_life():
    # m(t) = t / 2 - (1 - e^-2t) / 4, so the optimum solves (1 - (1 + 2T) e^-2T) / 4 = Cp / Cc, which needs Cc > 4 Cp.
    expected = float(mpmath.findroot(lambda t: (1 - (1 + 2 * t) * mpmath.exp(-2 * t)) / 4 - 0.2, 1))
    assert optimum(BlockPolicy(Gamma(2, 1), 1, 5)).interval == close(expected, 1e-6)
    assert optimum(BlockPolicy(Gamma(2, 1), 1, 3.99)).interval == math.inf


@pytest.mark.parametrize("preventive", [1e-30, 0.1, 20, 1e30])
def test_minimal_repair_search_finds_the_closed_form(preventive):
    found = optimum(MinimalRepairPolicy(Competing((Weibull(2.5, 40),)), preventive, 1))
    assert found.interval == close(40 * (preventive / 1.5) ** 0.4, 1e-10)


def test_the_approximation_keeps_its_digits_for_an_extreme_cost_ratio():
    # For short T the cost rate is Cp / T + Cc T / 3 when the shape is 2 and the scale 1.
    assert optimum(ApproximateBlockPolicy(Weibull(2, 1), 3e-30, 1)).interval == close(3e-15, 1e-9)


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("scale", [1e-45, 1e45])
def test_the_unit_of_time_does_not_matter(policy, scale):
    unit, scaled = (optimum(policy(Gamma(4, size), 1, 9)) for size in (1, scale))
    assert (scaled.interval / scale, scaled.cost_rate * scale) == close((unit.interval, unit.cost_rate), 1e-8)
