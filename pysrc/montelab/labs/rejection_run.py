"""Runs of the rejection lab under a fixed envelope, on a line and in several dimensions."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from montelab.arrays import Floats
from montelab.checks.acceptance import foresee
from montelab.checks.bounds import supremum
from montelab.checks.envelope import Envelope, Problem
from montelab.checks.fit import Fit, kolmogorov_smirnov
from montelab.checks.pilot import Pilot, faults_at
from montelab.checks.proposals import suggest_proposal
from montelab.estimation.area import Share
from montelab.findings import Finding
from montelab.labs import fields, rejection_text
from montelab.labs.fields import Inputs
from montelab.labs.records import Row
from montelab.labs.rejecting import RejectingRun
from montelab.labs.rejection_script import standalone
from montelab.labs.run import Number, Question, Slider, Step, Values
from montelab.labs.spread import spread_slider
from montelab.sampling.rejection import FromBox, FromFamily, Proposals
from montelab.wording import counted, from_log, percent, short, with_error

BOUND = fields.number(
    "bound",
    "bound",
    "The height of the box, or M in f ≤ M g. Leave it blank to have it found.",
    lambda bound: bound > 0,
    "above 0",
    placeholder="auto",
)


def representable(logarithm: float) -> float:
    """The number with this logarithm, or nan if a float cannot hold it."""
    return float(f"{math.exp(logarithm):.13g}") if abs(logarithm) < 700 else math.nan


class EnvelopeRun(RejectingRun):
    """What the two kinds of run share."""

    log_mass = math.nan

    def __init__(self, inputs: Inputs, problem: Problem, notes: Sequence[Finding]) -> None:
        super().__init__(inputs, problem.names)
        self.problem = problem
        self.envelope = Envelope(problem, inputs.get(BOUND))
        self.law = problem.family.at({}) if problem.family else None
        self.width = len(problem.names) + 1
        self.proposer = (
            FromFamily(self.law, len(problem.names))
            if self.law
            else FromBox(problem.low, problem.high)
        )
        self.log_volume = 0.0 if self.law else float(np.log(problem.high - problem.low).sum())
        self.found += [
            *notes,
            *(problem.density.findings if problem.density else ()),
            *self.envelope.findings,
        ]
        self.direct = False
        """Whether f is right without logarithms, which is quicker."""
        self.story = rejection_text.Story(problem, self.envelope.log_bound, self.replaying)
        self.algorithm, self.columns, self.task = (
            self.story.lines,
            self.story.columns,
            self.story.task,
        )

    @property
    def sound(self) -> bool:
        return not any(finding.level != "note" for finding in self.envelope.findings)

    def expect(self, log_acceptance: float) -> None:
        """Take note of the share that should be kept, and refuse a hopeless one."""
        self.theory = min(math.exp(min(log_acceptance, 0)), 1.0) if self.sound else math.nan
        if not self.replaying:
            wasteful = self.envelope.log_bound > self.envelope.peak.log + 3
            field = "bound" if wasteful else "proposal"
            self.found += foresee(log_acceptance, self.n, field, lambda: self._remedy(wasteful))

    def _remedy(self, wasteful: bool) -> tuple[str, Mapping[str, str] | None]:
        if wasteful:
            least = from_log(self.envelope.peak.log)
            return f"The bound is far above the least one, {least}.", {"bound": ""}
        if self.problem.density is None:
            return "Narrow the ranges, or propose from a family that is shaped like f.", None
        proposal = suggest_proposal(self.problem.density)
        if proposal is None:
            return "The Inversion lab can sample this density with no waste.", None
        return f"The proposal {proposal} is much closer to f.", {"proposal": proposal, "bound": ""}

    def chance(self, proposals: Proposals) -> Floats:
        problem, points, log_bound = self.problem, proposals.points, self.envelope.log_bound
        env = dict(zip(problem.names, points.T, strict=True))
        if self.direct and self.law is None:
            chance = problem.f(env) * math.exp(-log_bound)
            if math.isfinite(chance.sum()):
                return chance
        sign, logs = problem.f.log(env)
        if self.law is None:
            return sign * np.exp(logs - log_bound)
        inside = ((points >= problem.low) & (points <= problem.high)).all(axis=1)
        log_envelope = log_bound + self.law.log_density(points).sum(axis=1)
        return np.where(inside, sign * np.exp(logs - log_envelope), 0.0)

    def watch(self, points: Floats, chance: Floats) -> None:
        missed = self.envelope.watch(points, chance)
        if missed:
            self.found += missed
            self.theory = math.nan

    def values(self) -> Values:
        envelope = self.envelope
        logs = {
            "bound": envelope.log_bound,
            "least_bound": envelope.peak.log,
            "mass": self.log_mass,
        }
        return {
            **{key: representable(log) for key, log in logs.items()},
            **super().values(),
            "bound_proved": envelope.proved,
            **{f"log_{key}": log for key, log in logs.items()},
        }

    def bound_number(self) -> Number:
        envelope = self.envelope
        least = (
            "none exists" if envelope.peak.unbounded else f"least {from_log(envelope.peak.log, 5)}"
        )
        how = "" if envelope.short else ", proved" if envelope.proved else ", searched for"
        label = "bound M" if self.law else "box height"
        return Number(label, from_log(envelope.log_bound, 5), least + how)

    def assurance(self) -> str:
        if self.envelope.proved:
            return f"{super().assurance()} The bound is proved."
        return (
            f"{super().assurance()} The bound was searched for, not proved; no proposal broke it."
        )

    def narrate(self, row: Row) -> Step:
        return self.story.narrate(row)

    def cells(self, row: Row) -> list[str]:
        return self.story.cells(row)

    def questions(self, row: Row) -> list[Question]:
        return [*self.story.questions(row), self.verdict_question(row)]

    def script(self) -> str:
        return standalone(self, self.problem, self.envelope.log_bound, self.direct)

    def sliders(self) -> list[Slider]:
        envelope, shown = self.envelope, []
        centre = envelope.log_bound if envelope.peak.unbounded else envelope.peak.log
        if max(abs(centre), abs(envelope.log_bound)) < 600:
            bound, least = math.exp(envelope.log_bound), math.exp(centre)
            shown.append(
                Slider("bound", "bound", min(least / 4, bound), max(8 * least, bound), bound, True)
            )
        shown += spread_slider("proposal", self.law) if self.law else []
        return [*shown, *super().sliders()]

    def describe(self) -> str:
        roof = "an envelope with M =" if self.law else "a box of height"
        kept = f", and {percent(self.acceptance)} were kept" if self.trail.count else ""
        return (
            f"Darts under {roof} {from_log(self.envelope.log_bound)}: dots under the density are "
            f"kept, and crosses above it rejected. {counted(self.trail.count, 'dart')} fell{kept}."
        )


class LineRun(EnvelopeRun):
    """One variable, where quadrature gives the area and the CDF."""

    def __init__(self, inputs: Inputs, problem: Problem, notes: Sequence[Finding]) -> None:
        super().__init__(inputs, problem, notes)
        assert problem.density is not None
        self.density, envelope = problem.density, self.envelope
        self.log_mass = self.density.log_mass
        self.direct = self.density.direct and abs(envelope.log_bound) < 600
        self.expect(
            self.log_mass - envelope.log_bound - self.log_volume if self.sound else self._log_kept()
        )

    def _log_kept(self) -> float:
        """Under a faulty envelope, the share kept is the area under both it and f."""
        edges = np.clip(self.density.terrain.probes(), self.envelope.low, self.envelope.high)
        x = (edges[:-1] + edges[1:]) / 2
        log_g = self.law.log_density(x) if self.law else -self.log_volume
        both = np.minimum(self.density.log(x) - self.envelope.log_bound - self.log_volume, log_g)
        return float(np.logaddexp.reduce(np.nan_to_num(both + np.log(np.diff(edges)), nan=-np.inf)))

    def roof(self, x: Floats) -> Floats:
        """The envelope's logarithm."""
        return self.envelope.log_bound + (self.law.log_density(x) if self.law else 0 * x)

    def test_fit(self) -> Fit:
        return kolmogorov_smirnov(self.samples.column(), self.density.cdf)

    def check(self) -> list[Finding]:
        found = super().check()
        return found or self.variance_note(self.density.mean_and_sd[1]) if self.sound else found

    def numbers(self) -> list[Number]:
        area = Number("area under f", from_log(self.log_mass, 5), "by quadrature")
        moments = self.mean_and_sd(*self.density.mean_and_sd)
        return [self.acceptance_number(), self.bound_number(), *moments, area]

    def describe(self) -> str:
        return f"{super().describe()} A histogram of {self.summary()} stands under the density."


class JointRun(EnvelopeRun):
    """Several variables, where a pilot run stands in for quadrature."""

    def __init__(self, inputs: Inputs, problem: Problem, notes: Sequence[Finding]) -> None:
        super().__init__(inputs, problem, notes)
        self.pilot = Pilot(self.proposer, self.chance, self.seed)
        env = dict(zip(problem.names, self.pilot.points[:2000].T, strict=True))
        self.direct = abs(self.envelope.log_bound) < 600 and bool(
            np.allclose(np.log(problem.f(env)), problem.f.log(env)[1], rtol=0, atol=1e-9)
        )
        self._look_for_faults(self.pilot.probes)
        lowest = supremum(-problem.f, problem.names, problem.low, problem.high)
        if lowest.log > problem.f.log(env)[1].max(initial=-np.inf) - 15:
            self._look_for_faults(lowest.place[None, :])
        self.expect(math.log(self.pilot.acceptance or 0.1 / self.pilot.count))
        self.theory = math.nan  # the pilot's share is an estimate, and no better than the run's own

    def _look_for_faults(self, points: Floats) -> None:
        problem, known = self.problem, {finding.code for finding in self.found}
        points = points[((points >= problem.low) & (points <= problem.high)).all(axis=1)]
        faults = faults_at(problem.f, problem.names, points, problem.field)
        self.found += [fault for fault in faults if fault.code not in known]

    def watch(self, points: Floats, chance: Floats) -> None:
        super().watch(points, chance)
        if not (chance >= -1e-9).all():
            self._look_for_faults(points[~(chance >= -1e-9)][:100])
        if self.trail.count > 2e8 and self.acceptance < 1e-5 and self.progress < 0.5:
            message = (
                f"The run was ended early: {self.label()} came from {self.trail.count:,} proposals."
            )
            self.found.append(Finding("warning", "low-acceptance", message, "proposal"))
            self.halted = True

    @property
    def cost(self) -> float:
        return self.width * self.n / max(self.pilot.acceptance, 1e-12) / 2

    def test_fit(self) -> Fit:
        return self.pilot.fit(self.samples.table)

    def _mass(self) -> tuple[float, float]:
        """The envelope's volume times the share kept, in logarithms, and its relative error."""
        if not self.samples.count:
            return math.nan, math.nan
        log = self.envelope.log_bound + self.log_volume + math.log(self.acceptance)
        return log, Share(self.samples.count, self.trail.count).se / self.acceptance

    def values(self) -> Values:
        self.log_mass, error = self._mass()
        values = {**super().values(), "mass_se": representable(self.log_mass) * error}
        for name, moments in zip(self.problem.names, self.all_moments, strict=True):
            values |= {f"mean_{name}": moments.mean, f"sd_{name}": moments.sd}
        return values

    def numbers(self) -> list[Number]:
        log, error = self._mass()
        mass = representable(log)
        text = (
            with_error(mass, mass * error)
            if mass > 0
            else from_log(log, 2)
            if log < math.inf
            else "–"
        )
        means = [
            Number(f"mean of {name}", with_error(each.mean, each.se) if each.count else "–")
            for name, each in zip(self.problem.names[:3], self.all_moments, strict=False)
        ]
        volume = Number("volume under f", text, "from the share kept")
        return [self.acceptance_number(), self.bound_number(), *means, volume]

    def views(self) -> Mapping[str, str]:
        return {"method": "Method", "tries": "Tries per sample", "dimension": "Against dimension"}

    def describe(self) -> str:
        first, second = self.problem.names[:2]
        means = ", ".join(short(each.mean) for each in self.all_moments[:2])
        return (
            f"{super().describe()} They are seen from above, in the plane of {first} and {second}, "
            f"beside a histogram of each of these. The two means are {means}."
        )
