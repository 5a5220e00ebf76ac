"""The most load that k lines shed, beside a plain integer program and plain linear programs."""

import time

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


def _measure(case: harness.Case) -> tuple[float, ...]:
    """Return if the answer is proven, its seconds and the plain program's, and those of DC flow."""
    path, k = harness.network_file(case["file"]), int(case["k"])
    command = ["critical", path, "-p", 1, "--elements", "links", "-k", k, "--json"]
    done, dc = (
        run_weakspot(*command, "--measure", m, "--seed", 1) for m in ("capacity", "dc-flow")
    )
    shed, dc_shed = (each.json["full"] - each.json["after"]["value"] for each in (done, dc))
    limits = Limits.of(weakspot.read(path, probability=1), "capacity")
    began, theirs = time.perf_counter(), plain_program(limits, k)
    seconds = time.perf_counter() - began
    if shed < float(case["capacity_optimum"] or theirs) * (1 - 1e-4) and done.json["optimal"]:
        raise ValueError(f"A loss of {k} in {path.stem} was called optimal, and is not.")
    best = float(case["dc_best_known"] or shed)
    return done.json["optimal"], done.seconds, seconds, dc_shed / best, dc.seconds


def _searches() -> None:
    dc = "`dc-flow` ÷ best known, at least", "slowest, s"
    header("grid", "proven", "slowest, s", "plain program, s", *dc)
    for name, cases in harness.by_network("capacity").items():
        proven, ours, plain, ratios, slow = np.array(list(map(_measure, cases))).T
        times = f"{ours.max():.1f}", f"{plain.max():.2f}"
        row(
            name,
            f"{proven.sum():.0f}/{len(cases)}",
            *times,
            f"{ratios.min():.4f}",
            f"{slow.max():.0f}",
        )


def _uncertain_grid() -> None:
    path = harness.network_file(_LARGE)
    network = weakspot.read(path, probability=0.999)
    model, measure = Model.of(network), Capacity.of(network)
    worlds = model.draw(1, 0, _WORLDS)
    measure.values(model, model.best_world())  # Compiles.
    began, ours = time.perf_counter(), measure.values(model, worlds)
    between = time.perf_counter()
    theirs = [_delivered(measure.limits, up) for up in worlds.links[:_PROGRAMS]]
    ratio = (time.perf_counter() - between) / _PROGRAMS / ((between - began) / _WORLDS)
    question = [path, "-p", 0.999, "--measure", "capacity", "--elements", "links"]
    ranked = [run_weakspot("rank", *question, "--json") for _ in range(2)][-1]
    runs = [
        run_weakspot("critical", *question, "-k", 5, "--json", "--seed", s) for s in harness.SEEDS
    ]
    sheds = [done.json["full"] - done.json["after"]["value"] for done in runs]
    header("a linear program ÷ one world", "most difference, MW", "rank, s", "k = 5, s", "spread")
    gap, slowest = np.abs(ours[:_PROGRAMS] - theirs).max(), max(done.seconds for done in runs)
    times = f"{ranked.seconds:.1f}", f"{slowest:.1f}"
    row(f"{ratio:,.0f}", f"{gap:.1g}", *times, f"{1 - min(sheds) / max(sheds):.2%}")


def main() -> None:
    """Print the worst loss of each case, and the times for a large grid with random failures."""
    harness.warm_up()
    _searches()
    print()
    _uncertain_grid()


if __name__ == "__main__":
    main()
