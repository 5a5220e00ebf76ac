"""Questions about reliable networks: the worst two losses, and the availability of each pair."""

import weakspot
from benchmarks import harness
from benchmarks.harness import header, row, run_weakspot

_BACKBONES = ("topozoo:TataNld", "topozoo:Uninett2010", "sndlib:germany50", "sndlib:ta2")


def _two_losses() -> None:
    header("network", "proven, of 4", "slowest, s")
    for name in _BACKBONES:
        asked = ("critical", name, "-k", 2, "--seed", 1, "--json", "--elements")
        runs = [
            run_weakspot(*asked, e, "-p", p) for e in ("nodes", "links") for p in (0.999, 0.9999)
        ]
        slowest = max(done.seconds for done in runs)
        row(name.partition(":")[2], sum(done.json["optimal"] for done in runs), f"{slowest:.1f}")


def _ceiling() -> None:
    path = harness.network_file("infrastructure/ky4.inp")
    for elements in ("nodes", "links"):
        asked = ("-p", 0.999, "-k", 2, "--measure", "supply", "--elements", elements)
        done = run_weakspot("critical", path, *asked, "--seed", 1, "--json")
        before, after, least = (
            done.json[key]["value"] for key in ("before", "after", "lower_bound")
        )
        ratio = (before - least) / (before - after)
        print(
            f"- For two {elements} of ky4, ceiling ÷ damage is {ratio:.3f} in {done.seconds:.0f} s."
        )


def _pairs() -> None:
    names = [
        word
        for node in weakspot.info("sndlib:germany50").network.nodes
        for word in ("--terminals", node)
    ]
    done = run_weakspot("evaluate", "sndlib:germany50", "-p", 0.9999, "--pairs", *names, "--json")
    apart = [pair["apart"] for pair in done.json["pairs"]]
    widest = max((each["high"] - each["low"]) / 2 / each["value"] for each in apart)
    print(
        f"- All {len(apart):,} pairs of germany50 at p = 0.9999 take {done.seconds:.1f} s, and "
        f"each chance of being apart is known to ±{widest:.1%}."
    )


def main() -> None:
    """Print how often two losses are proven, a ceiling where they are not, and the pairs' time."""
    harness.warm_up()
    _two_losses()
    print()
    _ceiling()
    _pairs()


if __name__ == "__main__":
    main()
