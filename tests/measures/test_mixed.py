"""Networks with one-way links, two-way links and zones, in every command, against brute force."""

import itertools
from dataclasses import replace

import brute
import brute_measures
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from small_problems import new_run, problem_of

import weakspot
from weakspot import Network
from weakspot.estimate.exact.mean import _swept_as_pairs, exact_mean
from weakspot.io.side.segments import WHOLE_LINK, Valve, valves_of
from weakspot.measures.directed import DirectedPairs
from weakspot.measures.effects import Recounts
from weakspot.measures.registry import choose_measure
from weakspot.measures.supply import Supply
from weakspot.measures.terminals import Terminals
from weakspot.problem import Answer
from weakspot.search.drivers.ceiling import quick_ceiling
from weakspot.search.segments import on_segments
from weakspot.worlds.model import Model
from weakspot.worlds.worldset import WorldSet

NODES, LINKS = 6, 9
QUESTIONS = {
    "epc": {"measure": "epc"},
    "largest-component": {"measure": "largest-component"},
    "max-flow": {"measure": "max-flow"},
    "supply": {"measure": "supply"},
    "traffic": {"measure": "traffic"},
    "hops": {"measure": "epc", "max_hops": 2},
    "length": {"measure": "epc", "max_length": 3},
}
KINDS = {"one-way": (0.6, 0), "zones": (1, 0.3), "both": (0.6, 0.3)}
each_question = pytest.mark.parametrize("question", QUESTIONS)
each_kind = pytest.mark.parametrize("kind", KINDS)


def case(question, kind="both"):
    """Return a network with three uncertain coins, the options of a question, and its oracle."""
    seed = 10 * [*QUESTIONS].index(question) + [*KINDS].index(kind)
    rng, options = np.random.default_rng(seed), QUESTIONS[question]
    network = replace(
        brute.random_network(seed, NODES, LINKS),
        probabilities=rng.permutation([0.5, 0.8] + [1] * (LINKS - 2)),
        node_probabilities=rng.permutation([0.7] + [1] * (NODES - 1)),
        node_weights=rng.uniform(1, 4, NODES),
        coordinates=rng.random((NODES, 2)),
    )
    network = brute_measures.with_measure_data(brute.mixed(network, seed, *KINDS[kind]), seed + 99)
    limits = {name: value for name, value in options.items() if name != "measure"}
    return network, options, brute_measures.named(options["measure"], network, **limits)


def of_links(links):
    return dict.fromkeys(range(NODES, NODES + links), 1)


@each_question
@each_kind
def test_the_value_the_single_losses_and_the_worst_pair(question, kind):
    network, options, oracle = case(question, kind)
    before = brute.mean(network, (), oracle)
    assert weakspot.evaluate(network, **options).estimate.value == pytest.approx(before)
    ranking = weakspot.rank(network, elements="both", **options)
    losses = [before - brute.mean(network, [element], oracle) for element in ranking.order]
    assert ranking.losses.values == pytest.approx(losses, abs=1e-9)
    worst = weakspot.critical(network, 2, elements="links", seed=1, explain=False, **options)
    least = brute.optimum(network, of_links(LINKS), 2, oracle)
    assert worst.after.value == pytest.approx(least)
    assert brute.mean(network, brute.elements_of(worst), oracle) == pytest.approx(least)
    assert worst.optimal


@each_question
def test_curves_comparisons_and_disasters(question):
    network, options, oracle = case(question)
    nodes = dict.fromkeys(range(NODES), 1)
    curve = weakspot.curve(network, 2, seed=1, **options)
    least = [brute.optimum(network, nodes, point.budget, oracle) for point in curve.points]
    assert [point.after.value for point in curve.points] == pytest.approx(least)
    methods = ["auto", "greedy", "degree", "betweenness", "pagerank"]
    for trial in weakspot.compare(network, 1, methods=methods, seed=1, **options).trials:
        assert trial.after.value == pytest.approx(brute.mean(network, trial.node_positions, oracle))
    struck = weakspot.disaster(network, 0.05, seed=1, **options)
    assert struck.after.value == pytest.approx(brute.mean(network, struck.disks[0].hits, oracle))


@pytest.mark.parametrize("question", ["epc", "supply", "traffic", "largest-component"])
@pytest.mark.parametrize("kind", ["one-way", "zones"])
def test_the_best_new_link_runs_both_ways(question, kind):
    network, options, oracle = case(question, kind)
    pairs = [(0, 3), (4, 1), (2, 5), (5, 0)]

    def worst_with(tail, head):
        built = replace(
            network,
            tails=np.append(network.tails, tail),
            heads=np.append(network.heads, head),
            probabilities=np.append(network.probabilities, 1),
            two_way=np.append(network.two_way, True) if network.directed else None,
            link_lengths=None,
            capacities=None,
        )
        return brute.optimum(built, of_links(LINKS + 1), 1, oracle)

    rows = [{"source": u, "target": v, "p": 1} for u, v in pairs]
    asked = {"by": "build", "spend": 1, "candidates": rows, "elements": "links", "seed": 1}
    plan = weakspot.harden(network, k=1, **asked, **options)
    assert plan.worst_after.after.value == pytest.approx(max(worst_with(*pair) for pair in pairs))


@each_kind
def test_terminals(kind):
    network = replace(case("epc", kind)[0], node_weights=None)
    for terminals in itertools.permutations(range(3), 2):
        oracle = brute_measures.reliability(terminals, mutual=not network.directed)
        found = weakspot.evaluate(network, terminals=terminals).estimate.value
        assert found == pytest.approx(brute.mean(network, (), oracle))
    everyone = brute_measures.reliability(range(NODES), mutual=True)
    found = weakspot.evaluate(network, all_terminal=True).estimate.value
    assert found == pytest.approx(brute.mean(network, (), everyone))


@pytest.mark.parametrize("question", ["epc", "supply", "traffic", "largest-component"])
@each_kind
def test_a_ceiling_is_never_below_the_worst_loss(question, kind):
    network, options, oracle = case(question, kind)
    network = replace(network, probabilities=np.ones(LINKS), node_probabilities=None)
    problem = problem_of(network, 1, "links", measure=choose_measure(options["measure"], network))
    bound = quick_ceiling(problem, Answer(problem.top_degree()), new_run()).bound
    least = brute.optimum(network, of_links(LINKS), 1, oracle)
    assert (bound.value if bound else 0) <= least + 1e-9


@pytest.mark.parametrize(("two_way", "zones"), [(0.7, 0.4), (0.2, 0)])
def test_more_components_and_zones_than_a_word_has_bits(two_way, zones):
    network = brute.mixed(brute_measures.weighted_network(4, 200, 1.9, False), 4, two_way, zones)
    model, measure = Model.of(network), DirectedPairs()
    ours, theirs = brute_measures.both_ways_of_measuring(
        network, measure, brute_measures.reaching_pairs
    )
    assert ours == theirs
    worlds, elements = model.draw(1, 0, 2), np.arange(model.element_count)
    found = measure.effects(model, with_links=True).values(worlds, elements[:0], elements)
    expected = Recounts(model, measure).values(worlds, elements[:0], elements)
    assert found == pytest.approx(expected, abs=1e-7)


@given(st.integers(0, 10**6))
def test_directions_are_dropped_only_where_that_changes_no_world(seed):
    network = brute.mixed(brute.random_network(seed, 9, 10), seed)
    supplies, has_demand = np.random.default_rng(seed + 1).random((2, 9)) < [[0.25], [0.5]]
    model, measure = Model.of(network), Supply(supplies, has_demand * 2.0 ** np.arange(9))
    worlds, simpler = model.draw(seed, 0, 200), measure.with_fewest_directions(model)
    assert measure.values(simpler, worlds) == pytest.approx(measure.values(model, worlds))


@given(st.integers(0, 10**6), st.sampled_from(["supply", "epc"]))
def test_the_graph_of_segments_gives_every_single_burst(seed, name):
    network, rng = brute.mixed(brute.random_network(seed, 9, 12), seed), np.random.default_rng(seed)
    network = brute_measures.with_measure_data(network, seed + 1)
    network = replace(network, valves=some_valves(network, rng))
    model, measure = Model.of(network), choose_measure(name, network)
    worlds, elements = model.draw(seed, 0, 6), np.arange(model.element_count)
    removal, effects = (
        rng.permutation(elements)[: seed % 2],
        measure.effects(model, with_links=True),
    )
    expected = Recounts(model, measure).values(worlds, removal, elements)
    assert effects.in_one_pass
    assert effects.values(worlds, removal, elements) == pytest.approx(expected, abs=1e-9)


def some_valves(network, rng):
    ends = enumerate(zip(network.tails.tolist(), network.heads.tolist(), strict=True))
    places = [(link, node) for link, pair in ends for node in pair if rng.random() < 0.5]
    places.append((network.link_count - 1, WHOLE_LINK))
    return valves_of(network, [Valve(f"V{at}", *place) for at, place in enumerate(places)])


def test_the_worst_bursts_where_one_way_links_split_segments():
    split = 0
    for seed in range(12):
        network, options, oracle = case("supply", "one-way")
        network = replace(network, valves=some_valves(network, np.random.default_rng(seed)))

        def mean(removal, network=network, oracle=oracle):
            total, everything = 0, {*range(NODES + LINKS)}
            for chance, nodes, links in brute.worlds(network):
                bursts = everything - nodes - {NODES + link for link in links} | {*removal}
                left = everything - {*network.valves.closed_by(np.array([*bursts], int))}
                up = {v for v in left if v < NODES}, [e - NODES for e in left if e >= NODES]
                total += chance * oracle(brute.world_graph(network, *up))
            return total

        least = min(mean([NODES + link]) for link in range(LINKS))
        worst = weakspot.critical(network, 1, elements="links", seed=1, explain=False, **options)
        assert (worst.after.value, mean(brute.elements_of(worst))) == pytest.approx((least, least))
        problem = problem_of(network, 1, "links", measure=choose_measure("supply", network))
        smaller, lost = on_segments(problem)
        split += np.any(smaller.costs < 1)
        for removal in ([], [NODES], [NODES + 3]):
            model = smaller.model.without(lost(np.array(removal, int)))
            assert exact_mean(model, smaller.measure, new_run()) == pytest.approx(mean(removal))
    assert split


@given(
    st.integers(0, 10**6), st.sampled_from(["epc", "supply", "route"]), st.sampled_from([*KINDS])
)
def test_a_sweep_agrees_with_all_worlds(seed, name, kind):
    rng = np.random.default_rng(seed + 2)
    nodes = {
        "node_weights": rng.integers(0, 4, 6),
        "node_probabilities": rng.choice([1, 1, 0.7], 6),
    }
    network = brute.mixed(brute.random_network(seed, 6, 8, **nodes), seed, *KINDS[kind])
    network = brute_measures.with_measure_data(network, seed + 1)
    measure = Terminals.named(network, (2, 4)) if name == "route" else choose_measure(name, network)
    model, removals = Model.of(network), np.array([[-1, -1], [seed % 14, -1], [3, 9]])
    left = [WorldSet.every(model).mean(measure.values, row[row >= 0]) for row in removals]
    lost = measure.best_value(model) - left[0]
    if name == "route" and not network.directed:  # Two routes must exist, one in each direction.
        assert measure.as_pairs(model) is None
    elif lost > 1e-5:
        swept = _swept_as_pairs(model, measure, removals, 1e9)
        assert [*swept[:, 0], swept[0, 1]] == pytest.approx([*left, lost])


def test_a_ladder_behind_a_pump_keeps_its_exact_values():
    rungs = np.arange(1, 41, 2)
    tails = np.concatenate([[0], rungs, np.arange(1, 39)])
    heads = np.concatenate([[1], rungs + 1, np.arange(3, 41)])
    plain = Network(
        nodes=tuple(range(41)),
        tails=tails,
        heads=heads,
        probabilities=np.full(len(tails), 0.9),
        supplies=np.isin(np.arange(41), [0, 40]),
    )
    pumped = replace(plain, directed=True, two_way=np.arange(len(tails)) > 0)
    for options in ({"measure": "supply"}, {"terminals": [0, 30]}):
        found, expected = (weakspot.evaluate(each, **options).estimate for each in (pumped, plain))
        assert found.exact
        assert found.value == pytest.approx(expected.value)
    assert weakspot.evaluate(pumped, terminals=[30, 0]).estimate.value == 0
    streets = replace(pumped, two_way=np.arange(len(tails)) % 5 > 0)
    for name in ("epc", "supply"):
        found = weakspot.evaluate(streets, measure=name).estimate
        sampled = weakspot.evaluate(streets, measure=name, samples=4000, seed=1).estimate
        assert found.exact
        assert abs(found.value - sampled.value) < sampled.high - sampled.low
