"""How often 95% intervals hold the exact value, where common and rare failures mix.

`python -m benchmarks.coverage [NAME ...]` takes only the named columns and families.
"""

import statistics
import sys
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from multiprocessing import get_context

import numpy as np

import weakspot
from benchmarks.cactus import FAMILIES, Cactus, generate
from benchmarks.harness import header, row
from weakspot.estimate.queries import Remains
from weakspot.estimate.sampled.survey import survey
from weakspot.measures.pairs import Pairs
from weakspot.options.shared import Running
from weakspot.tasks.task import open_run
from weakspot.worlds.model import Model

Checks = list[tuple[weakspot.Estimate, float]]
"""Estimates, each with its true value."""

_NETWORKS, _SAMPLES, _ELEMENTS = 20, 2000, 8


def holds(found: weakspot.Estimate, truth: float) -> bool:
    """Say whether an interval holds a value. An exact figure must have nine digits right."""
    slack = truth * (1e-9 if found.exact else 1e-14)
    return found.low - slack <= truth <= found.high + slack


def pairs(cactus: Cactus, seed: int, samples: int | None = _SAMPLES) -> Checks:
    """Check the value and the loss of the connected pairs."""
    found = weakspot.evaluate(cactus.network, samples=samples, seed=seed, threads=1)
    return list(zip((found.estimate, found.lost), cactus.pairs(), strict=True))


def supply(cactus: Cactus, seed: int) -> Checks:
    """Check the weight that node 0 supplies."""
    count = cactus.network.node_count
    network, worth = replace(cactus.network, supplies=np.arange(count) == 0), np.zeros((count,) * 2)
    worth[0] = network.node_weights
    found = weakspot.evaluate(network, measure="supply", samples=_SAMPLES, seed=seed, threads=1)
    return list(zip((found.estimate, found.lost), cactus.mean(worth), strict=True))


def terminals(cactus: Cactus, seed: int) -> Checks:
    """Check the chance that two random nodes are connected."""
    network, count = replace(cactus.network, node_weights=None), cactus.network.node_count
    u, v = np.random.default_rng(seed).choice(count, 2, replace=False).tolist()
    worth = np.zeros((count, count))
    worth[u, v] = 1
    found = weakspot.evaluate(network, terminals=[u, v], samples=_SAMPLES, seed=seed, threads=1)
    return list(zip((found.estimate, found.lost), cactus.mean(worth), strict=True))


def rank(cactus: Cactus, seed: int) -> Checks:
    """Check the losses of some single nodes and links."""
    found = weakspot.rank(cactus.network, elements="both", samples=_SAMPLES, seed=seed, threads=1)
    places, (value, lost) = np.argsort(found.order), cactus.pairs()
    checks = []
    for element in _some_elements(cactus, seed):
        after, lost_after = cactus.pairs((element,))
        loss = value - after if value < lost else lost_after - lost
        checks.append((found.losses[places[element]], loss))
    return checks


def remains(cactus: Cactus, seed: int) -> Checks:
    """Check what some removals leave on common worlds, as a curve scores them."""
    elements = _some_elements(cactus, seed)
    removals = [elements[:size] for size in range(4)]
    query = Remains(Model.of(cactus.network), Pairs(), tuple(np.array(r, int) for r in removals))
    with open_run(Running(seed=seed, threads=1)) as run:
        found = survey(query, run, _SAMPLES)
    return [(found[i], cactus.pairs(tuple(removal))[0]) for i, removal in enumerate(removals)]


def _some_elements(cactus: Cactus, seed: int) -> list[int]:
    count = cactus.network.node_count + cactus.network.link_count
    free = sorted(set(range(count)) - cactus.in_cliques)
    return np.random.default_rng(seed).permutation(free)[:_ELEMENTS].tolist()


COLUMNS: dict[str, Callable[[Cactus, int], Checks]] = {
    "default": partial(pairs, samples=None),
    "pairs": pairs,
    "few": partial(pairs, samples=100),
    "supply": supply,
    "terminals": terminals,
    "rank": rank,
    "curve": remains,
}


def main() -> None:
    """Print the share of intervals that hold, and the median margin of those that are sampled."""
    columns = [name for name in COLUMNS if name in sys.argv] or list(COLUMNS)
    families = [name for name in FAMILIES if name in sys.argv] or list(FAMILIES)
    header("family", *columns)
    everything: dict[str, list[Checks]] = {column: [] for column in columns}
    with get_context("spawn").Pool() as pool:  # No time is measured, so jobs run side by side.
        for name in families:
            found = pool.starmap(run_family, [(name, COLUMNS[column]) for column in columns], 1)
            row(name, *map(_summary, columns, found))
            for column, results in zip(columns, found, strict=True):
                everything[column] += results
    row("all", *(_summary(column, everything[column]) for column in columns))


def run_family(
    name: str, check: Callable[[Cactus, int], Checks], networks: int = _NETWORKS
) -> list[Checks]:
    """Return the checks of each network of a family."""
    first = 1000 * list(FAMILIES).index(name)
    return [check(generate(FAMILIES[name], seed), seed) for seed in range(first, first + networks)]


def _summary(column: str, results: list[Checks]) -> str:
    """Where there is a value and a loss, give the lower coverage and the margin of the loss."""
    kinds = list(zip(*results, strict=True))
    if column in ("rank", "curve"):
        kinds = [sum(kinds, ())]
    covered = min(statistics.mean(holds(*check) for check in kind) for kind in kinds)
    margins = [(one.high - one.low) / 2 / truth for one, truth in kinds[-1] if truth > 0]
    return f"{covered:.0%}, {_typical(margins)}"


def _typical(margins: list[float]) -> str:
    """Return the median of the margins that are not 0, in words where it is extreme."""
    if not (sampled := [margin for margin in margins if margin > 0]):
        return "exact"
    margin = statistics.median(sampled)
    if margin >= 1:
        return "over ±100%"
    return f"±{100 * margin:.2g}%" if margin >= 1e-4 else "under ±0.01%"


if __name__ == "__main__":
    main()
