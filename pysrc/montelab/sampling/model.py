"""Simulate a model: draw its variables in order, each given those before it."""

from collections.abc import Callable, Sequence

from montelab.arrays import Floats
from montelab.distributions import Distribution
from montelab.formula import Formula
from montelab.reading.model import Variable

Draw = Callable[[int, Distribution], Floats]
"""Gives values for the k-th random variable of a model, from its law."""


def simulate(model: Sequence[Variable], draw: Draw) -> dict[str, Floats]:
    """Every variable's values. Raises `Refusal` if one makes another's parameter impossible."""
    values: dict[str, Floats] = {}
    drawn = 0
    for variable in model:
        if isinstance(variable.rule, Formula):
            values[variable.name] = variable.rule(values)
        else:
            values[variable.name] = draw(drawn, variable.rule.at(values))
            drawn += 1
    return values
