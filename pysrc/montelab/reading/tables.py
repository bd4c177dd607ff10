"""Read the columns of numbers in a CSV or text file."""

import codecs
from typing import NamedTuple

from montelab.findings import Refusal
from montelab.reading import cells, grid
from montelab.reading.limits import MAX_FILE_BYTES
from montelab.reading.lists import is_one_list, read_list

_SAVE_AS = "Save it as CSV, and choose that file."
_NOT_TEXT = {b"PK\x03\x04": "a workbook", b"\xd0\xcf\x11\xe0": "a workbook", b"%PDF": "a PDF"}
_WINDOWS_1252 = dict(enumerate("€ ‚ƒ„…†‡ˆ‰Š‹Œ Ž  ‘’“”•–—˜™š›œ žŸ", start=0x80))


class Column(NamedTuple):
    name: str
    text: str
    """A list for `read_list`. A missing value or a stray word stays in it, to be asked about."""
    size: int
    """How many values it has, counting those."""


class Table(NamedTuple):
    columns: tuple[Column, ...]


def read_table(data: bytes) -> Table:
    """At least one column.

    >>> read_table("name;weight\\nAda;1,5\\nBo;2,5".encode("utf-16")).columns
    (Column(name='weight', text='1.5, 2.5', size=2),)
    """
    text = decode(data)
    if is_one_list(text):
        values = read_list(text).values
        return Table((Column("values", cells.list_text(values), len(values)),))
    found = grid.find_columns(grid.lines_of(text))
    if not found:
        raise Refusal("syntax", "This file has no column of numbers.")
    if len(found) > 1 and not any(column.headed for column in found):
        found.append(grid.all_rows(found))
    marks = cells.decimal_marks(cell for column in found for cell in column.cells)
    columns: dict[str, Column] = {}
    for index, column in enumerate(found, start=1):
        name = f"{column.name} ({index})" if column.name in columns else column.name
        columns[name] = Column(name, grid.as_text(column, marks), len(column.cells))
    return Table(tuple(columns.values()))


def decode(data: bytes) -> str:
    """UTF-8, UTF-16 or UTF-32, and otherwise Windows-1252.

    Digits and separators are the same in every Windows code page, so a wrong guess among those
    can only misspell a heading.
    """
    if len(data) > MAX_FILE_BYTES:
        raise Refusal("limit", f"A file can have at most {MAX_FILE_BYTES // 10**6} MB.")
    for signature, kind in _NOT_TEXT.items():
        if data.startswith(signature):
            raise Refusal("syntax", f"This file is {kind}, not plain text. {_SAVE_AS}")
    text = _decoded(data).lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise Refusal("syntax", f"This file is not plain text. {_SAVE_AS}")
    return text


def _decoded(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return codecs.utf_32_decode(data, "replace", True)[0]
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return codecs.utf_16_decode(data, "replace", True)[0]
    # Without a mark, UTF-16 shows in the zero byte that goes with each ASCII character.
    start = data[:2000]
    for zeros, decoder in (
        (start[1::2], codecs.utf_16_le_decode),
        (start[::2], codecs.utf_16_be_decode),
    ):
        if 2 * zeros.count(0) > len(zeros):
            return decoder(data, "replace", True)[0]
    try:
        return data.decode()
    except UnicodeDecodeError:
        return data.removeprefix(codecs.BOM_UTF8).decode("latin-1").translate(_WINDOWS_1252)
