"""The region of an integral, and the substitutions that carry the unit cube onto it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from montelab.arrays import Floats

Columns = Sequence[Floats]
"""Points, as one array for each variable."""


@dataclass(frozen=True)
class Axis:
    """One variable's range, low < high, and a substitution x(u) from 0 <= u < 1 onto it.

    | range       | x(u)                              |
    | low..high   | low + (high - low) u              |
    | low..inf    | low + scale u / (1 - u)           |
    | -inf..high  | high - scale (1 - u) / u          |
    | -inf..inf   | centre + scale tan(pi (u - 1/2))  |

    A half line that is given a centre takes the tangent too, over just the angles that it needs.
    """

    low: float
    high: float
    centre: float | None = None
    scale: float = 1.0

    @cached_property
    def finite(self) -> bool:
        return math.isfinite(self.low) and math.isfinite(self.high)

    @property
    def tangent(self) -> bool:
        return self.centre is not None or (math.isinf(self.low) and math.isinf(self.high))

    @cached_property
    def angles(self) -> tuple[float, float]:
        """For the tangent: the angle that u sweeps, and the u that gives the centre."""
        first, last = (math.atan((end - self.origin) / self.scale) for end in (self.low, self.high))
        return last - first, first / (first - last)

    @property
    def origin(self) -> float:
        """The point from which the substitution measures."""
        if self.tangent:
            return self.centre or 0.0
        return self.low if math.isfinite(self.low) else self.high

    def place(self, u: Floats) -> Floats:
        """x(u)."""
        if self.finite:
            x = u if self.high - self.low == 1 else (self.high - self.low) * u
            return x + self.low if self.low else x
        if self.tangent:
            sweep, middle = self.angles
            return self.origin + self.scale * np.tan(sweep * (u - middle))
        if math.isinf(self.high):
            return self.low + self.scale * u / (1 - u)
        return self.high - self.scale * (1 - u) / u

    def unplace(self, x: Floats) -> Floats:
        """The u that gives x."""
        if self.finite:
            return (x - self.low) / (self.high - self.low)
        if self.tangent:
            sweep, middle = self.angles
            return middle + np.arctan((x - self.origin) / self.scale) / sweep
        near = 1 / (1 + np.abs(x - self.origin) / self.scale)
        return 1 - near if math.isinf(self.high) else near

    def stretch(self, x: Floats) -> Floats | float:
        """dx/du, written in terms of x."""
        if self.finite:
            return self.high - self.low
        away = np.abs(x - self.origin) / self.scale
        return self.scale * (self.angles[0] * (1 + away**2) if self.tangent else (1 + away) ** 2)


@dataclass(frozen=True)
class Domain:
    """A box, which may be infinite. `sign` is -1 if an odd number of its ranges were reversed."""

    axes: tuple[Axis, ...]
    sign: int = 1

    @classmethod
    def of(cls, ranges: "Ranges") -> "Domain":
        """The domain of (from, to) pairs, one for each variable."""
        if isinstance(ranges, Domain):
            return ranges
        axes = tuple(Axis(float(min(ends)), float(max(ends))) for ends in ranges)
        return cls(axes, (-1) ** sum(start > end for start, end in ranges))

    @cached_property
    def finite(self) -> bool:
        return all(axis.finite for axis in self.axes)

    def place(self, u: Floats) -> list[Floats]:
        """The points for rows of uniforms."""
        return [
            axis.place(each)
            for axis, each in zip(self.axes, np.ascontiguousarray(u.T), strict=True)
        ]

    def unplace(self, points: Columns) -> Floats:
        """The rows of uniforms that give these points."""
        return np.column_stack([axis.unplace(x) for axis, x in zip(self.axes, points, strict=True)])

    def stretch(self, points: Columns) -> Floats | float:
        """The signed Jacobian. For a finite box it is the volume, the same at every point."""
        product: Floats | float = float(self.sign)
        for axis, x in zip(self.axes, points, strict=True):
            product = product * axis.stretch(x)
        return product

    def log_stretch(self, points: Columns) -> Floats:
        """log |Jacobian|, which does not overflow far out."""
        total = np.zeros(len(points[0]))
        for axis, x in zip(self.axes, points, strict=True):
            total += np.log(axis.stretch(x))
        return total


Ranges = Domain | Sequence[tuple[float, float]]
