"""The ceiling on the damage, as `critical`, `curve` and `harden` report it."""

import re
from dataclasses import replace

import brute_measures
import networkx as nx
import numpy as np
import pytest
import small_problems as small

import weakspot
from weakspot import InputError
from weakspot.problem import Answer
from weakspot.search import auto
from weakspot.tasks import critical as task


def text(result):
    return " ".join(str(result).split())


@pytest.fixture(scope="module")
def ring():
    return small.ring_with_shortcuts(120, 0.95)


@pytest.fixture(scope="module")
def beads():
    """Four cliques in a row, with one link from each to the next."""
    graph = nx.disjoint_union_all([nx.complete_graph(12)] * 4)
    graph.add_edges_from([(0, 12), (13, 24), (25, 36)])
    return small.network_of(graph, 1)


def test_a_default_run_states_the_ceiling_in_its_first_lines(ring, tmp_path):
    result = weakspot.critical(ring, 8, seed=1)
    bound = result.to_dict()["lower_bound"]
    assert (bound["method"], bound["confidence"]) == ("routing", 0.95)
    assert 0.4 * result.after.value < bound["value"] < result.after.value
    opening = " ".join(str(result).split("\n\n")[1].split())
    least = re.search(r"No 8 nodes can bring it below (\S+)%", opening)[1]
    assert 0 <= 100 * bound["value"] / result.full - float(least) < 0.1
    result.save(tmp_path / "page.html")
    assert f"can bring it below {least}%" in (tmp_path / "page.html").read_text(encoding="utf-8")


def test_no_bound_skips_it_and_changes_nothing_else(ring):
    with_it, without = (weakspot.critical(ring, 4, seed=2, no_bound=skip) for skip in (False, True))
    assert without.lower_bound is None
    assert (with_it.removed_nodes, with_it.after) == (without.removed_nodes, without.after)


def test_an_answer_that_meets_a_proven_ceiling_is_optimal(beads):
    result = weakspot.critical(beads, 3, elements="links", method="betweenness", seed=1)
    assert (result.optimal, result.lower_bound.method, result.lower_bound.confidence) == (
        True,
        "routing",
        1,
    )
    assert "No 3 links can do more damage (proven)." in text(result)
    poor = weakspot.critical(beads, 3, elements="links", method="degree", seed=1)
    assert poor.after.value > result.after.value
    assert not poor.optimal


def test_an_answer_that_meets_an_estimated_ceiling_is_not_called_optimal(beads):
    network = replace(beads, probabilities=np.full(beads.link_count, 0.999))
    result = weakspot.critical(network, 3, elements="links", method="betweenness", seed=1)
    assert result.lower_bound.value > 0.99 * result.after.value
    assert not result.optimal


@pytest.mark.parametrize("probability", [1, 0.9999])
def test_a_search_ends_once_it_meets_the_ceiling(beads, monkeypatch, probability):
    limits = []

    def solve(problem, run):
        limits.append(run.seconds_left)
        return Answer(
            problem.model.node_count + np.flatnonzero(beads.tails // 12 != beads.heads // 12)
        )

    monkeypatch.setattr(auto, "solve", solve)
    network = replace(beads, probabilities=np.full(beads.link_count, probability))
    weakspot.critical(network, 3, elements="links", time_limit=600, seed=1)
    assert len(limits) == 1
    assert limits[0] < 10
    weakspot.critical(network, 20, elements="links", time_limit=600, seed=1)
    assert limits[-1] > 400


@pytest.mark.parametrize(("is_best", "agreeing", "warns"), [(1, 1, 0), (0, 1, 1), (0, 4, 0)])
def test_the_warning_needs_a_wide_gap_and_starts_that_disagree(
    beads, monkeypatch, is_best, agreeing, warns
):
    bridges = beads.node_count + np.flatnonzero(beads.tails // 12 != beads.heads // 12)
    answer = Answer(bridges if is_best else bridges[:1], starts=6, agreeing=agreeing)
    monkeypatch.setattr(task, "load_method", lambda *_: lambda problem, run: answer)
    network = replace(beads, probabilities=np.full(beads.link_count, 0.99))
    result = weakspot.critical(network, 3, elements="links", seed=1)
    assert (
        any("a worse loss may exist" in note for note in result.notes) == result.in_doubt == warns
    )


def test_supply_with_certain_links_is_proven():
    network = small.network_of(nx.grid_2d_graph(9, 9), 1)
    network = replace(
        network, supplies=np.isin(np.arange(81), [10, 43, 66]), demands=np.arange(81.0)
    )
    result = weakspot.critical(network, 7, elements="links", measure="supply", seed=1)
    assert result.optimal
    assert result.lower_bound.value == result.after.value < result.before.value


@pytest.mark.parametrize("name", ["supply", "traffic"])
def test_a_service_has_a_ceiling_on_its_loss(ring, name):
    network = brute_measures.with_measure_data(ring, 1, trips=40)
    network = replace(network, supplies=np.arange(120) % 12 == 0)
    result = weakspot.critical(network, 4, measure=name, seed=1)
    most = re.search(r"No 4 nodes can raise the expected loss above (\S+) ", text(result))[1]
    assert float(most.replace(",", "")) >= result.full - result.lower_bound.value


def test_other_measures_say_that_they_have_none(ring):
    result = weakspot.critical(ring, 3, max_hops=2, seed=1)
    assert result.lower_bound is None
    assert any("no ceiling on the damage" in note for note in result.notes)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"bound": True, "no_bound": True}, "contradict"),
        ({"bound_method": "best"}, "routing, sampled or paper"),
        ({"bound": True, "max_hops": 2}, "--bound cannot be combined with --max-hops"),
        ({"bound_method": "paper", "measure": "largest-component"}, "--measure largest-component"),
    ],
)
def test_refusals_name_their_cause(ring, options, message):
    with pytest.raises(InputError, match=message):
        weakspot.critical(ring, 2, **options)


def test_the_sampled_bound_refuses_one_way_links(ring):
    with pytest.raises(InputError, match="one-way links"):
        weakspot.critical(replace(ring, directed=True), 2, bound_method="sampled")


def test_a_curve_has_a_band(ring):
    result = weakspot.curve(ring, 6, seed=1)
    bounds = [point.lower_bound.value for point in result.points]
    assert bounds == sorted(bounds, reverse=True)
    assert all(0.5 * p.after.value < p.lower_bound.value <= p.after.value for p in result.points)
    assert "at worst" in text(result)
    labels = [label.get_text() for label in result.plot().get_legend().get_texts()]
    assert "room for a worse loss" in labels
    assert not any(p.lower_bound for p in weakspot.curve(ring, 2, seed=1, no_bound=True).points)


def test_harden_guarantees_what_any_loss_leaves():
    network = small.ring_with_shortcuts(40, 0.9)
    result = weakspot.harden(network, "protect", 2, 3, seed=1)
    attack = weakspot.critical(result.improved, 3, seed=2)
    assert 0.7 * attack.after.value < result.to_dict()["lower_bound"]["value"] <= attack.after.high
    assert "With this plan, no loss of 3 nodes can bring the share" in text(result)
    assert weakspot.harden(network, "upgrade", 1, upgrade_to=1, seed=1).lower_bound is None
