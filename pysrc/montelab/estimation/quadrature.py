"""Adaptive quadrature in one dimension: the deterministic answer that a simulation is held to."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from montelab.arrays import Bools, Floats, Function
from montelab.estimation.kronrod import kronrod

AIM = 1e-11
"""Panels are split until the error is this share of the integral of |f|..."""
ENOUGH = 1e-7
"""...and the result counts as converged if it ends within this share."""
MOST_PANELS = 6000
MOST_ROUNDS = 80
TAIL_DOUBLINGS = 64
LEFT, RIGHT, VALUE, ERROR, SETTLED = range(5)
"""The columns of a table of panels."""


@dataclass(frozen=True)
class Quadrature:
    """An integral. `pieces[i]` is its part over `edges[i]..edges[i + 1]`.

    If it has not `converged`, the integral diverges, or f is undefined or oscillates too fast;
    `value` is then a rough guide at best.
    """

    value: float
    error: float
    converged: bool
    edges: Floats
    pieces: Floats


def integrate(f: Function, low: float, high: float, breaks: Iterable[float] = ()) -> Quadrature:
    """Integrate f, which takes and returns arrays, from `low` to `high`. Either may be infinite.

    f may jump or have an integrable pole at the ends, at 0 and at `breaks`. Like every rule that
    only sees values, it can miss a narrow peak unless breaks lie on it and on its flanks.

    >>> round(integrate(lambda x: np.exp(-x) / np.sqrt(x), 0, np.inf).value ** 2, 8)
    3.14159265
    >>> integrate(lambda x: 1 / x, -1, 1).converged
    False
    """
    if low == high:
        return Quadrature(0.0, 0.0, True, np.array([low, high], dtype=np.float64), np.zeros(1))
    if low > high:
        up = integrate(f, high, low, breaks)
        return Quadrature(-up.value, up.error, up.converged, up.edges[::-1], -up.pieces[::-1])
    anchors = _anchors(low, high, breaks)
    with np.errstate(all="ignore"):
        edges = _first_edges(anchors)
        tails = []
        for end, anchor in ((low, anchors[0]), (high, anchors[-1])):
            if math.isinf(end):
                rungs, beyond = _tail(f, float(anchor), end)
                edges += rungs
                tails.append(beyond)
        mesh = np.array(sorted(set(edges)))
        panels = np.vstack([_measure(f, mesh[:-1], mesh[1:], anchors), *tails])
        panels = _refine(f, panels, anchors)
        panels = panels[np.argsort(panels[:, LEFT])]
        pieces, error = panels[:, VALUE], float(panels[:, ERROR].sum())
        size = float(np.abs(pieces).sum())
        converged = math.isfinite(size) and error <= ENOUGH * size
        mesh = np.append(panels[:, LEFT], panels[-1, RIGHT])
        return Quadrature(float(pieces.sum()), error, converged, mesh, pieces)


def _anchors(low: float, high: float, breaks: Iterable[float]) -> Floats:
    """The finite places where f may be singular. Breaks a rounding error apart count as one."""
    kept = [float(low)]
    for point in sorted({0.0, *map(float, breaks)}):
        if low < point < high and min(point - kept[-1], high - point) > 1e-14 * abs(point):
            kept.append(point)
    return np.array([point for point in (*kept, float(high)) if math.isfinite(point)])


def _first_edges(anchors: Floats) -> list[float]:
    """Equal panels between anchors, with widths that double away from them over a long stretch."""
    edges: list[float] = anchors.tolist()
    parts = max(2, 16 // len(anchors) * 2)
    for left, right in pairwise(anchors.tolist()):
        step = right / parts - left / parts
        edges += [left + step * k for k in range(1, parts)]
        for anchor, direction in ((left, 1), (right, -1)):
            distance = max(1.0, 1e-6 * abs(anchor)) if anchor == 0 or len(anchors) < 9 else step
            if 0 < abs(anchor) < min(distance, step / 8):
                distance = abs(anchor)
            while distance < step and len(edges) < MOST_PANELS // 2:
                edges.append(anchor + direction * distance)
                distance *= 2
    return edges


def _measure(f: Function, left: Floats, right: Floats, anchors: Floats) -> Floats:
    """A table of panels. One is settled when splitting it could not help."""
    value, error, noise = kronrod(f, left, right, _among(left, anchors), _among(right, anchors))
    narrow = right - left <= 1e-15 * np.maximum(np.abs(left), np.abs(right))
    error = np.where(narrow & np.isfinite(value), np.minimum(error, np.abs(value)), error)
    settled = (error <= noise) | narrow | ~np.isfinite(value)
    return np.column_stack([left, right, value, error, settled])


def _among(points: Floats, anchors: Floats) -> Bools:
    nearest = anchors[np.minimum(np.searchsorted(anchors, points), len(anchors) - 1)]
    found: Bools = nearest == points
    return found


def _refine(f: Function, panels: Floats, anchors: Floats) -> Floats:
    """Split the worst panels, round after round, and return the best table met on the way.

    The last table need not be the best: close to a removable point, such as x/(e^x - 1) at 0,
    a formula returns rounding noise.
    """
    best, least = panels, math.inf
    for _ in range(MOST_ROUNDS):
        size = float(np.abs(panels[:, VALUE]).sum())
        if not math.isfinite(size):
            return best if least < 1e-4 else panels
        share = float(panels[:, ERROR].sum()) / size if size else float(panels[:, ERROR].sum())
        if share <= least or least > 1e-4:
            best, least = panels, share
        errors = np.where(panels[:, SETTLED] > 0, 0.0, panels[:, ERROR])
        if errors.sum() <= AIM * size or len(panels) >= MOST_PANELS:
            break
        worst = errors >= max(AIM * size / len(panels), 1e-3 * errors.max())
        panels = np.vstack([panels[~worst], _split(f, panels[worst], anchors)])
    return best


def _split(f: Function, panels: Floats, anchors: Floats) -> Floats:
    """Cut panels in four. One that touches an anchor is cut ever finer towards it."""
    left, right = panels[:, LEFT], panels[:, RIGHT]
    from_left, from_right = _among(left, anchors), _among(right, anchors)
    graded = from_left != from_right
    even = left[~graded, None] + (right - left)[~graded, None] * np.linspace(0, 1, 5)
    even[:, -1] = right[~graded]
    anchor = np.where(from_left, left, right)[graded]
    far = np.where(from_left, right, left)[graded]
    reach = far - anchor
    rungs = np.column_stack(
        [anchor, anchor[:, None] + reach[:, None] / 2.0 ** np.arange(1, 6), far]
    )
    rungs.sort(axis=1)

    finished = []
    close = np.abs(reach) <= np.maximum(1e-7 * np.abs(anchor), 1e-60)
    for row in np.flatnonzero(close & (np.abs(reach) > 1e-11 * np.abs(anchor)))[:200]:
        value, error = _pole(f, float(anchor[row]), float(reach[row]))
        if error < panels[graded][row, ERROR]:
            finished.append(np.array([rungs[row, 0], rungs[row, -1], value, error, 1.0]))
            rungs[row] = anchor[row]
    lefts = np.concatenate([even[:, :-1].ravel(), rungs[:, :-1].ravel()])
    rights = np.concatenate([even[:, 1:].ravel(), rungs[:, 1:].ravel()])
    wide = lefts < rights
    if wide.any():
        finished.append(_measure(f, lefts[wide], rights[wide], anchors))
    return np.vstack(finished)


def _shells(f: Function, rungs: Floats) -> Floats:
    """The integrals between neighbouring rungs of a ladder, which may run either way."""
    closed = np.zeros(len(rungs) - 1, dtype=np.bool_)
    left, right = np.minimum(rungs[:-1], rungs[1:]), np.maximum(rungs[:-1], rungs[1:])
    value, error, _ = kronrod(f, left, right, closed, closed)
    return np.where(np.isfinite(error), value, np.nan)


def _remainder(shells: Floats) -> tuple[float, float]:
    """The sum of all the shells after these, and its error, if they shrink geometrically.

    They do under a power law, when each shell is half, or twice, as wide as the one before.
    """
    ratio, earlier = shells[-1] / shells[-2], shells[-2] / shells[-3]
    if not (0 < ratio < 1 - 1e-6 and 0 < earlier < 1 - 1e-6):
        return 0.0, math.inf
    rest = float(shells[-1] * ratio / (1 - ratio))
    return rest, float(2 * abs(rest - shells[-1] * earlier / (1 - earlier)))


def _pole(f: Function, anchor: float, reach: float) -> tuple[float, float]:
    """The integral over the last sliver beside a pole, where floats are too coarse to sample."""
    shells = _shells(f, anchor + reach * np.array([8.0, 4.0, 2.0, 1.0]))
    near, nearer = f(anchor + reach * np.array([1.0, 2.0**-12]))
    predicted = near * (2 * shells[-1] / shells[-2]) ** 12
    return _remainder(shells) if 0.7 < nearer / predicted < 1.3 else (0.0, math.inf)


def _tail(f: Function, anchor: float, end: float) -> tuple[list[float], Floats]:
    """Edges that double towards an infinite end, and one settled panel for all that lies beyond."""
    magnitude = math.frexp(max(1.0, abs(anchor)))[1]
    first = max(-4, magnitude - 40)
    if 0 < abs(anchor) < 1:
        first = min(first, math.frexp(anchor)[1])
    powers = np.arange(first, min(magnitude + TAIL_DOUBLINGS, 1020), dtype=np.float64)
    rungs = anchor + math.copysign(1, end) * 2.0**powers
    shells = _shells(f, rungs)
    # Far out a formula may overflow into inf/inf. That is harmless once it has died away.
    usable = int(np.isfinite(np.append(shells, np.nan)).argmin())
    sizes = np.abs(shells[:usable])
    if (
        usable >= 3
        and sizes[-2:].max() <= 1e-18 * sizes.sum()
        and (usable == len(shells) or sizes.any())
    ):
        alive = np.flatnonzero(sizes > 1e-30 * sizes.sum())
        rungs = rungs[: min(usable, int(alive[-1]) + 2 if len(alive) else usable) + 1]
        value, error = 0.0, 0.0
    elif usable >= 3 and usable < len(shells) and sizes[-1] <= 1e-14 * sizes.sum() > 0:
        rungs, value, error = rungs[: usable + 1], 0.0, float(sizes[-1])
    elif len(shells) < 3:
        value, error = 0.0, math.inf
    else:
        value, error = _remainder(shells)
        if np.abs(shells[-4:]).max() <= 1e-13 * np.abs(shells).max():
            error = min(error, float(np.abs(shells[-4:]).sum()))
    ends = sorted([float(rungs[-1]), end])
    return rungs.tolist(), np.array([*ends, value, error, 1.0])
