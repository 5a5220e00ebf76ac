"""What a world of a reliable network costs, and how well rare disconnections are estimated.

`python -m benchmarks.worlds [worlds] [evaluate] [rare] [coverage] [--release=FOLDER] [--seeds=N]`
prints the named tables, or else the first three. Without a folder, git checks the release out.
"""

import statistics
import subprocess
import sys
import tempfile
from dataclasses import replace
from multiprocessing import get_context
from pathlib import Path

import networkx as nx

import weakspot
from benchmarks.harness import ROOT, Outcome, header, network_file, row, run_python, warm_up
from weakspot.estimate.sampled.interval import HEADLINE, figures
from weakspot.measures.terminals import Terminals
from weakspot.runtime.executor import Threads
from weakspot.runtime.run import Run
from weakspot.worlds.model import Model

RELEASE = "99e7299"
FILES = ("infrastructure/Net6.inp", "infrastructure/roads-california.txt", "cnp/powergrid.txt")
PROBABILITIES = (0.5, 0.9, 0.99, 0.999, 0.9999)
RARE = (
    (0.9, (1, 100), 2.433838e-02),
    (0.9, (23, 78), 2.132246e-04),
    (0.99, (23, 78), 2.001017e-08),
    (0.999, (1, 100), 2.004003e-06),
    (0.999, (), 4.040086e-06),
)
"""The chance that terminals of a 10 × 10 grid are apart, by the decision diagrams of the repository
junkawahara/reliability_tdzdd. No terminals stand for all nodes."""
SYMMETRIC = {
    "4-cube, all nodes": (nx.hypercube_graph(4), 0.99, None),
    "4-cube, two corners": (nx.hypercube_graph(4), 0.999, (0, 15)),
    "4 × 6 torus, all nodes": (nx.grid_2d_graph(4, 6, periodic=True), 0.9, None),
    "complete graph of 8": (nx.complete_graph(8), 0.9, None),
    "prism of 60, all nodes": (nx.circular_ladder_graph(30), 0.9999, None),
    "prism of 60, two nodes": (nx.circular_ladder_graph(30), 0.99, (0, 15)),
    "ring of 200, two nodes": (nx.cycle_graph(200), 0.99999, (0, 100)),
    "7 × 7 grid, inner nodes": (nx.grid_2d_graph(7, 7), 0.93, (16, 32)),
}
"""Graphs with many equal cuts. They are narrow enough for a sweep to give the true value."""

# The time of a world is the difference between two samples, so that set-up does not count.
_TIME_WORLDS = """
import sys, time, weakspot
def seconds(network, samples):
    began = time.process_time()
    weakspot.evaluate(network, measure="epc", samples=samples, seed=1, threads=1)
    return time.process_time() - began
for p in sys.argv[2:]:
    network, samples = weakspot.read(sys.argv[1], probability=float(p)), 500
    seconds(network, samples)
    while (short := seconds(network, samples)) < 0.15:
        samples *= 3
    print((seconds(network, 3 * samples) - short) / (2 * samples) * 1e6)
"""


def main() -> None:
    """Print the tables that were asked for."""
    flags = dict(word[2:].split("=", 1) for word in sys.argv[1:] if word.startswith("--"))
    wanted = [word for word in sys.argv[1:] if word[:2] != "--"] or ["worlds", "evaluate", "rare"]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if wanted != ["coverage"]:
            release = Path(flags.get("release") or _checkout(folder)).resolve()
            versions = [str(each / "src") for each in (release, ROOT)]
            warm_up()
        if "worlds" in wanted:
            _worlds(_edge_lists(folder), versions)
        if "evaluate" in wanted:
            _evaluate(_edge_lists(folder), versions)
        if "rare" in wanted:
            _rare(folder, versions)
    if "coverage" in wanted:
        _coverage(int(flags.get("seeds", 200)))


def _checkout(folder: Path) -> Path:
    archive = subprocess.check_output(["git", "archive", RELEASE, "src"], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", str(folder)], input=archive, check=True)
    return folder


def _edge_lists(folder: Path) -> list[Path]:
    """Write each network as bare links, so that both versions answer the same question."""
    import pandapower.networks

    networks = {Path(file).stem: weakspot.read(network_file(file), probability=1) for file in FILES}
    links = {name: [*zip(each.tails, each.heads, strict=True)] for name, each in networks.items()}
    grid = pandapower.networks.case9241pegase()
    branches = grid.line[["from_bus", "to_bus"]], grid.trafo[["hv_bus", "lv_bus"]]
    links["case9241pegase"] = [ends for table in branches for ends in table.to_numpy().tolist()]
    for name, ends in links.items():
        lines = (f"{link},{u},{v}\n" for link, (u, v) in enumerate(ends))
        (folder / f"{name}.csv").write_text("id,source,target\n" + "".join(lines))
    return [folder / f"{name}.csv" for name in links]


def _worlds(paths: list[Path], versions: list[str]) -> None:
    header("microseconds for a world", "p", RELEASE, "now", "times quicker")
    for path in paths:
        outputs = (
            run_python("-c", _TIME_WORLDS, path, *PROBABILITIES, PYTHONPATH=each).output.split()
            for each in versions
        )
        for p, old, new in zip(PROBABILITIES, *outputs, strict=True):
            then, now = float(old), float(new)
            row(path.stem, p, f"{then:.3g}", f"{now:.3g}", f"{then / now:.3g}")
    print()


def _evaluations(version: str, *arguments: object) -> tuple[Outcome, float]:
    """Return one run of `evaluate`, and the median seconds of three, of which one may compile."""
    command = "-m", "weakspot", "evaluate", *arguments, "--json", "--seed"
    runs = [run_python(*command, seed, PYTHONPATH=version) for seed in (1, 2, 3)]
    return runs[0], statistics.median(run.seconds for run in runs)


def _margin(lost: dict[str, float], value: float) -> str:
    return f"±{100 * max(lost['high'] - value, value - lost['low']) / value:.2g}%"


def _evaluate(paths: list[Path], versions: list[str]) -> None:
    header("`evaluate -p 0.999`", f"loss, {RELEASE}", "seconds", "loss, now", "seconds")
    for path in paths:
        cells = []
        for version in versions:
            run, seconds = _evaluations(version, path, "-p", 0.999)
            cells += [_margin(run.json["lost"], run.json["lost"]["value"]), f"{seconds:.2f}"]
        row(path.stem, *cells)
    print()


def _rare(folder: Path, versions: list[str]) -> None:
    """The margin is the distance from the true value to the farther end of the interval."""
    grid = nx.convert_node_labels_to_integers(nx.grid_2d_graph(10, 10), first_label=1)
    nx.write_edgelist(grid, path := folder / "grid.txt", data=False)
    header("terminals", "p", "chance apart", RELEASE, "seconds", "now", "seconds")
    for p, terminals, truth in RARE:
        question, cells = [f"--terminals={node}" for node in terminals] or ["--all-terminal"], []
        for version in versions:
            run, seconds = _evaluations(version, path, "-p", p, *question)
            cells += [_margin(run.json["lost"], truth), f"{seconds:.2f}"]
        row(" and ".join(map(str, terminals)) or "all", p, f"{truth:.3g}", *cells)
    print()


def sampled_chances(name: str, seeds: range) -> tuple[float, list[weakspot.Estimate]]:
    """Return the true chance that the terminals of a symmetric graph are apart, and estimates."""
    graph, p, terminals = SYMMETRIC[name]
    network = weakspot.read(nx.convert_node_labels_to_integers(graph), probability=p)
    nodes = terminals or tuple(range(len(graph)))
    truth = weakspot.evaluate(network, terminals=nodes, method="exact").lost.value
    model, sampled, threads = Model.of(network), replace(HEADLINE, sweep_work=0), Threads(1)
    found = [figures(model, Terminals(nodes), Run(seed, threads), sampled).lost for seed in seeds]
    threads.close()
    return truth, found


def _coverage(seeds: int) -> None:
    header("graph", "p", "chance apart", f"held in {seeds} seeds", "median margin", "worst error")
    with get_context("spawn").Pool() as pool:  # No time is measured, so jobs run side by side.
        results = pool.starmap(sampled_chances, [(name, range(seeds)) for name in SYMMETRIC], 1)
    for (name, (_, p, _)), (truth, found) in zip(SYMMETRIC.items(), results, strict=True):
        held = statistics.mean(one.low <= truth <= one.high for one in found)
        margin = statistics.median((one.high - one.low) / 2 / truth for one in found)
        error = max(abs(one.value / truth - 1) for one in found)
        row(name, p, f"{truth:.3g}", f"{held:.1%}", f"±{100 * margin:.2g}%", f"{100 * error:.2g}%")


if __name__ == "__main__":
    main()
