"""A real scheduler with two worker processes, all on loopback."""

import json
import os
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path

import brute
import brute_grids
import brute_measures
import numpy as np
import pytest
from small_problems import new_run, problem_of

import weakspot
from weakspot import ClusterError, InputError
from weakspot.measures.registry import choose_measure
from weakspot.runtime import cluster as cluster_module
from weakspot.runtime.cluster import Cluster
from weakspot.runtime.run import Run
from weakspot.search.registry import searches_for

distributed = pytest.importorskip("distributed")

NETWORK = brute.random_network(1, nodes=30, links=50)
TOO_WIDE_TO_BE_EXACT = brute.random_network(1, nodes=80, links=200)


@contextmanager
def local_cluster(workers, processes=True):
    with (
        distributed.LocalCluster(
            n_workers=workers,
            threads_per_worker=1,
            processes=processes,
            protocol="tcp://",
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            silence_logs=50,
        ) as cluster,
        distributed.Client(cluster, set_as_default=False, timeout=5) as client,
    ):
        yield client


@pytest.fixture(scope="module")
def two_workers():
    with local_cluster(2) as client:
        yield client


@pytest.fixture
def client(two_workers):
    two_workers.wait_for_workers(2, timeout=60)
    return two_workers


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"epsilon": 0.01},
        {"method": "csp", "samples": 50_000},
        {"measure": "max-flow", "samples": 50},
    ],
)
def test_evaluate_gives_the_local_result(client, options):
    local = weakspot.evaluate(TOO_WIDE_TO_BE_EXACT, seed=4, threads=1, **options)
    remote = weakspot.evaluate(TOO_WIDE_TO_BE_EXACT, seed=4, client=client, **options)
    assert not local.estimate.exact
    assert remote.estimate == local.estimate


@pytest.mark.parametrize(("budget", "measure"), [(3, "epc"), (1, "largest-component")])
def test_critical_gives_the_local_result_by_address(client, budget, measure):
    options = {"k": budget, "measure": measure, "seed": 4}
    local = weakspot.critical(NETWORK, threads=1, **options)
    remote = weakspot.critical(NETWORK, client=client.scheduler.address, **options)
    assert (remote.removed_nodes, remote.after) == (local.removed_nodes, local.after)


@pytest.mark.parametrize(
    "options", [{"measure": "supply"}, {"measure": "traffic"}, {"max_hops": 2}]
)
def test_the_searches_of_other_measures_give_the_local_result(client, options):
    network = brute_measures.with_measure_data(NETWORK, 1, 60)
    problem = problem_of(
        network, 4, "links", measure=choose_measure(options.get("measure", "epc"), network, options)
    )
    with closing(Cluster(client)) as cluster:
        local, remote = (
            searches_for(problem).search(problem, None, run, 0.01)
            for run in (new_run(4), Run(4, cluster))
        )
    assert (remote.removal.tolist(), remote.starts) == (local.removal.tolist(), local.starts)


@pytest.mark.parametrize("measure", ["capacity", "dc-flow"])
@pytest.mark.parametrize("certain", [0.0, 1.0])
def test_the_measures_with_limits_give_the_local_result(client, measure, certain):
    network = brute_grids.random_grid(2, 14, 24, certain=certain)
    problem = problem_of(network, 3, "links", measure=choose_measure(measure, network))
    with closing(Cluster(client)) as cluster:
        local, remote = (
            searches_for(problem).search(problem, None, run, 0.01 if measure == "dc-flow" else 0.1)
            for run in (new_run(4), Run(4, cluster))
        )
    assert (remote.removal.tolist(), remote.optimal) == (local.removal.tolist(), local.optimal)
    options = {"measure": measure, "samples": 100, "seed": 1}
    here, there = (weakspot.evaluate(network, client=c, **options) for c in (None, client))
    assert here.shedding == there.shedding


def eventually(condition):
    deadline = time.monotonic() + 20
    while not (met := condition()) and time.monotonic() < deadline:
        time.sleep(0.05)
    return met


def test_the_callers_client_stays_open_and_holds_nothing(client):
    weakspot.evaluate(NETWORK, seed=1, client=client)
    assert eventually(lambda: not any(client.has_what().values()))
    with closing(Cluster(client)) as cluster:
        _uncollected = cluster.submit(divmod, 100, [2])  # A traceback may keep jobs like this.
        assert eventually(lambda: any(client.has_what().values()))
    assert eventually(lambda: not any(client.has_what().values()))


def test_outcomes_keep_their_order_and_errors_come_back(client):
    with closing(Cluster(client)) as cluster:
        run = Run(0, cluster)
        assert run.map(divmod, 100, range(1, 50)) == [divmod(100, d) for d in range(1, 50)]
        pending = cluster.submit(divmod, 100, [1, 2, 3, 4])
        assert run.map(divmod, 100, []) == []
        assert [job.result() for job in pending] == [divmod(100, d) for d in (1, 2, 3, 4)]
        with pytest.raises(ZeroDivisionError):
            run.map(divmod, 100, [1, 0])


def test_a_worker_killed_in_mid_run_loses_nothing(client):
    network, killed = brute.random_network(2, nodes=3000, links=6000), []
    options = {"seed": 2, "epsilon": 0.001}

    def kill_a_worker(stage, done):
        holders = [worker for worker, keys in client.has_what().items() if keys]
        if holders and not killed:
            killed.append(client.run(os.getpid, workers=holders[:1])[holders[0]])
            os.kill(killed[0], signal.SIGKILL)

    remote = weakspot.evaluate(network, client=client, progress=kill_a_worker, **options)
    assert killed
    assert remote.estimate == weakspot.evaluate(network, **options).estimate


def test_shared_data_outlives_every_worker_that_held_it(client):
    table = np.arange(100_000)
    with closing(Cluster(client)) as cluster:
        run = Run(0, cluster)
        assert run.map(np.take, table, [5, 6]) == [5, 6]
        processes = client.run(os.getpid).values()
        pending = cluster.submit(np.take, table, range(1000))
        for process in processes:
            os.kill(process, signal.SIGKILL)
        assert [job.result(60) for job in pending] == list(range(1000))


def test_shared_data_is_sent_once(client):
    with closing(Cluster(client)) as cluster:
        for _ in range(3):
            assert Run(0, cluster).map(np.take, np.arange(100_000), [5, 6]) == [5, 6]
        assert cluster._send.cache_info().misses == 1


def test_another_build_of_the_same_version_is_refused(client, monkeypatch, tmp_path):
    copy = shutil.copytree(Path(weakspot.__file__).parent, tmp_path / "weakspot")
    monkeypatch.setattr(weakspot, "__file__", str(copy / "__init__.py"))
    build = cluster_module.build.__wrapped__
    assert build() in client.run(lambda: cluster_module.build()).values()
    with (copy / "problem.py").open("a") as file:
        file.write("# changed\n")
    changed = build()
    monkeypatch.setattr(cluster_module, "build", lambda: changed)
    with pytest.raises(ClusterError, match=r"\(build \w+\), but tcp://127\.0\.0\.1"):
        Cluster(client)


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(cluster_module, "_CONNECT_SECONDS", 1)
    monkeypatch.setattr(cluster_module, "_VACANT_SECONDS", 0)
    monkeypatch.setattr(cluster_module, "_CHECK_SECONDS", 0)


@pytest.mark.usefixtures("impatient")
def test_an_unreachable_scheduler_is_a_clear_error():
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        with pytest.raises(ClusterError, match="No Dask scheduler answers at"):
            weakspot.evaluate(NETWORK, client=f"tcp://127.0.0.1:{held.getsockname()[1]}")


@pytest.mark.usefixtures("impatient")
def test_no_workers_is_a_clear_error():
    with local_cluster(0) as client, pytest.raises(ClusterError, match="has no workers"):
        weakspot.evaluate(NETWORK, client=client)


@pytest.mark.usefixtures("impatient")
def test_losing_the_workers_and_then_the_scheduler_are_clear_errors():
    with (
        local_cluster(1, processes=False) as client,
        closing(Cluster(client.scheduler.address)) as cluster,
    ):
        processes = client.cluster
        client.close()
        processes.sync(processes.workers[0].close)
        with pytest.raises(ClusterError, match="Every worker has left"):
            Run(0, cluster).map(divmod, 7, [2])
        processes.close()
        with pytest.raises(ClusterError, match="connection to the scheduler was lost"):
            Run(0, cluster).map(divmod, 7, [2])


_SCHEDULER = """
import asyncio, os, distributed

async def serve():
    place = {"host": "127.0.0.1", "dashboard": False, "dashboard_address": "127.0.0.1:0"}
    async with distributed.Scheduler(**place) as it, distributed.Worker(it.address, **place):
        print(it.address, flush=True)
        while not it.tasks:
            await asyncio.sleep(0.01)
        os._exit(0)

asyncio.run(serve())
"""


def test_the_command_line_says_in_one_line_that_the_scheduler_was_lost():
    serving = [sys.executable, "-c", _SCHEDULER]
    with subprocess.Popen(serving, stdout=subprocess.PIPE, text=True) as scheduler:
        try:
            command = [sys.executable, "-m", "weakspot", "evaluate", "-", "--samples", "100000000"]
            command += ["--scheduler", scheduler.stdout.readline().strip()]
            ring = "".join(f"{v} {(v + 1) % 99} 0.9\n" for v in range(99))
            ended = subprocess.run(command, input=ring, capture_output=True, text=True, timeout=120)
        finally:
            scheduler.kill()
    said = [line for line in ended.stderr.splitlines() if not line.startswith(("Note", "Compil"))]
    assert (ended.returncode, len(said)) == (1, 1), ended.stderr
    assert "connection to the scheduler was lost" in said[0]


def test_a_missing_extra_is_a_clear_error(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ClusterError, match=r"dask\[distributed\]"):
        Cluster(object())


@pytest.mark.parametrize("client", [8786, " "])
def test_something_else_than_a_client_is_refused(client):
    with pytest.raises(InputError, match="scheduler's address"):
        weakspot.evaluate(NETWORK, client=client)


def test_the_ceiling_and_directed_cuts_give_the_local_result(two_workers):
    network = replace(brute.random_network(2, nodes=60, links=240, certain=1), directed=True)
    local, remote = (
        weakspot.critical(network, 5, elements="links", explain=False, seed=1, client=client)
        for client in (None, two_workers)
    )
    assert (remote.link_positions, remote.lower_bound) == (local.link_positions, local.lower_bound)
    assert local.lower_bound.method == "routing"


def test_the_command_line_gives_the_local_result(client):
    command = [sys.executable, "-m", "weakspot", "evaluate", "topozoo:TataNld", "-p", "0.9"]
    command += [
        "--samples",
        "5000",
        "--seed",
        "4",
        "--json",
        "--scheduler",
        client.scheduler.address,
    ]
    remote = json.loads(subprocess.check_output(command))
    local = weakspot.evaluate("topozoo:TataNld", probability=0.9, samples=5000, seed=4).to_dict()
    assert remote | {"seconds": 0} == local | {"seconds": 0}
