"""Reading what a study asks: an event or a quantity, perhaps given a condition."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from montelab.findings import Choice, Refusal
from montelab.formula import Formula, parse
from montelab.reading.model import read_part

_GIVEN = re.compile(r"\bgiven\b|\\mid\b|(?<!\|)[|∣](?!\|)", re.IGNORECASE)
_WRAPPED = re.compile(r"\s*(\\Pr|Prob|Pr|P|E)\s*[(\[{](.*)[)\]}]\s*", re.DOTALL)
_MOST_BARS = 20


@dataclass(frozen=True)
class Asked:
    """The mean of `of`, over the trials in which `given` holds."""

    of: Formula
    given: Formula | None = None


def read_question(text: str, names: Sequence[str]) -> Asked:
    """Read `X > 3`, `P(X > 3 | X > 1)` or `X given X > 1`. Raises `Refusal`.

    >>> read_question("E[|X| | X > 1]", ["X"]).given.text()
    'X > 1'
    """
    wrapped = _WRAPPED.fullmatch(text)
    inner = wrapped and wrapped[1] not in names and min(_depths(wrapped[2]), default=0) >= 0
    start, end = wrapped.span(2) if wrapped and inner else (0, len(text))
    depths = _depths(text[start:end])
    marks = [mark for mark in _GIVEN.finditer(text, start, end) if not depths[mark.start() - start]]
    for mark in marks[:_MOST_BARS]:
        bar = len(mark[0]) == 1
        try:
            of = read_part(parse, text, start, mark.start(), names)
            given = read_part(parse, text, mark.end(), end, names)
        except Refusal:
            if bar:  # it belongs to an absolute value
                continue
            raise
        left, right = text[start : mark.start()].strip(), text[mark.end() : end].strip()
        if not given.is_condition:
            if bar:
                continue
            raise Refusal("syntax", "A condition must follow “given”.", position=mark.end())
        if bar and of.is_condition and _bracketed(left) and _bracketed(right):
            break  # numpy's "or"
        if bar and of.is_condition and not inner:
            readings = (f"{left} {word} {right}" for word in ("given", "or"))
            choices = tuple(Choice(reading, reading) for reading in readings)
            message = "The bar can mean “given”, as on paper, or “or”, as in R. Which do you mean?"
            raise Refusal("ambiguous", message, position=mark.start(), choices=choices)
        return Asked(of, given)
    return Asked(read_part(parse, text, start, end, names) if marks else parse(text, names))


def _depths(text: str) -> list[int]:
    return list(accumulate((sign in "([{") - (sign in ")]}") for sign in text))


def _bracketed(text: str) -> bool:
    return text.startswith("(") and all(_depths(text)[:-1])
