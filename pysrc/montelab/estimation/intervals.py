"""Confidence intervals: normal, Student and Wilson."""

import math
from functools import lru_cache

import numpy as np

from montelab.special import beta_inc, normal_quantile


@lru_cache(maxsize=256)
def critical_value(level: float, df: float = math.inf) -> float:
    """The t with P(|T| <= t) = level, for Student's T with `df` degrees of freedom.

    >>> round(critical_value(0.95), 4), round(critical_value(0.95, 7), 4)
    (1.96, 2.3646)
    """
    if not df > 0:
        return math.nan
    if math.isinf(df):
        return -float(normal_quantile(np.array([(1 - level) / 2]))[0])
    z = critical_value(level)
    # Fisher's expansion in 1/df. It is short of the answer, so Newton's steps climb safely from it.
    t = z + (z**3 + z) / (4 * df) + (5 * z**5 + 16 * z**3 + 3 * z) / (96 * df**2)
    t += (3 * z**7 + 19 * z**5 + 17 * z**3 - 15 * z) / (384 * df**3)
    if df >= 200:
        return t
    constant = math.lgamma((df + 1) / 2) - math.lgamma(df / 2) - math.log(df * math.pi) / 2
    for _ in range(60):
        outside = float(beta_inc(df / 2, 0.5, np.array([df / (df + t * t)]))[0])
        density = math.exp(constant - (df + 1) / 2 * math.log1p(t * t / df))
        step = (outside - (1 - level)) / (2 * density)
        t += step
        if abs(step) < 1e-6 * t:
            break
    return t


def normal_interval(estimate: float, se: float, level: float) -> tuple[float, float]:
    """estimate +- z se, for a standard error that is known or rests on many values."""
    return student_interval(estimate, se, math.inf, level)


def student_interval(estimate: float, se: float, df: float, level: float) -> tuple[float, float]:
    """estimate +- t se, for a standard error that was estimated with `df` degrees of freedom."""
    half_width = critical_value(level, df) * se
    return estimate - half_width, estimate + half_width


def wilson_interval(hits: int, trials: int, level: float) -> tuple[float, float]:
    """The proportions p for which hits/trials lies within z sqrt(p(1-p)/trials) of p.

    It stays inside 0..1, and no hits gives an upper limit and not 0 +- 0.

    >>> [round(end, 4) for end in wilson_interval(0, 100, 0.95)]
    [0.0, 0.037]
    """
    if trials == 0:
        return 0.0, 1.0
    z = critical_value(level)
    centre = (hits + z * z / 2) / (trials + z * z)
    half_width = z * math.sqrt(hits * (trials - hits) / trials + z * z / 4) / (trials + z * z)
    return (centre - half_width if hits else 0.0), (centre + half_width if hits < trials else 1.0)
