"""The table of methods that choose a removal."""

from importlib import import_module

from weakspot.errors import InputError
from weakspot.problem import Method

# Each module has a function `solve`, and is imported only when it is used.
METHODS = {
    "auto": "weakspot.search.auto",
    "rega": "weakspot.programs.rega",
    "saa": "weakspot.programs.saa",
    "exact": "weakspot.search.common.exhaustive.optimum",
    "greedy": "weakspot.search.baselines.greedy",
    "betweenness": "weakspot.search.baselines.betweenness",
    "pagerank": "weakspot.search.baselines.pagerank",
    "degree": "weakspot.search.baselines.degree",
}


def load_method(name: str) -> Method:
    """Return the method of this name."""
    if name not in METHODS:
        raise InputError(f"There is no method {name!r}. Choose one of {', '.join(METHODS)}.")
    solve: Method = import_module(METHODS[name]).solve
    return solve
