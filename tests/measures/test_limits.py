"""`capacity` and `dc-flow` against a linear program for each world and each removal."""

import itertools
from dataclasses import replace

import brute_grids
import numpy as np
import pytest
from brute_grids import random_grid
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.sparse import csr_array
from scipy.sparse.csgraph import maximum_flow
from small_problems import new_run, problem_of

import weakspot
from weakspot import InputError, Network
from weakspot.grid import Bus, Grid
from weakspot.measures.capacity import Capacity
from weakspot.measures.dc_flow import DcFlow
from weakspot.network import RiskGroups, Scenarios
from weakspot.search.registry import searches_for
from weakspot.worlds.model import Model, keeping

BOTH = pytest.mark.parametrize("measure", ["capacity", "dc-flow"])
FEATURES = {
    "plain": {},
    "failing nodes": {"node_probabilities": [0.7, 1, 0.9, 1, 1]},
    "groups": {"groups": RiskGroups(("duct",), [0.6], [0, 0], [1, 2], [0], [3])},
    "scenarios": {"scenarios": Scenarios(("a", "b"), [0.2, 0.1], [0, 1], [0, 4], [1], [0])},
    "an unlimited supply": {"generation": [np.nan, np.nan, np.nan, 9, np.nan]},
    "a DC line and a capacitor": {"reactances": [0.3, np.inf, 0.2, -0.03, 0.5, 0.4, 0.9]},
    "phase shifts": {"grid": Grid(base=10, shifts={1: 2.0, 4: -1.5})},
    "generation that needs a supply": {"supplies": [True, False, False, False, False]},
    "DC lines with directions": {
        "reactances": [0.3, np.inf, 0.2, np.inf, 0.5, 0.4, 0.9],
        "reverse_ratings": [np.nan, np.nan, np.nan, 1, np.nan, np.nan, np.nan],
        "directed": True,
        "two_way": np.arange(7) != 1,
    },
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
    if seed > 2:  # The other generators need one of two supplies.
        fields |= {"supplies": np.arange(12) % 6 == 0, "ratings": np.linspace(9, 40, 26)}
    network = random_grid(seed, 12, 26, 1.0, **fields)
    elements = ["links", "both", "nodes"][seed % 3]
    problem = problem_of(network, 3, elements, measure=Capacity.of(network))
    best = weakspot.critical(network, 3, measure="capacity", elements=elements, method="exact")
    for effort, is_proven in ((0.015, False), (0.1, True)):
        answer = searches_for(problem).search(problem, None, new_run(seed), effort)
        assert problem.cost(answer.removal) <= 3
        assert problem.measure.best_value(problem.model.without(answer.removal)) == best.after.value
        assert answer.optimal == is_proven or best.after.value == 0


@given(st.integers(0, 10_000), st.integers(3, 14), st.floats(1, 6))
@settings(max_examples=25)
def test_what_the_outage_factors_settle_is_what_a_program_finds(seed, nodes, room):
    network = random_grid(seed, nodes, 2 * nodes, 0.6, node_probabilities=np.full(nodes, 0.95))
    network = replace(
        network,
        ratings=room * network.ratings,
        supplies=np.arange(nodes) % 6 == 0,
        reactances=np.where(np.arange(2 * nodes) == 3, np.inf, network.reactances),
        grid=Grid(base=1, shifts={1: 2.0}, schedules={3: 1.0}),
    )
    model, measure = Model.of(network), DcFlow.of(network)
    world, elements = model.draw(seed, 0, 1), np.arange(model.element_count)
    program, whole = measure.new_solver(model), network.demands.sum()
    after = [keeping(model, world, elements != element) for element in elements]
    truth = whole - np.array([program.shed(each) for each in after])
    assert [measure.values(model, each)[0] for each in after] == pytest.approx(truth, abs=1e-5)
    outlook, value = measure.outlook(model, world), measure.values(model, world)[0]
    assert outlook.likely[outlook.known] == pytest.approx((value - truth)[outlook.known], abs=1e-5)
    for level in (0.7 * value, 0.95 * value):
        assert np.all(truth[measure.stays_above(model, world, elements, level)] > level - 1e-5)


def test_the_worst_pair_is_proven_with_few_programs(monkeypatch):
    network = random_grid(1, 16, 34, 1.0, demands=np.full(16, 5.0))
    network = replace(network, ratings=2.5 * network.ratings)
    model, measure = Model.of(network), DcFlow.of(network)
    program, pairs = measure.new_solver(model), itertools.combinations(range(16, 50), 2)
    sheds = [program.shed(model.without(np.array(pair)).best_world()) for pair in pairs]
    solved, solve = [], DcFlow.solve
    monkeypatch.setattr(DcFlow, "solve", lambda *given: solved.append(1) or solve(*given))
    result = weakspot.critical(network, 2, elements="links", explain=False, seed=1)
    assert (result.optimal, result.full - result.after.value) == (True, pytest.approx(max(sheds)))
    assert len(solved) < len(sheds) / 4


def test_shifts_that_no_loop_can_carry_are_turned_down():
    network = replace(braess(), grid=Grid(shifts={0: 60.0}), ratings=[10, 20])
    assert weakspot.evaluate(network).estimate.value == pytest.approx(30)


def test_each_outage_lists_what_it_overloads_at_the_case_own_dispatch():
    network = Network(
        nodes=("plant", "town", "spare"),
        tails=[0, 0, 2],
        heads=[1, 1, 1],
        probabilities=[1, 1, 1],
        link_ids=("thin", "thick", "spur"),
        supplies=[True, False, True],
        demands=[0, 100, 0],
        ratings=[50, 90, 100],
        reactances=[2, 1, 1],
        grid=Grid({"plant": Bus(is_slack=True), "spare": Bus(output=20)}),
    )
    ranking = weakspot.rank(network, elements="links")
    assert not ranking.losses.values.any()
    (overload,) = ranking.overloads
    assert (overload.outage.link_id, overload.link.link_id) == ("thick", "thin")
    assert (overload.flow, overload.loading) == (80, 160)
    assert ranking.to_dict()["overloads"][0]["rating"] == 50
    assert ranking.to_frame()["overloaded_link"].to_list()[1] == "thin (plant – town)"
    assert "160.0%" in str(ranking)
    after = weakspot.evaluate(network, remove_link_ids=["thin", "spur"])
    assert [(each.link.link_id, each.flow) for each in after.overloads] == [("thick", 100)]
    assert weakspot.rank(replace(network, grid=None), elements="links").overloads is None


def test_a_level_is_reached_by_a_part_of_what_may_be_removed():
    # Without the detour the weak line fills sooner. Without the weak line, nothing is shed.
    more = {"tails": [0, 0, 0], "heads": [1, 1, 1], "probabilities": [1, 1, 1]}
    more |= {"link_ids": ("weak", "strong", "detour"), "ratings": [10, 200, 200]}
    network = replace(braess(), reactances=[1, 2, 2], **more)
    options = {"elements": "links", "protect_link_ids": ["strong"], "seed": 1}
    assert weakspot.critical(network, beta=0.8, **options).removed_link_ids == ["detour"]
    with pytest.raises(InputError, match=r"The worst removal leaves 0\.75 "):
        weakspot.critical(network, beta=0.7, **options)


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
    assert "With nothing lost, 85 " in "".join(result.notes)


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
    files = {"network": tmp_path / "links.csv", "nodes": tmp_path / "nodes.csv"}
    with pytest.raises(InputError, match=message):
        weakspot.evaluate(**files, probability=1, measure=measure)
    if "-" not in nodes:  # A faulty table of nodes is refused whatever is asked.
        assert weakspot.evaluate(**files, probability=1, measure="epc").estimate.value == 3


@pytest.mark.parametrize(
    ("fields", "options", "message"),
    [
        ({"ratings": None}, {}, "needs limits"),
        ({"reactances": None}, {}, "needs the reactance of each link"),
        ({"demands": None}, {}, "needs some demand"),
        ({"directed": True}, {}, "only a DC line can run one way.*--undirected"),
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


@pytest.mark.parametrize("case", ["pglib_opf_case89_pegase", "case2736sp"])
def test_each_outage_of_a_real_grid(data, reference, case):
    ranking = weakspot.rank(data / "power" / f"{case}.m", probability=1, elements="links")
    known = dict(np.loadtxt(reference / "dc_outages" / f"{case}.csv", delimiter=",", skiprows=1))
    expected = [known.get(int(row.element.link_id), 0) for row in ranking.ranking]
    assert ranking.losses.values == pytest.approx(expected, abs=0.05)
