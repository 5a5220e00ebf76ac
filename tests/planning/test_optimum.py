"""Each kind of plan against brute force over all plans, losses and worlds."""

import itertools
import math
from dataclasses import replace

import brute
import networkx as nx
import numpy as np
import pytest

import weakspot
from weakspot.network import RiskGroups, Traffic

NODES, LINKS = 6, 7
NEW_LINKS = [(0, 3, 0.9), (1, 4, 0.6), (2, 5, 1.0), (0, 5, 0.8), (1, 2, 0.7)]
UPGRADED = 0.97


def small_network(seed):
    """Return a network with weights, supplies, trips, a failing node and a risk group."""
    rng = np.random.default_rng(seed)
    origins, destinations = np.array(list(itertools.permutations(range(NODES), 2)))[::3].T
    return brute.random_network(
        seed,
        NODES,
        LINKS,
        certain=0.4,
        node_weights=rng.integers(1, 5, NODES),
        node_probabilities=np.where(np.arange(NODES) == seed % NODES, 0.8, 1),
        groups=RiskGroups(("duct",), np.array([0.7]), np.zeros(2), np.array([0, 1])),
        supplies=np.arange(NODES) < 2,
        traffic=Traffic(origins, destinations, rng.integers(1, 9, len(origins))),
    )


def left(network, measure, losses):
    """Return the mean that each loss leaves, from the reach of every node in every world."""
    worlds = list(brute.worlds(network))
    up = np.zeros((len(losses), len(worlds), NODES + network.link_count), bool)
    for row, (_, nodes, links) in enumerate(worlds):
        up[:, row, [*nodes, *(NODES + link for link in links)]] = True
    for row, loss in enumerate(losses):
        up[row, :, list(loss)] = False
    reach = np.eye(NODES) * up[..., :NODES, np.newaxis]
    for link, (u, v) in enumerate(zip(network.tails, network.heads, strict=True)):
        works = up[..., NODES + link] & up[..., u] & up[..., v]
        reach[..., u, v] += works
        reach[..., v, u] += works * (not network.directed)
    reach, weights, trips = (
        np.linalg.matrix_power(reach, 8) > 0,
        network.node_weights,
        network.traffic,
    )
    values = {
        "epc": lambda: (reach * (1 - np.eye(NODES))) @ weights @ weights / 2,
        "supply": lambda: reach[..., network.supplies, :].any(axis=-2) @ weights,
        "traffic": lambda: reach[..., trips.origins, trips.destinations] @ trips.amounts,
        "largest-component": lambda: (reach @ weights).max(axis=-1),
    }[measure]()
    return values @ [chance for chance, _, _ in worlds]


def worst(network, measure, k, elements, safe=()):
    kinds = {"nodes": range(NODES), "links": range(NODES, NODES + network.link_count)}
    open_to_loss = [e for kind in kinds if elements in (kind, "both") for e in kinds[kind]]
    losses = itertools.combinations([e for e in open_to_loss if e not in safe], k or 0)
    return left(network, measure, list(losses)).min()


def with_plan(network, by, plan):
    if by == "upgrade":
        raised = np.isin(np.arange(LINKS), plan) * UPGRADED
        return replace(network, probabilities=np.maximum(network.probabilities, raised))
    new = np.array([NEW_LINKS[row] for row in plan] if by == "build" else []).reshape(-1, 3).T
    fields = zip(("tails", "heads", "probabilities"), new, strict=True)
    return replace(
        network, **{name: np.append(getattr(network, name), more) for name, more in fields}
    )


def offer(network, by, elements, costs):
    """Return the rows of --candidates, and the number by which brute force knows each."""
    if by == "build":
        rows = [{"source": u, "target": v, "p": p} for u, v, p in NEW_LINKS]
    elif by == "protect" and elements == "nodes":
        rows = [{"node": node} for node in range(NODES)]
    else:
        ends = zip(network.tails.tolist(), network.heads.tolist(), strict=True)
        rows = [{"source": u, "target": v} for u, v in ends]
    return [{**row, "cost": cost} for row, cost in zip(rows, costs, strict=False)]


@pytest.mark.parametrize(
    ("seed", "by", "k", "elements", "measure", "priced"),
    [
        (1, "protect", 2, "nodes", "epc", False),
        (2, "protect", 2, "links", "supply", True),
        (3, "protect", 1, "nodes", "traffic", True),
        (4, "upgrade", None, None, "epc", True),
        (5, "upgrade", None, None, "supply", False),
        (6, "upgrade", 1, "links", "traffic", False),
        (7, "upgrade", 1, "nodes", "largest-component", False),
        (8, "build", None, None, "traffic", False),
        (9, "build", 1, "nodes", "supply", True),
        (10, "build", 2, "links", "epc", False),
        (11, "build", 2, "both", "epc", True),
    ],
)
def test_every_budget_gets_the_best_plan(seed, by, k, elements, measure, priced):
    check(small_network(seed), seed, by, k, elements, measure, priced)


def test_a_network_with_too_many_worlds_to_list_is_swept():
    ladder = weakspot.read(nx.ladder_graph(8), probability=0.9)
    offered = [(0, 7), (0, 15), (3, 12), (1, 14)]
    result = weakspot.harden(ladder, "build", 2, candidates=offered, seed=1)
    values = []
    for plan in itertools.combinations(offered, 2):
        graph = nx.Graph([*nx.ladder_graph(8).edges, *plan])
        values.append(weakspot.evaluate(graph, probability=0.9, method="exact").estimate.value)
    assert result.optimal
    assert result.after.value == pytest.approx(max(values), rel=1e-12)


def test_a_directed_network_gets_the_best_plan():
    check(replace(small_network(12), directed=True), 12, "build", 1, "links", "epc", False)


def check(network, seed, by, k, elements, measure, priced):
    costs = np.random.default_rng(seed).choice([1, 1.5, 2], LINKS) if priced else np.ones(LINKS)
    rows, spend = offer(network, by, elements, costs), 3.5 if priced else 3
    first = NODES if elements == "links" else 0
    values = {}
    for size in range(4):
        for plan in itertools.combinations(range(len(rows)), size):
            if costs[list(plan)].sum() <= spend:
                safe = [first + row for row in plan] if by == "protect" else ()
                values[plan] = worst(with_plan(network, by, plan), measure, k, elements, safe)
    more = {"upgrade_to": UPGRADED} if by == "upgrade" else {}
    result = weakspot.harden(
        network, by, spend, k, candidates=rows, elements=elements, measure=measure, seed=1, **more
    )
    best = max(values.values())
    assert result.before.value == pytest.approx(values[()], rel=1e-9)
    assert result.after.value == pytest.approx(best, rel=1e-9)
    assert result.after.exact
    assert result.optimal
    equal = [plan for plan, value in values.items() if math.isclose(value, best, rel_tol=1e-11)]
    assert result.cost == min(costs[list(plan)].sum() for plan in equal)
    assert len(result.by_budget) >= 3
    assert result.by_budget[-1].budget == spend
    for step in result.by_budget:
        within = [value for plan, value in values.items() if costs[list(plan)].sum() <= step.budget]
        assert step.after.value == pytest.approx(max(within), rel=1e-9)
