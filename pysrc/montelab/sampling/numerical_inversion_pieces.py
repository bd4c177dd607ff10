"""Cutting a density into pieces on each of which x is a simple function of F(x)."""

from typing import NamedTuple

import numpy as np

from montelab.arrays import Bools, Floats, Function, Ints
from montelab.estimation.quadrature import Quadrature
from montelab.special.tools import gauss_legendre

DEGREE = 5
NODES = (1 - np.cos(np.pi * np.arange(DEGREE + 1) / DEGREE)) / 2
MOST_PIECES = 30_000
MOST_ROUNDS = 40
TAIL_RESOLUTION = 1e-6
"""In a tail the u-error is also held to this share of the tail's own probability..."""
FINEST = 1e-14
"""...but never asked to be smaller than this."""


class Pieces(NamedTuple):
    """Stretches of x, each with its probability and its inverse CDF in t, the share of that mass.

    The inverse is a polynomial in t, except beside a pole and in an infinite tail. No polynomial
    can follow those, so there |x - pole| or |x| is a power of the mass that is left.
    """

    left: Floats
    right: Floats
    mass: Floats
    error: Floats
    polynomial: Floats
    power: Floats
    """0 for a polynomial, above 0 beside a pole, below 0 in an infinite tail."""
    singular_left: Bools

    def select(self, index: Bools | Ints) -> "Pieces":
        return Pieces._make(column[index] for column in self)

    def _frame(self, index: Ints) -> tuple[Floats, Floats]:
        """The origin of a power law, and the distance from it to the piece's ordinary end."""
        left, right, on_left = self.left[index], self.right[index], self.singular_left[index]
        origin = np.where(self.power[index] < 0, 0.0, np.where(on_left, left, right))
        return origin, np.where(on_left, right, left) - origin

    def power_law(self, index: Ints, t: Floats) -> Floats:
        """The x that has the share t of its piece's mass on its left."""
        origin, reach = self._frame(index)
        with np.errstate(all="ignore"):
            return (
                origin + reach * np.where(self.singular_left[index], t, 1 - t) ** self.power[index]
            )

    def power_share(self, index: Ints, x: Floats) -> Floats:
        """The inverse of `power_law`."""
        origin, reach = self._frame(index)
        rest = np.abs((x - origin) / reach) ** (1 / self.power[index])
        return np.where(self.singular_left[index], rest, 1 - rest)


def gauss(f: Function, left: Floats, right: Floats) -> Floats:
    """The integrals of f over short stretches. A point where f is not finite counts as 0."""
    nodes, weights = gauss_legendre(6)
    x = left[..., None] + (right - left)[..., None] * nodes
    heights = f(x.ravel()).reshape(x.shape)
    return np.asarray(np.where(np.isfinite(heights), heights, 0.0) @ weights * (right - left))


def cut_into_pieces(f: Function, mesh: Quadrature, anchors: Floats, resolution: float) -> Pieces:
    """Cut up a density of mass 1, starting from the panels on which quadrature resolved it."""
    masses = mesh.pieces / mesh.value
    tails = np.minimum(np.cumsum(masses), np.cumsum(masses[::-1])[::-1])
    kept = masses > 1e-19
    left, right, masses = mesh.edges[:-1][kept], mesh.edges[1:][kept], masses[kept]
    singular, power_laws = _power_laws(f, left, right, masses, anchors)
    finished = [power_laws]
    # The tail's probability at the outer edge of each panel, to which its tolerance is tied.
    tolerance = np.clip(TAIL_RESOLUTION * (tails[kept] - 0.99 * masses), FINEST, 0.6 * resolution)
    tolerance = np.maximum(tolerance, 0.01 * mesh.error / mesh.value * (not mesh.converged))
    left, right, tolerance = left[~singular], right[~singular], tolerance[~singular]
    for rounds_left in range(MOST_ROUNDS, -1, -1):
        pieces = _interpolate(f, left, right)
        room = MOST_PIECES - sum(len(each.left) for each in finished) - len(left)
        parts = _parts(pieces, tolerance)
        while (parts - 1).sum() > room / 3 > 0:  # too many waves: settle for less, everywhere alike
            tolerance = 10 * tolerance
            parts = _parts(pieces, tolerance)
        failed = parts > 1
        if not (failed.any() and rounds_left and room > 0):
            finished.append(pieces)
            break
        parts = parts[failed]
        finished.append(pieces.select(~failed))
        left, right = _split(left[failed], right[failed], parts)
        tolerance = np.repeat(tolerance[failed], parts)
    pieces = Pieces._make(np.concatenate(columns) for columns in zip(*finished, strict=True))
    pieces = pieces.select(pieces.mass > 1e-30)
    return pieces.select(np.argsort(pieces.left))


def _parts(pieces: Pieces, tolerance: Floats) -> Ints:
    """Into how many parts to cut each piece. Halving divides the error by about 2^(DEGREE + 1)."""
    width = pieces.right - pieces.left
    spacing = 2e-16 * np.maximum(np.abs(pieces.left), np.abs(pieces.right))  # between floats
    excess = pieces.error / np.maximum(tolerance, 3 * spacing * pieces.mass / width)
    parts = np.ceil(np.minimum(1.15 * excess ** (1 / (DEGREE + 1)), 12))
    return np.where((excess > 1) & (width > 100 * spacing), parts, 1).astype(np.intp)


def _split(left: Floats, right: Floats, parts: Ints) -> tuple[Floats, Floats]:
    """Cut each stretch into its number of equal parts."""
    ends = np.cumsum(parts)
    place = np.arange(ends[-1]) - np.repeat(ends - parts, parts)
    lefts = np.repeat(left, parts) + np.repeat((right - left) / parts, parts) * place
    rights = np.roll(lefts, -1)
    rights[ends - 1] = right
    return lefts, rights


def _interpolate(f: Function, left: Floats, right: Floats) -> Pieces:
    """Pass a polynomial through (F(x), x) at a few nodes of each piece, and measure its u-error."""
    width = right - left
    x = left[:, None] + width[:, None] * NODES
    x[:, -1] = right
    areas = np.zeros_like(x)
    areas[:, 1:] = np.cumsum(gauss(f, x[:, :-1], x[:, 1:]), axis=1)
    mass = areas[:, -1]
    t = areas / mass[:, None]
    polynomial = _through(t, x - left[:, None])

    between = (t[:, :-1] + t[:, 1:]) / 2
    guesses = left[:, None] + _evaluate(polynomial, between)
    slopes = _evaluate(polynomial[:, 1:] * np.arange(1, DEGREE + 1), np.hstack([t, between]))
    rises = ((guesses >= x[:, :-1]) & (guesses <= x[:, 1:])).all(axis=1) & (slopes > 0).all(axis=1)
    reached = areas[:, :-1] + gauss(f, x[:, :-1], np.where(rises[:, None], guesses, x[:, 1:]))
    error = np.abs(reached - between * mass[:, None]).max(axis=1, initial=0.0)

    # Where the polynomial does not rise, a straight line stands in. It errs by less than the mass.
    polynomial[~rises] = 0.0
    polynomial[~rises, 1] = width[~rises]
    polynomial[:, 0] = left
    plain = np.zeros(len(left))
    return Pieces(left, right, mass, np.where(rises, error, mass), polynomial, plain, plain > 0)


def _through(t: Floats, x: Floats) -> Floats:
    """The coefficients of the polynomial through each row of points, by divided differences."""
    c = x.copy()
    for k in range(1, DEGREE + 1):
        c[:, k:] = (c[:, k:] - c[:, k - 1 : -1]) / (t[:, k:] - t[:, :-k])
    for k in range(DEGREE - 1, -1, -1):
        c[:, k:-1] -= t[:, k, None] * c[:, k + 1 :]
    return c


def _evaluate(polynomial: Floats, t: Floats) -> Floats:
    total = np.zeros_like(t)
    for coefficients in polynomial.T[::-1]:
        total = total * t + coefficients[:, None]
    return total


def _power_laws(
    f: Function, left: Floats, right: Floats, mass: Floats, anchors: Floats
) -> tuple[Bools, Pieces]:
    """Which panels are infinite or touch a pole, and the power laws that match them.

    A pole shows as mass that quadrature found by extrapolation and a plain rule does not see.
    Under a power law, mass = |power| × distance × density at the panel's ordinary end.
    """
    endless = np.isinf(right - left)
    at_left, at_right = (
        np.searchsorted(anchors, end, "right") > np.searchsorted(anchors, end)
        for end in (left, right)
    )
    chosen = np.flatnonzero(endless | at_left | at_right)
    a, b, mass, endless = left[chosen], right[chosen], mass[chosen], endless[chosen]
    x = a[:, None] + (b - a)[:, None] * NODES
    parts = gauss(f, x[:, :-1], x[:, 1:])
    on_left = np.where(endless, np.isinf(a), parts[:, 0] > parts[:, -1])
    edge = np.where(on_left, b, a)
    power = mass / (f(edge) * np.where(endless, -np.abs(edge), b - a))
    unseen = mass - parts.sum(axis=1) > np.maximum(1e-3 * mass, FINEST)
    pole = unseen & np.where(on_left, at_left[chosen], at_right[chosen]) & (power > 1)
    power = np.where(np.isfinite(power) & (power != 0), power, np.where(endless, -1.0, 1.0))
    zeros = np.zeros((len(a), DEGREE + 1))
    laws = Pieces(a, b, mass, zeros[:, 0], zeros, power, on_left).select(endless | pole)

    singular = np.zeros(len(left), dtype=np.bool_)
    singular[chosen[endless | pole]] = True
    return singular, laws._replace(error=_power_law_error(f, laws))


def _power_law_error(f: Function, laws: Pieces) -> Floats:
    """The mass, times how far f strays from the law deep inside that mass."""
    share = np.maximum(0.05, np.where(laws.power > 0, 0.01, 1e100) ** (1 / laws.power))
    every = np.arange(len(share))
    edge = np.where(laws.singular_left, laws.right, laws.left)
    x = laws.power_law(every, np.where(laws.singular_left, share, 1 - share))
    predicted = f(edge) * share ** (1 - laws.power)
    return np.asarray(laws.mass * np.fmin(np.abs(f(x) / predicted - 1), 1))
