"""How close the lower bounds come to the answer: `python -m benchmarks.bounds [--quick]`."""

import argparse
import time
from collections.abc import Iterable, Sequence

import weakspot
from benchmarks.harness import header, reference, row
from benchmarks.synthetic import MODELS

BACKBONES = (
    ("topozoo:Iris", 0.9, 5),
    ("topozoo:Surfnet", 0.999, 7),
    ("topozoo:Uninett2010", 0.9, 7),
    ("topozoo:VtlWavenet2011", 0.9, 7),
    ("sndlib:ta2", 0.9, 7),
    ("sndlib:giul39", 0.6, 7),
    ("sndlib:germany50", 0.9, 7),
)
COLUMNS = ("k", "p", "answer", "paper's bound", "sampled bound", "of the answer", "seconds")


def print_table(columns: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a Markdown table, each row as soon as it is known."""
    header(*columns)
    for cells in rows:
        row(*cells)
    print()


def random_graph(case: dict[str, str]) -> weakspot.Network:
    """Return the network of a reference row."""
    return weakspot.read(MODELS[case["model"]](int(case["n"])), probability=float(case["p"]))


def measure(network: weakspot.Network, k: int) -> tuple[float, list[str]]:
    """Return the sampled bound, and the cells of `COLUMNS`. The time includes the search."""
    options = {"bound": True, "explain": False, "seed": 1}
    paper = weakspot.critical(network, k, method="degree", bound_method="paper", **options)
    began = time.perf_counter()
    result = weakspot.critical(network, k, **options)
    seconds, bound = time.perf_counter() - began, result.lower_bound.value
    values = (f"{value:.2f}" for value in (result.after.value, paper.lower_bound.value, bound))
    share = f"{bound / result.after.value:.1%}"
    return bound, [str(k), f"{network.probabilities[0]:g}", *values, share, f"{seconds:.0f}"]


def beside_reference(case: dict[str, str]) -> list[str]:
    """Return a row of the table of random graphs."""
    bound, cells = measure(random_graph(case), int(case["k"]))
    return [case["model"], *cells, case["mip_r_lp"], f"{bound / float(case['lp_200_worlds']):.1%}"]


def main(arguments: Sequence[str] | None = None) -> None:
    """Print a table for backbones and one for random graphs."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only the first row of each table")
    count = 1 if parser.parse_args(arguments).quick else None
    rows = (
        [name, *measure(weakspot.read(name, probability=p), k)[1]]
        for name, p, k in BACKBONES[:count]
    )
    print_table(["network", *COLUMNS], rows)
    columns = ["model", *COLUMNS, "MIP_R in full", "of the LP over 200 worlds"]
    print_table(columns, map(beside_reference, reference("bounds.csv")[:count]))


if __name__ == "__main__":
    main()
