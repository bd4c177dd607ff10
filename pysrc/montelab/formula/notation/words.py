"""Decide what a run of letters means: a variable, a constant, a function, or several in a row."""

import re
from collections.abc import Mapping, Sequence

from montelab.findings import Choice, Refusal
from montelab.formula.functions import BRACKETLESS, LOGARITHMS, NAMES
from montelab.formula.notation.characters import GREEK
from montelab.formula.tree import FALSE, INFINITY, PI, TRUE, UNDEFINED, E

Meaning = tuple[str, str]
"""A kind of token and its text."""

CONSTANTS = {
    "pi": PI,
    "m_pi": PI,
    "e": E,
    "true": TRUE,
    "false": FALSE,
    **dict.fromkeys(("inf", "infty", "infinity", "oo"), INFINITY),
    **dict.fromkeys(("nan", "undefined"), UNDEFINED),
}
_KEYWORDS = {
    **{word: word for word in ("and", "or", "not", "if", "then", "else", "in", "mod")},
    **dict.fromkeys(("for", "when", "where", "with"), "for"),
    **dict.fromkeys(("otherwise", "elsewhere", "o.w"), "otherwise"),
    "on": "on",
}
_MODULE = re.compile(
    r"^(?:(?:np|numpy|math|Math|scipy|sp|special|stats|st|sympy|sym|jnp|torch|base|std)(?:\.|::))+"
)
_SYMBOLS = {"Phi": "pnorm", "I": "indicator"}
_CALLED_SYMBOLS = {"C": "choose", "B": "beta"}
_CELL = r"\b[A-Z]\d+\b"
_LONGEST_RUN = 60
_INTEGRAL = "Leave out {}. Type only the function, and give its limits as the range."
_RANDOM = "Monte Lab draws the random numbers itself, so a formula needs no {}."
_ADVICE = {
    **dict.fromkeys(
        ("pdf", "cdf"),
        "In place of {}, use R's name, such as dnorm(x, 0, 1) or pnorm(x).",
    ),
    **dict.fromkeys(
        ("mean", "var"), "Leave out {}: a study gives a quantity's mean and its variance s²."
    ),
    **dict.fromkeys(("rand", "random", "runif", "rnorm", "randn"), _RANDOM),
    **dict.fromkeys(("sum", "prod"), "There is no {} function. Write the terms out."),
    **dict.fromkeys(("integral", "integrate", "int", "dx"), _INTEGRAL),
}


class Vocabulary:
    """The names that one formula may use. `renamed` maps a head's own names to `variables`."""

    def __init__(self, variables: Sequence[str], renamed: Mapping[str, str] | None = None) -> None:
        self.variables = tuple(variables)
        self._exact = {GREEK.get(name, name): name for name in variables} | dict(renamed or {})
        self._loose = {name.lower(): meant for name, meant in reversed(self._exact.items())}

    def variable(self, word: str) -> str | None:
        word = GREEK.get(word, word)
        for spelling in (word, re.sub(r"_(?=\d)", "", word)):
            if found := self._exact.get(spelling):
                return found
            # A model with a variable E or Pi still leaves e and pi their meaning.
            if spelling not in CONSTANTS and (found := self._loose.get(spelling.lower())):
                return found
        return None

    def meaning(self, word: str, called: bool = False) -> Meaning | None:
        """What the whole word means. `called` says that a bracket follows it."""
        name = self.variable(word)
        word = GREEK.get(word, word)
        bare = _MODULE.sub("", word).lower()
        if name and not (called and bare in NAMES):
            return "variable", name
        if bare in _KEYWORDS and bare == word.lower() and not (called and bare == "where"):
            return _KEYWORDS[bare], word
        if bare in CONSTANTS:
            return "constant", bare
        if bare in NAMES:
            return "function", NAMES[bare]
        special = _SYMBOLS.get(word) or (_CALLED_SYMBOLS.get(word) if called else None)
        return ("function", special) if special else None

    def split(self, word: str, called: bool) -> list[tuple[int, Meaning]] | None:
        """Read `xsinx` as x sin x: the length and meaning of each piece, longest first."""
        if len(word) > _LONGEST_RUN:
            return None
        tails: dict[int, list[tuple[int, Meaning]]] = {len(word): []}
        for start in reversed(range(len(word))):
            for end in sorted(tails, reverse=True):
                piece = self._piece(word, start, end, called)
                following = tails[end][0][1] if tails[end] else None
                if piece and _can_precede(piece, following):
                    tails[start] = [(end - start, piece), *tails[end]]
                    break
        return tails.get(0)

    def _piece(self, word: str, start: int, end: int, called: bool) -> Meaning | None:
        text, last = word[start:end], end == len(word)
        if text.isascii() and text.isdigit():
            return ("number", text) if start and not (last and called) else None
        meaning = self.meaning(text)
        if meaning is None or meaning[0] == "variable" or text.lower() in ("e", "pi", "π"):
            return meaning
        if meaning[0] == "function" and (meaning[1] in BRACKETLESS or (last and called)):
            digits_differ = meaning[1] in LOGARITHMS and text[-1].isdigit() and not last
            return None if digits_differ else meaning
        return None

    def unknown(self, word: str, typed: str, start: int, end: int) -> Refusal:
        """The refusal for a word that means nothing, with the nearest names as choices."""
        called = typed[end:].lstrip()[:1] in ("(", "[")
        strangers = [letter for letter in word[:4] if not self.meaning(letter)]
        if (
            word.lower() not in _ADVICE
            and len(strangers) == 1
            and strangers[0].isalpha()
            and 1 < len(word) <= 3 - called
        ):
            start += word.index(strangers[0])  # The k of kx.
            word, end = strangers[0], start + 1
        shown = GREEK.get(word, word)[:30]
        near = self._near(_MODULE.sub("", shown))
        if self.variables and self._is_only_cell(word, typed):
            name = self.variables[0]
            message = f"“{shown}” is a spreadsheet's cell. If it is the variable, call it {name}."
            mended = Choice(name, re.sub(_CELL, name, typed))
            return Refusal("unknown-name", message, position=start, choices=(mended,))
        if advice := _ADVICE.get(shown.lower().rpartition(".")[2]):
            if called and shown.lower() == "int":
                advice += " If you meant rounding down, use floor."
            message, near = advice.format(shown), []
        elif near:
            message = f"“{shown}” is not a known name. Did you mean {' or '.join(near)}?"
        elif called and len(shown) > 1 and shown not in GREEK.values():
            message = f"“{shown}” is not a known function."
        else:
            message = f"“{shown}” has no value here. {self._allowed()}"
        choices = tuple(Choice(name, typed[:start] + name + typed[end:]) for name in near)
        return Refusal("unknown-name", message, position=start, choices=choices)

    def _is_only_cell(self, word: str, typed: str) -> bool:
        """Whether this is a spreadsheet's formula, with no other cell and no variable in it."""
        return (
            typed.lstrip().startswith("=")
            and set(re.findall(_CELL, typed)) == {word}
            and not any(map(self.variable, re.findall(r"[^\W\d]+", typed)))
        )

    def _near(self, word: str) -> list[str]:
        from difflib import get_close_matches  # Only a mistake pays for this import.

        # A PDF drops the raising of an exponent, so that x² arrives as x2.
        power = re.fullmatch(r"(\D+)(\d+)", word)
        if power and self.meaning(power[1]):
            return [f"{power[1]}^{power[2]}"]
        if len(word) == 1 or word in GREEK.values():
            return list(self.variables[:1]) if word == "t" else []
        known = [*self.variables, *NAMES, "pi", "inf"]
        return get_close_matches(word.lower(), known, n=1, cutoff=0.7)

    def _allowed(self) -> str:
        names = self.variables
        if not names:
            return "Type a number, or a calculation such as 30/16 or pi/2."
        listed = ", ".join(names if len(names) <= 8 else (*names[:4], "…", names[-1]))
        variables = "variable is" if len(names) == 1 else "variables are"
        return f"The {variables} {listed}. Put a number in place of any other letter."


def _can_precede(piece: Meaning, following: Meaning | None) -> bool:
    """Keep `x2` from being x times 2, and `sine` from being the sine of e."""
    if following is None:
        return True
    if following[0] == "number":
        return piece[0] == "function"
    return not (piece[0] == "function" and following == ("constant", "e"))
