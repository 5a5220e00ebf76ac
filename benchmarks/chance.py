"""Plans against random failures alone on reliable backbones, beside exact greedy."""

import itertools
import sys
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

import weakspot
from benchmarks import harness
from benchmarks.harness import header, row, run_weakspot
from weakspot.estimate.exact import frontier
from weakspot.estimate.probes import Value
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
    probe = Value(model, Pairs())
    sampler = WorldSampler.of(probe, 0, count, cut_sets=find_cut_sets(probe, 0, 6e7))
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


def ours(name: str, network: weakspot.Network, by: str, seed: int) -> tuple[float, float]:
    """Return the loss that is left with our plan, and the seconds that the plan took."""
    options = ["-p", network.probabilities[0], "--by", by, "--spend", SPEND, "--seed", seed]
    done = run_weakspot(
        "harden", name, *options, *["--upgrade-to", 1] * (by == "upgrade"), "--json"
    )
    number = {str(node): at for at, node in enumerate(network.nodes)}
    plan = [(number[u], number[v]) for u, v in done.json["new_links"]]
    plan += [change["position"] for change in done.json["changes"] if by == "upgrade"]
    return lost(changed(network, by, plan)), done.seconds


def main() -> None:
    """Print the loss that each plan removes ÷ greedy's, over three probabilities and five seeds."""
    harness.warm_up()
    header(
        "backbone", "by", "least ÷ greedy", "most ÷ greedy", "widest spread of seeds", "slowest, s"
    )
    for name, by in itertools.product(sys.argv[1:] or TUNED + HELD_OUT, ("upgrade", "build")):
        ratios, seconds = [], []
        for probability in PROBABILITIES:
            network = weakspot.read(name, probability=probability)
            runs = np.array([ours(name, network, by, seed) for seed in range(1, 6)])
            ratios.append((lost(network) - runs[:, 0]) / (lost(network) - greedy(network, by)))
            seconds.append(runs[:, 1].max())
        cells = np.min(ratios), np.max(ratios), np.ptp(ratios, axis=1).max()
        row(
            name + " †" * (name in HELD_OUT),
            by,
            *(f"{cell:.3f}" for cell in cells),
            f"{max(seconds):.1f}",
        )
