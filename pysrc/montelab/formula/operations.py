"""The few operations that every formula is reduced to, on arrays. Undefined is nan."""

from collections.abc import Callable
from typing import Any

import numpy as np

from montelab import special
from montelab.arrays import Floats

Operation = Callable[..., Any]

CANCELLED = 4e-16
"""Two logarithms this close, relative to their size, differ by rounding alone."""


def has_nan(values: Any) -> bool:
    """One pass and no temporary array: the largest value is nan if any is."""
    largest = values.max(initial=0.0) if isinstance(values, np.ndarray) else values
    return bool(largest != largest)


def _comparison(compare: np.ufunc) -> Operation:
    def holds(left: Floats, right: Floats) -> Any:
        if has_nan(left) or has_nan(right):
            return np.where(np.isnan(left) | np.isnan(right), np.nan, compare(left, right))
        return compare(left, right).astype(np.float64)

    return holds


def _connective(combine: np.ufunc, decisive: float) -> Operation:
    """And, or. One side can settle the answer alone, as x > 0 does in `x > 0 and log(x) < 1`."""

    def holds(left: Floats, right: Floats) -> Any:
        result = combine(left, right)
        if has_nan(result):
            return np.where((left == decisive) | (right == decisive), decisive, result)
        return result

    return holds


def _choose(condition: Floats, then: Floats, otherwise: Floats) -> Floats:
    result = np.where(condition == 1, then, otherwise)
    return np.where(np.isnan(condition), np.nan, result) if has_nan(condition) else result


def log_sum(first: Floats, second: Floats, sign: Floats | float) -> Floats:
    """log|e^first + sign e^second|, for a sign of 1 or -1."""
    larger = np.maximum(first, second)
    gap = np.fmax(np.abs(first - second), 0.0)
    if np.all(sign > 0):
        return np.asarray(larger + np.log1p(np.exp(-gap)))
    gap = np.where((gap <= CANCELLED * np.abs(larger)) & np.isfinite(larger), 0.0, gap)
    opposed = np.where(sign < 0, np.log(-np.expm1(-gap)), np.nan)
    return np.asarray(larger + np.where(sign > 0, np.log1p(np.exp(-gap)), opposed))


def _log_power(exponent: Floats, log_base: Floats) -> Floats:
    """exponent * log_base, where 0^0 and 1^inf are 1."""
    product = exponent * log_base
    if has_nan(product):
        return np.where((exponent == 0) | (log_base == 0), 0.0, product)
    return product


OPERATIONS: dict[str, Operation] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "^": np.power,
    "neg": np.negative,
    "<": _comparison(np.less),
    "<=": _comparison(np.less_equal),
    ">": _comparison(np.greater),
    ">=": _comparison(np.greater_equal),
    "==": _comparison(np.equal),
    "!=": _comparison(np.not_equal),
    "and": _connective(np.minimum, 0.0),
    "or": _connective(np.maximum, 1.0),
    "not": lambda condition: 1.0 - condition,
    "if": _choose,
    "min": np.minimum,
    "max": np.maximum,
    "mod": np.mod,
    "abs": np.abs,
    "sign": np.sign,
    "floor": np.floor,
    "ceil": np.ceil,
    "sqrt": np.sqrt,
    "cbrt": np.cbrt,
    "exp": np.exp,
    "expm1": np.expm1,
    "log": np.log,
    "log1p": np.log1p,
    "log2": np.log2,
    "log10": np.log10,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "atan2": np.arctan2,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "asinh": np.arcsinh,
    "acosh": np.arccosh,
    "atanh": np.arctanh,
    "gamma": special.gamma,
    "lgamma": special.log_gamma,
    "erf": special.erf,
    "erfc": special.erfc,
    "normal_cdf": special.normal_cdf,
    "normal_quantile": special.normal_quantile,
    "gamma_p": special.gamma_p,
    "gamma_q": special.gamma_q,
    "beta_inc": special.beta_inc,
    # These arise only from taking logarithms.
    "unit": lambda values: np.copysign(1.0, values + 0.0),
    "provided": lambda log, sign: log + 0 * sign,
    "log_sum": log_sum,
    "log_power": _log_power,
    "log_erfc": special.log_erfc,
    "log_normal_cdf": special.log_normal_cdf,
}
