"""Adaptive rejection: a staircase above f that tightens at every rejection.

Each step of the staircase is at least as high as f is anywhere under it, so f need not be
log-concave or even continuous. Every staircase is a valid envelope, so every sample is exact.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from montelab.arrays import Floats, Function, distinct
from montelab.sampling.rejection import Proposals
from montelab.sampling.source import Source

Ceiling = Callable[[Floats, Floats], Floats]
"""For stretches from left to right, a height that f does not pass on each."""

AIM = 0.97
"""The staircase stops tightening once it keeps this share of its proposals."""
MOST_STEPS = 20_000


@dataclass(frozen=True)
class Staircase:
    """An envelope of height `heights[i]` from `edges[i]` to `edges[i + 1]`."""

    edges: Floats
    heights: Floats

    @classmethod
    def over(cls, edges: Floats, ceiling: Ceiling) -> "Staircase":
        return cls(edges, ceiling(edges[:-1], edges[1:]))

    @property
    def areas(self) -> Floats:
        return self.heights * np.diff(self.edges)

    def height(self, x: Floats) -> Floats:
        return self.heights[np.searchsorted(self.edges[1:-1], x, side="right")]

    def propose(self, source: Source, count: int) -> Proposals:
        """Inversion: X is where the area under the staircase reaches a share U of the whole."""
        table = source.uniforms(count, 2)
        running = np.cumsum(np.append(0, self.areas))
        x = np.interp(table[:, 0] * running[-1], running, self.edges)
        return Proposals(x[:, None], table[:, 1], table[:, :1])

    def tightened(self, rejected: float, ceiling: Ceiling, area_up_to: Function) -> "Staircase":
        """Cut at the rejected point, and halve the steps that hold most of the waste."""
        waste = self.areas - np.diff(area_up_to(self.edges))
        worst = np.argsort(-waste, kind="stable")
        worst = worst[: np.searchsorted(np.cumsum(waste[worst]), 0.8 * waste.sum()) + 1]
        middles = (self.edges[worst] + self.edges[worst + 1]) / 2
        return Staircase.over(distinct(np.concatenate([self.edges, middles, [rejected]])), ceiling)
