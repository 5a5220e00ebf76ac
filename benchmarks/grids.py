"""DC power flow at real size beside one warm linear program, and traffic within capacities.

Words choose the parts: outages, large, pairs, triples and traffic. With `--release SRC`, the worst
three lines are compared with those of the release whose source is in that folder.
"""

import argparse
import csv
import itertools
import tempfile
import time
from pathlib import Path

import highspy
import numpy as np
from scipy.sparse import block_array, coo_array, diags_array, eye_array

import weakspot
from benchmarks import harness
from benchmarks.harness import header, row, run_weakspot
from weakspot.measures.limits import Limits

_LINKS = ("-p", 1, "--elements", "links", "--json")
_SMALL = ("case_RTS_GMLC", "pglib_opf_case118_ieee", "pglib_opf_case240_pserc__api")


def plain_sheds(network: weakspot.Network) -> np.ndarray:
    """Return what each branch sheds beyond the intact grid, by one warm linear program for each."""
    limits, n, m = Limits.of(network, "dc-flow"), network.node_count, network.link_count
    places = np.tile(np.arange(m), 2), np.append(network.tails, network.heads)
    across = coo_array((np.repeat([-1.0, 1.0], m), places), shape=(m, n))
    # The columns are flows, angles, generation and shed.
    blocks = [[diags_array(network.reactances), across, None, None]]
    matrix = block_array([*blocks, [across.T, None, eye_array(n), eye_array(n)]]).tocsr()
    shifts = [-np.radians(network.grid.shifts.get(e, 0)) * network.grid.base for e in range(m)]
    highs, free, sides = highspy.Highs(), np.full(n, np.inf), np.append(shifts, limits.demands)
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("simplex_dual_edge_weight_strategy", 1)
    lows = np.concatenate([-limits.ratings, -free, np.zeros(2 * n)])
    highs.addVars(
        len(lows), lows, np.concatenate([limits.ratings, free, limits.generation, limits.demands])
    )
    highs.changeColsCost(n, np.arange(m + 2 * n, m + 3 * n, dtype=np.int32), np.ones(n))
    highs.addRows(m + n, sides, sides, matrix.nnz, matrix.indptr[:-1], matrix.indices, matrix.data)
    highs.run()
    intact, sheds = highs.getObjectiveValue(), np.empty(m)
    for link in range(m):
        highs.changeColBounds(link, 0, 0)
        highs.changeRowBounds(link, -np.inf, np.inf)
        highs.run()
        sheds[link] = highs.getObjectiveValue() - intact
        highs.changeColBounds(link, -limits.ratings[link], limits.ratings[link])
        highs.changeRowBounds(link, sides[link], sides[link])
    return sheds


def _case(name: str) -> Path:
    return harness.network_file(f"power/{name}.m")


def outages(options: argparse.Namespace) -> None:
    """Rank all branches of a grid, and solve each outage by the plain program."""
    path = _case(options.case)
    done, network = run_weakspot("rank", path, *_LINKS), weakspot.read(path, probability=1)
    began, theirs = time.perf_counter(), plain_sheds(network)
    seconds = time.perf_counter() - began
    gap = max(abs(r["loss"]["value"] - theirs[r["position"]]) for r in done.json["ranking"])
    header("grid", "branches", "rank, s", "warm programs, s", "ratio", "most difference, MW")
    times = f"{done.seconds:.1f}", f"{seconds:.1f}", f"{seconds / done.seconds:.1f}"
    row(path.stem, f"{network.link_count:,}", *times, f"{gap:.1g}")


def large(options: argparse.Namespace) -> None:
    """Rank all branches of pandapower's grid of 9,241 buses."""
    import pandapower.networks

    with tempfile.TemporaryDirectory() as folder:
        pandapower.to_json(pandapower.networks.case9241pegase(), f"{folder}/grid.json")
        done = run_weakspot("rank", f"{folder}/grid.json", *_LINKS)
    losses = [each["loss"] for each in done.json["ranking"]]
    header("grid", "branches", "exact", "rank, s")
    row(
        "case9241pegase",
        f"{len(losses):,}",
        f"{sum(x['exact'] for x in losses):,}",
        f"{done.seconds:.0f}",
    )


def _worst(name: str, k: int) -> tuple[str, ...]:
    done = run_weakspot("critical", _case(name), *_LINKS, "-k", k, "--seed", 1)
    shed, proof = done.json["full"] - done.json["after"]["value"], done.json["optimal"]
    return name, f"{shed:,.2f}", "yes" if proof else "no", f"{done.seconds:.1f}"


def pairs(options: argparse.Namespace) -> None:
    """Prove the worst two branches."""
    header("grid", "worst pair, MW", "proven", "s")
    for name in options.small:
        row(*_worst(name, 2))


def triples(options: argparse.Namespace) -> None:
    """Find the worst three branches, and score those of a release under the present model."""
    header("grid", "worst three, MW", "proven", "s", *["release, MW"] * bool(options.release))
    for name in options.small:
        theirs = []
        if options.release:
            question = *_LINKS, "-k", 3, "--seed", 1, "--drop-closed", "--measure", "dc-flow"
            old = run_weakspot("critical", _case(name), *question, PYTHONPATH=options.release)
            ids = old.json["removed_link_ids"]
            scored = weakspot.evaluate(_case(name), probability=1, remove_link_ids=ids)
            theirs.append(f"{scored.shedding.expected.value:,.2f}")
        row(*_worst(name, 3), *theirs)


def traffic(options: argparse.Namespace) -> None:
    """Rank the links of germany50 with its own demands, at a tight and an ample capacity."""
    network = weakspot.read("sndlib:germany50", probability=1)
    header("capacity of a link", "p", "shed when intact", "worst loss", "rank, s")
    trips = zip(
        network.traffic.origins, network.traffic.destinations, network.traffic.amounts, strict=True
    )
    with tempfile.TemporaryDirectory() as folder:
        links, demands = Path(folder, "links.csv"), Path(folder, "demands.csv")
        with demands.open("w", newline="") as stream:
            csv.writer(stream).writerows([("origin", "destination", "amount"), *trips])
        for capacity, p in itertools.product((80, 160), (1, 0.999)):
            ends = zip(network.tails, network.heads, strict=True)
            links.write_text(
                "source,target,capacity\n" + "".join(f"{u},{v},{capacity}\n" for u, v in ends)
            )
            done = run_weakspot(
                "rank", links, "--demands", demands, "-p", p, *_LINKS[2:], "--seed", 1
            )
            shed, worst = done.json["full"] - done.json["before"]["value"], done.json["ranking"][0]
            row(capacity, p, f"{shed:.1f}", f"{worst['loss']['value']:.1f}", f"{done.seconds:.1f}")


def main() -> None:
    """Print a table for each part."""
    parts = {part.__name__: part for part in (outages, large, pairs, triples, traffic)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(parts))
    parser.add_argument("--release", metavar="SRC")
    parser.add_argument("--case", default="case2736sp", help="the grid of the outages")
    parser.add_argument("--small", nargs="+", default=_SMALL, help="the grids of pairs and triples")
    parser.add_argument("--warm", action="store_true", help="the kernels are compiled already")
    options = parser.parse_args()
    if not options.warm:
        harness.warm_up()
    for name in options.parts or parts:
        parts[name](options)
        print()


if __name__ == "__main__":
    main()
