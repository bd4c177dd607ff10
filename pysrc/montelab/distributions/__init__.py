"""Named families of distributions: density, CDF, quantile and draws.

>>> Exponential(rate=0.5).describe()
'exponential(rate = 0.5)'
>>> float(Binomial(2, 0.5).quantile(0.75))
1.0
"""

from montelab.distributions.base import Distribution
from montelab.distributions.bounded import Beta, Triangular, Uniform
from montelab.distributions.counts import Bernoulli, Binomial, Geometric, Integers, Poisson
from montelab.distributions.positive import Chi2, Exponential, Gamma, Lognormal, Pareto, Weibull
from montelab.distributions.symmetric import Cauchy, Laplace, Logistic, Normal, Student

__all__ = [
    "FAMILIES", "Bernoulli", "Beta", "Binomial", "Cauchy", "Chi2", "Distribution", "Exponential",
    "Gamma", "Geometric", "Integers", "Laplace", "Logistic", "Lognormal", "Normal", "Pareto",
    "Poisson", "Student", "Triangular", "Uniform", "Weibull",
]  # fmt: skip

FAMILIES: dict[str, type[Distribution]] = {
    family.name: family
    for family in (
        Normal, Uniform, Exponential, Gamma, Beta, Cauchy, Laplace, Student, Lognormal, Weibull,
        Pareto, Logistic, Triangular, Chi2, Bernoulli, Binomial, Geometric, Poisson, Integers,
    )
}  # fmt: skip
