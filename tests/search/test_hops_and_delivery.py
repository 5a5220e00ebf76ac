from dataclasses import replace

import brute
import brute_measures
import networkx as nx
import numpy as np
import pytest
from small_problems import (
    FEATURES,
    assert_feasible,
    full_removals,
    interrupting,
    network_of,
    new_run,
    problem_of,
    small_case,
)

import weakspot
from weakspot import Network
from weakspot.measures.registry import choose_measure
from weakspot.network import Traffic
from weakspot.runtime.allowance import Allowance
from weakspot.search.common.swaps.restarts import StartJob
from weakspot.search.delivery.pool import SupplyCutPool
from weakspot.search.hops.losses import BallLosses
from weakspot.search.hops.search import _anneal
from weakspot.search.registry import searches_for
from weakspot.worlds.worldset import WorldSet

KINDS = ("hops", "length", "supply", "traffic")


def with_measure(network, problem, kind, directed=False):
    """Return a problem under one of the measures. Node 0 is the supply."""
    rng, count = np.random.default_rng(1), network.node_count
    network = replace(
        network,
        directed=directed,
        link_lengths=rng.uniform(0.5, 1.5, network.link_count),
        supplies=np.arange(count) == 0,
        demands=rng.choice([0, 1, 2.5, 9], count),
        traffic=brute_measures.with_measure_data(network, 1, 3 * count).traffic,
        zones=np.arange(count) == 2 if directed else None,
    )
    name, options = {"hops": ("epc", {"max_hops": 2}), "length": ("epc", {"max_length": 2.2})}.get(
        kind, (kind, {})
    )
    costs = problem.costs.copy()
    costs[0] = np.inf if kind == "supply" else costs[0]
    measure = choose_measure(name, network, options)
    return replace(
        problem, model=replace(problem.model, directed=directed), measure=measure, costs=costs
    )


def left(problem, removal):
    return WorldSet.every(problem.model).mean(problem.measure.values, np.array(removal, np.int64))


def search(problem, run=None, effort=0.004, start=None):
    """Run the measure's own search, which `auto` would skip on so small a network."""
    return searches_for(problem).search(problem, start, run or new_run(), effort)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("feature", FEATURES)
def test_the_search_finds_the_optimum_with_each_feature(kind, feature):
    seed = FEATURES.index(feature) + KINDS.index(kind)
    problem = with_measure(*small_case(seed, feature, 7, 10), kind, directed=seed % 3 == 0)
    found = search(problem, effort=0.008).removal
    assert_feasible(problem, found)
    lowest, intact = min(left(problem, r) for r in full_removals(problem)), left(problem, [])
    assert left(problem, found) <= lowest + 0.01 * intact


@pytest.mark.parametrize("kind", ["hops", "length"])
@pytest.mark.parametrize("directed", [False, True])
def test_renewed_losses_equal_a_recount(kind, directed):
    network = brute.random_network(3, 60, 90)
    problem = with_measure(network, problem_of(network, 5, "both"), kind, directed)
    model, measure, rng = problem.model, problem.measure, np.random.default_rng(2)
    worlds, scored = WorldSet.independent(model, 7, 3), None
    sources, allowance = np.ones((3, 60), bool), Allowance(10, False, new_run().halt)
    score = BallLosses(problem, measure, model.draw(7, 0, 3), sources, allowance)
    for element in rng.choice(rng.choice(model.element_count, 8), 20):
        removal = np.setxor1d(scored.removal, [element]) if scored else np.array([element])
        scored = score(removal, scored)
        assert scored.value == pytest.approx(worlds.mean(measure.values, removal))
        for other in np.setdiff1d(rng.choice(model.element_count, 4), removal):
            without = worlds.mean(measure.values, np.append(removal, other))
            assert scored.losses[other] == pytest.approx(scored.value - without, abs=1e-9)


@pytest.mark.parametrize("elements", ["nodes", "links", "both"])
@pytest.mark.parametrize("directed", [False, True])
def test_every_cut_of_the_pool_is_affordable_and_cuts_off_what_it_says(elements, directed):
    rng = np.random.default_rng(5)
    costs = {"node_costs": rng.uniform(0.3, 2, 200), "link_costs": rng.uniform(0.3, 2, 420)}
    network = brute.random_network(4, 200, 420, certain=1, **costs)
    problem = with_measure(network, problem_of(network, 4.5, elements), "supply", directed)
    model, measure = problem.model, problem.measure
    reached = measure.served(model, model.best_world())[0]
    pool = SupplyCutPool(problem, measure.supplies, measure.demands * reached, 1)
    for lost in (~reached, rng.random(200) < 0.1):
        pool.grow(lost, Allowance(0.01, False, new_run().halt))
    assert len(pool.cuts) > 10
    for cut in pool.cuts:
        rest = model.without(cut.elements)
        assert problem.cost(cut.elements) <= problem.max_cost
        assert not measure.served(rest, rest.best_world())[0][cut.behind].any()


def districts(probability):
    """Return a supplied grid with three meshed districts behind 2, 3 and 4 links, and decoys."""
    graph = nx.convert_node_labels_to_integers(nx.grid_2d_graph(12, 12, periodic=True))
    demands = [0.0] * 144
    for feeds, demand in ((2, 50), (3, 100), (4, 110)):
        first, mesh = len(graph), nx.grid_2d_graph(5, 5, periodic=True)
        graph = nx.disjoint_union(graph, mesh)
        graph.add_edges_from((31 * i + feeds, first + 6 * i) for i in range(feeds))
        demands += [demand / 25] * 25
    for leaf in range(6):
        graph.add_edge(100 + leaf, len(graph))
        demands.append(12.0)
    plain = network_of(graph, probability)
    supplies = np.isin(np.arange(len(graph)), [7, 50, 77, 130])
    return Network(
        nodes=plain.nodes,
        tails=plain.tails,
        heads=plain.heads,
        probabilities=plain.probabilities,
        supplies=supplies,
        demands=np.array(demands),
    )


@pytest.mark.parametrize("probability", [1, 0.99])
@pytest.mark.parametrize(("budget", "lost"), [(3, 100), (6, 162), (7, 210), (9, 260)])
def test_cuts_that_pay_only_when_whole_are_found_and_combined(probability, budget, lost):
    network = districts(probability)
    problem = problem_of(network, budget, "links", measure=choose_measure("supply", network, {}))
    found = search(problem, effort=0.01).removal
    assert problem.measure.maximum(problem.model.without(found)) == pytest.approx(332 - lost)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize(("budget", "lost"), [(3, 7), (4, 10), (7, 17)])
def test_the_cuts_that_trips_cross_are_found_and_not_those_between_busy_places(
    directed, budget, lost
):
    """Four meshes in a row are tied by 3, 1 and 4 links. No trip takes the one in the middle."""
    mesh = nx.convert_node_labels_to_integers(nx.circulant_graph(30, [1, 2, 5]))
    graph = nx.disjoint_union_all([mesh] * 4)
    for first, ties in ((0, 3), (30, 1), (60, 4)):
        graph.add_edges_from((first + 7 * i, first + 30 + 7 * i) for i in range(ties))
    origins = np.uint32([*range(1, 15, 2), *range(61, 81, 2)])
    network = weakspot.read(
        graph.to_directed() if directed else graph, probability=0.999, directed=directed
    )
    network = replace(network, traffic=Traffic(origins, origins + 35, np.ones(17)))
    problem = problem_of(network, budget, "links", measure=choose_measure("traffic", network, {}))
    found = search(problem, effort=0.02).removal
    assert problem.measure.maximum(problem.model.without(found)) == 17 - lost


@pytest.mark.parametrize("elements", ["nodes", "links"])
@pytest.mark.parametrize("name", ["ky4.inp", "Net6.inp", "case2869pegase.m"])
def test_two_losses_in_a_real_network_equal_those_of_exhaustive_search(data, name, elements):
    network = weakspot.read(data / "infrastructure" / name, probability=1, undirected=True)
    proven = weakspot.critical(
        network,
        k=2,
        elements=elements,
        measure="supply",
        protect_supplies=True,
        explain=False,
        seed=1,
    )
    problem = problem_of(network, 2, elements, measure=choose_measure("supply", network, {}))
    problem.costs[list(proven.protected)] = np.inf
    assert proven.optimal
    assert left(problem, search(problem, effort=0.05).removal) == pytest.approx(proven.after.value)


def medium(kind):
    network = network_of(nx.connected_watts_strogatz_graph(60, 4, 0.2, seed=3), 0.9)
    return with_measure(network, problem_of(network, 3), kind)


@pytest.mark.parametrize("kind", ["hops", "supply", "traffic"])
def test_a_seed_repeats_on_any_threads(kind):
    one, three = (search(medium(kind), new_run(2, threads), 0.01) for threads in (1, 3))
    assert one.removal.tolist() == three.removal.tolist()
    assert one.starts == three.starts >= 1
    assert one.others
    assert len({tuple(sorted(removal)) for removal in (one.removal, *one.others)}) == 1 + len(
        one.others
    )


@pytest.mark.parametrize(
    "kind",
    [
        "hops",
        "supply",
    ],
)
def test_a_default_run_ends_once_the_starts_agree(kind):
    network = network_of(nx.petersen_graph(), 1)
    answer = search(with_measure(network, problem_of(network, 2), kind), effort=1)
    assert answer.agreeing >= 6
    assert answer.seconds < 2


@pytest.mark.parametrize("kind", ["hops", "supply", "traffic"])
def test_ctrl_c_or_no_time_still_spends_the_budget(kind):
    problem = medium(kind)
    for run in (interrupting(new_run()), new_run().within(0)):
        found = search(problem, run, 1).removal
        assert_feasible(problem, found)
        assert len(found) == 3


def test_a_start_with_no_time_for_all_sources_draws_some():
    graph = nx.barabasi_albert_graph(3000, 2, seed=1)
    network = network_of(graph, 1)
    problem = problem_of(network, 3, measure=choose_measure("epc", network, {"max_hops": 3}))
    job = StartJob(None, False, 0, 1, Allowance(0.01, False, new_run().halt))
    (found,) = _anneal(problem, job)
    assert left(problem, found) <= 1.05 * left(problem, problem.top_degree())
