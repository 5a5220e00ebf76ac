"""A user's own measure, method and removal, as plain functions and lists."""

import json
import math
from itertools import combinations, product

import networkx as nx
import numpy as np
import pytest

import weakspot
from weakspot import InputError

LINKS = [(0, 1), (0, 2), (1, 2), (2, 3), (3, 4), (3, 5), (4, 5)]
PLACES = [{"id": node, "x": node, "y": node % 2} for node in range(6)]
SMALL = weakspot.read(LINKS, probability=0.8, nodes=PLACES)


def pairs_in(network):
    def pairs(nodes, links):
        graph = nx.Graph(zip(network.tails[links], network.heads[links], strict=True))
        return sum(math.comb(len(piece), 2) for piece in nx.connected_components(graph))

    return pairs


def crowded(nodes, links):
    """Higher with some links down than with all up, so that a loss can help."""
    return 12 - abs(links.sum() - 4) ** 2 / 2 + 3 * links[3]


def mean_of(function, network, gone=()):
    nodes, total = ~np.isin(np.arange(network.node_count), gone), 0.0
    for coins in map(np.array, product([False, True], repeat=network.link_count)):
        chance = np.where(coins, network.probabilities, 1 - network.probabilities).prod()
        total += chance * function(nodes, coins & nodes[network.tails] & nodes[network.heads])
    return total


COMMANDS = {
    "evaluate": ({"remove": [2]}, lambda found: found.estimate.value),
    "critical": ({"k": 2, "curve": True}, lambda found: found.after.value),
    "rank": ({}, lambda found: found.losses.values[0]),
    "curve": ({"k": 2}, lambda found: found.points[-1].after.value),
    "compare": ({"k": 1, "methods": "exact,auto,greedy"}, lambda f: f.trials[1].after.value),
    "disaster": ({"radius": 0.3}, lambda found: found.after.value),
    "harden": ({"by": "protect", "spend": 2, "k": 1}, lambda found: found.after.value),
}


@pytest.mark.parametrize("command", COMMANDS)
def test_a_function_gives_what_the_same_measure_of_ours_does(command, tmp_path):
    options, figure = COMMANDS[command]
    ours = getattr(weakspot, command)(SMALL, **options, seed=1)
    own = getattr(weakspot, command)(SMALL, **options, measure=pairs_in(SMALL), seed=1)
    assert figure(own) == pytest.approx(figure(ours))
    assert "pairs()" in str(own)
    json.dumps(own.to_dict(), allow_nan=False)
    own.save(tmp_path / "page.html")


def test_nothing_is_assumed_of_a_measure_that_a_loss_can_raise():
    assert weakspot.evaluate(SMALL, measure=crowded).estimate.value == pytest.approx(
        mean_of(crowded, SMALL)
    )
    removals = [gone for size in range(3) for gone in combinations(range(6), size)]
    found = weakspot.critical(SMALL, 2, measure=crowded, seed=1)
    assert found.after.value == pytest.approx(min(mean_of(crowded, SMALL, r) for r in removals))
    by_degree = weakspot.critical(SMALL, 2, measure=crowded, method="degree", seed=1)
    assert (by_degree.optimal, by_degree.lower_bound) == (False, None)


def test_a_sampled_mean_may_lie_far_above_the_value_with_everything_up():
    def down(nodes, links):
        return float(np.sum(~links)) ** 2

    ring = weakspot.read(nx.cycle_graph(40), probability=0.7)
    mean = 40 * 0.3 * 0.7 + 12**2
    found = [weakspot.evaluate(ring, measure=down, samples=400, seed=s).estimate for s in range(60)]
    assert sum(each.low <= mean <= each.high < 1.2 * each.low for each in found) >= 54
    assert np.mean([each.value for each in found]) == pytest.approx(mean, rel=0.01)
    for command, options in (("rank", {}), ("curve", {"k": 1}), ("critical", {"k": 1})):
        result = getattr(weakspot, command)(ring, measure=down, time_limit=1, seed=1, **options)
        json.dumps(result.to_dict(), allow_nan=False)
    with pytest.raises(InputError, match=r"down\(\)"):
        weakspot.evaluate(ring, measure=down, epsilon=0.1)


@pytest.mark.parametrize("value", [None, "3", math.nan, math.inf, -1, [1], 1j])
def test_nonsense_from_a_measure_is_named(value):
    def score(nodes, links):
        return value

    with pytest.raises(InputError, match=r"The measure score\(\) returned"):
        weakspot.critical(SMALL, 1, measure=score)


def test_a_function_that_raises_is_named_and_its_error_is_kept():
    def broken(first, second):
        return 1 / 0

    for keyword in ("measure", "method"):
        with pytest.raises(InputError, match=r"broken.* raised ZeroDivisionError") as caught:
            weakspot.critical(SMALL, 1, **{keyword: broken})
        assert isinstance(caught.value.__cause__, ZeroDivisionError)


def test_new_links_and_replays_say_what_a_function_lacks():
    with pytest.raises(InputError, match="cannot score new ones"):
        weakspot.harden(SMALL, "build", 1, measure=crowded)
    found = weakspot.critical(SMALL, 1, measure=crowded, seed=1)
    with pytest.raises(InputError, match="Give it again"):
        weakspot.evaluate(SMALL, remove_from=found)
    assert weakspot.evaluate(SMALL, remove_from=found, measure=crowded).estimate == found.after


def first_nodes(network, k):
    return network.nodes[:k]


def test_own_methods_and_removals_stand_beside_ours():
    methods = {"ours": "auto", "first": first_nodes, "my guess": {3, 2}, "nothing": []}
    found = weakspot.compare(SMALL, 2, methods=methods, seed=1)
    assert found.methods == tuple(methods)
    expected = [weakspot.evaluate(SMALL, remove=r).estimate.value for r in ([0, 1], [2, 3], [])]
    assert [trial.after.value for trial in found.trials[1:]] == pytest.approx(expected)
    assert "my guess" in str(found)
    assert weakspot.compare(SMALL, 1, methods=["degree", first_nodes]).methods[1] == "first_nodes"
    by_ends = weakspot.critical(SMALL, 1, elements="links", method=lambda network, k: [(3, 2)])
    assert (by_ends.removed_links, by_ends.optimal) == ([(2, 3)], False)


def test_a_method_sees_the_probabilities_of_a_sweep_and_the_network_needs_none():
    seen = []

    def watch(network, k):
        seen.append(set(network.probabilities.tolist()))
        return []

    weakspot.compare(LINKS, 1, methods=[watch], sweep=[0.5, 0.9])
    assert seen == [{0.5}, {0.9}]


@pytest.mark.parametrize(
    ("returned", "cause"),
    [([0, 1], "budget"), (["x"], "'x'"), (None, "None"), ([5], "protected"), ([(0, 1)], "link")],
)
def test_a_removal_that_breaks_the_rules_is_refused(returned, cause):
    def pick(network, k):
        return returned

    with pytest.raises(InputError, match=f"'pick'.*{cause}"):
        weakspot.critical(SMALL, 1, method=pick, protect=[5])


def test_python_keeps_the_top_of_a_ranking_and_replays_a_file(tmp_path):
    assert [row.element.id for row in weakspot.rank(SMALL, top=2).ranking] in ([2, 3], [3, 2])
    found = weakspot.critical(SMALL, 2, elements="both", max_hops=2, seed=1)
    found.save(tmp_path / "found.json")
    assert weakspot.evaluate(SMALL, remove_from=tmp_path / "found.json").estimate == found.after
