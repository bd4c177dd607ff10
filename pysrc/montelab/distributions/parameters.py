"""How a family declares a parameter, and which values are possible."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from montelab.arrays import Bools, Floats

LARGEST_COUNT = 1e15  # a little further on, floats skip whole numbers


class Rule(NamedTuple):
    """A demand on a value. The wording completes "sigma must be ..."."""

    wording: str
    holds: Callable[[Floats], Bools]


REAL = Rule("a finite number", np.isfinite)
POSITIVE = Rule("a finite number above 0", lambda v: (v > 0) & (v < np.inf))
SHAPE = Rule("above 0 and at most 10^15", lambda v: (v > 0) & (v <= LARGEST_COUNT))
PROBABILITY = Rule("a probability, from 0 to 1", lambda v: (v >= 0) & (v <= 1))
CHANCE = Rule("a probability above 0 (at least 10^-13)", lambda v: (v >= 1e-13) & (v <= 1))
INTENSITY = Rule("from 0 to 10^15", lambda v: (v >= 0) & (v <= LARGEST_COUNT))
WHOLE = Rule(
    "a whole number between -10^15 and 10^15",
    lambda v: (v == np.floor(v)) & (np.abs(v) <= LARGEST_COUNT),
)
COUNT = Rule("a whole number from 0 to 10^15", lambda v: WHOLE.holds(v) & (v >= 0))


class Parameter:
    """One parameter of a family. Read from a distribution, it gives its value as an array.

    `aliases` are other names for the same number. `instead` maps the name of a different positive
    number to a formula that converts it, as "scale" maps to "1/{}" for a rate.
    A `quiet` parameter is left out of descriptions while it has its default value.
    """

    name: str

    def __init__(
        self,
        rule: Rule,
        default: float | None = None,
        aliases: str = "",
        instead: dict[str, str] | None = None,
        quiet: bool = False,
    ) -> None:
        self.rule, self.default, self.quiet = rule, default, quiet
        self.aliases, self.instead = aliases.split(), instead or {}

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __get__(self, distribution: Any, owner: type | None = None) -> Floats:
        if distribution is None:
            raise AttributeError(f"{self.name} has a value only in a distribution")
        return np.asarray(distribution.parameters[self.name], dtype=np.float64)


def location() -> Parameter:
    """The centre of a symmetric family."""
    return Parameter(REAL, 0, "location mu μ mean median center centre x0 m a")


def spread() -> Parameter:
    """The scale of a symmetric family."""
    return Parameter(POSITIVE, 1, "s b gamma γ")


def lower_end(rule: Rule = REAL, default: float | None = None) -> Parameter:
    """Where a bounded family starts."""
    return Parameter(rule, default, "low lower min left from")


def upper_end(rule: Rule = REAL, default: float | None = None) -> Parameter:
    """Where a bounded family ends."""
    return Parameter(rule, default, "high upper max right to")


def number_text(value: float) -> str:
    """The shortest text that reads back as exactly `value`."""
    return repr(float(value) + 0.0).removesuffix(".0").replace("e+", "e")
