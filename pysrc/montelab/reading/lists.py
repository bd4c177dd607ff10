"""Read a list of numbers."""

import re
from typing import NamedTuple

import numpy as np

from montelab.arrays import Floats
from montelab.reading.numbers import read_number


class NumberList(NamedTuple):
    values: Floats
    note: str


def read_list(text: str) -> NumberList:
    body = re.sub(r"^\s*(?:[A-Za-z]+\s*\n|c?[(\[])|[)\]]\s*$", "", text)
    cells = re.split(r"[;\s]+" if ";" in body else r"[,\s]+", body)
    values = [read_number(cell) for cell in cells if cell]
    return NumberList(np.array(values), f"Read {len(values)} values")
