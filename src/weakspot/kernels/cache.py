"""Where compiled code is kept: a folder for each version of a kernel, named by its content.

Numba's own cache goes by a file's path, misses a change in a function that another file calls, and
runs damaged machine code. Here a folder's name is a hash of all that the code depends on. The
folder appears in one step, complete with a checksum, and never changes. So installs and processes
can share the cache, and a read-only one serves as well as any.
"""

from __future__ import annotations

import functools
import hashlib
import os
import re
import secrets
import shutil
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numba

_IMPORTED = re.compile(r"^from weakspot\.kernels\.(?!compile )(\w+) import", re.MULTILINE)
"""The kernel modules that a module imports, but for the one with the decorators."""


def cache_root() -> Path:
    """Return the folder that holds all compiled code."""
    if chosen := os.environ.get("NUMBA_CACHE_DIR"):
        return Path(chosen) / "weakspot"
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or "~/.cache"
    return Path(os.path.expanduser(base)) / "weakspot"  # noqa: PTH111 (never raises)


def is_writable() -> bool:
    """Say whether the cache takes new code."""
    with suppress(OSError):
        cache_root().mkdir(parents=True, exist_ok=True)
    return os.access(cache_root(), os.W_OK)


def digest(*parts: object) -> str:
    """Return a short hash of the text of some things."""
    return hashlib.sha256("\n".join(map(str, parts)).encode()).hexdigest()[:16]


@functools.cache
def fingerprint(module: Path) -> str:
    """Return a hash of a module's source, and of that of each kernel module that it imports."""
    source = module.read_text(encoding="utf-8")
    imported = (Path(__file__).with_name(f"{name}.py") for name in _IMPORTED.findall(source))
    return digest(source, *map(fingerprint, imported))


def is_intact(folder: Path) -> bool:
    """Say whether a folder holds compiled code just as it was written."""
    try:
        return _checksum_file(folder).exists()
    except OSError:
        return False


@contextmanager
def replacing(folder: Path) -> Iterator[Path]:
    """Yield a new place to write to, which then becomes the folder if the disk allows it."""
    draft = folder.with_suffix(f".{secrets.token_hex(4)}")
    try:
        yield draft
        with suppress(OSError):
            # A full disk leaves no code to keep, and another process may have been quicker.
            if any(draft.glob("*.nbc")) and not is_intact(folder):
                _checksum_file(draft).touch()
                shutil.rmtree(folder, ignore_errors=True)
                draft.rename(folder)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def _checksum_file(folder: Path) -> Path:
    """Return the path of an empty file that is named by the checksum of Numba's files."""
    content = b"".join(path.read_bytes() for path in sorted(folder.glob("*.nb[ic]")))
    return folder / f"{zlib.crc32(content):08x}.crc32"


class Locator:
    """A cache locator, as Numba's setting `CACHE_LOCATOR_CLASSES` takes it, for one folder."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    @classmethod
    def from_function(cls, function: Any, file: str) -> Locator:
        """Return the locator of the folder that `use_folder` chose."""
        return cls(function.cache_folder)

    def get_cache_path(self) -> str:
        """Return the folder."""
        return str(self._folder)

    def ensure_cache_path(self) -> None:
        """Make the folder. Numba asks for that only when it has code to write."""
        self._folder.mkdir(parents=True, exist_ok=True)

    def get_source_stamp(self) -> str:
        """Return nothing to tell versions apart, as the folder's name does that."""
        return ""

    get_disambiguator = get_source_stamp


def use_folder(dispatcher: Any, folder: Path) -> None:
    """Make a compiled function load from a folder and store in it. Others' caches are untouched."""
    dispatcher.py_func.cache_folder = folder
    users_locators = numba.config.CACHE_LOCATOR_CLASSES
    numba.config.CACHE_LOCATOR_CLASSES = f"{__name__}.{Locator.__name__}"
    try:
        dispatcher.enable_caching()
    finally:
        numba.config.CACHE_LOCATOR_CLASSES = users_locators
