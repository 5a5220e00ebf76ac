"""Every feature of the failure model, and every pair of features, against brute force."""

import itertools
import zlib
from dataclasses import replace

import brute
import brute_measures
import numpy as np
import pytest

import weakspot
from weakspot import InputError
from weakspot.network import RiskGroups

NODES, LINKS = 5, 7
LIMITS = {"max-hops": {"max_hops": 2}, "max-length": {"max_length": 2}}
WITH_DATA = ("supply", "traffic", *LIMITS)
MEASURES = ("largest-component", "max-flow", *WITH_DATA)
BASELINES = ("degree", "betweenness", "pagerank")
OF_THE_NETWORK = ("weights", "node p", "groups", "directed")
OF_EVALUATE = (*OF_THE_NETWORK, *MEASURES, "both", "terminals", "all-terminal")
OF_CRITICAL = (*OF_THE_NETWORK, *MEASURES, "links", "both", "costs", "protect", "beta")


def choices_of_one_option(chosen):
    within_one = {*chosen} <= {*MEASURES} or {*chosen} <= {"links", "both"}
    return len(chosen) == 2 and within_one and {*chosen} != {*LIMITS}


def singles_and_pairs(features):
    sets = (chosen for size in (0, 1, 2) for chosen in itertools.combinations(features, size))
    kept = [chosen for chosen in sets if not choices_of_one_option(chosen)]
    return pytest.mark.parametrize("features", kept, ids=lambda names: "+".join(names) or "plain")


def network_with(features):
    seed = zlib.crc32(" ".join(features).encode())
    rng = np.random.default_rng(seed)
    fields = {
        "weights": {"node_weights": rng.uniform(0.5, 5, NODES)},
        "node p": {"node_probabilities": rng.permutation([0.6, 0.8, 1, 1, 1])},
        "groups": {"groups": RiskGroups(("a", "b"), [0.5, 0.8], [0, 0, 0, 1, 1], [0, 1, 2, 2, 3])},
        "directed": {"directed": True},
        "max-flow": {"capacities": rng.uniform(0.5, 3, LINKS)},
        "costs": {
            "node_costs": rng.uniform(0.5, 1.8, NODES),
            "link_costs": rng.uniform(0.4, 1.5, LINKS),
        },
    }
    network = brute.random_network(seed, NODES, LINKS, certain=0.4)
    for feature in features:
        network = replace(network, **fields.get(feature, {}))
    if {*features} & {*WITH_DATA}:
        return brute_measures.with_measure_data(network, seed)
    return network


def measure_of(features, network):
    """Return the options that choose the measure, and its oracle."""
    limits = {key: value for name in features for key, value in LIMITS.get(name, {}).items()}
    name = next((name for name in MEASURES if name in features and not limits), "epc")
    return {"measure": name, **limits}, brute_measures.named(name, network, **limits)


def first_link(network):
    return int(network.tails[0]), int(network.heads[0]), 0


@singles_and_pairs(OF_EVALUATE)
def test_the_value(features):
    network, removal = network_with(features), []
    options, oracle = measure_of(features, network)
    if "both" in features:
        options, removal = (
            options | {"remove": [4], "remove_links": [first_link(network)]},
            [4, NODES],
        )
    if "terminals" in features:
        options["terminals"], oracle = [1, 0, 2], brute_measures.reliability([1, 0, 2])
    if "all-terminal" in features:
        everyone = [node for node in range(NODES) if node not in removal]
        options["all_terminal"], oracle = True, brute_measures.reliability(everyone, mutual=True)
    reliabilities = {"terminals", "all-terminal"} & {*features}
    if reliabilities and len({*features} & {*reliabilities, *MEASURES, "weights"}) == 2:
        with pytest.raises(InputError, match="terminal"):
            weakspot.evaluate(network, **options)
        return
    exact = brute.mean(network, removal, oracle)
    assert weakspot.evaluate(network, **options).estimate.value == pytest.approx(exact)
    can_csp = not {*features} & {*reliabilities, *MEASURES, "directed"}
    for method in ("auto", "csp")[: 1 + can_csp]:
        found = weakspot.evaluate(
            network, method=method, samples=20_000, seed=1, **options
        ).estimate
        # Twice the 95% interval, so that a hundred such checks can all pass.
        assert abs(found.value - exact) <= found.high - found.low + 1e-9


@singles_and_pairs(OF_CRITICAL)
def test_the_optimal_removal(features):
    network = network_with(features)
    options, oracle = measure_of(features, network)
    options["seed"] = 1
    options["elements"] = next((kind for kind in ("links", "both") if kind in features), "nodes")
    prices = [1] * (NODES + LINKS)
    if "costs" in features:
        prices = [*network.node_costs, *network.link_costs]
    kinds = {
        "nodes": range(NODES),
        "links": range(NODES, NODES + LINKS),
        "both": range(len(prices)),
    }
    costs = {element: prices[element] for element in kinds[options["elements"]]}
    if "protect" in features and "links" in features:
        options["protect_links"] = [first_link(network)]
        del costs[NODES]
    elif "protect" in features:
        options["protect"] = [
            min(costs, key=lambda v: brute.mean(network, [v], oracle) + 1e9 * (v >= NODES))
        ]
        del costs[options["protect"][0]]

    if "beta" in features:
        level = 0.45 * brute.mean(network, (), oracle)
        result = weakspot.critical(network, beta=0.45, **options)
        best = cheapest_removal(network, costs, oracle, level)
    else:
        budget = 1 if options["elements"] == "nodes" and "costs" not in features else 2
        result = weakspot.critical(network, budget, **options)
        best, level = budget, brute.optimum(network, costs, budget, oracle)
    removal = brute.elements_of(result)
    left = brute.mean(network, removal, oracle)
    assert sum(costs[element] for element in removal) <= best + 1e-9
    assert left <= level + 1e-9
    assert result.after.value == pytest.approx(left)


def cheapest_removal(network, costs, oracle, level):
    sets = (
        chosen for size in range(len(costs) + 1) for chosen in itertools.combinations(costs, size)
    )
    priced = sorted((sum(costs[element] for element in chosen), chosen) for chosen in sets)
    return next(cost for cost, chosen in priced if brute.mean(network, chosen, oracle) <= level)


@pytest.mark.parametrize("feature", [f for f in OF_CRITICAL if f not in ("links", "protect")])
@pytest.mark.parametrize("method", ["greedy", "exact", *BASELINES, "rega", "saa", "bound"])
def test_every_method_takes_a_feature_or_refuses_it_by_name(method, feature):
    """This is the table in docs/reference/model.md."""
    network = network_with((feature,))
    options, oracle = measure_of((feature,), network)
    options |= {"beta": 0.5} if feature == "beta" else {"k": 2}
    options |= {"bound": True} if method == "bound" else {"method": method}
    options |= {"explain": False, "seed": 1}
    options["elements"] = "both" if feature == "both" else "nodes"
    unmodelled = method in ("rega", "saa") and feature in ("directed", *MEASURES)
    if unmodelled or (method == "bound" and feature in ("beta", "max-flow", *LIMITS)):
        with pytest.raises(InputError, match=f"{method}.*{feature}"):
            weakspot.critical(network, **options)
        return
    result = weakspot.critical(network, **options)
    left = brute.mean(network, brute.elements_of(result), oracle)
    assert result.after.value == pytest.approx(left)
    # A baseline goes by the links alone, and may miss every way from a supply.
    assert left < result.before.value or (method in BASELINES and feature == "supply")
