"""Scrambled Sobol points in up to 20 dimensions.

The direction numbers are those of Stephen Joe and Frances Y. Kuo, "Constructing Sobol sequences
with better two-dimensional projections", SIAM J. Sci. Comput. 30 (2008), file new-joe-kuo-6.21201.
Copyright (c) 2008, Frances Y. Kuo and Stephen Joe; used under their BSD-style licence.
"""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from montelab.arrays import Floats, Ints
from montelab.estimation.estimator import Uniforms

Words = NDArray[np.uint32]
"""Binary fractions stored backwards: the lowest bit is the first digit after the point."""

JOE_KUO = (
    (3, (1,)), (7, (1, 3)), (11, (1, 3, 1)), (13, (1, 1, 1)), (19, (1, 1, 3, 3)),
    (25, (1, 3, 5, 13)), (37, (1, 1, 5, 5, 17)), (41, (1, 1, 5, 5, 5)), (47, (1, 1, 7, 11, 19)),
    (55, (1, 1, 5, 1, 1)), (59, (1, 1, 1, 3, 11)), (61, (1, 3, 5, 5, 31)),
    (67, (1, 3, 3, 9, 7, 49)), (91, (1, 1, 1, 15, 21, 21)), (97, (1, 3, 1, 13, 27, 49)),
    (103, (1, 1, 1, 15, 7, 5)), (109, (1, 3, 1, 15, 13, 25)), (115, (1, 1, 5, 5, 19, 61)),
    (131, (1, 3, 7, 11, 23, 15, 103)),
)  # fmt: skip
"""For the second axis and on: a primitive polynomial's bits, and the first direction numbers."""
DIGITS = 32
ROUNDS = 3


def direction_numbers(axis: int) -> list[int]:
    """What each bit of a point's index adds, without carry, to that coordinate. See `Words`."""
    if axis == 0:
        return [1 << k for k in range(DIGITS)]
    polynomial, first = JOE_KUO[axis - 1]
    numbers, degree = list(first), len(first)
    while len(numbers) < DIGITS:
        following = numbers[-degree]
        for lag in range(1, degree + 1):
            if polynomial >> (degree - lag) & 1:
                following ^= numbers[-lag] << lag
        numbers.append(following)
    return [int(f"{number:0{k + 1}b}"[::-1], 2) for k, number in enumerate(numbers)]


@cache
def _tables(dimension: int) -> list[Words]:
    """For each 11 bits of an index, what all their combinations add."""
    directions = np.array([direction_numbers(axis) for axis in range(dimension)], np.uint32).T
    tables = []
    for start in range(0, DIGITS, 11):
        table = np.zeros((1, dimension), dtype=np.uint32)
        for row in directions[start : start + 11]:
            table = np.vstack([table, table ^ row])
        tables.append(table)
    return tables


@cache
def _fractions() -> Floats:
    """The value of every 16 digits that are stored backwards."""
    table = np.zeros(1)
    for digit in range(1, 17):
        table = np.concatenate([table, table + 0.5**digit])
    return table


def sobol_words(index: Ints, dimension: int) -> Words:
    """The points with these indices, unscrambled."""
    low, middle, high = _tables(dimension)
    words: Words = low[index & 2047] ^ middle[index >> 11 & 2047] ^ high[index >> 22]
    return words


def to_uniforms(words: Words) -> Floats:
    """The middle of the cell that 32 digits name, so never exactly 0 or 1."""
    fractions = _fractions()
    return fractions.take(words & 0xFFFF) + (fractions.take(words >> 16) + 0.5**17) * 0.5**16


class Scrambles:
    """Independent random scramblings of the Sobol sequence.

    Owen's scrambling flips each digit by a coin that depends on the digits before it. That makes
    every point uniform and keeps the set even. Adding, and multiplying by an even number, only
    carry information from lower bits to higher ones, so on backward digits they imitate it
    cheaply, as Laine and Karras saw.
    """

    def __init__(self, replicates: int, dimension: int, rng: Uniforms) -> None:
        keys = (rng.random((2 * ROUNDS * replicates, dimension)) * 2.0**32).astype(np.uint32)
        self._keys = keys.reshape(ROUNDS, 2, replicates, dimension)
        self._keys[:, 1] <<= np.uint32(1)

    def points(self, first: int, count: int) -> Floats:
        """Points from the `first` on. The replicates take turns: point i is in i % replicates."""
        replicates, dimension = self._keys.shape[2:]
        index = np.arange(first // replicates, -(-(first + count) // replicates), dtype=np.int64)
        words = np.repeat(sobol_words(index, dimension)[:, None], replicates, axis=1)
        for shift, even in self._keys:
            words += shift
            words ^= words * even
        start = first % replicates
        return to_uniforms(words.reshape(-1, dimension)[start : start + count])
