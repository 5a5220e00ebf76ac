"""Name options and files in messages: a flag on the command line is a keyword in Python.

A message marks each option that it names with `option` or `switch`. Both spell the option at once,
so call them when the message is made, and not in a constant.
"""

import re
from collections.abc import Iterator
from contextlib import contextmanager

_KEYWORDS = {
    "-p": "probability",
    "--scheduler": "client",
    "--protect-link": "protect_links",
    "--protect-link-id": "protect_link_ids",
    "--remove-link": "remove_links",
    "--remove-link-id": "remove_link_ids",
}
"""The keywords that are not simply their flag with underscores."""

_flags_wanted = False


@contextmanager
def flags(wanted: bool = True) -> Iterator[None]:
    """Spell options as flags, in all threads. The command line runs within this context."""
    global _flags_wanted
    earlier, _flags_wanted = _flags_wanted, wanted
    try:
        yield
    finally:
        _flags_wanted = earlier


def option(flag: str, value: str | float | None = None, *, placeholder: str = "") -> str:
    """Return an option, with a value to type or a placeholder for one.

    >>> with flags(False):
    ...     option("-p", 0.9), option("--source", "From bus"), option("--mttr", placeholder="HOURS")
    ('probability=0.9', "source='From bus'", 'mttr=HOURS')
    >>> with flags():
    ...     option("-p", 0.9), option("--source", "From bus"), option("--mttr", placeholder="HOURS")
    ('-p 0.9', "--source 'From bus'", '--mttr HOURS')
    """
    if value is None:
        typed = placeholder
    elif not isinstance(value, str):
        typed = f"{value:.12g}"
    else:
        is_one_word = value and all(letter.isalnum() or letter in "_.,:=%/-" for letter in value)
        typed = value if _flags_wanted and is_one_word else repr(value)
    return f"{flag} {typed}".rstrip() if _flags_wanted else f"{keyword_of(flag)}={typed}"


def switch(flag: str) -> str:
    """Return an option that takes no value, which in Python is set to True."""
    return flag if _flags_wanted else f"{keyword_of(flag)}=True"


def keyword_of(flag: str) -> str:
    """Return the keyword by which the public functions take a flag."""
    return _KEYWORDS.get(flag, flag.lstrip("-").replace("-", "_"))


def flag_of(keyword: str) -> str:
    """Return the flag of a keyword, for `option`."""
    flags = {name: flag for flag, name in _KEYWORDS.items()}
    return flags.get(
        keyword, f"-{keyword}" if len(keyword) == 1 else f"--{keyword.replace('_', '-')}"
    )


def file_name(name: str) -> str:
    r"""Return the name of an input without its folders.

    >>> file_name("/home/me/net.inp"), file_name(r"C:\data\net.inp"), file_name("caida:2024/17")
    ('net.inp', 'net.inp', 'caida:2024/17')
    """
    return name if re.match(r"\w{2,}:", name) else re.split(r"[/\\]", name)[-1] or name
