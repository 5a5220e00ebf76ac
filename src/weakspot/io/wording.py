"""Phrases that notes and errors share."""

import difflib
from collections.abc import Iterable

_LONGEST_QUOTE = 60


def counted(count: int, noun: str) -> str:
    """Return a count with its noun.

    >>> counted(1, "link"), counted(1200, "link")
    ('1 link', '1,200 links')
    """
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quoted(value: object) -> str:
    """Return a user's value in quotes, cut short, with control characters escaped."""
    text = str(value)
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")


def listed(values: Iterable[object], most: int = 12) -> str:
    """Return the first few values in quotes."""
    found = list(values)
    return ", ".join(map(quoted, found[:most])) + (", ..." if len(found) > most else "")


def suggestion(wanted: str, names: Iterable[str]) -> str:
    """Return a question that offers the nearest name, with a space after it, or nothing."""
    by_case = {name.casefold(): name for name in names}
    nearest = difflib.get_close_matches(wanted.casefold(), by_case, n=1)
    return f"Did you mean {quoted(by_case[nearest[0]])}? " if nearest else ""


def printable(text: str) -> str:
    """Return a user's text with its control characters spelled out."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)
