"""Whether seeds agree on the demand or traffic that ten losses cut off."""

import argparse
import itertools
from pathlib import Path
from typing import Any

import weakspot
from benchmarks import harness
from benchmarks.harness import header, row, run_weakspot

_NETWORKS = ("ky4.inp", "Net6.inp", "case2869pegase.m")
_TRIPS = {"EMA_net.tntp": "EMA_trips.tntp"}


def main() -> None:
    """Print the least and most that is lost over the seeds, all scored on the same fresh worlds."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rows", nargs="*", help="such as Net6.inp:links; by default, all")
    parser.add_argument("--seeds", type=int, default=5)
    options, folder = parser.parse_args(), harness.data_folder() / "infrastructure"
    header(
        "network",
        "elements",
        "before",
        "least lost",
        "most lost",
        "ceiling",
        "spread",
        "most seconds",
    )
    for name, elements in itertools.product([*_NETWORKS, *_TRIPS], ("nodes", "links")):
        if not options.rows or f"{name}:{elements}" in options.rows:
            trips = folder / _TRIPS[name] if name in _TRIPS else None
            _compare_seeds(folder / name, trips, elements, options.seeds)


def _compare_seeds(path: Path, trips: Path | None, elements: str, seeds: int) -> None:
    measure, more = (
        ("traffic", ("--demands", trips)) if trips else ("supply", ("--protect-supplies",))
    )
    is_water = path.suffix == ".inp"
    more += ("--base-demands",) * is_water
    network = weakspot.read(path, probability=0.99, demands=trips, base_demands=is_water)
    command = ("critical", path, "-p", 0.99, "--measure", measure, *more, "--elements", elements)
    run_weakspot(*command, "-k", 4, "--time-limit", 1)  # Compiles.
    outcomes = [run_weakspot(*command, "-k", 10, "--json", "--seed", s + 1) for s in range(seeds)]
    before = _left(network, measure, {"removed_nodes": [], "removed_link_ids": []})
    lost = [before - _left(network, measure, outcome.json) for outcome in outcomes]
    ceiling = before - min(outcome.json["lower_bound"]["value"] for outcome in outcomes)
    figures = (f"{value:,.1f}" for value in (before, min(lost), max(lost), ceiling))
    seconds = max(outcome.seconds for outcome in outcomes)
    row(path.stem, elements, *figures, f"{1 - min(lost) / max(lost):.2%}", f"{seconds:.1f}")


def _left(network: weakspot.Network, measure: str, result: dict[str, Any]) -> float:
    removal = {"remove": result["removed_nodes"]}
    if network.link_ids is None:
        removal["remove_links"] = list(map(tuple, result.get("removed_links", [])))
    else:
        removal["remove_link_ids"] = result["removed_link_ids"]
    found = weakspot.evaluate(network, measure=measure, samples=2000, seed=2**40, **removal)
    return found.estimate.value


if __name__ == "__main__":
    main()
