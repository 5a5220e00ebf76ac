"""A busy machine can use up a time limit between any two readings of the clock."""

import itertools
import math
from types import SimpleNamespace

import networkx as nx
import pytest
from small_problems import assert_feasible, network_of, new_run, problem_of

from weakspot.runtime import clock
from weakspot.runtime.allowance import Allowance
from weakspot.search.pairs.memetic import search_pairs


@pytest.mark.parametrize(("probability", "budget"), [(0.99, 300), (0.6, 40)])
def test_the_search_survives_a_deadline_at_any_reading(monkeypatch, probability, budget):
    network = network_of(nx.random_regular_graph(6, 2000, seed=1), probability)
    problem = problem_of(network, budget)
    search_pairs(problem, None, new_run().within(0.01), 1.0)
    for last in range(2, 90):
        readings = itertools.count()

        def monotonic(readings=readings, last=last):
            return max(0.0, next(readings) - last)

        monkeypatch.setattr(clock, "time", SimpleNamespace(monotonic=monotonic))
        assert_feasible(problem, search_pairs(problem, None, new_run().within(0.01), 1.0).removal)


@pytest.mark.parametrize(("wanted", "given"), [(-1, 0), (1, 1), (math.inf, 2)])
def test_a_part_in_seconds_never_exceeds_what_is_left(wanted, given):
    whole = Allowance.of(new_run(), default=3)
    whole.spend(1)
    part = whole.within(wanted)
    assert part.left == given
    part.spend(given)
    assert whole.left == 2 - given
