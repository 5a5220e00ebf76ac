"""Decode JSON, with an error that names the place of a fault."""

import json
import re
from typing import Any

from weakspot.errors import InputError


def load_json(text: str) -> Any:
    """Decode JSON, or JSON Lines as a list."""
    try:
        try:
            return json.loads(text)
        except json.JSONDecodeError as error:
            if error.msg != "Extra data" or "\n" in text[: error.pos].strip():
                raise
            return _load_lines(text)
    except json.JSONDecodeError as error:
        raise InputError(
            f"Line {error.lineno}, column {error.colno}: this is not valid JSON ({error.msg}). "
            "Correct it, or export the file again."
        ) from None
    except (RecursionError, ValueError):
        raise InputError(
            "The JSON is nested too deeply or has too long a number. Check that it is a network."
        ) from None


def _load_lines(text: str) -> list[Any]:
    """Read JSON Lines, with one link on each line."""
    return list(json.loads("[" + re.sub(r"(?<=[}\]])(?=\s*\n\s*[{\[])", ",", text) + "]"))
