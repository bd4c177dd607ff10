"""Special functions on arrays, from numpy alone. Arguments are in SciPy's order."""

from montelab.special.error_function import (
    erf,
    erfc,
    log_erfc,
    log_normal_cdf,
    normal_cdf,
    normal_quantile,
)
from montelab.special.gamma_function import gamma, log_beta, log_gamma
from montelab.special.incomplete import beta_inc, gamma_p, gamma_q

__all__ = [
    "beta_inc",
    "erf",
    "erfc",
    "gamma",
    "gamma_p",
    "gamma_q",
    "log_beta",
    "log_erfc",
    "log_gamma",
    "log_normal_cdf",
    "normal_cdf",
    "normal_quantile",
]
