"""Disasters: published optima for one disk, and the time on larger networks."""

from benchmarks import harness
from benchmarks.harness import header, row, run_weakspot

_LARGER = (
    ({"file": "infrastructure/Net6.inp"}, 1, "50", 1),
    ({"file": "infrastructure/Net6.inp"}, 1, "2", 2),
    ({"file": "infrastructure/Net6.inp"}, 0.99, "2", 4),
    ({"file": "water/ky22_v.inp", "held_out": "yes"}, 0.999, "500", 1),
)


def _published() -> None:
    """Print how often the worst disk leaves just the published pairs."""
    met, seconds = [], []
    for case in harness.table("disks"):
        links, nodes = (
            harness.network_file(f"{case['network']}_{part}.csv") for part in ("links", "nodes")
        )
        done = run_weakspot(
            "disaster", links, "--nodes", nodes, "-p", 1, "--radius", case["radius"], "--json"
        )
        met.append(done.json["after"]["value"] == int(case["fewest_pairs"]))
        seconds.append(done.seconds)
    print(f"{sum(met)} of {len(met)} published optima are met, in at most {max(seconds):.1f} s.\n")


def main() -> None:
    """Print that, and for larger networks what is left, how sure that is, and the time."""
    harness.warm_up()
    _published()
    header("network", "p", "radius", "disks", "pairs left", "search", "seconds")
    for case, p, radius, k in _LARGER:
        given = [
            "-p",
            p,
            "--radius",
            radius,
            "-k",
            k,
            *harness.PAIRS_AS_DRAWN,
            "--seed",
            1,
            "--json",
        ]
        done = run_weakspot("disaster", harness.network_file(case["file"]), *given)
        found = done.json
        sure = "proven" if found["optimal"] else "complete" if found["complete"] else "incomplete"
        left = f"{found['after']['value'] / found['full']:.1%}"
        row(harness.label(case), p, radius, k, left, sure, f"{done.seconds:.1f}")


if __name__ == "__main__":
    main()
