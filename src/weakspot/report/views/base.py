"""What a view is: all that the outputs need to know about one kind of result."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, ClassVar, Generic, TypeVar

from weakspot.network import Network
from weakspot.report import parts
from weakspot.report.attributes import Attributes
from weakspot.report.blocks import Block, Page, Paragraph, Section
from weakspot.report.frames import Columns
from weakspot.report.picture import Picture
from weakspot.results.base import Result

if TYPE_CHECKING:
    from matplotlib.axes import Axes

ROWS, PAGE_ROWS = 20, 30
"""How many elements are named before a list is cut short, in text and in a page's sentences."""
ALL_ROWS = 100_000
"""A page's tables hold this many rows."""

Shown = TypeVar("Shown", bound=Result)


@dataclass(frozen=True)
class View(ABC, Generic[Shown]):
    """A result as words, a table, attributes and drawings. A view computes nothing new.

    A view gives a `summary` and `columns`. With a `title`, and a `picture` or a `plot`, the result
    can also be saved as an image and as a page.
    """

    result: Shown
    shows: ClassVar[type[Result]]
    title: ClassVar[str] = ""

    @property
    def network(self) -> Network:
        """The network that `findings` describe, and that GraphML and GeoJSON hold."""
        return self.result.network

    @abstractmethod
    def summary(self, rows: int) -> list[Block]:
        """Return the whole result as text, with at most `rows` to a table."""

    def answer(self, rows: int) -> list[Block]:
        """Return the answer, how sure it is, and one table; nothing if the summary is as short."""
        return []

    def brief(self, rows: int, more: str) -> list[Block]:
        """Return what is shown by default. `more` names what gives the rest."""
        if not (answer := self.answer(rows)):
            return self.summary(rows)
        result: Any = self.result
        footing = parts.footing(result.seed, result.seconds).text
        return [self.heading(), *answer, Paragraph(f"{footing} For more, use {more}.", "faint")]

    @abstractmethod
    def columns(self) -> Columns:
        """Return the main table, for data frames and CSV."""

    def findings(self) -> Attributes:
        """Return what the result says of each node and link, for GraphML and GeoJSON."""
        return {}

    def picture(self) -> Picture | None:
        """Return what to draw on the network, if the result is shown as a map."""
        return None

    def plot(self, ax: Axes) -> None:
        """Draw the result: by default, its picture."""
        from weakspot.report.picture.drawing import draw

        if picture := self.picture():
            draw(picture, ax)

    def page(self) -> Page:
        """Return the page: by default the summary, less the lines that every page has."""
        blocks = self.summary(ALL_ROWS)
        blocks = [b for b in blocks if not (isinstance(b, Paragraph) and b.tone == "faint")]
        finding = blocks[0].text if isinstance(blocks[0], Paragraph) else ""
        chart = None if self.picture() else self.plot
        return Page(finding, [Section("The figures", "", chart, blocks[1:] if finding else blocks)])

    def heading(self) -> Paragraph:
        """Return the line that says which network the result is about."""
        return parts.heading(self.result)

    def notes(self) -> list[str]:
        """Return what was merged, dropped or assumed."""
        return list(self.result.notes)

    def summary_with_notes(self, *, details: bool) -> list[Block]:
        """Return the text and then the notes, for where there is no second stream."""
        blocks = self.summary(ROWS) if details else self.brief(ROWS, ".details()")
        return [*blocks, *(Paragraph(f"Note: {note}", "faint") for note in self.notes())]
