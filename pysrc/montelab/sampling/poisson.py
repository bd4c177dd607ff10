"""Poisson counts from a product of uniforms.

The gaps -ln(U) / rate between the events of a Poisson process are exponential. The count is how
many of them fit into one unit of time, which is the largest k with U1 ⋯ Uk >= exp(-rate).
"""

import math
from bisect import bisect_right
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from montelab.arrays import Floats, Ints
from montelab.sampling.inversion import cumulative, first_to_reach

BLOCK = 2**15


class Counts(NamedTuple):
    """Samples with their working: sample i used uniforms[starts[i] : starts[i] + counts[i] + 1]."""

    counts: Ints
    starts: Ints
    uniforms: Floats


def count_by_product(rate: float, u: Floats) -> Counts:
    """Every count that these uniforms complete. Each count starts where the one before stopped.

    The product is taken in logarithms, U1 ⋯ Uk >= exp(-rate) as -ln U1 - ⋯ - ln Uk <= rate,
    because exp(-rate) itself is 0 in floating point once the rate passes 745.

    >>> count_by_product(2, np.array([0.8, 0.5, 0.4, 0.3, 0.1, 0.9])).counts.tolist()
    [3, 0]
    """
    with np.errstate(all="ignore"):
        gaps = np.minimum(-np.log(u) / rate, 2.0)  # any gap above 1 ends the count, even U = 0
    clock = np.append(0.0, np.cumsum(gaps)).data  # read as plain floats, without a copy
    starts = [0]
    while (late := bisect_right(clock, clock[starts[-1]] + 1, starts[-1])) <= len(u):
        starts.append(late)  # the first event after the unit of time has ended
    edges = np.array(starts, dtype=np.int64)
    return Counts(np.diff(edges) - 1, edges[:-1], u)


class ProductSampler:
    """Counts from an endless supply, such as `rng.random`. A count takes rate + 1 uniforms or so.

    Uniforms are fetched in blocks of one size, so the counts do not depend on the batch size.

    >>> ProductSampler(4.5, np.random.default_rng(1).random).draw(5).counts.tolist()
    [5, 3, 6, 4, 6]
    """

    def __init__(self, rate: float, uniforms: Callable[[int], Floats]) -> None:
        self.rate, self._uniforms = rate, uniforms
        self._ready = count_by_product(rate, np.empty(0))
        self._spare = np.empty(0)

    def draw(self, most: int) -> Counts:
        """Up to `most` counts: as many as the current block of uniforms still holds."""
        while len(self._ready.counts) == 0:
            u = np.append(self._spare, self._uniforms(BLOCK))
            self._ready = count_by_product(self.rate, u)
            self._spare = u[int(np.sum(self._ready.counts + 1)) :]
        counts, starts, u = self._ready
        self._ready = Counts(counts[most:], starts[most:], u)
        return Counts(counts[:most], starts[:most], u)


class TableSampler:
    """Counts by inversion, from one uniform each, for rates at which the product is too slow.

    P(k) / P(k - 1) = rate / k fills the table. It spans ten standard deviations on each side of the
    rate, and what it leaves out is far less likely than the least uniform a generator can give.

    >>> TableSampler(1e9)(np.array([0.5])).tolist()
    [1000000000.0]
    """

    def __init__(self, rate: float) -> None:
        reach = 10 * math.sqrt(rate) + 20
        self.counts = np.arange(max(0, math.floor(rate - reach)), rate + reach, dtype=np.float64)
        log_weights = np.append(0.0, np.cumsum(np.log(rate / self.counts[1:])))
        self.cdf = cumulative(np.exp(log_weights - log_weights.max()))

    def __call__(self, u: Floats) -> Floats:
        """The least k with F(k) >= u."""
        return self.counts[first_to_reach(self.cdf, u)]
