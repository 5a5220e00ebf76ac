"""Groups that hold nodes, and scenarios of which at most one happens, against brute force."""

from contextlib import closing
from dataclasses import replace

import brute
import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import weakspot
from weakspot.estimate.exact.mean import exact_figures, swept_losses
from weakspot.measures.pairs import Pairs
from weakspot.measures.supply import Supply
from weakspot.network import RiskGroups, Scenarios
from weakspot.runtime.executor import Threads
from weakspot.runtime.run import Run
from weakspot.worlds.model import Model
from weakspot.worlds.worldset import WorldSet

CHANCES = [(0.3, 0.25, 0.2), (0.1, 0.2, 0.7), (0, 1, 0), (0.5, 0, 0.5), (0, 0, 0.4), (0, 0, 0)]


def at_risk(seed, chances=CHANCES[0], links=6):
    """Return a network with two groups and three scenarios, which may name a member twice."""
    pick = np.random.default_rng(seed).integers
    groups = (pick(2, size=2), pick(links, size=2), pick(2, size=2), pick(5, size=2))
    events = (pick(3, size=5), pick(links, size=5), pick(3, size=2), pick(5, size=2))
    return brute.random_network(
        seed,
        5,
        links,
        certain=0.5,
        node_weights=np.arange(1.0, 6),
        groups=RiskGroups(("duct", "site"), np.array([0.8, 0.6]), *groups),
        scenarios=Scenarios(("flood", "quake", "storm"), np.array(chances), *events),
    )


def largest(graph):
    weight = dict(graph.nodes(data="weight"))
    return max((sum(map(weight.get, part)) for part in nx.connected_components(graph)), default=0)


@settings(max_examples=15)
@given(st.integers(0, 2**32), st.sampled_from(CHANCES), st.sampled_from([3, 6]))
def test_exact_values_and_marginals_match_brute_force(seed, chances, links):
    network = at_risk(seed, chances, links)
    assert weakspot.evaluate(network).estimate.value == pytest.approx(brute.mean(network))
    found = weakspot.evaluate(network, remove=[1], measure="largest-component").estimate
    assert found.value == pytest.approx(brute.mean(network, [1], largest))
    working = np.zeros(links)
    for chance, nodes, up in brute.worlds(network):
        working[[e for e in up if {network.tails[e], network.heads[e]} <= nodes]] += chance
    assert Model.of(network).marginals == pytest.approx(working)


@pytest.mark.parametrize("chances", [*CHANCES[:2], (1e-4, 0.5, 2e-5)])
def test_every_way_to_draw_gives_fair_worlds(chances):
    network = at_risk(3, chances)
    truth, model = brute.mean(network), Model.of(network)
    for options in ({"samples": 100_000}, {"samples": 1_000}):
        found = weakspot.evaluate(network, seed=1, **options).estimate
        assert abs(found.value - truth) < found.high - found.low
    for worlds in (WorldSet.stratified(model, 1, 100_000), WorldSet.independent(model, 1, 100_000)):
        mean = worlds.mean(Pairs().values, np.empty(0, int))
        assert mean == pytest.approx(truth, rel=0.01)


def test_rank_and_critical_take_scenarios():
    network = at_risk(5)
    left = [brute.mean(network, [node]) for node in range(5)]
    losses = {row.element.id: row.loss.value for row in weakspot.rank(network).top(5)}
    assert losses == pytest.approx({v: brute.mean(network) - left[v] for v in range(5)})
    assert weakspot.critical(network, 1, seed=1).after.value == pytest.approx(min(left))


def test_component_sampling_takes_groups_of_nodes_and_refuses_scenarios():
    network = at_risk(3)
    with pytest.raises(weakspot.InputError, match="scenarios"):
        weakspot.evaluate(network, method="csp")
    network = replace(network, scenarios=None)
    found = weakspot.evaluate(network, method="csp", seed=1).estimate
    assert found.low <= brute.mean(network) <= found.high


def test_evaluate_names_what_each_risk_costs():
    network = at_risk(7)
    truth, costs = brute.mean(network), {}
    for field, never in (("groups", 1), ("scenarios", 0)):
        risks = getattr(network, field)
        for number, name in enumerate(risks.names):
            chances = np.where(np.arange(len(risks.names)) == number, never, risks.probabilities)
            safer = replace(network, **{field: replace(risks, probabilities=chances)})
            costs[name] = brute.mean(safer) - truth
    costs = {name: cost for name, cost in costs.items() if cost > 1e-9}
    found = weakspot.evaluate(network).risks
    assert [risk.name for risk in found] == sorted(costs, key=costs.get, reverse=True)
    assert {risk.name: risk.expected_loss.value for risk in found} == pytest.approx(costs)
    assert {risk.kind for risk in found if risk.name in ("duct", "site")} == {"group"}


def test_many_scenarios_on_a_certain_network_are_exact():
    ring, count = weakspot.Network.from_arrays(range(3000), [*range(1, 3000), 0], 1), 6000
    starts, arcs = np.arange(count) % 3000, 1 + np.arange(count) % 700
    links = np.column_stack([starts, (starts + arcs) % 3000]).ravel()
    names, chances = tuple(map(str, range(count))), np.full(count, 1e-7)
    events = Scenarios(names, chances, np.repeat(np.arange(count), 2), links)
    result = weakspot.evaluate(replace(ring, scenarios=events))
    assert result.lost.exact
    assert result.lost.value == pytest.approx(1e-7 * np.sum(arcs * (3000 - arcs)), rel=1e-8)
    assert result.risks[0].loss == weakspot.Estimate.exactly(700 * 2300)


@pytest.mark.parametrize("seed", range(4))
def test_the_sweep_gives_pairs_and_supply_under_risks(seed):
    up = {"node_probabilities": [0.9, 1, 1, 0.7, 1], "supplies": np.arange(5) % 3 == 0}
    network = replace(at_risk(seed, CHANCES[seed], links=8), **up)
    model = Model.of(network).without(np.array([2] * (seed % 2), int))
    with closing(Threads(1)) as threads:
        for measure in (Pairs(), Supply.of(network)):
            swept = exact_figures(model, measure, Run(1, threads), work=0, sweep_work=1e8)
            listed = exact_figures(model, measure, Run(1, threads), work=1e8, sweep_work=0)
            assert swept == pytest.approx(listed)


def test_the_sweep_gives_single_losses_and_bounds_those_below_its_rounding():
    sure = replace(at_risk(1, links=14), supplies=np.arange(5) == 1)
    network = replace(sure, probabilities=np.append(np.full(13, 0.6), 1e-18))
    model, elements = Model.of(network), np.arange(19)
    with closing(Threads(1)) as threads:
        for measure in (Pairs(), Supply.of(network)):
            found, run = swept_losses(model, measure, elements, Run(1, threads)), Run(1, threads)
            means = [
                exact_figures(model.without(np.array(gone, int)), measure, run, 0, 1e8)
                for gone in ([], [2], [9])
            ]
            assert found.values[[2, 9]] == pytest.approx(
                [means[0].value - m.value for m in means[1:]]
            )
            assert found[1].exact
            assert found[18].is_bound
            assert found[18].high < 1e-9
