"""Whether seeds agree on the demand or traffic that ten losses cut off."""

from typing import Any

import weakspot
from benchmarks import harness
from benchmarks.harness import header, row, run_weakspot

_CASES = (
    {"file": "infrastructure/ky4.inp"},
    {"file": "infrastructure/Net6.inp"},
    {"file": "infrastructure/case2869pegase.m"},
    {"file": "infrastructure/EMA_net.tntp", "trips": "infrastructure/EMA_trips.tntp"},
    {"file": "water/ky22_v.inp", "held_out": "yes"},
)


def main() -> None:
    """Print how far the seeds' damage is apart, and how far it lies below the ceiling."""
    harness.warm_up()
    header("network", "lost to 10 links", "spread of seeds", "ceiling ÷ damage", "slowest, s")
    for case in _CASES:
        path = harness.network_file(case["file"])
        trips = harness.network_file(case["trips"]) if "trips" in case else None
        measure, more = (
            ("traffic", ["--demands", trips]) if trips else ("supply", ["--protect-supplies"])
        )
        network = weakspot.read(path, probability=0.99, demands=trips)
        command = ["critical", path, "-p", 0.99, "--measure", measure, *more, "--elements", "links"]
        runs = [run_weakspot(*command, "-k", 10, "--json", "--seed", s) for s in harness.SEEDS]
        before = _left(network, measure, {"removed_nodes": [], "removed_link_ids": []})
        lost = [before - _left(network, measure, done.json) for done in runs]
        ceiling = before - min(done.json["lower_bound"]["value"] for done in runs)
        cells = (
            f"{max(lost) / before:.1%}",
            f"{1 - min(lost) / max(lost):.2%}",
            f"{ceiling / max(lost):.2f}",
        )
        row(harness.label(case), *cells, f"{max(done.seconds for done in runs):.0f}")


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
