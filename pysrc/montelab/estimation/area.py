"""A length, area or volume is the size of a box times the share of its points that hit."""

import math
from dataclasses import dataclass

from montelab.estimation.intervals import critical_value, wilson_interval


@dataclass(frozen=True)
class Share:
    """`hits` out of `trials`, as an estimate of `size` times a probability.

    >>> oil = Share(hits=43, trials=100, size=15 * 20)
    >>> oil.value, round(oil.se, 2)
    (129.0, 14.85)
    """

    hits: int
    trials: int
    size: float = 1.0

    @property
    def value(self) -> float:
        return self.size * self.hits / self.trials if self.trials else math.nan

    @property
    def se(self) -> float:
        """size * sqrt(p(1 - p)/n).

        With no hits or no misses that would claim an error of 0, so the reach of Wilson's 95%
        interval, in standard errors, stands in.
        """
        if not self.trials:
            return math.nan
        if self.hits in (0, self.trials):
            return self.size * wilson_interval(0, self.trials, 0.95)[1] / critical_value(0.95)
        p = self.hits / self.trials
        return self.size * math.sqrt(p * (1 - p) / self.trials)

    def interval(self, level: float) -> tuple[float, float]:
        """Wilson's interval."""
        low, high = wilson_interval(self.hits, self.trials, level)
        return self.size * low, self.size * high
