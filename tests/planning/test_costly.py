"""Plans under measures that run a solver, against a plain loop over all plans and losses."""

import itertools
from dataclasses import replace
from functools import partial

import brute_grids
import numpy as np
import pytest
from small_problems import new_run

import weakspot
from weakspot import Network
from weakspot.measures.registry import choose_measure
from weakspot.planning.all_pairs import AllPairs
from weakspot.planning.losses import Losses
from weakspot.planning.question import Question
from weakspot.planning.scorer import PlanScorer
from weakspot.planning.standards import Standards
from weakspot.runtime.allowance import Allowance
from weakspot.worlds.model import Model


def worst_left(network, k, safe=()):
    """Return the least that DC flow serves after losing up to k links, as fewer can be worse."""
    model, measure = Model.of(network), choose_measure("dc-flow", network)
    links = [network.node_count + link for link in range(network.link_count) if link not in safe]
    losses = (loss for size in range(k + 1) for loss in itertools.combinations(links, size))
    return min(measure.best_value(model.without(np.array(loss, np.int64))) for loss in losses)


def with_lines(network, lines):
    columns = np.array([(*line, 1) for line in lines]).reshape(-1, 5).T
    names = ("tails", "heads", "ratings", "reactances", "probabilities")
    longer = {n: np.append(getattr(network, n), c) for n, c in zip(names, columns, strict=True)}
    return replace(network, **longer)


def rows_of(lines):
    keys = ("source", "target", "rating", "reactance")
    return [dict(zip(keys, line, strict=True)) for line in lines]


def grid(tails, heads, ratings, demands, probability=1.0):
    """Return a grid with equal reactances, which node 0 feeds."""
    feeds = np.arange(len(demands)) == 0
    return replace(
        Network.from_arrays(tails, heads, probability),
        supplies=feeds,
        generation=np.where(feeds, 1000, np.nan),
        demands=np.array(demands, float),
        ratings=np.array(ratings, float),
        reactances=np.full(len(tails), 0.1),
    )


@pytest.mark.parametrize("seed", [1, 2])
def test_the_best_lines_and_the_best_protection_are_found(seed):
    network = brute_grids.random_grid(seed, 6, 8, certain=1.0)
    lines = [(0, 3, 40, 0.1), (1, 4, 5, 0.02), (2, 5, 60, 0.3), (0, 5, 25, 0.1)]
    asked = {"elements": "links", "measure": "dc-flow", "seed": 1, "no_bound": True}
    built = weakspot.harden(network, "build", 2, 1, candidates=rows_of(lines), **asked)
    plans = (plan for size in range(3) for plan in itertools.combinations(lines, size))
    best = max(worst_left(with_lines(network, plan), 1) for plan in plans)
    assert (built.after.value, built.optimal) == (pytest.approx(best), True)
    protected = weakspot.harden(network, "protect", 2, 2, **asked)
    best = max(worst_left(network, 2, safe) for safe in itertools.combinations(range(8), 2))
    assert (protected.after.value, protected.optimal) == (pytest.approx(best), True)


def test_a_line_that_does_harm_is_not_built():
    # A short, weak line would take most of the flow, and so limit all of it.
    network = grid([0, 1], [1, 2], [80, 80], [0, 0, 100])
    result = weakspot.harden(network, "build", 1, candidates=rows_of([(0, 2, 10, 0.01)]), seed=1)
    assert (result.changes, result.after.value) == ((), pytest.approx(80))
    assert result.obvious.gain.value == pytest.approx(10.5 - 80)


@pytest.mark.parametrize("k", [None, 1])
def test_a_link_is_found_that_no_cut_points_to(k, monkeypatch):
    # On a ring no single loss cuts anything off, and few of the 1,770 pairs relieve the overload.
    monkeypatch.setattr(Question, "usual_seconds", 1.0)
    nodes = np.arange(60)
    ring = grid(nodes, np.roll(nodes, -1), [100] + [100] * 58 + [20], 90 * (nodes == 1), 0.9999)
    asked = {"elements": "links"} if k else {}
    result = weakspot.harden(ring, "build", 1, k, measure="dc-flow", seed=1, no_bound=True, **asked)
    assert result.full - result.after.value < 0.1 * (result.full - result.before.value)


@pytest.mark.parametrize("probability", [1.0, 0.999, 0.7])
def test_one_solver_with_links_down_scores_plans_as_their_own_networks_do(probability):
    network = brute_grids.random_grid(4, 6, 8, certain=1.0)
    network = replace(network, probabilities=np.full(8, probability))
    offer = AllPairs(network, standards=Standards(network))
    measure_of, host = partial(choose_measure, "dc-flow"), (3, 5, 10, 17)
    question = Question(offer, 2, measure_of, np.ones(14), 2, takes_new_links=True)
    losses = Losses.none(question).and_also([np.array(loss) for loss in ([1, 7], [8, 14 + 10])])
    alone, allowance = PlanScorer.of(question, 1, 4), Allowance.of(new_run(), default=1)
    for plan in [(), (10,), (3, 10), (5, 17)]:
        hosted = replace(alone, host=host).values(plan, losses, allowance)
        assert hosted == pytest.approx(alone.values(plan, losses, allowance))
