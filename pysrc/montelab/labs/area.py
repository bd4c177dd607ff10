"""The area lab: lengths, areas and volumes from the share of hits."""

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

from montelab.arrays import Floats
from montelab.checks.region import enclosing_box, is_indicator, overflows, wider_box
from montelab.estimation.area import Share
from montelab.estimation.intervals import critical_value
from montelab.findings import Choice, Finding, Refusal
from montelab.labs import fields, script
from montelab.labs.box import RANGES, VARIABLES, Box, read_box
from montelab.labs.estimating import EstimatingRun
from montelab.labs.fields import Inputs
from montelab.labs.lab import Example, Lab
from montelab.labs.records import Row
from montelab.labs.run import Number, Question, Run, Slider, Step, Values
from montelab.wording import counted, percent, point_text, short, with_error

REGION = fields.formula(
    "region",
    "region",
    "The condition that the region's points meet.",
    VARIABLES,
    placeholder="x^2 + y^2 <= 1",
    one_of="source",
)
HITS = fields.count(
    "hits",
    "hits counted",
    "How many of n readings, taken at random places in the box, were hits.",
    0,
    fields.MOST_SAMPLES,
    placeholder="43",
    one_of="source",
)
VERDICTS = ("a hit", "a miss")


class BoxRun(EstimatingRun):
    """What simulated darts and counts from the field share."""

    def __init__(self, inputs: Inputs, box: Box) -> None:
        box.require_finite("A region can have a finite size and still fit in no box.")
        if not 0 < box.volume < math.inf:
            raise Refusal(
                "out-of-range", "The box is too large or too small for a float.", box.keys[0]
            )
        super().__init__(inputs, [*box.names, "hit"])
        self.box = box
        self.measure = ("length", "area", "volume")[min(box.dimensions, 3) - 1]
        self.measured = self.measure
        self.hits = self.trials = 0
        self.found += box.notes

    @property
    def estimate(self) -> Share:
        return Share(self.hits, self.trials, self.box.volume)

    def tally(self, values: Floats) -> None:
        self.hits += int(np.count_nonzero(values))
        self.trials += len(values)

    def values(self) -> Values:
        return {**super().values(), "hits": self.hits, "box": self.box.volume}

    def numbers(self) -> list[Number]:
        share = f"{percent(self.hits / self.trials)} of {self.trials:,}" if self.trials else ""
        return [
            *self.headline(self.measured, "Wilson"),
            Number("hits", f"{self.hits:,}", share),
            Number(f"the box's {self.measure}", short(self.box.volume, 6)),
        ]

    def outcome(self) -> str:
        found = self.estimate
        return (
            f"{self.hits:,} of {counted(self.trials, self.noun)} hit, so the {self.measured} is "
            f"about {with_error(found.value, found.se)}."
        )

    def reporting(self) -> str:
        """The end of a script that has set `hits` and `n`."""
        return (
            f"box = {script.literal(self.box.volume)}\nshare = hits / n\n"
            + script.report(hits="hits", estimate="box * share")
            + ("\n" + script.report(se="box * np.sqrt(share * (1 - share) / n)"))
            * (0 < self.hits < self.trials)
        )


class DartsRun(BoxRun):
    algorithm = (
        "Draw a uniform for each variable, and scale it to its range",
        "If the point meets the condition, count a hit",
        "Otherwise count a miss",
        "The estimate is the box's size times the share of hits",
    )
    columns = ("U", "point", "verdict")

    def __init__(self, inputs: Inputs) -> None:
        self.region = inputs[REGION]
        super().__init__(inputs, read_box(inputs, self.region.variables))
        self.where = (self.region, self.box.names, self.box.low, self.box.high)
        if not is_indicator(*self.where):
            typed = inputs.texts[REGION.key]
            equation = typed if typed.count("=") == 1 else f"{self.region.text()} = 0"
            readings = (equation.replace("=", sign) for sign in ("<=", ">="))
            choices = tuple(Choice(reading, reading) for reading in readings)
            message = "A region is a condition, with a comparison such as <= in it."
            raise Refusal("syntax", message, REGION.key, choices=choices)
        cut = overflows(*self.where)
        self.whole = wider_box(*self.where) if cut else None
        self.measured = f"{self.measure} of the part in the box" if cut else self.measure
        self.width = self.box.dimensions
        self.undefined = 0
        self.task = (
            f"Take {counted(self.width, 'uniform')} for each point, and scale each to its range. "
            f"Which points hit, and what {self.measure} does that give?"
        )

    def evaluate(self, count: int) -> Floats:
        uniforms = self.source.uniforms(count, self.width)
        points = self.box.low + (self.box.high - self.box.low) * uniforms
        verdicts = self.region(self.box.env(points))
        hit = verdicts > 0
        self.undefined += int(np.count_nonzero(np.isnan(verdicts)))
        self.trail.add(len(hit), u=uniforms, points=points, kept=hit)
        self.samples.add(np.column_stack([points, hit]))
        return hit.astype(np.float64)

    def first_samples(self) -> Floats:
        return self.samples.table[:, :-1]

    def blind(self) -> bool:
        return self.hits == 0

    def check(self) -> list[Finding]:
        found = super().check()
        if self.undefined:
            message = (
                f"The condition is undefined at {counted(self.undefined, 'point')}, which count as "
                "misses."
            )
            found.append(Finding("note", "not-finite", message, REGION.key))
        if self.whole:
            found.append(self._clipped(*self.whole))
        if self.hits == 0 and self.trials and (self.done or self.trials >= 100):
            found.append(self._missed())
        return found

    def _clipped(self, low: Floats, high: Floats) -> Finding:
        """A quarter of a disc may be meant, but hardly a box that lies wholly inside the shape."""
        ranges = zip(self.box.names, low, high, strict=True)
        fix = {name: _around(a, b, -math.inf, math.inf) for name, a, b in ranges}
        if self.hits == self.trials >= 100:
            message = "Every dart hit: the box lies inside the region, so this is its own size."
            return Finding("warning", "support-not-covered", message, self.box.keys[0], fix)
        message = "The box cuts the region, and only the part inside is measured."
        return Finding("note", "support-not-covered", message, self.box.keys[0], fix)

    @cached_property
    def _hull(self) -> tuple[Floats, Floats] | None:
        return enclosing_box(*self.where)

    def _missed(self) -> Finding:
        if self._hull is None:
            advice = "In fact no point of this box meets the condition: check it, and the ranges."
            return replace(self.no_hits(self.measure, REGION.key, advice), fix=None)
        low, high = self._hull
        shrunk = float(np.prod((high - low) / (self.box.high - self.box.low)))
        if not 0 < shrunk < 0.01 or (high - low < 1e-11 * np.abs(high)).any():
            return self.no_hits(self.measure, REGION.key, "Use more points, or a smaller box.")
        ranges = {
            name: _around(a, b, *ends)
            for name, a, b, ends in zip(self.box.names, low, high, self.box.ranges(), strict=True)
        }
        found = self.no_hits(self.measure, REGION.key, "The region fits in a far smaller box.")
        return replace(found, fix=ranges, span=(float(low[0]), float(high[0])))

    def assurance(self) -> str:
        if self.replaying or not self.hits:
            return self.outcome()
        return (
            f"{self.outcome()} A share of hits has a finite variance, so its interval can be "
            "trusted."
        )

    def narrate(self, row: Row) -> Step:
        u, point, verdict = self.cells(row)
        text = (
            f"U = {u} gives the point {point}, which is {'in' if row['kept'] else 'outside'} the "
            f"region: {verdict}."
        )
        if row["number"] == self.trials and not self.replaying:
            text += (
                f" So far {self.hits:,} of {self.trials:,} hit, for an estimate of "
                f"{short(self.estimate.value)}."
            )
        return Step(text, 1 if row["kept"] else 2)

    def cells(self, row: Row) -> list[str]:
        return [point_text(row["u"]), point_text(row["points"]), VERDICTS[not row["kept"]]]

    def practice_size(self) -> int:
        return self.width * (4 if self.width <= 3 else 1)

    def questions(self, row: Row) -> list[Question]:
        asked = [Question(f"Point {row['number']} is", VERDICTS[not row["kept"]], VERDICTS)]
        if row["number"] == self.trials:
            asked.append(Question(f"The estimate of the {self.measure}", self.estimate.value))
        return asked

    def describe(self) -> str:
        return (
            "Darts in the box: dots hit the region, and crosses miss it. Beside them, the running "
            f"estimate settles inside its error band. {self.outcome()}"
        )

    def script(self) -> str:
        names = self.box.names
        scaled = (
            f"{name} = {script.literal(low)} + {script.literal(high - low)} * u[:, {axis}]"
            for axis, (name, (low, high)) in enumerate(zip(names, self.box.ranges(), strict=True))
        )
        return script.assemble(
            f"The {self.measure} of a region, from the share of hits",
            f"n = {self.trials}\n{script.uniform_table(self, 'n', self.width)}",
            "\n".join(scaled),
            f"inside = {self.region.numpy_source()}\nhits = np.sum(np.broadcast_to(inside, n) > 0)",
            self.reporting(),
            uses=[self.region],
        )


def _around(low: float, high: float, least: float, most: float) -> str:
    """A range with short ends that holds low..high, and stays within least..most."""
    unit = 10.0 ** math.floor(math.log10(high - low) - 1)
    start, stop = math.floor(low / unit) * unit, math.ceil(high / unit) * unit
    return f"{max(start, least):.15g}..{min(stop, most):.15g}"


class FieldRun(BoxRun):
    """Nothing is drawn: the hits were counted in the field."""

    noun = "reading"
    algorithm = ("The estimate is the box's size times the share of hits",)

    def __init__(self, inputs: Inputs) -> None:
        super().__init__(inputs, read_box(inputs, ()))
        if fields.POINTS not in inputs:
            raise Refusal("syntax", "Fill in n, the number of readings in all.", "n")
        self.hits, self.trials = inputs[HITS], inputs[fields.POINTS]
        if self.hits > self.trials:
            message = f"There cannot be more hits than the {counted(self.trials, 'reading')}."
            raise Refusal("out-of-range", message, HITS.key)
        self.n, self.stages, self.replaying = self.trials, None, False

    @property
    def delivered(self) -> int:
        return self.trials

    @property
    def cost(self) -> float:
        return 0

    def evaluate(self, count: int) -> Floats:
        return np.zeros(0)

    def check(self) -> list[Finding]:
        found, error = [], self.inputs.get(fields.ERROR)
        if self.hits == 0:
            found.append(
                replace(self.no_hits(self.measure, HITS.key, "Take more readings."), fix=None)
            )
        if error is not None:
            excess = critical_value(self.level) * self.estimate.se / error
            needed = self.trials * excess * excess
            message = (
                f"An error of ±{short(error)} would take about {short(needed, 2)} readings in all."
            )
            found.append(Finding("note", "staged", message, fields.ERROR.key))
        return found

    def assurance(self) -> str:
        return f"{self.outcome()} That holds if the readings were at independent, uniform places."

    def views(self) -> Mapping[str, str]:
        return {"method": "Method"}

    def sliders(self) -> list[Slider]:
        return [Slider(HITS.key, "hits", 0, self.trials, self.hits, whole=True)]

    def describe(self) -> str:
        return (
            "The readings as a grid of hits and misses, beside the interval that the same share "
            f"would give with more readings or fewer. {self.outcome()}"
        )

    def script(self) -> str:
        counts = f"hits, n = {self.hits}, {self.trials}"
        return script.assemble(
            f"The {self.measure} from counts in the field", counts, self.reporting()
        )


def start(inputs: Inputs) -> Run:
    return DartsRun(inputs) if inputs.one_of(REGION, HITS) is REGION else FieldRun(inputs)


SQUARE = {"x": "-1..1", "y": "-1..1"}
DISC = {"region": "x^2 + y^2 <= 1", **SQUARE}

LAB = Lab(
    id="area",
    title="Area",
    group="Estimate",
    tagline="Throw darts at a box. The share that hits a region tells you its size.",
    fields=(REGION, HITS, *RANGES, fields.POINTS, fields.ERROR, *fields.COMMON),
    subject=("region", "hits"),
    examples=(
        Example("π from the disc", DISC, "The disc has area π, and its box has area 4."),
        Example(
            "Readings in the field",
            {"hits": "43", "x": "0..15", "y": "0..20", "n": "100"},
            "43 of 100 readings are high in a 15 × 20 km box: 129 km². No one knows the boundary.",
        ),
        Example(
            "The volume of a ball",
            {"region": "x^2 + y^2 + z^2 <= 1", **SQUARE, "z": "-1..1"},
            "4π/3 = 4.189. The error falls as 1/√n in any dimension.",
        ),
        Example(
            "A subset of an interval",
            {"region": "sin(x) > 0.5", "x": "0..2pi"},
            "The length is 2π/3 = 2.094.",
        ),
        Example(
            "A heart",
            {"region": "(x^2 + y^2 - 1)^3 <= x^2 y^3", "x": "-1.3..1.3", "y": "-1.2..1.4"},
            "It is enough to be able to tell inside from outside.",
        ),
        Example(
            "π to ±0.005",
            {**DISC, "error": "0.005"},
            "The run finds out how many darts that takes.",
        ),
        Example(
            "Four darts by hand",
            {**DISC, "uniforms": "0.12 0.45 0.91 0.37 0.95 0.88 0.52 0.66"},
            "Three hits in four darts give 3.",
        ),
        Example(
            "A region too small to hit",
            {"region": "x^2 + y^2 < 1e-8", **SQUARE},
            "No hits does not mean 0 ± 0.",
            shows="no-hits",
        ),
    ),
    run=start,
)
