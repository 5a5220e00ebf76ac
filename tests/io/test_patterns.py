"""The readers' regular expressions must match alike on every Python that is supported.

Before 3.11.5, and so on Debian 12, a possessive repeat of a group keeps the text that its last,
failed round consumed (CPython's gh-106052). An atomic group, as in `(?>ab)*+`, gives it back.
"""

import ast
import re
from pathlib import Path

import pytest

import weakspot

_PART = re.compile(r"\\.|\[\^?(?:\\.|[^\]])+\]|(\((?:\?>)?)|(\))((?:[*+?]|\{[\d,]+\})\+)?")


def _is_safe(pattern):
    opened = []
    for opening, closing, possessive in _PART.findall(pattern):
        if opening:
            opened.append(opening)
        elif closing and opened and opened.pop() == "(" and possessive:
            return False
    return True


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [("(?:ab)*+", False), ("(a[)]b){2,}+", False), (r"(?>\((a|b))++", True), ("(ab)*c*+", True)],
)
def test_the_check_tells_the_two_kinds_of_group_apart(pattern, expected):
    assert _is_safe(pattern) is expected


def test_every_group_with_a_possessive_repeat_is_atomic():
    texts = [
        node.value.decode("latin-1") if isinstance(node.value, bytes) else node.value
        for path in Path(weakspot.__file__).parent.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if isinstance(node, ast.Constant) and isinstance(node.value, str | bytes)
    ]
    assert any(")*+" in text for text in texts)
    assert [text for text in texts if not _is_safe(text)] == []
