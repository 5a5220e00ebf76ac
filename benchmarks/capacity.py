"""The most load that k lines shed, beside a plain integer program and a linear program per world.

`--dc-flow` searches under DC power flow instead, and `--worlds` times only the uncertain grid.
Other words on the command line choose rows.
"""

import sys
import time
from pathlib import Path

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, linprog, milp
from scipy.sparse import coo_array, eye_array, hstack, vstack

import weakspot
from benchmarks import harness
from benchmarks.harness import header, row, run_weakspot
from weakspot.measures.capacity import Capacity
from weakspot.measures.limits import Limits
from weakspot.worlds.model import Model

_PLAIN_SECONDS, _WORLDS, _PROGRAMS = 60, 20_000, 30
_LARGE = "power/pglib_opf_case1354_pegase.m"


def _incidence(limits: Limits) -> coo_array:
    """Return a row for each link, with −1 at its tail and 1 at its head."""
    count, links = len(limits.tails), np.arange(len(limits.tails))
    places = np.tile(links, 2), np.append(limits.tails, limits.heads)
    return coo_array((np.repeat([-1.0, 1.0], count), places), shape=(count, len(limits.demands)))


def plain_program(limits: Limits, k: int) -> float:
    """Return the most shed by Wood's program as a textbook has it, with HiGHS's defaults."""
    nodes, links, total = len(limits.demands), len(limits.tails), limits.demands.sum()
    across, each = _incidence(limits), eye_array(links)
    rows = vstack([hstack([sign * across, -each, -each]) for sign in (1, -1)])
    is_removal = np.repeat([0, 0, 1], [nodes, links, links])
    costs = np.concatenate([limits.generation - limits.demands, limits.ratings, np.zeros(links)])
    found = milp(
        np.minimum(costs, total),
        integrality=np.repeat([1, 0, 1], [nodes, links, links]),
        bounds=Bounds(0, 1),
        constraints=[LinearConstraint(rows, ub=0), LinearConstraint(is_removal, ub=k)],
        options={"time_limit": _PLAIN_SECONDS, "mip_rel_gap": 0},
    )
    return -found.fun


def _delivered(limits: Limits, up: np.ndarray) -> float:
    """Return what one world delivers, by a linear program."""
    nodes, ratings = eye_array(len(limits.demands)), np.where(up, limits.ratings, 0)
    balance = hstack([-nodes, nodes, _incidence(limits).T])
    lows = np.append(np.zeros(2 * nodes.shape[0]), -ratings)
    highs = np.concatenate([limits.demands, limits.generation, ratings])
    costs = np.append(-np.ones(nodes.shape[0]), np.zeros(len(lows) - nodes.shape[0]))
    zeros = np.zeros(nodes.shape[0])
    return -linprog(costs, A_eq=balance, b_eq=zeros, bounds=np.column_stack([lows, highs])).fun


def _searches(measure: str) -> None:
    is_dc = measure == "dc-flow"
    columns = ("÷ published",) if is_dc else ("proven", "plain program, s")
    header("case", "k", "MW cut off", "MW shed", "÷ best known", "seconds", *columns)
    for number, case in enumerate(harness.chosen(harness.reference("capacity.csv"))):
        path, k = harness.data_folder() / case["file"], int(case["k"])
        command = ["critical", path, "-p", 1, "--drop-closed", "--elements", "links", "--json"]
        command += ["--measure", measure, "--seed", 1]
        if number == 0:
            run_weakspot(*command, "-k", 6, "--time-limit", 2)  # Compiles.
        done = run_weakspot(*command, "-k", k)
        shed = done.json["full"] - done.json["after"]["value"]
        if is_dc:
            more = [f"{shed / float(case['dc_published']):.3f}" if case["dc_published"] else ""]
        else:
            network = weakspot.read(path, probability=1, drop_closed=True)
            began, theirs = time.perf_counter(), plain_program(Limits.of(network, measure), k)
            missed = " (not the optimum)" * bool(theirs < shed * (1 - 1e-6))
            more = [
                "yes" if done.json["optimal"] else "no",
                f"{time.perf_counter() - began:.1f}{missed}",
            ]
        best = float(case["dc_best_known" if is_dc else "capacity_optimum"])
        figures = (
            f"{float(case['connectivity_optimum']):,.0f}",
            f"{shed:,.0f}",
            f"{shed / best:.4f}",
        )
        row(Path(path).stem.removeprefix("pglib_opf_"), k, *figures, f"{done.seconds:.1f}", *more)


def _uncertain_grid() -> None:
    path = harness.data_folder() / _LARGE
    network = weakspot.read(path, probability=0.999, drop_closed=True)
    model, measure = Model.of(network), Capacity.of(network)
    worlds = model.draw(1, 0, _WORLDS)
    measure.values(model, model.best_world())  # Compiles.
    began, ours = time.perf_counter(), measure.values(model, worlds)
    between = time.perf_counter()
    theirs = [_delivered(measure.limits, up) for up in worlds.links[:_PROGRAMS]]
    ratio = (time.perf_counter() - between) / _PROGRAMS / ((between - began) / _WORLDS)
    question = [path, "-p", 0.999, "--drop-closed", "--measure", "capacity", "--elements", "links"]
    ranked = [run_weakspot("rank", *question, "--json") for _ in range(2)][-1]
    runs = [
        run_weakspot("critical", *question, "-k", 5, "--json", "--seed", s + 1) for s in range(5)
    ]
    sheds = [done.json["full"] - done.json["after"]["value"] for done in runs]
    header("a linear program ÷ one world", "most difference, MW", "rank, s", "k = 5, s", "spread")
    gap, slowest = np.abs(ours[:_PROGRAMS] - theirs).max(), max(done.seconds for done in runs)
    times = f"{ranked.seconds:.1f}", f"{slowest:.1f}"
    row(f"{ratio:,.0f}", f"{gap:.1g}", *times, f"{1 - min(sheds) / max(sheds):.2%}")


def main() -> None:
    """Print the worst loss of each case, and the times for a large grid with random failures."""
    if "--worlds" not in sys.argv:
        _searches("dc-flow" if "--dc-flow" in sys.argv else "capacity")
        print()
    if "--dc-flow" not in sys.argv:
        _uncertain_grid()


if __name__ == "__main__":
    main()
