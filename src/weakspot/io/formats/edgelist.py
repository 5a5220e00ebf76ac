"""What NetworkX's `write_edgelist` writes by default: `a b {'p': 0.9}`."""

import ast
import re
import warnings
from typing import Any

from weakspot.errors import InputError
from weakspot.io.draft import Collector, Draft
from weakspot.io.options import Options
from weakspot.io.source.content import Content
from weakspot.io.wording import quoted

_LINE = re.compile(r"(\S+)\s+(\S+)(?:\s+(\{.*\}))?")
_NUMPY_SCALAR = re.compile(r"np\.\w+\(([^()]*)\)")


def parse(content: Content, options: Options) -> Draft:
    """Read the attributes as literals; nothing in them is run."""
    collector = Collector()
    for number, line in content.lines():
        found = _LINE.fullmatch(line.strip())
        if not line.strip() or (line.lstrip().startswith("#") and not (found and found[3])):
            continue
        attributes = _literal(found[3] or "{}") if found else None
        if not found or not isinstance(attributes, dict):
            raise InputError(f"Line {number} is {quoted(line)}. Write it as: a b {{'p': 0.9}}")
        collector.link(found[1], found[2], attributes, number)
    return collector.draft()


def _literal(text: str) -> Any:
    try:
        with warnings.catch_warnings(action="ignore"):
            return {} if text == "{}" else ast.literal_eval(_NUMPY_SCALAR.sub(r"\1", text))
    except (ValueError, TypeError, SyntaxError, MemoryError, RecursionError):
        return None
