"""Whole worlds beside the paper's component sampling (CSP), both compiled."""

import re
import time
from collections.abc import Callable
from contextlib import closing

import networkx as nx
import numba
import numpy as np

import weakspot
from benchmarks.harness import data_folder, geometric_mean, header, row
from weakspot.estimate.probes import Value
from weakspot.estimate.sampled.csp import ComponentSampler
from weakspot.estimate.sampled.moments import Moments
from weakspot.estimate.sampled.sampler import WorldSampler
from weakspot.estimate.sampled.stream import draw
from weakspot.kernels.draw import flip_coins
from weakspot.measures.pairs import Pairs
from weakspot.runtime.executor import Threads
from weakspot.runtime.run import Run
from weakspot.worlds.model import Model

_SECONDS = 0.7


def _timed(sample: Callable[[int], Moments]) -> tuple[Moments, float]:
    """Return a draw that is large enough to time, and its seconds per sample."""
    count, seconds = 8, 0.0
    sample(count)
    while seconds < _SECONDS / 2:
        count = int(count * min(20, _SECONDS / max(seconds, 1e-3)))
        began = time.perf_counter()
        moments = sample(count)
        seconds = time.perf_counter() - began
    return moments, seconds / count


def _measure(model: Model) -> tuple[float, float, float, float]:
    """Return the seconds to a 1% error by worlds and by CSP, ns per link, and the speed-up."""
    sampler = WorldSampler(Value(model, Pairs()), 1)
    with closing(Threads(1)) as one, closing(Threads(2)) as two:
        stream = ComponentSampler.of(model, Run(1, one))
        worlds, alone = _timed(lambda count: draw(sampler, range(count), Run(1, one)))
        _, together = _timed(lambda count: draw(sampler, range(count), Run(1, two)))
        sources, each = _timed(lambda count: Moments.of(stream.samples(0, count)))
    aim = (0.01 * worlds.mean.item()) ** 2
    ours, theirs = (
        max(1, worlds.variance.item() / aim) * alone,
        max(1, sources.variance.item() / aim) * each,
    )
    return ours, theirs, 1e9 * alone / model.link_count, alone / together


def _vector_instructions() -> str:
    """Name the widest registers that the drawing loop multiplies in."""
    loop = numba.njit(flip_coins.py_func)  # A cached kernel cannot be inspected.
    loop(np.zeros(1, np.uint64), np.zeros(1, np.uint64), 0, np.zeros((1, 1), np.bool_))
    found = re.findall(r"(v?pmul\w+)\s.*%([xyz]mm)", loop.inspect_asm(loop.signatures[0]))
    return "{} on {} registers".format(*max(found, key=lambda use: use[1])) if found else "none"


def main() -> None:
    """Print the time to a standard error of 1% on one thread, at least one sample each."""
    sources = {
        "powergrid": data_folder() / "cnp/powergrid.txt",
        "condmat": data_folder() / "cnp/condmat.txt",
        "random, 100 nodes": nx.gnm_random_graph(100, 200, seed=1),
    }
    header(
        "network", "p", "worlds, ms", "CSP ÷ worlds", "ns per link and world", "two threads ÷ one"
    )
    ratios, speedups = [], []
    for name, source in sources.items():
        for p in (0.1, 0.3, 0.6, 0.9):
            ours, theirs, nanoseconds, speedup = _measure(
                Model.of(weakspot.read(source, probability=p))
            )
            ratios.append(theirs / ours)
            speedups.append(speedup)
            row(
                name,
                p,
                f"{1e3 * ours:.2f}",
                f"{ratios[-1]:,.1f}",
                f"{nanoseconds:.1f}",
                f"{speedup:.2f}",
            )
    row("geometric mean", "", "", geometric_mean(ratios), "", geometric_mean(speedups))
    print(f"\nVector instructions in the drawing loop: {_vector_instructions()}.")
