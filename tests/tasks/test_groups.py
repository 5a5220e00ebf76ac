"""Shared-risk groups as what is lost, against their members removed by name."""

from functools import cache
from itertools import combinations

import pytest

import weakspot

ENDS = ["ab", "bc", "cd", "de", "ef", "fa", "be", "cf"]
LINKS = [{"source": u, "target": v, "id": u + v, "p": 0.9} for u, v in ENDS]
NODES = [{"id": n, "p": 0.95 if n == "b" else 1, "demand": i} for i, n in enumerate("abcdef")]
DUCTS = {"north": ["ab", "be"], "south": ["fa", "cf", "ef"], "east": ["cd", "be"], "far": ["de"]}
READINGS = {
    "plain": {},
    "failing nodes and scenarios": {
        "nodes": NODES,
        "supply": "a",
        "scenarios": [
            {"scenario": "fire", "probability": 0.1, "link": "bc"},
            {"scenario": "flood", "probability": 0.2, "link": "de"},
        ],
    },
    "valves": {"valves": [{"link": link, "node": link[0]} for link in ENDS]},
}


@cache
def network(reading, **more):
    rows = [{"group": g, "link": link, **more} for g, links in DUCTS.items() for link in links]
    rows.append({"group": "hut", "node": "c", **more})
    groups = [{"link": None, "node": None} | row for row in rows]
    return weakspot.read(LINKS, groups=groups, **READINGS[reading])


@cache
def left(reading, groups, p=0.98):
    links = [link for group in groups for link in DUCTS.get(group, ())]
    nodes = ["c"] * ("hut" in groups)
    found = weakspot.evaluate(network(reading, p=p), remove=nodes, remove_link_ids=links)
    assert found.estimate.exact
    return found.estimate.value


def worst(reading, k, among=(*DUCTS, "hut")):
    return min(left(reading, groups) for groups in combinations(among, k))


@pytest.mark.parametrize("reading", READINGS)
def test_every_command_agrees_with_brute_force(reading, tmp_path):
    asked = {"network": network(reading, p=0.98), "elements": "groups", "seed": 1}
    ranking = weakspot.rank(**asked)
    for element, loss in ranking.ranking:
        expected = left(reading, ()) - left(reading, (element.id,))
        assert loss.low - 1e-9 <= expected <= loss.high + 1e-9
    found = weakspot.critical(**asked, k=2, curve=True)
    assert found.after.value == pytest.approx(worst(reading, 2))
    assert found.after.value == pytest.approx(left(reading, tuple(found.removed_groups)))
    assert found.to_dict()["removed_groups"] == found.removed_groups
    assert "2 groups" in str(found)
    replayed = weakspot.evaluate(asked["network"], remove_from=found)
    assert replayed.estimate.value == pytest.approx(found.after.value)
    curve = weakspot.curve(**asked, k=2)
    points = [left(reading, tuple(point.removed_groups)) for point in curve.points]
    assert points == pytest.approx([worst(reading, k) for k in range(3)])
    assert all(
        p.after.low - 1e-9 <= v <= p.after.high + 1e-9
        for p, v in zip(curve.points, points, strict=True)
    )
    plan = weakspot.harden(**asked, by="protect", spend=1, k=1)
    best = max(worst(reading, 1, among) for among in combinations((*DUCTS, "hut"), 4))
    assert left(reading, tuple(plan.worst_after.removed_groups)) == pytest.approx(best)
    assert plan.after.value == pytest.approx(best)
    assert plan.to_dict()["protected_groups"] == [plan.changes[0].element.id]
    for result in (ranking, found, curve, plan):
        assert "group" in result.details()
        for kind in ("json", "csv", "graphml", "html"):
            result.save(tmp_path / f"out.{kind}")


@pytest.mark.parametrize("plan", [{"by": "build"}, {"by": "upgrade", "upgrade_to": 1}])
def test_links_are_planned_against_the_loss_of_a_group(plan):
    found = weakspot.harden(network("plain", p=1), **plan, spend=1, k=1, elements="groups", seed=1)
    again = weakspot.critical(found.improved, 1, elements="groups", seed=1)
    assert found.after.value == pytest.approx(again.after.value)
    members = {
        "remove": found.worst_after.removed_nodes,
        "remove_link_ids": found.worst_after.removed_link_ids,
    }
    assert weakspot.evaluate(found.improved, **members).estimate.value == pytest.approx(
        again.after.value
    )
    assert "new link" not in found.details().partition("weak spot")[2].partition("\n")[0]
    assert found.after.value > found.before.value


def test_groups_have_costs_and_protection_and_need_no_probability():
    priced = network("plain", cost=2)
    found = weakspot.critical(priced, 3, elements="groups", protect="south", seed=1)
    others = ("north", "east", "far", "hut")
    assert found.cost == 2
    assert found.after.value == pytest.approx(min(left("plain", (g,), 1) for g in others))
    ranked = weakspot.rank(priced, elements="groups", protect_link_ids="be").ranking
    assert {row.element.id for row in ranked} == {"south", "far", "hut"}
    with pytest.raises(weakspot.InputError, match="no probability"):
        weakspot.evaluate(priced)
    with pytest.raises(weakspot.InputError, match="Did you mean 'south'"):
        weakspot.rank(priced, elements="groups", protect="suoth")
    with pytest.raises(weakspot.InputError, match="--groups"):
        weakspot.rank(LINKS, elements="groups")


@pytest.mark.parametrize("reading", list(READINGS)[:2])
def test_each_pair_has_the_chance_of_its_two_terminals(reading):
    grouped = network(reading, p=0.98)
    found = weakspot.evaluate(grouped, pairs=True, remove_link_ids="cf", seed=1)
    assert len(found.pairs) == 15
    chances = [pair.chance.value for pair in found.pairs]
    assert chances == sorted(chances)
    for pair in found.pairs[::4]:
        ends = [pair.source.id, pair.target.id]
        alone = weakspot.evaluate(grouped, terminals=ends, remove_link_ids="cf").estimate.value
        assert pair.chance.low - 1e-9 <= alone <= pair.chance.high + 1e-9


def test_pairs_are_those_of_the_terminals_or_of_the_traffic():
    path = weakspot.read([("a", "b"), ("b", "c")], probability=0.999)
    found = weakspot.evaluate(path, pairs=True, terminals=["a", "c"])
    (row,) = found.to_dict()["pairs"]
    assert (row["source"], row["target"]) == ("a", "c")
    assert row["chance"]["value"] == pytest.approx(0.999**2)
    assert "2.6  " in str(found)
    assert "1,051" in str(found)
    trips = [{"origin": "c", "destination": "b", "amount": 1}]
    assert weakspot.evaluate(path, pairs=True, demands=trips).to_frame().rows()[0][:2] == ("b", "c")
    with pytest.raises(weakspot.InputError, match="Say which are meant"):
        weakspot.evaluate([(v, v + 1) for v in range(300)], probability=0.9, pairs=True)
