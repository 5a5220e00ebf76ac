"""A few losses in real water, power and road networks: the answer, its ceiling, and three peers."""

import functools
from collections import defaultdict
from typing import Any

import weakspot
from benchmarks import harness
from benchmarks.harness import Case, Outcome, geometric_mean, header, rescore, row, run_weakspot

_PROBABILITY, _WORLDS, _PEER_K = 0.99, 1000, 10
# Recomputed degree, and initial betweenness. Recomputing that takes minutes here.
_ATTACKS = {"nodes": ("rd_node", "ib_node"), "links": ("rd_edge", "ib_edge")}
_PEERS = {"cndetector": "CNDetector", "tiger": "TIGER", "kahip": "KaHIP"}


@functools.cache
def _rescored(network: weakspot.Network, removal: frozenset[Any]) -> float:
    return rescore(network, list(removal), _WORLDS)


def _left(network: weakspot.Network, done: Outcome) -> float:
    """Return what a run's removal leaves, on worlds that no search saw."""
    links = done.json["removed_links"]
    numbered = [(*ends, links[:at].count(ends)) for at, ends in enumerate(links)]
    return _rescored(network, frozenset(done.json["removed_nodes"] + numbered))


def _left_by_peer(peer: str, network: weakspot.Network, elements: str, seconds: float) -> float:
    """Return what a peer's best removal leaves. If it finds none, the network stays whole."""
    more: dict[str, Any] = {"elements": elements, "attacks": _ATTACKS[elements]}
    found = harness.run_peer(peer, network, _PEER_K, seconds, **more).values()
    return rescore(network, min(found, key=lambda r: rescore(network, r, 16), default=[]), _WORLDS)


def _measure(case: Case, found: dict[str, list[float]]) -> None:
    """Add the figures of one case to those of its network."""
    path, elements = harness.network_file(case["file"]), case["elements"]
    repeats = "parallel" if path.suffix == ".inp" else "duplicates"
    network = weakspot.read(
        path, probability=_PROBABILITY, repeats=repeats, **harness.READ_AS_DRAWN
    )
    command = ["critical", path, "-p", _PROBABILITY, "-k", case["k"], "--repeats", repeats]
    command += [*harness.PAIRS_AS_DRAWN, "--json", "--elements", elements, "--seed"]
    is_compared = int(case["k"]) == _PEER_K
    runs = [run_weakspot(*command, seed) for seed in harness.SEEDS[: None if is_compared else 1]]
    lefts, longer = [_left(network, done) for done in runs], harness.LONGER * runs[0].seconds
    best = float(case["best_known"] or 0)
    best = best or min(*lefts, _left(network, run_weakspot(*command, 9, "--time-limit", longer)))
    found["answer"] += [left / best for left in lefts]
    found["seconds"] += [done.seconds for done in runs]
    found["bound"].append(runs[0].json["lower_bound"]["value"] / best)
    if not is_compared:
        return
    for peer in _PEERS if elements == "nodes" else ("tiger", "kahip"):
        found[peer].append(_left_by_peer(peer, network, elements, runs[0].seconds) / lefts[0])
    if elements == "nodes":
        thorough = run_weakspot(*command, 1, "--bound").json["lower_bound"]["value"]
        found["gain"].append(thorough / runs[0].json["lower_bound"]["value"])


def main() -> None:
    """Print a row for each network."""
    harness.warm_up()
    ours = "worst answer ÷ best known", "slowest, s", "bound ÷ best known", "`--bound` ÷ default"
    header("network", *ours, *(f"{name} ÷ ours" for name in _PEERS.values()))
    everything, groups = defaultdict(list), harness.by_network("infrastructure")
    for name, cases in [*groups.items(), ("all", [])]:
        found = defaultdict(list) if cases else everything
        for case in cases:
            _measure(case, found)
        means = (geometric_mean(found[key]) for key in ("bound", "gain", *_PEERS))
        row(name, f"{max(found['answer']):.3f}", f"{max(found['seconds']):.0f}", *means)
        for key in found if cases else ():
            everything[key] += found[key]


if __name__ == "__main__":
    main()
