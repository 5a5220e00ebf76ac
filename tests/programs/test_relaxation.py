import csv
import itertools

import brute
import networkx as nx
import numpy as np
import pytest
import small_problems as small
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from weakspot.programs.bound import lower_bound
from weakspot.programs.cutting_planes import Separator
from weakspot.programs.tree import Tree
from weakspot.runtime.allowance import Allowance
from weakspot.runtime.run import Halt
from weakspot.worlds.worldset import WorldSet

seeds, features = st.integers(0, 10**6), st.sampled_from(small.FEATURES)
NOTHING = np.empty(0, np.int64)


def allowance(seconds=60):
    return Allowance(seconds, False, Halt())


def full_mip_r(network, problem):
    """Solve rows (15) to (19) of the paper as they stand, with s relaxed."""
    count, shares = network.node_count, len(problem.costs)
    pairs = list(itertools.combinations(range(count), 2))
    column = {pair: shares + i for i, ends in enumerate(pairs) for pair in (ends, ends[::-1])}
    removable = np.isin(np.arange(shares), problem.candidates)
    rows = [np.append(np.where(removable, problem.costs, 0), np.zeros(len(pairs)))]
    sides = [problem.budget]

    def at_most(side, plus, minus):
        rows.append(np.zeros(shares + len(pairs)))
        rows[-1][plus], rows[-1][minus] = 1, -1
        sides.append(side)

    for link, (u, v) in enumerate(zip(network.tails, network.heads, strict=True)):
        at_most(1 - problem.model.marginals[link], column[u, v], [u, v, count + link])
        for (i, j), k in itertools.product([(u, v), (v, u)], set(range(count)) - {u, v}):
            at_most(0, column[i, k], [column[i, j], column[j, k]])
    weights = np.array([problem.model.weights[u] * problem.model.weights[v] for u, v in pairs])
    bounds = [(0, int(allowed)) for allowed in removable] + [(0, 1)] * len(pairs)
    return (
        weights.sum()
        + linprog(np.append(np.zeros(shares), -weights), rows, sides, bounds=bounds).fun
    )


def paper_value(problem):
    bound, notes = lower_bound(problem, small.new_run(), method="paper", incumbent=NOTHING)
    assert (bound.confidence, bound.method, notes) == (1, "paper", ())
    return bound.value


def test_the_fast_oracle_agrees_with_networkx():
    for feature in small.FEATURES:
        network, _ = small.small_case(3, feature)
        assert small.pairs_left(network, [2, 8]) == pytest.approx(brute.mean(network, [2, 8]))


@given(seeds, features, st.sampled_from([0, 150]))
def test_cutting_planes_reach_the_optimum_of_the_full_formulation(seed, feature, large):
    network, problem = small.small_case(seed, feature, nodes=11, links=22)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("weakspot.programs.relaxation._LARGE", large)
        value = paper_value(problem)
    assert value == pytest.approx(full_mip_r(network, problem), rel=1e-4, abs=1e-5)


@given(seeds, features)
def test_lemma_2_the_relaxation_is_below_the_optimum(seed, feature):
    network, problem = small.small_case(seed, feature)
    assert paper_value(problem) <= small.optimum(network, problem) + 1e-12


def test_reference_values_of_the_relaxation(reference):
    graphs = {
        "BA": nx.barabasi_albert_graph(100, 2, seed=42),
        "ER": nx.erdos_renyi_graph(100, 0.0443, seed=42),
    }
    rows = list(csv.DictReader((reference / "bounds.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        problem = small.problem_of(small.network_of(graphs[row["model"]], row["p"]), int(row["k"]))
        assert paper_value(problem) == pytest.approx(float(row["mip_r_lp"]), abs=0.006)


@given(seeds, features)
def test_a_plane_holds_for_every_removal_and_is_tight_at_its_own(seed, feature):
    network, problem = small.small_case(seed, feature)
    separator = Separator(problem, WorldSet.every(problem.model), 3)
    free = np.ones(len(problem.candidates), bool)
    anywhere = separator.planes(
        np.random.default_rng(seed).random(len(free)) / 2, free, allowance()
    )
    for removal in small.full_removals(problem)[:20]:
        point, pairs = (
            np.isin(problem.candidates, removal) * 1.0,
            small.pairs_left(network, removal),
        )
        assert anywhere.at(point).sum() <= pairs + 1e-9
        assert separator.planes(point, free, allowance()).at(point).sum() == pytest.approx(pairs)


def test_planes_are_tight_across_several_blocks_of_sources():
    problem = small.problem_of(small.ring_with_shortcuts(150, 0.6), 20)
    worlds, removal = WorldSet.independent(problem.model, 1, 5), np.arange(0, 150, 8)
    point = np.isin(problem.candidates, removal) * 1.0
    planes = Separator(problem, worlds, 40).planes(point, point == 0, allowance())
    assert planes.at(point).sum() == pytest.approx(worlds.mean(problem.measure.values, removal))


@given(seeds, features)
def test_branching_finds_the_optimum_of_a_sample_and_never_overstates_it(seed, feature):
    network, problem = small.small_case(seed, feature, nodes=9, links=17)
    up = problem.model.draw(seed, 0, 6).links
    tree = Tree(problem, WorldSet.independent(problem.model, seed, 6), NOTHING, allowance(), 1e-9)
    bounds = [tree.bound]
    while tree.grow():
        bounds.append(tree.bound)
    small.assert_feasible(problem, tree.removal)
    assert tree.solved
    assert tree.value == pytest.approx(small.pairs_left(network, tree.removal, up))
    assert tree.bound == pytest.approx(tree.value, abs=1e-7)
    assert max(bounds) <= tree.value + 1e-9
    assert tree.value == pytest.approx(small.optimum(network, problem, up))


@pytest.mark.parametrize("seconds", [0, 1e-3, 3e-3, 1e-2, 3e-2])
def test_a_tree_that_is_cut_short_still_bounds_the_optimum(seconds):
    network = small.ring_with_shortcuts(14, 1)
    problem = small.problem_of(network, 3)
    tree = Tree(problem, WorldSet.every(problem.model), NOTHING, allowance(seconds), 1e-9)
    while tree.grow():
        pass
    assert 0 <= tree.bound <= small.optimum(network, problem) + 1e-9


def test_stratified_worlds_are_unbiased_and_steadier_than_independent_ones():
    network, problem = small.small_case(5, "groups", links=9)
    model, truth = problem.model, small.pairs_left(network, [1])
    even, plain = (
        np.array(
            [draw(model, key, 8).mean(problem.measure.values, np.array([1])) for key in range(600)]
        )
        for draw in (WorldSet.with_unusual, WorldSet.independent)
    )
    assert abs(even.mean() - truth) < 4 * even.std() / 600**0.5
    assert even.std() < plain.std()
