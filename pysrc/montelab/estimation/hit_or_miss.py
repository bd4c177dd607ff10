"""Hit-or-miss: throw darts at a box around the graph and count those between it and the axis."""

import math
from dataclasses import dataclass

import numpy as np

from montelab.arrays import Floats
from montelab.estimation.domain import Ranges
from montelab.estimation.estimator import Batch, Estimate, Estimator, Integrand, Uniforms
from montelab.estimation.intervals import wilson_interval


@dataclass(frozen=True)
class Share(Estimate):
    """An estimate `base + size * hits / darts`, whose interval is Wilson's."""

    base: float
    size: float
    hits: int
    darts: int

    def interval(self, level: float = 0.95) -> tuple[float, float]:
        ends = [self.base + self.size * p for p in wilson_interval(self.hits, self.darts, level)]
        return min(ends), max(ends)


class HitOrMiss(Estimator):
    """A dart between the axis and the graph counts +1 above the axis and -1 below it.

    The integral is the box's area A times the average count. For a positive g the standard
    deviation is sqrt(I (A - I) / n). If `height` leaves out 0, the rectangle between the axis
    and the box is added exactly. Whatever part of the graph leaves the box is lost.

    On an infinite range the graph is that of g(x(u)) dx/du, over 0 <= u < 1.
    """

    def __init__(
        self, g: Integrand, ranges: Ranges, n: int, rng: Uniforms, height: tuple[float, float]
    ) -> None:
        super().__init__(g, ranges, n, rng)
        self.bottom, self.top = min(height), max(height)
        self.level = min(max(0.0, self.bottom), self.top)
        """The height from which hits are measured: the axis, or the box's nearest side."""
        widths = [axis.high - axis.low for axis in self.domain.axes] if self.domain.finite else []
        self.width = self.domain.sign * math.prod(widths)
        self.area = self.width * (self.top - self.bottom)
        self.rectangle = self.width * self.level
        self.above = self.below = 0
        self.lowest, self.highest = math.inf, -math.inf
        """The extremes of the graph that the darts have met."""

    def counts(self, y: Floats, graph: Floats) -> Floats:
        """+1, -1 or 0 for darts at the heights y, where the graph has these heights."""
        above = (self.level <= y) & (y <= graph) & (self.level < self.top)
        below = (graph <= y) & (y < self.level)
        return np.subtract(above, below, dtype=np.float64)

    def _draw(self, count: int) -> Batch:
        u = self.rng.random((count, self.dimension + 1))
        points, values, terms = self._evaluate(u[:, :-1])
        graph = values if self.domain.finite else terms / self.width
        y = self.bottom + (self.top - self.bottom) * u[:, -1]
        counts = self.counts(y, graph)

        self.above += int(np.count_nonzero(counts > 0))
        self.below += int(np.count_nonzero(counts < 0))
        self.lowest = min(self.lowest, float(graph.min()))
        self.highest = max(self.highest, float(graph.max()))
        return Batch(u, points, values, terms, counts, y)

    def _estimate(self) -> Estimate:
        darts, hits = self.used, self.above + self.below
        if darts == 0:
            return Estimate(math.nan, math.nan, 0)
        mean = (self.above - self.below) / darts
        value = self.rectangle + self.area * mean
        variance = hits / darts - mean**2
        if variance == 0:  # all darts agree: allow for one that would not have
            variance = 1 / (darts + 1)
        se = abs(self.area) * math.sqrt(variance / darts)
        if self.bottom < self.level < self.top:
            return Estimate(value, se * (1 if hits else 2), math.inf)
        size = self.area if self.level < self.top else -self.area
        return Share(value, se, math.inf, self.rectangle, size, hits, darts)

    @property
    def estimate(self) -> Estimate:
        """The estimate so far. Jumps in g make no difference to a count."""
        return self._estimate()
