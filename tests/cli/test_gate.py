"""A limit on the loss passes only on a proof or a ceiling."""

from itertools import combinations

import networkx as nx
import pytest

import weakspot


def test_the_exit_status_follows_the_verdict(run, answer):
    saved = answer("critical net.csv -k 1 --fail-above 100%")
    lost = 1 - saved["after"]["value"] / saved["full"]
    assert saved["gate"]["lost_at_most"] == pytest.approx(lost)
    assert "Passed" in run(f"critical net.csv -k 1 --fail-above {lost + 1e-6}").stdout
    assert "Failed" in run(f"critical net.csv -k 1 --fail-above {lost - 1e-6}", status=3).stdout
    removing = f"evaluate net.csv --remove {saved['removed_nodes'][0]} --fail-above"
    assert "Passed" in run(f"{removing} {lost + 1e-6}").stdout
    assert "Failed" in run(f"{removing} {lost - 1e-6}", status=3).stdout


@pytest.mark.parametrize(
    "options",
    ["-k 1 --fail-above 2", "--beta 0.5 --fail-above 0.1", "-k 1 --no-bound --fail-above 0"],
)
def test_a_limit_that_cannot_be_checked_is_refused(refusal, options):
    assert "--fail-above" in refusal(f"critical net.csv {options}")


def test_an_estimate_is_proven_before_it_passes():
    network = weakspot.read(nx.random_regular_graph(4, 80, seed=1), probability=0.6)
    found = weakspot.evaluate(network, fail_above=0.2, seed=1)
    assert (found.estimate.kind, found.gate.passed) == ("estimated", True)
    assert 1 - found.estimate.value / found.full < found.gate.lost_at_most <= 0.2
    assert found.gate.confidence == 1 - 1e-9


@pytest.mark.parametrize("method", ["auto", "degree"])
@pytest.mark.parametrize("seed", range(3))
def test_it_never_passes_what_brute_force_fails(method, seed):
    network = weakspot.read(nx.gnm_random_graph(8, 12, seed=seed), probability=0.95)
    losses = (weakspot.evaluate(network, remove=pair) for pair in combinations(range(8), 2))
    worst = max(1 - loss.estimate.value / loss.full for loss in losses)
    gate = weakspot.critical(network, 2, method=method, fail_above=worst - 1e-6, seed=seed).gate
    assert not gate.passed
    assert gate.lost_at_most >= worst - 1e-9
