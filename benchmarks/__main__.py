"""Print the named benchmark tables as Markdown, or all of them."""

import os
import platform
import sys
from importlib import import_module

NAMES = (
    "startup",
    "infrastructure",
    "ceiling",
    "one_way",
    "planted",
    "costs",
    "synthetic",
    "real",
    "deterministic",
    "dismantling",
    "hops",
    "delivery",
    "capacity",
    "valves",
    "harden",
    "coverage",
    "estimation",
    "failures",
    "disks",
    "measures",
    "scale",
    "reading",
    "tables",
    "gis",
    "explain",
    "cluster",
    "bounds",
    "paper",
)


def main(names: list[str]) -> None:
    """Run the benchmarks one after another, as each needs the whole machine."""
    if unknown := [name for name in names if name not in NAMES]:
        sys.exit(f"There is no benchmark {unknown[0]!r}. Choose from: {' '.join(NAMES)}.")
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    sys.argv[1:] = []  # Some benchmarks have options of their own when run alone.
    for name in names or NAMES:
        print(f"\n## {name}\n", flush=True)
        import_module(f"benchmarks.{name}").main()


if __name__ == "__main__":
    main(sys.argv[1:])
