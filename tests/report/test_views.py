from dataclasses import replace

import numpy as np
import pytest

import weakspot
from weakspot.report.html import render_report
from weakspot.runtime.executor import Threads


@pytest.fixture(scope="module")
def feeder():
    """A supply, and 10 and 30 kW further along one line."""
    line = weakspot.read([("s", "a", 1), ("a", "b", 0.9)])
    demands, supplies = np.array([0.0, 10, 30]), np.array([True, False, False])
    return replace(line, supplies=supplies, demands=demands, demand_unit="kW")


def test_supply_is_told_as_what_is_lost(feeder):
    text = str(weakspot.evaluate(feeder, measure="supply"))
    assert "the expected loss is 3 kW of demand, which is 7.5% of all (exact)" in text
    asked = {"measure": "supply", "protect": ["s", "a"], "method": "degree"}
    text = weakspot.critical(feeder, 1, **asked).details()
    assert "rises from 3 to 30 kW of demand, which is 75.0% of all (exact)" in text
    assert "kW of demand lost (exact)" in text
    assert "harden" in text


def test_a_saved_page_has_its_curve_and_rendering_starts_no_work(hostile, tmp_path, monkeypatch):
    result = weakspot.critical(hostile, 2, curve=True, seed=1)
    monkeypatch.setattr(Threads, "__init__", pytest.fail)
    result.save(tmp_path / "a.html")
    saved = (tmp_path / "a.html").read_text()
    assert "How the damage grows" in saved
    assert "What each loss adds" in saved
    assert "How the damage grows" not in render_report(replace(result, curve=None))


@pytest.mark.parametrize(
    ("fields", "said"),
    [
        ({"starts": 8, "agreeing_starts": 3}, "3 of 8 independent searches came within 1%"),
        ({"starts": 4, "agreeing_starts": 4}, "All 4 independent searches"),
        ({"starts": 1, "agreeing_starts": 1}, "No second search checked"),
        ({"starts": 4, "optimal": True}, "can do more damage (proven)"),
    ],
)
def test_the_text_says_how_sure_the_search_is(hostile, fields, said):
    result = weakspot.critical(hostile, 1, method="degree", explain=False, seed=1)
    assert said not in str(result)
    assert said in str(replace(result, **fields))


def test_a_tiny_chance_of_being_apart_keeps_its_digits():
    bundle = weakspot.read([("a", "b", 0.9999)] * 5, repeats="parallel")
    text = str(weakspot.evaluate(bundle, terminals=["a", "b"]))
    assert "falls short of 100% by 1.00e-18% (exact)" in text
    assert "1.00e-20" in text


def test_a_shared_risk_is_named_with_its_cost(tmp_path):
    (tmp_path / "ducts.csv").write_text("group,p,source,target\nduct,0.75,a,b\n")
    result = weakspot.evaluate([("a", "b", 1), ("b", "c", 1)], groups=tmp_path / "ducts.csv")
    assert ["duct", "0.25", "2", "0.5"] in map(str.split, str(result).splitlines())


def test_a_page_warns_at_the_top_of_a_worse_loss_that_its_curve_found(tmp_path):
    hub = [("hub", f"leaf {n}") for n in range(3)]
    path = [(n, n + 1) for n in range(10)]
    result = weakspot.critical(hub + path, 2, probability=1, method="degree", curve=True)
    result.save(tmp_path / "a.html")
    header = (tmp_path / "a.html").read_text().partition("</header>")[0]
    assert "A worse loss turned up on the curve" in header


def tables_in(text):
    return sum("\n  " in block for block in text.split("\n\n"))


def test_the_readmes_example_is_short_and_details_give_the_rest():
    result = weakspot.critical("topozoo:TataNld", 5, probability=0.9, seed=1)
    short, whole = str(result), result.details()
    assert len(short.split()) <= 150
    assert tables_in(short) == 1 < tables_in(whole)
    assert short.split("\n\n")[:2] == whole.split("\n\n")[:2]
    assert "No 5 nodes can bring it below" in short


def test_the_short_text_keeps_a_verdict_and_shows_who_is_cut_off(feeder):
    asked = {"measure": "supply", "elements": "links", "fail_above": 0.5}
    text = str(weakspot.critical(feeder, 1, **asked))
    assert "Failed: more than the limit of 50% is lost." in text
    assert tables_in(text) == 1
    assert ["2", "40", "40"] in [line.split()[:3] for line in text.splitlines()]


def test_the_short_text_names_all_of_a_large_removal(hostile):
    text = str(weakspot.critical(hostile, 7, method="degree", explain=False))
    assert text.partition("The removal")[2].count("\n  ") == 1 + 7
