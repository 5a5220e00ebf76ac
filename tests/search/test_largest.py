import itertools
from dataclasses import replace

import brute
import networkx as nx
import numpy as np
import pytest
from small_problems import FEATURES, interrupting, network_of, new_run, problem_of, small_case

import weakspot
from weakspot.measures.largest import LargestComponent
from weakspot.runtime.allowance import Allowance
from weakspot.search import auto
from weakspot.search.drivers import beta
from weakspot.search.largest import division
from weakspot.search.largest.contraction import Contraction
from weakspot.search.largest.decycling import return_order
from weakspot.search.largest.division import DivisionJob, divide, reach


def heaviest(network, removal):
    """Return the weight of the largest piece with every link up."""
    nodes = set(range(network.node_count)) - set(removal)
    links = {e for e in range(network.link_count) if network.node_count + e not in removal}
    graph = brute.world_graph(network, nodes, links)
    weights = dict(graph.nodes(data="weight"))
    return max((sum(map(weights.get, part)) for part in nx.connected_components(graph)), default=0)


def unbounded(network, elements="nodes"):
    return problem_of(network, 1e9, elements, measure=LargestComponent())


def counted(seconds):
    return Allowance(seconds, False, new_run().halt)


@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize("seed", range(4))
def test_a_level_is_reached_at_the_lowest_cost(seed, feature):
    network, problem = small_case(seed, feature, 6, 7)
    problem = replace(problem, measure=LargestComponent(), budget=1e9)
    choices = problem.candidates.tolist()
    level = max(0.4 * heaviest(network, []), heaviest(network, choices))
    found = reach(problem, level, None, new_run(seed), 0.002).removal
    assert heaviest(network, found.tolist()) <= level
    sizes = range(len(choices) + 1)
    removals = [list(each) for size in sizes for each in itertools.combinations(choices, size)]
    removals.sort(key=problem.cost)
    cheapest = next(removal for removal in removals if heaviest(network, removal) <= level)
    assert problem.cost(found) == pytest.approx(problem.cost(cheapest))


@pytest.mark.parametrize("elements", ["nodes", "links", "both"])
@pytest.mark.parametrize("seconds", [0, 0.003])
def test_a_start_that_leaves_too_much_is_repaired(elements, seconds):
    network = network_of(nx.grid_2d_graph(8, 9), 1)
    problem = unbounded(network, elements)
    for start in (problem.candidates[:0], problem.candidates[::9]):
        job = DivisionJob(10.0, start, 1, 5, counted(seconds))
        found = divide((Contraction.of(problem), np.arange(72)), job)
        assert heaviest(network, found.tolist()) <= 10
        assert np.isin(found, problem.candidates).all()


def test_decycling_a_cubic_graph_takes_about_the_quarter_that_it_must():
    graph = nx.convert_node_labels_to_integers(nx.random_regular_graph(3, 400, seed=1))
    order = return_order(Contraction.of(unbounded(network_of(graph, 1))).graph, counted(1))
    assert sorted(order) == list(range(400))
    assert nx.is_forest(graph.subgraph(order[:296].tolist()))


def test_a_tree_is_split_at_the_fewest_nodes_with_no_time_to_anneal():
    found = reach(unbounded(network_of(nx.path_graph(999), 1)), 9.0, None, new_run(), 1e-9)
    assert len(found.removal) == 99


def test_a_seed_repeats_on_any_threads_and_says_how_many_starts_agree(monkeypatch):
    costs = []

    def recorded(shared, job):
        costs.append(len(removal := divide(shared, job)))
        return removal

    problem = unbounded(network_of(nx.gnm_random_graph(150, 260, seed=1), 1))
    three = reach(problem, 8.0, None, new_run(4, 3), 0.01)
    monkeypatch.setattr(division, "divide", recorded)
    one = reach(problem, 8.0, None, new_run(4, 1), 0.01)
    assert one.removal.tolist() == three.removal.tolist()
    assert (one.starts, one.agreeing) == (three.starts, three.agreeing)
    assert min(costs) < max(costs) < 100  # Some starts fall short, and one node is over 1%.
    assert (one.starts, one.agreeing) == (len(costs), costs.count(len(one.removal)))


def test_ctrl_c_leaves_a_removal_that_meets_the_level():
    network = network_of(nx.grid_2d_graph(9, 9), 1)
    run = interrupting(new_run(), after=1)
    found = reach(unbounded(network), 9.0, None, run, 1.0).removal
    assert run.halt.is_set()
    assert heaviest(network, found.tolist()) <= 9
    assert len(found) < 30


def test_a_budget_gains_from_the_search_for_a_level():
    problem = replace(unbounded(network_of(nx.path_graph(999), 1)), budget=99)
    found = auto.search(problem, None, new_run(), 0.02).removal
    assert problem.measure.maximum(problem.model.without(found)) == 9


@pytest.mark.parametrize("probability", [1, 0.999])
def test_beta_splits_a_path_evenly_with_little_effort(probability, monkeypatch):
    efforts = dict.fromkeys(
        ("total_effort", "probe", "aiming", "aiming_uncertain", "challenge"), 1e-3
    )
    monkeypatch.setattr(beta, "BETA", replace(beta.BETA, rounds=(), few_elements=0, **efforts))
    network = network_of(nx.path_graph(99), probability)
    result = weakspot.critical(network, beta=0.1, measure="largest-component", seed=1)
    assert len(result.removed_nodes) == 9
    assert result.after.high <= 0.1 * result.before.value
