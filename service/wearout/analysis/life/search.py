"""Bracketed searches along one coordinate. None can leave its range or run without end."""

import math
from collections.abc import Callable
from functools import cache

Curve = Callable[[float], float]
Range = tuple[float, float]

_MAX_STEPS = 200


def summit(curve: Curve, start: float, step: float, within: Range, longest_step: float = math.inf) -> float:
    """The maximum reached by walking uphill from `start`, or the end of the range if the curve rises all the way."""
    curve, (low, high) = cache(curve), within
    left, middle, right = max(start - step, low), start, min(start + step, high)
    for _ in range(_MAX_STEPS):
        step = min(2 * step, longest_step)
        if curve(right) > max(curve(middle), curve(left)):
            left, middle, right = middle, right, min(right + step, high)
        elif curve(left) > curve(middle):
            left, middle, right = max(left - step, low), left, middle
        else:
            break
    if left == middle or middle == right:  # At an end of the range, with a maximum perhaps just inside it.
        inside = middle + 1e-3 * (left + right - 2 * middle)
        middle = inside if curve(inside) > curve(middle) else middle
    return refine_summit(curve, left, middle, right)


def refine_summit(curve: Curve, left: float, middle: float, right: float) -> float:
    """Brent's method, if the middle point is the highest of the three; otherwise the middle point."""
    from scipy import optimize

    if not curve(middle) > max(curve(left), curve(right)):
        return middle
    # Brent's tolerance is relative, so it is given a coordinate in which the bracket is about [1, 2].
    width = right - left
    inner = 1 + (middle - left) / width
    known = {1.0: left, inner: middle, 2.0: right}
    if len(known) < 3:
        return middle
    found = optimize.minimize_scalar(
        lambda x: -curve(known.get(x, left + (x - 1) * width)), bracket=(1.0, inner, 2.0), tol=2e-6
    )
    return known.get(float(found.x), left + (float(found.x) - 1) * width)


def descent(curve: Curve, start: float, step: float, end: float, level: float, longest_step: float = math.inf) -> float:
    """Where the curve, walked from its summit at `start` towards `end`, falls to `level`; `end` if it never does."""
    from scipy import optimize

    curve = cache(curve)
    top = curve(start)
    if top <= level:
        return start

    def beyond(x: float) -> float:
        """Linear in x for a parabola, so the root takes few steps."""
        return math.sqrt(max(top - curve(x), 0.0)) - math.sqrt(top - level)

    inner = start
    for _ in range(_MAX_STEPS):
        outer = min(inner + step, end) if end > start else max(inner - step, end)
        if beyond(outer) >= 0:
            tolerance = 1e-8 * abs(outer - inner)
            return float(optimize.brentq(beyond, inner, outer, xtol=tolerance, maxiter=_MAX_STEPS, disp=False))
        if outer == end:
            break
        inner, step = outer, min(2 * step, longest_step)
    return end
