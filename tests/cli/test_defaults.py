"""The shortest command gives the true figure, on small inputs of each kind that once went wrong."""

import csv
import json
import shlex
import shutil

import pytest
from click.testing import CliRunner

import weakspot
from weakspot.cli.commands import app

CORRECTED = {"scenario_failed_nodes.csv": 0.16}
"""The storm leaves 2 of the path's 10 pairs, with a chance of 0.02. The table says 0.14."""
HOURLY = {"w_tank.inp": 95.8}
"""The table also accepts what EPANET's hourly steps give."""


def figure_of(result, kind):
    if kind == "links":
        return result["links"]
    if kind == "worst":
        return result["ranking"][0]["loss"]["value"]
    value = result.get("after", result.get("estimate"))["value"]
    if kind == "value":
        return value
    return 100 * value / result["full"] if kind == "percent" else result["full"] - value


def test_the_table_of_cases(data, folder):
    shutil.copytree(
        data.parent / "cases" / "defaults",
        folder,
        dirs_exist_ok=True,
        copy_function=shutil.copyfile,
    )
    folder.chmod(0o700)
    wrong = {}
    cases = list(csv.DictReader((folder / "cases.csv").read_text().splitlines()))
    for case in cases:
        words, kind = shlex.split(case["command"]), case["figure"].removesuffix(" or refused")
        ran = CliRunner().invoke(app, [*words, "--json"])
        if ran.exit_code == 2 and case["figure"].endswith("refused"):
            continue
        if ran.exit_code or kind == "refused":
            wrong[case["command"]] = ran.stderr
            continue
        right = [next((CORRECTED[w] for w in words if w in CORRECTED), float(case["right"]))]
        right += [HOURLY[word] for word in words if word in HOURLY]
        found = figure_of(json.loads(ran.stdout), kind)
        if not any(found == pytest.approx(each, rel=1e-3, abs=1e-6) for each in right):
            wrong[case["command"]] = found
    assert len(cases) > 50
    assert wrong == {}


LINKS = [{"source": "a", "target": "b"}, {"source": "b", "target": "c"}]
SUPPLY = [{"id": "a", "supply": 1, "demand": 0}, {"id": "c", "supply": 0, "demand": 5}]
TRIPS = [{"origin": "a", "destination": "c", "amount": 5}]


@pytest.mark.parametrize(
    ("columns", "options", "measure", "left"),
    [
        ({}, {}, "epc", 3),
        ({"capacity": 2}, {}, "epc", 3),
        ({}, {"nodes": SUPPLY}, "supply", 5),
        ({}, {"demands": TRIPS}, "traffic", 5),
        ({"capacity": 2}, {"demands": TRIPS}, "capacity", 2),
        ({"capacity": 2}, {"nodes": SUPPLY}, "capacity", 2),
        ({"capacity": 2, "reactance": 0.1}, {"nodes": SUPPLY}, "dc-flow", 2),
        ({}, {"nodes": SUPPLY, "max_hops": 1}, "epc", 2),
        ({}, {"demands": TRIPS, "method": "csp"}, "epc", 3),
        ({}, {"demands": TRIPS, "all_terminal": True}, "reliability", 1),
    ],
)
def test_the_measure_is_the_most_faithful_that_has_its_data(columns, options, measure, left):
    found = weakspot.evaluate([link | columns for link in LINKS], probability=1, **options)
    assert (found.measure, found.estimate.value) == (measure, pytest.approx(left, rel=0.02))
    assert f"measure {measure}" in str(found)


@pytest.mark.parametrize("column", ["capacity", "reactance"])
def test_a_faulty_value_is_no_reason_for_a_kinder_measure(column):
    links = [link | {"capacity": 2, "reactance": 0.1} for link in LINKS]
    links[1][column] = "lots"
    with pytest.raises(weakspot.InputError, match="lots"):
        weakspot.evaluate(links, probability=1, nodes=SUPPLY)


def test_a_loss_is_also_given_after_closing_the_ties(tmp_path):
    pandapower = pytest.importorskip("pandapower")
    net = pandapower.create_empty_network()
    buses = pandapower.create_buses(net, 3, 20)
    pandapower.create_ext_grid(net, buses[0])
    pandapower.create_loads(net, buses[1:], [1, 2])
    pandapower.create_lines(net, [0, 1, 2], [1, 2, 0], 1, "NA2XS2Y 1x240 RM/25 12/20 kV")
    pandapower.create_switch(net, 0, 2, "l", closed=False)
    pandapower.to_json(net, tmp_path / "ring.json")
    asked = {"network": tmp_path / "ring.json", "probability": 1, "elements": "links"}
    worst, ranking = weakspot.critical(**asked, k=1), weakspot.rank(**asked)
    assert (worst.after.value, worst.ties_closed.value) == pytest.approx((0, 3))
    assert "After closing the open tie, the expected loss is 0 MW" in str(worst)
    assert ranking.losses.values == pytest.approx([3, 2])
    assert ranking.ties_closed.values == pytest.approx([0, 0])
    assert "with ties closed" in str(ranking)
