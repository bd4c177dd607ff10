"""The sample mean: an integral is the size of its region times the average of g."""

from montelab.estimation.domain import Ranges
from montelab.estimation.estimator import Batch, Estimate, Estimator, Integrand, Uniforms
from montelab.estimation.moments import Moments


class SampleMean(Estimator):
    """Average (b - a) g(X) over uniform points X. The error is s / sqrt(n) in any dimension.

    It fails when g^2 has no integral, and when most of the integral sits where no point falls.

    >>> import numpy as np
    >>> rng = np.random.default_rng(1)
    >>> found = SampleMean(lambda x, y: x * y, [(0, 2), (0, 3)], 10_000, rng).run()
    >>> abs(found.value - 9) < 3 * found.se < 0.3
    True
    """

    def __init__(self, g: Integrand, ranges: Ranges, n: int, rng: Uniforms) -> None:
        super().__init__(g, ranges, n, rng)
        self.moments = Moments()

    def _draw(self, count: int) -> Batch:
        u = self.rng.random((count, self.dimension))
        points, values, terms = self._evaluate(u)
        self.moments.add(terms)
        return Batch(u, points, values, terms, terms)

    def _estimate(self) -> Estimate:
        return Estimate.of(self.moments)
