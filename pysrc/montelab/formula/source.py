"""Print a core tree as numpy code. Only the tree is printed, never the text that was typed."""

import keyword
import math
from functools import partial

import numpy as np

from montelab.formula.lower import lower
from montelab.formula.operations import OPERATIONS
from montelab.formula.text import (
    ATOM,
    BINDING,
    COMPARISON,
    POWER,
    PRODUCT,
    SIGNED,
    SUM,
    Printed,
    number_text,
)
from montelab.formula.tree import COMPARISONS, Node, Walk, fold, is_condition

_SIMPLE = frozenset({"number", "+", "-", "*", "/", "neg", "sqrt", "log", "exp"})
_TEMPLATES = {
    "normal_cdf": "(erfc(-{} / np.sqrt(2)) / 2)",
    "provided": "({} + 0 * {})",
    "log_normal_cdf": "(log_erfc(-{} / np.sqrt(2)) - np.log(2))",
    "gamma_q": "(1 - gamma_p({}, {}))",
}
_LOG_GAMMA = """def log_gamma(x):
    pole = (x <= 0) & (x == np.floor(x))
    values = np.vectorize(math.lgamma, otypes=[float])(np.where(pole, 1, x))
    return np.where(pole, np.inf, values)"""
_GAMMA = """def gamma(x):
    return np.where(x >= 0, 1, np.sign(np.sin(np.pi * x))) * np.exp(log_gamma(x))"""
_ERFC = "erfc = np.vectorize(math.erfc, otypes=[float])"
_LOG_ERFC = """def log_erfc(x):
    far = np.maximum(x, 25.0)
    tail = np.log1p(-0.5 / far**2 + 0.75 / far**4) - far**2 - np.log(far * np.sqrt(np.pi))
    return np.where(x < 25, np.log(erfc(np.minimum(x, 25.0))), tail)"""
_NORMAL_QUANTILE = """def normal_quantile(p):
    inside = (0 < p) & (p < 1)
    z = np.vectorize(statistics.NormalDist().inv_cdf, otypes=[float])(np.where(inside, p, 0.5))
    return np.select([inside, p == 0, p == 1], [z, -np.inf, np.inf], np.nan)"""
_GAMMA_P = """@np.vectorize(otypes=[float])
def gamma_p(a, x):
    if not (a > 0 and 0 < x < a + 50 + 10 * math.sqrt(a)):
        return float(x > 0) if a > 0 and x >= 0 else math.nan
    terms = np.cumsum(np.log(x / (a + np.arange(1, int(2 * x) + 200))))
    return np.exp(np.append(terms, 0) + a * math.log(x) - x - math.lgamma(a + 1)).sum()"""
_BETA_INC = """@np.vectorize(otypes=[float])
def beta_inc(a, b, x):
    if not (a > 0 and b > 0 and 0 < x < 1):
        return float(x) if x in (0, 1) else math.nan
    if flipped := x > (a + 1) / (a + b + 2):
        a, b, x = b, a, 1 - x
    k = np.arange(int(40 * (a + b)) + 200)
    series = 1 + np.cumprod(x * (a + b + k) / (a + 1 + k)).sum()
    log_beta = math.lgamma(a) + math.lgamma(b) - math.lgamma(a + b)
    share = math.exp(a * math.log(x) + b * math.log1p(-x) - log_beta) * series / a
    return 1 - share if flipped else share"""
_LOG_SUM = '''def log_sum(a, b, sign):
    """log|exp(a) + sign * exp(b)|"""
    return np.maximum(a, b) + np.log1p(sign * np.exp(-np.fmax(np.abs(a - b), 0)))'''
_LOG_POWER = """def log_power(exponent, log_base):
    return exponent * np.where(exponent == 0, 0.0, log_base)"""
_HELPERS = {
    "lgamma": ("import math", _LOG_GAMMA),
    "gamma": ("import math", _LOG_GAMMA, _GAMMA),
    "erf": ("import math", "erf = np.vectorize(math.erf, otypes=[float])"),
    **dict.fromkeys(("erfc", "normal_cdf"), ("import math", _ERFC)),
    **dict.fromkeys(("log_erfc", "log_normal_cdf"), ("import math", _ERFC, _LOG_ERFC)),
    "normal_quantile": ("import statistics", _NORMAL_QUANTILE),
    **dict.fromkeys(("gamma_p", "gamma_q"), ("import math", _GAMMA_P)),
    "beta_inc": ("import math", _BETA_INC),
    "log_sum": (_LOG_SUM,),
    "log_power": (_LOG_POWER,),
}


def python_name(variable: str) -> str:
    """The variable's name in numpy source: its own, unless Python or a helper has taken that."""
    taken = keyword.iskeyword(variable) or variable in ("np", "math", "statistics", "log_gamma")
    return f"{variable}_" if taken or variable in _HELPERS else variable


def helpers(*roots: Node) -> tuple[str, ...]:
    """The imports, then the definitions, that the source of these trees relies on."""
    lines = dict.fromkeys(line for node in Walk(*roots).nodes for line in _HELPERS.get(node.op, ()))
    return tuple(sorted(lines, key=lambda line: not line.startswith("import")))


def to_source(core: Node, as_read: Node) -> str:
    """Constants keep the form they have in `as_read`: np.sqrt(2 * np.pi), not 2.5066."""
    spellings: dict[float, Printed] = {}
    for node in Walk(as_read).nodes:
        if not node.varies and node.size < 12 and all(n.op in _SIMPLE for n in Walk(node).nodes):
            values = [lower(part).value for part in Walk(node).nodes]
            if all(map(math.isfinite, values)) and len(repr(values[-1])) > 12:
                spellings.setdefault(values[-1], fold(node, partial(_print, spellings={})))
    printed: Printed = fold(core, partial(_print, spellings=spellings))
    return printed.text


def _number(value: float) -> Printed:
    names = {math.pi: "np.pi", math.e: "np.e"}
    text = number_text(value).replace("inf", "np.inf").replace("nan", "np.nan")
    if abs(value) >= 2**31 and text.lstrip("-").isdigit():
        text += ".0"
    return Printed(names.get(value, text), SIGNED if value < 0 else ATOM)


def _print(node: Node, args: list[Printed], spellings: dict[float, Printed]) -> Printed:
    op = node.op
    if not args:
        if op == "variable":
            return Printed(python_name(node.name))
        return spellings.get(node.value) or _number(node.value)
    if op in ("and", "or"):
        left, right = (arg.within(ATOM) for arg in args)
        return Printed(f"{left} {'&' if op == 'and' else '|'} {right}", BINDING[op])
    if op == "not":
        return Printed(f"np.logical_not({args[0].text})")
    for index, arg in enumerate(node.args):
        if is_condition(arg) and not (op == "if" and index == 0):  # numpy's True + True is True.
            args[index] = Printed(f"1.0 * {args[index].within(ATOM)}", PRODUCT)
    if op in COMPARISONS:
        return Printed(f"{args[0].within(SUM)} {op} {args[1].within(SUM)}", COMPARISON)
    if op in ("+", "-") and args[1].binding == SIGNED:
        op, args[1] = "-" if op == "+" else "+", Printed(args[1].text[1:], POWER)
    if op in BINDING:
        binding = BINDING[op]
        return Printed(f"{args[0].within(binding)} {op} {args[1].within(binding + 1)}", binding)
    if op == "neg":
        return Printed(f"-{args[0].within(POWER)}", SIGNED)
    if op == "^":
        if not node.args[0].varies:  # Python's own ** would compute 9**9**9 digit by digit.
            return Printed(f"np.float_power({args[0].text}, {args[1].text})")
        return Printed(f"{args[0].within(ATOM)}**{args[1].within(SIGNED)}", POWER)
    if op == "log_sum" and node.args[2].value == 1:
        return Printed(f"np.logaddexp({args[0].text}, {args[1].text})")
    if op == "unit":
        return Printed(f"np.copysign(1, {args[0].text})")
    if op in _TEMPLATES:
        return Printed(_TEMPLATES[op].format(*(a.within(SIGNED) for a in args)))
    function = OPERATIONS[op]
    name = f"np.{function.__name__}" if isinstance(function, np.ufunc) else op
    name = {"lgamma": "log_gamma", "abs": "np.abs", "if": "np.where"}.get(op, name)
    return Printed(f"{name}({', '.join(arg.text for arg in args)})")
