"""Read a number, deciding whether its commas and spaces belong to it."""

import math
import re

from montelab.formula.notation.cursor import Cursor
from montelab.formula.notation.tokens import Token
from montelab.formula.tree import COMPARISONS, Node, apply, number

_FIRST_GROUP = re.compile(r"[1-9]\d{0,2}")
_LATER_GROUP = re.compile(r"\d{3}(?:\.\d*)?")
_BEFORE_OPERAND = frozenset({"end", "(", "[", "{", ",", ";", "and", "or", "if", "for"})


def read_numeral(cursor: Cursor) -> Node:
    """Read 10 000, 1,000,000, 0,5 or 1½."""
    before = cursor.previous
    first = cursor.take()
    text = first.text
    if before.kind not in ("^", "_") and _FIRST_GROUP.fullmatch(text):
        while "." not in text and cursor.at("number") and _LATER_GROUP.fullmatch(cursor.token.text):
            text += cursor.take().text
    if not cursor.commas_separate:
        text = _with_commas(cursor, text, first, before)
    if cursor.at("fraction") and text.isdigit() and before.kind != "^":
        return apply("+", literal(text), read_fraction(cursor))
    return literal(text)


def read_fraction(cursor: Cursor) -> Node:
    return apply("/", *map(literal, cursor.take().text.split("⁄")))


def literal(text: str) -> Node:
    """A number beyond floats, such as 1e-400, is kept as a power of ten."""
    digits, _, exponent = text.lower().partition("e")
    value = float(text)
    if exponent and 0 < float(digits) < math.inf and not 1e-305 < value < math.inf:
        size = number(abs(float(exponent)))
        power = apply("^", number(10), apply("neg", size) if exponent[0] == "-" else size)
        return apply("*", number(float(digits)), power)
    return number(value)


def tight_comma(cursor: Cursor, index: int) -> bool:
    """Is token `index` a comma with digits hard against it on both sides?"""
    if not 0 < index < len(cursor.tokens) - 1:
        return False
    left, comma, right = cursor.tokens[index - 1 : index + 2]
    digits = left.kind == right.kind == "number" and right.text[0] != "."
    return digits and comma.text == "," and not comma.spaced and not right.spaced


def _with_commas(cursor: Cursor, text: str, first: Token, before: Token) -> str:
    groups = []
    while tight_comma(cursor, cursor.index) and not _starts_condition(cursor, first, before):
        comma = cursor.take()
        groups.append(cursor.take().text)
    if not groups:
        return text
    if _FIRST_GROUP.fullmatch(text) and re.fullmatch(r"(,\d{3})+(\.\d*)?", ",".join(["", *groups])):
        if len(groups) > 1 or "." in groups[0]:
            return text + "".join(groups)
        thousands, decimal = ("", comma.start, comma.end), (".", comma.start, comma.end)
        raise cursor.ambiguous(first, cursor.previous, thousands, decimal)
    if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text):
        text = text.replace(".", "")
    if len(groups) > 1 or not text.isdigit() or "." in groups[0]:
        raise cursor.refuse(f"“{cursor.quote(first, cursor.previous)}” is not one number.", first)
    return f"{text}.{groups[0]}"


def _starts_condition(cursor: Cursor, first: Token, before: Token) -> bool:
    """The comma of `x^2,0<x<1` ends the formula, and that of `0,5<x` is a decimal point."""
    comma, digits = cursor.token, cursor.peek()
    if cursor.peek(2).kind not in COMPARISONS:
        return False
    if digits.text == "0" or "." in digits.text or not cursor.previous.text.isdigit():
        return True
    if before.kind in _BEFORE_OPERAND and (first.text == "0" or before.kind != "end"):
        return False
    decimal, separator = (".", comma.start, comma.end), (", ", comma.start, comma.end)
    raise cursor.ambiguous(first, cursor.peek(3), decimal, separator)
