"""The error function and the standard normal distribution."""

import math

import numpy as np
from numpy.typing import ArrayLike

from montelab.arrays import Floats
from montelab.special.tools import by_cases, floats, polynomial, quietly

_ROOT_HALF = math.sqrt(0.5)
_TAYLOR = tuple(
    2 / math.sqrt(math.pi) * (-1) ** k / (math.factorial(k) * (2 * k + 1)) for k in range(13)
)

# (1 + 2x) exp(x^2) erfc(x) in powers of t = (x - 3.75) / (x + 3.75), the substitution of Shepherd
# and Laframboise: the polynomial through 24 Chebyshev points of -1 < t < 1.
_SCALED = (
    1.2375126308378275, -0.14024059858554702, 0.003585415485479575,
    0.08227673849014977, -0.10880393014246645, 0.09230432116025894,
    -0.05869339857631061, 0.028362277420377335, -0.00974657968596217,
    0.001755625843431864, 0.000293714390578856, -0.00029015404203352704,
    5.164649341002877e-05, 2.2384138525656757e-05, -1.1437980374495534e-05,
    -9.733875167494142e-07, 1.7419011945194367e-06, -5.741076073013916e-08,
    -2.4851108650210706e-07, 2.3398534313040898e-08, 3.195398612057818e-08,
    -3.798189797736207e-09, -2.618520156503145e-09, 3.2052623379289157e-10,
)  # fmt: skip

# The three rational functions of Wichura's algorithm AS 241.
_CENTRE_ABOVE = (
    3.3871328727963665, 133.14166789178438, 1971.5909503065513,
    13731.69376550946, 45921.95393154987, 67265.7709270087,
    33430.57558358813, 2509.0809287301227,
)  # fmt: skip
_CENTRE_BELOW = (
    1.0, 42.31333070160091, 687.1870074920579,
    5394.196021424751, 21213.794301586597, 39307.89580009271,
    28729.085735721943, 5226.495278852854,
)  # fmt: skip
_TAIL_ABOVE = (
    1.4234371107496835, 4.630337846156546, 5.769497221460691,
    3.6478483247632045, 1.2704582524523684, 0.2417807251774506,
    0.022723844989269184, 0.0007745450142783414,
)  # fmt: skip
_TAIL_BELOW = (
    1.0, 2.053191626637759, 1.6763848301838038,
    0.6897673349851, 0.14810397642748008, 0.015198666563616457,
    0.0005475938084995345, 1.0507500716444169e-09,
)  # fmt: skip
_FAR_ABOVE = (
    6.657904643501103, 5.463784911164114, 1.7848265399172913,
    0.29656057182850487, 0.026532189526576124, 0.0012426609473880784,
    2.7115555687434876e-05, 2.0103343992922881e-07,
)  # fmt: skip
_FAR_BELOW = (
    1.0, 0.599832206555888, 0.1369298809227358,
    0.014875361290850615, 0.0007868691311456133, 1.8463183175100548e-05,
    1.421511758316446e-07, 2.0442631033899397e-15,
)  # fmt: skip


def _scaled_erfc(x: Floats) -> Floats:
    """exp(x^2) erfc(x) for x >= 0."""
    return polynomial(_SCALED, 1 - 7.5 / (x + 3.75)) / (1 + 2 * x)


def _bell(x: Floats, factor: float) -> Floats:
    """exp(-factor x^2) for x >= 0. Splitting x keeps the rounding of x^2 out of the exponent."""
    x = np.minimum(x, 64.0)
    head = np.floor(x * 4096) / 4096
    return floats(np.exp(-factor * head * head) * np.exp(-factor * (x - head) * (x + head)))


@quietly
def erfc(x: ArrayLike) -> Floats:
    """1 - erf(x), with full relative accuracy for large x."""
    x = floats(x)
    tail = _scaled_erfc(np.abs(x)) * _bell(np.abs(x), 1.0)
    return np.where(x > 0, tail, np.where(x == 0, 1.0, 2 - tail))


@quietly
def erf(x: ArrayLike) -> Floats:
    """The integral of 2 exp(-t^2) / sqrt(pi) from 0 to x."""
    x = floats(x)
    return by_cases(
        [x],
        (np.abs(x) < 0.5, lambda x: x * polynomial(_TAYLOR, x * x)),
        (True, lambda x: np.copysign(1 - erfc(np.abs(x)), x)),
    )


@quietly
def log_erfc(x: ArrayLike) -> Floats:
    """log erfc(x), also where erfc(x) underflows."""
    x = floats(x)
    return by_cases(
        [x],
        (x >= 0.5, lambda x: np.log(_scaled_erfc(x)) - x * x),
        (True, lambda x: np.log1p(-erf(x))),
    )


@quietly
def normal_cdf(x: ArrayLike) -> Floats:
    """P(Z <= x) for a standard normal Z."""
    x = floats(x)
    tail = 0.5 * _scaled_erfc(np.abs(x) * _ROOT_HALF) * _bell(np.abs(x), 0.5)
    return np.where(x < 0, tail, np.where(x == 0, 0.5, 1 - tail))


@quietly
def log_normal_cdf(x: ArrayLike) -> Floats:
    """log P(Z <= x), also where the probability underflows or rounds to 1."""
    x = floats(x)
    return by_cases(
        [x],
        (x < 0, lambda x: np.log(0.5 * _scaled_erfc(-x * _ROOT_HALF)) - 0.5 * x * x),
        (True, lambda x: np.log1p(-normal_cdf(-x))),
    )


def _central_quantile(u: Floats) -> Floats:
    offset = u - 0.5
    r = 0.180625 - offset * offset
    return offset * polynomial(_CENTRE_ABOVE, r) / polynomial(_CENTRE_BELOW, r)


def _tail_quantile(u: Floats) -> Floats:
    r = np.sqrt(-np.log(np.minimum(u, 1 - u)))
    size = by_cases(
        [r],
        (r <= 5, lambda r: polynomial(_TAIL_ABOVE, r - 1.6) / polynomial(_TAIL_BELOW, r - 1.6)),
        (r < np.inf, lambda r: polynomial(_FAR_ABOVE, r - 5) / polynomial(_FAR_BELOW, r - 5)),
        (r == np.inf, lambda r: np.inf),
    )
    return floats(np.copysign(size, u - 0.5))


@quietly
def normal_quantile(u: ArrayLike) -> Floats:
    """The z with P(Z <= z) = u.

    >>> round(float(normal_quantile(0.975)), 6)
    1.959964
    """
    u = floats(u)
    return by_cases([u], (np.abs(u - 0.5) <= 0.425, _central_quantile), (True, _tail_quantile))
