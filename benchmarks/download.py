"""Download the benchmarks' networks, each from one commit of its publisher, and check them.

A checksum is that of the file which the benchmarks read, after any conversion. A file that is
already right is kept, so an interrupted download can be run again.
"""

import argparse
import hashlib
import sys
from collections.abc import Iterable, Sequence
from http.client import HTTPException
from lzma import LZMAError
from pathlib import Path
from urllib.parse import quote
from urllib.request import urlopen

from benchmarks import harness
from benchmarks.conversions import CONVERSIONS
from weakspot.report.files import write_atomically

_GITHUB = "https://raw.githubusercontent.com"
_PATIENCE_SECONDS = 60


def _is_right(content: bytes, origin: dict[str, str]) -> bool:
    return hashlib.sha256(content).hexdigest() == origin["sha256"]


def _fetch(origin: dict[str, str], address: str) -> bytes:
    with urlopen(address, timeout=_PATIENCE_SECONDS) as response:
        content: bytes = response.read()
    if origin["conversion"]:
        content = CONVERSIONS[origin["conversion"]](content).encode()
    if not _is_right(content, origin):
        raise ValueError("Its checksum is not the one in origins.csv")
    return content


def download(origins: Iterable[dict[str, str]], folder: Path, server: str) -> list[str]:
    """Put each file into a folder, and return a message for each that could not be had."""
    faults = []
    for origin in origins:
        path = folder / origin["file"]
        if path.is_file() and _is_right(path.read_bytes(), origin):
            continue
        place = quote(f"{origin['repository']}/{origin['commit']}/{origin['path']}")
        try:
            content = _fetch(origin, address := f"{server.rstrip('/')}/{place}")
            path.parent.mkdir(parents=True, exist_ok=True)
            write_atomically(path, [content])
            print(origin["file"], flush=True)
        except (OSError, HTTPException, LZMAError, ValueError) as cause:
            faults.append(f"{origin['file']} was not saved, from {address}: {cause}")
    return faults


def main(arguments: Sequence[str] | None = None) -> None:
    """Download all that `cases/origins.csv` lists."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--server", default=_GITHUB, help="a mirror of GitHub's raw files")
    server = parser.parse_args(arguments).server
    if faults := download(harness.table("origins"), harness.data_folder(), server):
        sys.exit("\n".join([*faults, "Run this again to try just those files once more."]))
    print(f"All networks are in {harness.data_folder()}")


if __name__ == "__main__":
    main()
