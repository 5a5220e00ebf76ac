"""What is said about each kind of result, as paragraphs and tables."""

from collections.abc import Callable
from importlib import import_module

from weakspot.report.blocks import Block, Paragraph
from weakspot.results.base import Result

ROWS = 20
"""How many elements a table lists before it is cut short."""


def summarise(result: Result, rows: int = ROWS) -> list[Block]:
    """Return the summary of a result, from the module that is named like the result's own."""
    module = import_module(f"{__name__}.{kind_of(result)}")
    describe: Callable[[Result, int], list[Block]] = module.describe
    return describe(result, rows)


def summarise_with_notes(result: Result) -> list[Block]:
    """Return the summary and then the notes, for where there is no second stream."""
    return [*summarise(result), *(Paragraph(f"Note: {note}", "faint") for note in notes_of(result))]


def notes_of(result: Result) -> list[str]:
    """Return a result's notes, and those of its explanation."""
    explanation = getattr(result, "explanation", None)
    return list(dict.fromkeys(result.notes + (explanation.notes if explanation else ())))


def kind_of(result: Result) -> str:
    """Return the name of the module of `results` that defines a result."""
    return type(result).__module__.rpartition(".")[2]
