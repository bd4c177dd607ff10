"""Inversion when only a density is known, with or without its constant.

The density is integrated, and the range is cut into pieces. On each piece a polynomial gives x as
a function of u = F(x). A piece is cut again until the u-error |F(x(u)) - u| is small enough. This
is the method of Derflinger, Hörmann and Leydold (2010), with all pieces worked on at once.
"""

import math
from collections.abc import Iterable

import numpy as np

from montelab.arrays import Floats, Function, Ints, distinct
from montelab.estimation.quadrature import Quadrature, integrate
from montelab.findings import Refusal
from montelab.sampling.inversion import survey
from montelab.sampling.numerical_inversion_pieces import cut_into_pieces, gauss

GUIDE_CELLS = 2**15
CHUNK = 2**13  # this many numbers stay in the processor's cache


class DensityInverse:
    """The quantile function of the density exp(log_f) on low..high. Either end may be infinite.

    `breaks` are the places of jumps and poles, and of narrow peaks and their flanks.
    `log_mass` is the logarithm of the integral, and `error` the estimated u-error. That is at most
    `resolution` unless f oscillates without end, or floats are too coarse where its mass lies.

    >>> inverse = DensityInverse.of(lambda x: x + 1, -1, 1)
    >>> inverse(np.array([0.36, 0.81])).round(8).tolist(), round(math.exp(inverse.log_mass), 8)
    ([0.2, 0.8], 2.0)
    """

    def __init__(
        self,
        log_f: Function,
        low: float,
        high: float,
        breaks: Iterable[float] = (),
        resolution: float = 1e-10,
    ) -> None:
        self._log_f = log_f
        anchors = distinct(np.array([low, high, 0.0, *breaks], dtype=np.float64))
        anchors = anchors[(anchors >= low) & (anchors <= high)]
        with np.errstate(all="ignore"):
            self.log_mass, mesh = _integrate_in_logs(log_f, anchors)
            self.support = _support(log_f, mesh.edges)
            self.pieces = pieces = cut_into_pieces(self.density, mesh, anchors, resolution)
        totals = np.cumsum(pieces.mass)
        self.log_mass += math.log(totals[-1])
        self.error = float(pieces.error.max()) + mesh.error / mesh.value
        self._ends = totals / totals[-1]
        self._starts = np.append(0.0, self._ends[:-1])
        self._shares = pieces.mass / totals[-1]
        # Rescale each polynomial from t in 0..1 to u - start.
        degrees = np.arange(pieces.polynomial.shape[1])
        self._coefficients = (pieces.polynomial / self._shares[:, None] ** degrees).T.copy()
        # A u that ties with a flat part of F must stay on its left, whatever the rounding.
        before_gap = np.append(pieces.right[:-1] < pieces.left[1:], False)
        self._limits = np.maximum.accumulate(self._ends * (1 + before_gap * resolution / 20))
        self._guide = self._make_guide()

    @classmethod
    def of(
        cls,
        f: Function,
        low: float,
        high: float,
        breaks: Iterable[float] = (),
        resolution: float = 1e-10,
    ) -> "DensityInverse":
        """The same from f itself. Where f is negative or undefined it counts as 0."""
        return cls(lambda x: np.log(np.fmax(f(x), 0.0)), low, high, breaks, resolution)

    def _make_guide(self) -> Ints:
        """For each of many equal cells of u, the one polynomial piece that covers it, or -1."""
        last_cells = np.minimum(self._limits * GUIDE_CELLS, GUIDE_CELLS).astype(np.intp)
        guide = np.repeat(np.arange(len(last_cells)), np.diff(last_cells, prepend=-1))
        guide[self.pieces.power[guide] != 0] = -1
        guide[last_cells] = guide[0] = -1
        return guide

    def __call__(self, u: Floats) -> Floats:
        """The x with F(x) = u, for u from 0 to 1."""
        flat = np.ravel(u)
        x, pieces = np.empty(flat.size), np.empty(flat.size, dtype=np.intp)
        for start in range(0, flat.size, CHUNK):
            part = slice(start, start + CHUNK)
            self._guide.take(
                (flat[part] * GUIDE_CELLS).astype(np.intp), out=pieces[part], mode="clip"
            )
            x[part] = self._polynomial(flat[part], pieces[part])
        unguided = np.flatnonzero(pieces < 0)
        if unguided.size:
            x[unguided] = self._search(flat[unguided])
        return x.reshape(np.shape(u))

    def _polynomial(self, u: Floats, piece: Ints) -> Floats:
        offset = u - self._starts.take(piece, mode="clip")
        x: Floats = self._coefficients[-1].take(piece, mode="clip")
        for coefficients in self._coefficients[-2::-1]:
            x *= offset
            x += coefficients.take(piece, mode="clip")
        return x

    def _search(self, u: Floats) -> Floats:
        """The slow way, for a u near the edge of a piece, beside a pole, or far in a tail."""
        pieces = self.pieces
        index = np.searchsorted(self._limits, u)
        x = self._polynomial(u, index)
        special = np.flatnonzero(pieces.power[index])
        if special.size:
            which = index[special]
            share = (u[special] - self._starts[which]) / self._shares[which]
            x[special] = pieces.power_law(which, np.clip(share, 0, 1))
        x = np.clip(x, pieces.left[index], pieces.right[index])
        return np.where(u == 0, self.support[0], np.where(u == 1, self.support[1], x))

    def density(self, x: Floats) -> Floats:
        """f divided by its integral, for x in the range."""
        with np.errstate(all="ignore"):
            return np.asarray(np.fmax(np.exp(self._log_f(x) - self.log_mass), 0.0))

    def cdf(self, x: Floats) -> Floats:
        """F(x), by integrating the density. The polynomials play no part, so it can check them."""
        pieces = self.pieces
        index = np.minimum(np.searchsorted(pieces.right, x), len(pieces.right) - 1)
        x = np.clip(x, pieces.left[index], pieces.right[index])
        with np.errstate(all="ignore"):
            share = gauss(self.density, pieces.left[index], x) / self._shares[index]
            share = np.where(pieces.power[index] != 0, pieces.power_share(index, x), share)
        return np.asarray(self._starts[index] + self._shares[index] * np.clip(share, 0, 1))


def _rough_masses(log_f: Function, anchors: Floats) -> tuple[Floats, Floats]:
    """Edges of cells, and the log of each cell's mass. A peak in one cell is looked at closer."""
    x = survey(float(anchors[0]), float(anchors[-1]), anchors)
    for looks_left in range(6, -1, -1):
        logs = log_f(x[:-1] / 2 + x[1:] / 2) + np.log(np.diff(x))
        logs = np.where(np.isfinite(logs), logs, -np.inf)
        best = int(logs.argmax())
        if not looks_left or np.count_nonzero(logs > logs[best] - 10) > 3:
            break
        closer = np.linspace(x[max(best - 1, 0)], x[min(best + 2, len(x) - 1)], 200)
        x = distinct(np.append(x, closer))
    return x, logs


def _integrate_in_logs(log_f: Function, anchors: Floats) -> tuple[float, Quadrature]:
    """The logarithm of the integral, and the quadrature of f on a scale where it fits in floats."""
    low, high = float(anchors[0]), float(anchors[-1])
    x, logs = _rough_masses(log_f, anchors)
    shift = float(logs.max()) if logs.max() > -np.inf else 0.0

    def scaled(x: Floats) -> Floats:
        return np.asarray(np.fmax(np.exp(log_f(x) - shift), 0.0))

    mesh = integrate(scaled, low, high, anchors[1:-1])
    rough = np.exp(logs - shift)
    if mesh.value < 0.9 * rough.sum():  # quadrature may have stepped over a narrow or far peak
        heavy = np.flatnonzero(rough > 1e-20)
        hints = x[[*heavy[:: len(heavy) // 30 + 1], heavy[-1] + 1, rough.argmax()]]
        hinted = integrate(scaled, low, high, [*anchors[1:-1], *hints])
        mesh = mesh if hinted.value - hinted.error <= mesh.value + mesh.error else hinted
    if mesh.value == 0:
        raise Refusal("underflow", "The density is 0 wherever it was looked at in this range.")
    if not mesh.error < 0.01 * mesh.value < math.inf:
        raise Refusal("not-integrable", "The area under the density is not a finite number.")
    return shift + math.log(mesh.value), mesh


def _support(log_f: Function, edges: Floats) -> tuple[float, float]:
    """The outer edges of the panels on which f is not 0."""
    finite = np.clip(edges, *edges[np.isfinite(edges)][[0, -1]])
    alive = np.flatnonzero(log_f(finite[:-1] / 2 + finite[1:] / 2) > -np.inf)
    first, last = (alive[0], alive[-1]) if alive.size else (0, len(edges) - 2)
    return float(edges[first]), float(edges[last + 1])
