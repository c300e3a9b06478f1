"""Distributions as requests write them."""


def exponential(mean):
    return {"type": "exponential", "mean": mean}


def fixed(value):
    return {"type": "fixed", "value": value}


def weibull(shape, scale=1000):
    return {"type": "weibull", "shape": shape, "scale": scale}
