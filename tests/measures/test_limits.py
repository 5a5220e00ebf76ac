"""`capacity` and `dc-flow` against a linear program for each world and each removal."""

import itertools
from dataclasses import replace

import brute
import brute_grids
import numpy as np
import pytest
from brute_grids import random_grid
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow
from small_problems import new_run, problem_of

import weakspot
from weakspot import InputError, Network
from weakspot.measures.capacity import Capacity
from weakspot.measures.registry import choose_measure
from weakspot.network import RiskGroups, Scenarios
from weakspot.search.registry import searches_for
from weakspot.worlds.model import Model

BOTH = pytest.mark.parametrize("measure", ["capacity", "dc-flow"])
FEATURES = {
    "plain": {},
    "failing nodes": {"node_probabilities": [0.7, 1, 0.9, 1, 1]},
    "groups": {"groups": RiskGroups(("duct",), [0.6], [0, 0], [1, 2], [0], [3])},
    "scenarios": {"scenarios": Scenarios(("a", "b"), [0.2, 0.1], [0, 1], [0, 4], [1], [0])},
    "an unlimited supply": {"generation": [np.nan, np.nan, np.nan, 9, np.nan]},
    "a DC line and a capacitor": {"reactances": [0.3, np.inf, 0.2, -0.03, 0.5, 0.4, 0.9]},
}


def braess(probability=1.0):
    """Return a grid whose weak short line holds back the strong one: 15 with it, 100 without."""
    return Network(
        nodes=("plant", "town"),
        tails=[0, 0],
        heads=[1, 1],
        probabilities=[probability, 1],
        link_ids=("weak", "strong"),
        supplies=[True, False],
        demands=[0, 100],
        ratings=[10, 200],
        reactances=[1, 2],
        coordinates=[[0, 0], [1, 0]],
    )


@BOTH
@pytest.mark.parametrize("feature", FEATURES)
def test_the_mean_the_chance_of_any_shed_and_each_single_loss(measure, feature):
    network = random_grid(len(feature), certain=0.7, **FEATURES[feature])
    result, whole = weakspot.evaluate(network, measure=measure), network.demands.sum()
    worlds, intact = (
        list(brute_grids.outcomes(network, measure)),
        brute_grids.mean(network, measure),
    )
    assert result.estimate.exact
    assert result.estimate.value == pytest.approx(intact)
    assert result.shedding.expected.value == pytest.approx(whole - intact)
    assert result.shedding.chance.value == pytest.approx(
        sum(p for p, x in worlds if x < whole - 1e-6)
    )
    ranking = weakspot.rank(network, measure=measure, elements="both")
    losses = [intact - brute_grids.mean(network, measure, [element]) for element in ranking.order]
    assert ranking.losses.values == pytest.approx(losses, abs=1e-6)


@given(st.integers(0, 10_000), st.integers(3, 40), st.booleans())
def test_a_repaired_flow_is_a_maximum_flow(seed, nodes, directed):
    rng = np.random.default_rng(seed)
    network = random_grid(seed, nodes, 2 * nodes, 0.3, node_probabilities=np.full(nodes, 0.9))
    network = replace(network, directed=directed, ratings=rng.integers(0, 30, 2 * nodes))
    model, measure = Model.of(network), Capacity.of(network)
    worlds, elements = model.draw(seed, 0, 4), np.arange(model.element_count)

    def flow(nodes_up, links_up):
        ratings = np.zeros((nodes + 2, nodes + 2))
        np.add.at(ratings, (network.tails, network.heads), network.ratings * links_up)
        ratings += 0 if directed else ratings.T.copy()
        ratings[nodes, :nodes] = np.nan_to_num(network.generation) * nodes_up
        ratings[:nodes, nodes + 1] = network.demands * nodes_up
        graph = csr_array(np.rint(100 * ratings).astype(np.int32))
        return maximum_flow(graph, nodes, nodes + 1).flow_value / 100

    values = measure.values(model, worlds)
    assert values.tolist() == list(map(flow, worlds.nodes, worlds.links))
    effects = measure.effects(model, with_links=True).values(worlds, elements[:0], elements)
    for element in rng.choice(elements, 4):
        left = measure.values(model, model.without(element[np.newaxis]).draw(seed, 0, 4))
        assert effects[:, element] == pytest.approx(values - left, abs=1e-9)


@BOTH
@pytest.mark.parametrize(("seed", "elements"), list(enumerate(["links", "nodes", "both"])))
def test_critical_finds_the_optimum_over_all_worlds_and_removals(measure, seed, elements):
    network = random_grid(seed, certain=0.75, link_costs=np.linspace(0.8, 1.4, 7))
    network = replace(network, node_costs=np.linspace(1.5, 0.8, 5))
    result = weakspot.critical(network, 2.2, measure=measure, elements=elements, seed=1)
    best = brute_grids.optimum(network, measure, problem_of(network, 2.2, elements).costs, 2.2)
    assert result.optimal
    assert result.after.value == pytest.approx(best, abs=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_the_search_by_cuts_and_the_program_each_find_the_optimum(seed):
    fields = {"directed": seed % 2 == 1, "node_costs": np.linspace(1, 2, 12)}
    network = random_grid(seed, 12, 26, 1.0, **fields)
    elements = ["links", "both", "nodes"][seed % 3]
    problem = problem_of(network, 3, elements, measure=Capacity.of(network))
    best = weakspot.critical(network, 3, measure="capacity", elements=elements, method="exact")
    for effort, is_proven in ((0.03, False), (0.1, True)):
        answer = searches_for(problem).search(problem, None, new_run(seed), effort)
        assert problem.cost(answer.removal) <= 3
        assert problem.measure.best_value(problem.model.without(answer.removal)) == best.after.value
        assert answer.optimal == is_proven or best.after.value == 0


def test_the_dc_search_beats_the_answer_for_capacities():
    beaten = 0
    for seed in range(4):
        network = random_grid(seed, 10, 22, 1.0, demands=np.full(10, 7.0))
        options = {"k": 2, "elements": "links", "method": "exact", "explain": False}
        problem = problem_of(network, 2, "links", measure=choose_measure("dc-flow", network))
        found = searches_for(problem).search(problem, None, new_run(seed), 0.03).removal
        simple = brute.elements_of(weakspot.critical(network, measure="capacity", **options))
        ours, theirs = (brute_grids.mean(network, "dc-flow", r) for r in (found, simple))
        assert ours == pytest.approx(
            weakspot.critical(network, measure="dc-flow", **options).after.value
        )
        beaten += ours < theirs - 1e-6
    assert beaten


def test_a_loss_that_helps_is_negative_and_is_never_chosen():
    options = {"measure": "dc-flow", "elements": "links", "seed": 1}
    assert weakspot.rank(braess(), **options).losses.values.tolist() == [5, -85]
    sampled = weakspot.rank(braess(0.5), samples=400, **options).top(2)[1].loss
    assert sampled.low < -42.5 < sampled.high < 0
    assert (
        weakspot.critical(braess(), 1, protect_link_ids=["strong"], **options).removed_links == []
    )
    for method in ("auto", "exact", "greedy"):
        assert weakspot.critical(braess(), 1, method=method, **options).after.value == 10
    curve = weakspot.curve(braess(), 2, **options)
    assert [point.after.value for point in curve.points] == [15, 10, 0]
    assert curve.points[1].random.low < 55 < curve.points[1].random.high


@pytest.mark.parametrize("accuracy", [{}, {"samples": 2000}, {"epsilon": 0.05}])
def test_failures_can_raise_the_mean_above_the_intact_grid(accuracy):
    result = weakspot.evaluate(braess(0.5), measure="dc-flow", seed=1, **accuracy)
    assert result.estimate.low <= 57.5 <= result.estimate.high
    assert result.shedding.expected.low <= 42.5 <= result.shedding.expected.high
    assert result.shedding.chance.low <= 0.5 <= result.shedding.chance.high
    assert result.lost is None
    assert "intact network already sheds 85 " in "".join(result.notes)


def test_harden_does_not_make_a_harmful_line_more_reliable():
    result = weakspot.harden(braess(0.5), "upgrade", 1, upgrade_to=1, measure="dc-flow", seed=1)
    assert result.changes == ()
    assert result.obvious.gain.value == pytest.approx(-42.5)


def test_a_disaster_under_dc_flow_claims_no_proof():
    for measure, is_proven in (("capacity", True), ("dc-flow", False)):
        result = weakspot.disaster(braess(), 0.1, measure=measure, seed=1)
        assert (result.after.value, result.optimal) == (0, is_proven)


@BOTH
@pytest.mark.parametrize(
    ("by", "seed"), [("protect", 4), ("upgrade", 4), ("upgrade", 5), ("build", 4)]
)
def test_harden_finds_the_best_single_change(measure, by, seed):
    network, links = (
        random_grid(seed, certain=0.5, generation=[40, np.nan, np.nan, 9, np.nan]),
        range(7),
    )
    costs = np.append(np.full(5, np.inf), np.ones(7))
    if by == "protect":
        options = {"k": 1, "elements": "links"}
        rest = (np.where(np.arange(12) == 5 + e, np.inf, costs) for e in links)
        values = [brute_grids.optimum(network, measure, left, 1) for left in rest]
    elif by == "upgrade":
        options = {"upgrade_to": 1}
        better = (np.where(np.arange(7) == e, 1, network.probabilities) for e in links)
        values = [brute_grids.mean(replace(network, probabilities=p), measure) for p in better]
    else:
        pairs = list(itertools.combinations(range(5), 2))[:4]
        options = {"candidates": pairs, "new_probability": 1}
        values = [brute_grids.mean(with_new_link(network, *pair), measure) for pair in pairs]
    result = weakspot.harden(network, by, 1, measure=measure, seed=1, **options)
    assert result.after.value == pytest.approx(max(values))
    # On the first grid no upgrade helps, as the links that matter are certain already.
    assert (result.gain.value > 0) == ((by, seed) != ("upgrade", 4))


def with_new_link(network, tail, head):
    more = {"tails": tail, "heads": head, "probabilities": 1}
    more |= {"ratings": np.median(network.ratings[1:]), "reactances": np.median(network.reactances)}
    return replace(network, **{k: np.append(getattr(network, k), x) for k, x in more.items()})


@BOTH
def test_rare_failures_are_inside_their_interval(measure):
    network = replace(random_grid(3, 5, 8), probabilities=np.full(8, 1 - 1e-6))
    network = replace(network, ratings=np.full(8, 25.0), generation=np.full(5, np.nan))
    network = replace(network, supplies=np.arange(5) == 0)
    exact = weakspot.evaluate(network, measure=measure).shedding
    sampled = weakspot.evaluate(network, measure=measure, samples=5000, seed=1).shedding
    for truth, found in ((exact.expected, sampled.expected), (exact.chance, sampled.chance)):
        assert 0 < found.low <= truth.value <= found.high < 2 * truth.value < 1e-3


@BOTH
def test_the_explanation_names_the_short_area_and_its_full_lines(measure, tmp_path):
    links = [("plant", "a", 50), ("plant", "a", 50), ("a", "b", 99), ("plant", "c", 99)]
    rows = [{"source": u, "target": v, "capacity": most, "reactance": 1} for u, v, most in links]
    nodes = {
        "plant": {"generation": 500},
        "a": {"demand": 30},
        "b": {"demand": 45, "generation": 5},
    }
    network = weakspot.read(rows, nodes=nodes, mtbf=990, mttr=10)
    result = weakspot.evaluate(network, measure=measure, remove_links=[("plant", "a")])
    (area,) = result.shortages
    assert [node.id for node in area.nodes] == ["b", "a"]
    assert [link.id for link in area.full_links] == [("plant", "a")]
    assert (area.shed, area.demand, area.generation) == (20, 75, 5)
    expected = 0.01 * 70 + 0.99 * (0.99 * 20 + 0.01 * 40)
    assert result.shedding.energy_a_year.value == pytest.approx(8760 * expected)
    assert "b and a" in str(result)
    result.save(tmp_path / "page.html")
    assert "full link" in (tmp_path / "page.html").read_text()


def test_supply_points_to_the_limits():
    assert "--measure capacity" in "".join(weakspot.evaluate(braess(), measure="supply").notes)
    unlimited = replace(braess(), ratings=None)
    assert "--measure capacity" not in "".join(weakspot.evaluate(unlimited, measure="supply").notes)


@pytest.mark.parametrize(
    ("links", "nodes", "measure", "message"),
    [
        ("a,b,5,0.1\nb,c,5,", "a,9,0", "dc-flow", r"'b' to 'c' \(line 3\) is missing"),
        ("a,b,5,0\nb,c,5,1", "a,9,0", "dc-flow", r"'a' to 'b' \(line 2\) is 0"),
        ("a,b,5,1\nb,c,5,low", "a,9,0", "dc-flow", "Line 3: 'reactance' is 'low'"),
        ("a,b,5,1\nb,c,big,1", "a,9,0", "capacity", "Line 3: 'capacity' is 'big'"),
        ("a,b,5,1\nb,c,5,1", "a,-9,0", "capacity", "Line 3: 'generation' is '-9'"),
        ("a,b,5,1\nb,c,5,1", "a,0,0", "capacity", "needs a supply"),
    ],
)
def test_a_faulty_limit_names_its_row(tmp_path, links, nodes, measure, message):
    (tmp_path / "links.csv").write_text(f"source,target,capacity,reactance\n{links}\n")
    (tmp_path / "nodes.csv").write_text(f"id,generation,demand\nc,0,3\n{nodes}\n")
    network = weakspot.read(tmp_path / "links.csv", nodes=tmp_path / "nodes.csv", probability=1)
    assert weakspot.evaluate(network).estimate.value == 3
    with pytest.raises(InputError, match=message):
        weakspot.evaluate(network, measure=measure)


@pytest.mark.parametrize(
    ("fields", "options", "message"),
    [
        ({"ratings": None}, {}, "needs limits"),
        ({"reactances": None}, {}, "needs the reactance of each link"),
        ({"demands": None}, {}, "needs some demand"),
        ({"directed": True}, {}, "does not combine with --directed"),
        ({}, {"method": "rega"}, "cannot be combined with --measure dc-flow"),
        ({}, {"bound": True}, "cannot be combined with --measure dc-flow"),
    ],
)
def test_what_cannot_hold_is_refused_by_name(fields, options, message):
    with pytest.raises(InputError, match=message):
        weakspot.critical(replace(braess(), **fields), 1, measure="dc-flow", **options)


def test_the_reliability_test_systems(data):
    files = {
        "network": data / "power" / "rbts_links.csv",
        "nodes": data / "power" / "rbts_nodes.csv",
    }
    shed = weakspot.evaluate(**files, measure="capacity", samples=300_000, seed=1).shedding.expected
    assert shed.low < 0.117309 < shed.high
    rts = weakspot.read(data / "power" / "pglib_opf_case73_ieee_rts.m", probability=1)
    result = weakspot.critical(rts, 5, elements="links", measure="capacity", seed=1)
    assert (result.full - result.after.value, result.optimal) == (842, True)
