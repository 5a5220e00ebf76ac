"""Plans against random failures alone on reliable backbones, beside exact greedy."""

import itertools
import sys
from collections.abc import Iterator
from dataclasses import replace
from multiprocessing import get_context

import numpy as np

import weakspot
from benchmarks import harness
from benchmarks.harness import header, row
from weakspot.estimate.exact import frontier
from weakspot.estimate.queries import Value
from weakspot.estimate.sampled.cut_sets import find_cut_sets
from weakspot.estimate.sampled.sampler import WorldSampler
from weakspot.measures.pairs import Pairs
from weakspot.worlds.model import Model, Worlds

TUNED = (
    "sndlib:cost266",
    "sndlib:germany50",
    "sndlib:pioro40",
    "topozoo:TataNld",
    "topozoo:Uninett2010",
)
HELD_OUT = (
    "sndlib:janos-us-ca",
    "sndlib:nobel-eu",
    "sndlib:ta2",
    "topozoo:Geant2012",
    "topozoo:VtlWavenet2011",
)
PROBABILITIES = (0.99, 0.999, 0.9999)
SPEND = 4
_FINALISTS, _WORLDS, _SCORING_WORLDS, _BATCH = 4, 40_000, 160_000, 4000
_MOST_SWEEP_WORK = 2e8
_NOTHING = np.empty((1, 0), np.int64)


def aimed_worlds(model: Model, count: int) -> Iterator[tuple[Worlds, np.ndarray]]:
    """Yield batches of worlds with their shares, aimed at the cut sets of this very network."""
    query = Value(model, Pairs())
    sampler = WorldSampler.of(query, 0, count, cut_sets=find_cut_sets(query, 0, 6e7))
    for first in range(0, count, _BATCH):
        worlds, weights = sampler.worlds(first, _BATCH)
        yield worlds, weights / count


def lost(network: weakspot.Network) -> float:
    """Return the pairs that random failures take: exactly, unless the network is too wide."""
    model, pairs = Model.of(network), Pairs()
    if sweep := frontier.plan_sweep(model, _MOST_SWEEP_WORK):
        return float(frontier.swept_pairs(sweep, _NOTHING)[0, 1])
    batches = aimed_worlds(model, _SCORING_WORLDS)
    return sum(shares @ (pairs.best_value(model) - pairs.values(model, w)) for w, shares in batches)


def changed(network: weakspot.Network, by: str, plan: list) -> weakspot.Network:
    """Return the network with some links made certain, or with links between some nodes."""
    chances = network.probabilities
    if by == "upgrade":
        return replace(
            network, probabilities=np.where(np.isin(range(len(chances)), plan), 1, chances)
        )
    tails, heads = np.array(plan, np.uint32).reshape(-1, 2).T
    ends = np.append(network.tails, tails), np.append(network.heads, heads)
    return weakspot.Network.from_arrays(*ends, chances[0])


def finalists(network: weakspot.Network, by: str) -> list:
    """Return the changes that gain most in a large sample, of which greedy then scores each."""
    model = Model.of(network)
    pairs = np.array(list(itertools.combinations(range(network.node_count), 2)), np.uint32)
    ends = (model.tails, model.heads) if by == "upgrade" else pairs.T
    gains = sum(
        shares @ Pairs().link_gains(model, w, *ends) for w, shares in aimed_worlds(model, _WORLDS)
    )
    best = np.argsort(-gains)[:_FINALISTS]
    return best.tolist() if by == "upgrade" else pairs[best].tolist()


def greedy(network: weakspot.Network, by: str) -> float:
    """Return the loss that is left after each change in turn was the best one."""
    plan: list = []
    for _ in range(SPEND):
        options = finalists(changed(network, by, plan), by)
        plan.append(min(options, key=lambda one: lost(changed(network, by, [*plan, one]))))
    return lost(changed(network, by, plan))


def _ratios(name: str, by: str, probability: float) -> list[float]:
    """Return, for each of five seeds, the loss that our plan removes over greedy's."""
    network = replace(weakspot.read(name, probability=probability), traffic=None)
    options = {"upgrade_to": 1} if by == "upgrade" else {}
    before, left = lost(network), {}
    plans = [weakspot.harden(network, by, SPEND, seed=s, threads=1, **options) for s in range(1, 6)]
    names = [frozenset(change.element.id for change in plan.changes) for plan in plans]
    for key, plan in dict(zip(names, plans, strict=True)).items():
        left[key] = lost(plan.improved)
    removed = before - greedy(network, by)
    return [(before - left[key]) / removed for key in names]


def main() -> None:
    """Print the worst ratio and the widest spread of seeds, over three probabilities.

    No time is measured, and a seed gives one plan on any number of threads, so cases run side by
    side.
    """
    harness.warm_up()
    header("backbone", "upgrade ÷ greedy", "spread of seeds", "build ÷ greedy", "spread of seeds")
    with get_context("spawn").Pool() as pool:
        names, kinds = sys.argv[1:] or TUNED + HELD_OUT, ("upgrade", "build")
        jobs = [
            pool.starmap_async(_ratios, itertools.product([name], kinds, PROBABILITIES), 1)
            for name in names
        ]
        for name, job in zip(names, jobs, strict=True):
            found = np.reshape(job.get(), (len(kinds), len(PROBABILITIES), -1))
            cells = [(f"{each.min():.3f}", f"{np.ptp(each, axis=1).max():.1%}") for each in found]
            row(name.partition(":")[2] + " †" * (name in HELD_OUT), *cells[0], *cells[1])


if __name__ == "__main__":
    main()
