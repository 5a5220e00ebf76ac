"""New links can be built: they fail, conduct and carry water like the links around them."""

import itertools
import math
from dataclasses import replace

import numpy as np
import pytest

import weakspot
from weakspot import InputError, Network
from weakspot.grid import Bus, Grid

CHAIN = "from,to,km\nP,Q,10\nQ,R,30\nR,S,20\n"
ROUTES = [
    {"source": "P", "target": "S", "length": 4000},
    {"source": "S", "target": "P", "length": 70},
]


@pytest.fixture
def chain(tmp_path):
    (path := tmp_path / "chain.csv").write_text(CHAIN)
    return path


@pytest.mark.parametrize(
    ("options", "right"),
    [
        ({"failure_per_km": 0.004, "mttr": 9}, 8760 / (8760 + 0.004 * 70 * 9)),
        ({"failure_per_km": 0.0005}, math.exp(-0.0005 * 70)),
        ({"outage_rate": "0.004/km/yr", "mttr": 9}, 8760 / (8760 + 0.004 * 70 * 9)),
    ],
)
def test_a_new_link_fails_by_its_length(chain, options, right):
    network = weakspot.read(chain, length="km", **options)
    result = weakspot.harden(network, "build", 1, candidates=ROUTES, seed=1)
    (change,) = result.changes
    assert (change.length_km, change.probability) == (70, pytest.approx(right, rel=1e-12))
    assert result.notes == ()


def test_any_pair_fails_by_its_distance():
    square = Network.from_arrays([0, 1, 2], [1, 2, 3], math.exp(-0.1))
    square = replace(
        square,
        coordinates=np.array([[0, 0], [0, 1], [2, 1], [2, 0.0]]) * [0.5, 1],
        link_lengths=np.full(3, 50.0),
        origin=replace(square.origin, per_km=True),
    )
    for change in weakspot.harden(square, "build", 2, seed=1).changes:
        apart = 50 * math.dist(*square.coordinates[list(change.element.id)])
        assert (change.length_km, change.probability) == pytest.approx(
            (apart, math.exp(-apart / 500))
        )


def test_a_candidates_own_statistics_count(chain):
    rows = [{**row, "mtbf": mtbf} for row, mtbf in zip(ROUTES, (9990, 90), strict=True)]
    with pytest.raises(InputError, match="the time that a repair takes is missing"):
        weakspot.harden(chain, "build", 1, candidates=rows, probability=0.9)
    rows = [{**row, "mttr": 10} for row in rows]
    result = weakspot.harden(chain, "build", 1, candidates=rows, probability=0.9, seed=1)
    assert [change.probability for change in result.changes] == [pytest.approx(0.999)]


@pytest.mark.parametrize(("mark", "pairs"), [("no", 6), ("yes", 4), ("", 6)])
def test_a_candidate_may_run_one_way(mark, pairs):
    halves = Network.from_arrays([0, 2], [1, 3], 1.0)
    rows = [{"source": 1, "target": 2, "oneway": mark}]
    assert weakspot.harden(halves, "build", 1, candidates=rows).after.value == pairs


def two_level_grid():
    """A plant at 20 kV feeds a path at 380 kV, which feeds a path at 110 kV."""
    network = Network.from_arrays(range(6), range(1, 7), 1.0)
    levels = [20, 380, 380, 380, 110, 110, 110]
    return replace(
        network,
        supplies=np.arange(7) == 0,
        generation=np.where(np.arange(7) == 0, 500, np.nan),
        demands=np.array([0, 0, 90, 60, 0, 30, 45.0]),
        ratings=np.array([500, 200, 120, 300, 70, 50.0]),
        reactances=np.array([0.1, 0.01, 0.02, 0.1, 0.04, 0.12]),
        link_lengths=np.array([0, 50, 100, 0, 10, 30.0]),
        grid=Grid({node: Bus(level) for node, level in enumerate(levels)}),
    )


def test_a_new_line_is_like_those_of_its_voltage_and_is_the_best_under_dc_flow():
    grid = two_level_grid()
    result = weakspot.harden(grid, "build", 2, measure="dc-flow", seed=1)
    usual = {380: (160, 0.015), 110: (60, 0.08)}
    for change in result.changes:
        assert {grid.grid.buses[end].voltage for end in change.element.id} == {change.voltage_kv}
        assert (change.capacity, change.reactance) == pytest.approx(usual[change.voltage_kv])
    lines = [(*ends, *usual[380]) for ends in itertools.combinations((1, 2, 3), 2)]
    lines += [(*ends, *usual[110]) for ends in itertools.combinations((4, 5, 6), 2)]
    served = []
    for plan in itertools.combinations(lines, 2):
        new = zip(("tails", "heads", "ratings", "reactances"), zip(*plan, strict=True), strict=True)
        fields = {name: np.append(getattr(grid, name), more) for name, more in new}
        built = replace(grid, probabilities=np.ones(8), link_lengths=None, **fields)
        served.append(weakspot.evaluate(built, measure="dc-flow").estimate.value)
    assert result.before.value < result.after.value == pytest.approx(max(served))
    assert "reactance" in str(result)


def test_a_listed_line_gets_a_reactance_by_its_length_and_joins_one_voltage():
    rows = [{"source": 1, "target": 3, "length": 200, "rating": 400}]
    (line,) = weakspot.harden(two_level_grid(), "build", 1, candidates=rows, seed=1).changes
    assert (line.capacity, line.reactance) == pytest.approx((400, 0.04))
    with pytest.raises(InputError, match="joins 380 kV to 110 kV"):
        weakspot.harden(two_level_grid(), "build", 1, candidates=[(1, 6)])


TOWN = """[JUNCTIONS]
A 0 0
B 0 10
C 0 25
[RESERVOIRS]
R 40
[PIPES]
p1 R A 100 400 120
p2 A B 1000 300 110
p3 B C 1000 100 100
{}
[COORDINATES]
R 0 0
A 100 0
B 1100 0
C 1100 1000
[OPTIONS]
Units LPS
[END]
"""


def town(folder, more=""):
    (path := folder / "town.inp").write_text(TOWN.format(more))
    return weakspot.read(path, probability=1)


def test_a_new_pipe_restores_pressure_as_the_model_with_that_pipe_does(tmp_path):
    result = weakspot.harden(town(tmp_path), "build", 1, measure="pressure", seed=1)
    (pipe,) = result.changes
    assert (pipe.diameter, pipe.diameter_unit, pipe.roughness) == (100, "mm", 110)
    tail, head = pipe.element.id
    built = town(tmp_path, f"new {tail} {head} {1000 * pipe.length_km} 100 110")
    assert result.before.value < 0.9 * result.after.value
    assert result.after.value == pytest.approx(
        weakspot.evaluate(built, measure="pressure").estimate.value
    )
    assert result.after.value == pytest.approx(
        weakspot.evaluate(result.improved, measure="pressure").estimate.value
    )


def test_a_table_gives_pipes_in_any_unit(tmp_path):
    sizes = {"source": "A", "target": "C", "length (ft)": 5000, "roughness": 130}
    rows = [{**sizes, "diameter (in)": inches, "id": f"{inches}in"} for inches in (1, 8)]
    (pipe,) = weakspot.harden(
        town(tmp_path), "build", 1, measure="pressure", candidates=rows, seed=1
    ).changes
    assert pipe.element.link_id == "8in"
    assert (pipe.length_km, pipe.diameter, pipe.roughness) == pytest.approx((1.524, 203.2, 130))


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"length": 500}, "could be in km or in the unit of the model"),
        ({"id": "p2"}, "an id that no other link has"),
        ({"id": "x\n[REPORT]"}, "plain letters"),
        ({"diameter": 0}, "which no pipe can have"),
        ({"oneway": "north"}, "neither yes nor no"),
    ],
)
def test_a_pipe_that_cannot_be_built_is_refused(tmp_path, cells, message):
    with pytest.raises(InputError, match=message):
        weakspot.harden(
            town(tmp_path),
            "build",
            1,
            measure="pressure",
            candidates=[{"source": "A", "target": "B", **cells}],
        )
