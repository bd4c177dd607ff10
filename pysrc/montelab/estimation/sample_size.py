"""How many trials put a relative frequency within `error` of p, all but a share alpha of the time?

The frequency has variance p(1 - p)/n. That is largest at p = 1/2, the case to plan for when p is
not known.
"""

import math

from montelab.estimation.intervals import critical_value


def normal_size(error: float, alpha: float, p: float = 0.5) -> int:
    """By the central limit theorem: close for large n, but no guarantee.

    >>> normal_size(0.01, 0.05)
    9604
    """
    return _at_least(p * (1 - p) * (critical_value(1 - alpha) / error) ** 2)


def chebyshev_size(error: float, alpha: float, p: float = 0.5) -> int:
    """By Chebyshev's inequality, which holds for every n and uses only the variance."""
    return _at_least(p * (1 - p) / (alpha * error**2))


def hoeffding_size(error: float, alpha: float) -> int:
    """By Hoeffding's inequality, which holds for every n and p, and uses that trials are 0 or 1."""
    return _at_least(math.log(2 / alpha) / (2 * error**2))


def _at_least(size: float) -> int:
    """Round up, but not for the dust that makes 18000 come out as 18000.000000000004."""
    return max(1, math.ceil(size * (1 - 2e-15)))
