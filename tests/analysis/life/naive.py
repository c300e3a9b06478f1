"""A naive likelihood from SciPy's distributions, and generated life data, to check the fits against."""

import numpy as np
from scipy import optimize, stats

from wearout.analysis.life.data import LifeData

FROZEN = {
    "exponential": lambda rate: stats.expon(scale=1 / rate),
    "weibull": lambda shape, scale: stats.weibull_min(shape, scale=scale),
    "weibull_3p": lambda shape, scale, location: stats.weibull_min(shape, location, scale),
    "lognormal": lambda mu, sigma: stats.lognorm(sigma, scale=np.exp(mu)),
    "normal": lambda mean, sd: stats.norm(mean, sd),  # Dividing by R(entry) truncates it at 0.
    "gamma": lambda shape, scale: stats.gamma(shape, scale=scale),
}


def log_likelihood(name, values, data):
    life = FROZEN[name](*values)
    with np.errstate(all="ignore"):
        terms = np.where(data.exact, life.logpdf(data.times), np.log(life.sf(data.times) - life.sf(data.uppers)))
        total = data.counts @ (terms - life.logsf(data.entries))
    return total if np.isfinite(total) else -1e100


def maximise(function, start):
    found = optimize.minimize(lambda x: -function(x), start, method="Nelder-Mead", options={"xatol": 1e-6})
    return found.x, -found.fun


def generated(seed, size=40, right=True, intervals=False, late=False, counts=False, shape=2.5):
    """Weibull lives of scale 10, as the keywords of a request."""
    generator = np.random.default_rng(seed)
    entries = generator.uniform(-4, 8, size).clip(0) * late
    lives = 10 * ((entries / 10) ** shape + generator.exponential(size=size)) ** (1 / shape)
    limits = entries + generator.uniform(2, 20, size) if right else np.inf
    times, events = np.minimum(lives, limits), lives < limits
    inspected = events & (generator.random(size) < 0.6) & intervals
    before = times - generator.uniform(0, 5, size)
    return {
        "times": np.where(inspected, np.where(before > entries, before, 0), times).tolist(),
        "events": events.tolist(),
        "counts": generator.integers(1, 4 if counts else 2, size).tolist(),
        "entries": entries.tolist(),
        "upper_times": np.where(inspected, times + generator.uniform(0, 5, size), None).tolist(),
    }


def sample(seed, **options):
    return LifeData.of(**generated(seed, **options))
