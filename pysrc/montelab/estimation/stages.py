"""Run until the interval is as narrow as was asked, without spoiling its coverage.

Stopping the moment the interval looks narrow enough favours runs whose spread happens to be too
small. So the interval is looked at only a few times, and each stage's size is fixed before the
stage begins, from the spread seen so far and with a margin: Stein's two-stage rule, repeated.
"""

import math

from montelab.findings import Finding

FIRST_STAGE = 1000
MARGIN = 1.1
"""Plan for a tenth more points than seem needed, so that the next stage is usually the last."""
MOST_GROWTH = 30
"""A stage is at most this many times all before it: a rough pilot must not commit a huge run."""


class Stages:
    """The plan of a run that aims at the half-width `error` within `budget` points.

    Draw until `target` points have been used, call `review`, and go on until `done`. A method
    whose points cannot be added to starts `afresh` in each stage: the earlier ones only plan.

    >>> stages = Stages(error=0.01, budget=10**6)
    >>> while not stages.done:
    ...     stages.review(half_width=0.98 / stages.target**0.5)
    >>> stages.sizes, stages.reached
    ([1000, 10565], True)
    """

    def __init__(
        self, error: float, budget: int, first: int = FIRST_STAGE, afresh: bool = False
    ) -> None:
        self.afresh = afresh
        self.error = error
        self.budget = budget
        self.target = min(first, budget)
        self.sizes: list[int] = []
        """How many points had been used at the end of each finished stage."""
        self.done = False
        self.reached = False
        self.needed = math.inf
        """The points that the aim seems to take, judged at the last review."""
        self._half_width = math.inf

    def review(self, half_width: float, rate: float = 0.5) -> None:
        """End a stage, and plan the next if the error falls as n^-rate.

        Pass inf while the interval says nothing, as when no point has hit.
        """
        count = self.target
        size = count - self.sizes[-1] if self.afresh and self.sizes else count
        lost = count if self.afresh else 0
        self.sizes.append(count)
        self._half_width = half_width if half_width >= 0 else math.inf
        excess = self._half_width / self.error
        self.needed = lost + MARGIN * size * excess ** (1 / rate) if excess < 1e100 else math.inf
        spent = self.budget - lost <= size
        self.reached = excess <= 1 and (len(self.sizes) > 1 or spent)  # the pilot only plans
        self.done = self.reached or spent
        if not self.done:
            least = lost + size * (2 if self.afresh or len(self.sizes) == 1 else 1.2)
            self.target = math.ceil(min(max(self.needed, least), MOST_GROWTH * count, self.budget))

    def findings(self, most: int | None = None) -> list[Finding]:
        """What to tell the user at the end. `most` is the largest budget that a fix may offer."""
        if not self.done:
            return []
        if self.reached:
            sizes = ", then ".join(f"{size:,}" for size in self.sizes)
            message = (
                f"The interval is within ±{self.error:g}, as you asked. It was checked at {sizes} "
                "points: each stage was planned before it ran, so stopping does not flatter it."
            )
            return [Finding("note", "staged", message, "error")]
        message = (
            f"The budget of {self.budget:,} points ran out before the error was ±{self.error:g}."
        )
        fix = None
        if math.isfinite(self.needed):
            enough = _round_up(self.needed)
            message += f" It is ±{self._half_width:.2g}; your aim takes about {enough:,.0f} points."
            if enough <= (most or math.inf):
                fix = {"n": f"{enough:.0f}"}
            else:
                fix = {"error": f"{_round_up(1.1 * self._half_width):.2g}"}
        return [Finding("warning", "limit", message, "error", fix)]


def _round_up(number: float) -> float:
    """Up to two significant digits."""
    unit = 10.0 ** (math.floor(math.log10(number)) - 1)
    return math.ceil(number / unit) * unit
