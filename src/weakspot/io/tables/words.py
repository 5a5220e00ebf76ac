"""A column of codes or words, such as yes and no, in any spelling."""

import re
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from weakspot.arrays import Integers
from weakspot.io.tables.table import Table, as_text

YES, NO = "1 true yes y t", "0 false no n f"
_BLANKS = ("", "-", "na", "nan", "null", "none")


class Words(NamedTuple):
    """The distinct cells of a column, and which of them each row has."""

    spellings: list[str]
    distinct: list[str]
    """The same in small letters, with no spaces, dashes or decimals; "" for a blank."""
    rows: Integers

    @classmethod
    def of(cls, table: Table, name: str) -> "Words":
        """Return the words of a column."""
        known: dict[str, int] = {}
        rows = [known.setdefault(as_text(cell), len(known)) for cell in table.objects(name)]
        plain = (re.sub(r"[\s_/+]|(?<=.)-|\.0+$", "", text.casefold()) for text in known)
        distinct = ["" if word in _BLANKS else word for word in plain]
        return cls(list(known), distinct, np.array(rows, dtype=np.int64))

    def decoded(self, code: Mapping[str, int], otherwise: int = 0) -> Integers:
        """Return the meaning of each row's word."""
        return np.array([code.get(word, otherwise) for word in self.distinct], np.int64)[self.rows]


def meanings(words: Mapping[int, str]) -> dict[str, int]:
    """Return a code, given the words for each meaning with spaces between them."""
    return {word: meaning for meaning, text in words.items() for word in text.split()}
