"""From text, in the notation of paper, LaTeX or a programming language, to a tree.

The text is only ever matched against tables. No part of it is executed. `characters`, `latex`
and `heads` tidy it, `tokens` and `words` cut it up, and a recursive descent reads it. The parser is
one class built in layers: `cursor`, `calls`, `atoms`, `arithmetic`, `logic`.
"""

from collections.abc import Sequence

from montelab.findings import Refusal
from montelab.formula.limits import MAX_LENGTH
from montelab.formula.notation import latex
from montelab.formula.notation.characters import plain
from montelab.formula.notation.heads import find_head, without_return, without_wrapper
from montelab.formula.notation.logic import Parser
from montelab.formula.notation.tokens import Scanner
from montelab.formula.notation.words import Vocabulary
from montelab.formula.tree import Node


def read_tree(typed: str, variables: Sequence[str], cumulative: bool = False) -> Node:
    if len(typed) > MAX_LENGTH:
        message = f"A formula can have {MAX_LENGTH:,} characters, and this has {len(typed):,}."
        raise Refusal("limit", message, position=MAX_LENGTH)
    source = plain(typed)
    source = source._replace(text=without_return(latex.unwrap(source.text)))
    source = source._replace(text=without_wrapper(source.text, variables))
    head = find_head(source.text, variables)
    vocabulary = Vocabulary(variables, head.renamed)
    tokens = Scanner(typed, source, head.length, vocabulary).tokens()
    return Parser(typed, tokens, vocabulary, head.excel).whole(cumulative)
