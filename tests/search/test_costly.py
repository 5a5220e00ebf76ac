"""The search, the mean and the ranking under a costly measure, against brute force."""

import itertools
from dataclasses import dataclass, field, replace

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import weakspot
from weakspot.estimate.costly import ranking
from weakspot.estimate.costly.mean import mean
from weakspot.estimate.costly.surprises import Surprises
from weakspot.measures.costly import Costly, Solution
from weakspot.problem import Problem
from weakspot.runtime.executor import Threads
from weakspot.runtime.run import Run
from weakspot.search import auto
from weakspot.worlds.enumeration import all_worlds
from weakspot.worlds.model import Model


@dataclass(frozen=True, eq=False)
class Quadratic(Costly):
    """Each lost link takes something, and each lost pair takes more or gives some back."""

    name, unit = "quadratic", "units"

    terms: np.ndarray
    cost: float = 2e5
    solved: list = field(default_factory=list)

    def new_solver(self, model):
        return None

    def solve(self, solver, nodes, links):
        self.solved.append(links.tobytes())
        return Solution(self.left(~links))

    def left(self, lost):
        return float(np.clip(100 - lost @ self.terms @ lost, 0, 120))

    def work(self, model):
        return self.cost

    def full(self, model):
        return 120.0


class Screened(Quadratic):
    def stays_above(self, model, world, elements, level):
        lost = ~world.links[0] | (
            np.arange(model.link_count) == elements[:, None] - model.node_count
        )
        return np.array([self.left(row) - 1 >= level for row in lost])

    def screening_work(self, model):
        return 1e3


def case(seed, links=10, probability=1.0, kind=Quadratic, cost=2e5):
    random = np.random.default_rng(seed)
    terms = np.triu(random.normal(0, 2, (links, links)), 1) + np.diag(random.exponential(3, links))
    return Model.of(weakspot.read(nx.cycle_graph(links), probability=probability)), kind(
        terms, cost
    )


def on_links(model, measure, k):
    return Problem(model, measure, np.repeat([np.inf, 1.0], model.link_count), k)


def least_left(measure, k):
    links = np.arange(len(measure.terms))
    sets = (chosen for size in range(k + 1) for chosen in itertools.combinations(links, size))
    return min(measure.left(np.isin(links, chosen)) for chosen in sets)


def true_mean(model, measure):
    return sum(
        chances @ [measure.left(~links) for links in worlds.links]
        for worlds, chances in all_worlds(model)
    )


def run(seed=1, threads=1):
    return Run(seed, Threads(threads))


@given(st.integers(0, 999), st.integers(1, 3))
def test_few_removals_are_all_tried_and_each_solved_once(seed, k):
    model, measure = case(seed, 7)
    answer = auto.solve(on_links(model, measure, k), run())
    assert answer.optimal
    assert measure.best_value(model.without(answer.removal)) == least_left(measure, k)
    assert len(measure.solved) == len(set(measure.solved))


@pytest.mark.parametrize("k", [1, 2, 3])
def test_a_quick_test_proves_the_answer_without_most_solves(k):
    model, measure = case(k, 24, kind=Screened)
    answer = auto.solve(on_links(model, measure, k), run())
    assert answer.optimal
    assert measure.best_value(model.without(answer.removal)) == least_left(measure, k)
    assert len(measure.solved) < 500


def test_the_heuristics_find_what_the_proxy_cannot_see_and_claim_no_proof():
    model, measure = case(4, 24, cost=5e6)
    answers = [auto.solve(on_links(model, measure, 3), run(threads=n)) for n in (1, 2)]
    assert not answers[0].optimal
    assert measure.best_value(model.without(answers[0].removal)) == least_left(measure, 3)
    assert answers[0].removal.tolist() == answers[1].removal.tolist()


def test_a_search_without_time_still_answers_within_the_budget():
    model, measure = case(1)
    answer = auto.solve(on_links(model, measure, 2), run().within(0))
    assert not answer.optimal
    assert len(answer.removal) <= 2


@pytest.mark.parametrize("least", [1, 2])
def test_worlds_with_several_surprises_are_drawn_with_their_true_chances(least):
    model = case(0, 4)[0]
    up = np.array([0.9, 0.3, 0.99, 0.6])
    surprises = Surprises(replace(model, probabilities=np.append(np.ones(4), up)))
    every = np.array(list(itertools.product([False, True], repeat=4)))
    chances = np.where(every, surprises.chances, 1 - surprises.chances).prod(axis=1)
    chances *= every.sum(axis=1) >= least
    assert surprises.chance_of(least) == pytest.approx(chances.sum())
    drawn = surprises.draw(least, 40_000, np.random.default_rng(1)) @ [8, 4, 2, 1]
    shares = np.bincount(drawn, minlength=16) / len(drawn)
    assert shares == pytest.approx(chances / chances.sum(), abs=0.008)


@pytest.mark.parametrize("probability", [0.999, 0.9, 0.4])
def test_the_interval_of_the_mean_holds_the_truth(probability):
    model, measure = case(2, 12, probability)
    truth = true_mean(model, measure)
    found = [mean(model, measure, run(seed), 2e7)[0] for seed in range(20)]
    assert sum(each.low <= truth <= each.high for each in found) >= 18
    assert not any(each.exact for each in found)
    assert found[0].high - found[0].low < (0.02 if probability > 0.99 else 0.7) * abs(100 - truth)


def test_the_mean_is_exact_where_all_worlds_are_affordable():
    model, measure = case(2, 6, 0.8)
    value, _ = mean(model, measure, run(), 1e9)
    assert value.exact
    assert value.value == pytest.approx(true_mean(model, measure))


@pytest.mark.parametrize(("links", "samples"), [(4, None), (9, 40)])
def test_a_ranking_allows_for_random_failures(links, samples):
    model, measure = case(3, links, 0.9)
    elements = links + np.arange(links)
    found = ranking.losses(model, measure, elements, run(), samples)
    truth = [
        true_mean(model, measure) - true_mean(model.without(e), measure) for e in elements[:, None]
    ]
    assert found.exact.all() == (samples is None)
    assert np.all((found.lows - 1e-9 <= truth) & (truth <= found.highs + 1e-9))
    assert found.values == pytest.approx(truth, abs=0.7)
