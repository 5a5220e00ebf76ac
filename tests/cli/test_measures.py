"""Each measure works in every command and replay, in its own words."""

from pathlib import Path

import pytest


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
