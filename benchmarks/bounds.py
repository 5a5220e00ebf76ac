"""How close each kind of bound comes to the answer, on small backbones."""

import weakspot
from benchmarks import harness
from benchmarks.harness import header, row

BACKBONES = (
    ("topozoo:Iris", 0.9, 5),
    ("topozoo:Surfnet", 0.999, 7),
    ("sndlib:giul39", 0.6, 7),
    ("sndlib:germany50", 0.9, 7),
)
_KINDS = {"MIP_R": {"bound_method": "paper"}, "routing": {}, "sampled": {"bound_method": "sampled"}}


def main() -> None:
    """Print each bound as a share of what the answer leaves."""
    harness.warm_up()
    header("network", "p", "k", *_KINDS)
    for name, p, k in BACKBONES:
        options = {"probability": p, "measure": "epc", "explain": False, "seed": 1}
        found = [weakspot.critical(name, k, **options, **more) for more in _KINDS.values()]
        shares = (f"{each.lower_bound.value / each.after.value:.1%}" for each in found)
        row(name.partition(":")[2], p, k, *shares)


if __name__ == "__main__":
    main()
