"""Run weakspot and its peers as whole processes, and print tables."""

import csv
import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
import venv
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import weakspot

ROOT = Path(__file__).parent.parent
SEEDS = (1, 2, 3)
LONGER = 4
"""Where no reference figure is known, a run of ours with this many times the time gives one."""
AS_DRAWN = ("--undirected", "--keep-closed", "--valves", "none")
"""Every listed link works both ways and is lost alone, as peers and reference figures assume."""
PAIRS_AS_DRAWN = (*AS_DRAWN, "--measure", "epc")
READ_AS_DRAWN: dict[str, Any] = {"undirected": True, "keep_closed": True, "valves": "none"}
Case = dict[str, str]
PEERS = ("cndetector==0.6.0", "graph-tiger==0.8.0", "kahip==3.25")


@dataclass(frozen=True)
class Outcome:
    """What a process printed, and what it took."""

    output: str
    seconds: float
    megabytes: float

    @property
    def json(self) -> Any:
        """The output, parsed."""
        return json.loads(self.output)


def data_folder() -> Path:
    """Return the folder of the networks: the one that WEAKSPOT_DATA names, or else our own."""
    folder = Path(os.environ.get("WEAKSPOT_DATA") or ROOT / "benchmarks" / "data").resolve()
    return folder / "data" if (folder / "data").is_dir() else folder


def network_file(name: str) -> Path:
    """Return the path of a network that was downloaded."""
    if not (path := data_folder() / name).exists():
        sys.exit(f"{path} is missing. To get it, run: python -m benchmarks.download")
    return path


def table(name: str) -> list[Case]:
    """Return the rows of one of the tables in `cases/`."""
    with (ROOT / "benchmarks" / "cases" / f"{name}.csv").open(newline="") as rows:
        return list(csv.DictReader(rows))


def cases(name: str) -> list[Case]:
    """Return the rows that hold one of the words on the command line; all, if there is none."""
    words = [word for word in sys.argv[1:] if not word.startswith("--")]
    rows = table(name)
    return [case for case in rows if not words or any(w in ",".join(case.values()) for w in words)]


def label(case: Case) -> str:
    """Return the name of a case's network, with a dagger if it was kept out of all tuning."""
    name = case.get("model") or Path(case.get("file") or case["network"]).stem
    return name.rpartition(":")[2].removeprefix("pglib_opf_") + " †" * bool(case.get("held_out"))


def by_network(name: str) -> dict[str, list[Case]]:
    """Return the cases of each network, under its label."""
    groups = defaultdict(list)
    for case in cases(name):
        groups[label(case)].append(case)
    return groups


def run_weakspot(*arguments: object, **environment: str) -> Outcome:
    """Run the command line from outside the checkout."""
    return run_python("-m", "weakspot", *arguments, **environment)


def run_python(*arguments: object, **environment: str) -> Outcome:
    """Run this interpreter from outside the checkout."""
    command = [sys.executable, *map(str, arguments)]
    with tempfile.TemporaryFile("w+") as output, tempfile.TemporaryFile("w+") as errors:
        began = time.perf_counter()
        process = subprocess.Popen(
            command, stdout=output, stderr=errors, cwd=ROOT.parent, env=os.environ | environment
        )
        _, status, usage = os.wait4(process.pid, 0)
        seconds = time.perf_counter() - began
        output.seek(0)
        errors.seek(0)
        if status:
            sys.exit(f"{' '.join(command)} failed:\n{errors.read()}")
        return Outcome(output.read(), seconds, usage.ru_maxrss / 1024)


def warm_up() -> None:
    """Compile every kernel, so that no timed run does."""
    run_weakspot("warmup")


def run_peer(
    peer: str, network: weakspot.Network, k: int, seconds: float, **more: Any
) -> dict[str, list[Any]]:
    """Return the removals that a peer finds with every link up, by the name of its method."""
    job = {
        "peer": peer,
        "nodes": network.node_count,
        "links": np.column_stack([network.tails, network.heads]).tolist(),
        "k": k,
        "seconds": seconds,
        **more,
    }
    command = [peers_python(), str(ROOT / "benchmarks" / "peers.py")]
    done = subprocess.run(
        command, input=json.dumps(job), text=True, stdout=subprocess.PIPE, check=True
    )
    found = json.loads(done.stdout.splitlines()[-1])

    def named(element: Any) -> Any:
        return tuple(map(named, element)) if isinstance(element, list) else network.nodes[element]

    return {name: list(map(named, removal)) for name, removal in found.items()}


def peers_python() -> str:
    """Return the interpreter of the peers' own environment, which is made on first use."""
    folder = Path(os.environ.get("WEAKSPOT_PEERS", ROOT / ".venv-peers"))
    python = folder / "bin" / "python"
    if not python.exists():
        venv.create(folder, with_pip=True)
        subprocess.run([python, "-m", "pip", "install", "--quiet", *PEERS], check=True)
    return str(python)


def rescore(network: weakspot.Network, removal: Sequence[Any], samples: int) -> float:
    """Return the pairs that a removal leaves, on worlds that no search has seen."""
    links = [each for each in removal if isinstance(each, tuple | list)]
    nodes = [each for each in removal if not isinstance(each, tuple | list)]
    found = weakspot.evaluate(
        network, measure="epc", remove=nodes, remove_links=links, samples=samples, seed=2**40
    )
    return found.estimate.value


def header(*columns: str) -> None:
    """Print the head of a Markdown table whose first column is text."""
    row(*columns)
    print("|---|" + "--:|" * (len(columns) - 1))


def row(*cells: object) -> None:
    """Print one row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def geometric_mean(ratios: Iterable[float]) -> str:
    """Return the geometric mean of some ratios, as text."""
    return f"{statistics.geometric_mean(ratios):.3f}"
