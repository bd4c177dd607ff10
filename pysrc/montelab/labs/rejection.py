"""The rejection lab: a box, a named proposal or an adaptive staircase, in up to 20 dimensions."""

import math

from montelab.checks.density import Density, Divergence
from montelab.checks.envelope import Problem
from montelab.checks.proposals import suggest_proposal
from montelab.findings import Finding, Refusal
from montelab.formula import Formula
from montelab.labs import fields
from montelab.labs.box import RANGES, VARIABLES, Box, read_box
from montelab.labs.fields import Field, Inputs
from montelab.labs.lab import Example, Lab
from montelab.labs.rejection_run import BOUND, JointRun, LineRun
from montelab.labs.run import Run
from montelab.reading.families import FamilyFormula, read_family
from montelab.wording import short

F = fields.formula(
    "f",
    "f(x)",
    "The density, with or without its constant, in x (or x, y, z, or x1, x2, …).",
    VARIABLES,
    placeholder="30x^2(1-x)^2",
    one_of="target",
)
LOG_F = fields.formula(
    "log_f",
    "log f(x)",
    "The natural logarithm of the density, up to a constant.",
    VARIABLES,
    placeholder="-x^2/2",
    one_of="target",
)
WORDS = {"box": "a box", "adaptive": "a staircase that tightens at each rejection"}


def _read_proposal(text: str, _: Inputs) -> FamilyFormula | str:
    if text.strip().lower() in WORDS:
        return text.strip().lower()
    family = read_family(text)
    if family.at({}).discrete:
        message = (
            f"{family.name} gives whole numbers only, and a density needs a continuous proposal."
        )
        raise Refusal("support-not-covered", message)
    return family


PROPOSAL = Field(
    "proposal",
    "proposal g",
    "Blank for a box, a family such as cauchy(0, 1), or the word adaptive.",
    "family",
    _read_proposal,
    lambda read: {"text": WORDS[read] if isinstance(read, str) else read.describe()},
    placeholder="a box",
)


def _examine(f: Formula, box: Box, field: str) -> Density:
    try:
        return Density(f, *box.ranges()[0], field, box.names[0])
    except Divergence as refusal:
        message = f"No bound exists either: no envelope can cover f near {short(refusal.place)}."
        refusal.also.append(Finding("error", "no-bound", message, field))
        raise


def start(inputs: Inputs) -> Run:
    """Examine the function, and choose the kind of run."""
    field = inputs.one_of(F, LOG_F)
    f = inputs[F] if field is F else inputs[LOG_F].exp()
    proposal = inputs.get(PROPOSAL) or "box"
    family = None if isinstance(proposal, str) else proposal
    reach = (-math.inf, math.inf) if family is None else family.at({}).support
    default = None if proposal == "box" else (float(reach[0]), float(reach[1]))
    box = read_box(inputs, f.variables, default=default)
    density = _examine(f, box, field.key) if box.dimensions == 1 else None
    problem = Problem(f, field.key, box.names, box.low, box.high, family, density)
    if proposal == "box" and math.isinf(box.volume):
        suggested = suggest_proposal(density) if density else "cauchy(0, 1)"
        message = "No box can cover an infinite range. Give a proposal, or make the range finite."
        fix = {"proposal": suggested, "bound": ""} if suggested else None
        raise Refusal("no-bound", message, PROPOSAL.key, fix=fix)
    if proposal != "adaptive":
        return (LineRun if density else JointRun)(inputs, problem, box.notes)
    if density is None:
        message = "The adaptive proposal works in one dimension only."
        raise Refusal("out-of-range", message, PROPOSAL.key, fix={"proposal": ""})
    from montelab.labs.rejection_adaptive import AdaptiveRun

    return AdaptiveRun(inputs, problem, box.notes)


BETA = {"f": "30x^2(1-x)^2", "x": "0..1"}
NORMAL = {"f": "exp(-x^2/2)/sqrt(2pi)", "x": "-inf..inf"}
CAUCHY = {"f": "1/(pi(1+x^2))", "x": "-inf..inf"}


def _ball(dimensions: int, n: int) -> Example:
    inside = "+".join(f"x{index + 1}^2" for index in range(dimensions)) + " <= 1"
    inputs = {"f": inside, "dim": str(dimensions), "x": "-1..1", "n": str(n)}
    note = "The ball fills ever less of its box. See “Against dimension”."
    return Example(f"The ball in {dimensions} dimensions", inputs, note)


EXAMPLES = (
    Example("Beta(3,3) in a box", BETA, "The least box has height 30/16, and keeps 8 darts in 15."),
    Example("Beta(3,3) under 30/16", {**BETA, "bound": "30/16"}, "Move the bound, and watch."),
    Example(
        "Beta(3,3) under a crude bound",
        {**BETA, "bound": "30"},
        "The samples are just as right, and cost 16 times as much.",
    ),
    Example(
        "Two darts by hand",
        {"f": "(x+1)/2", "x": "-1..1", "bound": "1", "uniforms": "0.12 0.45 0.91 0.37"},
        "(0.12, 0.45) is rejected, and (0.91, 0.37) gives 0.82.",
    ),
    Example(
        "Beta(3,5) under 2.4",
        {"f": "105x^2(1-x)^4", "x": "0..1", "bound": "2.4"},
        "2.4 is a bound, but the least one is 2.3045.",
    ),
    Example(
        "Normal from Cauchy",
        {**NORMAL, "proposal": "cauchy(0, 1)", "bound": "sqrt(2pi/e)"},
        "M = 1.5203, so a sample takes 1.52 tries on average. See “Tries per sample”.",
    ),
    Example(
        "A density without its constant",
        {"f": "x^2 exp(-x)", "x": "0..inf", "proposal": "exponential(1/3)"},
        "The share kept is the area under f, here 2, divided by M.",
    ),
    Example(
        "An envelope that adapts",
        {"f": "exp(-x^2/2)(2+sin(5x))", "x": "-inf..inf", "proposal": "adaptive"},
        "Press Step, and watch the staircase tighten at each rejection.",
    ),
    Example(
        "x + y on the unit square",
        {"f": "x+y", "x": "0..1", "y": "0..1", "bound": "2"},
        "The box gains a dimension, and nothing else changes.",
    ),
    Example(
        "A ring",
        {"f": "exp(-20(sqrt(x^2+y^2)-1)^2)", "x": "-1.6..1.6", "y": "-1.6..1.6"},
        "Neither marginal shows the hole.",
    ),
    _ball(2, 10_000),
    _ball(5, 10_000),
    _ball(10, 1000),
    Example(
        "A box that is too low",
        {"f": "2x", "x": "0..1", "bound": "1"},
        "The histogram goes flat where f leaves the box.",
        shows="bound-too-low",
    ),
    Example(
        "A spike that a grid would miss",
        {"f": "1+50exp(-((x-0.7317)/0.0001)^2)", "x": "0..1", "bound": "1.5"},
        "The histogram looks perfect. The bound is 34 times too low.",
        shows="bound-too-low",
    ),
    Example(
        "Cauchy from normal",
        {**CAUCHY, "proposal": "normal(0, 1)", "bound": "2"},
        "Whatever M is, the Cauchy tails get out from under it.",
        shows="no-bound",
    ),
    Example(
        "A pole",
        {"f": "1/(2sqrt(x))", "x": "0..1", "bound": "3"},
        "The area is 1, and yet no box holds it.",
        shows="no-bound",
    ),
    Example(
        "A proposal that covers half",
        {**NORMAL, "proposal": "exponential(1)"},
        "What is never proposed is never accepted.",
        shows="support-not-covered",
    ),
    Example(
        "A proposal in the wrong place",
        {"f": "exp(-(x-50)^2/2)", "x": "-inf..inf", "proposal": "laplace(0, 1)"},
        "The bound exists, but no one could wait for a sample.",
        shows="low-acceptance",
    ),
    Example(
        "A negative density",
        {"f": "sin(x)", "x": "0..2pi"},
        "No probability is negative.",
        shows="negative-density",
    ),
    Example(
        "An undefined density",
        {"f": "sqrt(x)", "x": "-1..1"},
        "The range reaches beyond the formula's domain.",
        shows="not-finite",
    ),
)

LAB = Lab(
    id="rejection",
    title="Rejection",
    group="Sample",
    tagline="Throw darts under an envelope, and keep those that land under the density.",
    fields=(F, LOG_F, *RANGES, BOUND, PROPOSAL, fields.N, *fields.COMMON),
    subject=("f", "log_f"),
    examples=EXAMPLES,
    run=start,
)
