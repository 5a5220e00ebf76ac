"""The search that serves any measure."""

import itertools
from contextlib import closing
from dataclasses import replace

import brute
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import weakspot
from weakspot.estimate.exact.mean import exact_mean
from weakspot.measures.registry import choose_measure
from weakspot.problem import Problem
from weakspot.runtime.executor import Threads
from weakspot.runtime.run import Run
from weakspot.search import auto
from weakspot.search.local import search as general
from weakspot.tasks.elements import removal_costs
from weakspot.worlds.model import Model

NOTHING = np.empty(0, np.int64)
KINDS = [
    ("largest-component", False),
    ("largest-component", True),
    ("max-flow", False),
    ("epc", True),
]


@pytest.fixture
def run():
    with closing(Threads(2)) as threads:
        yield Run(1, threads)


@pytest.fixture(autouse=True)
def _little_work(monkeypatch):
    monkeypatch.setattr(general, "LOCAL", replace(general.LOCAL, usual_seconds=1.5))


def problem_of(network, measure, budget, elements="nodes"):
    costs = removal_costs(network, elements)
    return Problem(Model.of(network), choose_measure(measure, network), costs, budget)


def left_by(problem, removal, run):
    assert len(set(removal)) == len(removal)
    assert problem.cost(removal) <= problem.max_cost
    return exact_mean(problem.model.without(np.array(removal, np.int64)), problem.measure, run)


@pytest.mark.parametrize(("measure", "directed"), KINDS)
@pytest.mark.parametrize(
    ("elements", "priced"), [("nodes", False), ("nodes", True), ("both", True)]
)
def test_local_search_finds_what_enumeration_proves(
    measure, directed, elements, priced, run, monkeypatch
):
    rng, links = np.random.default_rng(5), 30 if directed else 20
    prices = {"node_costs": rng.uniform(0.8, 2, 12), "link_costs": rng.uniform(0.9, 3, links)}
    network = brute.random_network(
        7, 12, links, certain=0.9, directed=directed, **(prices if priced else {})
    )
    problem = problem_of(network, measure, 3, elements)
    proven = general.improve(problem, [NOTHING], run)
    monkeypatch.setattr(general, "LOCAL", replace(general.LOCAL, most_listed=0))
    searched = general.improve(problem, [NOTHING], run)
    assert (proven.optimal, searched.optimal) == (True, False)
    best = left_by(problem, proven.removal, run)
    assert left_by(problem, searched.removal, run) == pytest.approx(best)


@pytest.mark.parametrize(("measure", "directed"), KINDS)
def test_greedy_takes_the_most_damaging_node_each_time(measure, directed, run):
    weights = np.random.default_rng(2).uniform(1, 3, 10)
    network = brute.random_network(3, 10, 25, certain=0.85, directed=directed, node_weights=weights)
    problem = problem_of(network, measure, 3)
    removal = general.greedy(problem, run).removal.tolist()
    for step in range(3):
        options = [[*removal[:step], node] for node in range(10) if node not in removal[:step]]
        best = min(left_by(problem, option, run) for option in options)
        assert left_by(problem, removal[: step + 1], run) == pytest.approx(best)


@pytest.mark.parametrize(
    ("graph", "elements", "budget", "largest"),
    [
        (nx.path_graph(209), "nodes", 9, 20),
        (nx.cycle_graph(120), "links", 6, 20),
        (nx.grid_2d_graph(6, 31), "nodes", 6, 90),
    ],
)
def test_the_best_cuts_of_regular_networks(graph, elements, budget, largest, run):
    problem = problem_of(weakspot.read(graph, probability=1), "largest-component", budget, elements)
    assert left_by(problem, auto.solve(problem, run).removal, run) == largest


@pytest.mark.parametrize("measure", ["largest-component", "max-flow"])
def test_a_seed_gives_one_removal_on_any_number_of_threads(measure):
    problem, found = problem_of(brute.random_network(1, 40, 70), measure, 5), []
    for count in (1, 3):
        with closing(Threads(count)) as threads:
            found.append(auto.solve(problem, Run(1, threads)).removal.tolist())
    assert found[0] == found[1]


@pytest.mark.parametrize("measure", ["largest-component", "max-flow"])
@pytest.mark.parametrize("reports", [0, 3])
def test_ctrl_c_returns_the_best_so_far(measure, reports, run):
    calls = itertools.count()

    def interrupt(stage, done):
        if next(calls) == reports:
            raise KeyboardInterrupt

    problem = problem_of(brute.random_network(1, 40, 70, certain=1), measure, 5)
    stopped, start = Run(1, run.executor, interrupt), general.greedy(problem, run).removal
    found = general.improve(problem, [np.arange(5), start], stopped).removal
    assert stopped.halt.is_set()
    assert left_by(problem, found, run) <= left_by(problem, start, run)


def test_without_time_the_first_start_comes_back(run):
    problem = problem_of(brute.random_network(1, 40, 70), "max-flow", 5)
    assert general.improve(problem, [np.arange(5)], run.within(0)).removal.tolist() == [*range(5)]
    assert len(general.greedy(problem, run.within(0)).removal) == 5


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from(KINDS), st.sampled_from([0, 0.5, 2, 7, 100]))
def test_free_protected_and_weightless_elements_keep_the_budget(seed, kind, budget):
    rng, links = np.random.default_rng(seed), seed % 23
    network = brute.random_network(
        seed,
        9,
        links,
        certain=0.8,
        directed=kind[1],
        node_weights=rng.choice([0, 1, 1e6], 9),
        node_costs=rng.choice([0, 0.1, 1, 3, np.inf], 9),
        link_costs=rng.choice([0, 1, 1, 1, np.inf], links),
    )
    problem = problem_of(network, kind[0], budget, "both")
    with closing(Threads(1)) as threads, pytest.MonkeyPatch.context() as patch:
        run = Run(seed, threads)
        patch.setattr(general, "_list_removals", lambda problem, allowance: None)
        start = general.greedy(problem, run).removal
        found = general.improve(problem, [start], run, effort=0.2).removal
        assert left_by(problem, found, run) <= left_by(problem, start, run) * (1 + 1e-9)
