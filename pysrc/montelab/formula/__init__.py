"""Text to tree, and tree to values, logarithms, bounds, MathML and numpy source.

`notation` reads the text. `lower` reduces what was read to the core `operations`, on which
`evaluate`, `logarithm`, `intervals`, `switches` and `source` work. `text` and `mathml` print
the tree as it was read.
"""

from montelab.formula.formula import Formula, parse

__all__ = ["Formula", "parse"]
