"""Four functions of scipy.special, which takes longer to import than a whole budget takes to work out.

Single numbers in the usual range are worked out here. Arrays, formulas and all else go to scipy.
"""

import functools
import math
from numbers import Real
from typing import Any

import numpy as np

_MOST_SUMMED = 20


def _scipy(name: str, *values: Any) -> Any:
    from scipy import special

    return getattr(special, name)(*values)


def _singles(*values: Any) -> list[float]:
    """The values as plain numbers, or none if any is not a single number."""
    found = [value[()] if getattr(value, "shape", None) == () else value for value in values]
    return list(map(float, found)) if all(isinstance(value, Real) for value in found) else []


def erfc(x: Any) -> Any:
    return np.float64(math.erfc(x)) if _singles(x) else _scipy("erfc", x)


def ndtri(p: Any) -> Any:
    """The value that a standard normal variable stays below with the chance `p`."""
    from statistics import NormalDist

    return np.float64(NormalDist().inv_cdf(float(p))) if _singles(p) and 0 < p < 1 else _scipy("ndtri", p)


def _at_most(count: int, trials: int, p: float) -> float:
    terms = (math.comb(trials, k) * p**k * math.exp((trials - k) * math.log1p(-p)) for k in range(count + 1))
    return min(math.fsum(terms), 1.0)


def bdtr(count: Any, trials: Any, p: Any) -> Any:
    """The chance of at most `count` events in `trials`, if each has the chance `p`."""
    if _singles(count, trials, p) and 0 <= count <= _MOST_SUMMED and count < trials < 1e9 and 0 <= p < 1:
        return np.float64(_at_most(int(count), int(trials), float(p)))
    return _scipy("bdtr", count, trials, p)


def betaincinv(a: Any, b: Any, level: Any) -> Any:
    """For whole a and b: the `p` at which more than a - 1 events in a + b - 1 trials have the chance `level`."""
    is_usual = _singles(a, b, level) and a % 1 == b % 1 == 0 and 1 <= a <= _MOST_SUMMED and 1 <= b < 1e9
    if not (is_usual and 0.01 < level < 0.99):
        return _scipy("betaincinv", a, b, level)
    return np.float64(_chance_for(int(a) - 1, int(a + b) - 1, 1 - float(level)))


@functools.lru_cache(maxsize=256)
def _chance_for(count: int, trials: int, at_most: float) -> float:
    low, high = 0.0, 1.0
    while low < (middle := (low + high) / 2) < high:
        low, high = (middle, high) if _at_most(count, trials, middle) > at_most else (low, middle)
    return middle
