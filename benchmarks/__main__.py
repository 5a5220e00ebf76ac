"""Print the named benchmarks' tables as Markdown, or all of them."""

import argparse
import io
import os
import platform
import re
import sys
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path

from benchmarks.harness import ROOT
from weakspot.report.files import write_atomically

PAGE = ROOT / "docs" / "methods" / "benchmarks.md"
_BLOCK = r"(<!-- {} -->\n).*?(<!-- end -->)"


class _Echo(io.StringIO):
    """Keeps what is printed, and shows it too."""

    def write(self, text: str) -> int:
        print(text, end="", file=sys.__stdout__, flush=True)
        return super().write(text)


def names() -> list[str]:
    """Return the benchmarks, in the order of their tables in the manual."""
    found = re.findall(r"^<!-- (\w+) -->$", PAGE.read_text(encoding="utf-8"), re.MULTILINE)
    return [name for name in found if name not in ("end", "machine")]


def published(page: str, name: str, tables: str) -> str:
    """Return a page with new tables for one benchmark."""
    block = re.compile(_BLOCK.format(name), re.DOTALL)
    return block.sub(lambda found: f"{found[1]}\n{tables.strip()}\n\n{found[2]}", page, count=1)


def _machine() -> str:
    details = Path("/proc/cpuinfo").read_text() if sys.platform == "linux" else ""
    model = re.search(r"model name\s*: (.*)", details)
    processor = model[1] if model else platform.machine()
    return (
        f"The machine: {os.cpu_count()} cores of {processor}, Python {platform.python_version()}."
    )


def main() -> None:
    """Run the benchmarks one after another, as each needs the whole machine."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(names()))
    parser.add_argument("--publish", action="store_true", help="put the tables into the manual")
    options = parser.parse_args()
    if unknown := set(options.names) - set(names()):
        parser.error(f"There is no benchmark {min(unknown)!r}. Choose from: {' '.join(names())}.")
    print(_machine())
    sys.argv[1:] = []  # A benchmark that is run alone takes words that choose its cases.
    for name in options.names or names():
        print(f"\n## {name}\n", flush=True)
        with redirect_stdout(_Echo()) as tables:
            import_module(f"benchmarks.{name}").main()
        if options.publish:
            page = published(PAGE.read_text(encoding="utf-8"), name, tables.getvalue())
            write_atomically(PAGE, [published(page, "machine", _machine()).encode()])


if __name__ == "__main__":
    main()
