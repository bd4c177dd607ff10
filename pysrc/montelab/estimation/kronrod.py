"""The 15-point Gauss-Kronrod rule, on many panels at once."""

import numpy as np

from montelab.arrays import Bools, Floats, Function

# The positive half of each symmetric rule on -1..1, from the outermost node to the centre.
_NODES = (
    0.991455371120812639, 0.949107912342758525, 0.864864423359769073, 0.741531185599394440,
    0.586087235467691130, 0.405845151377397167, 0.207784955007898468, 0.0,
)  # fmt: skip
_KRONROD = (
    0.022935322010529225, 0.063092092629978553, 0.104790010322250184, 0.140653259715525919,
    0.169004726639267903, 0.190350578064785410, 0.204432940075298892, 0.209482141084727828,
)  # fmt: skip
_GAUSS = (
    0.0, 0.129484966168869693, 0.0, 0.279705391489276668,
    0.0, 0.381830050505118945, 0.0, 0.417959183673469388,
)  # fmt: skip

NODES = (1 + np.concatenate([-np.array(_NODES), _NODES[-2::-1]])) / 2
KRONROD = np.array(_KRONROD + _KRONROD[-2::-1]) / 2
GAUSS = np.array(_GAUSS + _GAUSS[-2::-1]) / 2
INSET = 1e-4
"""How far inside a panel to look, as a share of its width, at an edge where f may be singular."""


def _interpolation_weights(at: float) -> Floats:
    """Lagrange's weights for the value at `at` of the polynomial through the nodes."""
    gaps = NODES[:, None] - NODES + np.eye(len(NODES))
    reach = at - NODES
    weights: Floats = reach.prod() / reach / gaps.prod(axis=1)
    return weights


_AT_EDGE, _AT_INSET = _interpolation_weights(0.0), _interpolation_weights(INSET)


def kronrod(
    f: Function, left: Floats, right: Floats, open_left: Bools, open_right: Bools
) -> tuple[Floats, Floats, Floats]:
    """Each panel's integral, its error, and the error that rounding alone would explain.

    The error is the gap to the 7-point Gauss rule. Both rules are blind to a jump beyond their
    outermost nodes, so f is also compared at each edge with what the nodes predict there.
    An edge that is open is never touched. Where f is not finite at a node, the error is infinite.
    """
    width = right - left
    x = np.empty((len(left), len(NODES) + 2))
    x[:, 0] = left + INSET * open_left * width
    x[:, 1:-1] = left[:, None] + width[:, None] * NODES
    x[:, -1] = right - INSET * open_right * width
    y = np.broadcast_to(np.asarray(f(x.ravel()), dtype=np.float64), x.size).reshape(x.shape)
    finite = np.isfinite(y[:, 1:-1])
    inner = np.where(finite, y[:, 1:-1], 0.0)

    mean = inner @ KRONROD
    error = np.abs(mean - inner @ GAUSS)
    for edge, ordered, is_open in ((0, inner, open_left), (-1, inner[:, ::-1], open_right)):
        surprise = np.abs(y[:, edge] - np.where(is_open, ordered @ _AT_INSET, ordered @ _AT_EDGE))
        error += NODES[0] * np.where(np.isfinite(surprise), surprise, 0.0)

    variation = np.abs(np.diff(inner, axis=1)).sum(axis=1)
    noise = 4e-16 * (np.maximum(np.abs(left), np.abs(right)) * variation + np.abs(mean) * width)
    value = np.where(finite.any(axis=1), mean * width, y[:, 1:-1].sum(axis=1))
    return value, np.where(finite.all(axis=1), error * width, np.inf), noise
