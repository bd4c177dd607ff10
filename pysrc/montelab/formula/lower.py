"""Reduce a tree as it was read to the core operations."""

import math
from functools import cache

from montelab.formula.functions import FUNCTIONS
from montelab.formula.notation import read_tree
from montelab.formula.simplify import is_whole, make
from montelab.formula.tree import ONE, UNDEFINED, Node, apply, fold, number, variable

_LARGEST_EXACT_CHOOSE = 1000
_LARGEST_ODD_ROOT = 99


def lower(root: Node) -> Node:
    return fold(root, _lower)


@cache
def _definition(name: str) -> Node:
    function = FUNCTIONS[name]
    parameters = tuple(function.defaults)
    body = read_tree(function.body, parameters)
    if function.requires:
        return apply("if", read_tree(function.requires, parameters), body, UNDEFINED)
    return body


def _lower(node: Node, args: list[Node]) -> Node:
    if not args:
        return number(node.value) if node.op == "number" else node
    if node.op == "^" and args[1].op == "number" and _is_fraction(node.args[1]):
        return _real_power(args[0], args[1].value)
    if node.op == "root" and is_whole(args[1]) and args[1].value != 0:
        return _real_power(args[0], 1 / args[1].value)
    if node.op == "choose" and all(0 <= a.value <= _LARGEST_EXACT_CHOOSE for a in args):
        n, k = args
        if is_whole(n) and is_whole(k):
            return number(math.comb(int(n.value), int(k.value)))
    if node.op in FUNCTIONS and FUNCTIONS[node.op].body:
        given = dict(zip(map(variable, FUNCTIONS[node.op].defaults), args, strict=True))
        return fold(_definition(node.op), lambda part, done: given.get(part) or _lower(part, done))
    return make(node.op, *args)


def _is_fraction(node: Node) -> bool:
    """Is it written as one whole number over another, with or without a sign?"""
    node = node.args[0] if node.op == "neg" else node
    return node.op == "/" and all(is_whole(a.args[0] if a.op == "neg" else a) for a in node.args)


def _real_power(base: Node, exponent: float) -> Node:
    """base^(p/q) as on paper: for odd q a negative base has a real root, so (-8)^(1/3) is -2."""
    if math.isfinite(exponent) and not exponent.is_integer() and base.value != math.e:
        for bottom in range(3, _LARGEST_ODD_ROOT + 1, 2):
            top = round(exponent * bottom)
            if top / bottom != exponent:
                continue
            if top % 2 == 0:
                return make("^", make("abs", base), number(exponent))
            if bottom == 3:
                return make("^", make("cbrt", base), number(top))
            size = make("^", make("abs", base), number(abs(exponent)))
            power = make("*", make("sign", base), size)
            return power if exponent > 0 else make("/", ONE, power)
    return make("^", base, number(exponent))
