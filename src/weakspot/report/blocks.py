"""The parts of a summary and of a page. Their text is raw: whatever shows it makes it harmless."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from weakspot.report.picture import Picture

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
class SummaryTable:
    """Columns of equal length, with a title above and a remark below."""

    columns: Sequence[Column]
    title: str = ""
    remark: str = ""
    elements: Sequence[int] = ()
    """If set, the element that each row is about. On a page, the two select each other."""

    @property
    def filled(self) -> list[Column]:
        """The columns that have something to show."""
        return [column for column in self.columns if any(column.cells)]


Block = Paragraph | SummaryTable


@dataclass(frozen=True)
class Section:
    """A heading, some text, a chart, more text and tables, and what is folded away."""

    title: str
    lead: str = ""
    chart: Callable[[Any], None] | None = None
    """Draws on the Matplotlib axes that it is given."""
    blocks: Sequence[Block] = ()
    folded: tuple[str, Block] | None = None
    code: str = ""


@dataclass(frozen=True)
class Card:
    """One of the figures at the top of a page, with a bar for its share."""

    title: str
    figure: str
    share: float | None
    amount: str
    trust: str


@dataclass(frozen=True)
class Page:
    """What a report holds besides the picture, the notes and how to reproduce it."""

    finding: str
    sections: Sequence[Section]
    cards: Sequence[Card] = ()
    remarks: Sequence[str | None] = ()
    facts: Mapping[str, str] = field(default_factory=dict)
    """More rows for the table of what was read."""
    call: str = ""
    """The Python call that gives the result, shown if there is no command line."""
    warning: str = ""
    """Why the finding cannot be relied on. It stands right below the headline."""
    headline: str = ""
    """One short sentence with the damage. Without one, the finding is the headline."""
    ranked: Picture | None = None
    """The map of a ranking. The first section's table stands right below it."""
