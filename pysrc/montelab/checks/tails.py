"""Watch a stream of values for tails so heavy that its standard error cannot be believed."""

import math
from dataclasses import dataclass

import numpy as np

from montelab.arrays import Floats
from montelab.findings import Finding

KEPT = 1000
"""How many of the largest deviations are remembered."""
OPENING = 255
"""Deviations are measured from the median of this many first values, whatever the batch size."""
MOST_SHARE = 0.5
"""The five most extreme values, or fewer in a short run, may carry this much of the variation."""
LONG, STRIDE = 200_000, 37
FEWEST = 50
"""Fewer values than this say nothing about a tail."""


@dataclass(frozen=True)
class HeavyTail:
    """The `carriers` most extreme values make up `share` of all deviation from the median.

    `index` is the a of P(|value| > t) ~ t^-a, if such a law was seen: the variance is infinite
    when a <= 2, and there is no mean when a <= 1.
    """

    carriers: int
    share: float
    index: float | None


class TailWatch:
    """Remembers the most extreme values of a stream, in constant memory.

    >>> watch = TailWatch()
    >>> watch.add(np.random.default_rng(1).standard_cauchy(10_000))
    >>> [finding.code for finding in watch.findings("X")]
    ['heavy-tails']
    """

    def __init__(self) -> None:
        self.count = 0
        self.lowest, self.highest = math.inf, -math.inf
        self._opening = np.empty(0)
        self._centre = 0.0
        self._total = 0.0
        self._largest = np.empty(0)
        self._floor = 0.0

    def add(self, values: Floats) -> None:
        """Take in a batch of finite values."""
        if len(values) == 0:
            return
        self.count += len(values)
        if len(self._opening) < OPENING:
            values = np.concatenate([self._opening, values])
            self._opening = values[:OPENING].copy()
            self._centre = float(np.sort(self._opening)[len(self._opening) // 2])
            self._total, self._largest, self._floor = 0.0, np.empty(0), 0.0
        lowest, highest = float(np.minimum.reduce(values)), float(np.maximum.reduce(values))
        self.lowest, self.highest = min(self.lowest, lowest), max(self.highest, highest)
        below, above = self._centre - self._floor, self._centre + self._floor
        extremes = [self._centre - values[values < below]] if lowest < below else []
        extremes += [values[values > above] - self._centre] if highest > above else []
        # In a long run a few of the ordinary values stand for all. The extremes are always exact.
        stride = STRIDE if self.count > LONG and len(values) > STRIDE**2 else 1
        ordinary = np.minimum(np.abs(values[::stride] - self._centre), self._floor)
        self._total += float(np.add.reduce(ordinary)) * (len(values) / len(ordinary))
        if not extremes:
            return
        fresh = np.concatenate(extremes)
        with np.errstate(over="ignore"):
            self._total += float(np.add.reduce(fresh)) - self._floor * len(fresh)
        self._largest = np.concatenate([self._largest, fresh])
        if len(self._largest) > 2 * KEPT:
            self._largest = np.partition(self._largest, -KEPT)[-KEPT:]
            self._floor = float(self._largest[0])

    def verdict(self) -> HeavyTail | None:
        """The heavy tail, if any. A stream of 0s and 1s has none: use Wilson's interval."""
        largest = np.sort(self._largest)[::-1][:KEPT]
        if self.count < FEWEST or len(largest) == 0:
            return None
        if self._centre in (0, 1) and largest[0] == largest[-1] == 1:
            return None
        carriers = min(len(largest), max(1, min(5, self.count // 150)))
        share = float(largest[:carriers].sum()) / self._total
        # Measured from the median itself, a merely skewed law such as the lognormal looks heavy.
        typical = np.sort(np.abs(self._opening - self._centre))[len(self._opening) // 2]
        index = _tail_index(largest + 2 * typical, self.count)
        return HeavyTail(carriers, share, index) if index or share > MOST_SHARE else None

    def findings(
        self, what: str, field: str | None = None, finite_variance: bool = False
    ) -> list[Finding]:
        """A `heavy-tails` warning, or nothing. `what` names the values, as in "g(x)".

        If the caller knows of a `finite_variance`, only a few points carrying the sum is a fault.
        """
        tail = self.verdict()
        if tail is None or (finite_variance and tail.share <= MOST_SHARE):
            return []
        if tail.index is None or finite_variance:
            few = "A single point" if tail.carriers == 1 else f"Only {tail.carriers} points"
            message = (
                f"{few} out of {self.count:,} carried {tail.share:.0%} of the variation in {what}. "
                "Another seed could give a very different answer, so the error bar cannot be "
                "trusted. Use more points, or send more of them where the large values are."
            )
        else:
            law = f"the chance of passing t falls only like 1/t^{tail.index:.2g}"
            outcome = (
                "It may have no mean at all, and then the average never settles."
                if tail.index < 1.15
                else "Its variance looks infinite, so the error bar cannot be trusted."
            )
            message = f"Huge values of {what} keep turning up: {law}. {outcome}"
        return [Finding("warning", "heavy-tails", message, field)]


def _tail_index(largest: Floats, count: int) -> float | None:
    """Hill's estimate of the tail index, if it is clearly below 2 right up to the largest values.

    Under P(|value| > t) ~ t^-a, the numbers k log(k-th largest / next largest) are independent
    and exponential with mean 1/a. A bounded peak imitates that on its flanks but not at its top.
    """
    depth = min(len(largest) - 1, count // 10, int(3 * math.sqrt(count)))
    if depth < 20:
        return None
    spacings = -np.diff(np.log(largest[: depth + 1])) * np.arange(1, depth + 1)
    slope = float(spacings.mean())
    if slope < 0.5 * (1 + 2.6 / math.sqrt(depth)):
        return None
    for top in (max(10, depth // 16), max(10, depth // 4)):
        if spacings[:top].mean() < slope * (1 - 3 / math.sqrt(9 * top)) ** 3:
            return None
    return 1 / slope
