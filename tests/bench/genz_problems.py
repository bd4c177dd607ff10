"""Genz's six families of test integrands on the unit cube, and Keister's integral."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import mpmath
import numpy as np
from scipy import special


@dataclass(frozen=True)
class Problem:
    """An integrand over the unit cube. It takes one row for each variable."""

    family: str
    dimension: int
    f: Callable[[np.ndarray], np.ndarray]
    truth: float


def oscillatory(c, w):
    truth = math.cos(2 * math.pi * w[0] + c.sum() / 2) * np.prod(2 * np.sin(c / 2) / c)
    return lambda x: np.cos(2 * math.pi * w[0] + c @ x), truth


def product_peak(c, w):
    truth = np.prod(c * (np.arctan(c * (1 - w)) + np.arctan(c * w)))
    return lambda x: 1 / np.prod(c[:, None] ** -2.0 + (x - w[:, None]) ** 2, axis=0), truth


def corner_peak(c, w):
    with mpmath.workdps(50):  # the sum over the corners cancels badly
        corners = itertools.product((0, 1), repeat=len(c))
        total = sum((-1) ** sum(at) / (1 + mpmath.fdot(c.tolist(), at)) for at in corners)
    return lambda x: (1 + c @ x) ** -(len(c) + 1.0), float(total) / math.factorial(
        len(c)
    ) / c.prod()


def gaussian(c, w):
    truth = np.prod(math.sqrt(math.pi) / (2 * c) * (special.erf(c * (1 - w)) + special.erf(c * w)))
    return lambda x: np.exp(-(c**2) @ (x - w[:, None]) ** 2), truth


def continuous(c, w):
    truth = np.prod((2 - np.exp(-c * w) - np.exp(-c * (1 - w))) / c)
    return lambda x: np.exp(-c @ np.abs(x - w[:, None])), truth


def discontinuous(c, w):
    truth = np.prod(np.expm1(c * np.append(w[:2], np.ones(len(c) - 2))) / c)
    return lambda x: np.exp(c @ x) * (x[0] <= w[0]) * (x[1] <= w[1]), truth


DIFFICULTY = {
    oscillatory: 9.0,
    product_peak: 7.25,
    corner_peak: 1.85,
    gaussian: 7.03,
    continuous: 20.4,
    discontinuous: 4.3,
}
"""The sum of each family's coefficients c."""


def keister(dimension):
    """The integral of cos|t| exp(-|t|^2) over all space, by the normal quantile."""
    scale = math.pi ** (dimension / 2)

    def f(x):
        normals = special.ndtri(np.clip(x, 1e-16, 1 - 1e-16))
        return scale * np.cos(np.sqrt((normals**2).sum(axis=0) / 2))

    return Problem("keister", dimension, f, scale * special.hyp1f1(dimension / 2, 0.5, -0.25))


def problems(seed, dimensions=(2, 5, 10)):
    """One member of each family in each dimension, with random coefficients and shifts."""
    rng = np.random.default_rng(seed)
    for (family, difficulty), dimension in itertools.product(DIFFICULTY.items(), dimensions):
        c, w = rng.random(dimension), rng.random(dimension)
        f, truth = family(c * difficulty / c.sum(), w)
        yield Problem(family.__name__.replace("_", " "), dimension, f, float(truth))
    yield from map(keister, dimensions)
