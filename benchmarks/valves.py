"""Rank all pipes of networks with valves, and find their segments beside WNTR."""

import time

import numpy as np
import wntr

import weakspot
from benchmarks import harness
from benchmarks.harness import header, row, run_weakspot

_VALVE_SHARE = 0.3
"""A random layer has this many valves for each pipe."""


def _rank_bursts() -> None:
    header("network", "segments", "mean loss per burst", "÷ pipe alone", "worst", "seconds")
    for case in harness.cases("valves"):
        path = harness.network_file(case["file"])
        command = ["rank", path, "-p", 1, "--measure", "supply", "--elements", "links", "--json"]
        network, means = weakspot.read(path, probability=1, valves="all"), []
        for valves in (["--valves", "none"], ["--valves", "all"]):
            done = run_weakspot(*command, *valves)
            rows, total = done.json["ranking"], done.json["full"]
            losses = np.array([each["loss"]["value"] for each in rows]) / total
            lengths = network.link_lengths[[each["position"] for each in rows]]
            means.append(np.average(losses, weights=lengths))
        figures = (
            f"{means[1]:.2%}",
            f"{means[1] / means[0]:.0f}",
            f"{losses[lengths > 0].max():.1%}",
        )
        row(path.stem, network.valves.segment_count, *figures, f"{done.seconds:.1f}")


def _time_segments() -> None:
    header("network", "valves", "segments", "WNTR's", "seconds, with reading", "WNTR ÷ ours")
    for name in ("Net3", "ky4", "Net6"):
        path = wntr.library.model_library.get_filepath(name)
        water = wntr.network.WaterNetworkModel(path)
        count = int(_VALVE_SHARE * water.num_pipes)
        layer = wntr.network.generate_valve_layer(water, "random", count, seed=1)
        weakspot.read(path, probability=1, valves=layer)  # Imports.
        began = time.perf_counter()
        ours = weakspot.read(path, probability=1, valves=layer).valves.segment_count
        between = time.perf_counter()
        theirs = len(wntr.metrics.valve_segments(water.to_graph(), layer)[2])
        ratio = (time.perf_counter() - between) / (between - began)
        row(name, count, ours, theirs, f"{between - began:.2f}", f"{ratio:.0f}")


def main() -> None:
    """Print what valves add to the loss of a burst, and the time to find segments."""
    harness.warm_up()
    _rank_bursts()
    print()
    _time_segments()


if __name__ == "__main__":
    main()
