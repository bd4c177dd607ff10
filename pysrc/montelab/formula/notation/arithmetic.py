"""Read sums, products and powers, with the precedence of mathematics.

Where an unwritten multiplication leaves real doubt, as in 1/2x and e^2x, both readings are offered.
"""

from abc import abstractmethod
from itertools import pairwise, takewhile

from montelab.formula.notation.arguments import as_condition
from montelab.formula.notation.calls import Calls
from montelab.formula.notation.numerals import read_fraction, read_numeral
from montelab.formula.notation.tokens import BRACKETS, ENDS, STARTS, VALUES, Token
from montelab.formula.notation.words import CONSTANTS
from montelab.formula.text import to_text
from montelab.formula.tree import (
    COMPARISONS,
    PI,
    E,
    Node,
    Walk,
    apply,
    is_condition,
    number,
    variable,
)

_AROUND = {"⟨": "abs", "⌊": "floor", "⌈": "ceil"}


class Arithmetic(Calls):
    @abstractmethod
    def cases(self) -> Node: ...

    def sum(self) -> Node:
        first = self.token
        node = self._term()
        while sign := self.accept("+", "-"):
            node = apply(sign.kind, node, self._term())
        if self.at("end") and node.op in ("+", "-") and self.previous.kind == ")":
            self._refuse_trailing_domain(node, first)
        return node

    def _refuse_trailing_domain(self, node: Node, first: Token) -> None:
        """In `1 + x (0 < x < 1)` the condition may be meant for the whole sum."""
        term = node.args[1]
        if term.op != "*" or not is_condition(term.args[1]):
            return
        *_, last, opener, _, _ = self.level(self.tokens.index(first))
        apart = opener.spaced and last.kind in ENDS
        if apart and not any(map(is_condition, Walk(node.args[0]).nodes)):
            readings = self.bracketed(first, last), ("*", last.end, opener.start)
            raise self.ambiguous(first, self.previous, *readings)

    def _term(self) -> Node:
        first = self.token
        node = self.factor()
        while True:
            if self.accept("*"):
                node = apply("*", node, self.factor())
            elif self.at("/", "//", "%", "mod"):
                node = self._quotient(node, first)
            elif self._continues_product():
                node = apply("*", node, self._implied_factor())
            else:
                return node

    def _quotient(self, top: Node, first: Token) -> Node:
        operator = self.take()
        start = self.token
        bottom = self.factor()
        if self._continues_product():
            self._check_denominator(first, start)
        if operator.kind in ("%", "mod"):
            return apply("mod", top, bottom)
        return (
            apply("/", top, bottom)
            if operator.kind == "/"
            else apply("floor", apply("/", top, bottom))
        )

    def _check_denominator(self, first: Token, start: Token) -> None:
        """Does the next factor belong under the line? Two signs that it does not are enough."""
        last = self.previous
        closed = last.kind in BRACKETS.values() and not (start.kind == "(" and self.at("("))
        if self.token.spaced + closed + self.at_exponential() >= 2 or self._at_indicator():
            return
        while self._continues_product():
            self._implied_factor()
        readings = self.bracketed(first, last), self.bracketed(start, self.previous)
        raise self.ambiguous(first, self.previous, *readings)

    def _at_indicator(self) -> bool:
        if self.token.text == "indicator" or self.peek().kind == "_":
            return self.token.text in ("indicator", "1")
        inside = self.level(self.index + 1) if self.at("(", "[", "{") else ()
        kinds = {token.kind for token in inside}
        return bool(kinds & COMPARISONS) and not kinds & {"if", "for", ",", "?", ":"}

    def _continues_product(self) -> bool:
        return self.starts_factor() or (self.at("|") and not self.in_bars and self._bar_opens())

    def _bar_opens(self) -> bool:
        """Tell the bar in `y < 2|x|` from the `or` in `x < 0 | x > 1`."""
        if not self.has_passed(*COMPARISONS):
            return True
        for index in range(self.index + 1, len(self.tokens)):
            kind = self.tokens[index].kind
            if kind in COMPARISONS or kind == "|":
                return kind == "|" and self.tokens[index - 1].kind in ENDS
        return False

    def _implied_factor(self) -> Node:
        before, token, after = self.previous, self.token, self.peek()
        reopens = token.kind == "|" and after.kind in ("+", "-") and before.kind in VALUES
        if reopens and self.has_passed("|"):
            raise self.refuse("These bars can be paired in two ways. Use abs( ) instead.")
        if token.kind == "frac" and before.kind == "number" and before.text.isdigit():
            return self._beside_whole_number()
        if token.kind == "number" and after.kind != "_":
            leads = after.kind == "^" or (
                token.spaced and (after.kind in STARTS or after.kind == "/")
            )
            raised = self.tokens[self.index - 2].kind == "^"
            if before.kind == "number" and not (leads and raised):
                raise self.refuse("Two numbers stand side by side. Put an operator between them.")
            if not leads and not (token.text == "1" and after.kind in ("(", "{", "[")):
                gap = before.end, token.start
                raise self.ambiguous(before, token, ("^", *gap), ("*", *gap))
        return self.factor()

    def _beside_whole_number(self) -> Node:
        """2\\frac{1}{2} is two and a half to some, and 1 to others."""
        whole, lead = self.previous, self.tokens[self.index - 2]
        node = self.factor()
        if node.op == "/" and lead.kind != "^" and all(arg.value.is_integer() for arg in node.args):
            span, fraction = (whole.start, self.previous.end), to_text(node)
            readings = ((f"({whole.text} {op} {fraction})", *span) for op in "+*")
            raise self.ambiguous(whole, self.previous, *readings)
        return node

    def factor(self) -> Node:
        """A power with its signs: -x^2 is -(x^2)."""
        sign, negative = self.token, False
        while self.at("+", "-"):
            negative ^= self.take().kind == "-"
        first = self.token
        node = self._postfix()
        if self.at("^"):
            base_end = self.previous
            node = self._power(node, first)
            if negative and self.excel and base_end is not self.previous:
                readings = self.bracketed(first, self.previous), self.bracketed(sign, base_end)
                why = "Excel applies the minus sign first, and mathematics the power. "
                raise self.ambiguous(sign, self.previous, *readings, why=why)
        return apply("neg", node) if negative else node

    def _power(self, base: Node, first: Token) -> Node:
        self.take()
        start, index = self.token, self.index
        with self.nested():
            exponent = self.factor()
        last = self.previous
        if self.excel and exponent.op == "^":
            self._refuse_excel_tower(first, index)
        if last.kind in VALUES and self._exponent_may_go_on(base, exponent, start):
            self.accept("*", "/")
            self.factor()
            while self.at("variable", "constant") and not self.token.spaced:
                self.factor()
            readings = self.bracketed(first, last), self.bracketed(start, self.previous)
            raise self.ambiguous(first, self.previous, *readings)
        return apply("^", base, exponent)

    def _refuse_excel_tower(self, first: Token, exponent_index: int) -> None:
        start, last = self.tokens[exponent_index], self.previous
        inside = takewhile(lambda token: token.start < last.end, self.level(exponent_index))
        for before, token in pairwise(inside):
            if token.kind == "^":
                readings = self.bracketed(start, last), self.bracketed(first, before)
                raise self.ambiguous(first, last, *readings, why="Excel works from the left. ")

    def _exponent_may_go_on(self, base: Node, exponent: Node, start: Token) -> bool:
        """x^2y and x^2/2 are plain. e^2x, e^-x/2 and x^1/2 may have lost their brackets."""
        token, after, signed = self.token, self.peek(), start.kind == "-"
        if token.kind == "/" and not token.spaced:
            size = exponent.args[0] if exponent.op == "neg" else exponent
            return after.kind == "number" and (size.value == 1 or (base is E and signed))
        if token.kind == "*" and not token.spaced:
            return base is E and signed and not exponent.varies and after.kind == "variable"
        if not self.starts_factor() or self.at_exponential() or self.at("function", "number"):
            return False
        if not base.varies and not exponent.varies:
            return (base is E or not token.spaced) and not self._at_indicator()
        if token.spaced or token.kind not in ("variable", "constant"):
            return False
        return self.previous.kind != "number" or (token.text == base.name and after.kind != "^")

    def _postfix(self) -> Node:
        node = self.atom()
        while True:
            if self.at("!"):
                if self.peek().kind == "!":
                    raise self.refuse("There is no double factorial. For (n!)!, use brackets.")
                node = apply("factorial", node)
            elif self.at("°"):
                node = apply("radians", node)
            elif self.at("%") and self.previous.kind == "number" and self.peek().kind not in STARTS:
                node = apply("/", node, number(100))
            else:
                return node
            self.take()

    def atom(self) -> Node:
        token = self.token
        if token.kind == "number":
            if token.text == "1" and self.peek().kind == "_":
                self.take()
                return self.indicator()
            return read_numeral(self)
        if token.kind == "fraction":
            return read_fraction(self)
        if token.kind == "variable":
            return self._variable()
        if token.kind == "constant":
            return self._constant()
        if token.kind in BRACKETS or token.kind == "|":
            return self._group()
        if token.kind in ("frac", "binom"):
            self.take()
            op = "/" if token.kind == "frac" else "choose"
            return apply(op, self.latex_argument(), self.latex_argument())
        if token.kind == "radical":
            return self.radical()
        if token.kind == "function":
            return self.call(token.text)
        if token.kind in ("if", "mod", "and", "or") and self.peek().kind in ("(", "["):
            return self.call({"and": "all", "or": "any"}.get(token.kind, token.kind))
        if token.kind in ("!", "not") and self.peek().kind == "(":
            self.take()
            return apply("not", as_condition(self, self._group(), token))
        if token.kind == "keyword":
            raise self.vocabulary.unknown(token.text, self.typed, token.start, token.end)
        raise self.unexpected()

    def _variable(self) -> Node:
        """x[1] is x1, never x times 1."""
        token = self.take()
        opener, index, closer = self.token, self.peek(), self.peek(2)
        if opener.spaced or not index.text.isdigit() or closer.kind != BRACKETS.get(opener.kind):
            return variable(token.text)
        name = self.vocabulary.variable(token.text + index.text)
        if opener.kind == "[":
            if name is None:
                message = f"{self.quote(token, closer)} is not a variable here."
                raise self.refuse(
                    f"{message} Numbered variables are x1, x2, …", token, "unknown-name"
                )
            self.index += 3
            return variable(name)
        if name and opener.kind == "(":
            span = token.start, closer.end
            raise self.ambiguous(
                token, closer, (name, *span), (f"{token.text}*{index.text}", *span)
            )
        return variable(token.text)

    def _constant(self) -> Node:
        token = self.take()
        node = CONSTANTS[token.text]
        if self.at("(") and self.peek().kind == ")" and (node is PI or is_condition(node)):
            self.index += 2
        elif node is E and self.at("(", "[") and not self.token.spaced:
            if self.quote(token) == "E":
                message = "Leave out E[ ]. Type only the quantity, and its mean is estimated."
                raise self.refuse(message, token)
            if self.tokens[self.index - 2].kind not in ("^", "_"):
                self._group()
                gap = token.end, token.end
                raise self.ambiguous(token, self.previous, ("^", *gap), ("*", *gap))
        elif node is E and self.at("-") and self._lost_its_caret(token):
            span = self.token.start, self.token.end
            raise self.ambiguous(token, self.peek(), ("^-", *span), (" - ", *span))
        return node

    def _lost_its_caret(self, e: Token) -> bool:
        """Copied from a PDF, x e^-x arrives as xe−x."""
        minus, after = self.token, self.peek()
        if minus.spaced or after.spaced or after.kind not in ("variable", "number", "(", "|"):
            return False
        multiplied = self.tokens[self.index - 2].kind in ENDS and not e.spaced
        pasted = self.quote(minus) != "-"
        return (multiplied or pasted) and (
            after.kind != "number" or self.peek(2).kind == "variable"
        )

    def _group(self) -> Node:
        opener = self.take()
        bars = opener.kind == "|"
        with self.nested(commas_separate=None if bars else False, in_bars=bars):
            node = self.sum() if bars else self.cases()
            if operator := self.accept("over", "choose"):
                node = apply("/" if operator.kind == "over" else "choose", node, self.sum())
        # On paper, a brace before the cases has no partner.
        if not (opener.kind == "{" and node.op == "if" and self.at("end")):
            self.close(opener)
        around = "abs" if bars else _AROUND.get(opener.kind)
        return apply(around, node) if around else node
