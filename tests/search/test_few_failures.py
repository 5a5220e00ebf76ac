"""The proof for reliable networks, against the mean of every removal over every world."""

from itertools import combinations

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import weakspot
from weakspot.measures.registry import choose_measure
from weakspot.options.shared import Protecting, Running
from weakspot.problem import Problem
from weakspot.search.common.exhaustive.few_failures import sampled_floor, try_with_few_failures
from weakspot.tasks.elements import removal_costs
from weakspot.tasks.task import open_run
from weakspot.worlds.model import Model
from weakspot.worlds.worldset import WorldSet


@given(
    st.integers(0, 10**6),
    st.sampled_from(["epc", "supply", "largest-component"]),
    st.sampled_from(["nodes", "links"]),
    st.sampled_from([3e4, 1e8]),
)
def test_a_proof_and_a_bound_both_hold(seed, name, elements, work):
    random = np.random.default_rng(seed)
    tails, heads = np.array(nx.gnm_random_graph(7, 10, seed=seed).edges).T
    values = {"node_weights": random.integers(1, 4, 7), "node_costs": random.integers(1, 3, 7)}
    chances = 1 - 10 ** random.uniform(-4, -1.5, 10)
    network = weakspot.Network.from_arrays(tails, heads, chances, nodes=range(7), **values)
    network = weakspot.read(network, supply=[0])
    model, measure = Model.of(network), choose_measure(name, network)
    problem, worlds = (
        Problem(model, measure, removal_costs(network, elements), 2),
        WorldSet.every(model),
    )
    removals = [np.array(r) for size in (1, 2) for r in combinations(problem.candidates, size)]
    least = min(worlds.mean(measure.values, r) for r in removals if problem.cost(r) <= 2)
    with open_run(Running(seed=1, threads=1)) as run:
        answer = try_with_few_failures(problem, run, work)
    if answer is None:
        assert work < 1e8
    elif answer.optimal:
        assert worlds.mean(measure.values, answer.removal) == pytest.approx(least, rel=1e-9)
    else:
        assert answer.least_left <= least + 1e-9
        assert problem.cost(answer.removal) <= 2


@pytest.mark.parametrize("elements", ["nodes", "links"])
def test_the_worst_two_losses_of_a_backbone_are_proven(elements):
    asked = {"probability": 0.999, "elements": elements, "explain": False, "seed": 1}
    assert weakspot.critical("topozoo:TataNld", 2, **asked).optimal


def test_the_sampled_floor_is_below_the_worst_pair_and_near_it():
    network = weakspot.read(nx.circular_ladder_graph(4), probability=0.98, supply=[0])
    model, measure = Model.of(network), choose_measure("supply", network)
    problem = Problem(model, measure, removal_costs(network, "nodes", Protecting(protect=[0])), 2)
    pairs, worlds = combinations(problem.candidates, 2), WorldSet.every(model)
    least = min(worlds.mean(measure.values, np.array(pair)) for pair in pairs)
    for seed in range(20):
        with open_run(Running(seed=seed, threads=1)) as run:
            assert 0.75 * least < sampled_floor(problem, run, 1e9) <= least
