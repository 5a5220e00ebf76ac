import json

import brute
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import weakspot
from weakspot.estimate.sampled.survey import survey
from weakspot.estimate.single import Case, SingleEffects
from weakspot.measures.pair_effects import Labellings
from weakspot.measures.pairs import Pairs
from weakspot.measures.registry import choose_measure
from weakspot.options.shared import Protecting, Running
from weakspot.problem import Problem
from weakspot.report.words import element_number
from weakspot.tasks.elements import removal_costs
from weakspot.tasks.explain import NEARLY, explain_removal
from weakspot.tasks.task import open_run
from weakspot.worlds.model import Model


def explain(network, removal, *, protect=(), measure="epc", threads=1, seconds=np.inf):
    costs = removal_costs(network, "both", Protecting(protect=protect))
    chosen, budget = choose_measure(measure, network), costs[removal].sum()
    problem = Problem(Model.of(network), chosen, costs, budget)
    with open_run(Running(seed=1, threads=threads)) as run:
        return explain_removal(network, problem, np.array(removal, np.int64), run.within(seconds))


def largest(graph):
    return max(map(len, nx.connected_components(graph)), default=0)


@settings(max_examples=12)
@given(st.integers(0, 10**6), st.sampled_from(["epc", "largest-component"]))
def test_regains_and_exchanges_agree_with_brute_force(seed, measure):
    network, removal = brute.random_network(seed, 6, 7), {seed % 6, 6 + seed % 7}
    oracle = brute.connected_pairs if measure == "epc" else largest
    after = brute.mean(network, removal, oracle)
    contributions = explain(network, sorted(removal), measure=measure).contributions
    assert {element_number(network, part.element) for part in contributions} == removal
    for part in contributions:
        rest = removal - {element_number(network, part.element)}
        assert part.regain.exact
        assert part.regain.value == pytest.approx(brute.mean(network, rest, oracle) - after)
        for other in part.alternatives:
            swapped = brute.mean(network, {*rest, element_number(network, other.element)}, oracle)
            assert other.change.value == pytest.approx(swapped - after, abs=1e-9)
            assert other.change.value <= (1 - NEARLY) * part.regain.value + 1e-6


@settings(max_examples=12)
@given(st.integers(0, 10**6))
def test_pieces_and_percentiles_agree_with_brute_force(seed):
    network = brute.random_network(seed, 8, 8)
    found = explain(network, [0])
    graph = brute.world_graph(network, set(range(1, 8)), range(8))
    sizes = sorted(map(len, nx.connected_components(graph)), reverse=True)
    assert [piece.size for piece in found.pieces] == sizes
    assert (found.piece_count, found.lone_nodes) == (len(sizes), sizes.count(1))
    chances, pairs = zip(
        *(
            (chance, brute.connected_pairs(brute.world_graph(network, nodes - {0}, links)))
            for chance, nodes, links in brute.worlds(network)
        ),
        strict=True,
    )
    expected = np.percentile(pairs, [5, 50, 95], weights=chances, method="inverted_cdf")
    spread = found.spread_after
    assert (spread.exact, [spread.p5, spread.p50, spread.p95]) == (True, list(expected))


def test_sampled_figures_match_a_star():
    star = weakspot.read(nx.star_graph(60), probability=0.5)
    found = explain(star, [0])
    regain, spread = found.contributions[0].regain, found.spread_before
    assert regain.low < 60 * 0.5 + 60 * 59 / 2 * 0.25 < regain.high < 1.02 * regain.low
    assert found.contributions[0].alternatives == ()
    # The leaves that reach the hub are binomial, with percentiles 24, 30 and 36.
    leaves = [np.sqrt(2 * pairs + 0.25) - 0.5 for pairs in (spread.p5, spread.p50, spread.p95)]
    assert (spread.exact, leaves) == (False, pytest.approx([24, 30, 36], abs=1))


def test_alternatives_lie_on_the_same_bridge_and_may_be_removed():
    barbell = nx.barbell_graph(12, 3)
    costs = [5 if node == 11 else 1 for node in barbell]
    nx.set_node_attributes(barbell, dict(enumerate(costs)), "cost")
    network = weakspot.read(barbell, probability=0.95)
    middle = network.nodes.index(13)
    others = explain(network, [middle], protect=[12]).contributions[0].alternatives
    ends = {end for other in others for end in np.atleast_1d(other.element.id)}
    assert others[0].element.id == 14
    assert ends <= {11, 12, 13, 14, 15}
    assert not {other.element.id for other in others} & {11, 12, 13}


def test_threads_do_not_change_the_explanation():
    network = weakspot.read("topozoo:TataNld", probability=0.9)
    one, three = (explain(network, [46, 60], threads=count).to_dict() for count in (1, 3))
    assert json.dumps(one) == json.dumps(three)


def test_without_time_parts_are_left_out_with_a_note():
    found = explain(weakspot.read(nx.cycle_graph(12_000), probability=0.9), [0, 6000], seconds=0)
    assert (found.piece_count, found.contributions, found.spread_after) == (2, (), None)
    assert len(found.notes) == 2
    assert explain(weakspot.read(nx.cycle_graph(30_000), probability=0.9), [0], seconds=0) is None


def test_an_empty_removal_has_pieces_but_no_contributions():
    found = explain(brute.random_network(1), [])
    assert (found.contributions, found.notes) == ((), ())
    assert found.spread_before == found.spread_after


@given(st.integers(0, 10**6), st.sets(st.integers(0, 11), min_size=1, max_size=5))
def test_regains_by_labelling_agree_with_brute_force(seed, removal):
    network = brute.random_network(
        seed,
        5,
        7,
        certain=0.6,
        node_weights=[1, 2, 0.5, 0, 3],
        node_probabilities=[0.6, 1, 1, 1, 1],
    )
    model, removed = Model.of(network), np.array(list(removal))
    query = SingleEffects(model, Pairs(), (Case(removed, removed),), Labellings(model, removed))
    with open_run(Running(seed=1, threads=1)) as run:
        found = survey(query, run, 0, exact_work=1e9).values
    after = brute.mean(network, removal)
    assert found == pytest.approx([brute.mean(network, removal - {e}) - after for e in removal])


def test_a_large_network_has_its_regains():
    found = explain(weakspot.read(nx.star_graph(3000), probability=0.5), [0])
    regain = found.contributions[0].regain
    assert regain.low < 3000 * 0.5 + 3000 * 2999 / 2 * 0.25 < regain.high < 1.01 * regain.low
