"""Cutting the text of a family into its name and its arguments."""

import re
from itertools import pairwise
from typing import NamedTuple

from montelab.findings import Refusal

LONGEST = 2000
_HEAD = re.compile(r"[\s$]*(?:\w*\s*(?:~|∼|\\sim\b))?\s*")
_NAME = re.compile(r"(?:\\|[^\W\d])[\w\s.'’^\\{}-]*")
_KEYWORD = re.compile(r"\s*\\?([^\W\d][\w^]*)\s*=(?!=)")
_LATEX = re.compile(r"\\(?:math\w+|text\w*|operatorname|left)")
_OPENING, _CLOSING = "([{", ")]}"


class Argument(NamedTuple):
    """`keyword = text`, or just `text`, which begins at index `start` of the whole."""

    keyword: str
    text: str
    start: int

    def replaced(self, whole: str, text: str) -> str:
        """The whole, with other text in this argument's place."""
        return whole[: self.start] + text + whole[self.start + len(self.text) :]


class Call(NamedTuple):
    """`name(arguments) rest`. The name begins at index `start`."""

    name: str
    start: int
    arguments: tuple[Argument, ...]
    rest: str


def plain_name(name: str) -> str:
    r"""A name without its case, spacing and decoration.

    >>> plain_name("Student's t"), plain_name(r"\mathcal{N}"), plain_name("χ²")
    ('studentst', 'n', 'χ2')
    """
    return re.sub(r"[\s_'’^\\{}-]", "", _LATEX.sub("", name)).lower().replace("²", "2")


def split_call(text: str) -> Call:
    """Cut up text such as "X ~ gamma(2, scale = 3)". A bare name has no arguments."""
    if len(text) > LONGEST:
        raise Refusal("limit", f"A family can be at most {LONGEST:,} characters long.")
    head = _HEAD.match(text)
    start = head.end() if head else 0
    name = _NAME.match(text, start)
    if name is None:
        message = "Start with the name of a family, such as normal(0, 1) or exponential(2)."
        raise Refusal("syntax", message, position=start)
    if text[name.end() : name.end() + 1] not in ("(", "["):
        return Call(name[0].strip(), start, (), text[name.end() :])
    cuts = _cuts(text, name.end())
    spans = [(left + 1, right) for left, right in pairwise(cuts)]
    if len(spans) == 1 and not text[slice(*spans[0])].strip():
        spans = []
    arguments = tuple(_argument(text, *span) for span in spans)
    return Call(name[0].strip(), start, arguments, text[cuts[-1] + 1 :].rstrip("$"))


def _cuts(text: str, opening: int) -> list[int]:
    """The opening bracket, the separators and the closing bracket.

    Semicolons, where there are any, are the separators, and commas are then decimal commas.
    """
    depth = 0
    separators: dict[str, list[int]] = {",": [], ";": []}
    for index in range(opening, len(text)):
        character = text[index]
        depth += (character in _OPENING) - (character in _CLOSING)
        if depth == 0:
            return [opening, *(separators[";"] or separators[","]), index]
        if depth == 1 and character in separators:
            separators[character].append(index)
    raise Refusal("syntax", "This bracket is never closed.", position=opening)


def _argument(text: str, start: int, end: int) -> Argument:
    keyword = _KEYWORD.match(text, start, end)
    start = keyword.end() if keyword else start
    value = text[start:end].removesuffix("\\right")
    if not value.strip():
        raise Refusal("syntax", "A parameter is missing here.", position=end)
    return Argument(keyword[1] if keyword else "", value, start)
