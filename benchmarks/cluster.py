"""The cost of running on Dask, beside local threads: `python -m benchmarks cluster`.

The scheduler and two single-threaded worker processes run on this machine, over loopback.
"""

import operator
import time
from collections.abc import Callable
from contextlib import closing
from statistics import median

import networkx as nx
from distributed import Client, LocalCluster

import weakspot
from weakspot.runtime.cluster import Cluster
from weakspot.runtime.executor import Executor, Threads
from weakspot.runtime.run import Run

WORKERS = 2
TASKS = 200


def milliseconds(
    action: Callable[[], object], repeats: int, clock: Callable[[], float] = time.perf_counter
) -> float:
    """Return the median time of an action, after one run that loads and compiles."""
    times = []
    for _ in range(1 + repeats):
        began = clock()
        action()
        times.append(1000 * (clock() - began))
    return median(times[1:])


def overheads(executor: Executor) -> dict[str, float]:
    """Time jobs that do nothing."""
    run = Run(0, executor)
    round_trip = milliseconds(lambda: run.map(operator.add, 0, range(WORKERS)), 20)
    executor.workers = TASKS  # type: ignore[misc]  # As on a large cluster, no jobs are grouped.
    return {
        "round of one empty task per worker": round_trip,
        f"empty task, in a round of {TASKS}": (
            milliseconds(lambda: run.map(operator.add, 0, range(TASKS)), 5) / TASKS
        ),
        "the same, in CPU time of the caller and the scheduler": (
            milliseconds(lambda: run.map(operator.add, 0, range(TASKS)), 5, time.process_time)
            / TASKS
        ),
    }


def whole_runs(**where: object) -> dict[str, float]:
    """Time the public functions."""
    large = weakspot.read(nx.gnm_random_graph(10_000, 20_000, seed=1), probability=0.6)
    small = weakspot.read("topozoo:TataNld", probability=0.9)
    return {
        "`evaluate`, 20,000 links, 50,000 worlds": milliseconds(
            lambda: weakspot.evaluate(large, samples=50_000, seed=1, **where), 3
        ),
        "`critical`, TataNld, k = 5": milliseconds(
            lambda: weakspot.critical(small, 5, seed=1, **where), 3
        ),
    }


def main() -> None:
    """Print a Markdown table."""
    with closing(Threads(WORKERS)) as threads:
        local = overheads(threads) | whole_runs(threads=WORKERS)
    with (
        LocalCluster(
            n_workers=WORKERS,
            threads_per_worker=1,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as scheduler,
        Client(scheduler) as client,
        closing(Cluster(client)) as cluster,
    ):
        remote = overheads(cluster) | whole_runs(client=client)
    print(f"| work | {WORKERS} threads, ms | {WORKERS} Dask workers, ms | ratio |")
    print("|---|--:|--:|--:|")
    for work, here in local.items():
        print(f"| {work} | {here:,.2f} | {remote[work]:,.2f} | {remote[work] / here:.2f} |")


if __name__ == "__main__":
    main()
