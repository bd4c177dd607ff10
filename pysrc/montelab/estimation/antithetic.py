"""Antithetic pairs: use each uniform U twice, as U and as 1 - U."""

import math

import numpy as np

from montelab.estimation.domain import Ranges
from montelab.estimation.estimator import Batch, Estimate, Estimator, Integrand, Uniforms
from montelab.estimation.moments import Moments


class Antithetic(Estimator):
    """Average g over a point and its mirror image, then average the pairs.

    The pairs are independent, the two points of a pair are not, so the standard error comes from
    the pairs. The variance is (1 + correlation) times that of plain points: less if g is
    monotone, and twice as much if g is symmetric.
    """

    def __init__(self, g: Integrand, ranges: Ranges, n: int, rng: Uniforms) -> None:
        super().__init__(g, ranges, max(n, 2), rng)
        self.pairs = Moments()
        self._singles = Moments()

    @property
    def done(self) -> bool:
        return self.used + 2 > self.n

    def _draw(self, count: int) -> Batch:
        first = self.rng.random((max(1, count // 2), self.dimension))
        u = np.stack([first, 1 - first], axis=1).reshape(-1, self.dimension)
        points, values, terms = self._evaluate(u)
        pairs = (terms[0::2] + terms[1::2]) / 2

        self.pairs.add(pairs)
        self._singles.add(terms)
        return Batch(u, points, values, terms, pairs)

    def _estimate(self) -> Estimate:
        return Estimate.of(self.pairs)

    @property
    def correlation(self) -> float:
        """Between the two values of a pair."""
        if not self._singles.sd > 0:
            return math.nan
        return float(np.clip(2 * (self.pairs.sd / self._singles.sd) ** 2 - 1, -1, 1))
