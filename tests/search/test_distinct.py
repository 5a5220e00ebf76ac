"""`critical --top` lists different weak spots, not variations of the worst."""

import networkx as nx
import numpy as np
import pytest
from small_problems import new_run, problem_of

import weakspot
from weakspot import InputError
from weakspot.problem import Answer
from weakspot.search.drivers.distinct import distinct_losses


def towns(sizes, lanes):
    """Return a city of 30 with towns around it, each at the end of some roads of 3 nodes."""
    graph = nx.complete_graph([f"city {at}" for at in range(30)])
    for town, size in enumerate(sizes):
        graph.update(nx.complete_graph([f"town {town} {at}" for at in range(size)]))
        for lane in range(lanes):
            road = [f"road {town} {lane} {at}" for at in range(3)]
            nx.add_path(graph, [f"city {town * lanes + lane}", *road, f"town {town} {lane}"])
    return weakspot.read(graph, probability=1)


def cut_off(loss):
    graph = nx.Graph(zip(loss.network.tails.tolist(), loss.network.heads.tolist(), strict=True))
    graph.remove_nodes_from(loss.node_positions)
    kept = max(nx.connected_components(graph), key=len)
    return {loss.network.nodes[node].split()[1] for node in graph if node not in kept}


@pytest.mark.parametrize("k", [2, 4])  # All removals are listed; they are too many for that.
def test_each_weak_spot_is_listed_once(k):
    result = weakspot.critical(towns([16, 12, 9], k), k, top=3, explain=False, seed=1)
    assert [cut_off(loss) for loss in result.worst] == [{"0"}, {"1"}, {"2"}]
    assert set(result.worst[0].removed_nodes) == set(result.removed_nodes)
    for loss in result.worst:
        assert loss.after == weakspot.evaluate(result.network, remove=loss.removed_nodes).estimate
    assert len(result.to_dict()["worst"]) == len(result.to_frame()) == 3
    assert "The worst losses that differ" in str(result)


def test_a_short_list_says_why():
    ring_with_tail = nx.lollipop_graph(4, 1)
    result = weakspot.critical(ring_with_tail, 1, elements="links", top=3, probability=1, seed=1)
    assert [loss.removed_links for loss in result.worst] == [[(3, 4)]]
    assert any("Only 1 of the 3" in note for note in result.notes)


@pytest.mark.parametrize(
    "options", [{"k": 1, "top": 0}, {"beta": 0.5}, {"k": 1, "method": "degree"}]
)
def test_refusals(options):
    with pytest.raises(InputError, match="--top"):
        weakspot.critical(nx.path_graph(4), probability=1, **{"top": 2, **options})


@pytest.mark.filterwarnings("error")
def test_a_harmless_optimum_on_sampled_worlds_raises_no_warning():
    problem = problem_of(weakspot.read(nx.complete_graph(12), probability=0.999), 1, "links")
    first = Answer(np.array([12]), optimal=True)
    assert [loss.tolist() for loss in distinct_losses(problem, first, 3, new_run())] == [[12]]
