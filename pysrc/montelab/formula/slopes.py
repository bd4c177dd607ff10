"""Sharper enclosures by the mean value theorem.

Plain interval arithmetic treats the two x of x(1 - x) as unrelated, and overshoots in proportion
to the box's width. f(box) also lies in f(centre) + sum of f_i(box) (x_i - centre_i), which
overshoots by the width squared. Near a peak that decides whether a bound can be proved.
"""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from montelab.arrays import Floats
from montelab.formula.intervals import Box, enclose
from montelab.formula.simplify import make
from montelab.formula.tree import ONE, TWO, ZERO, Node, Walk, apply, fold, number

_MOST_WORK = 3000
"""Nodes times variables. Past this, slopes cost more than they save."""


def _over(node: Node) -> Node:
    return make("/", ONE, node)


def _square(node: Node) -> Node:
    return make("^", node, TWO)


def _bell(x: Node) -> Node:
    return make("*", number(2 / math.sqrt(math.pi)), make("exp", make("neg", _square(x))))


_DERIVATIVES: dict[str, Callable[[Node], Node]] = {
    "neg": lambda x: number(-1),
    "abs": lambda x: make("sign", x),
    "sqrt": lambda x: make("/", number(0.5), make("sqrt", x)),
    "exp": lambda x: make("exp", x),
    "expm1": lambda x: make("exp", x),
    "log": _over,
    "log1p": lambda x: _over(make("+", ONE, x)),
    "sin": lambda x: make("cos", x),
    "cos": lambda x: make("neg", make("sin", x)),
    "tan": lambda x: make("+", ONE, _square(make("tan", x))),
    "atan": lambda x: _over(make("+", ONE, _square(x))),
    "sinh": lambda x: make("cosh", x),
    "cosh": lambda x: make("sinh", x),
    "tanh": lambda x: make("-", ONE, _square(make("tanh", x))),
    "erf": _bell,
    "erfc": lambda x: make("neg", _bell(x)),
}


def _times(first: Node, second: Node) -> Node:
    return ZERO if ZERO in (first, second) else make("*", first, second)


def _steady(node: Node) -> Node:
    """A slope of 0 on a box where `node` is constant. Elsewhere nothing is known."""
    return apply("steady", node) if node.varies else ZERO


def _slope(node: Node, slopes: list[Node], name: str) -> Node:
    if all(slope is ZERO for slope in slopes):
        return ONE if node.op == "variable" and node.name == name else ZERO
    op, args = node.op, node.args
    if op in _DERIVATIVES:
        return _times(_DERIVATIVES[op](args[0]), slopes[0])
    if op == "provided":
        return slopes[0]
    if op in ("+", "-"):
        return make(op, *slopes)
    if op in ("*", "log_power"):
        return make("+", _times(slopes[0], args[1]), _times(args[0], slopes[1]))
    if op == "/":
        return make("/", make("-", slopes[0], _times(node, slopes[1])), args[1])
    if op == "^" and args[1].op == "number":
        return _times(_times(args[1], make("^", args[0], number(args[1].value - 1))), slopes[0])
    if op in ("min", "max"):
        return make("if", make("<" if op == "min" else ">", *args), *slopes)
    if op == "if":
        return make("+", make("if", args[0], slopes[1], slopes[2]), _steady(args[0]))
    if op == "log_sum":
        share = _over(make("+", ONE, _times(args[2], make("exp", make("-", args[1], args[0])))))
        blend = make("+", slopes[1], _times(share, make("-", slopes[0], slopes[1])))
        return make("+", blend, _steady(args[2]))
    return _steady(node)


class Slopes:
    """Encloses one core tree by the mean value theorem."""

    def __init__(self, walk: Walk, variables: tuple[str, ...]) -> None:
        self._walk = walk
        self._names = variables if len(walk.nodes) * len(variables) <= _MOST_WORK else ()
        (root,) = walk.roots
        self._slopes = Walk(*(fold(root, partial(_slope, name=name)) for name in self._names))

    def sharpen(self, box: Box, low: Floats, high: Floats) -> tuple[Floats, Floats]:
        """Narrow an enclosure. Boxes with a jump, a pole or an infinite side are left alone."""
        if not self._names:
            return low, high
        with np.errstate(all="ignore"):
            centre = {name: box[name][0] / 2 + box[name][1] / 2 for name in self._names}
            reach = np.zeros_like(low)
            for name, (least, most) in zip(self._names, enclose(self._slopes, box), strict=True):
                radius = np.maximum(box[name][1] - centre[name], centre[name] - box[name][0])
                reach = reach + np.maximum(-least, most) * radius
            below, above = enclose(self._walk, {name: (x, x) for name, x in centre.items()})[0]
            reach = reach * (1 + 1e-13) + 3e-16 * np.maximum(-below, above)
            reach = np.where(np.isfinite(reach), reach, np.nan)
            return np.fmax(low, below - reach), np.fmin(high, above + reach)
