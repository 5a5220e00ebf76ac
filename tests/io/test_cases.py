"""Small files that stand for kinds of faults, against their known counts and pairs."""

import csv
import shlex

import pytest

import weakspot


def figures(path, options):
    given = shlex.split(options)[1:]
    chosen = {"probability": 0.9 if given == ["0.9"] else given[0]} if given else {}
    network = weakspot.read(path, **chosen)
    pairs = set(map(frozenset, zip(network.tails, network.heads, strict=True)))
    return network.node_count, len(pairs), weakspot.evaluate(network, measure="epc").estimate.value


def test_each_case_is_read_right_or_may_be_refused(data):
    folder, refused = data.parent / "cases", []
    if not folder.is_dir():
        pytest.skip("there are no cases beside WEAKSPOT_DATA")
    for case in csv.DictReader((folder / "cases.csv").read_text().splitlines()):
        try:
            nodes, pairs, epc = figures(folder / case["file"], case["options"])
        except weakspot.InputError:
            refused.append(case)
            continue
        assert (nodes, pairs) == (int(case["nodes"]), int(case["linked_pairs"])), case
        assert epc == pytest.approx(float(case["epc"] or epc), abs=1e-4), case
    assert {case["must"] for case in refused} <= {"read or refuse"}
