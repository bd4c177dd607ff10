"""Reading a small model: `X ~ normal(0, 1); Y ~ exponential(2); S = X + Y`."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

from montelab.findings import Choice, Refusal
from montelab.formula import Formula, parse
from montelab.reading.families import FamilyFormula, read_family
from montelab.reading.limits import MAX_DIMENSIONS, MAX_LENGTH

T = TypeVar("T")
Rule = FamilyFormula | Formula

_NAME = r"[^\W\d]\w{0,29}"
_TILDE = r"~|∼|˜|～|\\sim\b"
_HEAD = re.compile(
    rf"\s*(?P<names>{_NAME}(?:\s*,\s*{_NAME}){{0,40}})\s*(?:(?P<drawn>{_TILDE})|:=|<-|=(?!=))(?:\s*i\.?i\.?d\b\.?)?"
)
_JOIN = re.compile(rf"(?:,|\band\b)(?=\s*{_NAME}\s*(?:{_TILDE}|=(?!=)))|,(?=\s*{_NAME}\s*,)")


@dataclass(frozen=True)
class Variable:
    """A variable that is drawn from a family, or worked out by a formula."""

    name: str
    rule: Rule

    def describe(self) -> str:
        if isinstance(self.rule, Formula):
            return f"{self.name} = {self.rule.text()}"
        return f"{self.name} ~ {self.rule.describe()}"


def read_model(text: str) -> tuple[Variable, ...]:
    """The variables in order. Each may depend on those before it. Raises `Refusal`.

    >>> [each.describe() for each in read_model("A, B ~ exp(2); S = A + B")][1:]
    ['B ~ exponential(rate = 2)', 'S = A + B']
    """
    if len(text) > MAX_LENGTH:
        raise Refusal("limit", f"A model can have at most {MAX_LENGTH:,} characters.")
    model: list[Variable] = []
    for start, end in _statements(text):
        head = _HEAD.match(text, start, end)
        if head is None:
            message = (
                "Give each variable a name and a law, as in X ~ normal(0, 1); Y ~ exponential(2)."
            )
            raise Refusal("syntax", message, position=end - len(text[start:end].lstrip()))
        known = [variable.name for variable in model]
        rule = _read_rule(bool(head["drawn"]), text, head.end(), end, known)
        if isinstance(rule, FamilyFormula) and not rule.variables:
            rule.at()  # refuses impossible parameters
        for name in re.findall(_NAME, head["names"]):
            model.append(Variable(_checked(name, model, head.start("names")), rule))
    if all(isinstance(variable.rule, Formula) for variable in model):
        raise Refusal("syntax", "A model needs a random variable, as in X ~ normal(0, 1).")
    return tuple(model)


def _statements(text: str) -> Iterator[tuple[int, int]]:
    """Statements end at a semicolon, a line's end, or a comma before the next, outside brackets."""
    start, depth, defined = 0, 0, False
    for index, sign in enumerate(text):
        depth += (sign in "([{") - (sign in ")]}")
        defined = defined or sign in "~∼˜～=\\"
        join = _JOIN.match(text, index) if defined and depth <= 0 else None
        if join or sign in "\r\n" or (sign == ";" and depth <= 0):
            if text[start:index].strip():
                yield start, index
            start, depth, defined = join.end() if join else index + 1, 0, False
    if text[start:].strip():
        yield start, len(text)


def _read_rule(drawn: bool, text: str, start: int, end: int, known: Sequence[str]) -> Rule:
    if drawn:
        return read_part(read_family, text, start, end, known)
    return read_part(parse, text, start, end, known)


def read_part(
    read: Callable[[str, Sequence[str]], T], text: str, start: int, end: int, known: Sequence[str]
) -> T:
    """Read a part of the text. A fault in it is pointed at within the whole."""
    try:
        return read(text[start:end], known)
    except Refusal as refusal:
        found = refusal.finding
        choices = tuple(Choice(c.label, text[:start] + c.text + text[end:]) for c in found.choices)
        position = start + (found.position or 0)
        raise Refusal(found.code, found.message, position=position, choices=choices) from None


def _checked(name: str, model: list[Variable], position: int) -> str:
    if any(variable.name == name for variable in model):
        raise Refusal("ambiguous", f"{name} is defined twice.", position=position)
    if len(model) == MAX_DIMENSIONS:
        raise Refusal(
            "limit", f"A model has at most {MAX_DIMENSIONS} variables.", position=position
        )
    try:
        usable = name.isidentifier() and parse(name, [name]).variables == (name,)
    except Refusal:
        usable = False
    if not usable or name in ("e", "pi", "π"):
        raise Refusal(
            "syntax", f"{name} cannot name a variable. Choose another.", position=position
        )
    return name
