"""A quick part of the coverage benchmark."""

import numpy as np
import pytest

import weakspot
from benchmarks import coverage
from benchmarks.cactus import FAMILIES

SMALL = [name for name, family in FAMILIES.items() if family.longest_ring < 100]


@pytest.mark.parametrize(("column", "networks"), [("pairs", 10), ("curve", 2)])
def test_sampled_intervals_cover_where_common_and_rare_failures_mix(column, networks):
    results = [coverage.run_family(name, coverage.COLUMNS[column], networks) for name in SMALL]
    holds = np.array([[[coverage.holds(*c) for c in one] for one in family] for family in results])
    assert holds.mean(axis=(0, 1)).min() >= 0.92
    assert holds.mean(axis=(1, 2)).min() >= 0.8


@pytest.mark.parametrize("name", [name for name in SMALL if not FAMILIES[name].cliques])
def test_narrow_networks_are_exact_by_default(name):
    networks = coverage.run_family(name, coverage.COLUMNS["default"], 3)
    assert len(networks) == 3
    for checks in networks:
        assert {found.exact and coverage.holds(found, truth) for found, truth in checks} == {True}


def test_a_large_reliable_grid_gives_its_loss_to_a_quarter_percent(data):
    path = data / "infrastructure/gridkit-eupowergrid.txt"
    lost = weakspot.evaluate(path, probability=0.9999, seed=1).lost
    assert 0.9975 * lost.value <= lost.low < lost.high <= 1.0025 * lost.value
    assert lost.samples <= 200_000
