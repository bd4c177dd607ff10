"""Turn core trees into a list of numpy calls that runs like a hand-written expression."""

import math
from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np

from montelab.arrays import Floats
from montelab.formula.operations import OPERATIONS, Operation
from montelab.formula.simplify import is_whole
from montelab.formula.tree import Node, Walk, apply, number

LARGEST_MULTIPLIED_POWER = 32


def whole_power(base: Floats, count: int) -> Floats:
    """base^count by repeated squaring, several times faster than np.power. `count` is over 1."""
    result = base
    for bit in f"{count:b}"[1:]:
        result = result * result
        if bit == "1":
            result *= base
    return result


def _cheaper(node: Node, args: list[Node]) -> Node:
    """The same value with fewer or quicker passes over the arrays."""
    op = node.op
    if op == "/" and abs(math.frexp(args[1].value)[0]) == 0.5 and abs(args[1].value) > 1e-300:
        op, args = "*", [args[0], number(1 / args[1].value)]
    if op in ("*", "/") and args[0].op == "neg" and args[1].op == "number":
        args = [args[0].args[0], number(-args[1].value)]
    if op == "^" and args[1].value == -0.5:
        return apply("/", number(1), apply("sqrt", args[0]))
    if op == "^" and is_whole(args[1]) and -LARGEST_MULTIPLIED_POWER <= args[1].value < 0:
        power = args[0] if args[1].value == -1 else apply("^", args[0], number(-args[1].value))
        return apply("/", number(1), power)
    return apply(op, *args) if args else node


def _call(node: Node) -> tuple[Operation, tuple[Node, ...]]:
    if node.op == "^" and is_whole(node.args[1]):
        count = int(node.args[1].value)
        if 2 <= count <= LARGEST_MULTIPLIED_POWER:
            return np.square if count == 2 else partial(whole_power, count=count), node.args[:1]
    return OPERATIONS[node.op], node.args


class Program:
    """Computes several trees at once. Shared parts run once, and spent arrays are written over."""

    def __init__(self, *roots: Node) -> None:
        walk = Walk(*Walk(*roots).fold(_cheaper))
        slot = {node: index for index, node in enumerate(walk.nodes)}
        self._start: list[Any] = [np.float64(node.value) for node in walk.nodes]
        self._inputs = [(slot[node], node.name) for node in walk.nodes if node.op == "variable"]
        self._outputs = [(slot[root], bool(root.args) and root.varies) for root in walk.roots]
        self._steps = []
        for node, spent in walk.spent.items():
            if node.args:
                function, args = _call(node)
                scratch = [slot[arg] for arg in spent if arg.args and arg.varies]
                reused = scratch[0] if scratch and isinstance(function, np.ufunc) else None
                self._steps.append((slot[node], function, [slot[a] for a in args], reused, scratch))

    def __call__(self, env: Mapping[str, Floats]) -> list[Floats]:
        """One new array for each tree, of the shape that all of `env` broadcasts to."""
        shapes = {np.shape(values) for values in env.values()}
        alike = len(shapes) == 1
        shape = shapes.pop() if alike else np.broadcast_shapes(*shapes)
        in_place = alike and shape != ()
        slots = self._start.copy()
        for index, name in self._inputs:
            slots[index] = np.asarray(env[name], dtype=np.float64)
        with np.errstate(all="ignore"):
            for index, function, args, reused, scratch in self._steps:
                values = [slots[arg] for arg in args]
                if in_place and reused is not None:
                    values.append(slots[reused])
                    slots[index] = function(*values[:-1], out=values[-1])
                else:
                    slots[index] = function(*values)
                for arg in scratch:
                    slots[arg] = None
        return [
            slots[index] if fresh and in_place else np.full(shape, slots[index], dtype=np.float64)
            for index, fresh in self._outputs
        ]
