"""How much memory this process may use."""

import functools
import os
from contextlib import suppress
from pathlib import Path

_ASSUMED = 8 << 30
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


@functools.cache
def total_memory() -> int:
    """Return the machine's memory in bytes, or its container's limit if that is lower."""
    total = _ASSUMED
    with suppress(AttributeError, ValueError, OSError):
        total = os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    for limit in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            total = min(total, int(Path(limit).read_text(encoding="ascii")))
    return total
