import math

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import weakspot
from weakspot.search.common.starts import StartBoard


@given(st.floats(1, 1e9), st.floats(1e-9, 1))
def test_removing_nothing_never_agrees_with_a_removal_that_does_damage(intact, share):
    best = intact * (1 - share)
    assert StartBoard(intact, [intact, best]).agreeing(best) == 1


@pytest.mark.parametrize(
    ("intact", "best", "close", "far"),
    [(1000, 990, 990.09, 990.11), (1000, 10, 10.09, 10.11), (math.inf, 200, 202, 203)],
)
def test_a_start_must_be_within_one_percent_of_the_damage_and_of_the_rest(intact, best, close, far):
    assert StartBoard(intact, [best, close, far, math.inf]).agreeing(best) == 2


def test_starts_that_were_never_scored_do_not_agree():
    assert StartBoard(10, [math.inf]).agreeing(math.inf) == 0


@pytest.mark.parametrize(
    "options",
    [{}, {"max_hops": 3}, {"measure": "supply", "supply": [0]}, {"measure": "largest-component"}],
)
def test_every_search_counts_its_agreeing_starts_on_the_board(options, monkeypatch):
    seen = []

    def agreeing(board, best, *tolerance):
        seen.append(board.intact)
        return 77

    monkeypatch.setattr(StartBoard, "agreeing", agreeing)
    graph = nx.random_regular_graph(3, 40, seed=1)
    result = weakspot.critical(
        graph, 5, probability=0.9, time_limit=0.5, seed=1, explain=False, **options
    )
    assert result.agreeing_starts == 77
    assert np.isfinite(seen[-1])
