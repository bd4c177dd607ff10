"""Quasi-Monte Carlo: points that avoid each other, randomised so that the error can be measured."""

import numpy as np

from montelab.arrays import Floats
from montelab.estimation.domain import Columns, Ranges
from montelab.estimation.estimator import Batch, Estimate, Estimator, Integrand, Uniforms
from montelab.estimation.grid import Grid
from montelab.estimation.moments import Moments
from montelab.estimation.sobol import Scrambles

REPLICATES = 8


class Qmc(Estimator):
    """Average g over scrambled Sobol points, several times over, independently.

    Points within a replicate depend on each other, so the standard error comes from the spread
    of the replicates' averages. Sobol points are even only in powers of two: each replicate gets
    the largest power that leaves at least `replicates` of them, and the rest of n goes unused.
    For a smooth g the error falls almost as n^-1.5. A `grid` bends the points towards large |g|.
    """

    extensible = False
    rate = 1.0

    def __init__(
        self,
        g: Integrand,
        ranges: Ranges,
        n: int,
        rng: Uniforms,
        replicates: int = REPLICATES,
        grid: Grid | None = None,
    ) -> None:
        self.length = 1 << max(0, (n // replicates).bit_length() - 1)
        self.replicates = n // self.length
        super().__init__(g, ranges, self.replicates * self.length, rng)
        self.grid = grid
        self._scrambles = Scrambles(self.replicates, self.dimension, rng)
        self._sums = np.zeros(self.replicates)

    def log_density(self, points: Columns) -> Floats:
        bend = self.grid.log_density(self.domain.unplace(points)) if self.grid else 0.0
        return super().log_density(points) + bend

    def _draw(self, count: int) -> Batch:
        u = self._scrambles.points(self.used, count)
        bent, stretch = self.grid.bend(u) if self.grid else (u, 1.0)
        points, values, terms = self._evaluate(bent)
        terms = terms * stretch

        replicate = (self.used % self.replicates + np.arange(count)) % self.replicates
        self._sums += np.bincount(replicate, terms, self.replicates)
        return Batch(u, points, values, terms, terms, replicate.astype(np.float64))

    def _estimate(self) -> Estimate:
        turns, ahead = divmod(self.used, self.replicates)
        counts = turns + (np.arange(self.replicates) < ahead)
        averages = Moments()
        averages.add(self._sums[counts > 0] / counts[counts > 0])
        return Estimate.of(averages)
