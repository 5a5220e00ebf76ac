"""Networks with valves, against a count that closes each segment by hand."""

import itertools
from dataclasses import replace

import brute
import brute_measures
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import weakspot
from weakspot.io.side.segments import WHOLE_LINK, Valve, valves_of
from weakspot.network import RiskGroups, Scenarios

NODES, LINKS = 6, 8
FEATURES = {
    "plain": {},
    "failing nodes": {"node_probabilities": np.array([1, 0.8, 1, 1, 0.7, 1])},
    "groups": {"groups": RiskGroups(("trench",), np.array([0.7]), np.zeros(2), np.array([0, 5]))},
    "scenarios": {"scenarios": Scenarios(("a", "b"), [0.1, 0.2], [0, 1, 1], [1, 2, 6])},
    "directed": {"directed": True},
    "mixed": {"directed": True, "two_way": np.arange(LINKS) % 3 > 0},
}
MEASURES = ("supply", "epc", "traffic", "largest-component")


def valved(seed, feature="plain", certain=0.45):
    """Return a small network, and its valves as pairs of a link and a node."""
    network = brute.random_network(seed, NODES, LINKS, certain=certain, **FEATURES[feature])
    network, rng = brute_measures.with_measure_data(network, seed), np.random.default_rng(seed)
    places = [(e, int(ends[e])) for e in range(LINKS) for ends in (network.tails, network.heads)]
    places = [place for place in places if rng.random() < 0.55] + [(LINKS - 1, WHOLE_LINK)]
    valves = valves_of(network, [Valve(f"V{at}", *place) for at, place in enumerate(places)])
    return replace(network, valves=valves), {*zip(valves.links, valves.nodes, strict=True)}


def closed(network, places, bursts):
    """Return all elements that water can reach from the bursts without passing a valve."""
    graph = nx.empty_graph(NODES + LINKS)
    ends = list(zip(network.tails.tolist(), network.heads.tolist(), strict=True))
    for link, pair in enumerate(ends):
        is_valve = (link, WHOLE_LINK) in places
        graph.add_edges_from(
            (NODES + link, v) for v in pair if not is_valve and (link, v) not in places
        )
    return set().union(*(nx.node_connected_component(graph, burst) for burst in bursts))


def mean(network, places, removal, name):
    oracle, total = brute_measures.named(name, network), 0.0
    for chance, nodes, links in brute.worlds(network):
        up = nodes | {NODES + link for link in links}
        down = closed(network, places, {*range(NODES + LINKS)} - up | {*removal})
        left = {*range(NODES)} - down, [e for e in range(LINKS) if NODES + e not in down]
        total += chance * oracle(brute.world_graph(network, *left))
    return total


@settings(max_examples=30)
@given(st.integers(0, 10**6), st.sampled_from([*FEATURES]), st.sampled_from(MEASURES))
def test_the_value_and_each_single_burst_are_exact(seed, feature, name):
    network, places = valved(seed, feature)
    before = mean(network, places, [], name)
    assert weakspot.evaluate(network, measure=name).estimate.value == pytest.approx(before)
    ranking = weakspot.rank(network, measure=name, elements="both", seed=1)
    for element in np.random.default_rng(seed).choice(NODES + LINKS, 3, replace=False):
        loss = ranking.losses[int(np.flatnonzero(ranking.order == element)[0])]
        expected = before - mean(network, places, [element], name)
        assert abs(loss.value - expected) <= loss.high - loss.low + 1e-9


@pytest.mark.parametrize("feature", FEATURES)
def test_a_sample_agrees(feature):
    network, places = valved(3, feature)
    found = weakspot.evaluate(
        network, measure="supply", remove=[2], samples=20_000, seed=1
    ).estimate
    assert found.high > found.low
    assert abs(found.value - mean(network, places, [2], "supply")) <= found.high - found.low


@pytest.mark.parametrize("name", MEASURES)
@pytest.mark.parametrize(("seed", "feature"), [*enumerate(FEATURES)])
def test_the_worst_two_bursts(seed, feature, name):
    network, places = valved(seed, feature)
    result = weakspot.critical(network, 2, elements="links", measure=name, seed=1)
    pairs = itertools.combinations(range(NODES, NODES + LINKS), 2)
    distinct = {frozenset(closed(network, places, pair)): pair for pair in pairs}.values()
    best = min(mean(network, places, pair, name) for pair in distinct)
    assert mean(network, places, brute.elements_of(result), name) == pytest.approx(best)
    assert result.after.value == pytest.approx(best)


@pytest.mark.parametrize("seed", range(3))
def test_harden_upgrades_the_pipe_whose_bursts_cost_most(seed):
    network, places = valved(seed + 10, certain=0.2)
    result = weakspot.harden(network, "upgrade", 1, upgrade_to=1, measure="supply", seed=1)
    upgraded = (np.where(np.arange(LINKS) == e, 1, network.probabilities) for e in range(LINKS))
    values = [mean(replace(network, probabilities=p), places, [], "supply") for p in upgraded]
    assert result.after.value == pytest.approx(max(values))
    assert max(values) > min(values)


@pytest.fixture
def street():
    """A main from a tank along a street, with one valve before B and one before D."""
    pipes = [("T", "A"), ("A", "B"), ("B", "C"), ("C", "D"), ("D", "E")]
    rows = [{"source": u, "target": v, "id": u + v} for u, v in pipes]
    nodes = {"id": [*"TABCDE"], "demand": [0, 1, 2, 4, 8, 16], "supply": [1, 0, 0, 0, 0, 0]}
    nodes |= {"x": [0, 1, 2, 3, 4, 5], "y": [0] * 6}
    valves = {"link": ["AB", "CD"], "node": ["B", "D"], "valve": ["V1", "V2"]}
    return weakspot.read(rows, probability=1, nodes=nodes, valves=valves)


def test_a_result_tells_the_demand_inside_from_that_behind(street):
    result = weakspot.evaluate(street, measure="supply", remove_link_ids=["BC"])
    found = result.to_dict()["isolation"]
    assert (found["demand_inside"], found["demand_behind"], result.estimate.value) == (6, 24, 1)
    assert [node["id"] for node in found["behind"]] == ["D", "E"]
    assert found["segments"][0]["valves_to_close"] == ["V1", "V2"]
    assert "6 units of demand lie inside what is closed, and 24 at 2 nodes" in " ".join(
        str(result).split()
    )


def test_a_ranking_has_a_row_for_each_pipe(street):
    rows = weakspot.rank(street, measure="supply", elements="links").to_dict()["ranking"]
    found = {r["link_id"]: (r["loss"]["value"], r["segment"], r["valves_to_close"]) for r in rows}
    first, second = (31, 1, ["V1"]), (30, 2, ["V1", "V2"])
    assert found == {"TA": first, "AB": first, "BC": second, "CD": second, "DE": (24, 3, ["V2"])}


def test_every_command_and_page_rides_on_the_valves(street, tmp_path):
    options = {"measure": "supply", "seed": 1}
    lost = {"elements": "links", "protect_link_ids": ["TA", "AB"], **options}
    worst = weakspot.critical(street, 1, **lost)
    assert worst.after.value == weakspot.curve(street, 1, **lost).points[-1].after.value == 1
    assert weakspot.disaster(street, radius=0.1, **options).after.value == 0
    bypass = weakspot.harden(street, "build", 1, 1, candidates=[("A", "E")], **lost)
    assert bypass.after.value == 7  # The new link can be lost too, but takes only itself.
    worst.save(tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert "inside a closed segment" in page
    assert "cut off behind one" in page


@pytest.mark.parametrize("row", range(3))
def test_real_networks_meet_the_reference(data, reference, row):
    import polars as pl

    case = pl.read_csv(reference / "valves.csv").row(row, named=True)
    network = weakspot.read(data / case["file"], probability=1, valves="all", undirected=True)
    ranking = weakspot.rank(network, measure="supply", elements="links")
    lengths = network.link_lengths[ranking.order - network.node_count]
    percent = 100 * ranking.losses.values / network.demands.sum()
    assert weakspot.info(network).segments == case["segments"]
    assert round(np.average(percent, weights=lengths), 4) == case["mean_percent_lost"]
    assert round(percent[lengths > 0].max(), 3) == case["worst_percent_lost"]
