"""A fair coin from a biased one, after von Neumann.

Toss twice. HT and TH both have probability p(1 - p), whatever p is, so call HT heads and TH
tails, and throw HH and TT away. A fair bit takes 1/(2p(1 - p)) rounds, or 1/(p(1 - p)) tosses.
"""

from dataclasses import dataclass

from montelab.arrays import Bools, Floats


@dataclass(frozen=True)
class Rounds:
    """Pairs of tosses. True is heads."""

    first: Bools
    second: Bools

    @property
    def kept(self) -> Bools:
        differ: Bools = self.first != self.second
        return differ

    def fair_tosses(self) -> Bools:
        return self.first[self.kept]


def toss_twice(p: float, u: Floats, v: Floats) -> Rounds:
    """Rounds of a coin that shows heads when its uniform is below p.

    >>> import numpy as np
    >>> toss_twice(0.7, np.array([0.1, 0.2, 0.9]), np.array([0.5, 0.8, 0.3])).fair_tosses()
    array([ True, False])
    """
    return Rounds(u < p, v < p)
