"""Real uncertain networks beside CNDetector and TIGER, all scored under the true probabilities."""

import weakspot
from benchmarks import harness
from benchmarks.harness import header, rescore, row, run_peer, run_weakspot

_SAMPLES, _SECONDS = 2000, 15


def main() -> None:
    """Print our pairs, and those of the peers over them."""
    harness.warm_up()
    header("network", "p", "pairs left", "CNDetector ÷ ours", "TIGER ÷ ours")
    for case in harness.cases("real"):
        path, k = harness.network_file(case["file"]), int(case["k"])
        network = weakspot.read(path, probability=float(case["p"]) if case["p"] else None)
        command = ["critical", path, "-k", k, "--seed", 1, "--json", "--time-limit", _SECONDS]
        done = run_weakspot(*command, *(["-p", case["p"]] if case["p"] else []))
        ours, ratios = rescore(network, done.json["removed_nodes"], _SAMPLES), []
        for peer in ("cndetector", "tiger"):
            found = run_peer(peer, network, k, done.seconds).values()
            ratios.append(min(rescore(network, removal, _SAMPLES) for removal in found) / ours)
        row(
            harness.label(case),
            case["p"] or "its own",
            f"{ours:,.0f}",
            *(f"{r:,.2f}" for r in ratios),
        )


if __name__ == "__main__":
    main()
