"""The parts of a summary. They hold raw text: whatever shows them makes it harmless."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Tone = Literal["plain", "strong", "faint"]


@dataclass(frozen=True)
class Paragraph:
    """Some sentences."""

    text: str
    tone: Tone = "plain"


@dataclass(frozen=True)
class Column:
    """A column of a table. It is left out if all of its cells are empty."""

    header: str
    cells: Sequence[str]
    numeric: bool = False


@dataclass(frozen=True)
class Table:
    """Columns of equal length, with a title above and a remark below."""

    columns: Sequence[Column]
    title: str = ""
    remark: str = ""

    @property
    def filled(self) -> list[Column]:
        """The columns that have something to show."""
        return [column for column in self.columns if any(column.cells)]


Block = Paragraph | Table
