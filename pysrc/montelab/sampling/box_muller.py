"""Normals from uniforms: choose a distance and a direction.

Two independent standard normals form a point whose angle is uniform and whose squared distance
from the origin is exponential with rate 1/2. So draw those two, and read off the coordinates.
"""

from dataclasses import dataclass

import numpy as np

from montelab.arrays import Bools, Floats

SMALLEST = 2.0**-54
"""Stands in for a uniform of exactly 0, whose logarithm is infinite. It is half the spacing of
the generator's numbers, and gives a distance of 8.65."""


@dataclass(frozen=True)
class Pairs:
    """One row for each pair of uniforms. Where `kept` is false the normals are not numbers."""

    first: Floats
    second: Floats
    kept: Bools

    def normals(self) -> Floats:
        """The kept normals, in the order in which they were made."""
        both = np.column_stack([self.first, self.second])
        return (both if self.kept.all() else both.compress(self.kept, axis=0)).ravel()


def box_muller(u: Floats, v: Floats) -> Pairs:
    """Turn uniforms u and v into two independent standard normals.

    >>> box_muller(np.array([0.3]), np.array([0.8])).normals().round(4)
    array([ 0.4795, -1.4758])
    """
    radius = np.sqrt(-2 * np.log(np.where(u > 0, u, SMALLEST)))
    angle = 2 * np.pi * v
    return Pairs(radius * np.cos(angle), radius * np.sin(angle), np.ones(len(u), dtype=bool))


def polar(u: Floats, v: Floats) -> Pairs:
    """The same with no sine or cosine: keep a point of the square only if it is in the disc.

    The point's direction is then uniform, and so is its squared distance s, which takes the
    place of u. A share pi/4 of the points is kept.
    """
    x, y = 2 * u - 1, 2 * v - 1
    s = x * x + y * y
    kept = (s > 0) & (s < 1)
    s = np.where(kept, s, np.nan)
    stretch = np.sqrt(-2 * np.log(s) / s)
    return Pairs(x * stretch, y * stretch, kept)
