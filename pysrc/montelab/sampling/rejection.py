"""Rejection sampling: propose from g, and keep a proposal X with probability f(X) / (M g(X)).

The point (X, V M g(X)) is uniform under the envelope M g. Those kept are uniform under f, and the
x of such a point has a density proportional to f. So f needs no constant, and a share
(area under f) / M is kept. If f rises above M g anywhere, the samples are wrong.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

import numpy as np

from montelab.arrays import Bools, Floats, Function
from montelab.findings import Refusal
from montelab.sampling.source import Source

if TYPE_CHECKING:
    from montelab.distributions import Distribution

TIE = 1 + 1e-12
"""A point exactly on the curve is kept, whichever way the rounding fell."""
PATIENCE = 10**8
"""`sample` gives up after this many proposals in a row were rejected."""


@dataclass(frozen=True)
class Proposals:
    """Proposed points, one a row, each with the uniform V that will decide its fate."""

    points: Floats
    v: Floats
    uniforms: Floats | None
    """The uniforms that became the points. None if a family's own sampler drew them."""


class Proposer(Protocol):
    def propose(self, source: Source, count: int) -> Proposals: ...


def accept(v: Floats, chance: Floats) -> Bools:
    """Keep each proposal with its chance f / (M g). Where f is 0 or undefined, never."""
    return (v <= chance * TIE) & (chance > 0)


@dataclass(frozen=True)
class FromBox:
    """Proposals that are uniform in a box: X = a + (b - a) U on each axis."""

    low: Floats
    high: Floats

    def propose(self, source: Source, count: int) -> Proposals:
        table = source.uniforms(count, len(self.low) + 1)
        uniforms, v = table[:, :-1], table[:, -1]
        return Proposals(self.low + (self.high - self.low) * uniforms, v, uniforms)


@dataclass(frozen=True)
class FromFamily:
    """Proposals from a named family, drawn independently on each axis."""

    law: Distribution
    dimensions: int = 1

    def propose(self, source: Source, count: int) -> Proposals:
        draws = source.draws(count, self.dimensions + 1)
        points = np.column_stack([draws.column(axis, self.law) for axis in range(self.dimensions)])
        uniforms = None if draws.uniforms is None else draws.uniforms[:, :-1]
        return Proposals(points, draws.column(self.dimensions), uniforms)


def sample(
    f: Function, low: float, high: float, bound: float, n: int, rng: np.random.Generator
) -> Floats:
    """Draw n samples from your own function f, which must stay under `bound` from low to high.

    Raises `Refusal` if f is seen to rise above it, or to be negative or undefined.

    >>> sample(lambda x: 2 * x, 0, 1, bound=2, n=2, rng=np.random.default_rng(1)).round(3)
    array([0.828, 0.55 ])
    """
    box, source = FromBox(np.array([low]), np.array([high])), Source(rng)
    batches, count, barren = [np.zeros(0)], 0, 0
    while count < n:
        proposals = box.propose(source, 16_384)
        x = proposals.points[:, 0]
        chance = f(x) / bound
        if not (chance >= 0).all():
            raise Refusal("negative-density", f"f is not a density at {x[np.argmin(chance)]:g}.")
        if chance.max() > 1 + 1e-6:
            raise Refusal("bound-too-low", f"f rises above the bound at {x[np.argmax(chance)]:g}.")
        batches.append(x[accept(proposals.v, chance)])
        count += len(batches[-1])
        barren = 0 if len(batches[-1]) else barren + len(x)
        if barren > PATIENCE:
            raise Refusal("low-acceptance", f"{barren:,} proposals in a row were rejected.")
    return np.concatenate(batches)[:n]
