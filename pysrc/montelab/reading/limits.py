"""How much input is taken. Each limit is far above real use."""

from montelab.formula.limits import MAX_LENGTH

__all__ = [
    "MAX_CELLS",
    "MAX_COLUMNS",
    "MAX_DIMENSIONS",
    "MAX_FILE_BYTES",
    "MAX_LENGTH",
    "MAX_LIST_LENGTH",
    "MAX_VALUES",
]

MAX_DIMENSIONS = 20
MAX_VALUES = 100_000
"""Numbers in one list, and rows in one file."""
MAX_LIST_LENGTH = 3_000_000
"""Characters in one list."""
MAX_FILE_BYTES = 10_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 500_000
