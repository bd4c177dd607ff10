"""The sample mean, told step by step."""

from montelab.estimation.sample_mean import SampleMean
from montelab.labs.integral.scripts import MEAN_OF_TERMS
from montelab.labs.integral.trial import Trial
from montelab.labs.run import Number
from montelab.wording import short


class Mean(Trial[SampleMean]):
    key = "mean"
    lines = (
        "Draw a uniform U for each variable, and set X = a + (b − a)U",
        "Evaluate g(X), and multiply it by the size of the region",
        "Add that term to the average, whose standard error is s/√n",
    )
    task = "Turn the uniforms into points of the range, and evaluate g at each."

    def build(self, n: int) -> SampleMean:
        return SampleMean(self.problem.survey.g, self.problem.domain, n, self.supply)

    def numbers(self) -> list[Number]:
        moments = self.estimator.moments
        text = short(moments.sd, 3) if moments.count > 1 else "–"
        return [Number("spread of one term", text, "s, which √n divides")]

    def code(self) -> str:
        return f"terms = terms_at(uniforms((n, dimension)))\n{MEAN_OF_TERMS}"


TRIAL = Mean
