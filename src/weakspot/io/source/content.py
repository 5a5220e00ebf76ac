"""Get at what a file holds: open it, unpack it and decode it."""

import bz2
import codecs
import gzip
import io
import lzma
import math
import os
import re
import sys
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from weakspot.errors import InputError
from weakspot.io.source import limits
from weakspot.io.wording import listed, quoted, suggestion
from weakspot.spelling import option

_HEAD = 1 << 16
_BLOCK = 16 << 20
_PACKED_SUFFIXES = (".gz", ".gzip", ".bz2", ".xz", ".zip")
_WIDE_ENCODINGS = ["utf_16", "utf_16_le", "utf_16_be", "utf_32"]
_NARROW_ENCODINGS = ["cp1252", "latin_1"]
_OPENED: ContextVar[list[str]] = ContextVar("opened")
_DECLARED = re.compile(rb"\s*<\?xml[^>]*encoding=[\"'](?!utf|us-ascii)([\w-]+)", re.IGNORECASE)
DAMAGED = (OSError, EOFError, ValueError, RuntimeError, zlib.error, lzma.LZMAError)
SHAPEFILE_MARK = b"\0\0\x27\x0a"
TIFF_MARKS = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")


@dataclass
class Content:
    """The bytes of a file. Text is always UTF-8 with plain line ends."""

    data: bytes
    name: str
    """The file's name in lower case, less any suffix of compression."""
    binary: str | None = None
    """The format, if it is not a text format."""
    notes: list[str] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)
    path: Path | None = None
    """Where the file lies, for the files beside it that belong to it."""
    unused: list[str] = field(default_factory=list)
    """The layers that were not read."""

    def text(self) -> str:
        """Return the whole text."""
        return self.data.decode()

    def head(self) -> str:
        """Return the first lines: enough to recognise a format."""
        end = self.data.rfind(b"\n", _HEAD // 2, _HEAD) + 1 if len(self.data) > _HEAD else 0
        return self.data[: end or _HEAD].decode(errors="ignore")

    def lines(self) -> enumerate[str]:
        """Return each line with its number."""
        return enumerate(self.text().split("\n"), start=1)


def is_file(given: object) -> bool:
    """Tell whether an input is a path or an open file."""
    return isinstance(given, str | os.PathLike) or hasattr(given, "read")


def name_of(given: Any) -> str:
    """Return what messages call an input."""
    if isinstance(given, str | os.PathLike):
        return "standard input" if given == "-" else os.fsdecode(given)
    return str(getattr(given, "name", "network")) if is_file(given) else "network"


@contextmanager
def recording() -> Iterator[list[str]]:
    """Yield a list that gains the real path of each file that is opened within the block."""
    token = _OPENED.set([])
    try:
        yield _OPENED.get()
    finally:
        _OPENED.reset(token)


def record(path: Path | str) -> None:
    """Count a file among the inputs, which no output may replace."""
    if (found := _existing(path)) and found.is_file():
        _OPENED.get([]).append(str(found.resolve()))


def _existing(path: Any) -> Path | None:
    with suppress(OSError, ValueError, RuntimeError):
        if (found := Path(path).expanduser()).exists():
            return found
    return None


def load(given: Any, encoding: str | None = None) -> Content:
    """Return the content of a path, of standard input ("-") or of an open file."""
    has_path = isinstance(given, str | os.PathLike) and given != "-"
    path = _existing(given) if has_path else None
    name = Path(name_of(given)).name.lower()
    if path and path.is_dir():
        return Content(b"", name, "folder", path=path)
    data = _read(given)
    if isinstance(data, str):
        data, encoding = data.encode(errors="replace"), None
    if name.endswith(_PACKED_SUFFIXES):
        name = name.rpartition(".")[0]
    try:
        data, name = _unpack(data, name)
        binary = _binary_format(data)
    except InputError:
        raise
    except (*DAMAGED, zipfile.BadZipFile) as error:
        raise InputError(f"The compressed file is damaged ({error}). Fetch it again.") from None
    if binary:
        return Content(data, name, binary, path=path)
    remarks: list[str] = []
    data = _as_utf8(data, encoding, remarks).replace(codecs.BOM_UTF8, b"").removesuffix(b"\x1a")
    if b"\r" in data:
        data = data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    # Some programs pad a file to a whole block.
    if b"\0" in (data := data.rstrip(b"\0") or data):
        line = data.count(b"\n", 0, data.index(0)) + 1
        raise InputError(
            f"Line {line} holds a zero byte, so this is not text, nor is it a binary format that "
            "is read. Fetch the file again, or export it as text from the program that wrote it."
        )
    if not data or data.isspace():
        raise InputError("The file is empty. Save, export or download it again.")
    if data.startswith(b"version https://git-lfs"):
        raise InputError("This is a Git LFS pointer, not the file. Fetch it with `git lfs pull`.")
    return Content(data, name, remarks=remarks, path=path)


def _read(given: Any) -> bytes | str:
    if hasattr(given, "read"):
        record(str(getattr(given, "name", "")))
        data: bytes | str = given.read()
        return data
    if given == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise InputError("Nothing is piped in. Pipe a network in, or give a file's path.")
        record("/dev/stdin")
        return _read_stream(sys.stdin.buffer, limits.MOST_BYTES)
    return read_bytes(Path(given))


def read_bytes(path: Path) -> bytes:
    """Return all that a file holds, within the limit on size."""
    record(path)
    try:
        with path.expanduser().open("rb") as stream:
            size = os.fstat(stream.fileno()).st_size
            check_size(size)
            return stream.read() if size else _read_stream(stream, limits.MOST_BYTES)
    except FileNotFoundError:
        nearby = [other.name for other in path.parent.glob("*")]
        raise InputError(
            f"There is no such file. {suggestion(path.name, nearby)}"
            "Give a path, - for standard input, or a name such as topozoo:TataNld."
        ) from None
    except (OSError, ValueError, RuntimeError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"It cannot be opened ({reason}). Give a readable file.") from None


def check_size(size: int) -> None:
    """Refuse a file beyond the limit on size."""
    if size > limits.MOST_BYTES:
        raise InputError(
            f"The file is larger than the limit of {limits.MOST_BYTES >> 30} GB. "
            "Keep only the columns in use, or save it as Parquet."
        )


def _read_stream(stream: IO[bytes] | io.BufferedIOBase, most: int) -> bytes:
    """Read to the end, or to just beyond `most` bytes."""
    found = io.BytesIO()
    while found.tell() <= most and (block := stream.read(_BLOCK)):
        found.write(block)
        if block.count(0) == _BLOCK:
            raise InputError("The file holds nothing but zero bytes. Give a network file.")
    check_size(found.tell())
    return found.getvalue()


def _unpack(data: bytes, name: str) -> tuple[bytes, str]:
    stream: IO[bytes] | io.BufferedIOBase
    if data.startswith(b"\x1f\x8b"):
        stream = gzip.GzipFile(fileobj=io.BytesIO(data))
    elif re.match(rb"BZh\d1AY&SY", data):
        stream = bz2.BZ2File(io.BytesIO(data))
    elif data.startswith(b"\xfd7zXZ\0"):
        stream = lzma.LZMAFile(io.BytesIO(data))  # noqa: SIM115
    elif data.startswith(b"PK\x03\x04") and not _binary_format(data):
        archive = zipfile.ZipFile(io.BytesIO(data))
        extras = re.compile(r"/$|__macosx|\.ds_store|readme", re.IGNORECASE)
        members = [member for member in archive.namelist() if not extras.search(member)]
        if any(member.endswith("stop_times.txt") for member in members):
            raise InputError(
                "This is a GTFS timetable, which is not read. List the stops that follow each "
                "other as a table of links."
            )
        if len(members) != 1:
            raise InputError(f"The archive holds {listed(members) or 'nothing'}. Unpack one file.")
        stream, name = archive.open(members[0]), members[0].lower()
    else:
        return data, name
    with stream:
        unpacked = _read_stream(stream, limits.most_unpacked(len(data)))
    limits.check_unpacked(len(unpacked), len(data))
    return unpacked, name


def _binary_format(data: bytes) -> str | None:
    if data.startswith(b"PAR1") and data.endswith(b"PAR1"):
        return "parquet"
    if data.startswith((b"ARROW1", b"FEA1", b"\xff\xff\xff\xff")):
        return "feather"
    if data[4:15] == b"\n\tOSMHeader":
        return "pbf"
    if data.startswith(b"SQLite format 3\0"):
        return "gpkg"
    if data.startswith(TIFF_MARKS):
        return "tiff"
    if data.startswith(SHAPEFILE_MARK):
        return "shp"
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return "xlsx"
    if data.startswith(b"PK\x03\x04"):
        members = zipfile.ZipFile(io.BytesIO(data)).namelist()
        if any(member.startswith("xl/") or member == "content.xml" for member in members):
            return "xlsx"
        if any(member.lower().endswith(".shp") for member in members):
            return "shp"
    return None


def _as_utf8(data: bytes, encoding: str | None, remarks: list[str]) -> bytes:
    head = data.rstrip(b"\0")[:_HEAD] if data.endswith(b"\0\0\0\0") else data[:_HEAD]
    is_wide = head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) or (
        head.count(0) > max(1, len(head) / 8)
    )
    if encoding is None and not is_wide:
        if data.isascii() or _is_utf8(data):
            return data
        encoding = declared[1].decode() if (declared := _DECLARED.match(data)) else None
    if encoding is None:
        from charset_normalizer import from_bytes

        # Tables are no prose, so no share of odd characters rules an encoding out.
        usual = _WIDE_ENCODINGS if is_wide else _NARROW_ENCODINGS
        found = from_bytes(data, cp_isolation=usual, threshold=math.inf).best()
        if found is None or (is_wide and not re.search("[\r\n\t ,;]", str(found))):
            # The caller refuses such a file at its first zero byte.
            return data
        remarks.append(f"Read the text as {found.encoding}; {option('--encoding')} names another.")
        if is_wide:
            return str(found).encode()
        # A file that several programs added to may have some of its lines in UTF-8.
        lines = data.splitlines(keepends=True)
        return b"".join(x if _is_utf8(x) else x.decode(found.encoding).encode() for x in lines)
    try:
        return data.decode(encoding).encode()
    except LookupError:
        raise InputError(f"There is no encoding {quoted(encoding)}. Try cp1252.") from None
    except UnicodeError as error:
        raise InputError(
            f"The text is not {encoding} ({error}). Name its encoding with {option('--encoding')}."
        ) from None


def _is_utf8(data: bytes) -> bool:
    with suppress(UnicodeDecodeError):
        return bool(data.decode())
    return False
