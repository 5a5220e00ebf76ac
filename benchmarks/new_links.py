"""Three new links for reliable networks that are directed or large: seconds, and what is lost."""

from benchmarks import harness
from benchmarks.harness import data_folder, header, row, run_weakspot

CASES = {
    "EMA_net.tntp": "--demands EMA_trips.tntp --measure traffic --directed -k 3",
    "rome99.gr": "--directed -k 5",
    "Net6.inp": "--measure supply -k 3",
}


def main() -> None:
    """Print one row for each network."""
    harness.warm_up()
    header("network", "seconds", "lost as it is", "with the plan", "ceiling")
    for name, options in CASES.items():
        words = f"{name} {options} -p 0.999 --elements links --by build --spend 3".split()
        paths = {path.name: path for path in data_folder().rglob("*") if path.name in words}
        done = run_weakspot("harden", *(paths.get(w, w) for w in words), "--seed", 1, "--json")
        found = done.json
        figures = (found[key] for key in ("before", "after", "lower_bound"))
        lost = (f"{found['full'] - each['value']:,.0f}" if each else "" for each in figures)
        row(name, f"{done.seconds:.1f}", *lost)


if __name__ == "__main__":
    main()
