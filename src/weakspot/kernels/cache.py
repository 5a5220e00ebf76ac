"""Numba's disk cache, made harmless: what cannot be loaded is compiled again."""

import pickle
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys

_CHECKSUM = b"\nweakspot crc32 "
"""Follows a file's pickle, as damaged machine code would load and then crash."""


class KernelCache(FunctionCache):  # type: ignore[misc]
    """The compiled versions of one kernel. No failure to read or write them ends a run."""

    def __init__(self, function: Any, from_elsewhere: Callable[[], bool]) -> None:
        """`from_elsewhere` is called on a miss, and says whether to look once more."""
        super().__init__(function)
        stamp = self._impl.locator.get_source_stamp()
        self._cache_file = _CheckedFiles(self.cache_path, self._impl.filename_base, stamp)
        self._from_elsewhere = from_elsewhere

    @property
    def is_empty(self) -> bool:
        """Whether no version of the kernel is stored."""
        return not Path(self._cache_file._index_path).exists()

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """Return a compiled version, or None if there is none that can be used."""
        found = self._loaded(sig, target_context)
        if found is None and self._from_elsewhere():
            return self._loaded(sig, target_context)
        return found

    def _loaded(self, sig: Any, target_context: Any) -> Any:
        try:
            # Numba would first import all that it can compile, which takes a fifth of a second.
            # Compiled code needs only its runtime.
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:  # A damaged pickle can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        """Store a compiled version, if the disk takes it."""
        with suppress(Exception):
            super().save_overload(sig, data)


class _CheckedFiles(IndexDataCacheFile):  # type: ignore[misc]
    def save(self, key: Any, data: Any) -> None:
        """Name the file by its key. With Numba's running numbers, two processes can take one."""
        name = self._data_name(zlib.crc32(repr(key).encode()))
        self._save_data(name, data)
        self._save_index({**self._load_index(), key: name})

    def _dump(self, obj: Any) -> bytes:
        content: bytes = super()._dump(obj)
        return content + _CHECKSUM + b"%d" % zlib.crc32(content)

    def _load_data(self, name: str) -> Any:
        content, _, checksum = Path(self._data_path(name)).read_bytes().partition(_CHECKSUM)
        intact = not checksum or checksum == b"%d" % zlib.crc32(content)
        return pickle.loads(content) if intact else None
