"""What `harden` promises of its plan, its figures and its options."""

import itertools
import json
from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

import weakspot
from weakspot import InputError, Interrupted, Network
from weakspot.planning.question import Question


@pytest.fixture(autouse=True)
def brief_planning(monkeypatch):
    monkeypatch.setattr(Question, "usual_seconds", 0.6)


def barbell(probability=1.0):
    """Two triangles, joined by a path from 2 through 3 to 4."""
    return weakspot.read(nx.barbell_graph(3, 1), probability=probability)


def on_a_line(count=6):
    """A path whose nodes lie on the equator, 111.2 km apart."""
    path = Network.from_arrays(range(count - 1), range(1, count), 1.0)
    places = np.column_stack([np.arange(count), np.zeros(count)])
    return replace(path, coordinates=places, geographic=True)


def test_the_improved_network_withstands_what_the_plan_says():
    for by, more in (("protect", {}), ("build", {}), ("upgrade", {"upgrade_to": 1})):
        result = weakspot.harden(barbell(0.9), by, 2, 1, seed=1, **more)
        check = weakspot.critical(result.improved, 1, explain=False, seed=2)
        assert check.after.value == pytest.approx(result.after.value)
        assert result.gain.value == pytest.approx(result.after.value - result.before.value)
        assert result.after.value >= result.obvious.after.value > 0


def test_a_change_buys_what_the_plan_would_lose_without_it():
    result = weakspot.harden(barbell(), "protect", 3, 1, seed=1)
    assert sorted(result.protected_nodes) == [2, 3, 4]
    assert (result.changes[0].element.id, result.changes[0].gain.value) == (3, 15 - 6)
    assert [plan.after.value for plan in result.by_budget] == [7, 7, 15]
    assert [plan.cost for plan in result.by_budget] == [1, 1, 3]


@pytest.mark.parametrize("by", ["protect", "build"])
def test_nothing_is_spent_if_nothing_helps(by):
    result = weakspot.harden(nx.complete_graph(5), by, 2, 2, probability=1, seed=1)
    assert (result.changes, result.cost, result.optimal) == ((), 0, True)
    assert result.after == result.before
    assert "Spend nothing: no change within the budget helps." in str(result)


def test_links_that_pay_only_together_are_found_among_many():
    # The way to the town leads through two nodes that demand nothing, and no link is there yet.
    count = 60
    network = replace(
        Network.from_arrays([0] * (count - 4), range(1, count - 3), 0.9, nodes=range(count)),
        supplies=np.arange(count) == 0,
        demands=np.append(np.ones(count - 3), [0, 0, 50]),
    )
    way = [(0, 57), (57, 58), (58, 59)]
    decoys = [(0, node) for node in range(1, count - 3)]
    result = weakspot.harden(network, "build", 3, candidates=decoys + way, measure="supply", seed=1)
    assert sorted(result.new_links) == way


def test_rare_failures_are_seen():
    # A ring of 40 with three spurs. Only the spurs' bridges matter at 0.99999.
    tails, heads = [*range(40), 0, 10, 20], [*range(1, 40), 0, 40, 41, 42]
    weights = np.append(np.ones(40), [30, 3, 10])
    network = Network.from_arrays(tails, heads, 0.99999, node_weights=weights)
    result = weakspot.harden(network, "upgrade", 2, upgrade_to=1, seed=1)
    assert result.upgraded_links == [(0, 40), (20, 42)]
    truth = 1e-5 * (30 * 53 + 10 * 73)
    assert result.gain.value == pytest.approx(truth, rel=0.1)
    assert result.gain.low <= truth * 1.0001
    assert truth * 0.9999 <= result.gain.high


def test_new_links_keep_within_a_distance_and_are_priced_by_it():
    near = weakspot.harden(on_a_line(), "build", 1, 1, max_km=340, seed=1)
    assert near.new_links == [(1, 4)]
    assert near.changes[0].length_km == pytest.approx(333.6, abs=0.1)
    priced = weakspot.harden(on_a_line(), "build", 1200, 1, cost_per_km=2, seed=1)
    assert priced.new_links == [(0, 5)]
    assert priced.cost == pytest.approx(2 * 556, abs=0.2)


def test_the_pairs_of_a_large_network_are_not_listed():
    graph = nx.disjoint_union(nx.cycle_graph(150), nx.cycle_graph(150))
    graph.add_edge(0, 150)
    result = weakspot.harden(graph, "build", 1, 1, elements="links", probability=1, seed=1)
    assert result.after.value == result.full


def test_a_seed_gives_one_plan_on_any_number_of_threads():
    network = weakspot.read(nx.ladder_graph(12), probability=0.7)
    offered = list(itertools.combinations(range(0, 24, 3), 2))
    first, second = (
        weakspot.harden(network, "build", 1, candidates=offered, seed=5, threads=threads).to_dict()
        for threads in (1, 3)
    )
    assert {**first, "seconds": 0} == {**second, "seconds": 0}


@pytest.mark.parametrize("stage", ["Attacking the network", "Planning", "Attacking the plan"])
def test_ctrl_c_gives_the_best_plan_so_far(stage):
    def press(doing, done):
        if doing == stage:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        weakspot.harden(barbell(), "protect", 3, 1, seed=1, progress=press)
    result = caught.value.result
    assert result.interrupted
    text = " ".join(str(result).split())
    assert "Interrupted" in text
    assert "Spend nothing" not in text
    assert "time limit" not in text.replace("-", " ")
    assert len(result.changes) == 3 or stage != "Attacking the plan"
    assert len(result.worst_after.removed_nodes) == 1


def test_the_files_hold_the_plan_and_the_improved_network(tmp_path):
    result = weakspot.harden(barbell(0.9), "protect", 3, 1, seed=1)
    for name in ("plan.json", "plan.csv", "better.graphml"):
        result.save(tmp_path / name)
    assert sorted(json.loads((tmp_path / "plan.json").read_text())["protected_nodes"]) == list(
        "234"
    )
    assert len((tmp_path / "plan.csv").read_text().splitlines()) == 4
    check = weakspot.critical(tmp_path / "better.graphml", 1, explain=False, seed=1)
    assert check.after.value == pytest.approx(result.after.value)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"by": "protect"}, "needs a loss to withstand"),
        ({"by": "repair"}, "Choose protect, upgrade or build"),
        ({"by": "upgrade"}, "--upgrade-to 0.999"),
        ({"by": "upgrade", "upgrade_to": 99}, "For a percentage write 99%"),
        ({"by": "upgrade", "upgrade_to": "better"}, "no column or attribute 'better'"),
        ({"by": "upgrade", "upgrade_to": 1, "cost_per_km": 5}, "needs the length of every link"),
        ({"by": "upgrade", "upgrade_to": 1, "max_km": 5}, "is for --by build"),
        ({"max_km": 5}, "needs the coordinates"),
        ({"max_km": -5}, "Give a number above 0"),
        ({"elements": "links"}, "no loss is given"),
        ({"protect": [3]}, "no loss is given"),
        ({"spend": 1.5}, "each change costs 1"),
        ({"spend": float("nan")}, "0 or more"),
        ({"candidates": {(0, 6): 2}, "cost_per_km": 1}, "length of the new link from '0' to '6'"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        weakspot.harden(barbell(0.9), **{"by": "build", "spend": 1, **options})
