"""Build nodes of core operations, doing at once what need not wait for the variables."""

import math
from collections.abc import Callable

import numpy as np

from montelab.formula.operations import OPERATIONS
from montelab.formula.tree import ONE, TWO, ZERO, Node, apply, is_condition, number

_CAN_LEAVE_FLOATS = frozenset({"*", "/", "^", "exp", "gamma", "sinh", "cosh", "erfc", "normal_cdf"})
_NEVER_NEGATIVE = frozenset({"abs", "exp", "sqrt", "cosh", "erfc", "normal_cdf"})


def make(op: str, *args: Node) -> Node:
    """Like `apply`, with constants folded and plain identities used."""
    if all(arg.op == "number" for arg in args):
        return _folded(op, args)
    rule = _RULES.get(op)
    return (rule and rule(*args)) or apply(op, *args)


def _folded(op: str, args: tuple[Node, ...]) -> Node:
    """A constant that no float can hold, such as gamma(500), stays a tree: it has a logarithm."""
    values = [np.float64(arg.value) for arg in args]
    with np.errstate(all="ignore"):
        value = float(OPERATIONS[op](*values))
    lost = math.isinf(value) or abs(value) < 1e-305
    if lost and op in _CAN_LEAVE_FLOATS and all(0 < abs(v) < math.inf for v in values):
        return apply(op, *args)
    return number(value)


def is_whole(node: Node) -> bool:
    return node.value.is_integer()


def never_negative(node: Node) -> bool:
    """True when the node's own operation shows it."""
    even_power = node.op == "^" and is_whole(node.args[1]) and node.args[1].value % 2 == 0
    return even_power or node.op in _NEVER_NEGATIVE or node.value >= 0 or is_condition(node)


def _add(left: Node, right: Node) -> Node | None:
    if left.value == 0 or right.value == 0:
        return right if left.value == 0 else left
    return apply("-", left, right.args[0]) if right.op == "neg" else None


def _subtract(left: Node, right: Node) -> Node | None:
    if right.value == 0:
        return left
    if left.value == 0:
        return make("neg", right)
    if left.value == 1 and right.op == "erf":
        return apply("erfc", *right.args)
    if left.value == 1 and right.op == "normal_cdf":
        return apply("normal_cdf", make("neg", *right.args))
    return None


def _guarded(node: Node) -> tuple[Node, Node] | None:
    """(condition, value) for a factor that is 0 unless the condition holds."""
    if is_condition(node):
        return node, ONE
    if node.op == "neg" and is_condition(node.args[0]):
        return node.args[0], number(-1)
    if node.op == "if" and node.args[2].value == 0:
        return node.args[0], node.args[1]
    return None


def _as_power(node: Node) -> tuple[Node, float]:
    if node.op == "^" and is_whole(node.args[1]) and node.args[1].value > 0:
        return node.args[0], node.args[1].value
    return node, 1.0


def _multiply(left: Node, right: Node) -> Node | None:
    """An indicator switches its product off, so (x > 0) * sqrt(x) is 0 where the root fails."""
    if left.value == 1 or right.value == 1:
        return right if left.value == 1 else left
    if is_condition(left) and is_condition(right):
        return make("and", left, right)
    first, second = _guarded(left), _guarded(right)
    if first and second:
        return make("if", make("and", first[0], second[0]), _product(first[1], second[1]), ZERO)
    if first:
        return make("if", first[0], _product(first[1], right), ZERO)
    if second:
        return make("if", second[0], _product(left, second[1]), ZERO)
    return _product(left, right)


def _product(left: Node, right: Node) -> Node:
    """Repeated factors become a power, which interval arithmetic bounds exactly."""
    if left.value == 1 or right.value == 1:
        return right if left.value == 1 else left
    if left.op == right.op == "number":
        return _folded("*", (left, right))
    base, count = _as_power(right)
    if _as_power(left)[0] is base:
        return apply("^", base, number(_as_power(left)[1] + count))
    if left.op == "neg" and left.args[0] is right:
        return apply("neg", apply("^", right, TWO))
    if left.op == "*" and _as_power(left.args[1])[0] is base:
        return apply("*", left.args[0], _product(left.args[1], right))
    return apply("*", left, right)


def _divide(top: Node, bottom: Node) -> Node | None:
    if bottom.value == 1:
        return top
    if guard := _guarded(top):
        both_numbers = guard[1].op == bottom.op == "number"
        return make("if", guard[0], (make if both_numbers else apply)("/", guard[1], bottom), ZERO)
    return None


def _power(base: Node, exponent: Node) -> Node | None:
    if base.value == math.e:
        return make("exp", exponent)
    if exponent.value == 0.5:
        return make("sqrt", base)
    if exponent.value == 0:
        return ONE
    return base if exponent.value == 1 else None


def _choose(condition: Node, then: Node, otherwise: Node) -> Node | None:
    if condition.op != "number":
        return then if then is otherwise and then.value == 1 else None
    return {1.0: then, 0.0: otherwise}.get(condition.value, condition)


def _connect(left: Node, right: Node, neutral: float) -> Node | None:
    for known, other in ((left, right), (right, left)):
        if known.value in (0, 1):
            return other if known.value == neutral else known
    return None


_RULES: dict[str, Callable[..., Node | None]] = {
    "+": _add,
    "-": _subtract,
    "*": _multiply,
    "/": _divide,
    "^": _power,
    "if": _choose,
    "and": lambda left, right: _connect(left, right, 1),
    "or": lambda left, right: _connect(left, right, 0),
    "neg": lambda node: node.args[0] if node.op == "neg" else None,
    "abs": lambda node: node if never_negative(node) else None,
    "unit": lambda node: ONE if never_negative(node) else None,
    "log": lambda node: node.args[0] if node.op == "exp" else None,
}
