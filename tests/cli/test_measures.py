"""A measure works in every command, page and replay: the built-in ones, and one that is added."""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest

import weakspot
from weakspot.cli.replay import SavedRemoval
from weakspot.measures.base import Measure
from weakspot.measures.registry import MEASURES, MeasureEntry
from weakspot.results.measured import Wording


@dataclass(frozen=True)
class Hubs(Measure):
    """The nodes with enough working links."""

    name = "hubs"
    unit = "hubs"
    wording = Wording(share="the share of nodes that are hubs", meaning="A hub has many links.")

    least_links: int = 1

    @property
    def options(self):
        return {"least_links": self.least_links}

    def values(self, model, worlds):
        nodes = np.eye(model.node_count)
        degrees = worlds.links @ (nodes[model.tails] + nodes[model.heads])
        return np.sum(degrees >= self.least_links, axis=1, dtype=float)

    def full(self, model):
        return float(model.node_count)


def test_a_registry_line_is_all_that_a_new_measure_needs(monkeypatch):
    monkeypatch.setitem(MEASURES, "hubs", MeasureEntry("toy:Hubs", "hubs", ("least_links",)))
    monkeypatch.setitem(sys.modules, "toy", type("toy", (), {"Hubs": Hubs}))
    network = weakspot.read("net.csv", probability=1)
    options = {"measure": "hubs", "least_links": 3, "seed": 1}
    found = weakspot.critical(network, 1, **options)
    assert (found.before.value, found.after.value) == (2, 1)  # c and e have four links each.
    others = [
        weakspot.evaluate(network, **options),
        weakspot.rank(network, **options),
        weakspot.curve(network, 2, **options),
        weakspot.compare(network, 1, methods="auto,greedy,degree,exact", **options),
    ]
    assert [others[0].estimate.value, others[1].before.value, others[2].before.value] == [2] * 3
    assert others[3].trials[0].after.value == 1
    for result in (*others, found):
        assert result.to_dict()["measure_options"] == {"least_links": 3}
        assert "hubs" in str(result)
    found.save("page.html")
    page = Path("page.html").read_text(encoding="utf-8")
    assert "A hub has many links." in page
    assert "least_links=3" in page
    found.save("saved.json")
    network, replayed = SavedRemoval.load("saved.json").replay(network, {})
    assert weakspot.evaluate(network, **replayed).estimate.value == 1


@pytest.mark.parametrize(
    ("reading", "measure", "unit"),
    [
        ("--supply a --nodes nodes.csv", "--measure supply", "of demand"),
        ("--demands trips.csv", "--measure traffic", "lost"),
        ("", "--max-hops 2", "within 2 hops"),
    ],
)
def test_a_measure_in_its_own_words(run, answer, reading, measure, unit):
    Path("nodes.csv").write_text("id,demand\na,0\nb,1\nc,2\nd,4\ne,8\nf,16\n")
    Path("trips.csv").write_text("origin,destination,amount\na,f,10\nb,d,3\n")
    for command in ("evaluate", "rank", "curve -k 1", "compare -k 1 --methods auto,degree"):
        printed = run(f"{command} net.csv {reading} {measure} -o table.csv").stdout
        assert unit in printed
        assert "connected pairs" not in printed
    saved = answer(f"critical net.csv -k 1 --elements links {reading} {measure} -o saved.json")
    replayed = answer(f"evaluate net.csv {reading} --remove-from saved.json")
    assert replayed["estimate"] == pytest.approx(saved["after"])
    assert not any("saved for" in note for note in replayed["notes"])


def test_a_replay_notices_other_supplies(run):
    run("critical net.csv -k 1 --measure supply --supply a -o saved.json")
    assert "not those" in run("evaluate net.csv --supply f --remove-from saved.json").stderr
