"""All that each release offered is still there. Its own code recorded the files beside this."""

import json
import pickle
import zlib
from itertools import pairwise
from pathlib import Path

import pytest
import release_surface as now

import weakspot

RECORDS = [Path(__file__).with_name(release) for release in ("7ad6615", "73e970f", "99e7299")]
FREE_TO_CHANGE = {"seconds", "notes", "lower_bound", "random", "optimal"}
"""Values that come from the clock, from wording, from samples or from what is proven."""
NEW_DEFAULTS = {("measure", "'auto'")}
"""The defaults that have changed on purpose, each with its step in upgrading.md."""
REPLAYS = ["evaluate", "terminals", "critical", "links", "beta", "hops", "supply", "cut-off"]
REPLAYS += ["disaster", "capacity", "dc-flow", "valves"]

each_release = pytest.mark.parametrize("record", RECORDS, ids=lambda record: record.name)


def each_result(names):
    cases = [(r, name) for r in RECORDS for name in names if (r / f"{name}.json").exists()]
    return pytest.mark.parametrize(("record", "name"), cases, ids=lambda x: getattr(x, "name", x))


def saved(record, name):
    return json.loads((record / f"{name}.json").read_text())


def assert_takes_the_same_calls(old, new, more=()):
    """`more` are the keywords that the old function took as `**options`."""
    positional = [p for p in old if p[1].startswith("POSITIONAL")]
    for (name, kind, _), today in zip(positional, new, strict=False):
        assert today[:2] in ([name, kind], [name, "POSITIONAL_OR_KEYWORD"])
    defaults = {name: default for name, _, default in new}
    for name, kind, default in old:
        if kind == "VAR_KEYWORD":
            assert new[-1][1] == kind or (more and {*more} <= defaults.keys())
        else:
            assert name in defaults
            assert default in (None, defaults[name]) or (name, defaults[name]) in NEW_DEFAULTS
    added = [p for p in new if p[0] not in {q[0] for q in old} and not p[1].startswith("VAR")]
    assert all(default is not None for _, _, default in added)


def assert_holds(old, new, same_values=True):
    if isinstance(old, dict):
        for key, value in old.items():
            assert_holds(value, new[key], same_values and key not in FREE_TO_CHANGE)
    elif isinstance(old, list) and same_values:
        for then, today in zip(old, new, strict=True):
            assert_holds(then, today)
    elif same_values:
        assert new == (pytest.approx(old, abs=1e-12) if isinstance(old, float) else old)
    elif old is not None:
        assert type(new) is type(old)


@each_release
def test_functions_and_classes_take_the_same_calls(record):
    then, today = saved(record, "surface"), now.python_surface()
    for part in ("functions", "constructors"):
        for name, old in then[part].items():
            assert_takes_the_same_calls(old, today[part][name], then["reading"])
    for name, members in then["classes"].items():
        assert members.keys() <= today["classes"][name].keys()
        for member, old in members.items():
            if old is not None:
                assert_takes_the_same_calls(old, today["classes"][name][member])
    for name, bases in then["bases"].items():
        assert set(bases) <= set(today["bases"][name])
    assert set(then["reading"]) <= set(today["reading"])


@each_release
def test_every_flag_takes_the_same_values(record):
    then, today = saved(record, "surface"), now.flags()
    for command, flags in then["flags"].items():
        # --hazard has become repeatable, and still takes one value each time.
        expected = flags | ({"--hazard": [1, True]} if "--hazard" in flags else {})
        assert {flag: today[command].get(flag) for flag in flags} == expected


@each_result(now.COMMANDS)
def test_json_keeps_its_keys_and_csv_its_first_columns(record, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result, columns = now.run(now.COMMANDS[name])
    assert_holds(saved(record, name), result)
    first = saved(record, "surface")["columns"][name]
    assert columns[: len(first)] == first


@each_result(REPLAYS)
def test_a_saved_result_replays_to_its_own_value(record, name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    old = saved(record, name)
    Path("old.json").write_text(json.dumps(old))
    _, network, *words = now.COMMANDS[name].split()
    tables = [f"{flag} {file}" for flag, file in pairwise(words) if file.endswith(".csv")]
    replayed, _ = now.run(f"evaluate {network} {' '.join(tables)} --remove-from old.json")
    value = old.get("after", old.get("estimate"))["value"]
    assert replayed["estimate"]["value"] == pytest.approx(value)
    assert replayed["network"]["fingerprint"] == old["network"]["fingerprint"]


@each_release
def test_a_pickled_result_opens_whole(record, tmp_path):
    stored = pickle.loads(zlib.decompress((record / "results.pickle.z").read_bytes()))
    network = pickle.loads(stored.pop("read"))
    assert weakspot.evaluate(network).estimate.exact
    assert network.to_networkx().number_of_edges() == 8
    assert len(stored) >= 6
    for name, content in stored.items():
        result = pickle.loads(content)
        assert "net.csv" in str(result)
        assert result.to_dict()["network"]["links"] == 8
        assert len(result.to_frame()) > 0
        if name != "info":
            result.save(tmp_path / f"{name}.html")
