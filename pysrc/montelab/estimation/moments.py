"""The mean and variance of a stream of values, in constant memory."""

import math

import numpy as np

from montelab.arrays import Floats


class Moments:
    """Running count, mean and variance. Batches merge by the formula of Chan, Golub and LeVeque.

    The spread is held as a root, so `sd` and `se` stay right for values such as 1e-200, whose
    squares are too small for a float.

    >>> moments = Moments()
    >>> moments.add(np.array([1.0, 2.0]))
    >>> moments.add(np.array([3.0, 4.0, 5.0]))
    >>> moments.count, moments.mean, round(moments.variance, 12)
    (5, 3.0, 2.5)
    """

    def __init__(self) -> None:
        self.count = 0
        self.mean = math.nan
        self._spread = 0.0  # the root of the sum of squared deviations from the mean

    def add(self, values: Floats) -> None:
        """Take in a batch of any size."""
        size = len(values)
        if size == 0:
            return
        mean, spread = _mean_and_spread(values)
        if self.count == 0:
            self.count, self.mean, self._spread = size, mean, spread
            return
        total = self.count + size
        shift = mean - self.mean
        self._spread = math.hypot(
            self._spread, spread, shift * math.sqrt(self.count * size / total)
        )
        self.mean += shift * (size / total)
        self.count = total

    @property
    def sd(self) -> float:
        """The sample standard deviation s, with n - 1 below the line. One value has none: nan."""
        return self._spread / math.sqrt(self.count - 1) if self.count > 1 else math.nan

    @property
    def variance(self) -> float:
        """The unbiased sample variance s^2."""
        return self.sd * self.sd

    @property
    def se(self) -> float:
        """The standard error of the mean, s / sqrt(n)."""
        return self.sd / math.sqrt(self.count) if self.count > 1 else math.nan


def _mean_and_spread(values: Floats) -> tuple[float, float]:
    size = len(values)
    with np.errstate(all="ignore"):
        mean = float(np.add.reduce(values)) / size
        squares = float(np.einsum("i,i", values, values))
        about_mean = squares - size * mean * mean
        if 1e-280 < squares < min(1e280, 1e3 * about_mean):  # quick, and loses under three digits
            return mean, math.sqrt(about_mean)
        spread = length(values - mean)
    if spread < 1e-14 * abs(mean) * math.sqrt(size) and values.min() == values.max():
        return float(values[0]), 0.0  # a constant: all the spread was rounding
    return mean, spread


def length(vector: Floats) -> float:
    """The root of the sum of squares, also where the squares overflow or underflow."""
    with np.errstate(all="ignore"):
        squares = float(np.einsum("i,i", vector, vector))
        if 1e-280 < squares < 1e280 or len(vector) == 0:
            return math.sqrt(squares)
        largest = float(np.abs(vector).max())
        if largest == 0 or not math.isfinite(largest):
            return largest
        return largest * math.sqrt(float(np.square(vector / largest).sum()))
