"""Find where the formula proper begins, after `f(x) =`, `lambda x:`, `x =>` and the like."""

import re
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from montelab.formula.notation.words import Vocabulary

_NAME = r"\\?[^\W\d]\w{0,30}(?:_\{[\w, ]{1,20}\})?"
_NAMES = rf"(?P<names>{_NAME}(?:\s*+[,;|]\s*+{_NAME}){{0,24}})"
_EQUALS = r"(?::=|<-|=(?![=<>])|∝|\\propto)"
_INVERSE = r"(?:\^[({]?-1?[)}]?)?"
_FUNCTION_HEADS = [
    re.compile(rf"\s*+{pattern}\s*+")
    for pattern in (
        rf"(?:lambda|λ)\s*+{_NAMES}\s*+:",
        rf"(?:@|\\|function(?: +\w+)?)\s*+\(\s*+{_NAMES}\s*+\)",
        rf"def +\w+\(\s*+{_NAMES}\s*+\)\s*+:",
        rf"(?:\w+\s*+:\s*+)?\(?\s*+{_NAMES}\s*+\)?\s*+(?:=>(?!(?!\s*+(?P=names)\s*+$)\s*+[\w.]+\s*+$)|\|?->|\\mapsto|\\to\b)",
        rf"(?P<label>{_NAME}){_INVERSE}\s*+(?:\\left)?[(\[]\s*+{_NAMES}\s*+(?:\\right)?[)\]]\s*+"
        r"(?::=|=(?![=<>])|∝|\\propto)",
    )
]
_ASSIGNMENT = re.compile(rf"\s*+(?:(?:const|let|var) +)?(?P<label>{_NAME})\s*+{_EQUALS}\s*+")
_WRAPPED = re.compile(r"\s*+(\\Pr|Prob|Pr|P|E)\s*+(?:\\left)?[(\[{](.*)[)\]}]\s*+", re.S)
_RETURN = re.compile(r"\breturn\b")
_USUAL_LABELS = frozenset({"f", "g", "h", "p", "q", "y", "pdf", "cdf", "density"})


class Head(NamedTuple):
    length: int
    """How many characters to skip."""
    renamed: dict[str, str]
    """The variables that the head's own parameters stand for: in `f(t) = t^2`, t is x."""
    excel: bool = False


def without_return(text: str) -> str:
    return _RETURN.sub(" " * len("return"), text)


def without_wrapper(text: str, variables: Sequence[str]) -> str:
    """Blank the P of a whole `P(X > 1)` and the E of `E[X^2]`: a study takes the mean of either."""
    match = _WRAPPED.fullmatch(text)
    if not match or not variables or match[1] in variables or "x1" in variables:
        return text
    inside = match[2]
    depths = accumulate((c in "([{") - (c in ")]}") for c in inside)
    conditional = inside.count("|") % 2 or "\\mid" in inside
    could_be_e = match[1] == "E" and "x" in variables and text[match.start(2) - 1] == "("
    if min(depths, default=-1) < 0 or conditional or could_be_e:
        return text
    return text[: match.start(1)] + " " * len(match[1]) + text[match.end(1) :]


def find_head(text: str, variables: Sequence[str]) -> Head:
    if excel := re.match(r"\s*+=(?!=)", text):
        return Head(excel.end(), {}, excel=True)
    vocabulary = Vocabulary(variables)
    start, renamed = 0, {}
    for _ in range(3):  # As many as in `y = f(x) = x => ...`.
        if match := _function_head(text, start, vocabulary):
            names = [name.strip("\\_ ") for name in re.split(r"[,;|]", match["names"])]
            if len(names) <= len(variables) and not any(map(vocabulary.variable, names)):
                renamed = dict(zip(names, variables, strict=False))
        elif not (match := _assignment(text, start, vocabulary)):
            break
        start = match.end()
    return Head(start, renamed)


def _function_head(text: str, start: int, vocabulary: Vocabulary) -> re.Match[str] | None:
    for pattern in _FUNCTION_HEADS:
        if match := pattern.match(text, start):
            label = match.groupdict().get("label", "").lstrip("\\")
            # max(X, Y) = 6 is an event, but Phi(x) and pi(x) only name what follows.
            if label in ("Phi", "Φ", "pi", "π", "I") or not vocabulary.meaning(label):
                return match
    return None


def _assignment(text: str, start: int, vocabulary: Vocabulary) -> re.Match[str] | None:
    """`y = x^2` names a curve, but with a model's variables `Y = 3` is an event."""
    match = _ASSIGNMENT.match(text, start)
    if match is None:
        return None
    label, rest = match["label"].lstrip("\\"), text[match.end() :]
    if vocabulary.variable(label):
        coordinates = {"x", "x1"} <= set(vocabulary.variables)
        is_curve = label.lower() in ("y", "z") and not re.search(rf"(?i){label}(?![a-z])", rest)
        return match if coordinates and is_curve and "<-" not in match[0] else None
    if label.lower() in _USUAL_LABELS:
        return match
    # `W = 3` with no variable W is a slip, and must not pass as the constant 3.
    is_slip = vocabulary.variables and not re.search(r"[^\W\d]", rest)
    return None if is_slip or vocabulary.split(label, called=False) else match
