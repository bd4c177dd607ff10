"""A family cut down to a range."""

import math

import numpy as np

from montelab.arrays import Floats
from montelab.distributions.base import Distribution
from montelab.findings import Refusal


class Truncated:
    """X given that low <= X <= high. Its quantile at u is F⁻(F(low) + u (F(high) - F(low))).

    A range in the upper half is measured from above, so it keeps its digits far out in the tail.

    >>> from montelab.distributions import Exponential
    >>> Truncated(Exponential(1), 100, math.inf).quantile(np.array([0.5])).round(4)
    array([100.6931])
    """

    def __init__(self, family: Distribution, low: float, high: float) -> None:
        self.family = family
        if family.discrete:
            low, high = float(np.ceil(low)), float(np.floor(high))
        self.support = max(low, float(family.support[0])), min(high, float(family.support[1]))
        ends = np.array([low - family.discrete, high])
        upper = family.cdf(ends[0]) > 0.5
        self._tail = family.survival if upper else family.cdf
        self._cut = family.upper_quantile if upper else family.quantile
        self._start, self._stop = self._tail(ends)
        self.share = abs(float(self._stop - self._start))
        """The probability of the range."""
        if self.share <= max(1e-9 * max(self._start, self._stop), 1e-290):
            message = (
                f"{family.name} gives this range no probability, or too little to compute with."
            )
            raise Refusal("out-of-range", message, "x", fix={"x": ""})

    def quantile(self, u: Floats) -> Floats:
        x = np.clip(self._cut((1 - u) * self._start + u * self._stop), *self.support)
        return np.where(u == 0, self.support[0], np.where(u == 1, self.support[1], x))

    def cdf(self, x: Floats) -> Floats:
        share: Floats = (self._tail(x) - self._start) / (self._stop - self._start)
        return np.clip(share, 0, 1)

    def density(self, x: Floats) -> Floats:
        inside = (x >= self.support[0]) & (x <= self.support[1])
        return np.where(inside, np.exp(self.family.log_density(x) - math.log(self.share)), 0.0)
